"""Bands for a series, its changes and its growth rates, from its error covariances."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from scipy.special import ndtri, stdtrit

from amb.limits import MAX_AVERAGE, MAX_LAG
from amb.series.scale import Scale
from tramo import InputError
from tramo.arrays import Array

COLUMNS = ("estimate", "lower", "upper")
_WIDEST = 200.0  # in logs: such a band says nothing, but it stays finite


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values in the user's unit, and [j, t] = Cov(e[t], e[t - j]) of their errors.

    With `log`, the errors are those of the logs, taken on `scale` if there is one. Bands use
    Student's t with `freedom` degrees, since the innovation variance is estimated; or, without it,
    the normal law.
    """

    values: Array
    covariances: Array
    log: bool
    freedom: int | None
    scale: Scale | None = None

    def moved(self, errors: Array) -> Array:
        """The last values with these errors in them; time runs along the last axis."""
        centre = self.values[-errors.shape[-1] :]
        if not self.log:
            return np.asarray(centre + errors)
        factors = np.exp(np.clip(errors, -_WIDEST, _WIDEST))
        if self.scale is None:
            return np.asarray(centre * factors)
        return self.scale.back(self.scale.forward(centre) * factors)

    @property
    def slope(self) -> Array:
        """How a value moves with its error."""
        if not self.log:
            return np.ones(len(self.values))
        return self.scale.slope(self.values) if self.scale else self.values

    def quantile(self, level: float) -> float:
        if isinstance(level, bool) or not (isinstance(level, Real) and 0 < level < 1):
            raise InputError(f"level must lie between 0 and 1, such as 0.95; got {level!r}.")
        upper = (1 + level) / 2
        return float(ndtri(upper) if self.freedom is None else stdtrit(self.freedom, upper))


def require_count(name: str, value: object, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from 1 to {most}; got {value!r}.")
    return int(value)


def lags_needed(lag: object, average: object, n: int) -> int:
    """How far back a change over `lag` periods of means over `average` periods reaches."""
    periods = require_count("lag", lag, min(n - 1, MAX_LAG))
    return periods + require_count("average", average, min(n - periods, MAX_AVERAGE)) - 1


def _around(centre: Array, variance: Array, quantile: float, log: bool) -> Array:
    """The columns of `COLUMNS`."""
    reach = quantile * np.sqrt(np.maximum(variance, 0.0))
    if not log:
        return np.array([centre, centre - reach, centre + reach]).T
    reach = np.minimum(reach, _WIDEST)
    ends = centre * np.exp(-reach), centre * np.exp(reach)
    return np.array([centre, np.minimum(*ends), np.maximum(*ends)]).T


def band(estimate: Estimate, level: float) -> Array:
    reach = estimate.quantile(level) * np.sqrt(np.maximum(estimate.covariances[0], 0.0))
    ends = estimate.moved(np.array([-reach, reach]))
    return np.array([estimate.values, np.minimum(*ends), np.maximum(*ends)]).T


def change_band(estimate: Estimate, lag: int, average: int, level: float) -> Array:
    """The mean of the last `average` values less the same mean `lag` periods before."""
    now, before = _means(estimate.values, lag, average)
    variance = _variance(estimate, lag, average, 1.0, -1.0)
    return _around(now - before, variance, estimate.quantile(level), log=False)


def growth_band(estimate: Estimate, lag: int, average: int, level: float) -> Array:
    """As `change_band`, in percent of the earlier mean; NaN where that is not positive."""
    now, before = _means(estimate.values, lag, average)
    before = np.where(before > 0, before, np.nan)
    if log := estimate.log and not (estimate.scale and estimate.scale.lower < 0):
        inverse = np.divide(1.0, now, out=np.zeros(len(now)), where=now != 0)
        variance = _variance(estimate, lag, average, inverse, -1 / before)
    else:
        variance = _variance(estimate, lag, average, 1 / before, -now / before**2)
    return 100 * (_around(now / before, variance, estimate.quantile(level), log) - 1)


def _lagged(values: Array, lag: int) -> Array:
    return np.concatenate([np.full(lag, np.nan), values[: len(values) - lag]])


def _means(values: Array, lag: int, average: int) -> tuple[Array, Array]:
    now = sum((_lagged(values, j) for j in range(1, average)), values) / average
    return now, _lagged(now, lag)


def _variance(
    estimate: Estimate, lag: int, average: int, by_now: Array | float, by_before: Array | float
) -> Array:
    """g' C g, where g is the gradient of a function of the two means (the delta method)."""
    slope = estimate.slope
    terms = [
        (first + j, weight * _lagged(slope, first + j) / average)
        for first, weight in ((0, by_now), (lag, by_before))
        for j in range(average)
    ]
    total = np.zeros(len(slope))
    for i, by_i in terms:
        for j, by_j in terms:
            total += by_i * by_j * _lagged(estimate.covariances[abs(i - j)], min(i, j))
    return total
