"""Moving averages with weights of their own at the ends, as X-11 and BV4.1 use them.

Time runs along the first axis, so that one call filters a series or all columns of a matrix.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import as_strided

from tramo.arrays import Array, read_only


@dataclass(frozen=True, eq=False)
class MovingAverage:
    """A symmetric filter, and one row of `ends` for each point too near the start for it.

    Row j weighs the first values of the series to estimate its point j. The far end is the
    mirror image.
    """

    centre: Array
    ends: Array

    @classmethod
    def from_rows(cls, centre: Array, rows: Sequence[Array]) -> "MovingAverage":
        """The filter with end rows of unequal lengths, locked so that it can be cached."""
        ends = np.zeros((len(rows), max(map(len, rows))))
        for padded, row in zip(ends, rows, strict=True):
            padded[: len(row)] = row
        return cls(read_only(centre), read_only(ends))

    def __call__(self, x: Array) -> Array:
        count, width = self.ends.shape
        smoothed = np.empty(x.shape)
        smoothed[:count] = self.ends @ x[:width]
        smoothed[::-1][:count] = self.ends @ x[::-1][:width]
        if len(x) > 2 * count:
            smoothed[count:-count] = slide(self.centre, x)
        return smoothed


def slide(weights: Array, x: Array) -> Array:
    """The weighted sum over each whole window of `x`."""
    if x.ndim == 1:
        return np.correlate(x, weights)
    # This is sliding_window_view, whose checks would take a third of an X-11 run.
    shape = (len(x) - len(weights) + 1, *x.shape[1:], len(weights))
    return as_strided(x, shape, (*x.strides, x.strides[0])) @ weights


def annual_average(x: Array, period: int) -> Array:
    """The centred average over a year, which loses period // 2 points at each end.

    With an even period it is the 2 × period average: the two outer values get half weight.
    """
    weights = np.full(period // 2 * 2 + 1, 1 / period)
    if period % 2 == 0:
        weights[0] = weights[-1] = 0.5 / period
    return slide(weights, x)
