"""Calling the maker of a chart or a page with the user's options."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from tramo.errors import InputError, suggestion

T = TypeVar("T")


def call(maker: Callable[..., T], subject: object, options: Mapping[str, Any], what: str) -> T:
    """The options that `maker` takes are its parameters after the first."""
    known = list(inspect.signature(maker).parameters)[1:]
    for name in options:
        if name not in known:
            raise InputError(
                f"{what} has no option {name!r}; it takes {', '.join(known) or 'none'}."
                f"{suggestion(name, known)}"
            )
    return maker(subject, **options)
