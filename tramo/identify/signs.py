"""Signs of disturbances in a fit, from running sums of its smoothed shocks.

Each sign comes with a rough gain in twice the log likelihood, so that only those which may pay
their price are fitted. Outliers count too, since they may have eaten the evidence.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tramo.arrays import Array, Integers
from tramo.disturbances.kinds import Disturbance, NoisySeasons, SeasonalBreak, VolatilityChange
from tramo.fit import Fit
from tramo.identify.scan import duals_of
from tramo.jit import compact
from tramo.regressors.outliers import Outlier

# One squared t-value counts for no more than this, so that one value never makes a sign.
MOST_SQUARE = 12.0
# The years of residuals on either side of a change of volatility.
LEAST_YEARS = 2
PRICE_A_SEASON = 3.0  # that is noisy, in twice the log likelihood


class Sign(NamedTuple):
    disturbance: Disturbance
    size: float  # its parameter, roughly
    gain: float


def signs(fit: Fit, outliers: list[Outlier]) -> Iterator[Sign]:
    """The best candidate of each kind but turbulence."""
    span, duals = fit.sample.span, duals_of(fit, regressors=False)
    eaten, squares = np.zeros(span.length), np.zeros(span.length)
    for outlier in outliers:
        at, t = outlier.first - span.start, fit.t_values[outlier.name]
        squares[at] = min(t * t, MOST_SQUARE)
        eaten[at] = math.copysign(math.sqrt(squares[at]), t) * (outlier.kind != "LS")
    scores = duals[0] / math.sqrt(fit.variance)
    noise, jumps = _standardised(scores, duals[1], eaten, span.period)
    lost = span.length - len(fit.regression.residuals)
    squares = squares[lost:] + np.minimum(fit.regression.residuals**2 / fit.variance, MOST_SQUARE)
    gain, at, ratio = _variance_change(squares, max(LEAST_YEARS * span.period, 12))
    first = span.start + lost + at
    yield Sign(VolatilityChange(span.label(first), first), math.sqrt(ratio), gain)
    if fit.model.seasonal_d:
        gain, at, ratio = _loudest_year(jumps, span.period)
        first = span.start + at
        yield Sign(SeasonalBreak(span.label(first), first), math.sqrt(ratio), gain)
    yield _noisy_seasons(noise, span.seasons, span.period)


def _noisy_seasons(squares: Array, seasons: Integers, period: int) -> Sign:
    """Up to a third of the year, by the likelihood ratio of two variances."""
    sums, counts = np.bincount(seasons, squares).tolist(), np.bincount(seasons).tolist()
    order = sorted(range(period), key=lambda season: -sums[season] / counts[season])
    total, n, own, count = sum(sums), len(squares), 0.0, 0
    best, most = Sign(NoisySeasons(()), 1.0, 0.0), -math.inf
    for k, season in enumerate(order[: max(period // 3, 1)], 1):
        own, count = own + sums[season], count + counts[season]
        loud, quiet = own / count + 1e-12, (total - own) / (n - count) + 1e-12
        gain = (
            n * math.log(total / n + 1e-12) - count * math.log(loud) - (n - count) * math.log(quiet)
        )
        if gain - PRICE_A_SEASON * k > most:
            most = gain - PRICE_A_SEASON * k
            size = math.sqrt(0.6 * max(loud / quiet - 1, 0.1))
            best = Sign(NoisySeasons(tuple(sorted(order[:k]))), size, gain)
    return best


@compact
def _standardised(scores: Array, last: Array, eaten: Array, period: int) -> tuple[Array, Array]:
    """The squared t-values of one period's noise, and of a jump in its season from it on.

    `scores` is P u and `last` the prediction error filter, as in `scan`.
    """
    n = len(scores)
    noise, jumps, sums = np.zeros(n), np.zeros(n), np.zeros((3, n))
    square = by_jump = 0.0
    for j in range(n):
        t = n - 1 - j
        by_u, by_v = last[t], last[j - 1] if j else 0.0
        square += by_u * by_u - by_v * by_v
        own = scores[t] + eaten[t] * math.sqrt(max(square, 0.0))
        if square > 1e-9:
            noise[t] = min(own * own / square, MOST_SQUARE)
        sums[0, j], sums[1, j], sums[2, j] = scores[t], by_u, by_v
        for row in range(3 if j >= period else 0):
            sums[row, j] += sums[row, j - period]
        by_jump += sums[1, j] ** 2 - sums[2, j] ** 2
        if by_jump > 1e-6:
            again = eaten[t + period] if j >= period and eaten[t] != 0.0 else 0.0
            jumps[t] = (sums[0, j] / math.sqrt(by_jump) + eaten[t] + again) ** 2
    return noise, jumps


def _variance_change(squares: Array, least: int) -> tuple[float, int, float]:
    """The likelihood ratio of the best change in their mean, its place, and after over before."""
    n, sums = len(squares), squares.cumsum()
    if n < 2 * least:
        return 0.0, 0, 1.0
    t, before = np.arange(least, n - least + 1), sums[least - 1 : n - least]
    early, late = before / t + 1e-12, (sums[-1] - before) / (n - t) + 1e-12
    misfit = t * np.log(early) + (n - t) * np.log(late)
    at = int(misfit.argmin())
    gain = n * math.log(sums[-1] / n + 1e-12) - float(misfit[at])
    return gain, least + at, float(late[at] / early[at])


def _loudest_year(jumps: Array, period: int) -> tuple[float, int, float]:
    """As `_variance_change`, for the year with the largest jumps.

    The old pattern must have been seen twice, and the new one must have begun to repeat itself.
    """
    if len(jumps) <= 3 * period:
        return 0.0, 0, 1.0
    totals = np.convolve(jumps[2 * period : -1], np.ones(period), "valid")
    at = int(totals.argmax())
    mean = max(float(totals[at]) / period, 1.0)
    return period * (mean - 1.0 - math.log(mean)), 2 * period + at, max(mean - 1.0, 0.1)
