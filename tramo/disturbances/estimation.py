"""Estimating the disturbances' variances, alone or together with the ARMA coefficients."""

import math

import numpy as np

from tramo.arima.estimation import Optimum, Parameters
from tramo.arima.maximisation import maximise
from tramo.arima.posterior import FREE, costs
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import signatures
from tramo.disturbances.kinds import Disturbances
from tramo.fit import Fit

ITERATIONS = 60
# Of a parameter's log. Beyond it a period says nothing anyway, and the factor would lose digits.
LARGEST_LOG = 8.0


def estimate_variances(fit: Fit, tolerance: float) -> Fit:
    """The posterior mode of the variances, with the ARMA coefficients as they are."""
    z, *_ = _Surface.holding_model(fit).climb(fit.rows, fit.sample.likelihood_gaps, tolerance)
    found = _found(fit, z)
    return fit if found.values == fit.sample.disturbances.values else fit.with_disturbances(found)


def estimate(
    fit: Fit, tolerance: float, parameters: Parameters | None = None, start: Array | None = None
) -> tuple[Fit, Optimum, dict[str, float]]:
    """The joint mode, its ARMA part, and the standard error of each free variance parameter.

    Without `parameters` and their `start`, the model stays as it is.
    """
    if parameters and start is not None:
        surface = _Surface(fit, parameters, start, True)
    else:
        surface = _Surface.holding_model(fit)
    z, cost, information, converged = surface.climb(fit.rows, fit.sample.likelihood_gaps, tolerance)
    found, count = _found(fit, z), len(fit.model.coefficients)
    free = surface.limits[:, FREE].nonzero()[0]
    covariance = np.linalg.inv(information[free][:, free] + 1e-9 * np.eye(len(free)))
    errors = {
        found.names[j - count]: found.values[j - count] * math.sqrt(covariance[at, at])
        for at, j in enumerate(free.tolist())
        if j >= count
    }
    own, curvature = free[free < count], np.zeros((count, count))
    curvature[own[:, None], own] = np.linalg.inv(covariance[: len(own), : len(own)])
    arma = Optimum(surface.parameters, z[:count], cost, curvature, converged)
    model = arma.model if parameters else fit.model
    return Fit.of(fit.sample.disturbed(found), model, fit.regressors), arma, errors


def costs_under(fit: Fit, tables: Integers) -> Array:
    """Minus the log posterior with the disturbances at other dates, and all else held still."""
    s = _Surface.holding_model(fit)
    points = s.start[None].repeat(len(tables), 0)
    return costs(points, s.parameters.layout, tables, s.shapes, s.limits, fit.corrected)


def log_prior(found: Disturbances) -> float:
    """Up to a constant."""
    pairs = zip(found.values, found.priors, strict=True)
    return -0.5 * sum(((math.log(x) - mean) / deviation) ** 2 for x, (mean, deviation) in pairs)


def _found(fit: Fit, z: Array) -> Disturbances:
    """exp(log(x)) is not always x, and a value that did not move must stay what it was."""
    old = fit.sample.disturbances
    pairs = zip(old.values, z.tolist()[len(z) - len(old.values) :], strict=True)
    return old.with_values([x if log == math.log(x) else math.exp(log) for x, log in pairs])


class _Surface:
    """The posterior over the ARMA parameters and the logs of the disturbances' ones."""

    def __init__(self, fit: Fit, parameters: Parameters, x: Array, moves: bool) -> None:
        sample, model = fit.sample, fit.model
        found = sample.disturbances
        self.parameters, self.table = parameters, found.table(sample.span)
        self.shapes = signatures(model.d, model.seasonal_d, model.period)
        self.start = np.array([*x.tolist(), *map(math.log, found.values)])
        own = [
            (name not in sample.fixed, LARGEST_LOG, *prior)
            for name, prior in zip(found.names, found.priors, strict=True)
        ]
        self.limits = np.array(parameters.limits.tolist() + own)
        if not moves:
            self.limits[: len(x), FREE] = 0.0

    @classmethod
    def holding_model(cls, fit: Fit) -> "_Surface":
        parameters = Parameters.of(fit.model.orders, fit.model.period, fit.sample.fixed)
        return cls(fit, parameters, parameters.point(fit.model), False)

    def climb(self, rows: Array, gaps: int, tolerance: float) -> tuple[Array, float, Array, bool]:
        form = self.parameters.layout, self.table, self.shapes, self.limits
        return maximise(self.start, *form, rows, gaps, tolerance, ITERATIONS)
