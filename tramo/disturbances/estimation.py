"""Estimating the disturbances' variances, alone or together with the ARMA coefficients."""

import math
from collections.abc import Iterable

import numpy as np

from tramo.arima.estimation import Optimum, Parameters
from tramo.arima.maximisation import maximise
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import signatures
from tramo.disturbances.kinds import Disturbances
from tramo.fit import Fit, named

ITERATIONS = 60
# Of a parameter's log. Beyond it a period says nothing anyway, and the factor would lose digits.
LARGEST_LOG = 8.0


def estimate_variances(fit: Fit, tolerance: float) -> Fit:
    """The posterior mode of the variances, with the ARMA coefficients as they are."""
    z, *_ = _Surface.holding_model(fit).climb(fit.rows, fit.sample.likelihood_gaps, tolerance)
    found = _found(fit, z)
    return fit if found == fit.sample.disturbances else fit.with_disturbances(found)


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
    found, count, free = _found(fit, z), len(fit.model.coefficients), np.flatnonzero(surface.free)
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


def costs_under(fit: Fit, tables: Iterable[Integers]) -> list[float]:
    """Minus the log posterior with the disturbances at other dates, and all else held still."""
    surface = _Surface.holding_model(fit)
    surface.free[:] = False
    return [surface.climb(fit.corrected, 0, 0.0, table)[1] for table in tables]


def log_prior(found: Disturbances) -> float:
    """Up to a constant."""
    pairs = zip(found.values, found.priors, strict=True)
    return -0.5 * sum(((math.log(x) - mean) / deviation) ** 2 for x, (mean, deviation) in pairs)


def _found(fit: Fit, z: Array) -> Disturbances:
    """exp(log(x)) is not always x, and a value that did not move must stay what it was."""
    old = fit.sample.disturbances
    pairs = zip(old.values, z.tolist()[len(z) - len(old.values) :], strict=True)
    return old.with_values(x if log == math.log(x) else math.exp(log) for x, log in pairs)


class _Surface:
    """The posterior over the ARMA parameters and the logs of the disturbances' ones."""

    def __init__(self, fit: Fit, parameters: Parameters, x: Array, moves: bool) -> None:
        sample, model = fit.sample, fit.model
        found = sample.disturbances
        self.parameters, self.table = parameters, found.table(sample.span)
        self.shapes = signatures(model.d, model.seasonal_d, model.period)
        self.start = np.array([*x.tolist(), *map(math.log, found.values)])
        own = [name not in sample.fixed for name in found.names]
        self.free = np.array((parameters.free.tolist() if moves else [False] * len(x)) + own)
        self.bounds = np.array(parameters.bounds.tolist() + [LARGEST_LOG] * len(own))
        self.prior = np.array([*parameters.prior.tolist(), *found.priors])

    @classmethod
    def holding_model(cls, fit: Fit) -> "_Surface":
        parameters = Parameters.of(fit.model.orders, fit.model.period, fit.sample.fixed)
        return cls(fit, parameters, parameters.encode(named(fit.model)), False)

    def climb(
        self, rows: Array, gaps: int, tolerance: float, table: Integers | None = None
    ) -> tuple[Array, float, Array, bool]:
        form = self.parameters.layout, self.parameters.plain, self.table if table is None else table
        limits = self.free, self.bounds, self.prior
        return maximise(self.start, *form, self.shapes, *limits, rows, gaps, tolerance, ITERATIONS)
