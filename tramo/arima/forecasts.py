"""Forecasts of a seasonal ARIMA series. Those of the reversed series are its backcasts."""

from dataclasses import replace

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
    rows = np.array(z, float, order="C", ndmin=2)
    w = difference(model.delta, rows)
    m, order = w.shape[1], len(model.delta) - 1
    numerator = np.correlate(model.theta, model.theta, "full")[len(model.theta) - 1 :].copy()
    gamma = autocovariances(model.phi, numerator, m + horizon)
    ahead = convolve(gamma, Whitener.of(model, m).solve(w), m, horizon)
    path = np.concatenate([rows[:, m:], ahead], axis=1)
    solve_forward(model.delta, path, order)
    return path[:, order:] if z.ndim == 2 else path[0, order:]


def conditional_forecasts(model: Sarima, x: Array, horizon: int) -> Array:
    """The exact forecasts of the moving average u = phi(B) delta(B) x, turned back into x.

    These are the Census program's. Unlike the exact forecasts of x, they leave out what the first
    values, which have no u, say about the shocks. That matters only with an AR part and an MA root
    near the unit circle.
    """
    if not horizon:
        return x[:0]
    polynomial = np.convolve(model.phi, model.delta)
    order = len(polynomial) - 1
    if len(model.phi) == 1 or len(x) - order < len(model.theta):
        return forecasts(model, x, horizon)
    moving_average = replace(model, d=0, seasonal_d=0, ar=(), seasonal_ar=())
    ahead = forecasts(moving_average, difference(polynomial, x[None]), horizon)
    path = np.hstack([x[None, -order:], ahead])
    solve_forward(polynomial, path, order)
    return path[0, order:]
