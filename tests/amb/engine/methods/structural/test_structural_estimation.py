"""The search, the standard errors and the intervals."""

import numpy as np
import pytest
from scipy.optimize import minimize

from amb.engine.methods.structural import climbing
from amb.engine.methods.structural.estimation import fit_model
from amb.engine.methods.structural.information import average_information
from amb.engine.methods.structural.intervals import intervals
from amb.engine.methods.structural.likelihood import augmented, run_filter, score
from amb.engine.methods.structural.model import Model
from amb.engine.methods.structural.simulation import simulate
from amb.engine.methods.structural.smoothing import smooth
from amb.engine.methods.structural.uncertainty import assess
from benchmarks.structural import COEFFICIENTS, MODEL_VII, model_vii
from tramo import InputError, Span

TRUTH = {"level": 0.5, "slope": 0.0, "seasonal": 0.2, "irregular": 1.0, "drift_x": 0.2}
TRUTH |= {"cycle_1": 1.5, "cycle_1_damping": 0.9, "cycle_1_years": 4.0}


def example(n=200, cycles=1, seed=0):
    rng = np.random.default_rng(seed)
    model = Model(span=Span(4, 8000, n), cycles=cycles, regressors={"x": rng.standard_normal(n)})
    return model, simulate(model, model.vector(TRUTH), rng)[0]


def test_average_information_matches_dense():
    model, y = example(30)
    y[[4, 20]] = np.nan
    seen, values = ~np.isnan(y), model.vector(TRUTH | {"slope": 0.1})
    t = np.arange(30)
    lag, earlier, x = np.abs(t - t[:, None]), np.minimum(t, t[:, None]), model.regressors["x"]
    ramps = np.maximum(t[:, None] - t[1:], 0)

    def covariance(p):
        """By the variances, the damping and the period."""
        level, slope, seasonal, drift, cycle, irregular, rho, years = p
        waves = np.cos(np.pi / 2 * lag) + np.cos(np.pi * lag)
        total = earlier * (level + seasonal * waves + drift * np.outer(x, x))
        total += cycle / (1 - rho**2) * rho**lag * np.cos(np.pi / 2 / years * lag)
        return (total + slope * ramps @ ramps.T + irregular * np.eye(30))[seen][:, seen]

    p = np.r_[values[:6] ** 2, values[6:]]
    inverse, design = np.linalg.inv(covariance(p)), model.design[seen]
    w = inverse - inverse @ design @ np.linalg.solve(
        design.T @ inverse @ design, design.T @ inverse
    )
    z = np.array([(covariance(p + h) - covariance(p - h)) / 2e-6 for h in 1e-6 * np.eye(8)])
    z = z @ w @ y[seen]
    filtered = run_filter(model, augmented(model, y), values)
    found = average_information(model, filtered, score(model, filtered)[1], np.ones(8))
    np.testing.assert_allclose(found, z @ w @ z.T / 2, rtol=1e-5, atol=1e-6)


def test_no_general_optimiser_climbs_higher():
    model, y = example()
    fit, data = fit_model(model, y), augmented(model, y)
    bounds = [(0, None)] * 6 + [(0.3, 0.999), (1.5, 15)]
    start = model.vector(TRUTH | {"slope": 0.01})
    other = minimize(lambda p: -run_filter(model, data, p).loglik, start, bounds=bounds)
    assert fit.converged
    assert fit.loglik == pytest.approx(-other.fun, abs=1e-3)
    assert fit.loglik >= -other.fun - 1e-8


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_estimates_do_not_depend_on_units(unit):
    model, y = example()
    other = Model(span=model.span, cycles=1, regressors={"x": 1e4 * model.regressors["x"]})
    scales = np.array([unit, unit, unit, unit / 1e4, unit, unit, 1, 1])
    found = fit_model(other, unit * (y + 500)).values / scales
    np.testing.assert_allclose(found, fit_model(model, y).values, rtol=1e-4)


def test_the_irregular_alone_has_the_textbook_estimate_error_and_interval():
    model, y = example(cycles=0)
    fit = fit_model(model, y, fixed=dict.fromkeys(model.names[:-1], 0.0))
    freedom = len(y) - model.diffuse
    deviation = np.sqrt(np.linalg.lstsq(model.design, y)[1][0] / freedom)
    uncertainty = assess(fit)
    assert uncertainty.status == ("fixed",) * 4 + ("estimated",)
    assert fit.values[-1] == pytest.approx(deviation, rel=1e-5)
    assert uncertainty.standard_errors[-1] == pytest.approx(deviation / (2 * freedom) ** 0.5, 1e-4)
    for end in intervals(fit, uncertainty):
        ratio = (deviation / end[-1]) ** 2
        assert np.sqrt(freedom * (ratio - 1 - np.log(ratio))) == pytest.approx(1.96, abs=0.03)


def test_a_variance_at_its_bound_is_exactly_zero_and_a_start_at_zero_is_left():
    model, _ = example(cycles=0)
    rng = np.random.default_rng(0)
    # Differenced noise has even less at low frequencies than a trend without shocks allows.
    y = simulate(model, model.vector(TRUTH | {"level": 0, "irregular": 0}), rng)[0]
    y += np.diff(rng.standard_normal(201))
    fit = fit_model(model, y)
    assert fit.named["level"] == fit.named["slope"] == 0
    assert assess(fit).status[:3] == ("at bound", "at bound", "estimated")
    assert fit.named["drift_x"] > 0
    again = fit_model(model, y, guesses=[fit.named | {"drift_x": 0.0}], starts=1)
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-6)


def test_the_parameters_add_the_variance_of_the_delta_method():
    model, y = example(400, cycles=0)
    fit = fit_model(model, y, fixed={"level": 2.0, "slope": 0, "drift_x": 0.2, "irregular": 1.0})
    uncertainty, states = assess(fit), model.seasonal_states
    step = 1e-5 * fit.surface.free
    up, down = (smooth(model, y, fit.values + h).signal(states) for h in (step, -step))
    expected = ((up - down) / 2e-5 * np.nanmax(uncertainty.standard_errors)) ** 2
    smoothed = smooth(model, y, fit.values, uncertainty.neighbours)
    added = smoothed.covariances(states) - smoothed.covariances(states, parameters=False)
    assert added.mean() == pytest.approx(expected.mean(), rel=0.1)  # secants against a tangent


def test_an_interval_ends_where_the_best_fit_has_lost_1_92():
    model, y = example()
    fit = fit_model(model, y)
    for ends in intervals(fit, assess(fit)):
        for name in ("seasonal", "drift_x", "cycle_1_years"):
            held = fit_model(model, y, fixed={name: ends[model.names.index(name)]})
            assert fit.loglik - held.loglik == pytest.approx(1.92, abs=0.07)


def test_model_vii_comes_back():
    """The coverage of the intervals takes many more replications; the benchmark has them."""
    model = model_vii()
    truth, ratios = model.vector(MODEL_VII), []
    for seed in range(100, 106):
        y, _ = simulate(model, truth, np.random.default_rng(seed), COEFFICIENTS)
        fit = fit_model(model, y)
        assert fit.converged
        ratios.append(2 * (fit.loglik - run_filter(model, augmented(model, y), truth).loglik))
    # Chi-square with 22 degrees of freedom, less a half for each of three variances at zero.
    assert min(ratios) > 0
    assert np.mean(ratios) == pytest.approx(20.5, abs=3 * np.sqrt(2 * 20.5 / 6))


def test_a_search_that_runs_out_has_not_converged(monkeypatch):
    monkeypatch.setattr(climbing, "MOST_TRIALS", 1)
    assert not fit_model(*example()).converged


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"levle": 1.0}, "Did you mean 'level'"),
        ({"cycle_1_damping": 1.0}, "below 1"),
        ({"cycle_1_years": 0.5}, "above 1"),
        (
            dict.fromkeys(["level", "slope", "seasonal", "drift_x", "cycle_1", "irregular"], 0),
            "room",
        ),
    ],
)
def test_impossible_parameters_are_refused(fixed, message):
    with pytest.raises(InputError, match=message):
        fit_model(*example(), fixed=fixed)


def test_series_that_cannot_bear_the_model_are_refused():
    with pytest.raises(InputError, match="takes 30 observations; the series has 29"):
        fit_model(*example(29))
    model, y = example()
    with pytest.raises(InputError, match="every period of the year"):
        fit_model(model, np.where(model.span.seasons == 2, np.nan, y))
    with pytest.raises(InputError, match="no variance to estimate"):
        fit_model(model, model.design.sum(axis=1))
