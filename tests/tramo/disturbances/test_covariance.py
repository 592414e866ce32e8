import numpy as np
import pytest
from scipy.optimize import minimize

from tests import dense
from tramo import Sarima, Span
from tramo.arima.estimation import Parameters
from tramo.arima.model import AIRLINE
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.estimation import costs_under, estimate, log_prior
from tramo.disturbances.kinds import Disturbances, SeasonalBreak
from tramo.fit import Fit
from tramo.regressors.calendar import TradingDays
from tramo.sample import Sample

SPAN = Span(12, 24_003, 70)
MODELS = {
    "airline": Sarima(period=12, d=1, seasonal_d=1, ma=[-0.4], seasonal_ma=[-0.6]),
    "AR": Sarima(period=12, d=1, seasonal_d=1, ar=[0.3, -0.2], seasonal_ar=[0.4], ma=[0.2]),
    "no regular difference": Sarima(period=12, seasonal_d=1, ar=[-0.8], seasonal_ma=[-0.5]),
}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_likelihood_and_shocks_match_the_dense_ones(model):
    found, n = dense.all_disturbances(SPAN), SPAN.length
    y = dense.simulate(model, n, np.random.default_rng(0))
    fit = Fit.of(Sample.of(y, SPAN, False, disturbances=found), model, [TradingDays("working")])

    delta, profile = dense.difference_matrix(model.delta, n), profile_of(found, SPAN)
    root = np.linalg.cholesky(dense.arma_covariance(model.phi, model.theta, len(delta)))
    extra = dense.extra_covariances(profile, 12)
    omega = root * profile[3, -len(delta) :] @ root.T + delta @ sum(extra.values()) @ delta.T
    days = TradingDays("working").columns(SPAN)
    beta, _, loglik = dense.gls(omega, delta @ days, delta @ y)
    assert fit.loglik == pytest.approx(loglik, abs=1e-7)
    assert fit.regression.beta == pytest.approx(beta)

    dual = delta.T @ np.linalg.solve(omega, delta @ (y - days @ beta))
    for component, covariance in extra.items():
        effect = fit.shocks(fit.corrected).effect(component)
        assert delta @ effect == pytest.approx(delta @ covariance @ dual, abs=1e-7)
    assert fit.calm.whiten(fit.calmed)[0] == pytest.approx(fit.regression.residuals)


def test_the_estimates_are_those_of_a_general_optimiser():
    found, rng = dense.all_disturbances(SPAN), np.random.default_rng(1)
    y = dense.simulate(MODELS["airline"], SPAN.length, rng)
    extra = sum(dense.extra_covariances(profile_of(found, SPAN), 12).values())
    y += rng.multivariate_normal(np.zeros(SPAN.length), extra)
    y[50] = np.nan
    sample = Sample.of(y, SPAN, False, disturbances=Disturbances.of(found.each, {}))

    def cost(z):
        model = Sarima.from_orders(12, AIRLINE, z[:2])
        trial = found.with_values(np.exp(z[2:]))
        return -Fit.of(sample.disturbed(trial), model, ()).loglik - log_prior(trial)

    start = np.r_[-0.4, -0.6, np.log(sample.disturbances.values)]
    best = minimize(cost, start, bounds=[(-0.9999, 0.9999)] * 2 + [(-8, 8)] * len(found.values))
    fit = Fit.of(sample, MODELS["airline"], ())
    fit = estimate(fit, 1e-8, Parameters.of(AIRLINE, 12, {}), start[:2])[0]
    ours = np.r_[fit.model.coefficients, np.log(fit.sample.disturbances.values)]
    assert cost(ours) < best.fun + 1e-5
    assert ours == pytest.approx(best.x, abs=0.02)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_cost_does_not_depend_on_the_dates_that_were_tried_before(model):
    found, rng = dense.all_disturbances(SPAN), np.random.default_rng(2)
    y = dense.simulate(model, SPAN.length, rng)
    for kept in ((0, 1, 4), (0, 1, 2, 3, 4)):
        own = Disturbances.of([found.each[j] for j in kept], found.named)
        fit = Fit.of(Sample.of(y, SPAN, False, disturbances=own), model, ())
        dates = SPAN.start + rng.integers(1, SPAN.length, 12)
        trials = [own.replacing(own.each[-1], SeasonalBreak("d", int(t))) for t in dates]
        costs = costs_under(fit, np.array([trial.table(SPAN) for trial in trials]))
        logliks = np.array([fit.with_disturbances(trial).loglik for trial in trials])
        assert costs - costs[0] == pytest.approx(logliks[0] - logliks, abs=1e-8)
