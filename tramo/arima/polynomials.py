"""Polynomials in the lag operator, as arrays from lag 0: 1 - 0.6 B is [1, -0.6]."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from tramo.arrays import Array

ONE = np.ones(1)  # shared: do not change it


def multiply(*polynomials: Array | Sequence[float]) -> Array:
    """The product; that of no polynomials is 1."""
    product = np.ones(1)
    for polynomial in polynomials:
        product = np.convolve(product, polynomial)
    return product


def multiplicative(regular: Sequence[float], seasonal: Sequence[float], period: int) -> Array:
    """(1 + r1 B + r2 B^2 + ...)(1 + s1 B^period + ...), from the coefficients after lag 0."""
    if not (len(regular) or len(seasonal)):
        return ONE.copy()
    first = (1.0, *regular)
    product = [*first, *[0.0] * (period * len(seasonal))]
    for year, coefficient in enumerate(seasonal, 1):
        for lag, value in enumerate(first, year * period):
            product[lag] += coefficient * value
    return np.array(product)


@cache
def differences(d: int, seasonal_d: int, period: int) -> Array:
    """(1 - B)^d (1 - B^period)^seasonal_d. The array is shared: do not change it."""
    seasonal = multiplicative((), (-1.0,), period)
    return multiply(*[(1.0, -1.0)] * d, *[seasonal] * seasonal_d)


def is_stable(coefficients: Sequence[float]) -> bool:
    """Whether 1 + c1 B + c2 B^2 + ... has all its inverse roots inside the unit circle."""
    return not len(coefficients) or all(abs(partial) < 1 for partial in to_partials(coefficients))


def to_partials(coefficients: Sequence[float]) -> list[float]:
    """The reflection coefficients of 1 + c1 B + ..., by Levinson's recursion run backward.

        k_j = c_j,    c_i <- (c_i - k_j c_(j-i)) / (1 - k_j^2)

    They all lie in (-1, 1) exactly when the polynomial is stable. The recursion stops at the
    first that does not.
    """
    c = list(coefficients)
    for j in range(len(c) - 1, 0, -1):
        if not abs(c[j]) < 1:
            break
        c[:j] = [(c[i] - c[j] * c[j - 1 - i]) / (1 - c[j] ** 2) for i in range(j)]
    return c


def from_partials(partials: Sequence[float]) -> list[float]:
    """The inverse of `to_partials`."""
    c = list(partials)
    for j in range(1, len(c)):
        c[:j] = [c[i] + c[j] * c[j - 1 - i] for i in range(j)]
    return c
