"""Compiled lag filters along the rows of a matrix."""

import numpy as np

from tramo.arima.kernels import subtract
from tramo.arrays import Array
from tramo.jit import compact


def convolve(polynomial: Array, rows: Array, skip: int, length: int) -> Array:
    """Periods `skip` to `skip + length` of polynomial(B) x, with x zero outside its row."""
    return _convolve(polynomial, np.ascontiguousarray(rows), skip, length)


@compact
def _convolve(polynomial: Array, rows: Array, skip: int, length: int) -> Array:
    out = np.zeros((len(rows), length))
    for row in range(len(rows)):
        for lag in range(len(polynomial)):
            if polynomial[lag] != 0.0:
                target, start = out[row, max(lag - skip, 0) :], max(skip - lag, 0)
                subtract(target, -polynomial[lag], rows[row, start : start + len(target)])
    return out


@compact
def solve_forward(polynomial: Array, rows: Array, first: int) -> None:
    """Turns u into the x with polynomial(B) x = u, in place from period `first` on.

    Earlier periods hold the starting values of x; before the row x is zero.
    """
    for row in range(len(rows)):
        for t in range(first, rows.shape[1]):
            total = rows[row, t]
            # The nearest lag comes last, since only it must wait for the step before.
            for lag in range(min(len(polynomial) - 1, t), 0, -1):
                total -= polynomial[lag] * rows[row, t - lag]
            rows[row, t] = total


def difference(delta: Array, rows: Array) -> Array:
    """delta(B) x for the periods at which all its lags exist."""
    return convolve(delta, rows, len(delta) - 1, rows.shape[1] - len(delta) + 1)
