"""The compiled maximisation of the likelihood, over the ARMA coefficients and the variances.

`layout` holds p, q, P, Q and the period. A parameter vector lists the four polynomials in that
order, each by its reflection coefficients, or by its plain ones where `plain` says so. Then come
the logs of the parameters of the disturbances in `table`; `shapes` holds their shocks' signatures.
"""

import math

import numpy as np

from tramo.arima.kernels import autocovariances, dot, factorise, orthogonalise, subtract, whiten
from tramo.arrays import Array, Flags, Integers
from tramo.disturbances.covariance import refactor
from tramo.jit import compact, inlined, inner

STEP = 1e-6  # of the forward differences: their bias and their rounding are then both near 1e-6
LONGEST_STEP = 1.5

Form = tuple[Integers, Flags, Integers, Array]  # layout, plain, table and shapes


@inner
def _polynomial(x: Array, layout: Integers, plain: Flags, side: int) -> Array:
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


@inner
def _arma_count(layout: Integers) -> int:
    return layout[0] + layout[1] + layout[2] + layout[3]  # type: ignore[no-any-return]


@inner
def _scaled_residuals(x: Array, form: Form, rows: Array, gaps: int) -> tuple[Array, Array, Array]:
    """Residuals times |Omega|^(1/2m), whose sum of squares ML minimises; the coefficients; and
    one over the deviation of each prediction error.

    With gaps, |Omega| and m are those of the observed values.
    """
    layout, plain, table, shapes = form
    phi, theta = _polynomial(x, layout, plain, 0), _polynomial(x, layout, plain, 1)
    band, scale, logdet = factorise(phi, theta, rows.shape[1])
    if len(table):
        values = x[_arma_count(layout) :].copy()
        for j in range(len(values)):
            values[j] = math.exp(values[j])
        band, scale, logdet = refactor(phi, band, scale, shapes, table, values, layout[4])
    if (plain[1] or plain[3]) and math.isnan(autocovariances(theta, theta[:1], len(theta))[0]):
        logdet = math.nan  # not invertible
    white = whiten(phi, band, scale, rows)
    beta, root = orthogonalise(white)
    for j in range(gaps):
        logdet -= 2.0 * math.log(root[j, j])
    residuals, factor = np.zeros(len(scale)), math.exp(0.5 * logdet / (len(scale) - gaps))
    subtract(residuals, -factor, white[len(rows) - 1])
    return residuals, beta, scale


@inner
def _minus_log_prior(x: float, a: float, b: float, is_log: bool) -> tuple[float, float, float]:
    """And its two derivatives. The density is (1 + x)^a (1 - x)^b; for a log, normal(a, b^2)."""
    if is_log:
        return 0.5 * ((x - a) / b) ** 2, (x - a) / (b * b), 1.0 / (b * b)
    if a == 0.0 and b == 0.0:
        return 0.0, 0.0, 0.0
    up, down = 1.0 + x, 1.0 - x
    return -a * math.log(up) - b * math.log(down), b / down - a / up, a / up / up + b / down / down


@inner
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
                subtract(system[j], share, system[i])
                step[j] -= share * step[i]
    for i in range(size):
        step[i] /= system[i, i]
    return step


@compact
def maximise(
    start: Array, layout: Integers, plain: Flags, table: Integers, shapes: Array, free: Flags,
    bounds: Array, prior: Array, rows: Array, gaps: int, tolerance: float, iterations: int,
) -> tuple[Array, float, Array, bool]:  # fmt: skip
    """The best parameters, their cost and its expected curvature, and whether they converged.

    The cost is minus the log posterior, up to a constant. The steps are Levenberg-Marquardt ones;
    near the optimum, where those converge only linearly, the curvature gets BFGS updates instead.
    It stops when a step promises less than `tolerance` in log likelihood.
    """
    form, size, count = (layout, plain, table, shapes), len(start), _arma_count(layout)
    x, trial, cost, damping, iteration = start.copy(), start.copy(), math.inf, 1e-6, -1
    gradient, moved = np.zeros(size), np.zeros(size)
    curvature = information = np.zeros((size, size))
    while True:
        residuals, beta, scale = _scaled_residuals(trial, form, rows, gaps)
        there = 0.5 * (len(residuals) - gaps) * math.log(dot(residuals, residuals))
        for j in range(size):
            there += _minus_log_prior(trial[j], prior[j, 0], prior[j, 1], j >= count)[0]
        if iteration < 0 or there < cost:
            for j in range(size):
                moved[j], x[j] = trial[j] - x[j], trial[j]
            gain, cost, iteration, before = cost - there, there, iteration + 1, gradient
            damping = max(0.1 * damping, 1e-6)
            gradient, information = _slopes(
                x, form, free, prior, rows, gaps, residuals, beta, scale
            )
            subtract(before, 1.0, gradient)
            if gain < 0.3 and dot(before, moved) < 0.0:
                _update(curvature, moved, before)
            else:
                curvature = information.copy()
            promise = -0.5 * dot(gradient, _newton_step(x, bounds, gradient, curvature, 1e-6))
            if not promise > tolerance or iteration == iterations:
                return x, cost, information, iteration < iterations
        else:
            damping = max(4.0 * damping, 0.5)
            if damping > 1e6:  # no step helps: the optimum, to rounding
                return x, cost, information, True
        step, shorter = _newton_step(x, bounds, gradient, curvature, damping), 1.0
        for j in range(count, size):
            shorter = min(shorter, LONGEST_STEP / abs(step[j]))
        for j in range(size):
            # An MA root on the unit circle is always a stationary point. Approaching a bound by
            # stages keeps a long step from landing there.
            reach = 0.75 * (bounds[j] - math.copysign(1.0, step[j]) * x[j]) + 2e-3
            trial[j] = x[j] + max(-reach, min(reach, shorter * step[j]))
            trial[j] = max(-bounds[j], min(bounds[j], trial[j])) if free[j] else x[j]


@inner
def _update(curvature: Array, moved: Array, fall: Array) -> None:
    """By BFGS, after the step `moved` lowered the gradient by `fall`."""
    pushed = np.zeros(len(moved))
    for i in range(len(moved)):
        pushed[i] = dot(curvature[i], moved)
    for i in range(len(moved)):
        subtract(curvature[i], pushed[i] / dot(pushed, moved), pushed)
        subtract(curvature[i], fall[i] / dot(fall, moved), fall)


@inlined
def _slopes(
    x: Array, form: Form, free: Flags, prior: Array, rows: Array, gaps: int,
    residuals: Array, beta: Array, scale: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """The gradient of the cost and its expected curvature, by forward differences.

    The regression coefficients are at their optimum, so holding them still leaves the gradient
    exact, and only the corrected series (with the gaps' impulses) is whitened again. The curvature
    is Gauss-Newton's; a variance adds the squares of the changes in the log deviations.
    """
    size, m, count = len(x), rows.shape[1], _arma_count(form[0])
    held = np.zeros((gaps + 1, m))
    for j in range(len(rows)):
        subtract(held[min(j, gaps)], beta[j] if gaps <= j < len(beta) else -1.0, rows[j])
    weight = (m - gaps) / dot(residuals, residuals)
    by_mean, by_scale = np.zeros((size, m)), np.zeros((size, m if size > count else 0))
    gradient, curvature = np.zeros(size), np.zeros((size, size))
    for j in range(size):
        if not free[j]:
            continue
        moved, inward, mean = x.copy(), -STEP if x[j] > 0.0 else STEP, 0.0
        for h in (inward, -inward):  # a plain coefficient can leave the stable region either way
            moved[j] = x[j] + h
            other, _, other_scale = _scaled_residuals(moved, form, held, gaps)
            if not math.isnan(other[0]):
                break
        if math.isnan(other[0]):
            continue
        subtract(by_mean[j], -1.0 / h, other)
        subtract(by_mean[j], 1.0 / h, residuals)
        for t in range(by_scale.shape[1]):
            by_scale[j, t] = (other_scale[t] / scale[t] - 1.0) / h
            mean += by_scale[j, t] / m
        for t in range(by_scale.shape[1]):
            by_scale[j, t] -= mean  # which the innovation variance takes
        _, slope, bend = _minus_log_prior(x[j], prior[j, 0], prior[j, 1], j >= count)
        gradient[j] = weight * dot(by_mean[j], residuals) + slope
        for i in range(j + 1):
            entry = weight * dot(by_mean[i], by_mean[j]) + dot(by_scale[i], by_scale[j])
            curvature[i, j] = curvature[j, i] = entry
        curvature[j, j] += bend
    return gradient, curvature
