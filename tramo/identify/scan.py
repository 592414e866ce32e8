"""The exact score of every possible outlier, in linear time."""

from typing import NamedTuple

import numpy as np

from tramo.arima.filters import difference_transposed
from tramo.arima.kernels import subtract
from tramo.arrays import Array, Flags
from tramo.fit import Fit
from tramo.identify.request import KINDS
from tramo.jit import compact, inner
from tramo.lanes import add, eight, rounded_up, total, zeros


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
    duals = duals_of(fit)
    rate = fit.sample.conventions.decay(fit.model.period)
    count = len(KINDS) if fit.model.seasonal_d else len(KINDS) - 1  # only then is SO a regressor
    best = _scan(duals, rate, fit.model.period, allowed[:count], longest_ramp, least_gain).tolist()
    return [
        Candidate(kind, int(at) - (kind == "RP"), int(at + length) - 1, gain)
        for kind, (gain, at, length) in zip(KINDS, best, strict=False)
        if gain
    ]


def duals_of(fit: Fit, regressors: bool = True) -> Array:
    """P times: the orthonormalised regressors, the residuals, and the last unit vector.

    Under disturbances P is the calm model's, applied to the residuals at their own scale. Gains
    are then rough, and the exact t-values have the last word.
    """
    white = fit.regression.white if regressors else fit.regression.white[-1:]
    rows = np.zeros((len(white) + 1, white.shape[1]))
    rows[:-1], rows[-1, -1] = white, 1.0
    return difference_transposed(fit.model.delta, fit.calm.transposed(rows))


@compact
def _scan(
    duals: Array, rate: float, period: int, allowed: Flags, longest_ramp: int, least_gain: float
) -> Array:
    """Gain, first moved period and length of the best AO, LS, TC, ramp and seasonal outlier.

    The last row of `duals` is the prediction error filter a. By the Gohberg-Semencul formula,
    P = U'U - V'V, where U filters by a[0], a[1], ... and V by 0, a[n - 1], a[n - 2], ..., so x' P x
    for all shifts of one pattern is a running sum. A ramp is a run of equal level shifts, and a
    seasonal jump is 1 / (1 - B^s) - 1 / (s (1 - B)).
    """
    k, n = len(duals) - 2, duals.shape[1]
    # A row for each period: the products of u, U and V, then those of the regressors.
    impulses = np.zeros((n + max(period, longest_ramp), rounded_up(k + 3)))
    for t in range(n):
        impulses[t, 0], impulses[t, 1] = duals[k, t], duals[k + 1, t]
        impulses[t, 2] = duals[k + 1, n - 2 - t] if t < n - 1 else 0.0
    for row in range(k):
        for t in range(n):
            impulses[t, np.uint64(3 + row)] = duals[row, t]
    steps, best = _summed(impulses, 1.0, 1), np.zeros((len(allowed), 3))
    _improve(best[0], impulses, 0, allowed[0], least_gain)
    _improve(best[1], steps, 0, allowed[1], least_gain)
    _improve(best[2], _summed(impulses, rate, 1), 0, allowed[2], least_gain)
    slopes = _summed(steps, 1.0, 1)
    for length in range(2, longest_ramp + 1):
        _improve(best[3], slopes, length, allowed[3], least_gain)
    if len(allowed) > 4:
        jumps = _summed(impulses, 1.0, period)
        subtract(jumps.ravel(), 1.0 / period, steps.ravel())
        _improve(best[4], jumps, 0, allowed[4], least_gain)
    return best


@inner
def _summed(rows: Array, keep: float, lag: int) -> Array:
    """x[t] + keep x[t + lag] + keep^2 x[t + 2 lag] + ..."""
    out = rows.copy()
    for t in range(len(rows) - lag - 1, -1, -1):
        for j in range(0, rows.shape[1], 8):
            add(keep * eight(out, t + lag, j), out, t, j)
    return out


@inner
def _improve(best: Array, products: Array, ramp: int, allowed: Flags, least_gain: float) -> None:
    """Tries one pattern at every date. A ramp is the pattern less itself, `ramp` periods later."""
    n, square, regressors = len(allowed), 0.0, np.zeros(products.shape[1])
    for j in range(3, len(regressors)):
        regressors[j] = 1.0
    length, ends = max(ramp, 1), 1.0 if ramp else 0.0
    for t in range(n - 1, -1, -1):
        now, later = np.uint64(t), np.uint64(t + ramp)
        score = products[now, 0] - ends * products[later, 0]
        by_u = products[now, 1] - ends * products[later, 1]
        by_v = products[now, 2] - ends * products[later, 2]
        square += by_u * by_u - by_v * by_v
        # A candidate that the model nearly holds already isn't worth its projections.
        if score * score < 0.1 * least_gain * square or t + length > n:
            continue
        held = zeros()
        for j in range(0, len(regressors), 8):
            overlap = eight(products, t, j) - ends * eight(products, t + ramp, j)
            held += overlap * overlap * eight(regressors, j)
        left = square - total(held)
        if allowed[t] and allowed[t + length - 1] and left > 1e-6 * square:
            gain = score * score / left
            if gain > max(least_gain, best[0] * (1.0 + 1e-9)):
                best[0], best[1], best[2] = gain, t, length
