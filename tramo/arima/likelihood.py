"""Whitening by a given ARMA model, and generalised least squares."""

from typing import NamedTuple

import numpy as np

from tramo.arima import kernels
from tramo.arima.model import Sarima
from tramo.arima.polynomials import ONE
from tramo.arrays import Array


class Whitener(NamedTuple):
    """A matrix W with W Omega W' = I, for a stretch of the differenced series."""

    phi: Array
    band: Array
    scale: Array  # one over each one-step prediction error's standard deviation
    logdet: float  # of Omega

    @classmethod
    def of(cls, model: Sarima, length: int) -> "Whitener":
        return cls(model.phi, *kernels.factorise(model.phi, model.theta, length))

    def whiten(self, rows: Array) -> Array:
        """W x for each row."""
        return kernels.whiten(self.phi, self.band, self.scale, np.ascontiguousarray(rows))

    def solve(self, rows: Array) -> Array:
        """Omega^-1 x for each row."""
        columns = kernels.whiten_transposed(self.phi, self.band, self.scale, self.whiten(rows), ONE)
        return columns[:, : len(rows)].T.copy()

    def coloured(self, errors: Array) -> Array:
        """The row that is whitened into these errors."""
        return kernels.colour(self.phi, self.band, self.scale, errors)


class Regression(NamedTuple):
    """w = X beta + u with ARMA errors u, at the beta that minimises u' Omega^-1 u."""

    whitener: Whitener
    white: Array  # an orthonormal basis of the whitened regressors, then the residuals
    beta: Array
    root: Array  # (X' Omega^-1 X)^-1 = root root'; a collinear regressor has a row of zeros
    ratios: Array  # the t-values for a unit variance; 0 for a collinear regressor
    ssq: float
    logdet: float
    observations: int

    @property
    def residuals(self) -> Array:
        return self.white[-1]  # type: ignore[no-any-return]


def regress(whitener: Whitener, rows: Array, gaps: int = 0) -> Regression:
    """Regresses the last row on the others.

    The first `gaps` rows are impulses M at missing values. Adding log|M' Omega^-1 M| to log|Omega|
    and taking their number off m gives the exact likelihood of the values observed.
    """
    phi, band, scale, logdet = whitener
    white, beta, root, ratios, ssq, of_gaps = kernels.least_squares(phi, band, scale, rows, gaps)
    observations = rows.shape[1] - gaps
    return Regression(whitener, white, beta, root, ratios, ssq, logdet + of_gaps, observations)
