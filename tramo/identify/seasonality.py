"""Whether a series is seasonal."""

from typing import NamedTuple

import numpy as np

from tramo.arrays import Array
from tramo.statistics.seasonality import median, qs, robust_deviation, stable_seasonality

LEVEL = 0.015
# Past this, removing outliers and calendar effects will not change the answer.
BEYOND_DOUBT = 1e-9
RECENT_YEARS = 8


class Evidence(NamedTuple):
    seasonal: bool
    p_value: float  # the smallest
    stable_p_value: float  # that of a fixed pattern


def evidence(z: Array, period: int) -> Evidence:
    """QS and the F test of a fixed pattern, on the changes of a transformed series.

    Changes far from their month's median are clipped first, so that an outlier hides nothing.
    """
    changes = _clipped(z[1:] - z[:-1], period)
    # Own lags soak up a pattern that is nearly exact, and short series cannot spare them.
    fixed = stable_seasonality(changes, period, lags=2 if len(changes) >= 24 else 0).p_value
    smallest = min(fixed, qs(changes, period).p_value)
    if smallest > LEVEL and len(changes) > 1.5 * RECENT_YEARS * period:
        smallest = min(smallest, stable_seasonality(changes[-RECENT_YEARS * period :], period)[1])
    return Evidence(smallest < LEVEL, smallest, fixed)


def _by_season(changes: Array, period: int) -> Array:
    """The median change of each period's season, for each period."""
    years = len(changes) // period
    ordered = np.sort(changes[: years * period].reshape(years, period), axis=0)
    return np.resize(ordered[years // 2] + ordered[(years - 1) // 2], len(changes)) / 2


def _clipped(changes: Array, period: int) -> Array:
    usual = _by_season(changes, period)
    # Deviations from the medians of a few years understate the noise, hence the wide limit.
    reach = 6 * robust_deviation(changes - usual)
    return np.clip(changes, usual - reach, usual + reach) if reach else changes


def is_mostly_flat(z: Array, period: int) -> bool:
    """Whether the series seldom moves, and no rise and fall recur every year."""
    changes = z[1:] - z[:-1]
    still = np.abs(changes - median(changes)) <= 1e-12 * np.abs(z).max()
    if still.sum() < (0.8 if period == 12 else 0.7) * len(changes):
        return False
    usual = _by_season(np.where(still, 0.0, changes - median(changes)), period)
    return not (usual.max() > 0 > usual.min())
