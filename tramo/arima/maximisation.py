"""The compiled search for the mode of `tramo.arima.posterior`, which explains the arguments."""

import math

import numpy as np

from tramo.arima.kernels import dot, subtract
from tramo.arima.posterior import (
    BOUND,
    FREE,
    A,
    B,
    Kept,
    arma_count,
    cost_of,
    minus_log_prior,
    nothing_kept,
    scaled_residuals,
)
from tramo.arrays import Array, Integers
from tramo.jit import compact, inlined, inner

STEP = 1e-6  # of the forward differences: their bias and their rounding are then both near 1e-6
LONGEST_STEP = 1.5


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
    the curvature gets BFGS updates instead. It stops when a step promises less than `tolerance` in
    log likelihood.
    """
    size, count, kept = len(start), arma_count(layout), nothing_kept(start, layout, shapes, rows)
    x, trial, cost, damping, iteration = start.copy(), start.copy(), math.inf, 1e-6, -1
    gradient, moved = np.zeros(size), np.zeros(size)
    curvature = information = np.zeros((size, size))
    while True:
        residuals, beta, scale = scaled_residuals(trial, layout, table, shapes, rows, gaps, kept)
        there = cost_of(trial, layout, limits, residuals, gaps)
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
    size, m, count = len(x), rows.shape[1], arma_count(layout)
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
            other, _, other_scale = scaled_residuals(moved, layout, table, shapes, held, gaps, kept)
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
        _, slope, bend = minus_log_prior(x[j], limits[j, A], limits[j, B], j >= count)
        gradient[j] = weight * dot(by_mean[j], residuals) + slope
        for i in range(j + 1):
            entry = weight * dot(by_mean[i], by_mean[j]) + dot(by_scale[i], by_scale[j])
            curvature[i, j] = curvature[j, i] = entry
        curvature[j, j] += bend
    return gradient, curvature
