"""The compiled Kalman filter and smoother for a series that is a sum of ARIMA components.

Each component is a block of the state, from one of `edges` to the next, and its value comes first:

    a[j] <- a[j + 1] - ar[j] a[first] + loading[j] shock.

Matrices have their columns padded to a multiple of eight.
"""

import math

import numpy as np

from seats.fractions import moving_average
from tramo.arima.kernels import autocovariances
from tramo.arrays import Array, Integers
from tramo.jit import compact, inner
from tramo.lanes import add, eight, put, rounded_up, total, zeros


@inner
def _backward(ar: Array, edges: Integers, gains: Array, t: int, inverse: float, x: Array) -> None:
    """x <- (1 - Z' gain' inverse) T' x, for each column."""
    for k in range(0, x.shape[1], 8):
        seen = zeros()
        for block in range(len(edges) - 1):
            first, own = edges[block], zeros()
            for j in range(edges[block + 1] - 1, first, -1):
                own -= ar[j] * eight(x, j, k)
                seen += gains[t, j] * eight(x, j - 1, k)
                put(eight(x, j - 1, k), x, j, k)
            own -= ar[first] * eight(x, first, k)
            seen += gains[t, first] * own
            put(own, x, first, k)
        for block in range(len(edges) - 1):
            add(-inverse * seen, x, edges[block], k)


@inner
def _transpose(x: Array) -> None:
    for i in range(len(x)):
        for j in range(i):
            x[i, j], x[j, i] = x[j, i], x[i, j]


@compact
def fill_block(
    stationary: Array, numerator: Array, first: int, size: int, loading: Array, start: Array
) -> None:
    """A component's loading, and the covariance P that the shocks before period 0 leave in it.

    With c = Cov(state, x), and a and theta the AR and MA coefficients, the transition gives

        P[i, j] = P[i + 1, j + 1] + theta[i + 1] theta[j + 1] - a[i] c[j + 1] - a[j] c[i + 1]
                  + a[i] a[j] c[0].
    """
    p, own = len(stationary) - 1, moving_average(numerator)
    a, theta, psi, c = np.zeros(size + 1), np.zeros(size + 1), np.zeros(size), np.zeros(size + 1)
    gamma = autocovariances(stationary, numerator, size)
    for j in range(size):
        a[j] = stationary[j + 1] if j < p else 0.0
        loading[first + j] = psi[j] = theta[j] = own[j] if j < len(own) else 0.0
        for lag in range(min(j, p)):
            psi[j] -= a[lag] * psi[j - 1 - lag]
    for j in range(size):
        for k in range(j, size):
            c[j] += theta[k] * psi[k - j] - a[k] * gamma[k - j + 1]
    for i in range(size - 1, -1, -1):
        for j in range(size):
            later = start[first + i + 1, first + j + 1] if max(i, j) + 1 < size else 0.0
            by_ar = a[i] * a[j] * c[0] - a[i] * c[j + 1] - a[j] * c[i + 1]
            start[first + i, first + j] = later + theta[i + 1] * theta[j + 1] + by_ar


@compact
def filtered(
    ar: Array, edges: Integers, loadings: Array, variances: Array, start: Array, n: int
) -> tuple[Array, Array, Array]:
    """Each component's row of the predicted covariance P; their sum; and 1 / F, 0 from n on."""
    size, count, length, width = len(ar), len(edges) - 1, variances.shape[1], start.shape[1]
    rows, gains = np.empty((length, count, width)), np.zeros((length, width + 8))
    p, inverse = np.zeros((size, width + 8)), np.zeros(length)
    moved, inside, own_ar = np.zeros((size + 1, width)), np.zeros(width), np.zeros((count, width))
    reach = np.zeros((len(loadings), 2), np.int64)
    for shock in range(len(loadings)):
        for i in range(size):
            if loadings[shock, i] != 0.0:
                reach[shock, 0], reach[shock, 1] = reach[shock, 0] if reach[shock, 1] else i, i + 1
    for block in range(count):
        for i in range(edges[block], edges[block + 1]):
            inside[i], own_ar[block, i] = i + 1 < edges[block + 1], ar[i]
            for j in range(0, width, 8):
                put(eight(start, i, j), p, i, j)
    for t in range(length):
        for shock in range(len(loadings)):
            for i in range(reach[shock, 0], reach[shock, 1] if variances[shock, t] != 0.0 else 0):
                weight = variances[shock, t] * loadings[shock, i]
                for j in range(0, width, 8):
                    add(weight * eight(loadings, shock, j), p, i, j)
        variance = 0.0
        for j in range(0, width, 8):
            gain = zeros()
            for block in range(count):
                put(eight(p, edges[block], j), rows, t, block, j)
                gain += eight(p, edges[block], j)
            put(gain, gains, t, j)
        for block in range(count):
            variance += gains[t, edges[block]]
        inverse[t] = 1.0 / variance if t < n else 0.0
        # Each row times T'. P z and z' P are kept apart, so that rounding in P's symmetry dies out.
        for j in range(0, width, 8):
            gain = eight(inside, j) * eight(gains, t, j + 1)
            for block in range(count):
                gain -= gains[t, edges[block]] * eight(own_ar, block, j)
            gain = inverse[t] * gain
            for i in range(size):
                row, seen = eight(inside, j) * eight(p, i, j + 1), 0.0
                for block in range(count):
                    row -= p[i, edges[block]] * eight(own_ar, block, j)
                    seen += p[i, edges[block]]
                put(row - seen * gain, moved, i, j)
        for block in range(count):
            first, last = edges[block], edges[block + 1] - 1
            for j in range(0, width, 8):
                head = eight(moved, first, j)
                for i in range(first, last):
                    put(eight(moved, i + 1, j) - ar[i] * head, p, i, j)
                put(-ar[last] * head, p, last, j)
    return rows, gains, inverse


@compact
def smoothed(
    ar: Array, edges: Integers, rows: Array, gains: Array, inverse: Array, series: Array
) -> tuple[Array, Array]:
    """[component, series, t] from a state that starts at 0, and the standardised innovations."""
    size, length, count, n = len(ar), len(rows), len(edges) - 1, series.shape[1]
    out, standardised = np.empty((count, len(series), length)), np.empty(series.shape)
    parts, errors = np.empty((length, count, 8)), np.zeros((length, 8))
    for first in range(0, len(series), 8):
        lanes, state = min(len(series) - first, 8), np.zeros((size, 8))
        for k in range(lanes):
            for t in range(n):
                errors[t, k] = series[first + k, t]
        for t in range(length):
            error = eight(errors, t, 0)
            for block in range(count):
                put(eight(state, edges[block], 0), parts, t, block, 0)
                error -= eight(state, edges[block], 0)
            put(error, errors, t, 0)
            error = inverse[t] * error
            for block in range(count):
                last = edges[block + 1] - 1
                head = eight(parts, t, block, 0) + gains[t, edges[block]] * error
                for j in range(edges[block], last):
                    put(
                        eight(state, j + 1, 0) + gains[t, j + 1] * error - ar[j] * head, state, j, 0
                    )
                put(-ar[last] * head, state, last, 0)
        state = np.zeros((size, 8))
        for t in range(length - 1, -1, -1):
            _backward(ar, edges, gains, t, inverse[t], state)
            for block in range(count):
                add(inverse[t] * eight(errors, t, 0), state, edges[block], 0)
            for block in range(count):
                own = eight(parts, t, block, 0)
                for j in range(size):
                    own += rows[t, block, j] * eight(state, j, 0)
                put(own, parts, t, block, 0)
            put(math.sqrt(inverse[t]) * eight(errors, t, 0), errors, t, 0)
        for k in range(lanes):
            for t in range(n):
                standardised[first + k, t] = errors[t, k]
            for block in range(count):
                for t in range(length):
                    out[block, first + k, t] = parts[t, block, k]
    return out, standardised


@compact
def error_covariances(
    ar: Array, edges: Integers, gains: Array, inverse: Array, own: Array, chosen: Array, lags: int
) -> Array:
    """Cov(e[t], e[u]) = z' P[t] L[t]' ... L[u - 1]' (1 - N[u - 1] P[u]) z, where `own` is P z."""
    size, (length, width) = len(ar), own.shape
    out, big_n = np.zeros((lags + 1, length)), np.zeros((size, width))
    # Column u % (lags + 1) carries the product from period u back.
    carried = np.zeros((size, rounded_up(lags + 1)))
    for t in range(length - 1, -1, -1):
        _backward(ar, edges, gains, t, inverse[t], big_n)
        _transpose(big_n)
        _backward(ar, edges, gains, t, inverse[t], big_n)
        if lags:
            _backward(ar, edges, gains, t, inverse[t], carried)
        slot = t % (lags + 1)
        for block in range(len(chosen)):
            for other in range(len(chosen)):
                big_n[edges[block], edges[other]] += inverse[t]
        for i in range(size):
            sums = zeros()
            for j in range(0, width, 8):
                sums += eight(big_n, i, j) * eight(own, t, j)
            carried[i, slot] = -total(sums)
        for block in range(len(chosen)):
            carried[edges[block], slot] += chosen[block]
        for lag in range(min(lags + 1, length - t)):
            slot = (t + lag) % (lags + 1)
            for j in range(size):
                out[lag, t + lag] += own[t, j] * carried[j, slot]
    return out
