"""The final regARIMA fit: coefficients with their errors, and the effects that they imply."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import BOUND, Optimum, Parameters, optimise
from tramo.arima.filters import difference
from tramo.arima.forecasts import conditional_forecasts, forecasts
from tramo.arima.model import AIRLINE, Orders, Sarima
from tramo.arrays import Array
from tramo.disturbances.estimation import estimate
from tramo.disturbances.kinds import Disturbance, Disturbances, VolatilityChange, shows_in
from tramo.disturbances.shocks import Shocks
from tramo.errors import InputError
from tramo.fit import Fit, named
from tramo.identify.request import Request
from tramo.lazy import cached_property
from tramo.priors import seasonal_ma_prior
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import Outlier
from tramo.sample import Sample
from tramo.shrinkage import shrunk
from tramo.span import Span

# They go on until one gains nothing, or a run that starts from the estimates would leave them.
RESTARTS = 4
# In log likelihood, with disturbances: each estimate is within 0.002 of its error from the mode.
VARIANCE_TOLERANCE = 1e-6


class Coefficient(NamedTuple):
    name: str
    estimate: float
    standard_error: float  # 0 for a fixed one
    fixed: bool


@dataclass(frozen=True, eq=False)
class RegArima:
    """z = X beta + x, where z is the transformed series and x follows `model`.

    `beta` has an entry for each gap (the provisional value less the estimate), then one for each
    column of each regressor. Its covariance is `beta_root` times its transpose.
    """

    sample: Sample
    regressors: tuple[Regressor, ...]
    beta: Array
    beta_root: Array
    estimation: Fit  # on the model span, which may be shorter than the sample
    optimum: Optimum
    seasonal: bool  # False: the series is to get a neutral seasonal
    notes: tuple[str, ...]
    variance_errors: Mapping[str, float] = field(default_factory=dict)  # of the disturbances

    @property
    def model(self) -> Sarima:
        return self.estimation.model

    @property
    def span(self) -> Span:
        return self.sample.span

    @property
    def log(self) -> bool:
        return self.sample.log

    @property
    def variance(self) -> float:
        """Of the innovations, corrected for degrees of freedom."""
        return self.estimation.variance

    @property
    def freedom(self) -> int:
        """Of the latest variance. After an estimated change, only the periods since tell of it."""
        fit, fixed = self.estimation, self.sample.fixed
        changes = (one for one in fit.sample.disturbances.each if isinstance(one, VolatilityChange))
        since = [fit.sample.span.stop - one.first for one in changes if one.names[0] not in fixed]
        return max(min([fit.degrees_of_freedom, *since]), 1)

    @property
    def loglik(self) -> float:
        """Of the transformed series, without the Jacobian of the logs."""
        return self.estimation.loglik

    @property
    def residuals(self) -> Array:
        """One-step prediction errors of equal variance, for the differenced periods.

        A gap's own is not zero, but spread over its neighbours.
        """
        return self.estimation.regression.residuals

    @cached_property
    def arma_covariance(self) -> Array:
        return self.optimum.covariance()

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        """The ARMA coefficients, then the regression's, then the disturbances'."""
        gaps, fixed = len(self.sample.gaps), self.sample.fixed
        names = [*named(self.model), *(name for r in self.regressors for name in r.names)]
        estimates = [*self.model.coefficients, *self.beta[gaps:].tolist()]
        variances = [*self.arma_covariance.diagonal(), *(self.beta_root[gaps:] ** 2).sum(axis=1)]
        for name, value in self.sample.disturbances.named.items():
            names, estimates = [*names, name], [*estimates, value]
            variances.append(self.variance_errors.get(name, 0.0) ** 2)
        return tuple(
            Coefficient(name, value, math.sqrt(variance), name in fixed)
            for name, value, variance in zip(names, estimates, variances, strict=True)
        )

    def design(self, horizon: int = 0) -> Array:
        """One row for each entry of `beta`, over the sample and `horizon` periods after it."""
        return self._design if horizon == 0 else self._rows(horizon)

    @cached_property
    def _design(self) -> Array:
        return self._rows(0)

    def _rows(self, horizon: int) -> Array:
        span = self.span.extended(horizon)
        rows = [regressor.columns(span).T for regressor in self.regressors]
        return np.concatenate([self.sample.impulses(span.length), *rows])

    def share(self, regressors: Collection[Regressor]) -> Array:
        """1 for each entry of `beta` that belongs to these regressors, and 0 for the others."""
        own = [r in regressors for r in self.regressors for _ in r.names]
        return np.array([False] * len(self.sample.gaps) + own, dtype=float)

    def effect(self, regressors: Collection[Regressor], horizon: int = 0) -> Array:
        """X beta of these regressors. No other regressor needs to be known ahead."""
        span = self.span.extended(horizon)
        if horizon == 0:
            return (self.beta * self.share(regressors)) @ self._design
        own = [r for r in self.regressors if r in regressors]
        terms = (r.columns(span) @ self.beta[self.share([r]) > 0] for r in own)
        return sum(terms, np.zeros(span.length))

    def drift(self, after: int = 0, before: int = 0) -> Array:
        """The mean's polynomial over the extended sample; zeros for a model without one."""
        span = self.span.extended(after, before)
        if self.regressors and isinstance(self.regressors[0], Mean):
            return self.regressors[0].columns(span)[:, 0] * self.beta[len(self.sample.gaps)]  # type: ignore[no-any-return]
        return np.zeros(span.length)

    @cached_property
    def rough(self) -> Array:
        """The series with its gaps estimated, less every regression effect."""
        return self.sample.values - self.beta @ self._design

    @cached_property
    def shocks(self) -> Shocks | None:
        """Those of the disturbances. Like outliers, they are taken out and put back."""
        span, model, fit = self.span, self.model, self.estimation
        if not self.sample.disturbances:
            return None
        own = fit.regression.whitener if fit.sample is self.sample else self.sample.whitener(model)
        dual = own.solve(difference(model.delta, self.rough[None]))
        return Shocks.of(span, model, self.sample.profile, dual)

    @cached_property
    def stochastic(self) -> Array:
        """x: `rough` less the disturbances' shocks."""
        return self.rough - self.shocks.total() if self.shocks else self.rough

    def linearised(self, after: int = 0, before: int = 0, conditional: bool = False) -> Array:
        """x plus the mean's polynomial, with `before` backcasts and `after` forecasts.

        These are exact, unless the caller or the conventions ask for `conditional` ones.
        """
        x, exact = self.stochastic, self.sample.conventions.exact_forecasts
        predict = forecasts if exact and not conditional else conditional_forecasts
        first = 0 if exact else self.estimation.sample.span.start - self.span.start
        ahead = predict(self.model, x[first:], after) if after else x[:0]
        behind = predict(self.model, x[::-1], before)[::-1] if before else x[:0]
        return np.concatenate([behind, x, ahead]) + self.drift(after, before)


def finalise(fit: Fit, request: Request, seasonal: bool, notes: Sequence[str]) -> RegArima:
    """Estimates the identified model in full, or a simpler one if that fails."""
    notes = list(notes)
    outliers = sorted(r for r in fit.regressors if isinstance(r, Outlier))
    others = [r for r in fit.regressors if not isinstance(r, Outlier)]
    if fit.regressors != (*others, *outliers):
        fit = fit.with_regressors((*others, *outliers))
    fit, optimum, errors = _estimate(fit, request)
    if not (math.isfinite(optimum.cost + optimum.curvature.sum()) or fit.exact):
        simpler = AIRLINE if fit.model.seasonal_d else Orders(0, 1, 1)
        notes.append(f"The model {fit.model.orders} could not be fitted; {simpler} replaces it.")
        fit = fit.with_model(fit.sample.starting_model(simpler))
        fit, optimum, errors = _estimate(fit, request)
    if not optimum.converged:
        notes.append("The ARMA estimates had not settled when the iterations ran out.")
    if fit.exact:
        notes.append("The model fits exactly: there is no noise, and the bands have no width.")
    estimates = fit.regression.beta
    if request.shrinkage:
        estimates = shrunk(fit)
        notes += _prior_notes(optimum, estimates is not fit.regression.beta)
    beta, root = all_coefficients(fit, estimates)
    return RegArima(
        fit.sample, fit.regressors, beta, root, fit, optimum, seasonal, tuple(notes), errors
    )


def _prior_notes(optimum: Optimum, calendar: bool) -> list[str]:
    seasonal = bool(optimum.parameters.prior.any()) and math.isfinite(optimum.cost)
    drawn = ["sma1 toward its usual range"] * seasonal + [
        "weak calendar effects toward 0"
    ] * calendar
    note = f"Priors draw {' and '.join(drawn)}; shrinkage=False gives plain maximum likelihood."
    return [note] if drawn else []


def _estimate(fit: Fit, request: Request) -> tuple[Fit, Optimum, dict[str, float]]:
    """All coefficients at once, to full precision; and the errors of the disturbances' ones."""
    sample, orders = fit.sample, fit.model.orders
    prior = seasonal_ma_prior(orders) if request.shrinkage else (0.0, 0.0)
    parameters = Parameters.of(orders, sample.span.period, sample.fixed, prior)
    given = request.orders.settled and request.start.keys() >= set(orders.coefficient_names)
    start = parameters.encode(request.start) if given else parameters.point(fit.model)
    if fit.exact:
        size = len(start)
        held = replace(parameters, free=np.zeros(size, bool))
        best = Optimum(held, start, -math.inf, np.zeros((size, size)), True)
        return fit.with_model(best.model), best, {}
    if any(prior) and not given:
        start = np.where(parameters.prior.any(axis=1), np.clip(start, -0.9, 0.9), start)
    if sample.disturbances:
        if given and request.start.keys() >= set(sample.disturbances.names):
            known = {**request.start, **sample.fixed}
            stated = Disturbances.of(sample.disturbances.each, known)
            fit = fit if stated == sample.disturbances else fit.with_disturbances(stated)
        return estimate(fit, VARIANCE_TOLERANCE, parameters, start)
    best = optimise(parameters, start, fit.rows, sample.likelihood_gaps)
    for _ in range(RESTARTS):
        at_bound = parameters.free & (np.abs(best.x) > 0.99 * BOUND) & (parameters.bounds < 1)
        if not at_bound.any():
            break
        # The unit circle is always a stationary point; a higher peak may lie inside.
        inside = np.where(at_bound, 0.6 * best.x, best.x)
        second = optimise(parameters, inside, fit.rows, sample.likelihood_gaps)
        if not second.cost < best.cost - 1e-6:
            break
        best = second
    return fit.with_model(best.model), best, {}


def all_coefficients(fit: Fit, estimates: Array) -> tuple[Array, Array]:
    """`beta` and `beta_root` of `RegArima`: those of the regression, with the fixed ones too."""
    sample, regression = fit.sample, fit.regression
    root = regression.root * math.sqrt(fit.variance)
    names = [name for regressor in fit.regressors for name in regressor.names]
    if len(names) == len(fit.row_of):
        return estimates, root
    free = np.array([True] * len(sample.gaps) + [name in fit.row_of for name in names])
    beta = np.array([0.0] * len(sample.gaps) + [sample.fixed.get(name, 0.0) for name in names])
    whole_root = np.zeros((len(beta), len(root)))
    beta[free], whole_root[free] = estimates, root
    return beta, whole_root


def carry_over(
    fitted: RegArima,
    y: Array,
    span: Span,
    extra: Sequence[Regressor],
    fixed: Mapping[str, float],
    stated: Sequence[Disturbance] = (),
) -> RegArima:
    """`fitted` applied to the longer series `y`, with its coefficients as they are.

    Only the gaps are estimated, and the `extra` interventions and `stated` disturbances that lie
    outside the model span.
    """
    short, old_gaps = fitted.sample, len(fitted.sample.gaps)
    known = {c.name: c.estimate for c in fitted.coefficients}
    beyond = [one for one in stated if not shows_in(one, short.span)]
    if any(isinstance(one, VolatilityChange) and one.first >= short.span.stop for one in beyond):
        raise InputError("A change of volatility cannot lie after the end of the model span.")
    found = Disturbances.of([*short.disturbances.each, *beyond], {**fixed, **known})
    sample = Sample.of(y, span, short.log, {**fixed, **known}, short.conventions, found)
    fit = Fit.of(sample, fitted.model, (*fitted.regressors, *extra))
    fit, _, errors = estimate(fit, VARIANCE_TOLERANCE) if beyond else (fit, None, {})
    beta, own_root = all_coefficients(fit, fit.regression.beta)
    inherited = np.zeros((len(beta), fitted.beta_root.shape[1]))
    first = len(sample.gaps)
    inherited[first : first + len(fitted.beta) - old_gaps] = fitted.beta_root[old_gaps:]
    root = np.hstack([own_root, inherited])
    sample, errors = replace(fit.sample, fixed=fixed), {**fitted.variance_errors, **errors}
    return replace(
        fitted,
        sample=sample,
        regressors=fit.regressors,
        beta=beta,
        beta_root=root,
        variance_errors=errors,
    )
