"""Exact forecasts and backcasts of a seasonal ARIMA series."""

import numpy as np

from tramo.arima.filters import convolve, difference, solve_forward
from tramo.arima.kernels import autocovariances
from tramo.arima.likelihood import Whitener
from tramo.arima.model import Sarima
from tramo.arrays import Array


def forecasts(model: Sarima, z: Array, horizon: int) -> Array:
    """The next `horizon` values of a series without mean, or of several as rows.

    With w the differenced series, E[w[t] | w] = sum of gamma[t - u] (Omega^-1 w)[u] over u.
    """
    rows = np.atleast_2d(z)
    w = difference(model.delta, rows)
    m, order = w.shape[1], len(model.delta) - 1
    numerator = np.correlate(model.theta, model.theta, "full")[len(model.theta) - 1 :].copy()
    gamma = autocovariances(model.phi, numerator, m + horizon)
    ahead = convolve(gamma, Whitener.of(model, m).solve(w), m, horizon)
    path = np.concatenate([rows[:, m:], ahead], axis=1)
    solve_forward(np.array(model.delta), path, order)
    return path[:, order:] if z.ndim == 2 else path[0, order:]


def backcasts(model: Sarima, z: Array, horizon: int) -> Array:
    """The `horizon` values before the series, in time order. The model holds in reverse too."""
    return forecasts(model, z[..., ::-1], horizon)[..., ::-1]
