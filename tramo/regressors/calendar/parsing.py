"""Checks of the plain values from which calendars are built."""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from datetime import date
from numbers import Integral, Real
from typing import Any, TypeVar

from tramo.errors import InputError, suggestion

T = TypeVar("T")


def assign(instance: object, **values: object) -> None:
    """Puts normalised values into a frozen dataclass, from its __post_init__."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name} must be a whole number from {least} to {most}; got {value!r}.")


def number(name: str, value: object, most: float = 1.0) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= most:
        return float(value)
    raise InputError(f"{name} must be a number from 0 to {most:g}; got {value!r}.")


def items(name: str, value: object) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list; got {value!r}.")
    return tuple(value)


def weighted(name: str, value: object) -> list[tuple[Any, Any]]:
    """The pairs of a dict of weights. An entry of a list that is no pair has weight 1."""
    if isinstance(value, Mapping):
        return list(value.items())
    return [
        (entry[0], entry[1]) if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, 1)
        for entry in items(name, value)
    ]


def one_date(name: str, value: object) -> date:
    # Dates, datetimes and the timestamps of NumPy and pandas all print with the ISO date first.
    text = str(value).replace("T", " ").partition(" ")[0]
    try:
        if len(text) == len("2024-12-31"):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise InputError(f"{name} takes dates such as '2024-12-31'; got {value!r}.")


def dates(name: str, value: object) -> tuple[date, ...]:
    return tuple(sorted({one_date(name, entry) for entry in items(name, value)}))


def built(kind: type[T], values: object) -> T:
    """The dataclass `kind` from a dict of its fields, or `values` if it is one already."""
    if isinstance(values, kind):
        return values
    if not isinstance(values, Mapping):
        raise InputError(f"Expected a {kind.__name__} or a dict of its settings; got {values!r}.")
    required = {f.name: f.default is MISSING for f in fields(kind)}  # type: ignore[arg-type]
    for key in values:
        if key not in required:
            raise InputError(
                f"{kind.__name__} has no setting {key!r}; it has {', '.join(required)}."
                f"{suggestion(key, required)}"
            )
    for key, needed in required.items():
        if needed and key not in values:
            raise InputError(f"{kind.__name__} needs the setting {key!r}.")
    return kind(**values)
