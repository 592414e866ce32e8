"""The average information matrix, which stands in for the likelihood's curvature in the search.

    A[i, j] = z[i]' W z[j] / 2,    z[i] = (dS / d parameter i) W y

W is S^-1 with the diffuse columns projected out. A is the mean of the observed and the expected
information, up to terms of expectation zero. It is never indefinite, and needs no second pass
over the covariance matrices.
"""

import cmath

import numpy as np
from numpy.typing import NDArray

from amb.engine.methods.structural.likelihood import Filtered
from amb.engine.methods.structural.model import Model
from tramo.arrays import Array, Integers
from tramo.jit import kernel


def average_information(model: Model, filtered: Filtered, u: Array, chain: Array) -> Array:
    """A, for coordinates by which the score's parameters have the derivatives `chain`; u = W y."""
    values, (loadings, damping) = filtered.values, filtered.system[:2]
    z = _shock_columns(u, loadings, damping, model.state_parameters, len(values))
    z[np.arange(len(u)), model.noise_parameters] = u
    for cycle in range(model.cycles):
        shock, by_damping, by_years = at = model.cycle_parameters(cycle)
        deviation, rho, years = values[at].tolist()
        frequency, variance = model.frequency(years), deviation**2 / (1 - rho**2)
        lagged = variance * _lagged_column(u, cmath.rect(rho, frequency))
        z[:, by_damping] = lagged.real / rho + 2 * rho * variance * z[:, shock]
        z[:, by_years] = lagged.imag * (frequency / years)
    z *= chain
    _whiten(z, loadings, damping, filtered.gains, filtered.weights)
    explained = filtered.errors[:, 1:].T @ z
    return np.asarray(0.5 * (z.T @ z - explained.T @ explained))


@kernel
def _shock_columns(
    u: Array, loadings: Array, damping: Array, parameters: Integers, size: int
) -> Array:
    """z for the variances of the states' shocks: u summed backward by T', then forward by T."""
    n, m = loadings.shape
    r, z, state = np.zeros((n + 1, m)), np.zeros((n, size)), np.zeros(m)
    for t in range(n - 1, -1, -1):
        for i in range(m):
            r[t, i] = damping[i] * r[t + 1, i] + loadings[t, i] * u[t]
        r[t, 1] += r[t + 1, 0]
    for i in range(m):
        if damping[i] < 1:
            state[i] = r[0, i] / (1 - damping[i] ** 2)
    sloped = 0.0  # what the slope's shocks have added to the level
    for t in range(n):
        z[t, parameters[1]] = sloped
        sloped += state[1]
        for i in range(m):
            z[t, parameters[i]] += loadings[t, i] * state[i]
            state[i] = damping[i] * state[i] + r[t + 1, i]
    return z


@kernel
def _lagged_column(u: Array, root: complex) -> NDArray[np.complex128]:
    """For each t, the sum over s of |t - s| root^|t - s| u[s]."""
    n = len(u)
    total = np.zeros(n, np.complex128)
    for first, step in ((0, 1), (n - 1, -1)):
        plain, weighted = 0j, 0j
        for t in range(first, first + step * n, step):
            total[t] += weighted
            plain = root * (plain + u[t])
            weighted = root * weighted + plain
    return total


@kernel
def _whiten(z: Array, loadings: Array, damping: Array, gains: Array, weights: Array) -> None:
    """Replaces each column by its standardised prediction errors, with the gains given."""
    n, m = loadings.shape
    columns = z.shape[1]
    state = np.zeros((columns, m))
    for t in range(n):
        for j in range(columns):
            error = z[t, j]
            for i in range(m):
                error -= loadings[t, i] * state[j, i]
            for i in range(m):
                state[j, i] = damping[i] * (state[j, i] + gains[t, i] * error)
            state[j, 0] += state[j, 1]
            z[t, j] = error * weights[t]
