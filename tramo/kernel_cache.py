"""Keeps compiled kernels on disk, for all processes, and survives damage there."""

import logging
import os
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import cache
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

_log = logging.getLogger("amb")
_LONGEST_WAIT = 120  # seconds, for another process to compile a kernel


def sources(function: Callable[..., Any]) -> set[str]:
    """The files of `function` and of the kernels that its module imports by name."""
    imported = (x for x in function.__globals__.values() if callable(x))
    return {function.__code__.co_filename}.union(*(getattr(x, "amb_sources", ()) for x in imported))


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A power cut can leave an empty file in the cache, and a full disk takes no new one."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        files = sorted(sources(self._py_func))
        stamps = [os.stat(name).st_mtime for name in files if os.path.exists(name)]
        return (*super()._index_key(signature, codegen), *stamps)

    def is_empty(self) -> bool:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            return not self._cache_file._load_index()
        return True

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
