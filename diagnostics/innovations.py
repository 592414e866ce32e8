"""Residuals that are independent under the model, also where the series has gaps."""

import numpy as np

from tramo.arima.likelihood import Regression
from tramo.arrays import Array
from tramo.fit import Fit
from tramo.statistics.seasonality import robust_deviation


def innovations(fit: Fit, regression: Regression | None = None) -> Array:
    """The residuals of `fit`, or of another `regression` on its gaps, with NaN for each gap.

    Estimating a gap correlates its neighbours' residuals r. With Q an orthonormal basis of the
    whitened gaps, split into the periods given up (0) and the rest (1), and Q0 = A S B',

        e = r1 - Q1 B (I + S)^-1 A' r0

    is white again, and nearest to the true innovations: these are Theil's BLUS residuals.
    """
    regression, gaps = regression or fit.regression, fit.sample.gaps
    residuals = regression.residuals
    estimated = regression.root.diagonal()[: len(gaps)] != 0
    if not estimated.any():
        return residuals
    basis = regression.white[: len(gaps)][estimated]
    lost = gaps[estimated] - (len(fit.model.delta) - 1)
    free = np.ones(len(residuals))
    free[lost[lost >= 0]] = 0.0
    for early in np.flatnonzero(lost < 0):  # a gap among the starting values has no residual
        lost[early] = np.argmax(free * (1 + np.abs(basis[early])))
        free[lost[early]] = 0.0
    left, singular, right = np.linalg.svd(basis[:, lost].T)
    white: Array = residuals - (residuals[lost] @ left / (1 + singular)) @ right @ basis
    white[lost] = np.nan
    return white


def has_noise(fit: Fit) -> bool:
    """False for an exact fit, and for one that is exact but for a few steps."""
    if fit.exact:
        return False
    residuals = fit.regression.residuals
    if robust_deviation(residuals) ** 2 > fit.sample.rounding:
        return True
    moving = (residuals - np.median(residuals)) ** 2 > fit.sample.rounding
    return bool(moving.mean() > 0.3)
