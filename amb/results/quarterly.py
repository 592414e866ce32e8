"""Calendar factors for a quarterly series, from a monthly indicator."""

import pandas as pd

from amb.results.result import Result
from amb.series.dates import period_index
from tramo.errors import require_choice
from tramo.regressors.calendar import quarterly_factors
from tramo.span import MONTH_CODES


def quarterly_calendar_factors(monthly: Result, year_end: str = "DEC") -> "pd.Series[float]":
    """Each complete quarter's sum of the indicator over that of its calendar-adjusted version.

    A month's calendar effect is estimated far better than a quarter's. `amb.Prior` takes the
    factors as they are. `year_end` is the last month of the year, for fiscal quarters.
    """
    require_choice("year_end", year_end, MONTH_CODES)
    values, months = monthly.adjustment.values(), monthly.adjustment.observed.span
    offset = MONTH_CODES.index(year_end) - 11
    factors, span = quarterly_factors(values["y"], values["calendar_adjusted"], months, offset)
    return pd.Series(factors, period_index(span), name="calendar")
