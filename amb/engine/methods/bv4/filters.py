"""BV4.1's filters, derived from their weighted regressions, and the decomposition by them."""

from functools import cache

import numpy as np

from amb.engine.methods.bv4.regressions import SEASONAL, TREND, Mixture
from amb.engine.methods.moving_average import MovingAverage
from tramo.arrays import Array
from tramo.errors import InputError


def decompose(y: Array, period: int) -> tuple[Array, Array]:
    """The seasonal and the trend of `y`, or of each of its columns, in the additive base model.

    trend = W_T y,    seasonal = W_S (y − trend)
    """
    if len(y) < (needed := shortest_series(period)):
        raise InputError(
            f"BV4.1 needs {needed} {'months' if period == 12 else 'quarters'}; the series has "
            f"{len(y)}. X-11 works from three years on."
        )
    if not np.isfinite(y).all():
        raise InputError("BV4.1 needs a value in every period; fill the gaps first.")
    trend = trend_filter(period)(y)
    return seasonal_filter(period)(y - trend), trend


def shortest_series(period: int) -> int:
    """The longest window of any regression: 51 months or 17 quarters."""
    if period not in SEASONAL:
        raise InputError(
            f"BV4.1 has filters for monthly and quarterly series only; this one has {period} "
            "periods a year. Use SEATS or X-11."
        )
    return max(window for mixture in SEASONAL[period] for _, _, window, _ in mixture)


@cache
def trend_filter(period: int) -> MovingAverage:
    return _moving_average(TREND[period], period, seasonal=False)


@cache
def seasonal_filter(period: int) -> MovingAverage:
    return _moving_average(SEASONAL[period], period, seasonal=True)


def _moving_average(mixtures: list[Mixture], period: int, seasonal: bool) -> MovingAverage:
    rows = []
    for point, mixture in enumerate(mixtures):
        row = np.zeros(max(window for _, _, window, _ in mixture))
        for share, degree, window, peak in mixture:
            of_trend, of_seasonal = _local_fit(degree, window, peak, point, period)
            row[:window] += share * (of_seasonal if seasonal else of_trend)
        rows.append(row / sum(share for share, *_ in mixture))
    return MovingAverage.from_rows(rows[-1], rows[:-1])


def _local_fit(degree: int, window: int, peak: int, point: int, period: int) -> tuple[Array, Array]:
    """The weights that give the fitted polynomial, and the fitted harmonics, at `point`.

    They are rows of (X'WX)⁻¹X'W. X holds the powers of time since `point` up to `degree` and all
    seasonal harmonics; W falls in a straight line on both sides of `peak`.
    """
    j = np.arange(window)
    root = np.sqrt(1 - np.abs(j - peak) / (max(peak, window - 1 - peak) + 1))
    angles = np.outer(j - point, np.arange(1, period // 2 + 1)) * (2 * np.pi / period)
    powers = np.vander((j - point) / window, degree + 1, increasing=True)
    design = np.hstack([powers, np.sin(angles[:, :-1]), np.cos(angles)])
    coefficients = np.linalg.pinv(design * root[:, None]) * root
    return coefficients[0], coefficients[-(period // 2) :].sum(axis=0)
