"""The exact score of every possible outlier, in linear time."""

from typing import NamedTuple

import numpy as np

from tramo.arima.filters import convolve, difference_transposed, solve_forward
from tramo.arrays import Array, Flags
from tramo.disturbances.kinds import pattern_jump
from tramo.fit import Fit
from tramo.identify.request import KINDS
from tramo.jit import kernel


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
    best = _scan(duals, rate, allowed, longest_ramp, least_gain).tolist()
    if fit.model.seasonal_d and allowed[-1].any():
        best.append(_best_seasonal_outlier(duals, fit.model.period, allowed[-1], least_gain))
    return [
        Candidate(kind, int(at) - (kind == "RP"), int(at + length) - 1, gain)
        for kind, (gain, at, length) in zip(KINDS, best, strict=False)
        if gain
    ]


def _best_seasonal_outlier(
    duals: Array, period: int, allowed: Flags, least_gain: float
) -> list[float]:
    """As a row of `_scan`, for the pattern 1 / (1 - B^s) - 1 / (s (1 - B)) of a seasonal jump.

    Only a seasonal difference makes that the regressor, which is 0 after the jump.
    """
    n = duals.shape[1]
    rows = np.concatenate([duals[:, ::-1], np.append(0.0, duals[-1, :-1])[None]])
    rows = convolve(pattern_jump(period), rows, 0, n)
    solve_forward(np.ones(period), rows, 0)
    square = np.cumsum(rows[-2] ** 2 - rows[-1] ** 2)
    left = square - (rows[:-3] ** 2).sum(axis=0)
    usable = allowed[::-1] & (left > 1e-6 * square.max())
    gains = np.divide(rows[-3] ** 2, left, out=np.zeros(n), where=usable)[::-1]
    at = int(gains.argmax())
    return [float(gains[at]) * (gains[at] > least_gain), at, 1]


def duals_of(fit: Fit, regressors: bool = True) -> Array:
    """P times: the orthonormalised regressors, the residuals, and the last unit vector.

    Under disturbances P is the calm model's, applied to the residuals at their own scale. Gains
    are then rough, and the exact t-values have the last word.
    """
    white = fit.regression.white if regressors else fit.regression.white[-1:]
    rows = np.zeros((len(white) + 1, white.shape[1]))
    rows[:-1], rows[-1, -1] = white, 1.0
    return difference_transposed(fit.model.delta, fit.calm.transposed(rows))


@kernel
def _scan(duals: Array, rate: float, allowed: Flags, longest_ramp: int, least_gain: float) -> Array:
    """Gain, first moved period and length of the best AO, LS, TC and ramp.

    The last row of `duals` is the prediction error filter a. By the Gohberg-Semencul formula,
    P = U'U - V'V, where U filters by a[0], a[1], ... and V by 0, a[n - 1], a[n - 2], ..., so x' P x
    for all shifts of one pattern is a running sum. A ramp is a run of equal level shifts.
    """
    k, n = len(duals) - 2, duals.shape[1]
    best = np.zeros((4, 3))
    products, filtered = np.zeros((k + 1, n + 1)), np.zeros((2, n))
    for kind in range(4):
        keep = rate if kind == 2 else 1.0 if kind else 0.0
        for sweep in range(2 if kind == 3 else 1):
            again = sweep > 0
            for row in range(k + 1):
                total = 0.0
                for t in range(n - 1, -1, -1):
                    total = keep * total + (products[row, t] if again else duals[row, t])
                    products[row, t] = total
            by_u = by_v = 0.0
            for j in range(n):
                by_u = keep * by_u + (filtered[0, j] if again else duals[k + 1, n - 1 - j])
                by_v = keep * by_v + (filtered[1, j] if again or j == 0 else duals[k + 1, j - 1])
                filtered[0, j], filtered[1, j] = by_u, by_v
        for length in range(2, longest_ramp + 1) if kind == 3 else range(1, 2):
            ends, square = 1.0 if kind == 3 else 0.0, 0.0
            for j in range(n):
                t = n - 1 - j
                by_u, by_v = filtered[0, j], filtered[1, j]
                if j >= length:
                    by_u -= ends * filtered[0, j - length]
                    by_v -= ends * filtered[1, j - length]
                square += by_u * by_u - by_v * by_v
                if t + length > n:
                    continue
                score = products[k, t] - ends * products[k, t + length]
                # A candidate that the model nearly holds already isn't worth its projections.
                if score * score < 0.1 * least_gain * square:
                    continue
                left = square
                for row in range(k):
                    left -= (products[row, t] - ends * products[row, t + length]) ** 2
                if allowed[kind, t] and allowed[kind, t + length - 1] and left > 1e-6 * square:
                    gain = score * score / left
                    if gain > max(least_gain, best[kind, 0] * (1.0 + 1e-9)):
                        best[kind, 0], best[kind, 1], best[kind, 2] = gain, t, length
    return best
