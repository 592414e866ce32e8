"""The days or weeks of a series. A day is its number from 1 January 1970."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tramo.arrays import Array, Integers
from tramo.errors import InputError

YEAR = 365.2425
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_THURSDAY = 3  # day 0


def weekday_of(days: Integers) -> Integers:
    """0 for Monday."""
    return (days + _THURSDAY) % 7


def text_of(day: int) -> str:
    return str(np.datetime64(int(day), "D"))


def year_of(day: int) -> int:
    return int(np.datetime64(int(day), "D").astype("datetime64[Y]").astype(int)) + 1970


def days_named(label: str) -> tuple[int, int]:
    """The first and last day of a day or a month, written as 2020-03-15 or 2020-03."""
    try:
        if not re.fullmatch(r"\d{4}-\d\d(-\d\d)?", label):
            raise ValueError(label)
        named = np.datetime64(label)
    except ValueError:
        raise InputError(f"{label!r} is no day. Write it as '2020-03-15'.") from None
    first, stop = (int(edge.astype("datetime64[D]").astype(int)) for edge in (named, named + 1))
    return first, stop - 1


@dataclass(frozen=True)
class Grid:
    """`length` periods of `step` days. Their dates run from `first` on, over `weekdays` alone.

    A week bears the date of its last day, unless it is `dated_by_first`.
    """

    first: int
    length: int
    step: int
    weekdays: tuple[int, ...]
    dated_by_first: bool = False

    @property
    def unit(self) -> str:
        return "day" if self.step == 1 else "week"

    @property
    def per_week(self) -> int:
        return len(self.weekdays)

    @property
    def per_year(self) -> float:
        return self.per_week * YEAR / 7

    @property
    def period(self) -> int:
        """As that of a `tramo.Span`: the periods of a year, to the nearest whole number."""
        return round(self.per_year)

    @property
    def whole_years(self) -> int:
        """How many periods make up the whole years; without one, the whole weeks."""
        years = int((self.length + 0.5) / self.per_year)
        whole = round(years * self.per_year) or self.length - self.length % self.per_week
        return min(whole, self.length)

    @cached_property
    def dates(self) -> Integers:
        return self.dates_at(np.arange(self.length))

    @property
    def first_days(self) -> Integers:
        return self.dates - (0 if self.dated_by_first else self.step - 1)

    @cached_property
    def _offsets(self) -> Integers:
        return np.sort((np.array(self.weekdays) - weekday_of(np.array(self.first))) % 7)

    def dates_at(self, positions: Integers) -> Integers:
        weeks, place = np.divmod(positions, self.per_week)
        dates: Integers = self.first + 7 * weeks + self._offsets[place]
        return dates

    def positions(self, dates: Integers) -> Integers:
        """Of the first period whose date is not before each of these."""
        weeks, rest = np.divmod(dates - self.first, 7)
        found: Integers = weeks * self.per_week + np.searchsorted(self._offsets, rest)
        return found

    def between(self, first: int, last: int) -> tuple[int, int]:
        """The first and last position, on the grid or past its ends, that these days touch."""
        lead = 0 if self.dated_by_first else self.step - 1
        start, stop = self.positions(np.array([first - (self.step - 1 - lead), last + lead + 1]))
        return int(start), int(stop) - 1

    def label(self, position: int) -> str:
        return text_of(int(self.dates_at(np.array(position))))

    def extended(self, horizon: int) -> "Grid":
        return replace(self, length=self.length + horizon) if horizon else self

    def last(self, count: int) -> "Grid":
        return replace(self, first=int(self.dates[-count]), length=count)

    def days(self) -> Integers:
        """The days of all periods in a row, `step` for each."""
        return (self.first_days[:, None] + np.arange(self.step)).ravel()

    def averaged(self, by_day: Array) -> Array:
        """From rows for `days` to rows for the periods."""
        means: Array = by_day.reshape(self.length, self.step, *by_day.shape[1:]).mean(axis=1)
        return means

    def __str__(self) -> str:
        return f"{self.label(0)} to {self.label(self.length - 1)}"
