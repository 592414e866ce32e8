"""Theoretical moments of components and of their historical estimators.

Each is made stationary by its own differences: (1 - B)^(d + D) for the trend and the adjusted
series, and the sum over a year for the seasonal. Maravall (1987).
"""

import math
from dataclasses import dataclass

import numpy as np

from seats.decomposition import Decomposition
from seats.ratios import MAX_LAGS, autocovariances, expand, require_count
from seats.signals import Signal, SignalAndRest, separate, signal_model
from tramo.arrays import Array


@dataclass(frozen=True, eq=False)
class Moments:
    """A variance, in units of the innovation variance, and autocorrelations from lag 1.

    These are NaN if the variance is zero.
    """

    variance: float
    autocorrelations: Array

    @classmethod
    def of(cls, covariances: Array) -> "Moments":
        variance = max(float(covariances[0]), 0.0)
        return cls(variance, covariances[1:] / (variance or np.nan))


def component_moments(decomposition: Decomposition, signal: Signal, lags: int = 12) -> Moments:
    """Those of the differenced signal itself, whose spectrum is N_s / |ar_s|^2."""
    model = signal_model(decomposition, signal)
    return Moments.of(autocovariances([[(model.numerator, ())]], [model.ar], lags))


def estimator_moments(decomposition: Decomposition, signal: Signal, lags: int = 12) -> Moments:
    """Those of its differenced estimator, with the spectrum N_s^2 |phi_n|^2 / |ar_s theta|^2."""
    require_count("lags", lags)
    parts = separate(decomposition, signal)
    return Moments.of(_covariances(parts, parts, lags))


def cross_correlation(
    decomposition: Decomposition, first: Signal, second: Signal, lag: int = 0
) -> float:
    """Corr(first[t], second[t - lag]) of the differenced estimators; NaN if one of them is zero.

    The components are uncorrelated, but their estimators come from the same innovations.
    """
    require_count("lag", lag, -MAX_LAGS)
    x, y = separate(decomposition, first), separate(decomposition, second)
    if lag < 0:
        x, y = y, x
    scale = _covariances(x, x, 0)[0] * _covariances(y, y, 0)[0]
    return float(_covariances(x, y, abs(lag))[-1] / math.sqrt(scale)) if scale > 0 else math.nan


def _covariances(x: SignalAndRest, y: SignalAndRest, lags: int) -> Array:
    """Cov(x[t], y[t - l]) is the coefficient of B^l in psi_x(B, F) psi_y(F, B)."""
    above = [y.rest.ar, y.rest.delta], [x.rest.ar, x.rest.delta]
    below = [x.signal.ar, *y.theta], [y.signal.ar, *x.theta]
    return expand([x.signal.terms, y.signal.terms], above, below)[0].weights(lags + 1)
