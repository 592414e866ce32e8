"""Where a holiday falls in the long run, as JDemetra+ takes it from the holiday's rule."""

from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from tramo.arrays import Array, read_only
from tramo.regressors.calendar.months import SUNDAY
from tramo.regressors.calendar.rules import FromEaster, Rule

_LUNATION = 29.53059  # days
_COMMON_YEAR = 2001
_JULIAN_CYCLE = range(1900, 1900 + 19 * 28)


@lru_cache(maxsize=256)
def chances(rule: Rule) -> Array:
    """The chance of each month (rows) and day of the week (columns)."""
    table = np.zeros((12, 7))
    if not isinstance(rule, FromEaster):
        month = rule.date_in(_COMMON_YEAR).month - 1
        table[month] = 1 / 7  # also for a weekday of the month, whose effect so keeps a fixed part
    elif rule.easter == "easter":
        for late, chance in enumerate(_easter_chances()):
            day = date(_COMMON_YEAR, 3, 22) + timedelta(late + rule.days)
            table[day.month - 1, (SUNDAY + rule.days) % 7] += chance
    else:
        for day in map(rule.date_in, _JULIAN_CYCLE):
            table[day.month - 1, day.weekday()] += 1 / len(_JULIAN_CYCLE)
    return read_only(table)


def _easter_chances() -> Array:
    """Of 22 March to 25 April: a full moon anywhere in a lunation, then one to seven days."""
    moons = np.append(np.ones(28), _LUNATION - 28) / _LUNATION
    return np.convolve(moons, np.ones(7) / 7)
