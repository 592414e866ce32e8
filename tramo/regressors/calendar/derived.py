"""Calendar figures for uses other than the regARIMA model."""

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regressors.calendar.counts import BRIDGING, SATURDAYS, SUNDAYS, WORKING, centred_counts
from tramo.regressors.calendar.months import by_period, monthly
from tramo.regressors.calendar.options import CalendarOptions
from tramo.span import Span


def day_counts(options: CalendarOptions, span: Span) -> dict[str, Array]:
    """The counts of Flaig (2003, equations 8 and 9), each less its long-run mean for the month.

    They are weekdays, saturdays, sundays_and_holidays and bridging_days. One that is 0 throughout
    is left out, as bridging days are without holidays. The first three sum to the leap year.
    """
    counts = by_period(centred_counts(options.full_calendar(), monthly(span)), span)
    columns = {
        "weekdays": WORKING,
        "saturdays": SATURDAYS,
        "sundays_and_holidays": SUNDAYS,
        "bridging_days": BRIDGING,
    }
    return {name: counts[:, k].copy() for name, k in columns.items() if counts[:, k].any()}


def quarterly_factors(
    indicator: Array, adjusted: Array, span: Span, month_offset: int = 0
) -> tuple[Array, Span]:
    """Calendar factors for the whole quarters within a monthly `span`, and those quarters.

        factor = sum of the indicator over the quarter / sum of its calendar-adjusted values

    That is the mean of the monthly factors, weighted by the adjusted values. Calendar effects of
    a quarter's months overlay each other, so they are estimated by month (Linz, Fries and Völker,
    section 5.2). `month_offset` is that of the quarters.
    """
    if span.period != 12:
        raise InputError(f"The indicator must be monthly; it has {span.period} periods a year.")
    if not np.shape(indicator) == np.shape(adjusted) == (span.length,):
        raise InputError(f"The indicator and its adjusted version need one value a month, {span}.")
    months = monthly(span)
    start = -((month_offset - months.start) // 3)
    quarters = Span(4, start, (months.stop - month_offset) // 3 - start, month_offset)
    if quarters.length < 1:
        raise InputError(f"{span} holds no whole quarter.")
    skipped = monthly(quarters).start - months.start
    both = np.column_stack([indicator, adjusted])[skipped : skipped + 3 * quarters.length]
    sums = by_period(both.astype(float), quarters)
    if (bad := np.flatnonzero(~((sums > 0) & np.isfinite(sums)).all(axis=1))).size:
        raise InputError(
            "Calendar factors need a positive indicator without gaps; it is not so in "
            f"{quarters.label(start + int(bad[0]))}."
        )
    return sums[:, 0] / sums[:, 1], quarters
