"""The logit, and a constant before logs."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import amb
from tests.census import run_census
from tests.simulated import level, wave

AIRLINE = {"arima": "(0 1 1)(0 1 1)", "outliers": "none", "trading_days": "none", "easter": "none"}
AIRLINE |= {"leap_year": False, "mean": False}
PERCENT = {"transform": "logit", "bounds": (0, 100)}


@pytest.fixture(scope="module")
def rate():
    """Occupancy that ends near 100%."""
    y = level(3, walk=0.03, noise=0.1)
    y[-14:] *= 8
    return 100 * expit(np.log(y / 10) + 5 * (wave(y) - 1))


def test_a_logit_is_a_fit_in_logs_of_the_odds(rate):
    result = amb.adjust(rate, **PERCENT)
    odds = amb.adjust(rate / (100 - rate), transform="log")
    for ours, theirs in [
        (result.bands(), odds.bands()),
        (result.bands("trend"), odds.bands("trend")),
        (result.forecast(12), odds.forecast(12)),
        (result.cycle("long_term_trend"), odds.cycle("long_term_trend")),
    ]:
        np.testing.assert_allclose(ours, 100 * theirs / (1 + theirs), rtol=1e-7)
    np.testing.assert_allclose(result.seasonal, odds.seasonal, rtol=1e-7)
    assert result.y.equals(rate.rename("y"))
    assert result.expected_revision(after=2).to_numpy().max() <= 100
    assert result.model.transform == "logit"


def test_the_band_of_a_change_follows_the_logit(rate):
    """In the middle of a short stretch the logit is nearly linear."""
    y = 100 * expit(logit(rate / 100) / 50)
    ours, plain = (amb.adjust(y, **AIRLINE, **o) for o in (PERCENT, {"transform": "none"}))
    np.testing.assert_allclose(ours.change()[1:], plain.change()[1:], atol=0.003)
    assert ours.model.aic == pytest.approx(plain.model.aic, abs=0.5)


def test_a_value_on_a_bound_is_refused_or_kept(rate):
    y = rate.copy()
    y["2012-07"] = 100
    with pytest.raises(amb.InputError, match=r"2012-07.*set_aside"):
        amb.adjust(y, **PERCENT)
    result = amb.adjust(y, **PERCENT, set_aside="2012-07")
    assert result.sa["2012-07"] == pytest.approx(100)
    assert np.isfinite(result.bands()).all(axis=None)


def test_a_constant_gives_what_the_census_program_gives():
    y = amb.datasets.load("airline") - 110
    result = amb.adjust(
        y, **AIRLINE, transform="log", constant=120, method="x11", conventions="x13"
    )
    specs = "transform{function=log constant=120} arima{model=(0 1 1)(0 1 1)} x11{save=(d10 d11)}"
    census = run_census(y, specs)
    np.testing.assert_allclose(result.sa, census.table("d11"), atol=0.01)
    np.testing.assert_allclose(result.seasonal, census.table("d10"), atol=1e-4)


@pytest.mark.parametrize("options", [PERCENT, {"transform": "log", "constant": 5}])
def test_the_frozen_spec_keeps_the_scale(rate, options, tmp_path):
    result = amb.adjust(rate, **options)
    spec = amb.read_spec(amb.write_spec(result.frozen_spec(), tmp_path / "spec.toml"))
    pd.testing.assert_series_equal(amb.adjust(rate, spec).sa, result.sa, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": "logit"}, r"outside bounds=\(0, 1\) in 2005-01 to 2019-12"),
        ({"bounds": (0, 100)}, "only to transform='logit'"),
        ({"transform": "logit", "bounds": (100, 0)}, "a lower and a higher"),
        ({"transform": "logit", "bounds": (0, np.inf)}, "finite"),
        ({"constant": 1}, "only to transform='log'"),
        ({"transform": "log", "constant": -99}, "not positive in"),
    ],
)
def test_what_does_not_fit_is_refused(rate, options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(rate, **options)


@pytest.mark.parametrize("options", [PERCENT, {"transform": "log", "constant": 5}])
def test_forecast_factors_apply_on_the_scale(rate, options, tmp_path):
    data, result = rate[:150].to_frame("rate"), amb.adjust(rate[:147], **options)
    path = tmp_path / "w.amb"
    workspace = amb.Workspace.create(path, data[:147], policy="current", workers=1, **options)
    workspace.refresh(data)
    factors, y = result.forecast(3, "seasonal").estimate, rate[147:150]
    odds = y / (100 - y) / factors
    expected = 100 * odds / (1 + odds) if options is PERCENT else (y + 5) / factors - 5
    np.testing.assert_allclose(workspace.vintage().sa["rate"][147:], expected, atol=0.05)
