"""The decorator that compiles the hot loops and keeps them on disk."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import cache, partial
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.runtime import rtsys
from numba.core.typed_passes import NativeLowering
from numba.extending import register_jitable

P = ParamSpec("P")
R = TypeVar("R")

_log = logging.getLogger("amb")
_LONGEST_WAIT = 120  # seconds, for another process to compile a kernel

# No fastmath: it lets a freshly compiled kernel and its cached copy differ in the last bits.
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    """Compiles `function` on first use and caches it beside the source or in the user's cache.

    Numba watches only the function's own file. So the cache also watches the file of each kernel
    that is imported there by name. `kernel.py_func` is the interpreted original.
    """
    compiled = numba.njit(**_OPTIONS, **options)(function)
    compiled.amb_sources = _sources(function)
    if hasattr(compiled, "enable_caching"):  # not under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # neither the install nor the home folder is writable
            compiled._cache = _ForgivingCache(function)
            compiled.compile = partial(compiled._cache.taking_turns, compiled.compile)
    compiled.is_amb_kernel = True
    return cast("Callable[P, R]", compiled)


def compact(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel whose loops are short or use `tramo.lanes`, and so are compiled as they stand.

    Unrolling such loops would double both their time and that of compiling them.
    """
    return kernel(function, pipeline_class=_CompactCompiler)


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a compact kernel. Called from Python, it is interpreted."""
    vars(function)["amb_sources"] = _sources(function)
    register = register_jitable(**_OPTIONS, pipeline_class=_CompactCompiler)
    return cast("Callable[P, R]", register(function))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part with one caller. Compiled apart, all that it calls would be compiled once more."""
    return cast("Callable[P, R]", numba.njit(inline="always")(function))


class _CompactLower(Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")


@register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(NativeLowering):  # type: ignore[misc]
    _name = "amb_compact_lowering"
    lowering_class = _CompactLower


class _CompactCompiler(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        steps = DefaultPassBuilder.define_nopython_pipeline(self.state)
        steps.passes = [
            (_CompactLowering if step is NativeLowering else step, title)
            for step, title in steps.passes
        ]
        steps.finalize()
        return [steps]


def _sources(function: Callable[..., Any]) -> set[str]:
    imported = (x for x in function.__globals__.values() if callable(x))
    return {function.__code__.co_filename}.union(*(getattr(x, "amb_sources", ()) for x in imported))


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A power cut can leave an empty file in the cache, and a full disk takes no new one."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        files = sorted(_sources(self._py_func))
        stamps = [os.stat(name).st_mtime for name in files if os.path.exists(name)]
        return (*super()._index_key(signature, codegen), *stamps)

    def taking_turns(self, compile: Callable[[Any], Any], signature: Any) -> Any:
        """Keeps the turn that `load_overload` may take, until the kernel is compiled and saved."""
        with global_compiler_lock, ExitStack() as self._turn:
            return compile(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Of the processes that miss a kernel, one compiles it and the others wait to load it."""
        # Numba would first ready its whole compiler, for a third of a second. This is all it needs.
        rtsys.initialize(context)
        if not (found := self._load(signature, context)):
            self._wait_for_turn()
            found = self._load(signature, context)
        if not found:
            context.refresh()
        return found

    def _wait_for_turn(self) -> None:
        """SQLite's lock works on every system, and ends with a process that is killed."""
        import sqlite3

        with suppress(sqlite3.Error):  # then this process compiles for itself
            path = os.path.join(self.cache_path, f"{self._impl.filename_base}.lock")
            lock = self._turn.enter_context(closing(sqlite3.connect(path, _LONGEST_WAIT)))
            lock.execute("BEGIN EXCLUSIVE")

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            return self._load_overload(signature, context)
        except Exception as error:  # unpickling a damaged file can raise anything
            _log.info("A cached kernel in %s is compiled again (%r).", self.cache_path, error)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            # Numba writes the index first, which may now point to an older kernel's file.
            with suppress(OSError):
                self.flush()
            _say_not_kept(getattr(error, "strerror", None) or "a file there is damaged")


@cache
def _say_not_kept(reason: str) -> None:
    _log.warning(
        "The compiled kernels cannot be kept (%s), so each run compiles them again. "
        "NUMBA_CACHE_DIR names another folder for them.",
        reason,
    )


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause of a first run, once."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and hasattr(started.data["dispatcher"], "is_amb_kernel"):
            self.said = True
            _log.warning("amb is compiling its kernels; later runs load them from the cache.")

    def on_end(self, ended: Any) -> None:
        """Numba requires both hooks."""


event.register("numba:compile", _CompileNotice())
