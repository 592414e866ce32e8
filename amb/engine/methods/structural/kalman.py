"""The compiled recursions of the structural model (Durbin and Koopman 2001, chapters 4 and 5).

    y[t] = Z[t] alpha[t] + u[t],    alpha[t + 1] = T alpha[t] + eta[t]

T is diagonal, except that state 1 (the slope) is added to state 0 (the level), so a step costs
O(m^2) and not O(m^3). Several columns of data pass through together. Their state vectors stand to
the right of the covariance matrix, since one rank-one update then serves both.
"""

import math

import numpy as np

from tramo.arrays import Array
from tramo.jit import kernel

_LANES = 8  # rows are padded with zeros to a multiple of this, so that their loops vectorise whole


@kernel
def forward(
    data: Array,
    loadings: Array,
    damping: Array,
    shocks: Array,
    initial: Array,
    noise: Array,
    history: Array,
    jolts: Array | None = None,
) -> tuple[Array, Array, Array]:
    """The Kalman filter: v / sqrt(F) for each column, the gains P Z' / F, and 1 / sqrt(F).

    `shocks`, `initial` and `noise` are the variances of eta, alpha[0] and u[t]. A period whose
    first column is NaN is skipped, and its results are zero. `history`, unless it is empty,
    receives [P | a] as predicted for each period. `jolts` adds to the variance of the level's
    shock from each period to the next.
    """
    n, columns = data.shape
    m = len(damping)
    width = (m + columns + _LANES - 1) // _LANES * _LANES
    errors, gains, weights = np.zeros((n, columns)), np.zeros((n, m)), np.zeros(n)
    state, g, decay = np.zeros((m, width)), np.zeros(width), np.ones(width)
    for i in range(m):
        state[i, i] = initial[i]
        decay[i] = damping[i]
    for t in range(n):
        if len(history):
            for i in range(m):
                for j in range(m + columns):
                    history[t, i, j] = state[i, j]
        for j in range(width):
            g[j] = 0.0
        if not math.isnan(data[t, 0]):
            for i in range(m):
                z = loadings[t, i]
                for j in range(width):
                    g[j] += z * state[i, j]
            variance = noise[t]
            for i in range(m):
                variance += g[i] * loadings[t, i]
            weight = 1.0 / math.sqrt(variance) if variance > 0 else math.nan
            weights[t] = weight
            for i in range(m):
                g[i] *= weight
                gains[t, i] = g[i] * weight
            for j in range(columns):
                errors[t, j] = (data[t, j] - g[m + j]) * weight
                g[m + j] = -errors[t, j]
        for i in range(m):
            g_i, decay_i = g[i], decay[i]
            for j in range(width):
                state[i, j] = (state[i, j] - g_i * g[j]) * (decay_i * decay[j])
        for j in range(width):
            state[0, j] += state[1, j]
        for i in range(m):
            state[i, 0] += state[i, 1]
            state[i, i] += shocks[i]
        if jolts is not None:
            state[0, 0] += jolts[t]
    return errors, gains, weights


@kernel
def backward(
    errors: Array, gains: Array, weights: Array, loadings: Array, damping: Array, history: Array
) -> tuple[Array, Array, Array, Array]:
    """The smoothing recursions for r and N, on what `forward` returns.

    With S the covariance matrix of the observations, the results for each period are
    u = S^-1 data; the diagonal D of S^-1; and the link Z D - N K, from which the rest follows.
    The last result holds sum(r^2) - N for each state, which is twice the score of a variance: in
    row 0 of its first value's, and in row 1 of its shock's.
    `history`, unless it is empty, receives [N | r] for each period, that period included.
    """
    n, columns = errors.shape
    m = len(damping)
    width = (m + columns + _LANES - 1) // _LANES * _LANES
    u, diagonal = np.zeros((n, columns)), np.zeros(n)
    links, scores = np.zeros((n, m)), np.zeros((2, m))
    squares = np.zeros((m, width))
    state, w, z, decay = np.zeros((m, width)), np.zeros(width), np.zeros(width), np.ones(width)
    for i in range(m):
        decay[i] = damping[i]
    for t in range(n - 1, -1, -1):
        for j in range(width):
            state[1, j] += state[0, j]
            w[j] = 0.0
        for i in range(m):
            state[i, 1] += state[i, 0]
        for i in range(m):
            gain, decay_i = gains[t, i], decay[i]
            for j in range(width):
                value = state[i, j] * (decay_i * decay[j])
                state[i, j] = value
                w[j] -= gain * value
        d = weights[t] * weights[t]
        for i in range(m):
            d -= w[i] * gains[t, i]
        diagonal[t] = d
        for i in range(m):
            z[i] = loadings[t, i]
            links[t, i] = w[i] + d * z[i]
            w[i] += 0.5 * d * z[i]
        for j in range(columns):
            w[m + j] += errors[t, j] * weights[t]
            u[t, j] = w[m + j]
        later = 1.0 if t else 0.0
        for i in range(m):
            z_i, w_i = z[i], w[i]
            for j in range(width):
                value = state[i, j] + z_i * w[j] + w_i * z[j]
                state[i, j] = value
                squares[i, j] += later * value * value
            scores[min(t, 1), i] -= state[i, i]
        if len(history):
            for i in range(m):
                for j in range(m + columns):
                    history[t, i, j] = state[i, j]
    for i in range(m):
        for j in range(m, width):
            scores[0, i] += state[i, j] * state[i, j]
            scores[1, i] += squares[i, j]
    return u, diagonal, links, scores


@kernel
def lagged_sum(
    u: Array, links: Array, gains: Array, loadings: Array, damping: Array, root: complex
) -> complex:
    """The sum over s < t of G[s, t] (t - s) root^(t - s), where G = u u' - S^-1.

    This gives the score of a cycle's damping and frequency in O(m) a period, since
    S^-1[s, t] = -K[s]' L[s + 1]' ... L[t - 1]' link[t], with L = T - K Z.
    """
    n, columns = u.shape
    m = len(damping)
    # Row 0 sums the later periods with the weights root^k, and row 1 with k root^k.
    later, later_u = np.zeros((2, m), np.complex128), np.zeros((2, columns), np.complex128)
    total = 0j
    for t in range(n - 1, -1, -1):
        later[0, 1] += later[0, 0]
        later[1, 1] += later[1, 0]
        plain, weighted = 0j, 0j
        for i in range(m):
            later[0, i] *= damping[i]
            later[1, i] *= damping[i]
            plain += gains[t, i] * later[0, i]
            weighted += gains[t, i] * later[1, i]
        total += weighted
        for i in range(m):
            later[0, i] = root * (later[0, i] - loadings[t, i] * plain + links[t, i])
            later[1, i] = root * (later[1, i] - loadings[t, i] * weighted) + later[0, i]
        for j in range(columns):
            total += u[t, j] * later_u[1, j]
            later_u[0, j] = root * (later_u[0, j] + u[t, j])
            later_u[1, j] = root * later_u[1, j] + later_u[0, j]
    return total


@kernel
def recursive_residuals(rows: Array) -> tuple[Array, Array]:
    """The last column's standardised errors of prediction from the other columns and earlier rows.

    Each row is rotated into a triangular factor. The second result is the product of the cosines,
    which is one over the error's standard deviation; it is zero for a row that brings in a new
    column, and so cannot be predicted.
    """
    n, width = rows.shape
    factor, row = np.zeros((width, width)), np.zeros(width)
    residuals, cosines = np.zeros(n), np.ones(n)
    for t in range(n):
        for j in range(width):
            row[j] = rows[t, j]
        for i in range(width - 1):
            if row[i] != 0.0:
                length = math.hypot(factor[i, i], row[i])
                cosine, sine = factor[i, i] / length, row[i] / length
                cosines[t] *= cosine
                for j in range(i, width):
                    above = factor[i, j]
                    factor[i, j] = cosine * above + sine * row[j]
                    row[j] = cosine * row[j] - sine * above
        residuals[t] = row[width - 1]
    return residuals, cosines
