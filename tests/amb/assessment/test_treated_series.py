"""Diagnostics and charts under closed seasons, scales, fixed seasonals and disturbances."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import amb
from amb.report.charts import checks, filters
from amb.report.pages.release import _described
from amb.studies.comparison.response import concurrent_filter
from diagnostics.residuals import residual_tests
from tests.simulated import level, wave, working_days

PLAIN = {"trading_days": "none", "easter": "none", "leap_year": False, "outliers": "none"}
GIVEN = {**PLAIN, "transform": "log", "arima": "(0 1 1)(0 1 1)"}
HELD = {**GIVEN, "coefficients": {"ma1": -0.5, "sma1": -0.7}}
CLOSED = [1, 2, 3, 4, 5, 10, 11, 12]


def seasonal(seed=0, years=15):
    x = level(seed, years)
    return x * wave(x)


def summers(y):
    return y * ~y.index.month.isin(CLOSED)


def noisy():
    y = seasonal()
    y[y.index.month == 12] *= np.exp(0.1 * np.random.default_rng(1).standard_normal(15))
    return y


@pytest.mark.parametrize("method", ["seats", "x11", "structural"])
def test_a_fixed_seasonal_counts_as_taken_out_and_as_significant(method):
    options = {**GIVEN, "arima": "(0 1 1)", "fixed_seasonal": True, "method": method}
    found = amb.adjust(seasonal(years=8), **options).diagnostics
    assert found.quality_row()["seasonality"] == "removed"
    assert not any("no seasonal" in reason.lower() for reason in found.reasons)
    # A swing of 20% against noise of 1%.
    assert (found.seasonality["largest_ratio"] > 15).all()
    assert (found.seasonality["significant_periods"] >= 10).all()


def test_a_closed_season_is_significant_seasonality():
    x = level(0)
    found = amb.adjust(x * (x.index.month != 8), closed_seasons=[8], **HELD).diagnostics
    assert (found.seasonality["significant_periods"] == 12).all()  # the others stand at 12 / 11
    assert "need logs" in found.to_frame().loc["other_transform", "note"]


def test_the_seasonal_is_tested_with_its_break():
    x = level(0)
    y = x * np.where(x.index.year < 2016, wave(x), 1.0)
    found = amb.adjust(y, seasonal_breaks=["2016-01"], **HELD).diagnostics.seasonality
    assert found["significant_periods"]["middle"] >= 10
    assert found["largest_ratio"]["last"] < 4


def test_values_made_up_for_closed_seasons_are_no_observations():
    y = summers(seasonal(years=4))
    result = amb.adjust(y, closed_seasons=CLOSED, interventions=["AO2006-07"], **HELD)
    assert any("rests on 4 years" in reason for reason in result.diagnostics.reasons)
    assert result.diagnostics.quality_row()["outlier_share"] == pytest.approx(100 / 16)


def test_outliers_can_fall_in_open_seasons_only():
    spikes = ["AO2007-07", "AO2009-07", "AO2012-07", "AO2015-07", "AO2016-08"]
    result = amb.adjust(summers(seasonal()), closed_seasons=CLOSED, interventions=spikes, **HELD)
    p = result.diagnostics.quality_row()["outlier_season_p"]
    assert p == pytest.approx(4 * binom.sf(3, 5, 1 / 4))


def test_seasonal_autocorrelation_keeps_its_size_when_seasons_are_missing():
    rng, rejected = np.random.default_rng(0), 0
    for _ in range(300):
        x = np.where(np.arange(240) % 12 < 4, rng.standard_normal(240), np.nan)
        rejected += residual_tests(x, np.arange(240.0), 12, 0)["qs"].flagged
    assert rejected <= 15


def test_trading_days_are_tested_against_the_observed_periods():
    """The F statistic is that of adding the contrasts to the fit, which estimates the gaps anew."""
    y = seasonal()
    y = summers(y * np.exp(0.002 * working_days(y)))
    without, within = (
        amb.adjust(y, closed_seasons=CLOSED, **{**HELD, "trading_days": days})
        for days in ("none", "six")
    )
    before, after = (r.adjustment.preadjusted.fit.estimation for r in (without, within))
    expected = (before.regression.ssq / after.regression.ssq - 1) * after.degrees_of_freedom / 6
    found = without.diagnostics.quality_row()["sa_trading_days"]
    assert found == pytest.approx(expected, rel=0.03)  # they count one degree of freedom apart


SCALES = [{"constant": 1000.0}, {"transform": "logit", "bounds": (0, 160)}]


@pytest.mark.parametrize("scale", SCALES)
def test_the_forecast_error_is_in_percent_of_the_series(scale):
    y, options = seasonal(), {**HELD, **scale}
    ahead = [amb.adjust(y[:-back], **options).forecast(12)["estimate"] for back in (36, 24, 12)]
    expected = 100 * np.abs(pd.concat(ahead).to_numpy() / y[-36:] - 1).mean()
    found = amb.adjust(y, **options).diagnostics.quality_row()["forecast_error"]
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("scale", SCALES)
def test_the_working_day_effect_is_a_share_of_the_series(scale):
    y = level(0, walk=0.002, noise=0.001)  # so steady that every scale fits
    y = y * np.exp(0.003 * working_days(y))
    result = amb.adjust(y, **{**HELD, "trading_days": "working", **scale})
    assert result.working_day_effect.mean() == pytest.approx(3.5 * 0.003, rel=0.05)


@pytest.mark.parametrize("scale", SCALES)
def test_a_regressor_moves_the_level_by_a_share_of_the_series(scale):
    y = level(0, walk=0.002, noise=0.003)
    fair = pd.DataFrame({"fair": np.random.default_rng(2).integers(2, size=len(y))}, y.index)
    options = {**HELD, **scale, "regressors": fair, "regressor_components": {"fair": "calendar"}}
    reasons = amb.adjust(y * np.exp(0.1 * fair["fair"]), **options).diagnostics.reasons
    (reason,) = (r for r in reasons if "not centred" in r)
    shift = float(reason.split("by ")[1].split("%")[0])
    assert shift == pytest.approx(-10 * fair["fair"].mean(), abs=1)


def test_the_filters_shown_are_those_of_the_disturbed_model():
    y = noisy()
    spec = amb.adjust(y, noisy_months=[12], **HELD).frozen_spec(coefficients=True)
    result, moved = amb.adjust(y, spec), y.copy()
    moved.iloc[-1] *= 1.001
    weight = np.log(amb.adjust(moved, spec).sa.iloc[-1] / result.sa.iloc[-1]) / np.log(1.001)
    weights, gain, _ = filters.filters(result).panels
    # The correction for the bias of logs moves a little too.
    assert weights.marks[0].y[-1] == pytest.approx(weight, abs=2e-3)
    probed = concurrent_filter(result.adjustment)["sa_gain"]
    shown = np.interp(probed.index, gain.marks[0].x, gain.marks[0].y)
    assert probed.to_numpy() == pytest.approx(shown, abs=1e-6)


def si(result):
    return checks.si_ratios(result).panels[0].marks[0].y


@pytest.mark.parametrize("method", ["seats", "x11"])
def test_si_ratios_are_the_series_over_its_trend(method):
    y = noisy()
    y[(y.index.month == 3) & (y.index.year < 2012)] *= 1.5
    result = amb.adjust(y, noisy_months=[12], interventions=["SO2012-03"], method=method, **HELD)
    # X-11's ratios come from its last trend but one.
    assert si(result) == pytest.approx(y / result.trend, rel=1e-9 if method == "seats" else 0.01)


@pytest.mark.parametrize("method", ["seats", "x11"])
def test_si_ratios_leave_out_what_is_closed(method):
    y = summers(seasonal())
    y["2010"] = 0.0
    result = amb.adjust(y, closed_seasons=CLOSED, closures=2, method=method, **HELD)
    assert (np.isnan(si(result)) == (y == 0)).all()
    assert si(result)[y > 0] == pytest.approx((y / result.trend)[y > 0], rel=0.01)


@pytest.mark.parametrize(
    "option",
    [
        {"constant": 5.0},
        {"closures": 2},
        {"closed_seasons": [8]},
        {"fixed_seasonal": True},
        {"regimes": ["six_days before 1995-01"]},
        {"christmas_break": True},
        {"month_groups": [[12]]},
    ],
    ids=str,
)
def test_the_table_of_a_release_shows_each_change_of_treatment(option):
    base = {"transform": "log", "trading_days": "working"}
    assert _described(amb.Spec(**base, **option)) != _described(amb.Spec(**base))
