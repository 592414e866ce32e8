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
from tramo.jit import inner, kernel
from tramo.lanes import add, four, put, rounded_up, total, zeros

COLLINEAR = 1e-8  # a regressor that keeps less of its norm repeats those before it
SETTLED = 1e-20  # a squared increment below this moves the filter by less than rounding


@inner
def dot(a: Array, b: Array) -> float:
    """Eight running sums, so that the additions need not wait for each other."""
    whole, low, high, rest = len(a) // 8 * 8, zeros(), zeros(), 0.0
    for t in range(0, whole, 8):
        low, high = low + four(a, t) * four(b, t), high + four(a, t + 4) * four(b, t + 4)
    for t in range(whole, len(a)):
        rest += a[t] * b[t]
    return total(low + high) + rest


@inner
def subtract(target: Array, multiple: float, row: Array) -> None:
    whole = len(row) // 4 * 4
    for t in range(0, whole, 4):
        add(-multiple * four(row, t), target, t)
    for t in range(whole, len(row)):
        target[t] -= multiple * row[t]


@kernel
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


@kernel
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
    band, scale = np.zeros((m + r + 3, r)), np.zeros(m)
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
        for j in range(0, r, 4):
            old = four(gain, j)
            put(inverse * old + four(ar, j), entries, (r + t) * r + j)
            if not settled:
                moved = four(step, t + 1 + j) - first * four(ar, j)
                put(old - ratio * moved, gain, j)
                put(moved - ratio * old, step, t + 1 + j)
        variance -= ratio * first
    return band, scale, logdet + math.log(product)


@inner
def _substitute(band: Array, rows: Array, backward: bool) -> None:
    """x <- C^-1 x for each row, or with `backward` C'^-1 x. Four rows go side by side."""
    (count, m), r, entries = rows.shape, band.shape[1], band.ravel()
    origin, by_t, by_j = ((m + r) * r - 1, -r, -1) if backward else (r - 1, r, r - 1)
    x = np.zeros((r + m, 4))
    for first in range(0, count, 4):
        for lane in range(min(count - first, 4)):
            for t in range(m):
                x[np.uint64(r + m - 1 - t if backward else r + t), lane] = rows[first + lane, t]
        for t in range(m):
            left = four(x, r + t, 0)
            for j in range(r):
                left -= entries[np.uint64(origin + t * by_t + j * by_j)] * four(x, t + j, 0)
            put(left, x, r + t, 0)
        for lane in range(min(count - first, 4)):
            for t in range(m):
                rows[first + lane, t] = x[np.uint64(r + m - 1 - t if backward else r + t), lane]


@inner
def _multiply(rows: Array, scale: Array) -> None:
    for row in range(len(rows)):
        for t in range(len(scale)):
            rows[row, t] *= scale[t]


@kernel
def whiten(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """F^(-1/2) C^-1 Phi x for each row x: its standardised one-step prediction errors."""
    out, m = np.zeros(rows.shape), len(scale)
    for row in range(len(rows)):
        for lag in range(min(len(phi), m)):
            if phi[lag] != 0.0:
                subtract(out[row, lag:], -phi[lag], rows[row, : m - lag])
    _substitute(band, out, False)
    _multiply(out, scale)
    return out


@kernel
def whiten_transposed(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """Phi' C'^-1 F^(-1/2) e for each row e. After `whiten` it completes Omega^-1 x."""
    out, solved, m = np.zeros(rows.shape), rows.copy(), len(scale)
    _multiply(solved, scale)
    _substitute(band, solved, True)
    for row in range(len(rows)):
        for lag in range(min(len(phi), m)):
            if phi[lag] != 0.0:
                subtract(out[row], -phi[lag], solved[row, lag:])
    return out


@kernel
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
        for t in range(len(row)):
            row[t] *= inverse
        share = dot(row, rows[k])
        subtract(rows[k], share, row)
        for h in range(j + 1):
            root[h, j] *= inverse
            beta[h] += share * root[h, j]
    return beta, root
