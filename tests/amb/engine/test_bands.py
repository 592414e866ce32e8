import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import amb
from amb.engine.methods import seats as seats_method
from benchmarks.accuracy import figures
from benchmarks.peers import run_amb
from benchmarks.simulation import simulated
from tests import dense
from tests.checks import PLAIN
from tests.real import real_series

Z = norm.ppf(0.975)


def half_width(band):
    return (band.upper - band.lower).to_numpy() / 2


@pytest.fixture(scope="module")
def plain():
    """A result in levels, with its adjusted series and error covariance by dense algebra."""
    y = real_series("USAccDeaths")
    result = amb.adjust(y, transform="none", **PLAIN)
    mean, covariance = dense.kriging(result.decomposition.components, ("trend", "irregular"), y, 6)
    return result, mean, covariance * result.model.sigma**2


def test_classical_bands_and_forecasts_are_the_dense_ones(plain):
    result, mean, covariance = plain
    band = pd.concat([result.bands(classical=True), result.forecast(6, "sa", classical=True)])
    assert band.estimate.to_numpy() == pytest.approx(mean)
    assert half_width(band) == pytest.approx(Z * np.sqrt(covariance.diagonal()))
    assert half_width(result.bands()).mean() > half_width(band)[:-6].mean()


@pytest.mark.parametrize(("lag", "average"), [(1, 1), (12, 1), (3, 3), (1, 3)])
def test_changes_and_growth_rates_follow_from_the_dense_covariance(plain, lag, average):
    result, mean, covariance = plain
    now, before = np.zeros((2, len(mean)))
    now[72 - average : 72] = before[72 - average - lag : 72 - lag] = 1 / average
    change = result.change(lag=lag, average=average, classical=True)
    assert change.estimate.isna().sum() == lag + average - 1
    assert change.estimate.iloc[-1] == pytest.approx((now - before) @ mean)
    assert half_width(change)[-1] == pytest.approx(
        Z * np.sqrt((now - before) @ covariance @ (now - before))
    )
    draws = np.random.default_rng(0).multivariate_normal(mean, covariance, 20_000)
    rates = 100 * (draws @ now / (draws @ before) - 1)
    growth = result.growth(lag=lag, average=average, classical=True)
    assert growth.estimate.iloc[-1] == pytest.approx(100 * (now @ mean / (before @ mean) - 1))
    assert half_width(growth)[-1] == pytest.approx(Z * rates.std(), rel=0.02)


def test_bands_in_logs_are_those_of_the_logged_series():
    y = real_series("AirPassengers")
    logs = amb.adjust(y, transform="log", **PLAIN)
    levels = amb.adjust(np.log(y), transform="none", **PLAIN)
    assert half_width(np.log(logs.bands())) == pytest.approx(half_width(levels.bands()))
    expected = 100 * np.expm1(levels.change()[1:].to_numpy())
    assert logs.growth()[1:].to_numpy() == pytest.approx(expected, abs=1e-6)


def test_the_regression_s_error_is_that_of_generalised_least_squares():
    y = real_series("USAccDeaths")
    fixed = {"ma1": -0.4, "sma1": -0.6}
    options = PLAIN | {"trading_days": "working", "coefficients": fixed, "transform": "none"}
    result = amb.adjust(y, **options)
    row = result.model.coefficients.loc["working_days"]
    fixed["working_days"] = row.estimate + row.standard_error
    shift = (amb.adjust(y, **options).sa - result.sa).to_numpy()
    filter_variance = (half_width(result.bands(classical=True)) / Z) ** 2
    student = half_width(result.bands("calendar"))[0] / abs(result.calendar.iloc[0] / row.t)
    assert (half_width(result.bands()) / student) ** 2 == pytest.approx(filter_variance + shift**2)


def test_observed_values_have_no_error_and_a_forecast_has_the_innovation_s(plain):
    result = plain[0]
    assert half_width(result.bands("y")) == pytest.approx(0, abs=1e-3)
    one_step = half_width(result.forecast(1, classical=True))[0]
    assert one_step == pytest.approx(Z * result.model.sigma, rel=2e-3)


def test_bands_of_gaps_cover():
    held = []
    for case in simulated(11, 60, length=120):
        at = [3, 40, 41, 77, 118]
        gaps = amb.adjust(case.y.mask(np.isin(np.arange(120), at)), transform="none").gaps
        held += case.y.iloc[at].between(gaps.lower, gaps.upper).tolist()
    assert 0.89 < np.mean(held) < 0.98


def test_the_automatic_band_covers_the_true_adjusted_series():
    found = figures(lambda case: run_amb(case.y, levels=True), simulated(12, 200))
    assert found["failed"] == 0
    assert 93 < found["cover %"] < 97
    assert found["rmse"] < 0.375


@pytest.mark.parametrize(
    "call",
    [
        lambda r: r.bands("adjusted"),
        lambda r: r.bands(level=95),
        lambda r: r.change(lag=0),
        lambda r: r.growth(lag=72),
        lambda r: r.forecast(1.5),
        lambda r: r.forecast(10**9),
    ],
)
def test_bad_arguments_are_refused(plain, call):
    with pytest.raises(amb.InputError, match="must"):
        call(plain[0])


@pytest.mark.parametrize("step", ["extract", "error_covariances"])
def test_lost_digits_are_an_error_and_no_figure(monkeypatch, step):
    """AR roots on the unit circle do this, but which series they hit depends on rounding."""
    sound = getattr(seats_method, step)

    def lost(*arguments):
        found = sound(*arguments)
        return (
            {name: x * np.nan for name, x in found.items()} if step == "extract" else found * np.nan
        )

    monkeypatch.setattr(seats_method, step, lost)
    with pytest.raises(amb.InputError, match="so near the unit circle"):
        amb.adjust(amb.datasets.load("airline"), disturbances="none").bands()
