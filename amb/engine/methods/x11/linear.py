"""X-11 as a linear filter: the filters that a run chose, additive, and with no extreme values."""

import numpy as np

from amb.engine.methods.moving_average import annual_average
from amb.engine.methods.x11.modes import DIFFERENCES
from amb.engine.methods.x11.seasonal import fill_ends
from amb.engine.methods.x11.tables import X11Filters
from tramo.arrays import Array
from tramo.errors import InputError

LONGEST_FOR_WEIGHTS = 3000


def apply_filters(filters: X11Filters, x: Array) -> tuple[Array, Array]:
    """The seasonal and the trend of `x`, or of each of its columns, over `filters.span`.

    Without extreme values parts B and C change nothing, which leaves part D. With M the annual
    average, S the seasonal filters and H the Henderson filters,

        seasonal = S10 (1 − H7 (1 − S5 (1 − M))) x,    trend = H12 (x − seasonal).
    """
    span, half = filters.span, filters.span.period // 2
    if len(x) != span.length:
        raise ValueError(f"the filters cover {span.length} periods, but x has {len(x)} rows")
    si = x[half:-half] - annual_average(x, span.period)
    first = filters.first_seasonal(si, span.extended(-half, -half), DIFFERENCES)
    si = x - filters.first_trend(x - fill_ends(first, span.period))
    seasonal = filters.seasonal(si, span, DIFFERENCES)
    return seasonal, filters.trend(x - seasonal)


def weight_matrices(filters: X11Filters) -> tuple[Array, Array]:
    """The seasonal's and the trend's weights: row t makes the estimate for period t."""
    if filters.span.length > LONGEST_FOR_WEIGHTS:
        raise InputError(
            f"X-11's weight matrices are limited to {LONGEST_FOR_WEIGHTS} periods; "
            f"the series has {filters.span.length} with its extension."
        )
    return apply_filters(filters, np.eye(filters.span.length))
