"""Days on which a series is zero because all is shut. They say nothing of the open days."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.frequent.days_off import days_off
from amb.frequent.grid import Grid, weekday_of
from tramo.arrays import Array, Flags
from tramo.regressors.calendar import Calendar

_NEARLY_ALWAYS = 0.9


@dataclass(frozen=True)
class Closures:
    """The days of the week and the holidays on which the series is nearly always zero."""

    weekdays: tuple[int, ...] = ()
    holidays: tuple[str, ...] = ()
    calendar: Calendar | None = None

    def parts(self, grid: Grid, values: Array) -> NDArray[Any]:
        """For each period of `grid`, the part that explains its closure, or "".

        A day without a value, as one after the last of `values`, is taken to follow the rule.
        A zero on any holiday is a closure.
        """
        parts = np.full(grid.length, "", "U12")
        zero = np.pad(values == 0, (0, grid.length - len(values)))
        for name, falls in _holidays(grid, self.calendar)[0].items() if self.calendar else ():
            parts[falls & (zero | (name in self.holidays))] = "calendar"
        parts[np.isin(weekday_of(grid.dates), self.weekdays)] = "weekday"
        parts[: len(values)][values > 0] = ""
        return parts


def closures_of(grid: Grid, values: Array, calendar: Calendar | None) -> Closures:
    """None are found unless the other days are nearly always positive, and none is negative."""
    seen, zero = ~np.isnan(values), values == 0
    if grid.step > 1 or not zero.any() or np.nanmin(values) < 0:
        return Closures()

    def shut(days: Flags) -> bool:
        return bool((days & seen).any() and zero[days & seen].mean() >= _NEARLY_ALWAYS)

    weekday = weekday_of(grid.dates)
    weekdays = tuple(day for day in grid.weekdays if shut(weekday == day))
    each, works = _holidays(grid, calendar)
    works &= ~np.isin(weekday, weekdays)
    holidays = tuple(name for name, falls in each.items() if shut(falls & works))
    found = Closures(weekdays, holidays, calendar)
    open_days = seen & (found.parts(grid, values) == "")
    plain = 2 * open_days.sum() >= seen.sum() and zero[open_days].mean() <= 1 - _NEARLY_ALWAYS
    return found if plain else Closures()


def _holidays(grid: Grid, calendar: Calendar | None) -> tuple[dict[str, Flags], Flags]:
    """The days of each holiday, and those that are no weekend."""
    off = days_off(grid, calendar, ())
    at = grid.dates - off.days[0]
    return {name: share[at] > 0 for name, share in off.holidays.items()}, ~off.weekend[at]
