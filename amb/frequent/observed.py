"""A weekly or daily series, checked and converted once; and the way back to its index."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from amb.frequent.grid import WEEKDAYS, Grid, days_named, text_of, weekday_of
from amb.limits import MAX_OBSERVATIONS
from amb.series.days import Days, days_of, index_of_days
from amb.series.observed import SMALLEST, WHOLE, Ends, to_numbers
from tramo import InputError
from tramo.arrays import Array, Flags, Integers, read_only

LEAST_WEEKS = {1: 4, 7: 104}  # by the days of a period


@dataclass(frozen=True, eq=False)
class Observed:
    """A regular series from its first value to its last, with NaN in its gaps."""

    values: Array
    grid: Grid
    name: Hashable
    index: "pd.Index[Any]"  # the user's
    rows: Integers  # each index entry's position in `values`, or -1
    weeks_known: bool  # whether the index says which days a week holds
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return "Series" if self.name is None else str(self.name)

    def on_index(self, values: Array) -> Array:
        """Values over the grid (along the first axis), laid out as the user's index is."""
        laid_out = values[self.rows]
        laid_out[self.rows < 0] = np.nan
        return laid_out

    def labels(self, positions: Integers) -> "pd.Index[Any]":
        """An index like the user's for any positions, also in gaps and after the end."""
        return index_of_days(self.index, self.grid.dates_at(positions))


def observe(y: "pd.Series[Any]", within: Ends = WHOLE) -> Observed:
    """Days of the week on which the series never has a value are no part of it."""
    days, numbers = days_of(y.index), to_numbers(y, "The series")
    present = ~np.isnan(numbers)
    if within[0]:
        present &= days.numbers >= days_named(within[0])[0]
    if within[1]:
        present &= days.numbers <= days_named(within[1])[1]
    if not present.any():
        between = "" if within == WHOLE else " between series_from and series_until"
        raise InputError(f"The series has no values{between}.")
    grid, rows = grid_of(days, present)
    _require_size(grid, int(present.sum()))
    if 0 < np.abs(numbers[present]).max() < SMALLEST:
        raise InputError(f"All values are below {SMALLEST:g} in size; use a smaller unit.")
    values = np.full(grid.length, np.nan)
    values[rows[present]] = numbers[present]
    known = days.periods or days.step == 1
    return Observed(read_only(values), grid, y.name, y.index, rows, known, days.notes)


def grid_of(days: Days, present: Flags) -> tuple[Grid, Integers]:
    """The grid from the first entry that is `present` to the last, and each entry's place or -1."""
    distinct, counts = np.unique(days.numbers, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"The {'day' if days.step == 1 else 'week of'} {text_of(distinct[counts > 1][0])} "
            "appears more than once; keep one value of it."
        )
    seen = days.numbers[present]
    weekdays = tuple(np.unique(weekday_of(seen)).tolist())
    if days.step == 1 and len(weekdays) == 1:
        raise InputError(
            f"The dates are daily, but only {WEEKDAYS[weekdays[0]]}s have values. To adjust them "
            "as a weekly series, leave out the other days, as with y.dropna()."
        )
    rows = Grid(int(seen.min()), 0, days.step, weekdays).positions(days.numbers)
    grid = Grid(int(seen.min()), int(rows[present].max()) + 1, days.step, weekdays)
    if grid.length > MAX_OBSERVATIONS:
        raise InputError(
            f"There are {grid.length:,} {grid.unit}s from {grid}; the limit is "
            f"{MAX_OBSERVATIONS:,}. Is a date mistyped?"
        )
    inside = (rows >= 0) & (rows < grid.length) & (grid.dates_at(rows) == days.numbers)
    return grid, np.where(inside, rows, -1)


def _require_size(grid: Grid, observed: int) -> None:
    if 2 * observed < grid.length:
        raise InputError(
            f"From {grid} the series has {observed:,} values and {grid.length - observed:,} gaps; "
            "at most half of it may be missing. Is a date mistyped?"
        )
    if grid.length < (needed := LEAST_WEEKS[grid.step] * grid.per_week):
        raise InputError(
            f"The series has {grid.length} {grid.unit}s ({grid}); seasonal adjustment needs at "
            f"least {needed}, that is {'four weeks' if grid.step == 1 else 'two years'}."
        )
