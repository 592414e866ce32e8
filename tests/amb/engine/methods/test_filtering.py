"""What X-11, BV4.1 and the classical decomposition must all do in the pipeline."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from amb.engine.methods.bv4 import filters
from amb.engine.methods.filtering import local_products
from amb.studies.simulation import simulate
from tests.real import real_series

PLAIN = {"mean": False, "trading_days": "none", "leap_year": False, "easter": "none"}
AIRLINE = PLAIN | {"outliers": "none", "arima": "(0 1 1)(0 1 1)"}
every_method = pytest.mark.parametrize("method", ["x11", "bv4", "classical"])


@every_method
@pytest.mark.parametrize("transform", ["log", "none", "mixed"])
def test_identities_gaps_and_a_horizon_that_changes_nothing(method, transform):
    y = real_series("elecequip")
    y.iloc[[3, 90]] = np.nan
    result = amb.adjust(y, method=method, transform=transform, trading_days="working")
    c, n = result.components, len(y)
    whole = {
        "log": c.sa * c.seasonal * c.calendar,
        "none": c.sa + c.seasonal + c.calendar,
        "mixed": (c.sa + c.seasonal) * c.calendar,
    }
    assert_allclose(whole[transform], y.fillna(c.y), rtol=1e-12)
    assert np.abs(c.sa / amb.adjust(y, transform=transform).sa - 1).mean() < 0.02
    for name in ("sa", "trend", "seasonal"):
        now, ahead = (result.adjustment.estimate(name, horizon, lags=1) for horizon in (0, 40))
        assert_allclose(ahead.values[:n], now.values, rtol=1e-12)
        assert_allclose(ahead.covariances[:, :n], now.covariances, rtol=1e-6, atol=1e-12)
        assert_allclose(result.forecast(40, name)[:5], result.forecast(5, name), rtol=1e-7)


@every_method
def test_component_forecasts_stay_on_their_scale(method):
    y = real_series("AirPassengers")
    result, seats = amb.adjust(y, method=method, **AIRLINE), amb.adjust(y, **AIRLINE)
    assert_allclose(result.forecast(240), seats.forecast(240), rtol=1e-9)
    for name, tolerance in {"trend": 0.02, "seasonal": 0.1, "irregular": 0.1}.items():
        ours, theirs = (r.forecast(240, name)["estimate"] for r in (result, seats))
        assert_allclose(ours, theirs, rtol=tolerance, err_msg=name)


@every_method
def test_bands_cover_the_truth(method):
    options = AIRLINE | {"transform": "log"}
    truth = simulate(amb.adjust(real_series("elecequip"), **options), 40, seed=3)
    inside = {"sa": [], "trend": [], "growth": []}
    for k in truth.y:
        result = amb.adjust(truth.y[k], method=method, **options)
        for name in ("sa", "trend"):
            band = result.bands(name)
            inside[name].append(getattr(truth, name)[k].between(band.lower, band.upper))
        band = result.growth()[1:]
        inside["growth"].append(
            (100 * truth.sa[k].pct_change()[1:]).between(band.lower, band.upper)
        )
    for name, flags in inside.items():
        assert 0.925 < np.mean(flags) < 0.975, name


def test_local_products_are_a_covariance_matrix_of_the_right_size():
    fit = amb.adjust(real_series("UKgas").iloc[:20], **AIRLINE).adjustment.preadjusted.fit
    assert_allclose(local_products(np.full(26, 3.0), fit, 0), 9.0)
    d = np.random.default_rng(0).standard_normal(26)
    band = local_products(d, fit, 25)
    dense = np.array([[band[abs(t - u), max(t, u)] for u in range(26)] for t in range(26)])
    assert np.linalg.eigvalsh(dense).min() > -1e-12
    taper = np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25
    assert dense[10, 9] == pytest.approx(taper @ (d[6:15] * d[5:14]))


def test_bv4_runs_its_filters_on_the_series_without_its_outliers():
    y = real_series("nottem")
    y.iloc[100] += 40
    result = amb.adjust(y, method="bv4", **AIRLINE, transform="none", interventions=["AO1928-05"])
    y.iloc[100] -= result.model.coefficients.estimate["AO1928-05"]
    assert_allclose([result.seasonal, result.trend], filters.decompose(y.to_numpy(), 12), atol=1e-9)


def test_the_classical_trend_is_the_annual_average_with_forecasts_at_the_end():
    y = real_series("UKgas")
    result = amb.adjust(y, method="classical", **AIRLINE, transform="log")
    longer = np.r_[y, result.forecast(2)["estimate"]]
    assert_allclose(result.trend[2:], np.convolve(longer, np.array([1, 2, 2, 2, 1]) / 8, "valid"))
    assert_allclose(result.seasonal[4:], result.seasonal[:-4])
    assert result.seasonal[:4].mean() == pytest.approx(1)


@every_method
@pytest.mark.parametrize("level", [0.0, 7.0])
def test_a_constant_stays_as_it_is(method, level):
    result = amb.adjust(np.full(60, level), start="2001-01", period=12, method=method)
    assert_allclose(result.bands("sa"), level, atol=1e-8)
    assert_allclose(result.trend, level, atol=1e-8)
    assert repr(result)
    assert repr(result.details)


@every_method
def test_a_series_without_seasonality_keeps_a_neutral_seasonal(method):
    y = 50 + np.random.default_rng(1).standard_normal(120).cumsum()
    result = amb.adjust(y, start="2001-01", period=12, method=method, transform="none")
    assert_array_equal(result.seasonal, 0.0)
    assert_allclose(result.bands("sa"), np.tile(y, (3, 1)).T, rtol=1e-6)


@pytest.mark.parametrize("method", ["x11", "classical"])
@pytest.mark.parametrize("period", [2, 3, 6])
def test_other_periods_find_a_planted_pattern(method, period):
    rng, n = np.random.default_rng(period), 20 * period
    pattern = np.resize(5 * np.cos(2 * np.pi * np.arange(period) / period), n)
    y = 100 + np.arange(n) + pattern + 0.3 * rng.standard_normal(n)
    result = amb.adjust(y, start=(2001, 1), period=period, method=method, transform="none")
    assert_allclose(result.seasonal, pattern, atol=0.6)
    assert result.forecast(9, "sa").notna().all(axis=None)


def test_bv4_says_what_it_cannot_take():
    with pytest.raises(amb.InputError, match="needs 51 months"):
        amb.adjust(real_series("AirPassengers")[:48], method="bv4")
    with pytest.raises(amb.InputError, match="monthly and quarterly series only"):
        amb.adjust(pd.Series(np.arange(60.0)), start=(2001, 1), period=6, method="bv4")
