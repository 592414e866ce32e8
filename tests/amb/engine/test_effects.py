"""`result.effects` and `result.regressors`, and amounts that the user knows."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.simulated import error, level, wave, working_days


@pytest.mark.parametrize(
    "options",
    [{"transform": name} for name in ("log", "none", "mixed")] + [{"method": "structural"}],
    ids=str,
)
def test_the_effects_of_a_component_make_it_up(options):
    y = amb.datasets.load("elecequip")
    frost = pd.Series(np.random.default_rng(0).standard_normal(len(y)), y.index, name="frost")
    given = {"regressors": frost, "regressor_components": {"frost": "calendar"}}
    given |= {"trading_days": "six", "easter": 8, "interventions": "LS2009-01"}
    result = amb.adjust(y, **given, **options)
    effects, homes = result.effects, result.effects.attrs["components"]
    calendar = effects[[name for name in effects if homes[name] == "calendar"]]
    whole = calendar.sum(axis=1) if options.get("transform") == "none" else calendar.prod(axis=1)
    np.testing.assert_allclose(whole, result.calendar, atol=1e-9)
    assert (homes["frost"], homes["LS2009-01"]) == ("calendar", "trend")
    assert any("  trend:" in line and "LS2009-01" in line for line in result.summary().split("\n"))


@pytest.mark.parametrize("method", ["seats", "x11"])
@pytest.mark.parametrize("transform", ["log", "none"])
def test_with_disturbances_the_effects_and_the_linearised_series_make_up_the_series(
    method, transform
):
    y, t = level(3), np.arange(180)
    noise = np.random.default_rng(0).standard_normal(180)
    y *= wave(y) * np.exp(0.004 * working_days(y) + 0.2 * noise * (abs(t - 60) < 8))
    y *= np.where((y.index.month == 8) & (t > 120), 1.2, 1)
    stated = {"turbulent": "2009-06:2010-08", "noisy_months": [12], "seasonal_breaks": "2015-01"}
    result = amb.adjust(y, method=method, transform=transform, interventions="LS2012-01", **stated)
    scaled = np.log if transform == "log" else np.positive
    effects, homes = scaled(result.effects), result.effects.attrs["components"]
    assert {"trend_shocks", "seasonal_shocks", "irregular_shocks"} < homes.keys()
    linearised = result.adjustment.preadjusted.fit.linearised()
    np.testing.assert_allclose(effects.sum(axis=1) + linearised, scaled(y))
    parts = result.adjustment.split().parts
    for name in ("trend", "seasonal", "calendar", "irregular"):
        own = effects[[column for column in effects if homes[column] == name]].sum(axis=1)
        np.testing.assert_allclose(
            own + parts.get(name, 0), scaled(result.components[name]), atol=1e-9
        )
    assert effects["seasonal_shocks"].loc["2014-08"] < 0 == effects["seasonal_shocks"].iloc[-1]


def test_the_design_holds_the_contrasts_and_gives_the_effects():
    y = amb.datasets.load("airline")
    result = amb.adjust(y, trading_days="working", transform="log")
    design = result.regressors
    np.testing.assert_allclose(design["working_days"], working_days(y))
    beta = result.model.coefficients.estimate["working_days"]
    np.testing.assert_allclose(result.effects["trading_days"], np.exp(beta * working_days(y)))


def test_a_model_without_regressors_has_empty_tables():
    y = level(0)
    result = amb.adjust(y * wave(y), trading_days="none", outliers="none", mean=False)
    assert result.effects.shape == result.regressors.shape == (len(y), 0)


@pytest.mark.parametrize("transform", ["log", "mixed"])
def test_a_temporary_amount_stays_that_amount(transform):
    usual = level(1, walk=0.002)
    extra = pd.Series(2000 * 0.8 ** np.arange(24), usual.index[-24:])
    plain = usual * wave(usual) * np.exp(0.005 * working_days(usual))
    prior = amb.Prior(extra, mode="amount", permanent=False)
    result = amb.adjust(plain.add(extra, fill_value=0), transform=transform, priors=[prior])
    without = amb.adjust(plain, transform=transform)
    assert error(result.sa, without.sa.add(extra, fill_value=0)) < 1e-6
    widths = [r.bands().upper - r.bands().lower for r in (result, without)]
    assert error(*widths) < 0.02


def test_a_frozen_spec_repeats_a_run_from_the_year_1():
    y = (level(0) * wave(level(0))).to_numpy().copy()
    y[99] *= 3
    result = amb.adjust(y, start="0001-01", period=12)
    assert "AO0009-04" in result.frozen_spec().interventions
    again = amb.adjust(y, result.frozen_spec(), start="0001-01", period=12)
    np.testing.assert_allclose(again.sa, result.sa, rtol=1e-6)
