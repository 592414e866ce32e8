"""Holidays that move between months."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from tramo.arrays import Array, Integers, read_only
from tramo.errors import InputError, suggestion
from tramo.lazy import cached_property
from tramo.regressors.calendar import parsing
from tramo.regressors.calendar.feasts import EASTERS, FROM_EASTER, LUNAR, easter_days, lunar_dates
from tramo.regressors.calendar.months import by_period, edge_days, monthly, whole_years, years_of
from tramo.regressors.calendar.trading import CalendarEffect
from tramo.span import Span

# Days before, and days from the holiday on. The second outlast the days off, which working days
# count already.
WINDOWS = {
    "easter": (8, 0),
    "orthodox_easter": (8, 0),
    "good_friday": (0, 4),
    "pentecost": (0, 12),
    "chinese_new_year": (14, 14),
    "ramadan": (0, 30),
    "eid_al_fitr": (7, 7),
    "eid_al_adha": (7, 7),
    "diwali": (14, 7),
}
EASTER_ENDS = ("saturday", "sunday", "monday")
# The years behind the long-run shares. X-13's are the same; Orthodox Easter drifts with the
# Julian calendar, so it gets only the centuries around ours.
_LONG_RUN = {"easter": (1600, 2099), "orthodox_easter": (1900, 2099)}


@dataclass(frozen=True, init=False, repr=False)
class MovingHoliday(CalendarEffect):
    """A holiday with an effect in the `before` days up to it and the `after` days from it on.

    `name` is easter, orthodox_easter, good_friday, pentecost, chinese_new_year, ramadan (its first
    day), eid_al_fitr, eid_al_adha or diwali; or any name, with `dates`. Each window that is not
    empty has a coefficient. Its regressor is the share of the window that falls in the period,
    less that period's long-run share.
    """

    name: str
    dates: tuple[date, ...] = ()
    before: int = 0
    after: int = 0

    kind = "moving_holiday"

    def __init__(
        self,
        name: str,
        dates: Iterable[Any] = (),
        *,
        before: int | None = None,
        after: int | None = None,
    ) -> None:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w '-]{0,59}", name):
            raise InputError(f"A moving holiday needs a short name, like 'carnival'; got {name!r}.")
        name = re.sub(r"\W+", "_", name.strip().lower())
        days = parsing.dates("dates", dates)
        if not days and name not in WINDOWS:
            raise InputError(
                f"The moving holiday {name!r} needs dates; known by name are {', '.join(WINDOWS)}."
                f"{suggestion(name, WINDOWS)}"
            )
        if before is None and after is None:
            before, after = WINDOWS.get(name, (0, 1))
        before = parsing.whole_number("before", 0 if before is None else before, 0, 90)
        after = parsing.whole_number("after", 0 if after is None else after, 0, 90)
        if before == after == 0:
            raise InputError(f"The moving holiday {name!r} needs days before or after it.")
        parsing.assign(self, name=name, dates=days, before=before, after=after)

    def to_dict(self) -> dict[str, Any]:
        listed = {"dates": [str(day) for day in self.dates]} if self.dates else {}
        return {"name": self.name, "before": self.before, "after": self.after} | listed

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "MovingHoliday":
        return parsing.built(cls, values)

    def __repr__(self) -> str:
        listed = f", <{len(self.dates)} dates to {self.dates[-1]}>" if self.dates else ""
        return f"MovingHoliday({self.name!r}{listed}, before={self.before}, after={self.after})"

    @cached_property
    def names(self) -> tuple[str, ...]:
        sides = (("before", self.before), ("after", self.after))
        return tuple(f"{self.name}_{side}" for side, days in sides if days)

    @property
    def known_in_any_year(self) -> bool:
        return self.name in FROM_EASTER and not self.dates

    def own_years(self) -> tuple[int, int]:
        """The years that its own dates cover; they give the long-run shares."""
        if self.known_in_any_year:
            return _LONG_RUN.get(self.name, _LONG_RUN["easter"])
        return self._years_covered(self.dates or lunar_dates(self.name))

    def compute(self, span: Span) -> Array:
        months = monthly(span)
        shares = self._shares(self.days_for(*years_of(span)), months)
        values = by_period(shares - _mean_shares(self)[months.seasons], span)
        # A window that never leaves its period gives 0, not rounding error.
        return np.where(np.abs(values) < 1e-12, 0.0, values)

    def days_for(self, first: int, last: int) -> Integers:
        if self.known_in_any_year:
            return easter_days(self.name, np.arange(first - 1, last + 2))
        days = self.dates or lunar_dates(self.name)
        start, end = self._years_covered(days)
        if self.dates and self.name in LUNAR and not start <= first <= last <= end:
            # The same holiday is never within half a year of itself.
            table = lunar_dates(self.name)
            earlier = (day for day in table if (days[0] - day).days > 180)
            later = (day for day in table if (day - days[-1]).days > 180)
            if table[0].year <= days[-1].year + 1 and days[0].year - 1 <= table[-1].year:
                days = (*earlier, *days, *later)
            start, end = self._years_covered(days)
        if not start <= first <= last <= end:
            raise InputError(
                f"The dates of {self.name} cover {start} to {end}, but {first} to {last} are "
                "needed (forecasts count too). List them in MovingHoliday(name, dates)."
            )
        return np.array(days, dtype="datetime64[D]").astype(np.int64)

    def _years_covered(self, days: tuple[date, ...]) -> tuple[int, int]:
        """Less a year at an end if windows cross New Year, since one may reach in from outside."""
        starts = (date.fromordinal(max(day.toordinal() - self.before, 1)) for day in days)
        reach_back = any(start.year < day.year for start, day in zip(starts, days, strict=True))
        reach_on = any((date(day.year, 12, 31) - day).days < self.after - 1 for day in days)
        return days[0].year + reach_on, days[-1].year - reach_back

    def _shares(self, days: Integers, months: Span) -> Array:
        edges = edge_days(months)
        windows = [w for w in (np.arange(-self.before, 0), np.arange(self.after)) if len(w)]
        shares = np.empty((months.length, len(windows)))
        for column, window in enumerate(windows):
            inside = np.sort((days[:, None] + window).ravel())
            shares[:, column] = np.diff(np.searchsorted(inside, edges)) / len(window)
        return shares


@lru_cache(maxsize=128)
def _mean_shares(holiday: MovingHoliday) -> Array:
    first, last = holiday.own_years()
    shares = holiday._shares(holiday.days_for(first, last), whole_years(first, last))
    return read_only(shares.reshape(last - first + 1, 12, -1).mean(axis=0))


@dataclass(frozen=True)
class Easter(CalendarEffect):
    """The share of the `days` days before Easter Sunday in the period, less its long-run share.

    For a `stock` it is the share that has passed when the period ends, so it is 0 once Easter is
    over in every year (Findley, 2009). With `until`, one of `EASTER_ENDS`, it is TRAMO's: the days
    end then, March has its share less a half, and April the negative of that.
    """

    days: int
    orthodox: bool = False
    stock: bool = field(default=False, kw_only=True)
    until: str | None = field(default=None, kw_only=True)

    kind = "moving_holiday"

    @property
    def names(self) -> tuple[str, ...]:
        return (EASTERS[self.orthodox],)

    def compute(self, span: Span) -> Array:
        if self.until:
            return self._of_tramo(self.until, span)
        flow = MovingHoliday(EASTERS[self.orthodox], before=self.days)
        return _accumulated(flow, span) if self.stock else flow.compute(span)

    def _of_tramo(self, until: str, span: Span) -> Array:
        months = monthly(span)
        april = edge_days(whole_years(*years_of(span)))[3::12][months.years - months.years[0]]
        first = easter_days("easter", months.years) + EASTER_ENDS.index(until) - self.days
        in_march = np.clip(april - first, 0, self.days) / self.days
        signs = (months.seasons == 2).astype(float) - (months.seasons == 3)
        return by_period((in_march - 0.5) * signs, span)[:, None]


def _accumulated(flow: CalendarEffect, span: Span) -> Array:
    """The sum of a flow's monthly columns from January to the end of each period."""
    years, months = whole_years(*years_of(span)), monthly(span)
    sums = flow.compute(years).reshape(years.length // 12, 12, -1).cumsum(axis=1)
    ends = np.arange(months.start, months.stop)[span.months - 1 :: span.months] - years.start
    values = sums.reshape(years.length, -1)[ends]
    return np.where(np.abs(values) < 1e-12, 0.0, values)
