"""The decorator that compiles the hot loops and keeps them on disk."""

import logging
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event

P = ParamSpec("P")
R = TypeVar("R")

_log = logging.getLogger("amb")

# No fastmath: it lets a freshly compiled kernel and its cached copy differ in the last bits.
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compiles `function` on first use and caches it beside the source or in the user's cache.

    Numba notices a change only in the file of the cached function. So a kernel calls no kernel of
    another file. `kernel.py_func` is the interpreted original.
    """
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the home folder is writable
        compiled = numba.njit(**_OPTIONS)(function)
    compiled.is_amb_kernel = True
    return cast("Callable[P, R]", compiled)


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
