"""The moving seasonality ratio (I/S), and the seasonal filter that it selects."""

import numpy as np

from amb.methods.moving_average import slide
from amb.methods.x11.modes import Arithmetic
from amb.methods.x11.seasonal import FEWEST_YEARS, month_columns
from tramo.arrays import Array
from tramo.span import Span

_SEVEN_TERMS = np.full(7, 1 / 7)
_FEW_CHANGES = {2: (1.0, 1.0), 3: (1.02584, 3.0), 4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}


def moving_seasonality_ratio(si: Array, period: int, arithmetic: Arithmetic) -> float:
    """The year-to-year movement of the irregular over that of the seasonal, at most 999.99.

    The seasonal is a plain 7-term average of each month, padded with the mean of its outer three.
    """
    of_irregular = of_seasonal = 0.0
    for places in month_columns(len(si), period, list(range(period))):
        columns = si[places]
        padded = np.empty((len(columns) + 6, columns.shape[1]))
        padded[3:-3] = columns
        padded[:3], padded[-3:] = columns[:3].sum(axis=0) / 3, columns[-3:].sum(axis=0) / 3
        seasonal = slide(_SEVEN_TERMS, padded)
        irregular = arithmetic.irregular(columns, seasonal)
        irregular_factor, seasonal_factor = _end_corrections(len(columns) - 1)
        of_irregular += irregular_factor * arithmetic.movement(irregular).sum()
        of_seasonal += seasonal_factor * arithmetic.movement(seasonal).sum()
    return float(of_irregular / of_seasonal) if of_irregular < 999 * of_seasonal else 999.99


def _end_corrections(changes: int) -> tuple[float, float]:
    """The Census program's factors for the movement that padding takes from I and from S."""
    if changes in _FEW_CHANGES:
        return _FEW_CHANGES[changes]
    return (
        12.247449 * changes / (73.239334 + 12.247449 * (changes - 6)),
        1.732051 * changes / (8.485281 + 1.732051 * (changes - 6)),
    )


def choose_seasonal_filter(si: Array, span: Span, arithmetic: Arithmetic) -> str | None:
    """The filter for the ratio up to the last December, or None if the years run out.

    A ratio between two ranges decides nothing; it is measured again without the last year.
    """
    last_december = span.length - span.stop % span.period
    for length in range(last_december, FEWEST_YEARS * span.period - 1, -span.period):
        ratio = moving_seasonality_ratio(si[:length], span.period, arithmetic)
        if ratio <= 2.5:
            return "3x3"
        if 3.5 <= ratio <= 5.5:
            return "3x5"
        if ratio >= 6.5:
            return "3x9"
    return None
