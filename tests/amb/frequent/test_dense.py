"""Estimates and bands against the conditioning of one dense normal distribution."""

import numpy as np
import pytest

import amb
from amb.frequent.model.variances import priors
from tests.amb.frequent import made

Z = 1.959963984540054
PARTS = {
    "sa": ("trend", "irregular"),
    "trend": ("trend",),
    "seasonal": ("weekday", "day_of_month", "day_of_year"),
    "calendar": ("calendar",),
}
# The dense covariance mixes variances of 1e6 and 1e-2, which costs it about ten digits.
CLOSE = {"rtol": 1e-4, "atol": 1e-4}


def state_covariance(system, variances, parts):
    """Of the sum of these parts, from each state as a weighted sum of its shocks."""
    n = len(system.seen)
    age = np.subtract.outer(np.arange(n), np.arange(n))
    total = np.diag(variances @ system.noise) * ("irregular" in parts)
    for i in np.flatnonzero(np.isin(system.parts, parts)):
        damping, shock = system.damping[i], variances @ system.shocks[:, i]
        weights, sizes = np.tril(damping ** np.abs(age)), np.full(n, shock)
        sizes[0] = system.initial[i] + (shock / (1 - damping**2) if damping < 1 else 0)
        if i == 0:
            sizes[1:] += (variances @ system.jolts)[:-1]
        # The slope, once damped, joins the next level.
        weights = (age > 0) @ weights * damping if i == 1 else system.loadings[:, [i]] * weights
        total = total + weights * sizes @ weights.T
    return total


def conditioned(fit, parts, *, classical=False, variances=None):
    """The mean and covariance of the parts. `classical` takes the coefficients as known."""
    model, beta = fit.model, fit.posterior.mean
    variances = fit.passed.variances if variances is None else variances
    x, own, seen = model.data[:, 1:], np.isin(model.parts, parts), model.problem.seen
    terms = model.weights.toarray()[1:, 1:]
    beta, prior = terms @ beta, terms * fit.posterior.prior @ terms.T * (not classical)
    signal = state_covariance(model.system, variances, parts) + x * own @ prior @ (x * own).T
    whole = state_covariance(model.system, variances, tuple(model.system.parts)) + x @ prior @ x.T
    gain = np.linalg.solve(whole[np.ix_(seen, seen)], signal[seen]).T
    known = beta * classical
    mean = x @ (known * own) + gain @ (model.problem.z - x @ known)[seen]
    scale = model.problem.scale
    level = model.problem.origin * ("trend" in parts)
    return level + scale * mean, scale**2 * (signal - gain @ signal[seen])


@pytest.fixture(scope="module", params=["weeks", "few days"])
def results(request):
    """A result with gaps, a shift and a turbulent stretch; and one with its variances fixed."""
    tables = {"weeks": made.weeks(3, start="2015-01-01"), "days": made.days(2.01)}
    y = tables.get(request.param, made.days(0.4))["y"].copy()
    y.iloc[[9, 10, 11, 60]] = np.nan
    rough = {"interventions": ["LS2015-04-01"], "turbulent": ["2015-04-10:2015-05-15"]}
    free = amb.adjust(y, country="DE", transform="none", **rough)
    return free, amb.adjust(y, free.frozen_spec(coefficients=True))


def assert_band(table, mean, variance):
    half = Z * np.sqrt(np.maximum(variance, 0))
    np.testing.assert_allclose(table["estimate"], mean, rtol=0, atol=1e-4)
    np.testing.assert_allclose((table["upper"] - table["lower"]) / 2, half, **CLOSE)


@pytest.mark.parametrize("component", PARTS)
@pytest.mark.parametrize("classical", [False, True])
def test_bands_and_changes(results, component, classical):
    result = results[1]
    mean, covariance = conditioned(result.adjustment.fit, PARTS[component], classical=classical)
    assert_band(result.bands(component, classical=classical), mean, np.diag(covariance))
    means = sum(np.eye(len(mean), k=-k) for k in range(3)) / 3
    moves = (means[7:] - means[:-7])[2:]
    change = result.change(component, lag=7, average=3, classical=classical).iloc[9:]
    assert_band(change, moves @ mean, (moves @ covariance * moves).sum(axis=1))


@pytest.mark.parametrize("results", ["days"], indirect=True)
def test_days_with_all_their_patterns(results):
    mean, covariance = conditioned(results[1].adjustment.fit, PARTS["sa"])
    assert_band(results[1].bands(), mean, np.diag(covariance))


def test_forecasts(results):
    longer = results[1].adjustment.extended(10).fit
    mean, covariance = conditioned(longer, sum(PARTS.values(), ()))
    assert_band(results[1].forecast(10), mean[-10:], np.diag(covariance)[-10:])


def test_estimated_variances_widen_the_band_by_the_delta_method(results):
    fit = results[0].adjustment.fit
    system, seen, variances = fit.model.system, fit.model.problem.seen, fit.passed.variances
    each = np.diag(variances)

    def sa(variances):
        return conditioned(fit, PARTS["sa"], classical=True, variances=variances)[0]

    def whole(variances):
        return state_covariance(system, variances, tuple(system.parts))[np.ix_(seen, seen)]

    slopes = np.array([(sa(variances + v / 100) - sa(variances - v / 100)) * 50 for v in each])
    u = np.linalg.solve(whole(variances), fit.remainder()[seen])
    shares = np.array([(whole(v) - whole(0 * v)) @ u for v in each])
    information = shares @ np.linalg.solve(whole(variances), shares.T) / 2
    added = np.linalg.solve(information + np.diag(priors(system)[1]), slopes) * slopes
    mean, covariance = conditioned(fit, PARTS["sa"])
    assert added.sum(axis=0).max() > 1e-3
    assert_band(results[0].bands(), mean, np.diag(covariance) + added.sum(axis=0))
