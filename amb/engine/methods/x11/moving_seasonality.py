"""The moving seasonality ratio (I/S), and the seasonal filter that it selects."""

import numpy as np

from amb.engine.methods.x11.modes import Arithmetic
from amb.engine.methods.x11.seasonal import FEWEST_YEARS
from tramo.arrays import Array
from tramo.jit import kernel
from tramo.span import Span

_FEW_CHANGES = {2: (1.0, 1.0), 3: (1.02584, 3.0), 4: (1.01779, 1.55291), 5: (1.01383, 1.30095)}


def moving_seasonality_ratio(si: Array, period: int, arithmetic: Arithmetic) -> float:
    """The year-to-year movement of the irregular over that of the seasonal, at most 999.99.

    The seasonal is a plain 7-term average of each month, padded with the mean of its outer three.
    """
    years = len(si) // period
    sums = np.zeros((2, 2))
    _add_movements(si, period, arithmetic.ratios, arithmetic.pseudo, sums)
    corrections = np.array([_end_corrections(years - 1), _end_corrections(years)])
    of_irregular, of_seasonal = (sums * corrections).sum(axis=0)
    return float(of_irregular / of_seasonal) if of_irregular < 999 * of_seasonal else 999.99


@kernel
def _add_movements(si: Array, period: int, ratios: bool, pseudo: bool, sums: Array) -> None:
    """Sums the changes of I and of S; row 1 takes the months that an incomplete year lengthens."""
    for month in range(period):
        column = si[month::period]
        k, row = len(column), int(month < len(si) % period)
        head = (column[0] + column[1] + column[2]) / 3
        tail = (column[k - 3] + column[k - 2] + column[k - 1]) / 3
        last_irregular = last_seasonal = 0.0
        for year in range(k):
            total = 0.0
            for j in range(year - 3, year + 4):
                total += head if j < 0 else tail if j >= k else column[j]
            seasonal = total / 7
            irregular = column[year] - seasonal
            if ratios:
                irregular = irregular + 1 if pseudo else column[year] / seasonal
            if year > 0 and irregular != last_irregular:
                sums[row, 0] += abs(irregular - last_irregular) / (last_irregular if ratios else 1)
            if year > 0 and seasonal != last_seasonal:
                sums[row, 1] += abs(seasonal - last_seasonal) / (last_seasonal if ratios else 1)
            last_irregular, last_seasonal = irregular, seasonal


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
