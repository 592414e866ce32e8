"""The compiled Kalman filter and smoother for a series that is a sum of ARIMA components.

Each component is a block of the state, from one of `edges` to the next, and its value comes first:

    a[j] <- a[j + 1] - ar[j] a[first] + loading[j] shock.

Matrices have their columns padded to a multiple of eight.
"""

import numpy as np

from tramo.arima.kernels import dot
from tramo.arrays import Array, Integers
from tramo.jit import compact, inner
from tramo.lanes import add, eight, put, rounded_up, zeros


@inner
def _forward(ar: Array, edges: Integers, x: Array) -> None:
    """x <- T x, for each column."""
    for k in range(0, x.shape[1], 8):
        for block in range(len(edges) - 1):
            first, last = eight(x, edges[block], k), edges[block + 1] - 1
            for j in range(edges[block], last):
                put(eight(x, j + 1, k) - ar[np.uint64(j)] * first, x, j, k)
            put(-ar[last] * first, x, last, k)


@inner
def _backward(ar: Array, edges: Integers, gain: Array, inverse: float, x: Array) -> None:
    """x <- (1 - Z' gain' inverse) T' x, for each column."""
    for k in range(0, x.shape[1], 8):
        seen = zeros()
        for block in range(len(edges) - 1):
            first, own = edges[block], zeros()
            for j in range(edges[block + 1] - 1, first, -1):
                own -= ar[np.uint64(j)] * eight(x, j, k)
                seen += gain[np.uint64(j)] * eight(x, j - 1, k)
                put(eight(x, j - 1, k), x, j, k)
            own -= ar[first] * eight(x, first, k)
            seen += gain[first] * own
            put(own, x, first, k)
        for block in range(len(edges) - 1):
            add(-inverse * seen, x, edges[block], k)


@inner
def _transpose(x: Array) -> None:
    for i in range(len(x)):
        for j in range(i):
            x[i, j], x[j, i] = x[j, i], x[i, j]


@compact
def filtered(
    ar: Array, edges: Integers, loadings: Array, variances: Array, start: Array, n: int
) -> tuple[Array, Array, Array]:
    """Each component's row of the predicted covariance P; their sum; and 1 / F, 0 from n on."""
    size, count, length, width = len(ar), len(edges) - 1, variances.shape[1], start.shape[1]
    rows, gains = np.zeros((length, count, width)), np.zeros((length, width))
    p, inverse = start.copy(), np.zeros(length)
    for t in range(length):
        for shock in range(len(loadings)):
            for i in range(size if variances[shock, t] != 0.0 else 0):
                weight = variances[shock, t] * loadings[shock, i]
                for j in range(0, width if weight != 0.0 else 0, 8):
                    add(weight * eight(loadings, shock, j), p, i, j)
        variance = 0.0
        for block in range(count):
            for j in range(0, width, 8):
                put(eight(p, edges[block], j), rows, t, block, j)
                add(eight(p, edges[block], j), gains, t, j)
        for block in range(count):
            variance += gains[t, edges[block]]
        inverse[t] = 1.0 / variance if t < n else 0.0
        for i in range(size):
            # P z and z' P are kept apart, so that rounding in P's symmetry dies out.
            own = 0.0
            for block in range(count):
                own -= p[i, np.uint64(edges[block])]
            for j in range(0, width, 8):
                add(own * inverse[t] * eight(gains, t, j), p, i, j)
        _forward(ar, edges, p)
        _transpose(p)
        _forward(ar, edges, p)
    return rows, gains, inverse


@compact
def smoothed(
    ar: Array, edges: Integers, rows: Array, gains: Array, inverse: Array, series: Array
) -> tuple[Array, Array]:
    """[component, series, t] from a state that starts at 0, and the standardised innovations."""
    size, length, count, n = len(ar), len(rows), len(edges) - 1, series.shape[1]
    out, standardised = np.zeros((count, len(series), length)), np.zeros(series.shape)
    for first in range(0, len(series), 8):
        lanes, state = min(len(series) - first, 8), np.zeros((size, 8))
        parts, errors = np.zeros((count, length, 8)), np.zeros((length, 8))
        for k in range(lanes):
            for t in range(n):
                errors[t, k] = series[first + k, t]
        for t in range(length):
            error = eight(errors, t, 0)
            for block in range(count):
                put(eight(state, edges[block], 0), parts, block, t, 0)
                error -= eight(state, edges[block], 0)
            put(error, errors, t, 0)
            error = inverse[t] * error
            for j in range(size):
                add(gains[t, j] * error, state, j, 0)
            _forward(ar, edges, state)
        state = np.zeros((size, 8))
        for t in range(length - 1, -1, -1):
            _backward(ar, edges, gains[t], inverse[t], state)
            for block in range(count):
                add(inverse[t] * eight(errors, t, 0), state, edges[block], 0)
            for block in range(count):
                own = zeros()
                for j in range(size):
                    own += rows[np.uint64(t), block, j] * eight(state, j, 0)
                add(own, parts, block, t, 0)
        for k in range(lanes):
            for t in range(n):
                standardised[first + k, t] = errors[t, k] * np.sqrt(inverse[t])
            for block in range(count):
                for t in range(length):
                    out[block, first + k, t] = parts[block, t, k]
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
        _backward(ar, edges, gains[t], inverse[t], big_n)
        _transpose(big_n)
        _backward(ar, edges, gains[t], inverse[t], big_n)
        if lags:
            _backward(ar, edges, gains[t], inverse[t], carried)
        slot = t % (lags + 1)
        for block in range(len(chosen)):
            for other in range(len(chosen)):
                big_n[edges[block], edges[other]] += inverse[t]
        for i in range(size):
            carried[i, slot] = -dot(big_n[i], own[t])
        for block in range(len(chosen)):
            carried[edges[block], slot] += chosen[block]
        for lag in range(min(lags + 1, length - t)):
            slot = (t + lag) % (lags + 1)
            for j in range(size):
                out[lag, t + lag] += own[t, j] * carried[j, slot]
    return out
