"""The spending before Labor Day, and between Thanksgiving and Christmas."""

from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array, Integers
from tramo.regressors.calendar.months import by_period, edge_days, monthly, weekday
from tramo.regressors.calendar.trading import CalendarEffect
from tramo.span import Span

WINDOW_LIMITS = {"labor_day": (1, 25), "thanksgiving": (-8, 17)}  # days before the holiday
_FIRST_MONTHS = {"labor_day": 7, "thanksgiving": 10}  # in which each window can begin, from 0


@dataclass(frozen=True)
class UsHoliday(CalendarEffect):
    """The share of a window that falls in the month, less its mean over the holiday's seven dates.

    The window is the `days` days before Labor Day, or runs from `days` days before Thanksgiving
    (after it, if negative) to 24 December.
    """

    name: str
    days: int

    kind = "moving_holiday"

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def compute(self, span: Span) -> Array:
        months, first = monthly(span), _FIRST_MONTHS[self.name]
        # Both holidays follow from the weekday on which the window's second month begins.
        edges = edge_days(months)
        turn = weekday(np.where(months.seasons == first, edges[1:], edges[:-1]))
        excess = self._early_share(turn) - self._early_share(np.arange(7)).mean()
        sign = (months.seasons == first) * 1.0 - (months.seasons == first + 1)
        return by_period(sign * excess, span)[:, None]

    def _early_share(self, turn: Integers) -> Array:
        if self.name == "labor_day":
            return np.asarray(np.maximum(self.days - -turn % 7, 0) / self.days)
        date = 22 + (5 - turn) % 7  # of the fourth Thursday of November
        return np.asarray(np.maximum(31 - date + self.days, 0) / (55 - date + self.days))
