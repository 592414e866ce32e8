"""The compiled likelihood of a regression with ARMA errors.

Series are rows of equal length m, already differenced. Where several come together the regressors
are first, led by one impulse for each gap, and the series itself is last. With Omega the ARMA
covariance matrix, Phi the matrix that applies the AR polynomial and SSQ the generalised residual
sum of squares,

    Phi Omega Phi' = C F C',    C unit lower triangular and banded, F diagonal,
    -loglik = (m log(2 pi SSQ / m) + m + log|Omega|) / 2.
"""

import math

import numpy as np

from tramo.arrays import Array
from tramo.jit import compact, inner
from tramo.lanes import add, eight, put, rounded_up, total, zeros

COLLINEAR = 1e-8  # a regressor that keeps less of its norm repeats those before it
SETTLED = 1e-20  # a squared increment below this moves the filter by less than rounding


@inner
def dot(a: Array, b: Array) -> float:
    whole, sums, rest = len(a) // 8 * 8, zeros(), 0.0
    for t in range(0, whole, 8):
        sums += eight(a, t) * eight(b, t)
    for t in range(whole, len(a)):
        rest += a[np.uint64(t)] * b[np.uint64(t)]
    return total(sums) + rest


@inner
def subtract(target: Array, multiple: float, row: Array) -> None:
    whole = len(row) // 8 * 8
    for t in range(0, whole, 8):
        add(-multiple * eight(row, t), target, t)
    for t in range(whole, len(row)):
        target[np.uint64(t)] -= multiple * row[np.uint64(t)]


@inner
def multiply(row: Array, factor: float) -> None:
    whole = len(row) // 8 * 8
    for t in range(0, whole, 8):
        put(factor * eight(row, t), row, t)
    for t in range(whole, len(row)):
        row[np.uint64(t)] *= factor


@compact
def autocovariances(phi: Array, numerator: Array, lags: int) -> Array:
    """Those of phi(B) x = u at lags 0 to `lags`, where u has the autocovariances `numerator`.

    Levinson's recursion, run backward, gives the pure autoregression's; they are then convolved
    with the numerator. All are NaN if phi is not stationary.
    """
    p, q = len(phi) - 1, len(numerator) - 1
    fits = np.zeros((p + 1, p + 1))
    pure = np.zeros(lags + q + 1)
    pure[0] = 1.0
    for i in range(p + 1):
        fits[p, i] = phi[i]
    for order in range(p, 0, -1):
        last = fits[order, order]
        shrink = 1.0 - last * last if abs(last) < 1.0 else math.nan
        pure[0] /= shrink
        for i in range(1, order):
            fits[order - 1, i] = (fits[order, i] - last * fits[order, order - i]) / shrink
    for lag in range(1, len(pure)):
        order = min(lag, p)
        for i in range(1, order + 1):
            pure[lag] -= fits[order, i] * pure[lag - i]
    gamma = np.zeros(lags + 1)
    for lag in range(lags + 1):
        for j in range(-q, q + 1):
            gamma[lag] += numerator[abs(j)] * pure[abs(lag - j)]
    return gamma


@compact
def factorise(phi: Array, theta: Array, m: int) -> tuple[Array, Array, float]:
    """The band of C, F^(-1/2) and log|Omega|, by the Chandrasekhar recursions.

    With T the companion matrix of phi, and gain K and increment L both starting at Cov(state, x),

        F' = F - L[0]^2 / F,    K' = K - T L L[0] / F,    L' = T L - K L[0] / F.

    Row r + t of the band holds C[t + 1, t], ..., C[t + r, t]; the first r rows are zero.
    """
    p, q = len(phi) - 1, len(theta) - 1
    r = max(p, q)
    numerator = np.zeros(q + 1)
    for lag in range(q + 1):
        numerator[lag] = dot(theta[lag:], theta)
    gamma = autocovariances(phi, numerator, r)
    # L slides along `step` instead of being shifted.
    width = rounded_up(r)
    ar, gain, step = np.zeros(width), np.zeros(width), np.zeros(m + width + 1)
    for j in range(r):
        ar[j] = phi[j + 1] if j < p else 0.0
        for i in range(min(j, p) + 1):
            gain[j] += phi[i] * gamma[j + 1 - i]
        step[j] = gain[j]
    # Each row spills zeros into the next, so there are spare ones at the end.
    band, scale = np.zeros((m + r + 7, r)), np.zeros(m)
    entries = band.ravel()
    variance, product, logdet, settled = gamma[0], 1.0, 0.0, False
    for t in range(m):
        inverse = 1.0 / variance
        scale[t], product = math.sqrt(inverse), product * variance
        if product > 1e100:
            logdet, product = logdet + math.log(product), 1.0
        if t % 16 == 15 and not settled:
            settled = dot(step[t : t + r], step[t : t + r]) < SETTLED
        first = 0.0 if settled else step[t]
        ratio = first * inverse
        for j in range(0, r, 8):
            old = eight(gain, j)
            put(inverse * old + eight(ar, j), entries, (r + t) * r + j)
            if not settled:
                moved = eight(step, t + 1 + j) - first * eight(ar, j)
                put(old - ratio * moved, gain, j)
                put(moved - ratio * old, step, t + 1 + j)
        variance -= ratio * first
    return band, scale, logdet + math.log(product)


@inner
def _substitute(band: Array, scale: Array, rows: Array, backward: bool) -> None:
    """x <- F^(-1/2) C^-1 x for each row, or with `backward` its transpose, eight side by side."""
    (count, m), r, entries = rows.shape, band.shape[1], band.ravel()
    origin, by_t, by_j = ((m + r) * r - 1, -r, -1) if backward else (r - 1, r, r - 1)
    x = np.zeros((r + m, 8))
    for first in range(0, count, 8):
        for lane in range(min(count - first, 8)):
            row = rows[first + lane]
            for t in range(m if backward else 0):
                x[np.uint64(r + m - 1 - t), lane] = row[t] * scale[t]
            for t in range(0 if backward else m):
                x[np.uint64(r + t), lane] = row[t]
        for t in range(m):
            left = eight(x, r + t, 0)
            for j in range(r):
                left -= entries[np.uint64(origin + t * by_t + j * by_j)] * eight(x, t + j, 0)
            put(left, x, r + t, 0)
        for lane in range(min(count - first, 8)):
            row = rows[first + lane]
            for t in range(m if backward else 0):
                row[t] = x[np.uint64(r + m - 1 - t), lane]
            for t in range(0 if backward else m):
                row[t] = x[np.uint64(r + t), lane] * scale[t]


@compact
def whiten(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """F^(-1/2) C^-1 Phi x for each row x: its standardised one-step prediction errors."""
    out, m = rows.copy(), len(scale)
    for lag in range(1, min(len(phi), m)):
        for row in range(len(rows) if phi[lag] != 0.0 else 0):
            subtract(out[row, lag:], -phi[lag], rows[row, : m - lag])
    _substitute(band, scale, out, False)
    return out


@compact
def whiten_transposed(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """Phi' C'^-1 F^(-1/2) e for each row e. After `whiten` it completes Omega^-1 x."""
    solved = rows.copy()
    _substitute(band, scale, solved, True)
    out = solved.copy()
    for lag in range(1, min(len(phi), len(scale))):
        for row in range(len(rows) if phi[lag] != 0.0 else 0):
            subtract(out[row], -phi[lag], solved[row, lag:])
    return out


@compact
def orthogonalise(rows: Array) -> tuple[Array, Array]:
    """Least squares of the last row on the others, by modified Gram-Schmidt, in place.

    The regressors become an orthonormal basis and the last row the residuals. Returns the
    coefficients and the inverse of the triangular factor, whose square is (X'X)^-1. A collinear
    regressor gets zeros throughout.
    """
    k = len(rows) - 1
    beta, root = np.zeros(k), np.zeros((k, k))
    for j in range(k):
        row, before = rows[j], dot(rows[j], rows[j])
        root[j, j] = 1.0
        for i in range(j):
            share = dot(rows[i], row)
            subtract(row, share, rows[i])
            for h in range(i + 1):
                root[h, j] -= share * root[h, i]
        left = dot(row, row)
        inverse = 1.0 / math.sqrt(left) if left > COLLINEAR**2 * before else 0.0
        multiply(row, inverse)
        share = dot(row, rows[k])
        subtract(rows[k], share, row)
        for h in range(j + 1):
            root[h, j] *= inverse
            beta[h] += share * root[h, j]
    return beta, root
