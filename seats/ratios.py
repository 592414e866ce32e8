"""Ratios of polynomials in B and F = 1/B, expanded exactly by a linear system.

With a seasonal MA coefficient near -1 their weights take thousands of lags to die out, so no sum
here is truncated. Polynomials come as lists of factors, since multiplying out factors with
nearby roots can cost all the digits of a float.
"""

import decimal
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seats.cosines import two_sided
from tramo.arima.polynomials import multiply
from tramo.arrays import Array
from tramo.errors import InputError

MAX_LAGS = 100_000

# Beyond this condition number, floats give way to decimals of `_DIGITS` digits.
_CONDITION = 1e6
_DIGITS = 50

Factors = Sequence[Array]
# The sum of the terms N |p1 p2 ...|^2, each given as a cosine series N and the factors p.
Terms = Sequence[tuple[Array, Factors]]


@dataclass(frozen=True, eq=False)
class LinearModel:
    """ar(B) x[t] = ma(B) b[t] with Var b = 1, so that ma[0] carries the scale."""

    ar_factors: Factors
    ma_factors: Factors

    @property
    def ar(self) -> Array:
        return multiply(*self.ar_factors)

    @property
    def ma(self) -> Array:
        return multiply(*self.ma_factors)

    def weights(self, count: int) -> Array:
        """The first coefficients of ma(B) / ar(B)."""
        weights = np.zeros(count)
        ma = self.ma[:count]
        weights[: len(ma)] = ma
        for ar in self.ar_factors:
            backward = ar[:0:-1]
            padded = np.concatenate([np.zeros(len(backward)), weights])
            for t in range(count if len(backward) else 0):
                padded[t + len(backward)] -= backward @ padded[t : t + len(backward)]
            weights = padded[len(backward) :]
        return weights

    def autocovariances(self, lags: int) -> Array:
        """At lags 0 to `lags`; `ar` must be stationary."""
        return autocovariances((), self.ar_factors, lags, self.ma_factors)


def autocovariances(spectra: Sequence[Terms], ar: Factors, lags: int, ma: Factors = ()) -> Array:
    """Those, at lags 0 to `lags`, of the spectrum prod(spectra) |ma|^2 / |ar|^2."""
    require_count("lags", lags)
    return expand(spectra, (ma, ma), (ar, ar))[0].weights(lags + 1)


def expand(
    spectra: Sequence[Terms], above: tuple[Factors, Factors], below: tuple[Factors, Factors]
) -> tuple[LinearModel, LinearModel]:
    """A(B) / u(B) and H(F) / v(F), the terms in B^0, B^1, ... and in F^1, F^2, ... of a ratio:

        N(B, F) p(B) q(F) / (u(B) v(F)) = A(B) / u(B) + F H(F) / v(F)

    N is the product of `spectra`, (p, q) is `above` and (u, v) is `below`.
    v must be stable; u may have unit roots. Maravall (1994).
    """
    system, size = _equations(spectra, above, below, np.asarray)
    if np.linalg.cond(system[:, :-1]) < _CONDITION:
        solution = np.linalg.solve(system[:, :-1], system[:, -1])
    else:
        with decimal.localcontext(decimal.Context(prec=_DIGITS)):
            solution = _eliminate(_equations(spectra, above, below, _decimals)[0]).astype(float)
    return LinearModel(below[0], [solution[size:]]), LinearModel(below[1], [solution[:size][::-1]])


def require_count(name: str, value: int, least: int = 0, most: int = MAX_LAGS) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most}; got {value!r}.")


def _equations(
    spectra: Sequence[Terms],
    above: tuple[Factors, Factors],
    below: tuple[Factors, Factors],
    convert: Callable[[Array], NDArray[Any]],
) -> tuple[NDArray[Any], int]:
    """N p q = A v + F H u by powers of B, with N p q as the last column; and the length of H."""

    def product(factors: Factors) -> NDArray[Any]:
        return reduce(np.convolve, map(convert, factors), convert(np.ones(1)))

    known = product([*above[0], *(q[::-1] for q in above[1])])
    reach = sum(len(q) - 1 for q in above[1])  # the highest power of F
    for terms in spectra:
        sides = [product([two_sided(n), *ps, *(p[::-1] for p in ps)]) for n, ps in terms]
        degree = max(map(len, sides), default=1) // 2
        total = convert(np.zeros(2 * degree + 1))
        for side in sides:
            total[degree - len(side) // 2 :][: len(side)] += side
        known, reach = np.convolve(known, total), reach + degree
    u, v = product(below[0]), product(below[1])[::-1]
    size = max(reach, len(v) - 1, 1)
    rows = size + max(len(known) - reach, len(u) - 1)
    system = np.full((rows, rows + 1), 0 * u[0], known.dtype)
    for j in range(size):
        system[j : j + len(u), j] = u
    for j in range(size, rows):
        system[j + 1 - len(v) : j + 1, j] = v
    system[size - reach : size - reach + len(known), -1] = known
    return system, size


def _decimals(values: Array) -> NDArray[Any]:
    return np.array([decimal.Decimal(value) for value in values.tolist()])


def _eliminate(system: NDArray[Any]) -> NDArray[Any]:
    """Gaussian elimination with row pivoting, for numbers that LAPACK does not take."""
    for k in range(len(system)):
        pivot = k + int(np.argmax(np.abs(system[k:, k])))
        system[[k, pivot]] = system[[pivot, k]]
        system[k, k:] /= system[k, k]
        rows = k + 1 + np.flatnonzero(system[k + 1 :, k])
        system[rows, k:] -= np.outer(system[rows, k], system[k, k:])
    for k in reversed(range(len(system))):
        system[:k, -1] -= system[:k, k] * system[k, -1]
    return system[:, -1]
