"""The exact score of every possible outlier, in linear time."""

import math
from typing import NamedTuple

import numpy as np

from tramo.arima.kernels import subtract, whiten_transposed
from tramo.arrays import Array, Flags
from tramo.fit import Fit
from tramo.identify.request import KINDS
from tramo.jit import compact, inner
from tramo.lanes import eight, put, total, zeros


class Candidate(NamedTuple):
    kind: str
    first: int  # position in the sample
    last: int
    gain: float  # by how much it lowers the sum of squares


def scan(fit: Fit, allowed: Flags, longest_ramp: int, least_gain: float) -> list[Candidate]:
    """The best candidate of each kind that gains more than `least_gain`.

    With P = Delta' Omega^-1 Delta, residuals u and regressors X, a new column x gains

        (x' P u)^2 / (x' P x - x' P X (X' P X)^-1 X' P x),

    so the regressors already in the model are allowed for. `allowed` has a row for each of
    `KINDS` and a column for each period; a ramp needs its first moved period and its last.
    """
    model, (phi, band, scale, _) = fit.model, fit.calm
    duals = _duals(phi, band, scale, fit.regression.white, model.delta)
    rate = fit.sample.conventions.decay(model.period)
    count = len(KINDS) if model.seasonal_d else len(KINDS) - 1  # only then is SO a regressor
    best = _scan(duals, rate, model.period, allowed, count, longest_ramp, least_gain).tolist()
    return [
        Candidate(kind, int(at) - (kind == "RP"), int(at + length) - 1, gain)
        for kind, (gain, at, length) in zip(KINDS, best, strict=False)
        if gain
    ]


def duals_of(fit: Fit) -> Array:
    """The first columns of `_duals`."""
    phi, band, scale, _ = fit.calm
    return _duals(phi, band, scale, fit.regression.white[-1:], fit.model.delta)


@compact
def _duals(phi: Array, band: Array, scale: Array, white: Array, delta: Array) -> Array:
    """As columns: P u; the prediction error filter a; a[n - 2], ..., a[0], 0; and P times the
    orthonormalised regressors.

    Under disturbances P is the calm model's, applied to the residuals at their own scale. Gains
    are then rough, and the exact t-values have the last word.
    """
    k, m = len(white) - 1, len(scale)
    rows = np.zeros((k + 3, m))
    rows[1, m - 1] = 1.0
    for row in range(k + 1):
        subtract(rows[3 + row if row < k else 0], -1.0, white[row])
    duals = whiten_transposed(phi, band, scale, rows, delta)
    for t in range(len(duals) - 1):
        duals[t, 2] = duals[len(duals) - 2 - t, 1]
    return duals


@compact
def _scan(
    impulses: Array, rate: float, period: int, allowed: Flags,
    kinds: int, longest_ramp: int, least_gain: float,
) -> Array:  # fmt: skip
    """Gain, first moved period and length of the best AO, LS, TC, ramp and seasonal outlier.

    By the Gohberg-Semencul formula, P = U'U - V'V, where U filters by a[0], a[1], ... and V by
    0, a[n - 1], a[n - 2], ..., so x' P x for all shifts of one pattern is a running sum. A ramp is
    a run of equal level shifts, and a seasonal jump is 1 / (1 - B^s) - 1 / (s (1 - B)).
    """
    n, width = impulses.shape
    steps, sums = np.zeros((n + period, width)), np.zeros((n + max(period, longest_ramp), width))
    best, regressors, reach = np.zeros((kinds, 3)), np.zeros(width), np.zeros(len(sums) + 1)
    for j in range(3, width):
        regressors[j] = 1.0
    _sum(impulses, n, 1.0, 1, steps)
    # By the triangle inequality, these bound what the regressors hold of a ramp.
    for t in range(n - 1, -1, -1):
        reach[t] = reach[t + 1] + math.sqrt(_held(steps, t, 0, regressors))
    _improve(best[0], impulses, 0, allowed[0], least_gain, regressors, reach)
    _improve(best[1], steps, 0, allowed[1], least_gain, regressors, reach)
    _sum(impulses, n, rate, 1, sums)
    _improve(best[2], sums, 0, allowed[2], least_gain, regressors, reach)
    _sum(steps, n, 1.0, 1, sums)
    for length in range(2, longest_ramp + 1):
        _improve(best[3], sums, length, allowed[3], least_gain, regressors, reach)
    if kinds > 4:
        _sum(impulses, n, 1.0, period, sums)
        subtract(sums.ravel(), 1.0 / period, steps.ravel())
        _improve(best[4], sums, 0, allowed[4], least_gain, regressors, reach)
    return best


@inner
def _sum(x: Array, n: int, keep: float, lag: int, out: Array) -> None:
    """x[t] + keep x[t + lag] + keep^2 x[t + 2 lag] + ..."""
    for t in range(n - 1, -1, -1):
        for j in range(0, x.shape[1], 8):
            put(eight(x, t, j) + keep * eight(out, t + lag, j), out, t, j)


@inner
def _held(products: Array, t: int, ramp: int, regressors: Array) -> float:
    """x' P X (X' P X)^-1 X' P x."""
    held, ends = zeros(), 1.0 if ramp else 0.0
    for j in range(0, len(regressors), 8):
        overlap = eight(products, t, j) - ends * eight(products, t + ramp, j)
        held += overlap * eight(regressors, j) * overlap
    return total(held)


@inner
def _improve(
    best: Array, products: Array, ramp: int, allowed: Flags,
    least_gain: float, regressors: Array, reach: Array,
) -> None:  # fmt: skip
    """Tries one pattern at every date. A ramp is the pattern less itself, `ramp` periods later."""
    n, square = len(allowed), 0.0
    length, ends = max(ramp, 1), 1.0 if ramp else 0.0
    for t in range(n - 1, -1, -1):
        score = products[t, 0] - ends * products[t + ramp, 0]
        by_u = products[t, 1] - ends * products[t + ramp, 1]
        by_v = products[t, 2] - ends * products[t + ramp, 2]
        square += by_u * by_u - by_v * by_v
        # A candidate that the model nearly holds already isn't worth its projections.
        most = reach[t] - reach[t + ramp]
        at_least = max(0.1 * square, ends * (0.999 * square - most * most))
        if score * score < least_gain * at_least or t + length > n:
            continue
        left = square - _held(products, t, ramp, regressors)
        if allowed[t] and allowed[t + length - 1] and left > 1e-6 * square:
            gain = score * score / left
            if gain > max(least_gain, best[0] * (1.0 + 1e-9)):
                best[0], best[1], best[2] = gain, t, length
