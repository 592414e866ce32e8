"""Rough series whose adjusted series is known, run as a user would."""

import numpy as np
import pandas as pd
import pytest

import amb
from amb.production.policies import Policy, first_release, next_release
from amb.series.observed import observe
from benchmarks.rough import KINDS, rough

GIVEN = {"arima": "(0 1 1)(0 1 1)", "transform": "log"}


def case(kind, seed=0):
    return rough(kind, np.random.default_rng([seed, 5]))


def found(result, option):
    return getattr(result.frozen_spec(), option)


@pytest.mark.parametrize("kind", ["crisis", "winter", "volatility", "break"])
def test_the_search_gives_better_figures_and_bands_that_hold(kind):
    scores = []
    for seed in range(12):
        one = case(kind, seed)
        runs = (amb.adjust(one.y, disturbances=sought) for sought in ("auto", "none"))
        scores.append([one.score(*run.bands().to_numpy().T) for run in runs])
    (error, cover, interval), classical = np.mean(scores, axis=0)
    assert error < classical[0]
    assert interval < classical[2]
    assert 0.89 < cover < 0.99  # three standard errors


def test_calm_series_seldom_get_one():
    runs = [amb.adjust(case("calm", seed).y) for seed in range(40)]
    assert sum(bool(run.adjustment.preadjusted.fit.sample.disturbances) for run in runs) <= 3


def test_a_collapse_is_one_stretch_whose_trend_follows_the_series():
    y = case("calm").y
    fall = np.r_[0.4, 0.03, 0.05, 0.3, 0.6, 0.7, 0.5, 0.2, 0.06, 0.05, 0.1, 0.3, 0.6, 0.8, 0.9]
    y.iloc[150:165] *= fall
    result, calm = amb.adjust(y), amb.adjust(case("calm").y)
    assert [stretch[:7] for stretch in found(result, "turbulent")] == [str(y.index[150])]
    assert result.model.outliers == calm.model.outliers
    assert sum("turbulent from" in note for note in result.notes) == 1
    assert (result.trend / result.sa).iloc[150:165].between(0.6, 1.6).all()
    np.testing.assert_allclose(result.seasonal, calm.seasonal, atol=0.02)

    live = amb.adjust(y[:154])
    assert found(live, "turbulent") == (f"{y.index[150]}:",)
    widths = (np.log(r.forecast(1)).diff(axis=1).iloc[0, -1] for r in (live, calm))
    assert next(widths) > 10 * next(widths)


def test_a_recent_break_is_named_widens_the_band_and_needs_a_check():
    y = case("calm").y[:"2017-12"]
    calm = amb.adjust(y)
    for year in (2016, 2017):
        moved = 0.3 * y[f"{year}-08"]
        y[f"{year}-08"] -= moved
        y[f"{year}-09"] += moved
    result = amb.adjust(y)
    np.testing.assert_allclose(result.sa, calm.sa, rtol=0.05)
    assert result.diagnostics.verdict == "check"
    assert any("August and September" in reason for reason in result.diagnostics.reasons)
    band = result.bands().loc["2017-08"]
    assert band["lower"] < 0.75 * band["estimate"]

    passing = [f"AO{year}-{month}" for year in (2016, 2017) for month in ("08", "09")]
    assert amb.adjust(y, interventions=passing).diagnostics.verdict == "good"


def test_seasonal_outliers_can_be_searched_for():
    y = case("calm").y
    y[(y.index.month == 8) & (y.index.year >= 2012)] *= 1.25
    result = amb.adjust(y, **GIVEN, outliers=["AO", "LS", "SO"])
    assert [outlier.name for outlier in result.model.outliers] == ["SO2012-08"]


@pytest.mark.parametrize("options", [GIVEN, {"conventions": "x13"}, {"method": "structural"}])
def test_the_search_is_off_for_a_given_model_and_other_programs(options):
    fit = amb.adjust(case("winter").y[:96], **options).adjustment.preadjusted.fit
    assert not fit.sample.disturbances


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("options", [{}, {"method": "x11"}, {"transform": "mixed"}])
def test_a_frozen_spec_repeats_the_run_in_any_unit(kind, options, tmp_path):
    y = case(kind).y
    y.iloc[40] = np.nan
    result = amb.adjust(y, **options)
    fitted = result.adjustment.preadjusted
    assert any(fit.sample.disturbances for fit in (fitted.fit, fitted.calendar_fit) if fit)
    for coefficients in (False, True):
        amb.write_spec(result.frozen_spec(coefficients=coefficients), tmp_path / "spec.toml")
        again = amb.adjust(y, amb.read_spec(tmp_path / "spec.toml"))
        np.testing.assert_allclose(again.sa, result.sa, rtol=1e-7)
    np.testing.assert_allclose(amb.adjust(1000 * y, **options).sa, 1000 * result.sa, rtol=1e-5)


def test_a_month_whose_seasonal_wanders_is_followed_and_not_taken_for_noise():
    calm, walk = case("calm"), np.random.default_rng(2).normal(0, 0.06, 17).cumsum()
    months, years = calm.y.index.month, calm.y.index.year - calm.y.index.year[0]
    y = calm.y * np.exp(walk[years] * ((months == 8) - 1 / 12))
    followed, averaged = (
        np.log(amb.adjust(y, noisy_months=[8], **options).sa / calm.sa)[months == 8].std()
        for options in ({}, {"coefficients": {"noisy_months.drift": 0.001}})
    )
    assert followed < 0.03 < averaged  # half a step of the walk


def test_x11_gets_the_wider_band_of_noisy_months():
    result = amb.adjust(case("winter").y, method="x11")
    assert found(result, "noisy_months") == (1, 2, 12)
    band = np.log(result.bands("irregular"))
    width = (band["upper"] - band["lower"]).groupby(band.index.month).mean()
    assert width[[12, 1, 2]].min() > width[4:10].max()


def test_stated_ones_hold_with_a_given_model_and_beyond_the_model_span():
    y = case("calm").y
    y["2017-03":"2017-08"] *= [0.5, 0.2, 0.4, 0.7, 0.8, 0.9]
    options = {"turbulent": ["2017-03:2017-09", "2030-01:"], "noisy_months": [12], **GIVEN}
    for until in (None, "2016-12"):
        result = amb.adjust(y, **options, model_until=until)
        assert result.model.coefficients.loc["turbulent2017-03", "estimate"] > 10
        assert not any("2017" in outlier.name for outlier in result.model.outliers)
        assert any("turbulent2030-01 was ignored" in note for note in result.notes)
        assert found(result, "turbulent") == ("2017-03:2017-09", "2030-01:")
        again = amb.adjust(y, result.frozen_spec())
        np.testing.assert_allclose(again.sa, result.sa, rtol=1e-6)


def test_a_change_of_volatility_waits_for_six_periods_unless_its_size_is_given():
    y = case("calm").y
    plain, label = amb.adjust(y, **GIVEN), str(y.index[-1])
    early = amb.adjust(y, **GIVEN, volatility_changes=[label])
    assert any("needs 6 periods" in note for note in early.notes)
    assert found(early, "volatility_changes") == (label,)
    np.testing.assert_allclose(early.forecast(3), plain.forecast(3))
    ripe = amb.adjust(y, **GIVEN, volatility_changes=[str(y.index[-6])])
    assert np.isnan(ripe.model.coefficients.loc[f"volatility{y.index[-6]}", "t"])

    fixed = {f"volatility{label}": 3}
    given = amb.adjust(y, **GIVEN, volatility_changes=[label], coefficients=fixed)
    reach, usual = (np.log(r.forecast(1)).diff(axis=1).iloc[0, -1] for r in (given, plain))
    assert 2 < reach / usual < 3  # the errors of today's components stem from calmer times


def test_a_frozen_spec_keeps_what_can_wait_with_its_fixed_size():
    noise = pd.Series(100 + np.random.default_rng(0).normal(size=60), case("calm").y.index[:60])
    fixed = {"turbulent2030-01": 5.0}
    result = amb.adjust(
        noise, seasonal_breaks=["2030-01"], turbulent=["2030-01:"], coefficients=fixed
    )
    assert not result.model.orders.D
    assert result.frozen_spec().coefficients == fixed
    np.testing.assert_allclose(amb.adjust(noise, result.frozen_spec()).trend, result.trend)


def test_a_stretch_that_is_found_never_begins_with_a_stated_one():
    y = case("calm").y
    y["2012-03":"2012-10"] *= [0.3, 0.15, 0.2, 0.45, 0.7, 0.8, 0.55, 0.9]
    result = amb.adjust(y, turbulent=["2012-03:2012-03"], coefficients={"turbulent2012-03": 0.5})
    assert len({stretch[:7] for stretch in found(result, "turbulent")}) == 2
    np.testing.assert_allclose(amb.adjust(y, result.frozen_spec()).sa, result.sa, rtol=1e-6)


def test_forecasts_are_the_fitted_models_though_another_is_decomposed():
    y = np.log(case("winter").y)
    options = {"arima": "(0 1 1)(0 1 1)", "transform": "none", "noisy_months": [12, 1, 2]}
    options |= {"coefficients": {"sma1": 0.6}, "outliers": "none"}
    result = amb.adjust(y, **options)
    fitted = result.adjustment.preadjusted
    assert fitted.decomposed[0].model != fitted.fit.model
    by_x11 = amb.adjust(y, **options, method="x11").forecast(14)
    np.testing.assert_allclose(result.forecast(14)["estimate"], by_x11["estimate"], rtol=1e-9)


def test_a_crisis_between_reviews_becomes_a_stretch():
    y = case("calm").y[:"2017-07"]
    y["2017-03":] *= [0.5, 0.1, 0.3, 0.7, 0.5]
    release = first_release(observe(y[:"2017-02"]), amb.Spec(), Policy("partial"))
    for stop in pd.period_range("2017-03", "2017-07", freq="M"):
        release = next_release(release, observe(y[:stop]))
    assert release.action == "partial"
    assert release.model.turbulent == ("2017-03:",)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"turbulent": ["2010-03"]}, "still going on"),
        ({"turbulent": ["2010-03:2009-01"]}, "must not end before"),
        ({"turbulent": ["2010-03:", "2010-03:2011-01"]}, "same period"),
        ({"noisy_months": [13]}, "from 1 to 12"),
        ({"noisy_months": range(1, 13)}, "whole year"),
        ({"disturbances": ["storms"]}, "lists kinds"),
        ({"seasonal_breaks": ["2010-01"], "arima": "(0 1 1)"}, "seasonal difference"),
        ({"seasonal_breaks": ["2010-01"], "fixed_seasonal": True}, "contradicts"),
        ({"noisy_months": [1], "method": "structural"}, "variances of its own"),
        ({"noisy_months": [1], "coefficients": {"noisy_months": 0}}, "must be positive"),
        ({"volatility_changes": ["2016-01"], "model_until": "2014-12"}, "model span"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(amb.InputError, match=cause):
        amb.adjust(case("calm").y, **options)
