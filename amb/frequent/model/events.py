"""Outliers, interventions and turbulent stretches, by their positions in the series."""

from typing import NamedTuple

import numpy as np

from amb.frequent.grid import Grid, days_named
from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regressors.outliers import COMPONENTS, split_name

_MONTHLY_DECAY = 0.7  # of a transitory change


class Event(NamedTuple):
    """An effect of the kind AO, LS, TC, TL or RP. All are zero before they begin."""

    first: int
    last: int
    kind: str

    @classmethod
    def parse(cls, name: str, grid: Grid) -> "Event":
        kind, *dates = split_name(name)
        if kind not in ("AO", "LS", "TC", "TL", "RP"):
            raise InputError(
                f"The intervention {name!r} does not apply to weeks and days, which take AO, LS, "
                "TC, TL and RP."
            )
        (start, end), (_, stop) = map(days_named, dates)
        if start != end and kind in ("AO", "LS", "TC"):
            raise InputError(f"The intervention {name!r} needs a day, as in '{kind}{dates[0]}-15'.")
        first, last = grid.between(start, stop)
        if kind in ("LS", "TC"):
            return cls(first, first, kind)
        if last < first + (kind == "RP"):
            fault = "must end after it starts" if start != stop else "is on no day of the series"
            raise InputError(f"The intervention {name!r} {fault}.")
        return cls(first, last, kind)

    @property
    def part(self) -> str:
        return COMPONENTS[self.kind]

    def name(self, grid: Grid) -> str:
        end = f":{grid.label(self.last)}" if self.kind in ("RP", "TL") else ""
        return f"{self.kind}{grid.label(self.first)}{end}"

    def column(self, grid: Grid) -> Array:
        t, length = np.arange(grid.length) - self.first, self.last - self.first
        match self.kind:
            case "LS":
                return np.where(t < 0, 0.0, 1.0)
            case "RP":
                return np.asarray(np.clip(t, 0, length) / length)
            case "TC":
                months = np.abs(t) * 12 / grid.per_year
                return np.where((t >= 0) & (months < 120), _MONTHLY_DECAY**months, 0.0)
        return ((t >= 0) & (t <= length)).astype(float)


class Stretch(NamedTuple):
    """Periods in which the level and the irregular have larger shocks. It may have no end yet."""

    first: int
    last: int | None

    @classmethod
    def parse(cls, text: str, grid: Grid) -> "Stretch":
        start, _, end = text.partition(":")
        first, last = grid.between(days_named(start)[0], days_named(end or start)[1])
        if end and last < first:
            raise InputError(f"The turbulent stretch {text!r} holds no {grid.unit} of the series.")
        return cls(first, last if end else None)

    def name(self, grid: Grid) -> str:
        return f"{grid.label(self.first)}:{'' if self.last is None else grid.label(self.last)}"

    def order(self) -> int:
        return self.first

    def holds(self, position: int) -> bool:
        return self.first <= position and (self.last is None or position <= self.last)

    def inside(self, length: int) -> Array:
        t = np.arange(length)
        held = (t >= self.first) & (t <= (length if self.last is None else self.last))
        return held.astype(float)
