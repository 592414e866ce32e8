"""What the moving-average methods share: forecasts of their parts, and their errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.engine.methods import seats
from amb.engine.methods.base import Split, banded_products
from amb.engine.methods.moving_average import annual_average
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor


def completed(fit: RegArima, seasonal: Array, trend: Array, horizon: int) -> dict[str, Array]:
    """The parts up to `horizon`, from a seasonal and a trend that cover at least the sample."""
    period = fit.span.period
    series = fit.linearised(horizon + period // 2 if horizon else 0)
    length = fit.span.length + horizon
    seasonal, trend = repeated(seasonal, period, length), carried(trend, series, period, fit.log)
    return with_irregular(series, seasonal, trend, length)


def with_irregular(series: Array, seasonal: Array, trend: Array, length: int) -> dict[str, Array]:
    """The first `length` periods of the three parts that sum to `series`."""
    seasonal, trend = seasonal[:length], trend[:length]
    return {"trend": trend, "seasonal": seasonal, "irregular": series[:length] - trend - seasonal}


def repeated(seasonal: Array, period: int, length: int) -> Array:
    """`length` values, the last year's standing for all later ones."""
    later = np.resize(seasonal[-period:], max(length - len(seasonal), 0))
    return np.concatenate([seasonal[:length], later])


def carried(trend: Array, series: Array, period: int, log: bool) -> Array:
    """The trend, and after it the annual average of `series` for as long as there is one."""
    half = period // 2
    if len(series) - half <= len(trend):
        return trend
    rest = series[len(trend) - half :]
    average = np.log(annual_average(np.exp(rest), period)) if log else annual_average(rest, period)
    return np.concatenate([trend, average])


@dataclass(frozen=True, eq=False)
class FilterErrors:
    """The error of any method's parts as estimates of the fitted model's components.

        estimate - truth = (estimate - SEATS) + (SEATS - truth)

    The first term is a function of the data and the second is orthogonal to the data, so their
    mean squares add. That of the first is its realised one over the neighbouring periods, which
    takes in what no linear filter would: extreme values, the mode and the choice of filters.
    """

    preadjusted: Preadjusted
    spec: Spec
    parts: Mapping[str, Array]
    left_in: tuple[Regressor, ...] = ()  # effects that the method saw as part of the series

    def covariances(
        self, parts: tuple[str, ...], share: Array, lags: int, classical: bool
    ) -> Array:
        optimal = self._seats.errors.covariances(parts, share, lags, classical)
        return optimal + local_products(self.difference(parts), self.preadjusted.fit, lags)

    def difference(self, parts: tuple[str, ...]) -> Array:
        """The sum of these parts, less SEATS's estimate of it."""
        ours, theirs = self.parts, self._seats.parts
        effects = [r for r in self.left_in if r.component in parts]
        total = -self.preadjusted.fit.effect(effects, self._horizon)
        for name in parts:
            total += ours.get(name, 0.0) - theirs.get(name, 0.0)
        return total

    @property
    def _horizon(self) -> int:
        return len(self.parts["trend"]) - self.preadjusted.fit.span.length

    @cached_property
    def _seats(self) -> Split:
        return seats.split(self.preadjusted, self.spec, self._horizon)


def local_products(d: Array, fit: RegArima, lags: int) -> Array:
    """[j, t] = the mean of d[t + k] d[t - j + k] over a year of k on each side, tapered.

    It is a sum of outer products, so that no change gets a negative variance. No period looks past
    the sample or, if it is a forecast, past itself: the horizon changes no earlier band.
    """
    reach = fit.span.period
    shifts, time = np.arange(-reach, reach + 1)[:, None], np.arange(len(d))
    at = time + shifts
    usable = (at >= 0) & (at <= np.maximum(time, fit.span.length - 1))
    weights = (reach + 1 - np.abs(shifts)) * usable
    return banded_products(np.sqrt(weights / weights.sum(axis=0)) * d[at * usable], lags)
