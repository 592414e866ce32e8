"""Whether a series is seasonal."""

import math
from typing import NamedTuple

import numpy as np

from tramo.arrays import Array
from tramo.statistics.seasonality import median, qs, robust_deviation, stable_seasonality

LEVEL = 0.015
# Past this, removing outliers and calendar effects will not change the answer.
BEYOND_DOUBT = 1e-9
RECENT_YEARS = 8
# Between its steps a staircase moves by less than this share of a step.
TREAD_NOISE = 0.15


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


def _by_year(changes: Array, period: int) -> Array:
    """One row a year; NaN fills the last."""
    table = np.full((-(-len(changes) // period), period), np.nan)
    table.flat[: len(changes)] = changes
    return table


def _by_season(changes: Array, period: int) -> Array:
    """The median change of each period's season, for each period.

    Between two middle values it is the point nearest to the median of all changes. Their mean
    would turn an outlier in a short series into a pattern.
    """
    ordered, seasons = np.sort(_by_year(changes, period), axis=0), np.arange(period)
    years = (len(changes) - 1 - seasons) // period + 1
    low, high = ordered[(years - 1) // 2, seasons], ordered[years // 2, seasons]
    return np.asarray(np.clip(median(changes), low, high)[np.arange(len(changes)) % period])


def _clipped(changes: Array, period: int) -> Array:
    usual = _by_season(changes, period)
    # Deviations from the medians of a few years understate the noise; those between years do not.
    between_years = robust_deviation(changes[period:] - changes[:-period]) / math.sqrt(2)
    reach = 6 * max(robust_deviation(changes - usual), between_years)
    return np.clip(changes, usual - reach, usual + reach) if reach else changes


def is_mostly_flat(z: Array, period: int) -> bool:
    """Whether the series is a line with a few steps or blips, or a staircase of yearly steps."""
    changes = z[1:] - z[:-1]
    slope, rounding = median(changes), 1e-12 * np.abs(z).max()
    still = np.abs(changes - slope) <= rounding
    if still.sum() < (0.8 if period == 12 else 0.7) * len(changes):
        return period >= 4 and _is_noisy_staircase(changes, period)
    usual = _by_season(np.where(still, 0.0, changes - slope), period)
    # A yearly step on a slope is a sawtooth, which is seasonal.
    return not (usual.max() > 0 > usual.min() or (usual.any() and abs(slope) > rounding))


def _is_noisy_staircase(changes: Array, period: int) -> bool:
    """Whether one season has a step, and between the steps the series stays level beside it."""
    years = _by_year(changes, period)[: len(changes) // period]
    sizes = np.sort(np.abs(years), axis=0)[(len(years) - 1) // 2]
    season = int(sizes.argmax())
    limit = TREAD_NOISE * sizes[season]
    if (sizes > limit).sum() != 1:
        return False
    treads = np.delete(years, season, axis=1)
    return bool((np.abs(treads) < limit).mean() > 0.9 and abs(median(treads.sum(axis=1))) < limit)
