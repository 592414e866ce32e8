"""The exact diffuse likelihood of the structural model, its score and its prediction errors.

The first values delta of the diffuse states enter the series as X delta. One pass of the filter
whitens y and X together, and delta is integrated out by least squares (the augmented filter of
Durbin and Koopman 2001, section 5.7). With S the covariance matrix of y for a given delta,

    -2 log L = n log(2 pi) + log|S| + log|X' S^-1 X| + (y - X delta^)' S^-1 (y - X delta^)

This needs no decision on when the diffuse phase ends, however late a regressor starts.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from amb.engine.methods.structural import kalman
from amb.engine.methods.structural.model import Model, System
from tramo.arrays import Array

NO_HISTORY = np.empty((0, 0, 0))

# What is left of a row or a column of order one counts as rounding below this.
RANK_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Filtered:
    """One pass of the filter. `mixing` turns [y, X] into [y - X delta^, X made orthonormal]."""

    values: Array
    system: System
    errors: Array  # of the mixed columns, standardised
    gains: Array
    weights: Array
    mixing: Array
    loglik: float


def augmented(model: Model, y: Array) -> Array:
    """The columns [y, X], with NaN for y in the periods of the model's span beyond its end."""
    padded = np.concatenate([y, np.full(model.span.length - len(y), np.nan)])
    return np.column_stack([padded, model.design])


def run_filter(model: Model, data: Array, values: Array, history: Array = NO_HISTORY) -> Filtered:
    """Filters the `augmented` data. The likelihood is -inf where the model is degenerate."""
    system = model.system(values)
    errors, gains, weights = kalman.forward(data, *system, history)
    products = errors.T @ errors
    mixing = np.eye(len(products))
    factor, failed = lapack.dpotrf(products[1:, 1:], clean=True)
    if failed or not math.isfinite(products[0, 0]):
        return Filtered(values, system, errors, gains, weights, mixing, -math.inf)
    inverse = lapack.dtrtri(factor)[0]
    mixing[1:, 1:] = inverse
    mixing[1:, 0] = -inverse @ (products[0, 1:] @ inverse)
    errors = errors @ mixing
    observed = weights[weights > 0]
    loglik = (
        np.log(observed).sum()
        - np.log(factor.diagonal()).sum()
        - 0.5 * (len(observed) * math.log(2 * math.pi) + errors[:, 0] @ errors[:, 0])
    )
    return Filtered(values, system, errors, gains, weights, mixing, float(loglik))


def score(model: Model, filtered: Filtered) -> tuple[Array, Array]:
    """The derivatives of log L by each variance (not standard deviation), damping and period.

    d log L = tr(G dS) / 2, with G = u u' - S^-1 and u = S^-1 times the mixed columns. A cycle adds
    v rho^k cos(lambda k) to S at lag k, where v = sigma^2 / (1 - rho^2). The second result is
    the first column of u.
    """
    values, (loadings, damping) = filtered.values, filtered.system[:2]
    u, diagonal, links, by_state = kalman.backward(
        filtered.errors, filtered.gains, filtered.weights, loadings, damping, NO_HISTORY
    )
    size = len(values)
    gradient = 0.5 * (
        np.bincount(model.state_parameters, by_state[1], size)
        + np.bincount(model.noise_parameters, np.einsum("tj,tj->t", u, u) - diagonal, size)
    )
    for cycle in range(model.cycles):
        at = model.cycle_parameters(cycle)
        deviation, rho, years = values[at].tolist()
        frequency, variance = model.frequency(years), deviation**2 / (1 - rho**2)
        root = cmath.rect(rho, frequency)
        lagged = variance * kalman.lagged_sum(u, links, filtered.gains, loadings, damping, root)
        gradient[at[0]] += 0.5 * by_state[0, model.cycle_states(cycle)].sum() / (1 - rho**2)
        gradient[at[1]] = lagged.real / rho + 2 * rho * variance * gradient[at[0]]
        gradient[at[2]] = lagged.imag * frequency / years
    return np.asarray(gradient, dtype=np.float64), u[:, 0].copy()


def prediction_errors(model: Model, y: Array, values: Array) -> tuple[Array, Array]:
    """The one-step prediction errors, standardised, and their standard deviations.

    Both are NaN at gaps, and at the observations that are spent on the diffuse states.
    """
    observed = np.flatnonzero(~np.isnan(y))
    data = augmented(model, y)
    data[observed, 1:] = _echelon(model.design[observed])
    errors, _, weights = kalman.forward(data, *model.system(values), NO_HISTORY)
    residuals, cosines = kalman.recursive_residuals(np.roll(errors, -1, axis=1))
    precision = np.where(weights * cosines > 0, weights * cosines, np.nan)[: len(y)]
    return np.where(np.isnan(precision), np.nan, residuals[: len(y)]), 1 / precision


def _echelon(design: Array) -> Array:
    """A basis of the same columns in which each is exactly zero until a row needs it."""
    rest = design / np.abs(design).max(axis=0)
    basis = np.zeros_like(design)
    for column in range(design.shape[1]):
        lengths = np.linalg.norm(rest, axis=1)
        first = int(np.argmax(lengths > min(RANK_TOLERANCE, lengths.max() / 2)))
        direction = rest[first] / lengths[first]
        basis[first:, column] = rest[first:] @ direction
        rest -= np.outer(basis[:, column], direction)
        rest[: first + 1] = 0.0
    return basis


def redundant_column(design: Array) -> int | None:
    """The first column that the ones before it explain, if there is one."""
    rows, columns = design.shape
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    left = np.zeros(columns)
    left[:rows] = np.abs(np.diagonal(np.linalg.qr(design / lengths, mode="r")))
    # The normal equations square the condition number, hence a wider margin than for rounding.
    redundant = np.flatnonzero(left < 1e3 * RANK_TOLERANCE)
    return int(redundant[0]) if len(redundant) else None
