"""Regressors that count days: trading days, bridging days and the length of the period."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from tramo.arrays import Array, read_only
from tramo.errors import InputError
from tramo.regressors.calendar.counts import (
    BRIDGING,
    SATURDAYS,
    SUNDAYS,
    WORKING,
    centred_counts,
    month_counts,
)
from tramo.regressors.calendar.day_groups import contrasts, day_groups, lists_days
from tramo.regressors.calendar.days import present_weekend, rest_day
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.months import (
    DAY_NAMES,
    MEAN_LENGTHS,
    SUNDAY,
    by_period,
    edge_days,
    monthly,
    weekday,
)
from tramo.span import Span

MonthGroups = tuple[tuple[int, ...], ...]  # 1 for January
STOCK_GROUPS = ("stock_working", "stock")
# Of the six stock columns, where the flows behind the stock differ only between working days and
# the weekend (Findley and Monsell, 2009).
_STOCK_WORKING = np.array([[-0.6], [-0.2], [0.2], [0.6], [1.0], [0.0]])
_YEARS_A_BLOCK = 40
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class CalendarEffect:
    """What the calendar's regressors share: their component, and a cache of their columns."""

    component = "calendar"
    kind: str

    @property
    def names(self) -> tuple[str, ...]:
        raise NotImplementedError

    def columns(self, span: Span) -> Array:
        if not self.known_in_any_year:
            return _cached_columns(self, span)
        # Series and vintages of different spans then share one computation.
        block = _YEARS_A_BLOCK * span.period
        wide = span.extended(-span.stop % block, span.start % block)
        return _cached_columns(self, wide)[span.start - wide.start :][: span.length]

    @property
    def known_in_any_year(self) -> bool:
        """False for an effect that rests on listed dates."""
        return getattr(self, "calendar", None) is None

    def compute(self, span: Span) -> Array:
        raise NotImplementedError


@lru_cache(maxsize=512)
def _cached_columns(effect: CalendarEffect, span: Span) -> Array:
    return read_only(np.ascontiguousarray(effect.compute(span)))


@dataclass(frozen=True)
class TradingDays(CalendarEffect):
    """Contrasts of day counts: days in a group - (its size / the reference's size) * reference.

    `group` is "working" (against all other days), "three" (working days and Saturdays against
    Sundays with holidays), "six" (each day against Sundays with holidays), "stock" (the day of
    the week on which `stock_day` of the period's last month falls, against Sunday) or
    "stock_working" (a stock that moves evenly from Sunday to Friday, and back). It may also list
    groups of days, as "mon-thu,fri", against those left. With a
    calendar, counts are centred on each month's long-run mean; without, that mean is 0 already.
    Each of `month_groups` has columns of its own, which are 0 in the other months.
    """

    group: str
    calendar: Calendar | None = None
    month_groups: MonthGroups | None = None
    stock_day: int = 31

    kind = "trading_days"

    def __post_init__(self) -> None:
        if self.group == "three" and len(present_weekend(self.calendar)) == 1:
            raise InputError(
                "trading_days='three' needs a weekend of two days or more; use 'working' or 'six'."
            )

    @property
    def stock(self) -> bool:
        return self.group in STOCK_GROUPS

    @cached_property
    def _weekdays(self) -> list[int]:
        """The days of the week that have a column, and then their reference."""
        rest = rest_day(self.calendar, present_weekend(self.calendar))
        return [*(day for day in range(7) if day != rest), rest]

    @cached_property
    def names(self) -> tuple[str, ...]:
        days = [DAY_NAMES[day] for day in self._weekdays[:6]]
        named = {
            "working": ["working_days"],
            "three": ["weekdays", "saturdays"],
            "six": days,
            "stock": [f"stock_{day}" for day in days],
            "stock_working": ["stock_working_days"],
        }
        plain = named.get(self.group) or list(day_groups(self.group))
        if self.month_groups is None:
            return tuple(plain)
        return tuple(f"{name}_{_label(group)}" for group in self.month_groups for name in plain)

    def compute(self, span: Span) -> Array:
        months = monthly(span)
        values = self._stock(span) if self.stock else self._contrasts(months)
        if self.month_groups is not None:
            inside = self._membership(months)
            values = np.hstack([np.where(flags[:, None], values, 0) for flags in inside.T])
        return by_period(values, span)

    def extra_day_effect(self, coefficients: Array, span: Span) -> Array:
        """For each period, the mean effect of a working day less that of a day of the weekend.

        Where the months of a period lie in different groups, it is their mean. Stocks have none.
        """
        inside = self._membership(monthly(span))
        beta = np.asarray(coefficients, dtype=float).reshape(inside.shape[1], -1)
        weekend = present_weekend(self.calendar)
        if self.stock:
            return np.zeros(span.length)
        if lists_days(self.group):
            daily = beta @ contrasts(self.group).T
            working = daily[:, [day not in weekend for day in range(7)]].mean(axis=1)
        elif self.group == "six":
            working = beta[:, [day not in weekend for day in self._weekdays[:6]]].mean(axis=1)
        else:
            working = beta[:, 0]
        # A week's effects sum to 0, so a weekend day has -(7 - k) / k times a working day's.
        effects = inside @ working * 7 / len(weekend)
        return by_period(effects, span) / span.months

    def _membership(self, months: Span) -> Array:
        groups = self.month_groups or (range(1, 13),)
        table = np.array([[month in group for group in groups] for month in range(1, 13)], float)
        inside: Array = table[months.seasons]
        return inside

    def _contrasts(self, months: Span) -> Array:
        counts = (centred_counts if self.calendar else month_counts)(self.calendar, months)
        if lists_days(self.group):
            return counts[:, :7] @ contrasts(self.group)
        if self.group == "six":
            return counts[:, self._weekdays[:6]] - counts[:, self._weekdays[6:]]
        size = len(present_weekend(self.calendar))
        if self.group == "three":
            sizes: Array = np.array([7.0 - size, size - 1.0])
            return counts[:, [WORKING, SATURDAYS]] - sizes * counts[:, [SUNDAYS]]
        off = counts[:, SATURDAYS] + counts[:, SUNDAYS]
        contrast: Array = counts[:, WORKING] - (7 - size) / size * off
        return contrast[:, None]

    def _stock(self, span: Span) -> Array:
        """One row a month, which is 0 unless the month ends a period."""
        edges = edge_days(monthly(span))
        day = weekday(np.minimum(edges[:-1] + self.stock_day, edges[1:]) - 1)[:, None]
        values: Array = (day == np.arange(6)).astype(float) - (day == SUNDAY)
        values[np.arange(1, len(values) + 1) % span.months != 0] = 0
        return values if self.group == "stock" else values @ _STOCK_WORKING


def _label(months: tuple[int, ...]) -> str:
    """Such as jan_nov for a run of months, which may pass New Year, or jan_and_jul_aug."""
    starts = [month for month in months if (month - 2) % 12 + 1 not in months] or [1]
    runs = []
    for start in starts:
        end = start
        while end % 12 + 1 in months and end % 12 + 1 != start:
            end = end % 12 + 1
        runs.append("_".join(_MONTH_NAMES[month - 1] for month in dict.fromkeys((start, end))))
    return "_and_".join(runs)


@dataclass(frozen=True)
class LeapYear(CalendarEffect):
    """The days of the period less their long-run mean: 0.75 or -0.25 where it holds February."""

    kind = "leap_year"
    names = ("leap_year",)

    def compute(self, span: Span) -> Array:
        months = monthly(span)
        return by_period(np.diff(edge_days(months)) - MEAN_LENGTHS[months.seasons], span)[:, None]


@dataclass(frozen=True)
class LengthOfPeriod(CalendarEffect):
    """The days of the period less 365.25 / periods a year: the leap year and a fixed pattern."""

    kind = "leap_year"
    names = ("length_of_period",)

    def compute(self, span: Span) -> Array:
        return np.diff(edge_days(span))[:, None] - 365.25 / span.period


@dataclass(frozen=True)
class BridgingDays(CalendarEffect):
    """The number of working days between two days off, less the month's long-run mean."""

    calendar: Calendar

    kind = "bridging_days"
    names = ("bridging_days",)

    def compute(self, span: Span) -> Array:
        return by_period(centred_counts(self.calendar, monthly(span))[:, [BRIDGING]], span)
