"""Tests for patterns that recur in a long, autocorrelated series, as one of weeks or days is."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtrc, fdtrc

from diagnostics.outcome import NO_NOISE, TOO_SHORT, Outcome, two_sided
from tramo.arrays import Array, Flags

_REACH = 3.5  # robust deviations at which a value is cut off


def winsorised(values: Array, seen: Flags) -> Array:
    """Centred, cut off so that no outlier decides a test, and zero where not `seen`."""
    centred = values - np.median(values[seen])
    reach = _REACH * np.quantile(np.abs(centred[seen]), 0.8) / 1.2816
    return np.where(seen, np.clip(centred, -reach, reach), 0.0)


def pattern_left(values: Array, seen: Flags, columns: Array, order: int) -> Outcome:
    """The F test of `columns` in a regression with AR(`order`) errors (Cochrane and Orcutt 1949).

    The autoregression is fitted to the residuals of plain least squares, so that it does not take
    up the pattern itself. Both sides are then filtered with it.
    """
    if seen[order:].sum() < 2 * (columns.shape[1] + order) + 4:
        return TOO_SHORT
    x = winsorised(values, seen)
    table = np.column_stack([x, np.ones(len(x)), columns]) * seen[:, None]
    lagged = sliding_window_view(_regression(table)[0], order + 1)
    phi = np.linalg.lstsq(lagged[:, :-1], lagged[:, -1], rcond=None)[0]
    white = (sliding_window_view(table, order + 1, axis=0) @ np.r_[-phi, 1.0])[seen[order:]]
    (without, _), (within, rank) = _regression(white[:, :2]), _regression(white)
    tested, freedom = rank - 1, len(white) - rank - order
    if tested < 1 or within @ within <= 0:
        return NO_NOISE
    ratio = max(float(without @ without / (within @ within)) - 1, 0.0) * freedom / tested
    return Outcome(float(ratio), float(fdtrc(tested, freedom, ratio)))


def _regression(table: Array) -> tuple[Array, int]:
    """The residuals of the first column on the others, and the rank of those."""
    coefficients, _, rank, _ = np.linalg.lstsq(table[:, 1:], table[:, 0], rcond=1e-9)
    return table[:, 0] - table[:, 1:] @ coefficients, int(rank)


def _correlation(x: Array, seen: Flags, lag: int) -> tuple[float, int]:
    pairs = int((seen[lag:] & seen[:-lag]).sum())
    return float(x[lag:] @ x[:-lag] / max(pairs, 1) / (x @ x / seen.sum())), pairs


def echo(residuals: Array, seen: Flags, lag: int) -> Outcome:
    """The correlation of residuals `lag` periods apart. Only a positive one counts against them."""
    x = winsorised(residuals, seen)
    if not x.any():
        return NO_NOISE
    r, pairs = _correlation(x, seen, lag) if lag < len(x) else (0.0, 0)
    if pairs < 30:
        return TOO_SHORT
    tail = two_sided(r * pairs**0.5).p_value / 2
    return Outcome(r, tail if r > 0 else 1 - tail)


def largest_autocorrelation(residuals: Array, seen: Flags, lags: int) -> Outcome:
    """The largest of the first autocorrelations, with the p-value of Box and Pierce's sum."""
    x = winsorised(residuals, seen)
    if not x.any():
        return NO_NOISE
    if seen.sum() < 4 * lags:
        return TOO_SHORT
    r, pairs = np.array([_correlation(x, seen, lag) for lag in range(1, lags + 1)]).T
    return Outcome(float(r[np.abs(r).argmax()]), float(chdtrc(lags, pairs @ r**2)))
