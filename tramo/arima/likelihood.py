"""Whitening by a given ARMA model, and generalised least squares."""

from typing import NamedTuple

import numpy as np

from tramo.arima import kernels
from tramo.arima.model import Sarima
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

    def transposed(self, rows: Array) -> Array:
        """W' e for each row."""
        return kernels.whiten_transposed(self.phi, self.band, self.scale, rows)

    def solve(self, rows: Array) -> Array:
        """Omega^-1 x for each row."""
        return self.transposed(self.whiten(rows))


class Regression(NamedTuple):
    """w = X beta + u with ARMA errors u, at the beta that minimises u' Omega^-1 u."""

    whitener: Whitener
    white: Array  # an orthonormal basis of the whitened regressors, then the residuals
    beta: Array
    root: Array  # (X' Omega^-1 X)^-1 = root root'; a collinear regressor has a row of zeros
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
    white = whitener.whiten(rows)
    beta, root = kernels.orthogonalise(white)
    logdet = whitener.logdet
    if gaps:
        pivots = root.diagonal()[:gaps]
        logdet -= 2 * float(np.log(pivots[pivots > 0]).sum())
    ssq = float(white[-1] @ white[-1])
    return Regression(whitener, white, beta, root, ssq, logdet, rows.shape[1] - gaps)
