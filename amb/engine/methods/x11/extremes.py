"""Weights for extreme irregulars, and the replacement of extreme SI values."""

from functools import lru_cache

import numpy as np

from tramo.arrays import Array, Flags, Integers
from tramo.jit import kernel
from tramo.span import Span


def extreme_weights(
    deviations: Array, span: Span, limits: tuple[float, float], margins: tuple[int, int]
) -> Array:
    """Weights that fall from 1 at the lower sigma limit to 0 at the upper.

    `deviations` are the irregulars less their neutral value. A calendar year's sigma is their
    root mean square over five years, taken a second time without those beyond the upper limit.
    `margins` counts the points at the start and the end that take the nearest sigma, and have no
    part in it.
    """
    weights, (before, after) = np.ones(span.length), margins
    windows = _windows(span.extended(-after, -before)) + before
    windows[0, 0], windows[-1, 1] = 0, span.length
    _grade(np.abs(deviations), windows, *limits, np.zeros(span.length, bool), weights)
    return weights


@lru_cache(maxsize=64)
def _windows(span: Span) -> Integers:
    """Rows of (start, stop) of the points that share a sigma and (start, stop) of its window."""
    n, period = span.length, span.period
    head, tail = -span.start % period, span.stop % period  # the incomplete years
    if n - head - tail < 5 * period or n == 5 * period:
        return np.array([[0, n, 0, n]])
    edges = np.clip(np.arange(-(span.start % period), n + period, period), 0, n).tolist()
    centred = [
        [edges[year], edges[year + 1], edges[year - 2], edges[year + 3]]
        for year in range(3, len(edges) - 4)
    ]
    first, last = [0, edges[3], 0, head + 5 * period], [edges[-4], n, n - tail - 5 * period, n]
    return np.array([first, *centred, last])


@kernel
def _grade(
    sizes: Array, windows: Integers, lower: float, upper: float, flagged: Flags, weights: Array
) -> None:
    for second_round in range(2):
        for row in range(len(windows)):
            squares, count = 0.0, 0
            for t in range(windows[row, 2], windows[row, 3]):
                if not (second_round and flagged[t]):
                    squares += sizes[t] * sizes[t]
                    count += 1
            if squares == 0:
                continue
            sigma = (squares / count) ** 0.5
            for t in range(windows[row, 0], windows[row, 1]):
                z = sizes[t] / sigma
                if z > upper:
                    weights[t] = 0.0
                    if not second_round:
                        flagged[t] = True
                elif second_round and z > lower:
                    weights[t] = (upper - z) / (upper - lower)
                    flagged[t] = False


def replace_extremes(si: Array, weights: Array, period: int) -> Array:
    """Each SI value of weight w < 1 becomes (w SI + four neighbours) / (w + 4).

    The neighbours are the same month's nearest values of full weight, two on each side where
    there are that many. A month with fewer than four in all gives its plain mean instead.
    """
    replaced = si.copy()
    _replace(si, weights, period, np.empty(len(si)), replaced)
    return replaced


@kernel
def _replace(si: Array, weights: Array, period: int, full: Array, replaced: Array) -> None:
    for month in range(period):
        total, years, count = 0.0, 0, 0
        for t in range(month, len(si), period):
            total += si[t]
            years += 1
            if weights[t] == 1:
                full[count] = si[t]
                count += 1
        before = 0
        for t in range(month, len(si), period):
            if weights[t] == 1:
                before += 1
            elif count < 4:
                replaced[t] = total / years
            else:
                i = min(max(before - 2, 0), count - 4)
                neighbours = full[i] + full[i + 1] + full[i + 2] + full[i + 3]
                replaced[t] = (weights[t] * si[t] + neighbours) / (weights[t] + 4)
