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
        rest += a[t] * b[t]
    return total(sums) + rest


@inner
def subtract(target: Array, multiple: float, row: Array) -> None:
    whole = len(row) // 8 * 8
    for t in range(0, whole, 8):
        add(-multiple * eight(row, t), target, t)
    for t in range(whole, len(row)):
        target[t] -= multiple * row[t]


@inner
def multiply(row: Array, factor: float) -> None:
    whole = len(row) // 8 * 8
    for t in range(0, whole, 8):
        put(factor * eight(row, t), row, t)
    for t in range(whole, len(row)):
        row[t] *= factor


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


@inner
def lag_products(theta: Array, size: int) -> Array:
    """The autocovariances of a moving average, padded with zeros to `size`."""
    out = np.zeros(size)
    for i in range(len(theta)):
        for j in range(i, len(theta) if theta[i] != 0.0 else 0):
            out[j - i] += theta[i] * theta[j]
    return out


@inner
def empty_band(m: int, r: int) -> Array:
    """Row r + t is for C[t, t], ..., C[t + r, t]. The zeros before and beside spare the checks."""
    return np.zeros((r + m, r + 8))


@compact
def factorise(phi: Array, theta: Array, m: int) -> tuple[Array, Array, float]:
    """The band of C, F^(-1/2) and log|Omega|."""
    band, scale = empty_band(m, max(len(phi), len(theta)) - 1), np.zeros(m)
    return band, scale, recursions(phi, theta, band, scale, scale[:0])


@inner
def recursions(phi: Array, theta: Array, band: Array, scale: Array, series: Array) -> float:
    """Fills `band` and `scale` by the Chandrasekhar recursions, and returns log|Omega|.

    With T the companion matrix of phi, and gain K and increment L both starting at Cov(state, x),

        F' = F - L[0]^2 / F,    K' = K - T L L[0] / F,    L' = T L - K L[0] / F.

    A `series`, which has r + 8 spare entries, becomes C^-1 of itself, and the band is not kept.
    """
    p, r = len(phi) - 1, max(len(phi), len(theta)) - 1
    gamma = lag_products(theta, len(theta))
    if p:
        gamma = autocovariances(phi, gamma, r)
    # L slides along `step` instead of being shifted.
    ar, gain, step = np.zeros(r + 8), np.zeros(r + 8), np.zeros(len(scale) + r + 9)
    for j in range(r):
        ar[j] = phi[j + 1] if j < p else 0.0
        for i in range(min(j, p) + 1):
            gain[j] += phi[i] * gamma[j + 1 - i]
        step[j] = gain[j]
    variance, product, logdet, settled = gamma[0], 1.0, 0.0, False
    inverse = deviation = 0.0
    for t in range(len(scale)):
        if not settled:
            inverse = 1.0 / variance
            deviation = math.sqrt(inverse)
            settled = t % 16 == 15 and dot(step[t : t + r], step[t : t + r]) < SETTLED
        scale[t], product = deviation, product * variance
        if product > 1e100:
            logdet, product = logdet + math.log(product), 1.0
        first = 0.0 if settled else step[t]
        ratio = first * inverse
        if not len(series):
            band[r + t, 0] = 1.0
        for j in range(0, r, 8):
            old = eight(gain, j)
            if len(series):
                add(-series[t] * (eight(ar, j) + inverse * old), series, t + 1 + j)
            else:
                put(eight(ar, j) + inverse * old, band, r + t, j + 1)
            if not settled:
                moved = eight(step, t + 1 + j) - first * eight(ar, j)
                put(old - ratio * moved, gain, j)
                put(moved - ratio * old, step, t + 1 + j)
        variance -= ratio * first
    return logdet + math.log(product)


@inner
def _substitute(phi: Array, band: Array, x: Array, transposed: bool) -> None:
    """x <- C^-1 Phi x for each column, or Phi' C'^-1 x. x has r rows of zeros at either end."""
    r, entries = band.shape[1] - 8, band.ravel()
    m, by_lag, by_row = len(band) - r, 1 if transposed else -r - 7, 1 if transposed else -1
    if not transposed:
        _lagged(phi, x, r, by_row)
    for k in range(0, x.shape[1], 8):
        for count in range(m):
            t = r + (m - 1 - count if transposed else count)
            left = eight(x, t, k)
            for lag in range(r, 0, -1):
                left -= entries[t * (r + 8) + lag * by_lag] * eight(x, t + lag * by_row, k)
            put(left, x, t, k)
    if transposed:
        _lagged(phi, x, r, by_row)


@inner
def _lagged(phi: Array, x: Array, r: int, by_row: int) -> None:
    """x[t] += phi[1] x[t + by_row] + phi[2] x[t + 2 by_row] + ..."""
    for count in range(r, len(x) - r if len(phi) > 1 else 0):
        t = count if by_row > 0 else len(x) - 1 - count
        for lag in range(1, len(phi)):
            for k in range(0, x.shape[1] if phi[lag] != 0.0 else 0, 8):
                add(phi[lag] * eight(x, t + lag * by_row, k), x, t, k)


@compact
def whiten(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """F^(-1/2) C^-1 Phi x for each row x: its standardised one-step prediction errors."""
    (count, m), r = rows.shape, band.shape[1] - 8
    out, x = np.empty((count, m)), np.zeros((m + 2 * r, rounded_up(count)))
    for row in range(count):
        for t in range(m):
            x[r + t, row] = rows[row, t]
    _substitute(phi, band, x, False)
    for row in range(count):
        for t in range(m):
            out[row, t] = x[r + t, row] * scale[t]
    return out


@compact
def whiten_transposed(phi: Array, band: Array, scale: Array, rows: Array, delta: Array) -> Array:
    """Delta' Phi' C'^-1 F^(-1/2) e for each row e, as columns whose number is rounded up.

    Delta takes the differences `delta`. Without any, this completes Omega^-1 x after `whiten`.
    """
    (count, m), r, order = rows.shape, band.shape[1] - 8, len(delta) - 1
    x, out = np.zeros((m + 2 * r, rounded_up(count))), np.zeros((m + order, rounded_up(count)))
    for row in range(count):
        for t in range(m):
            x[r + t, row] = rows[row, t] * scale[t]
    _substitute(phi, band, x, True)
    for k in range(0, count, 8):
        for lag in range(order + 1):
            for t in range(m if delta[lag] != 0.0 else 0):
                add(delta[lag] * eight(x, r + t, k), out, t + order - lag, k)
    return out


@compact
def colour(phi: Array, band: Array, scale: Array, errors: Array) -> Array:
    """The row that `whiten` turns into these errors."""
    m, r = len(errors), band.shape[1] - 8
    spread, row = np.zeros(m + r + 8), np.zeros((1, m))
    for t in range(m):
        for j in range(0, r + 1, 8):
            add(errors[t] / scale[t] * eight(band, r + t, j), spread, t + j)
        row[0, t] = spread[t]
        for lag in range(1, min(len(phi), t + 1)):
            row[0, t] -= phi[lag] * row[0, t - lag]
    return row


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


@compact
def least_squares(
    phi: Array, band: Array, scale: Array, rows: Array, gaps: int
) -> tuple[Array, Array, Array, Array, float, float]:
    """The whitened rows after `orthogonalise`, and what that returns; the t-values for a unit
    variance; SSQ; and log|M' Omega^-1 M| of the gaps' impulses M."""
    white = whiten(phi, band, scale, rows)
    beta, root = orthogonalise(white)
    ratios, logdet = np.zeros(len(beta)), 0.0
    for j in range(len(beta)):
        if root[j, j] != 0.0:
            ratios[j] = beta[j] / math.sqrt(dot(root[j], root[j]))
            logdet -= 2.0 * math.log(root[j, j]) if j < gaps else 0.0
    return white, beta, root, ratios, dot(white[len(beta)], white[len(beta)]), logdet
