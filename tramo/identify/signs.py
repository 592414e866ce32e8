"""Signs of disturbances in a fit, from running sums of its smoothed shocks.

Each sign comes with a rough gain in twice the log likelihood, so that only those which may pay
their price are fitted. Outliers count too, since they may have eaten the evidence.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tramo.arrays import Array
from tramo.disturbances.kinds import Disturbance, NoisySeasons, SeasonalBreak, VolatilityChange
from tramo.fit import Fit
from tramo.identify.scan import duals_of
from tramo.jit import compact, inner
from tramo.regressors.outliers import Outlier
from tramo.span import Span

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
    span, period = fit.sample.span, fit.model.period
    eaten = [(o.first - span.start, fit.t_values[o.name], o.kind != "LS") for o in outliers]
    by_season, gain, at, ratio, loud_gain, loud_at, loud_ratio = _evidence(
        duals_of(fit),
        fit.regression.residuals,
        fit.variance,
        np.array(eaten or [(0, 0.0, False)]),
        period,
    )
    first = span.stop - len(fit.regression.residuals) + at
    yield Sign(VolatilityChange(span.label(first), first), math.sqrt(ratio), gain)
    if fit.model.seasonal_d:
        first = span.start + loud_at
        yield Sign(SeasonalBreak(span.label(first), first), math.sqrt(loud_ratio), loud_gain)
    yield _noisy_seasons(by_season.tolist(), span)


def _noisy_seasons(by_position: list[float], span: Span) -> Sign:
    """Up to a third of the year, by the likelihood ratio of two variances."""
    period, n = span.period, span.length
    positions = [(season - span.start) % period for season in range(period)]
    sums = [by_position[at] for at in positions]
    counts = [(n - 1 - at) // period + 1 for at in positions]
    order = sorted(range(period), key=lambda season: -sums[season] / counts[season])
    total, own, count = sum(sums), 0.0, 0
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
def _evidence(
    duals: Array, residuals: Array, variance: float, outliers: Array, period: int
) -> tuple[Array, float, int, float, float, int, float]:
    """The sums of squared noise for each place in the first year, and the results of
    `_variance_change` and `_loudest_year`.

    `outliers` has a row for each: its position, its t-value, and whether it passes.
    """
    n, lost, squares = len(duals), len(duals) - len(residuals), np.zeros(len(residuals))
    eaten, by_season = np.zeros(n), np.zeros(period)
    for row in range(len(outliers)):
        at, t_value = int(outliers[row, 0]), outliers[row, 1]
        own = min(t_value * t_value, MOST_SQUARE)
        eaten[at] = math.copysign(math.sqrt(own), t_value) * outliers[row, 2]
        if at >= lost:
            squares[at - lost] = own
    for t in range(len(residuals)):
        squares[t] += min(residuals[t] * residuals[t] / variance, MOST_SQUARE)
    jumps = _standardised(duals, math.sqrt(variance), eaten, by_season)
    gain, at, ratio = _variance_change(squares, max(LEAST_YEARS * period, 12))
    loud_gain, loud_at, loud_ratio = _loudest_year(jumps, period)
    return by_season, gain, at, ratio, loud_gain, loud_at, loud_ratio


@inner
def _standardised(duals: Array, deviation: float, eaten: Array, by_season: Array) -> Array:
    """The squared t-values of a jump in each period's season from it on. Those of each period's
    noise are added to `by_season`."""
    n, period = len(duals), len(by_season)
    jumps, sums = np.zeros(n), np.zeros((n + period, 3))
    square = by_jump = 0.0
    for t in range(n - 1, -1, -1):
        square += duals[t, 1] * duals[t, 1] - duals[t, 2] * duals[t, 2]
        if square > 1e-9:
            own = duals[t, 0] / deviation + eaten[t] * math.sqrt(square)
            by_season[t % period] += min(own * own / square, MOST_SQUARE)
        for j in range(3):
            sums[t, j] = duals[t, j] + sums[t + period, j]
        by_jump += sums[t, 1] * sums[t, 1] - sums[t, 2] * sums[t, 2]
        if by_jump > 1e-6:
            again = eaten[t + period] if t + period < n and eaten[t] != 0.0 else 0.0
            own = sums[t, 0] / deviation / math.sqrt(by_jump) + eaten[t] + again
            jumps[t] = own * own
    return jumps


@inner
def _variance_change(squares: Array, least: int) -> tuple[float, int, float]:
    """The likelihood ratio of the best change in their mean, its place, and after over before."""
    n, whole, before = len(squares), 0.0, 0.0
    for t in range(n):
        whole += squares[t]
    gain, at, ratio, level = 0.0, 0, 1.0, n * math.log(whole / n + 1e-12)
    for t in range(n - least + 1):
        if t >= least:
            early, late = before / t + 1e-12, (whole - before) / (n - t) + 1e-12
            own = level - t * math.log(early) - (n - t) * math.log(late)
            if own > gain:
                gain, at, ratio = own, t, late / early
        before += squares[t]
    return gain, at, ratio


@inner
def _loudest_year(jumps: Array, period: int) -> tuple[float, int, float]:
    """As `_variance_change`, for the year with the largest jumps.

    The old pattern must have been seen twice, and the new one must have begun to repeat itself.
    """
    mean, at = 1.0, 0
    for first in range(2 * period, len(jumps) - period):
        own = 0.0
        for t in range(first, first + period):
            own += jumps[t]
        if own / period > mean:
            mean, at = own / period, first
    return period * (mean - 1.0 - math.log(mean)), at, max(mean - 1.0, 0.1)
