"""How two adjustments of one series differ, and how each looks by itself."""

from typing import NamedTuple

import numpy as np

from tramo.arrays import Array
from tramo.statistics.seasonality import stable_seasonality


class Distance(NamedTuple):
    """All in percent."""

    mean_difference: float
    largest_difference: float
    sign_disagreements: float


def distance(one: Array, other: Array) -> Distance:
    """|one − other| against the size of `one`; and how often their changes have opposite signs."""
    gaps, agreement = np.abs(one - other) / _size(one), np.diff(one) * np.diff(other)
    gaps, agreement = gaps[~np.isnan(gaps)], agreement[~np.isnan(agreement)]
    if not len(agreement):
        return Distance(np.nan, np.nan, np.nan)
    return Distance(*(100 * float(x) for x in (gaps.mean(), gaps.max(), np.mean(agreement < 0))))


def roughness(sa: Array) -> float:
    """The root mean square of the changes from period to period, in percent."""
    changes = _changes(sa)
    return 100 * float(np.sqrt(np.mean(changes**2))) if len(changes) else np.nan


def seasonality_left(sa: Array, period: int) -> float:
    """The p-value of the F test for a stable seasonal pattern in the changes."""
    changes = _changes(sa)
    return stable_seasonality(changes, period).p_value if len(changes) > 2 * period else np.nan


def _size(x: Array) -> Array:
    """Each value itself if all are positive; otherwise the mean absolute value."""
    known = x[~np.isnan(x)]
    return x if (known > 0).all() else np.full(len(x), np.abs(known).mean() or 1.0)


def _changes(x: Array) -> Array:
    """Relative to the size, from the first known one to the last; 0 stands in for one between."""
    changes = np.diff(x) / _size(x)[:-1]
    known = np.flatnonzero(~np.isnan(changes))
    return np.nan_to_num(changes[known[0] : known[-1] + 1]) if len(known) else changes[:0]
