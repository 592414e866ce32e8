"""Models whose orders are too high for a decomposition."""

import numpy as np
import pytest

import amb
import seats
from seats.approximation import divergence
from seats.reduction import reduced
from tramo import Sarima

DIFFERENCES = {"period": 12, "d": 1, "seasonal_d": 1}


def test_zeros_beyond_the_largest_orders_change_nothing():
    model = Sarima(**DIFFERENCES, ma=[-0.4, 0, 0, 0], seasonal_ma=[-0.6, 0])
    assert reduced(model).coefficients == pytest.approx([-0.4, 0, 0, -0.6], abs=1e-4)


def test_no_model_on_a_grid_is_nearer():
    model = Sarima(**DIFFERENCES, seasonal_ma=[-0.5, -0.2])
    grid = [Sarima(**DIFFERENCES, seasonal_ma=[x]) for x in np.arange(-0.95, 0, 0.01)]
    assert divergence(model, reduced(model)) <= min(divergence(model, m) for m in grid) + 1e-7
    assert "too high for a decomposition" in seats.decomposable(model)[1][0]


@pytest.mark.parametrize("arima", ["(0 1 [1 4])(0 1 1)", "([1 12] 1 0)(0 1 2)", "(5 1 0)(2 1 0)"])
def test_an_adjustment_has_bands_and_repeats_when_frozen(arima):
    y = amb.datasets.load("airline")
    result = amb.adjust(y, arima=arima)
    airline = amb.adjust(y, arima="(0 1 1)(0 1 1)").bands()
    bands = result.bands()
    assert ((bands.lower < airline.estimate) & (airline.estimate < bands.upper)).mean() > 0.9
    assert amb.adjust(y, result.frozen_spec()).sa.tolist() == pytest.approx(result.sa.tolist())
    assert "too high" in result.summary()


def test_single_lags_that_end_on_the_unit_circle_still_get_errors_and_bands():
    noise = np.random.default_rng(1).normal(size=40)
    options = {"arima": "(0 1 [1 5])(0 1 1)", "outliers": "none", "transform": "none"}
    result = amb.adjust(noise, start="2000Q1", period=4, **options)
    lags = result.model.coefficients.loc[["ma1", "ma5"]]
    assert lags["estimate"].sum() == pytest.approx(-1, abs=1e-5)  # it undoes the difference
    assert (lags["standard_error"] > 0).all()
    assert np.isfinite(result.bands().to_numpy()).all()
