"""The forecasts and backcasts that extend X-11's series, made as the Census program makes them."""

from dataclasses import replace

import numpy as np

from tramo.arima.filters import difference, solve_forward
from tramo.arima.forecasts import forecasts
from tramo.arima.model import Sarima
from tramo.arrays import Array
from tramo.regarima import RegArima


def extended(fit: RegArima, after: int, before: int) -> Array:
    """The linearised series with `before` backcasts and `after` forecasts."""
    x = fit.stochastic
    behind = _forecasts(fit.model, x[::-1], before)[::-1]
    return np.concatenate([behind, x, _forecasts(fit.model, x, after)]) + fit.drift(after, before)


def _forecasts(model: Sarima, x: Array, horizon: int) -> Array:
    """The exact forecasts of the moving average u = phi(B) delta(B) x, turned back into x.

    Unlike the exact forecasts of x, these leave out what the first values, which have no u, say
    about the shocks. That matters only with an AR part and an MA root near the unit circle.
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
