"""Cosine series c0 + 2 sum c_j cos jw, stored as c0, c1, ...: the autocovariances of an MA."""

import numpy as np

from tramo.arima.polynomials import multiply
from tramo.arrays import Array

# Relative to a series' size, what rounding may have left in place of a zero.
_ROUNDING = 1e-13


def square(polynomial: Array) -> Array:
    """|polynomial|^2 = polynomial(B) polynomial(F)."""
    return np.correlate(polynomial, polynomial, "full")[len(polynomial) - 1 :]


def two_sided(series: Array) -> Array:
    """c_q, ..., c_1, c_0, c_1, ..., c_q."""
    return np.concatenate([series[:0:-1], series])


def product(*factors: Array) -> Array:
    whole = multiply(*map(two_sided, factors))
    return whole[len(whole) // 2 :]


def total(*terms: Array) -> Array:
    """The sum; that of no terms is 0."""
    result = np.zeros(max(map(len, terms), default=1))
    for term in terms:
        result[: len(term)] += term
    return result


def evaluate(series: Array, frequencies: Array) -> Array:
    angles = np.multiply.outer(frequencies, np.arange(1, len(series)))
    return np.asarray(series[0] + 2 * np.cos(angles) @ series[1:])


def squared_gain(polynomial: Array, frequencies: Array) -> Array:
    """|polynomial|^2 at the frequencies; unlike its cosine series, it is accurate near zeros."""
    return np.asarray(np.abs(np.polyval(polynomial[::-1], np.exp(-1j * frequencies))) ** 2)


def factorise(series: Array) -> tuple[Array, float]:
    """The theta, from lag 0 with no inverse root outside the unit circle, and k: k |theta|^2 = N.

    Each root x of the Chebyshev series in x = cos w gives the root of rho^2 - 2 x rho + 1 that is
    inside the circle. A zero of the spectrum gives a unit root: once from a simple root at x = 1
    or -1, and as a pair from a double root between them.
    """
    from numpy.polynomial import chebyshev

    scale = np.abs(series).sum()
    if scale < _ROUNDING / 10:
        return np.ones(1), 0.0
    rest = chebyshev.chebtrim(np.r_[series[0], 2 * series[1:]] / scale, _ROUNDING)
    roots: list[complex] = []
    for end in (1.0, -1.0):
        while len(rest) > 1 and abs(chebyshev.chebval(end, rest)) < _ROUNDING / 10:
            rest = chebyshev.chebdiv(rest, [-end, 1.0])[0]
            roots.append(end)
    x = chebyshev.chebroots(rest).astype(complex)
    on_circle = (np.abs(x.imag) < 3e-7) & (np.abs(x.real) < 1)
    off = x[~on_circle]
    roots.extend(1 / (off + np.sqrt(off - 1) * np.sqrt(off + 1)))
    roots.extend(_unit_roots(sorted(x[on_circle].real)))

    # Multiplying out roots that lie round a circle loses digits; a Fourier transform does not.
    points = np.exp(-2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
    theta = np.fft.ifft(np.prod(1 - np.outer(points, roots), axis=1)).real
    theta /= theta[0]
    variance = float(series[0] / (theta @ theta))
    if not np.abs(total(variance * square(theta), -series)).max() <= 1e-6 * scale + 1e-11:
        raise ArithmeticError(f"No moving average has the autocovariances {series}.")
    return theta, max(variance, 0.0)


def _unit_roots(cosines: list[float]) -> list[complex]:
    """Pairs the sorted halves of double roots, which rounding has split."""
    roots: list[complex] = []
    while cosines:
        x = cosines.pop()
        if cosines and x - cosines[-1] < 1 - abs(x):
            angle = np.arccos((x + cosines.pop()) / 2)
            roots += [np.exp(1j * angle), np.exp(-1j * angle)]
        else:
            roots.append(np.sign(x))
    return roots
