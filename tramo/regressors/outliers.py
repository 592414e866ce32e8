"""Outliers and interventions: effects that a type and one or two dates define."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tramo.arrays import Array
from tramo.conventions import OURS, Conventions
from tramo.errors import InputError
from tramo.lazy import cached_property
from tramo.span import Span

COMPONENTS = {
    "AO": "irregular",  # additive outlier
    "TC": "irregular",  # transitory change
    "LS": "trend",  # level shift
    "TL": "trend",  # temporary level shift
    "RP": "trend",  # ramp
    "QI": "trend",  # quadratic ramp whose slope increases
    "QD": "trend",  # quadratic ramp whose slope decreases
    "SO": "seasonal",  # seasonal outlier
}
RAMPS = ("RP", "QI", "QD")
FAMILIES = ("AO", "LS", "TC", "SO")
_DATE = r"\d{4,5}(?:-?Q[1-4]|[-M]\d\d?(?:-\d\d)?)"
_NAME = re.compile(rf"(AO|TC|LS|SO) ?({_DATE})|(RP|TL|QI|QD)S? ?({_DATE}):({_DATE})")


def family(kind: str) -> str:
    """One of `FAMILIES`: ramps and temporary shifts count as level shifts."""
    return kind if kind in FAMILIES else "LS"


def split_name(name: object) -> tuple[str, str, str]:
    """The type, the first date and the last of a name such as LS2008-11 or RP2008Q1:2008Q4."""
    found = _NAME.fullmatch(name.strip().upper()) if isinstance(name, str) else None
    if not found:
        raise InputError(
            f"{name!r} is no intervention. Write AO, LS, TC or SO and a period, as 'AO2001-05' or "
            "'LS2001Q3'; or RP, QI, QD or TL and two, as 'RP2008-03:2008-08'."
        )
    kind, *dates = (group for group in found.groups() if group)
    return kind, dates[0], dates[-1]


@dataclass(frozen=True, order=True)
class Outlier:
    """An effect from the period with the ordinal `first` to that with `last`.

    Lasting effects are zero from their end on, so the linearised series has the latest level and
    the latest seasonal pattern.
    """

    first: int
    last: int
    kind: str
    name: str
    conventions: Conventions = field(default=OURS, compare=False, repr=False)
    home: str | None = field(default=None, compare=False)  # a component other than its type's

    @classmethod
    def at(
        cls, kind: str, first: int, last: int, span: Span, conventions: Conventions = OURS
    ) -> "Outlier":
        dates = span.label(first) + (f":{span.label(last)}" if kind not in FAMILIES else "")
        return cls(first, last, kind, kind + dates, conventions)

    @classmethod
    def parse(cls, name: str, span: Span, conventions: Conventions = OURS) -> "Outlier":
        kind, *dates = split_name(name)
        first, last = map(span.ordinal, dates)
        if last < first + (kind in RAMPS):
            raise InputError(f"The intervention {name!r} must end after it starts.")
        return cls.at(kind, first, last, span, conventions)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def component(self) -> str:
        return self.home or COMPONENTS[self.kind]

    def columns(self, span: Span) -> Array:
        start, own = span.start - self.first, self.conventions
        reach = 1 << int(max(-start, start + span.length, 511)).bit_length()
        sign, rate = own.seasonal_outlier_sign, own.decay(span.period)
        length, by_slope = self.last - self.first, own.ramp_by_slope
        wide = _pattern(self.kind, length, span.period, rate, by_slope, sign, reach)
        return wide[reach + start : reach + start + span.length].copy()

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return self.name


@lru_cache(maxsize=128)
def _pattern(
    kind: str, length: int, period: int, rate: float, by_slope: bool, sign: float, reach: int
) -> Array:
    """A column from `reach` periods before an outlier's first to as many after: all dates' own."""
    t = np.arange(-reach, reach, dtype=float)[:, None]
    match kind:
        case "AO" | "TL":
            return ((t >= 0) & (t <= length)).astype(float)
        case "TC":
            # Past 1e-30 the tail is cut, since subnormal numbers are slow.
            tail = rate ** np.abs(t)
            return np.where((t >= 0) & (tail > 1e-30), tail, 0.0)
        case "LS":
            return np.where(t < 0, -1.0, 0.0)
        case "RP":
            ramp = np.clip(t, 0, length) - length
            return np.asarray(ramp if by_slope else ramp / length)
        case "QI" | "QD":
            done = np.clip(t, 0, length)
            ramp = done**2 - length**2 if kind == "QI" else -((length - done) ** 2)
            return np.asarray(ramp if by_slope else ramp / length**2)
    return np.where(t < 0, sign * np.where(t % period == 0, 1.0, -1 / (period - 1)), 0.0)


def is_outlier_name(name: str) -> bool:
    try:
        split_name(name)
    except InputError:
        return False
    return True
