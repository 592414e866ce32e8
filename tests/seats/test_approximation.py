from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import seats
from seats.approximation import divergence
from seats.decomposition import split
from tests.seats.models import MODELS, airline
from tramo import Sarima
from tramo.arima.polynomials import is_stable, multiply


@settings(max_examples=100)
@given(MODELS, st.lists(st.floats(-2, 2), max_size=3), st.booleans())
def test_every_model_gets_a_decomposition_and_every_change_a_note(model, ma, census):
    model = replace(model, ma=ma)
    rules = seats.CENSUS_RULES if census else seats.JDEMETRA_RULES
    decomposition, notes = seats.decomposable(model, rules)
    used = decomposition.model
    assert decomposition.admissible
    assert is_stable(used.ma)
    assert is_stable(used.seasonal_ma)
    assert (used.d, used.seasonal_d) == (model.d, model.seasonal_d)
    assert used == model or notes


def test_an_admissible_model_is_left_alone():
    decomposition, notes = seats.decomposable(airline(-0.99, -0.99))
    assert (decomposition.model, notes) == (airline(-0.99, -0.99), ())


@pytest.mark.parametrize(
    ("ma", "bounded"),
    [
        ([-1.0], [-0.99]),
        ([-2.0, 0.0], [-0.5, 0.0]),
        ([-1.2, 0.2], multiply([1, -0.99], [1, -0.2])[1:]),
        ([-1.0, 1.0], [-0.99, 0.99**2]),
    ],
)
def test_only_the_roots_beyond_the_bound_move(ma, bounded):
    decomposition, notes = seats.decomposable(Sarima(period=12, ma=ma))
    assert_allclose(decomposition.model.ma, bounded)
    assert "regular MA" in notes[0]


def test_the_census_rules_snap_outward():
    assert seats.decomposable(airline(-0.4, -0.975))[1] == ()
    decomposition, notes = seats.decomposable(airline(-0.96, -0.975), seats.CENSUS_RULES)
    assert decomposition.model == airline(-0.96, -0.99)
    assert len(notes) == 1


def test_divergence_is_the_log_of_the_forecast_error_variance():
    # White noise forecast as an MA(1) leaves an AR(1), whose variance is 1 / (1 - theta^2).
    found = divergence(Sarima(period=12), Sarima(period=12, ma=[0.6]))
    assert found == pytest.approx(-np.log(1 - 0.36))


@pytest.mark.parametrize("model", [airline(-0.4, 0.6), airline(0.3, 0.3), airline(-0.3, 0.7, 4)])
def test_no_admissible_model_on_a_grid_is_nearer(model):
    decomposition, notes = seats.decomposable(model)
    grid = (
        airline(ma, seasonal_ma, model.period)
        for ma in np.arange(-0.8, 0.5, 0.04)
        for seasonal_ma in np.arange(-0.1, 0.5, 0.02)
    )
    best = min(divergence(model, other) for other in grid if split(other).admissible)
    assert divergence(model, decomposition.model) < best + 1e-4
    assert decomposition.model.orders == model.orders
    assert "no admissible decomposition" in notes[0]


def test_a_model_just_outside_moves_little():
    used = seats.decomposable(airline(-0.4, 0.25))[0].model
    assert_allclose(used.coefficients, [-0.4, 0.25], atol=0.02)


def test_a_model_without_coefficients_gets_some():
    decomposition, _ = seats.decomposable(Sarima(period=12, d=2, seasonal_d=1))
    assert decomposition.admissible
    assert str(decomposition.model.orders) == "(0 2 2)(0 1 1)"


def test_a_trading_day_pair_stays_in_the_transitory_before_the_model_changes():
    model = airline(0.4, ar=multiply([1, -0.3], [1, 0.82, 0.45])[1:])
    decomposition, notes = seats.decomposable(model)
    assert decomposition.model == model
    assert "stochastic_td" not in decomposition.components
    assert_allclose(decomposition.components["transitory"].ar, model.phi)
    assert "trading-day" in notes[0]


def test_the_search_crosses_a_limit_of_the_root_allocation():
    # A tiny positive seasonal AR coefficient fills the transitory with roots; at zero they go.
    model = airline(-0.313, -0.243, ar=[0.066, -0.568], seasonal_ar=[0.032])
    assert not split(model).admissible
    assert divergence(model, seats.decomposable(model)[0].model) < 0.002
