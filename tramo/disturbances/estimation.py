"""Estimating the disturbances' variances, alone or together with the ARMA coefficients."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import Optimum, Parameters
from tramo.arima.likelihood import Regression, Whitener, regress
from tramo.arima.model import Sarima
from tramo.arima.polynomials import is_stable
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import disturbed
from tramo.disturbances.kinds import Disturbances
from tramo.fit import Fit

STEP = 1e-6  # of the forward differences
ITERATIONS = 60
# Of a parameter's log. Beyond it a period says nothing anyway, and the factor would lose digits.
LARGEST_LOG = 8.0
LONGEST_STEP = 1.5


class Estimated(NamedTuple):
    fit: Fit
    arma: Optimum | None
    errors: dict[str, float]  # the standard error of each variance parameter that was free


def estimate(
    fit: Fit,
    tolerance: float,
    parameters: Parameters | None = None,
    start: Array | None = None,
    held: Collection[str] = (),
) -> Estimated:
    """The posterior mode, by Fisher's scoring. Without `parameters` the model stays as it is.

    With e the standardised residuals and s their deviations, the information is the sum of
    de de' + d(log s) d(log s)'. Near the mode it gets BFGS updates.
    """
    found = fit.sample.disturbances
    surface = _Surface(fit, parameters, np.zeros(0) if start is None else start, found.priors)
    z = np.append(surface.start, np.log(found.values))
    own = np.array([name not in fit.sample.fixed and name not in held for name in found.names])
    free = np.flatnonzero(np.append(parameters.free if parameters else [], own))
    bounds = np.append(parameters.bounds if parameters else [], [LARGEST_LOG] * len(own))
    here = surface.at(z, fit.rows)
    moved, before, gain, converged = np.zeros(len(free)), np.zeros(len(free)), math.inf, True
    curvature = np.zeros((0, 0))
    for iteration in range(ITERATIONS + 1):
        gradient, information = surface.slopes(here, free)
        change = gradient - before
        if gain < 0.3 and change @ moved > 0:
            pushed = curvature @ moved
            curvature = curvature - np.outer(pushed, pushed) / (pushed @ moved)
            curvature += np.outer(change, change) / (change @ moved)
        else:
            curvature = information
        step = _step(here.z[free], bounds[free], gradient, curvature)
        if not -0.5 * gradient @ step > tolerance or iteration == ITERATIONS:
            converged = iteration < ITERATIONS
            break
        if (better := surface.downhill(here, free, step, bounds)) is None:
            break
        moved, before, gain = (better.z - here.z)[free], gradient, here.cost - better.cost
        here = better
    return surface.result(here, free, information, converged)


def log_prior(found: Disturbances) -> float:
    """Up to a constant."""
    mean, deviation = found.priors.T
    return -0.5 * float((((np.log(found.values) - mean) / deviation) ** 2).sum())


def _step(z: Array, bounds: Array, gradient: Array, curvature: Array) -> Array:
    """Newton's, for the parameters that no bound holds back."""
    loose = ~((np.abs(z) >= bounds) & (gradient * z < 0))
    system = curvature * np.outer(loose, loose) + np.diag(~loose + 1e-6)
    return np.asarray(np.linalg.solve(system, -gradient * loose))


class _Point(NamedTuple):
    z: Array  # the ARMA parameters, then the logs of the disturbances'
    cost: float
    model: Sarima
    calm: Whitener
    profile: Array
    regression: Regression

    @property
    def scaled(self) -> Array:
        """The residuals, with a mean square of 1."""
        found = self.regression
        return found.residuals * math.sqrt(found.observations / found.ssq)


@dataclass(frozen=True, eq=False)
class _Surface:
    fit: Fit
    parameters: Parameters | None
    start: Array
    priors: Array

    def at(self, z: Array, rows: Array, near: _Point | None = None, moved: int = 0) -> _Point:
        """What is the same at `near`, from which only entry `moved` differs, is used again."""
        sample, count = self.fit.sample, len(self.start)
        if near and moved >= count:
            model, calm = near.model, near.calm
        else:
            model = self.parameters.decode(z[:count]) if self.parameters else self.fit.model
            calm = Whitener.of(model, rows.shape[1])
        profile = near.profile if near and moved < count else self._found(z).profile(sample.span)
        found = regress(disturbed(calm, model, profile), rows, sample.likelihood_gaps)
        ssq = max(found.ssq, sample.rounding * found.observations)
        cost = 0.5 * (found.observations * math.log(ssq) + found.logdet) + self._prior_cost(z)
        return _Point(z, cost, model, calm, profile, found)

    def _found(self, z: Array) -> Disturbances:
        return self.fit.sample.disturbances.with_values(np.exp(z[len(self.start) :]).tolist())

    def _prior_cost(self, z: Array) -> float:
        count = len(self.start)
        apart = (z[count:] - self.priors[:, 0]) / self.priors[:, 1]
        cost = 0.5 * float(apart @ apart)
        if self.parameters and count and any(beta := self.parameters.prior[-1].tolist()):
            cost -= beta[0] * math.log1p(z[count - 1]) + beta[1] * math.log1p(-z[count - 1])
        return cost

    def slopes(self, here: _Point, free: Integers) -> tuple[Array, Array]:
        """The regression coefficients are at their optimum, so they can be held still."""
        rows, gaps, count = self.fit.rows, self.fit.sample.likelihood_gaps, len(self.start)
        series = rows[-1:] - here.regression.beta[gaps:] @ rows[gaps:-1]
        rows, m = np.concatenate([rows[:gaps], series]), rows.shape[1]
        gradient, jacobian = np.zeros(len(free)), np.zeros((2, len(free), m))
        for at, j in enumerate(free):
            z = here.z.copy()
            z[j] += (step := -STEP if z[j] > 0 else STEP)
            there = self.at(z, rows, here, j)
            gradient[at] = (there.cost - here.cost) / step
            jacobian[0, at] = (there.scaled - here.scaled) / step
            jacobian[1, at] = there.regression.whitener.scale / step
        jacobian[1] /= here.regression.whitener.scale
        jacobian[1] -= jacobian[1].mean(axis=1, keepdims=True)  # the rest is sigma's
        prior = np.append(np.zeros(count), self.priors[:, 1] ** -2.0)
        if self.parameters and count:
            x, beta = here.z[:count], self.parameters.prior
            prior[:count] = (beta / np.maximum(np.array([1 + x, 1 - x]).T ** 2, 1e-12)).sum(axis=1)
        information = jacobian[0] @ jacobian[0].T + jacobian[1] @ jacobian[1].T
        return gradient, information + np.diag(prior[free])

    def downhill(self, here: _Point, free: Integers, step: Array, bounds: Array) -> _Point | None:
        # An MA root on the unit circle is a stationary point, so a bound is approached by stages.
        reach = 0.75 * (bounds[free] - np.sign(step) * here.z[free]) + 2e-3
        step = step * min(1.0, LONGEST_STEP / np.abs(step).max())
        for share in 0.4 ** np.arange(10):
            z = here.z.copy()
            z[free] += np.clip(share * step, -reach, reach)
            z[free] = np.clip(z[free], -bounds[free], bounds[free])
            try:
                there = self.at(z, self.fit.rows)
            except ValueError:  # plain AR coefficients have left the stationary region
                continue
            invertible = is_stable(there.model.ma) or not is_stable(here.model.ma)
            if there.cost < here.cost and invertible:
                return there
        return None

    def result(
        self, here: _Point, free: Integers, information: Array, converged: bool
    ) -> Estimated:
        fit, count, old = self.fit, len(self.start), self.fit.sample.disturbances
        # exp(log(x)) is not always x, and a value that did not move must stay what it was.
        same = here.z[count:] == np.log(old.values)
        found = old.with_values(np.where(same, old.values, np.exp(here.z[count:])).tolist())
        sample = fit.sample.disturbed(found)
        fit = Fit(sample, here.model, fit.regressors, fit.rows, here.regression)
        covariance = np.linalg.inv(information + 1e-9 * np.eye(len(free)))
        errors = {
            found.names[j - count]: found.values[j - count] * math.sqrt(covariance[at, at])
            for at, j in enumerate(free.tolist())
            if j >= count
        }
        if self.parameters is None:
            return Estimated(fit, None, errors)
        own, curvature = free[free < count], np.zeros((count, count))
        curvature[np.ix_(own, own)] = np.linalg.inv(covariance[: len(own), : len(own)])
        arma = Optimum(self.parameters, here.z[:count], here.cost, curvature, converged)
        return Estimated(fit, arma, errors)
