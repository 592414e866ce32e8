"""Other ARMA coefficients that the data would allow, for bands that count their uncertainty."""

import math
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import BOUND, Parameters
from tramo.arima.model import Sarima
from tramo.arrays import Array
from tramo.priors import SEASONAL_MA_FOR_BANDS
from tramo.regarima import RegArima

# A decomposition keeps MA roots within this.
REACH = 0.99


class Alternative(NamedTuple):
    """The mean squared error gains `weight` times the squared change that `model` makes.

    With `own_variance`, the model's filter error also takes that share of the fitted model's.
    """

    weight: float
    model: Sarima
    own_variance: bool


def alternatives(fitted: RegArima) -> list[Alternative]:
    """A quadrature of the coefficients' posterior.

    The estimates are nearly linear in most coefficients, so one step of a standard error along
    each principal axis does for those. The seasonal MA coefficient is different: its likelihood is
    skewed, and the filter's error collapses as it nears -1. It gets two points that match the mean,
    variance and skewness of its posterior.
    """
    optimum = fitted.optimum
    parameters, x = optimum.parameters, optimum.x
    free, found = parameters.free.copy(), []
    if parameters.orders.Q and parameters.orders.D and free[-1]:
        free[-1] = False
        for weight, value in _two_points(*_seasonal_posterior(fitted)):
            model = parameters.decode(np.append(x[:-1], value))
            found.append(Alternative(weight, model, True))
    if free.any():
        values, axes = np.linalg.eigh(optimum.curvature[free][:, free])
        for value, axis in zip(values.tolist(), axes.T, strict=True):
            step = np.zeros(len(x))
            step[free] = axis / math.sqrt(max(value, 10.0))
            if stepped := _stepped(fitted, -step if step @ x > 0 else step):
                found.append(stepped)
    return found


def _stepped(fitted: RegArima, step: Array) -> Alternative | None:
    """The model one `step` away, or a shorter one with more weight if that leaves the bounds."""
    parameters, x = fitted.optimum.parameters, fitted.optimum.x
    for share in (1.0, -1.0, 0.5, -0.5, 0.25, -0.25):
        moved = x + share * step
        if (np.abs(moved) <= np.maximum(parameters.bounds / BOUND * REACH, np.abs(x))).all():
            try:
                return Alternative(share**-2, parameters.decode(moved), False)
            except ValueError:  # plain AR coefficients have left the stationary region
                continue
    return None


def _seasonal_posterior(fitted: RegArima) -> tuple[Array, Array]:
    """Values of the seasonal MA coefficient and their probabilities, the others held still."""
    optimum, fit = fitted.optimum, fitted.estimation
    parameters, centre = optimum.parameters, float(optimum.x[-1])
    # 1 - x^2 is the asymptotic variance; near the bound the number of years limits the precision.
    m, period = fit.regression.observations, fitted.span.period
    spread = max(math.sqrt((1 - centre**2) / m) * 1.3, min(0.8 * period / m, 0.2))
    low, high = max(centre - 3 * spread, -1.0), min(centre + 3 * spread, 1.0)
    grid = low + (high - low) * (np.arange(7) + 0.5) / 7
    if parameters.prior.any():
        parameters = Parameters.of(
            parameters.orders, period, parameters.fixed, SEASONAL_MA_FOR_BANDS
        )
    others = optimum.x.tolist()[:-1]
    costs = parameters.costs(np.array([[*others, x] for x in grid.tolist()]), fit.calmed)
    if math.isnan(costs.min()):  # beside a fixed sma1, not every sma2 is invertible
        valid = ~np.isnan(costs)
        if not valid.any():
            return np.array([centre]), np.ones(1)
        grid, costs = grid[valid], costs[valid]
    weights = np.exp(costs.min() - costs)
    return grid, weights / weights.sum()


def _two_points(grid: Array, weights: Array) -> list[tuple[float, float]]:
    """The two-point Gauss rule of a distribution: weights and values."""
    mean = float(weights @ grid)
    deviation = math.sqrt(float(weights @ (grid - mean) ** 2))
    if deviation < 1e-6:
        return [(1.0, mean)]
    half_skew = float(weights @ (grid - mean) ** 3) / deviation**3 / 2
    root = math.hypot(1.0, half_skew)
    nodes = (half_skew - root, half_skew + root)
    return [(1 / (1 + node**2), max(-REACH, min(REACH, mean + deviation * node))) for node in nodes]
