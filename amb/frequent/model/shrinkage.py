"""The wide regression, with a Student t prior on each coefficient and a scale for each group.

With E and e the innovations of the terms and of the series, and L = diag(lambda),

    V = (E'E + L^-1)^-1,    beta = V E'e,    used[j] = 1 - V[j, j] / lambda[j].

A group's scale g takes MacKay's (1992) step, and lambda[j] = (nu g + beta[j]^2) / (nu + used[j]).
That spares a true spike and flattens noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from tramo.arrays import Array, Integers

_FREEDOM = 3.0
_INERTIA = 0.5  # observations' worth by which a scale holds to its last value
_LEAST_SCALE = 1e-6
_MOST_VARIANCE = 1e6  # the terms overlap, so without a prior they have no solution


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """The scale of each group, and the prior variance of each shrunken coefficient."""

    scales: Array
    variances: Array


@dataclass(frozen=True, eq=False)
class Posterior:
    """The coefficients are `mean` + `root`' e, for standard normal e."""

    mean: Array
    root: Array
    prior: Array  # the variances behind them
    squares: float  # of the residuals, with the prior's penalty
    log_determinant: float  # what the coefficients add to that of the series' covariance

    @property
    def deviations(self) -> Array:
        return np.asarray(np.sqrt(np.einsum("ij,ij->j", self.root, self.root)))


def cross_products(errors: Array, weights: sparse.csr_array) -> Array:
    """Of the columns of errors @ weights."""
    return np.asarray(weights.T @ (weights.T @ (errors.T @ errors)).T)


def posterior(products: Array, prior: Array) -> Posterior:
    """From the `cross_products` of the series, which comes first, and of the terms."""
    if not len(prior):
        return Posterior(prior, np.zeros((0, 0)), prior, products[0, 0], 0.0)
    precision = products[1:, 1:].copy().T  # the order that LAPACK takes
    precision[np.diag_indices(len(prior))] += 1 / prior
    factor, failed = lapack.dpotrf(precision, lower=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("The regression has lost its precision.")
    log_determinant = 2 * np.log(np.diag(factor)).sum() + np.log(prior).sum()
    root = lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]
    half = root @ products[1:, 0]
    return Posterior(half @ root, root, prior, products[0, 0] - half @ half, log_determinant)


def updated(shrinkage: Shrinkage, fitted: Posterior, groups: Integers) -> Shrinkage:
    """One step. The shrunken coefficients come first, each with the number of its group."""
    count, scales, variances = len(groups), shrinkage.scales, shrinkage.variances
    squares = fitted.mean[:count] ** 2
    used = np.maximum(1 - fitted.deviations[:count] ** 2 / variances, 1e-9)
    explained = np.bincount(groups, squares * scales[groups] / variances, len(scales))
    spent = np.bincount(groups, used, len(scales))
    scales = (explained + _INERTIA * scales) / (spent + _INERTIA)
    scales = np.clip(scales, _LEAST_SCALE, _MOST_VARIANCE)
    variances = (_FREEDOM * scales[groups] + squares) / (_FREEDOM + used)
    return Shrinkage(scales, np.minimum(variances, _MOST_VARIANCE))
