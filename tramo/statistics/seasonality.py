"""Tests for seasonality in a series of period-on-period changes."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from tramo.arima.kernels import orthogonalise
from tramo.arrays import Array
from tramo.jit import compact

# The median absolute deviation of a standard normal variable.
_NORMAL_MAD = 0.6744897501960817


class Statistic(NamedTuple):
    value: float
    p_value: float


def median(x: Array) -> float:
    """As numpy's, at a twentieth of its overhead."""
    return _median(np.array(x, float), False)


def robust_deviation(x: Array) -> float:
    """median |x - median x| / 0.6745; zero if most values are equal."""
    return _median(np.array(x, float), True) / _NORMAL_MAD


@compact
def _median(x: Array, of_deviations: bool) -> float:
    """By Hoare's (1961) selection, which reorders x. Sums in place of branches keep it quick."""
    n, found = len(x), math.nan
    for _ in range(1 + of_deviations if n else 0):
        low, high = 0, n
        while high - low > 1:
            pivot, below = x[(low + high) // 2], low
            for t in range(low, high):
                value = x[t]
                x[t], x[below] = x[below], value
                below += value < pivot
            equal = below
            for t in range(below, high if below <= n // 2 else 0):
                value = x[t]
                x[t], x[equal] = x[equal], value
                equal += not value > pivot
            low, high = (low, below) if n // 2 < below else (equal, high if n // 2 >= equal else 0)
        lower = x[(n - 1) // 2]
        for t in range(n // 2):
            lower = max(lower, x[t])
        found = (lower + x[n // 2]) / 2
        for t in range(n):
            x[t] = abs(x[t] - found)
    return found


def qs(x: Array, period: int) -> Statistic:
    """N (N + 2) sum of r[k]^2 / (N - k) over the first two seasonal lags, against chi-squared(2).

    Only positive autocorrelations count, and the second only after a positive first.
    """
    n, centred = len(x), x - x.sum() / len(x)
    total, value = float(centred @ centred), 0.0
    for lag in (period, 2 * period):
        covariance = float(centred[lag:] @ centred[:-lag]) if lag < n else 0.0
        if covariance <= 0:
            break
        value += n * (n + 2) * (covariance / total) ** 2 / (n - lag)
    return Statistic(value, float(chdtrc(2, value)))


def added_columns(x: Array, tested: Array, lags: int = 2) -> Statistic:
    """The F test of the rows `tested` in a regression of x on a mean and its own `lags`."""
    n = len(x) - lags
    own = [x[lags - lag : -lag] for lag in range(1, lags + 1)]
    rows = np.concatenate([[np.ones(n), *own], tested[:, lags:], x[None, lags:]])
    _, root = orthogonalise(rows)
    estimated = root.diagonal() != 0
    count, freedom = int(estimated[1 + lags :].sum()), n - int(estimated.sum())
    explained = rows[1 + lags : -1] @ x[lags:]
    gain, ssq = float(explained @ explained), float(rows[-1] @ rows[-1])
    if freedom < 1 or gain <= 1e-20 * float(x @ x):
        return Statistic(0.0, 1.0)
    value = gain / count / (ssq / freedom) if ssq else np.inf
    return Statistic(value, float(fdtrc(count, freedom, value)))


def stable_seasonality(x: Array, period: int, lags: int = 2) -> Statistic:
    """The F test of seasonal dummies, allowing for autocorrelation at the first `lags`."""
    dummies = np.arange(len(x)) % period == np.arange(1, period)[:, None]
    return added_columns(x, dummies, lags)
