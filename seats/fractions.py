"""Partial fractions of a pseudo-spectrum, and the white noise that each fraction holds.

A spectrum here is a cosine series c0 + 2 sum c_j cos jw, stored as c0, c1, ... In x = cos w that
is a Chebyshev series, which stays well conditioned where powers of x do not.
"""

import math

import numpy as np

from tramo.arrays import Array, Integers
from tramo.jit import compact, inner

# The number of points that approach each end of [0, pi] by halving, since poles pile up there.
_END_POINTS = 7


@compact
def canonical_fractions(
    theta: Array, ars: Array, period: int, numerators: Array, sizes: Integers
) -> float:
    """Solves |theta|^2 / prod |phi_i|^2 = sum N_i / |phi_i|^2 + k with min N_i = 0, and returns k.

    Row i of `ars` is phi_i, padded with zeros; its unit roots lie at multiples of 2 pi / period.
    N_i goes to numerators[i, :sizes[i]], which must come as zeros. The last fraction takes the
    polynomial quotient, so it stays finite as its roots go to 0. Burman (1980).
    """
    count, width = ars.shape
    squares = np.zeros((count + 1, width))
    degrees = np.zeros(count + 1, np.int64)
    unknowns = 0
    for i in range(count):
        degrees[i] = sizes[i] = _square(ars[i], squares[i])
        unknowns += sizes[i]
    q = _square(theta, squares[count])
    sizes[count - 1] += 1 + max(q - unknowns, 0)
    unknowns = 1 + max(q, unknowns)

    # Row r matches the coefficients of cos rw; the last column is |theta|^2.
    system = np.zeros((unknowns, unknowns + 1))
    column = 0
    for i in range(count):
        others = _product_without(squares, degrees, i, 2 * unknowns)
        for j in range(sizes[i]):
            for r in range(unknowns):
                system[r, column] = others[abs(r - j)] + (others[r + j] if j else 0.0)
            column += 1
    for r in range(q + 1):
        system[r, unknowns] = squares[count, r]
    _eliminate(system)

    noise = 0.0
    column = 0
    for i in range(count):
        for j in range(sizes[i]):
            numerators[i, j] = system[column, unknowns]
            column += 1
        if sizes[i]:
            sizes[i] = max(sizes[i], degrees[i] + 1)
            noise += _remove_minimum(numerators[i], squares[i], sizes[i], period)
    return noise


@compact
def moving_average(series: Array) -> Array:
    """The theta with |theta|^2 = `series` and no root inside the circle, by Wilson (1969).

    Where the spectrum touches zero, each of Newton's steps only quarters the misfit.
    """
    size = len(series)
    theta, best, least = np.zeros(size), np.zeros(size), math.inf
    theta[0] = math.sqrt(max(series[0], 0.0))
    for _ in range(50):
        system, misfit = np.zeros((size, size + 1)), 0.0
        for lag in range(size):
            system[lag, size] = series[lag]
            for j in range(size - lag):
                system[lag, j] += theta[j + lag]
                system[lag, j + lag] += theta[j]
                system[lag, size] -= theta[j] * theta[j + lag]
            misfit += abs(system[lag, size])
        if misfit < least:
            best, least = theta.copy(), misfit
        if not misfit > 1e-13 * series[0] > 0.0:
            break
        _eliminate(system)
        for j in range(size):
            theta[j] += system[j, size]
    return best


@inner
def _square(polynomial: Array, square: Array) -> int:
    """Adds |polynomial|^2 to `square`, and returns the degree."""
    degree = len(polynomial) - 1
    while polynomial[degree] == 0:
        degree -= 1
    for lag in range(degree + 1):
        for j in range(degree + 1 - lag):
            square[lag] += polynomial[j] * polynomial[j + lag]
    return degree


@inner
def _product_without(squares: Array, degrees: Integers, left_out: int, size: int) -> Array:
    """The product of the denominators but one, padded to `size`."""
    product, following = np.zeros(size), np.zeros(size)
    product[0] = 1.0
    degree = 0
    for i in range(len(degrees) - 1):
        if i != left_out and degrees[i]:
            degree += degrees[i]
            for r in range(degree + 1):
                total = squares[i, 0] * product[r]
                for j in range(1, degrees[i] + 1):
                    total += squares[i, j] * (product[abs(r - j)] + product[r + j])
                following[r] = total
            product, following = following, product
    return product


@inner
def _eliminate(system: Array) -> None:
    """Gaussian elimination with row pivoting; the solution replaces the last column."""
    n = len(system)
    for k in range(n):
        pivot = k
        for r in range(k + 1, n):
            if abs(system[r, k]) > abs(system[pivot, k]):
                pivot = r
        for c in range(k, n + 1):
            system[k, c], system[pivot, c] = system[pivot, c], system[k, c]
        for r in range(k + 1, n):
            factor = system[r, k] / system[k, k]
            for c in range(k + 1, n + 1):
                system[r, c] -= factor * system[k, c]
    for k in range(n - 1, -1, -1):
        system[k, n] /= system[k, k]
        for r in range(k):
            system[r, n] -= system[r, k] * system[k, n]


@inner
def _remove_minimum(top: Array, bottom: Array, size: int, period: int) -> float:
    """Finds the minimum e of N / D on [0, pi], replaces N by N - e D, and returns e.

    N / D can dip in a narrow gap beside a pole, where a grid would miss it. N - e D is smooth
    there. So e is lowered to the ratio at the minima of N - e D, until none is negative.
    """
    top_scale = bottom_scale = 0.0
    for j in range(size):
        top_scale += abs(top[j])
        bottom_scale += abs(bottom[j])
    # Where an MA root all but cancels a pole, rounding can leave N below zero, and N / D unbounded.
    for j in range(period // 2 + 1):
        x = math.cos(2 * math.pi * j / period)
        if _evaluate(bottom, size, x)[0] < 1e-14 * bottom_scale:
            top[0] -= min(_evaluate(top, size, x)[0], 0.0)

    grid = _grid(4 * size)
    removed, step = 0.0, top[0] / bottom[0]  # a weighted mean of N / D, so not below its minimum
    for _ in range(100):
        removed += step
        for j in range(size):
            top[j] -= step * bottom[j]
        rounding = 2e-15 * (top_scale + abs(removed) * bottom_scale)
        step = 0.0
        falling = True
        for g in range(len(grid) + 1):
            rising = g == len(grid) or _evaluate(top, size, grid[g])[1] > 0
            if falling and rising:
                x = _descend(top, size, grid[max(g - 1, 0)], grid[min(g, len(grid) - 1)])
                value = _evaluate(top, size, x)[0]
                if value < -rounding:
                    height = max(_evaluate(bottom, size, x)[0], 1e-15 * bottom_scale)
                    step = min(step, value / height)
            falling = not rising
        if step == 0:
            break
    return removed


@inner
def _grid(steps: int) -> Array:
    """Rising values of x = cos w: even steps in w, and ever shorter ones near both ends."""
    half = steps // 2 + _END_POINTS
    grid = np.zeros(2 * half + 1)
    for g in range(half):
        place = g - _END_POINTS if g > _END_POINTS else 1 / (2 << (_END_POINTS - g))
        grid[g] = -math.cos(math.pi * place / steps) if g else -1.0
        grid[2 * half - g] = -grid[g]
    return grid


@inner
def _descend(series: Array, size: int, low: float, high: float) -> float:
    """The minimum between a falling and a rising point, by Newton's method kept in the bracket."""
    x = (low + high) / 2
    for _ in range(60):
        _, slope, curvature = _evaluate(series, size, x)
        if slope > 0:
            high = x
        else:
            low = x
        following = x - slope / curvature
        if not low <= following <= high:
            following = (low + high) / 2
        if abs(following - x) < 1e-11:
            return following
        x = following
    return x


@inner
def _evaluate(series: Array, size: int, x: float) -> tuple[float, float, float]:
    """The series and its first two derivatives in x, by Clenshaw's recursion."""
    b1 = b2 = d1 = d2 = e1 = e2 = 0.0
    for j in range(size - 1, 0, -1):
        e1, e2 = 4 * d1 + 2 * x * e1 - e2, e1
        d1, d2 = 2 * b1 + 2 * x * d1 - d2, d1
        b1, b2 = 2 * series[j] + 2 * x * b1 - b2, b1
    return series[0] + x * b1 - b2, b1 + x * d1 - d2, 2 * d1 + x * e1 - e2
