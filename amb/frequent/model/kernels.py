"""Recursions that reuse the gains of `structural.kalman`, whose notation and transition they share.

With the gains known, a column of data costs O(m) a period and not O(m^2).
"""

import numpy as np

from tramo.arrays import Array, Integers
from tramo.jit import kernel


@kernel
def whitened(data: Array, loadings: Array, damping: Array, gains: Array, weights: Array) -> Array:
    """The standardised innovations of each column. `data` is finite, in gaps too."""
    n, k = data.shape
    state, errors = np.zeros((len(damping), k)), np.empty((n, k))
    v, predicted = np.empty(k), np.zeros(k)
    for t in range(n):
        weight, ahead = weights[t], min(t + 1, n - 1)
        for j in range(k):
            v[j] = data[t, j] - predicted[j]
            errors[t, j], predicted[j] = v[j] * weight, 0.0
        for i in range(len(damping)):  # one pass over the states updates them and predicts
            gain, decay, z = gains[t, i], damping[i], loadings[ahead, i]
            for j in range(k):
                value = (state[i, j] + gain * v[j]) * decay
                state[i, j] = value
                predicted[j] += z * value
        z = loadings[ahead, 0]
        for j in range(k):
            state[0, j] += state[1, j]
            predicted[j] += z * state[1, j]
    return errors


@kernel
def solved(errors: Array, loadings: Array, damping: Array, gains: Array, weights: Array) -> Array:
    """u = S^-1 data, from the innovations of one column."""
    r, u = np.zeros(len(damping)), np.empty(len(errors))
    for t in range(len(errors) - 1, -1, -1):
        r[1] += r[0]
        value = errors[t] * weights[t]
        for i in range(len(damping)):
            r[i] *= damping[i]
            value -= gains[t, i] * r[i]
        for i in range(len(damping)):
            r[i] += loadings[t, i] * value
        u[t] = value
    return u


@kernel
def paths(u: Array, loadings: Array, damping: Array, shocks: Array, initial: Array) -> Array:
    """What the shocks of each state add to the smoothed series (Durbin and Koopman 2001, 4.6.2).

    The slope's column holds what it has added to the level.
    """
    n, m = loadings.shape
    out, r = np.empty((n, m)), np.zeros(m)
    for t in range(n - 1, -1, -1):
        r[1] += r[0]
        for i in range(m):
            r[i] = damping[i] * r[i] + loadings[t, i] * u[t]
            out[t, i] = r[i]
    state, climbed = np.zeros(m), 0.0
    for t in range(n):
        climbed += damping[1] * state[1]
        for i in range(m):
            state[i] = damping[i] * state[i] + (shocks[i] if t else initial[i]) * out[t, i]
            out[t, i] = loadings[t, i] * state[i]
        out[t, 1] = climbed
    return out


@kernel
def smoothed(
    errors: Array,
    loadings: Array,
    damping: Array,
    gains: Array,
    weights: Array,
    signal: Array,
    reach: Array,
) -> Array:
    """W[t] alpha[t] given each column of data, from its innovations: W a + (P W')' r.

    `signal` holds W and `reach` holds P W', a row for each period.
    """
    n, k = errors.shape
    m = len(damping)
    state, out, v = np.zeros((m, k)), np.zeros((n, k)), np.empty(k)
    for t in range(n):
        deviation = 1 / weights[t] if weights[t] else 0.0
        for i in range(m):
            w, gain, decay = signal[t, i], gains[t, i] * deviation, damping[i]
            for j in range(k):
                out[t, j] += w * state[i, j]
                state[i, j] = (state[i, j] + gain * errors[t, j]) * decay
        for j in range(k):
            state[0, j] += state[1, j]
    r = np.zeros((m, k))
    for t in range(n - 1, -1, -1):
        for j in range(k):
            r[1, j] += r[0, j]
            v[j] = errors[t, j] * weights[t]
        for i in range(m):
            gain, decay = gains[t, i], damping[i]
            for j in range(k):
                r[i, j] *= decay
                v[j] -= gain * r[i, j]
        for i in range(m):
            z, p = loadings[t, i], reach[t, i]
            for j in range(k):
                r[i, j] += z * v[j]
                out[t, j] += p * r[i, j]
    return out


@kernel
def lagged_covariances(
    reach: Array, rest: Array, loadings: Array, damping: Array, gains: Array, lags: Integers
) -> Array:
    """[j, t] = Cov(W alpha[t - lags[j]], W alpha[t] | data), for lags in rising order.

    That is rest[t]' L[t - 1] ... L[s] reach[s], with rest = (I - N P) W' and L = T (I - K Z)
    (Durbin and Koopman 2001, 4.7).
    """
    n, m = reach.shape
    out, carried = np.zeros((len(lags), n)), np.empty(m)
    for s in range(n):
        for i in range(m):
            carried[i] = reach[s, i]
        j = 0
        for t in range(s, min(n, s + lags[-1] + 1)):
            if t - s == lags[j]:
                for i in range(m):
                    out[j, t] += carried[i] * rest[t, i]
                j += 1
            seen = 0.0
            for i in range(m):
                seen += loadings[t, i] * carried[i]
            for i in range(m):
                carried[i] = (carried[i] - gains[t, i] * seen) * damping[i]
            carried[0] += carried[1]
    return out
