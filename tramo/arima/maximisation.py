"""The compiled maximisation of the likelihood, over the ARMA coefficients and the variances.

`layout` holds p, q, P, Q, the period, and for each of the four polynomials whether it goes by its
plain coefficients instead of its reflection coefficients. A parameter vector lists the polynomials
in that order. Then come the logs of the parameters of the disturbances in `table`; `shapes` holds
their shocks' signatures. `limits` has a row for each parameter.
"""

import math

import numpy as np

from tramo.arima.kernels import (
    autocovariances,
    dot,
    empty_band,
    least_squares,
    recursions,
    subtract,
)
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import disturbed_band, refactor, variances
from tramo.jit import compact, inlined, inner

STEP = 1e-6  # of the forward differences: their bias and their rounding are then both near 1e-6
LONGEST_STEP = 1.5

# The columns of `limits`: 1 for a free parameter, its largest size, and a and b of its prior.
FREE, BOUND, A, B = range(4)

# The factors of the last point tried, of which the next one can often keep a part: its ARMA
# parameters, the calm band and scale, its profile, and the disturbed band and pivots.
Kept = tuple[Array, Array, Array, Array, Array, Array]


@inner
def _polynomial(x: Array, layout: Integers, side: int) -> Array:
    """The whole AR (side 0) or MA (side 1) polynomial of the parameter vector."""
    order, period = layout[side], layout[4]
    at = layout[0] * side
    out = np.zeros(order + layout[2 + side] * period + 1)
    out[0] = 1.0
    for j in range(1, order + 1):
        out[j] = x[at + j - 1]
        if not layout[5 + side]:
            for i in range(1, j // 2 + 1):
                out[i], out[j - i] = out[i] + out[j] * out[j - i], out[j - i] + out[j] * out[i]
    at, years = layout[0] + layout[1] + layout[2] * side, layout[2 + side]
    seasonal = x[at : at + years]
    if years > 1 and not layout[7 + side]:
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
def _nothing_kept(x: Array, layout: Integers, shapes: Array, rows: Array) -> Kept:
    """`shapes` is empty for a calm series, and a single row of that needs no band."""
    m, phi = rows.shape[1], _polynomial(x, layout, 0)
    r = max(len(phi) - 1, layout[1] + layout[3] * layout[4])
    calm = empty_band(m if len(shapes) or len(rows) > 1 else 0, r)
    band = disturbed_band(phi, calm, shapes, m if len(shapes) else 0)
    profile, last = np.zeros((4, m + shapes.shape[1] if len(shapes) else 0)), np.zeros(len(x) + 1)
    last[len(x)] = math.nan
    return last, calm, np.zeros(m), profile, band, np.zeros(len(band))


@inner
def _scaled_residuals(
    x: Array, layout: Integers, table: Integers, shapes: Array, rows: Array, gaps: int, kept: Kept
) -> tuple[Array, Array, Array]:
    """Residuals times |Omega|^(1/2m), whose sum of squares ML minimises; the coefficients; and
    one over the deviation of each prediction error.

    With gaps, |Omega| and m are those of the observed values.
    """
    last, band, calm_scale, last_profile, own_band, pivots = kept
    phi, theta, m = _polynomial(x, layout, 0), _polynomial(x, layout, 1), rows.shape[1]
    series, scale = np.zeros(m + own_band.shape[1] if len(rows) == 1 else 0), np.zeros(m)
    for lag in range(min(len(phi), m) if len(series) else 0):
        if phi[lag] != 0.0:
            subtract(series[lag:], -phi[lag], rows[0, : m - lag])
    if len(table):
        count, values, same = _arma_count(layout), np.zeros(len(x)), last[len(x)] == 0.0
        for j in range(count):
            same, last[j] = same and last[j] == x[j], x[j]
        for j in range(count, len(x)):
            values[j - count] = math.exp(x[j])
        if not same:
            last[len(x)] = 0.0 * recursions(phi, theta, band, calm_scale, series[:0])
        profile = variances(table, values, m + shapes.shape[1] - 1, layout[4])
        start = max(_exchange(profile, last_profile) - shapes.shape[1] + 1, 0)
        scale, logdet = refactor(
            phi, theta, band, calm_scale, shapes, profile,
            own_band, pivots, start if same else 0, series,
        )  # fmt: skip
        band = own_band
    else:
        logdet = recursions(phi, theta, band, scale, series)
    if (layout[6] or layout[8]) and math.isnan(autocovariances(theta, theta[:1], len(theta))[0]):
        logdet = math.nan  # not invertible
    beta, residuals = series[:0], np.zeros(m)
    if len(series):
        factor = math.exp(0.5 * logdet / m)
        for t in range(m):
            residuals[t] = factor * series[t] * scale[t]
    else:
        white, beta, _, _, _, of_gaps = least_squares(phi, band, scale, rows, gaps)
        subtract(residuals, -math.exp(0.5 * (logdet + of_gaps) / (m - gaps)), white[len(beta)])
    return residuals, beta, scale


@inner
def _exchange(profile: Array, last: Array) -> int:
    """Copies `profile` to `last`, and returns the first period in which they differed."""
    first: int = profile.shape[1]
    for kind in range(len(profile)):
        for t in range(profile.shape[1]):
            if last[kind, t] != profile[kind, t]:
                last[kind, t], first = profile[kind, t], min(first, t)
    return first


@inner
def _cost(x: Array, layout: Integers, limits: Array, residuals: Array, gaps: int) -> float:
    """Minus the log posterior, up to a constant."""
    cost = 0.5 * (len(residuals) - gaps) * math.log(dot(residuals, residuals))
    for j in range(len(x)):
        cost += _minus_log_prior(x[j], limits[j, A], limits[j, B], j >= _arma_count(layout))[0]
    return cost


@compact
def costs(
    points: Array, layout: Integers, tables: Integers, shapes: Array, limits: Array, series: Array
) -> Array:
    """The cost of each point under its table, for a series without regressors."""
    out, kept = np.zeros(len(points)), _nothing_kept(points[0], layout, shapes, series)
    gaps = len(series) - 1
    for j in range(len(points)):
        residuals = _scaled_residuals(points[j], layout, tables[j], shapes, series, gaps, kept)[0]
        out[j] = _cost(points[j], layout, limits, residuals, gaps)
    return out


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
    x: Array, limits: Array, gradient: Array, curvature: Array, damping: float
) -> Array:
    """Solves (H + damping diag H) step = -g for the parameters that no bound holds back."""
    size = len(x)
    system, step = np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        system[i, i] = 1.0
        held = abs(x[i]) >= limits[i, BOUND] and gradient[i] * x[i] < 0.0
        if curvature[i, i] > 0.0 and not held:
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
    start: Array, layout: Integers, table: Integers, shapes: Array, limits: Array,
    rows: Array, gaps: int, tolerance: float, iterations: int,
) -> tuple[Array, float, Array, bool]:  # fmt: skip
    """The best parameters, their cost and its expected curvature, and whether they converged.

    The steps are Levenberg-Marquardt ones; near the optimum, where those converge only linearly,
    the curvature gets BFGS updates instead.
    It stops when a step promises less than `tolerance` in log likelihood.
    """
    size, count, kept = len(start), _arma_count(layout), _nothing_kept(start, layout, shapes, rows)
    x, trial, cost, damping, iteration = start.copy(), start.copy(), math.inf, 1e-6, -1
    gradient, moved = np.zeros(size), np.zeros(size)
    curvature = information = np.zeros((size, size))
    while True:
        residuals, beta, scale = _scaled_residuals(trial, layout, table, shapes, rows, gaps, kept)
        there = _cost(trial, layout, limits, residuals, gaps)
        if iteration < 0 or there < cost:
            for j in range(size):
                moved[j], x[j] = trial[j] - x[j], trial[j]
            gain, cost, iteration, before = cost - there, there, iteration + 1, gradient
            damping = max(0.1 * damping, 1e-6)
            gradient, information = _slopes(
                x, layout, table, shapes, limits, rows, gaps, kept, residuals, beta, scale
            )
            subtract(before, 1.0, gradient)
            if gain < 0.3 and dot(before, moved) < 0.0:
                _update(curvature, moved, before)
            else:
                curvature = information.copy()
            promise = -0.5 * dot(gradient, _newton_step(x, limits, gradient, curvature, 1e-6))
            if not promise > tolerance or iteration == iterations:
                return x, cost, information, iteration < iterations
        else:
            damping = max(4.0 * damping, 0.5)
            if damping > 1e6:  # no step helps: the optimum, to rounding
                return x, cost, information, True
        step, shorter = _newton_step(x, limits, gradient, curvature, damping), 1.0
        for j in range(count, size):
            shorter = min(shorter, LONGEST_STEP / abs(step[j]))
        for j in range(size):
            # An MA root on the unit circle is always a stationary point. Approaching a bound by
            # stages keeps a long step from landing there.
            bound = limits[j, BOUND]
            reach = 0.75 * (bound - math.copysign(1.0, step[j]) * x[j]) + 2e-3
            trial[j] = x[j] + max(-reach, min(reach, shorter * step[j]))
            trial[j] = max(-bound, min(bound, trial[j])) if limits[j, FREE] else x[j]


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
    x: Array, layout: Integers, table: Integers, shapes: Array, limits: Array,
    rows: Array, gaps: int, kept: Kept, residuals: Array, beta: Array, scale: Array,
) -> tuple[Array, Array]:  # fmt: skip
    """The gradient of the cost and its expected curvature, by forward differences.

    The regression coefficients are at their optimum, so holding them still leaves the gradient
    exact, and only the corrected series (with the gaps' impulses) is whitened again. The curvature
    is Gauss-Newton's; a variance adds the squares of the changes in the log deviations.
    """
    size, m, count = len(x), rows.shape[1], _arma_count(layout)
    held = np.zeros((gaps + 1, m))
    for j in range(len(rows)):
        subtract(held[min(j, gaps)], beta[j] if gaps <= j < len(beta) else -1.0, rows[j])
    weight = (m - gaps) / dot(residuals, residuals)
    by_mean, by_scale = np.zeros((size, m)), np.zeros((size, m if size > count else 0))
    gradient, curvature = np.zeros(size), np.zeros((size, size))
    for j in range(size):
        if not limits[j, FREE]:
            continue
        moved, inward, mean = x.copy(), -STEP if x[j] > 0.0 else STEP, 0.0
        for h in (inward, -inward):  # a plain coefficient can leave the stable region either way
            moved[j] = x[j] + h
            other, _, other_scale = _scaled_residuals(
                moved, layout, table, shapes, held, gaps, kept
            )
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
        _, slope, bend = _minus_log_prior(x[j], limits[j, A], limits[j, B], j >= count)
        gradient[j] = weight * dot(by_mean[j], residuals) + slope
        for i in range(j + 1):
            entry = weight * dot(by_mean[i], by_mean[j]) + dot(by_scale[i], by_scale[j])
            curvature[i, j] = curvature[j, i] = entry
        curvature[j, j] += bend
    return gradient, curvature
