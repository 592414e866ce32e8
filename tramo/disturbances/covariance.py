"""The covariance of a disturbed series, factored in linear time."""

import math
from functools import cache

import numpy as np

from tramo.arima.kernels import empty_band, lag_products
from tramo.arima.likelihood import Whitener
from tramo.arima.model import Sarima
from tramo.arima.polynomials import differences
from tramo.arrays import Array, Integers
from tramo.disturbances.kinds import LEVEL, NOISE, PATTERN, SCALE, Disturbances, pattern_jump
from tramo.jit import compact, inner
from tramo.lanes import add, eight, leading, put, zeros
from tramo.span import Span


@cache
def signatures(d: int, seasonal_d: int, period: int) -> Array:
    """What one shock of each kind leaves in the differenced series.

    A model without the differences that end a shock's effect cannot have that kind: its row is 0.
    """
    delta = differences(d, seasonal_d, period)
    rows = np.zeros((SCALE, len(delta)))
    rows[NOISE] = delta
    if d or seasonal_d:
        rows[LEVEL] = np.cumsum(delta)
    if seasonal_d:
        rest = np.convolve(differences(d + 1, seasonal_d - 1, period), pattern_jump(period))
        # Most entries are 0 but for rounding, and the kernels skip those that are.
        rows[PATTERN, : len(rest)] = np.round(rest * period) / period
    return rows


def profile_of(found: Disturbances, span: Span) -> Array:
    """The variances over `span`, in the rows `NOISE`, `LEVEL`, `PATTERN` and `SCALE`."""
    return variances(found.table(span), np.array(found.values), span.length, span.period)


def disturbed(calm: Whitener, model: Sarima, profile: Array) -> Whitener:
    """The whitener of `model` under these variances, given that of `model` alone."""
    shapes, (phi, band, scale, _) = signatures(model.d, model.seasonal_d, model.period), calm
    return Whitener(phi, *_refactored(phi, model.theta, band, scale, shapes, profile))


@compact
def variances(table: Integers, values: Array, length: int, period: int) -> Array:
    """As `profile_of`, from the disturbances' table and their parameters."""
    profile, at, scaled = np.zeros((4, length)), 0, 0
    for t in range(length):
        profile[SCALE, t] = 1.0
    for row in range(len(table)):
        kind, first, stop = table[row, 0], table[row, 1], table[row, 2]
        variance = values[at] * values[at]
        for season in range(period if kind == NOISE else 0):
            for t in range(season, length if first >> season & 1 else 0, period):
                profile[NOISE, t] += variance
                profile[PATTERN, t] += variance * values[at + 1] * values[at + 1]
        for t in range(max(first, 0), min(stop, length)):
            if kind == LEVEL:
                own = variance * math.exp(max(-2.0 * values[at + 2] * (t - first) / period, -60.0))
                profile[LEVEL, t] += own
                profile[NOISE, t] += own * values[at + 1] * values[at + 1]
            elif kind == PATTERN:
                profile[PATTERN, t] += variance
            else:
                profile[SCALE, t], scaled = profile[SCALE, t] / variance, max(scaled, t + 1)
        at += 3 if kind == LEVEL else 2 if kind == NOISE else 1
    for kind in range(SCALE):
        for t in range(scaled):
            profile[kind, t] *= profile[SCALE, t]
    return profile


@inner
def _extra_covariance(phi: Array, shapes: Array, profile: Array, band: Array, start: int) -> int:
    """Sets the columns from `start` on to the sum of v (Phi g)(Phi g)' over all extra shocks.

    v is a shock's variance and g its signature, so the sum is banded (Ansley, 1979). Returns the
    first of those columns that a shock has reached or passed.
    """
    order, r = shapes.shape[1] - 1, band.shape[1] - 8
    m = first = len(band) - r
    shape, places, count = np.zeros(r + 8), np.zeros(r + 1, np.int64), 0
    for t in range(start, m):
        for j in range(0, r + 1, 8):
            put(zeros(), band, r + t, j)
    for kind in range(len(shapes)):
        cut = -1  # how much of the signature in `shape` lay before the differenced series
        for t in range(m + order):
            if not profile[kind, t] > 0.0:
                continue
            own, skip = max(t - order, 0), max(order - t, 0)
            first = min(first, own)
            if skip != cut:
                cut, count = skip, 0
                for i in range(r + 1):
                    shape[i] = 0.0
                    for lag in range(max(i + skip - order, 0), min(i + 1, len(phi))):
                        shape[i] += shapes[kind, i + skip - lag] * phi[lag]
                    places[count], count = i, count + (shape[i] != 0.0)
            for place in range(count):
                i = places[place]
                for j in range(0, r + 1 - i if start <= own + i < m else 0, 8):
                    add(profile[kind, t] * shape[i] * eight(shape, i + j), band, r + own + i, j)
    return max(first, start)


@inner
def refactor(
    phi: Array, theta: Array, calm: Array, calm_scale: Array, shapes: Array, profile: Array,
    band: Array, pivots: Array, start: int, series: Array,
) -> tuple[Array, float]:  # fmt: skip
    """As `kernels.recursions`, for C (F S) C' plus the covariance of the extra shocks.

    C F C' is the calm factor and S the scale. `band` and its `pivots` are right before `start`
    already. A column is the calm one until a shock reaches it, and Cholesky's from there on.
    """
    m, order, r = len(calm_scale), shapes.shape[1] - 1, band.shape[1] - 8
    narrow, gamma = calm.shape[1] - 8, lag_products(theta, r + 8)
    first = _extra_covariance(phi, shapes, profile, band, start)
    scale, logdet, product, steady = np.zeros(m), 0.0, 1.0, len(phi) - 1
    for t in range(m):
        own = profile[SCALE, t + order]
        if t and own != profile[SCALE, t + order - 1]:
            steady = max(steady, t + narrow)
        if t >= first:
            # Where S is steady, and past the first p columns, C F C' is that of a moving average.
            for i in range(min(narrow, t) + 1 if t < steady else 0):
                weight = profile[SCALE, t - i + order] * calm[narrow + t - i, i]
                weight /= calm_scale[t - i] * calm_scale[t - i]
                for j in range(0, narrow + 1 - i, 8):
                    add(weight * eight(calm, narrow + t - i, i + j), band, r + t, j)
            _eliminate(band, pivots, r + t, 0.0 if t < steady else own, gamma)
        elif t >= start:
            pivots[r + t] = own / (calm_scale[t] * calm_scale[t])
            for j in range(0, narrow + 1, 8):
                put(eight(calm, narrow + t, j), band, r + t, j)
        for j in range(0, r if len(series) else 0, 8):
            add(-series[t] * eight(band, r + t, j + 1), series, t + 1 + j)
        scale[t], product = math.sqrt(1.0 / pivots[r + t]), product * pivots[r + t]
        if not 1e-100 < product < 1e100:
            logdet, product = logdet + math.log(product), 1.0
    return scale, logdet + math.log(product)


@inner
def _eliminate(band: Array, pivots: Array, t: int, multiple: float, gamma: Array) -> None:
    """Turns the covariances in row t, plus a multiple of `gamma`, into a column of the factor."""
    r, inverse = band.shape[1] - 8, 0.0
    for j in range(0, r + 1, 8):
        column = eight(band, t, j) + multiple * eight(gamma, j)
        for i in range(r - j, 0, -1):
            column -= pivots[t - i] * band[t - i, i] * eight(band, t - i, i + j)
        if j == 0:
            pivots[t] = leading(column)
            inverse = 1.0 / pivots[t]
        put(inverse * column, band, t, j)


@inner
def disturbed_band(phi: Array, calm: Array, shapes: Array, m: int) -> Array:
    """An empty one, wide enough for the calm band and for the signatures."""
    return empty_band(m, max(calm.shape[1] - 8, shapes.shape[1] + len(phi) - 2))


@compact
def _refactored(
    phi: Array, theta: Array, calm: Array, calm_scale: Array, shapes: Array, profile: Array
) -> tuple[Array, Array, float]:
    band = disturbed_band(phi, calm, shapes, len(calm_scale))
    pivots = np.zeros(len(band))
    scale, logdet = refactor(
        phi, theta, calm, calm_scale, shapes, profile, band, pivots, 0, pivots[:0]
    )
    return band, scale, logdet
