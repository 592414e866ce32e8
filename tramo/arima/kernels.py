"""The compiled likelihood of a regression with ARMA errors, and its maximisation.

Series are rows of equal length m, already differenced. Where several come together the regressors
are first, led by one impulse for each gap, and the series itself is last. With Omega the ARMA
covariance matrix, Phi the matrix that applies the AR polynomial and SSQ the generalised residual
sum of squares,

    Phi Omega Phi' = C F C',    C unit lower triangular and banded, F diagonal,
    -loglik = (m log(2 pi SSQ / m) + m + log|Omega|) / 2.

`layout` holds p, q, P, Q and the period. A parameter vector lists the four polynomials in that
order, each by its reflection coefficients, or by its plain ones where `plain` says so.
"""

import math

import numpy as np

from tramo.arrays import Array, Flags, Integers
from tramo.jit import kernel

# A bare 0 would make Numba compile a callee once more, for that literal; np.int64(0) does not.
Count = int | np.int64

COLLINEAR = 1e-8  # a regressor that keeps less of its norm repeats those before it
SETTLED = 1e-20  # a squared increment below this moves the filter by less than rounding
STEP = 1e-6  # of the forward differences: their bias and their rounding are then both near 1e-6


@kernel
def _dot(a: Array, b: Array) -> float:
    """Four running sums, so that the additions need not wait for each other."""
    whole, one = np.uint64(len(a) - len(a) % 4), np.uint64(1)
    s0 = s1 = s2 = s3 = 0.0
    for t in range(np.uint64(0), whole, np.uint64(4)):
        s0, s1 = s0 + a[t] * b[t], s1 + a[t + one] * b[t + one]
        u = t + one + one
        s2, s3 = s2 + a[u] * b[u], s3 + a[u + one] * b[u + one]
    for t in range(whole, np.uint64(len(a))):
        s0 += a[t] * b[t]
    return (s0 + s1) + (s2 + s3)


@kernel
def _subtract(target: Array, multiple: float, row: Array) -> None:
    for t in range(len(row)):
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
        numerator[lag] = _dot(theta[lag:], theta)
    gamma = autocovariances(phi, numerator, r)
    # L slides along `step` instead of being shifted.
    ar, gain, step = np.zeros(r), np.zeros(r), np.zeros(m + r + 1)
    for j in range(r):
        ar[j] = phi[j + 1] if j < p else 0.0
        for i in range(min(j, p) + 1):
            gain[j] += phi[i] * gamma[j + 1 - i]
        step[j] = gain[j]
    band, scale = np.empty((m + r, r)), np.empty(m)
    band[:r] = 0.0
    variance, product, logdet = gamma[0], 1.0, 0.0
    for t in range(m):
        scale[t] = inverse = 1.0 / variance
        product *= variance
        if product > 1e100:
            logdet, product = logdet + math.log(product), 1.0
        if t % 16 == 15 and _dot(step[t : t + r], step[t : t + r]) < SETTLED:
            for later in range(t, m):
                scale[later] = inverse
                for j in range(r):
                    band[r + later, j] = gain[j] * inverse + ar[j]
            logdet += (m - 1 - t) * math.log(variance)
            break
        first = step[t]
        ratio, row, ahead = first * inverse, np.uint64(r + t), np.uint64(t + 1)
        for j in range(p):
            step[ahead + np.uint64(j)] -= ar[j] * first
        for j in range(r):
            old, moved = gain[j], step[ahead + np.uint64(j)]
            band[row, j] = old * inverse + ar[j]
            gain[j], step[ahead + np.uint64(j)] = old - ratio * moved, moved - ratio * old
        variance -= ratio * first
    for t in range(m):
        scale[t] = math.sqrt(scale[t])
    return band, scale, logdet + math.log(product)


@kernel
def _substitute(band: Array, origin: Count, by_t: Count, by_j: Count, padded: Array) -> None:
    """x[t] -= sum of c[t, j] x[t - r + j], along each row of `padded` after its r leading zeros.

    c[t, j] is entry origin + t by_t + j by_j of the band. Four rows at a time share its loads.
    """
    r, entries = band.shape[1], band.ravel()
    m, in_fours = padded.shape[1] - r, len(padded) // 4 * 4
    for row in range(0, in_fours, 4):
        a, b, c, d = padded[row], padded[row + 1], padded[row + 2], padded[row + 3]
        for t in range(m):
            now = np.uint64(t + r)
            sa, sb, sc, sd = a[now], b[now], c[now], d[now]
            for j in range(r):
                w, at = entries[np.uint64(origin + t * by_t + j * by_j)], np.uint64(t + j)
                sa, sb, sc, sd = sa - w * a[at], sb - w * b[at], sc - w * c[at], sd - w * d[at]
            a[now], b[now], c[now], d[now] = sa, sb, sc, sd
    for row in range(in_fours, len(padded)):
        a = padded[row]
        for t in range(m):
            sa = a[np.uint64(t + r)]
            for j in range(r):
                sa -= entries[np.uint64(origin + t * by_t + j * by_j)] * a[np.uint64(t + j)]
            a[np.uint64(t + r)] = sa


@kernel
def whiten(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """F^(-1/2) C^-1 Phi x for each row x: its standardised one-step prediction errors."""
    (count, m), r = rows.shape, band.shape[1]
    out, padded = np.empty((count, m)), np.zeros((count, r + m))
    for row in range(count):
        for lag in range(min(len(phi), m)):
            if phi[lag] != 0.0:
                _subtract(padded[row, r + lag :], -phi[lag], rows[row, : m - lag])
    _substitute(band, r - 1, r, r - 1, padded)
    for row in range(count):
        errors = padded[row, r:]
        for t in range(m):
            out[row, t] = errors[t] * scale[t]
    return out


@kernel
def whiten_transposed(phi: Array, band: Array, scale: Array, rows: Array) -> Array:
    """Phi' C'^-1 F^(-1/2) e for each row e. After `whiten` it completes Omega^-1 x."""
    (count, m), r = rows.shape, band.shape[1]
    out, backward = np.zeros((count, m)), np.zeros((count, r + m))
    for row in range(count):
        for t in range(m):
            backward[row, np.uint64(r + m - 1 - t)] = rows[row, t] * scale[t]
    _substitute(band, (m + r) * r - 1, -r, np.int64(-1), backward)
    for row in range(count):
        for lag in range(min(len(phi), m)):
            for t in range(m - lag if phi[lag] != 0.0 else 0):
                out[row, t] += phi[lag] * backward[row, np.uint64(r + m - 1 - t - lag)]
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
        row, before = rows[j], _dot(rows[j], rows[j])
        root[j, j] = 1.0
        for i in range(j):
            share = _dot(rows[i], row)
            _subtract(row, share, rows[i])
            for h in range(i + 1):
                root[h, j] -= share * root[h, i]
        left = _dot(row, row)
        inverse = 1.0 / math.sqrt(left) if left > COLLINEAR**2 * before else 0.0
        for t in range(len(row)):
            row[t] *= inverse
        share = _dot(row, rows[k])
        _subtract(rows[k], share, row)
        for h in range(j + 1):
            root[h, j] *= inverse
            beta[h] += share * root[h, j]
    return beta, root


@kernel
def _polynomial(x: Array, layout: Integers, plain: Flags, side: np.int64) -> Array:
    """The whole AR (side 0) or MA (side 1) polynomial of the parameter vector."""
    order, period = layout[side], layout[4]
    at = layout[0] * side
    out = np.zeros(order + layout[2 + side] * period + 1)
    out[0] = 1.0
    for j in range(1, order + 1):
        out[j] = x[at + j - 1]
        if not plain[side]:
            for i in range(1, j // 2 + 1):
                out[i], out[j - i] = out[i] + out[j] * out[j - i], out[j - i] + out[j] * out[i]
    at, years = layout[0] + layout[1] + layout[2] * side, layout[2 + side]
    seasonal = x[at : at + years]
    if years > 1 and not plain[2 + side]:
        seasonal = seasonal.copy()
        for j in range(1, years):
            for i in range((j + 1) // 2):
                low, high = seasonal[i], seasonal[j - 1 - i]
                seasonal[i] = low + seasonal[j] * high
                seasonal[j - 1 - i] = high + seasonal[j] * low
    for j in range(order, -1, -1):
        for year in range(years):
            out[j + (year + 1) * period] += seasonal[year] * out[j]
    return out


@kernel
def _scaled_residuals(
    x: Array, layout: Integers, plain: Flags, rows: Array, gaps: Count
) -> tuple[Array, Array]:
    """Residuals times |Omega|^(1/2m), whose sum of squares ML minimises, and the coefficients.

    With gaps, |Omega| and m are those of the observed values.
    """
    phi, theta = (
        _polynomial(x, layout, plain, np.int64(0)),
        _polynomial(x, layout, plain, np.int64(1)),
    )
    band, scale, logdet = factorise(phi, theta, rows.shape[1])
    if (plain[1] or plain[3]) and math.isnan(autocovariances(theta, theta[:1], len(theta))[0]):
        logdet = math.nan  # not invertible
    white = whiten(phi, band, scale, rows)
    beta, root = orthogonalise(white)
    for j in range(gaps):
        logdet -= 2.0 * math.log(root[j, j])
    residuals, factor = white[len(rows) - 1], math.exp(0.5 * logdet / (rows.shape[1] - gaps))
    for t in range(len(residuals)):
        residuals[t] *= factor
    return residuals, beta


@kernel
def _cost(x: Array, residuals: Array, gaps: Count, prior: Array) -> float:
    """Minus the log posterior, up to a constant, with the prior (1 + x)^a (1 - x)^b on each x."""
    cost = 0.5 * (len(residuals) - gaps) * math.log(_dot(residuals, residuals))
    for j in range(len(x)):
        if prior[j, 0] > 0.0 or prior[j, 1] > 0.0:
            cost -= prior[j, 0] * math.log(1.0 + x[j]) + prior[j, 1] * math.log(1.0 - x[j])
    return cost


@kernel
def costs_along_last(
    x: Array, grid: Array, layout: Integers, plain: Flags, prior: Array, rows: Array
) -> Array:
    """The cost with each value of `grid` as the last parameter."""
    moved, costs, gaps = x.copy(), np.zeros(len(grid)), np.int64(0)
    for j in range(len(grid)):
        moved[-1] = grid[j]
        costs[j] = _cost(moved, _scaled_residuals(moved, layout, plain, rows, gaps)[0], gaps, prior)
    return costs


@kernel
def _slopes(
    x: Array, layout: Integers, plain: Flags, free: Flags, prior: Array,
    rows: Array, gaps: Count, residuals: Array, beta: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """The gradient and the Gauss-Newton curvature of the cost.

    The regression coefficients are at their optimum, so holding them still leaves the gradient
    exact, and only the corrected series (with the gaps' impulses) is whitened again.
    """
    size, m = len(x), rows.shape[1]
    held = np.zeros((gaps + 1, m))
    for j in range(len(rows)):
        _subtract(held[min(j, gaps)], beta[j] if gaps <= j < len(beta) else -1.0, rows[j])
    weight = (m - gaps) / _dot(residuals, residuals)
    jacobian = np.zeros((size, m))
    gradient, curvature = np.zeros(size), np.zeros((size, size))
    for j in range(size):
        if not free[j]:
            continue
        moved = x.copy()
        h = -STEP if x[j] > 0.0 else STEP
        moved[j] += h
        _subtract(jacobian[j], -1.0 / h, _scaled_residuals(moved, layout, plain, held, gaps)[0])
        _subtract(jacobian[j], 1.0 / h, residuals)
        gradient[j] = weight * _dot(jacobian[j], residuals)
        for i in range(j + 1):
            curvature[i, j] = curvature[j, i] = weight * _dot(jacobian[i], jacobian[j])
        if prior[j, 0] > 0.0 or prior[j, 1] > 0.0:
            gradient[j] += prior[j, 1] / (1.0 - x[j]) - prior[j, 0] / (1.0 + x[j])
            curvature[j, j] += prior[j, 1] / (1.0 - x[j]) ** 2 + prior[j, 0] / (1.0 + x[j]) ** 2
    return gradient, curvature


@kernel
def _newton_step(
    x: Array, bounds: Array, gradient: Array, curvature: Array, damping: float
) -> Array:
    """Solves (H + damping diag H) step = -g for the parameters that no bound holds back."""
    size = len(x)
    system, step = np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        system[i, i] = 1.0
        if curvature[i, i] > 0.0 and not (abs(x[i]) >= bounds[i] and gradient[i] * x[i] < 0.0):
            for j in range(size):
                system[i, j] = curvature[i, j]
            system[i, i] *= 1.0 + damping
            step[i] = -gradient[i]
    for i in range(size):
        for j in range(size):
            if j != i:
                share = system[j, i] / system[i, i]
                _subtract(system[j], share, system[i])
                step[j] -= share * step[i]
    for i in range(size):
        step[i] /= system[i, i]
    return step


@kernel
def maximise(
    start: Array, layout: Integers, plain: Flags, free: Flags, bounds: Array, prior: Array,
    rows: Array, gaps: Count, tolerance: float, iterations: int,
) -> tuple[Array, float, Array, bool]:  # fmt: skip
    """The best parameters, their cost and its Gauss-Newton curvature, and whether they converged.

    Levenberg-Marquardt steps; near the optimum, where Gauss-Newton converges only linearly, the
    curvature gets BFGS updates instead. It stops when a step promises less than `tolerance` in
    log likelihood.
    """
    x, size = start.copy(), len(start)
    residuals, beta = _scaled_residuals(x, layout, plain, rows, gaps)
    cost, gain, damping = _cost(x, residuals, gaps, prior), math.inf, 1e-6
    moved, change = np.zeros(size), np.zeros(size)
    curvature = gauss_newton = np.zeros((size, size))
    for iteration in range(iterations + 1):
        gradient, gauss_newton = _slopes(x, layout, plain, free, prior, rows, gaps, residuals, beta)
        _subtract(change, -1.0, gradient)
        if gain < 0.3 and _dot(change, moved) > 0.0:
            pushed = np.zeros(size)
            for i in range(size):
                pushed[i] = _dot(curvature[i], moved)
            for i in range(size):
                _subtract(curvature[i], pushed[i] / _dot(pushed, moved), pushed)
                _subtract(curvature[i], -change[i] / _dot(change, moved), change)
        else:
            curvature = gauss_newton.copy()
        step = _newton_step(x, bounds, gradient, curvature, 1e-6)
        if not -0.5 * _dot(gradient, step) > tolerance or iteration == iterations:
            return x, cost, gauss_newton, iteration < iterations
        trial = x.copy()
        while True:
            step = _newton_step(x, bounds, gradient, curvature, damping)
            for i in range(size):
                # An MA root on the unit circle is always a stationary point. Approaching a bound
                # by stages keeps a long step from landing there.
                reach = 0.75 * (bounds[i] - math.copysign(1.0, step[i]) * x[i]) + 2e-3
                trial[i] = x[i] + max(-reach, min(reach, step[i]))
                trial[i] = max(-bounds[i], min(bounds[i], trial[i])) if free[i] else x[i]
            new_residuals, new_beta = _scaled_residuals(trial, layout, plain, rows, gaps)
            gain = cost - _cost(trial, new_residuals, gaps, prior)
            if gain > 0.0:
                break
            damping = max(4.0 * damping, 0.5)
            if damping > 1e6:  # no step helps: the optimum, to rounding
                return x, cost, gauss_newton, True
        for i in range(size):
            moved[i], change[i] = trial[i] - x[i], -gradient[i]
        x, residuals, beta, cost = trial, new_residuals, new_beta, cost - gain
        damping = max(0.1 * damping, 1e-6)
    return x, cost, gauss_newton, False
