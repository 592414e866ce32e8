"""The break that many plants take from Christmas Eve to New Year."""

from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array
from tramo.regressors.calendar.days import actual_year, present_weekend
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.months import (
    by_period,
    edge_days,
    monthly,
    weekday,
    whole_years,
    years_of,
)
from tramo.regressors.calendar.trading import CalendarEffect
from tramo.span import Span

# How much of each day from 24 to 31 December is taken off.
_DAYS_OFF = np.array([1.0, 1.0, 1.0, 0.5, 0.5, 0.5, 0.5, 1.0])


@dataclass(frozen=True)
class ChristmasBreak(CalendarEffect):
    """The working days that the break takes from December, less their mean over the week.

    That is most when Christmas Day is a Tuesday or a Wednesday, and least on a weekend. The
    calendar's own holidays are left out, since the trading days count them.
    """

    calendar: Calendar | None = None

    kind = "christmas"
    names = ("christmas_break",)

    def compute(self, span: Span) -> Array:
        (first, last), months = years_of(span), monthly(span)
        years, weekend = whole_years(first, last), present_weekend(self.calendar)
        days = edge_days(years)[12::12, None] + np.arange(-len(_DAYS_OFF), 0)
        lost = _DAYS_OFF * (len(weekend) / 7 - np.isin(weekday(days), weekend))
        if self.calendar:
            for row, year in zip(lost, range(first, last + 1), strict=True):
                row *= 1 - actual_year(self.calendar, year).holiday[-len(_DAYS_OFF) :]
        values = np.zeros(years.length)
        values[11::12] = lost.sum(axis=1)
        return by_period(values[months.start - years.start :][: months.length], span)[:, None]
