"""The decorator that compiles the hot loops and keeps them on disk."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba import types
from numba.core import cgutils, event
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.extending import register_jitable

from tramo.kernel_cache import ForgivingCache, sources

P = ParamSpec("P")
R = TypeVar("R")

_log = logging.getLogger("amb")


# No fastmath: it lets a freshly compiled kernel and its cached copy differ in the last bits.
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    """Compiles `function` on first use and caches it beside the source or in the user's cache.

    Numba watches only the function's own file. So the cache also watches the file of each kernel
    that is imported there by name. `kernel.py_func` is the interpreted original.
    """
    compiled = numba.njit(**_OPTIONS, **options)(function)
    compiled.amb_sources = sources(function)
    if hasattr(compiled, "enable_caching"):  # not under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # neither the install nor the home folder is writable
            compiled._cache = ForgivingCache(function)
            compiled.compile = partial(compiled._cache.taking_turns, compiled.compile)
    compiled.is_amb_kernel = True
    return cast("Callable[P, R]", compiled)


def awaits_compiling(compiled: Any) -> bool:
    """Whether the kernel's first use will compile it, and keep it for other processes."""
    cache = getattr(compiled, "_cache", None)
    return isinstance(cache, ForgivingCache) and not compiled.overloads and cache.is_empty()


def compact(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel whose loops are short or use `tramo.lanes`, and so are compiled as they stand.

    Unrolling such loops would double both their time and that of compiling them. No index of an
    entry may be negative, which makes both quicker again; NUMBA_BOUNDSCHECK=1 finds one that is.
    """
    return kernel(function, pipeline_class=_CompactCompiler, no_rewrites=True)


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a compact kernel. Called from Python, it is interpreted."""
    vars(function)["amb_sources"] = sources(function)
    register = register_jitable(**_OPTIONS, pipeline_class=_CompactCompiler, no_rewrites=True)
    return cast("Callable[P, R]", register(function))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part with one caller. Compiled apart, all that it calls would be compiled once more."""
    return cast("Callable[P, R]", numba.njit(inline="always")(function))


class _CompactLower(Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")

    def lower_getitem(self, result: Any, call: Any, array: Any, index: Any, signature: Any) -> Any:
        if (entry := self._entry(array, index)) is None:
            return super().lower_getitem(result, call, array, index, signature)
        return self.context.unpack_value(self.builder, result, entry)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if (entry := self._entry(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        kind = self.typeof(array.name).dtype
        return self.context.pack_value(self.builder, kind, self._cast_var(value, kind), entry)

    def _entry(self, array: Any, index: Any) -> Any:
        """The address that `index` names, if that is one entry of a contiguous array."""
        kind, by = self.typeof(array.name), self.typeof(index.name)
        kinds = list(by) if isinstance(by, types.BaseTuple) else [by]
        whole = all(types.unliteral(one) == types.int64 for one in kinds)
        if not (whole and getattr(kind, "layout", "") == "C" and len(kinds) == kind.ndim):
            return None
        at = self.loadvar(index.name)
        places = [at] if kinds == [by] else cgutils.unpack_tuple(self.builder, at)
        return address(self.context, self.builder, kind, self.loadvar(array.name), places)


def address(context: Any, builder: Any, kind: Any, array: Any, places: list[Any]) -> Any:
    """The instructions that find an entry of a contiguous array."""
    field, offset = context.data_model_manager[kind].get_field_position, None
    for axis, place in enumerate(places):
        size = builder.extract_value(array, [field("shape"), axis])
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, place, size, axis)
        offset = builder.add(builder.mul(offset, size), place) if axis else place
    return builder.gep(builder.extract_value(array, field("data")), [offset], inbounds=True)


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
