"""Estimating the disturbances' variances, alone or together with the ARMA coefficients."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import Optimum, Parameters
from tramo.arima.likelihood import Regression, Whitener, regress
from tramo.arima.model import Sarima
from tramo.arima.polynomials import is_stable
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import disturbed, profile_of, whitened_under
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
) -> Estimated:
    """The posterior mode, by Fisher's scoring. Without `parameters` the model stays as it is.

    With e the standardised residuals and s their deviations, the information is the sum of
    de de' + d(log s) d(log s)'. Near the mode it gets BFGS updates.
    """
    found = fit.sample.disturbances
    surface = _Surface(fit, parameters, np.zeros(0) if start is None else start, found.priors)
    z = np.append(surface.start, np.log(found.values))
    own = np.array([name not in fit.sample.fixed for name in found.names])
    free: Integers = np.flatnonzero(np.append(parameters.free if parameters else [], own))
    if not (parameters or len(free)):
        return Estimated(fit, None, {})
    bounds = np.append(parameters.bounds if parameters else [], [LARGEST_LOG] * len(own))
    here = surface.at(z) if parameters else surface.point(z, fit.model, fit.calm, fit.regression)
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
    regression: Regression


@dataclass(frozen=True, eq=False)
class _Surface:
    fit: Fit
    parameters: Parameters | None
    start: Array
    priors: Array

    def at(self, z: Array) -> _Point:
        count, sample, model, calm = len(self.start), self.fit.sample, self.fit.model, self.fit.calm
        if self.parameters:
            model = self.parameters.decode(z[:count])
            calm = Whitener.of(model, self.fit.rows.shape[1])
        whitener = disturbed(calm, model, profile_of(self._found(z), sample.span))
        return self.point(z, model, calm, regress(whitener, self.fit.rows, sample.likelihood_gaps))

    def point(self, z: Array, model: Sarima, calm: Whitener, found: Regression) -> _Point:
        ssq = max(found.ssq, self.fit.sample.rounding * found.observations)
        cost = 0.5 * (found.observations * math.log(ssq) + found.logdet) + self._prior(z)[0]
        return _Point(z, cost, model, calm, found)

    def _found(self, z: Array) -> Disturbances:
        return self.fit.sample.disturbances.with_values(np.exp(z[len(self.start) :]).tolist())

    def _prior(self, z: Array) -> tuple[float, Array, Array]:
        """Minus the log prior, its gradient and its curvature, which is diagonal."""
        count, slopes = len(self.start), np.zeros((2, len(z)))
        apart = z[count:] - self.priors[:, 0]
        slopes[1, count:] = precision = self.priors[:, 1] ** -2.0
        slopes[0, count:] = precision * apart
        cost = 0.5 * float(apart @ slopes[0, count:])
        if self.parameters and count and any(beta := self.parameters.prior[-1].tolist()):
            (a, b), up, down = beta, 1 + z[count - 1], 1 - z[count - 1]
            cost -= a * math.log(up) + b * math.log(down)
            slopes[:, count - 1] = b / down - a / up, a / up**2 + b / down**2
        return cost, slopes[0], slopes[1]

    def slopes(self, here: _Point, free: Integers) -> tuple[Array, Array]:
        """The regression coefficients are at their optimum, so they can be held still."""
        found, count = here.regression, len(self.start)
        if not len(free):
            return np.zeros(0), np.zeros((0, 0))
        steps = np.where(here.z[free] > 0, -STEP, STEP)
        moved = here.z + np.eye(len(here.z))[free] * steps[:, None]
        errors, scales, logdets = self._whitened(here, moved, int((free < count).sum()))
        ratios = np.einsum("it,it->i", errors, errors) / found.ssq
        costs = 0.5 * (found.observations * np.log(ratios) + logdets - found.logdet)
        by_mean = errors / np.sqrt(ratios)[:, None] - found.residuals
        by_scale = scales / found.whitener.scale
        by_scale -= by_scale.sum(axis=1, keepdims=True) / errors.shape[1]  # the rest is sigma's
        information = by_mean @ by_mean.T * (found.observations / found.ssq) + by_scale @ by_scale.T
        _, gradient, curvature = self._prior(here.z)
        information = information / (steps * steps[:, None]) + np.diag(curvature[free])
        return costs / steps + gradient[free], information

    def _whitened(self, here: _Point, moved: Array, arma: int) -> tuple[Array, Array, Array]:
        """As `whitened_under`, at each row of `moved`. The first `arma` have other models."""
        sample, rows, count = self.fit.sample, self.fit.rows, len(self.start)
        if sample.likelihood_gaps:  # their estimates move too, and they have a determinant
            found = [self.at(z).regression for z in moved]
            listed = [(r.residuals, r.whitener.scale, r.logdet) for r in found]
            errors, scales, logdets = map(np.array, zip(*listed, strict=True))
            return errors, scales, logdets
        series = rows[-1:] - here.regression.beta @ rows[:-1]
        tables = np.array([sample.disturbances.table(sample.span)] * len(moved))
        values, parts = np.exp(moved[:, count:]), []
        for at in range(arma):
            assert self.parameters
            model = self.parameters.decode(moved[at, :count])
            calm = Whitener.of(model, rows.shape[1])
            parts.append(whitened_under(calm, model, tables[:1], values[at : at + 1], series))
        if arma < len(moved):
            parts.append(
                whitened_under(here.calm, here.model, tables[arma:], values[arma:], series)
            )
        errors, scales, logdets = map(np.concatenate, zip(*parts, strict=True))
        return errors, scales, logdets

    def downhill(self, here: _Point, free: Integers, step: Array, bounds: Array) -> _Point | None:
        # An MA root on the unit circle is a stationary point, so a bound is approached by stages.
        reach = 0.75 * (bounds[free] - np.sign(step) * here.z[free]) + 2e-3
        step = step * min(1.0, LONGEST_STEP / np.abs(step).max())
        for share in 0.4 ** np.arange(10):
            z = here.z.copy()
            z[free] += np.clip(share * step, -reach, reach)
            z[free] = np.clip(z[free], -bounds[free], bounds[free])
            try:
                there = self.at(z)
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
