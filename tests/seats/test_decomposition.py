import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import seats
from seats import cosines
from seats.decomposition import split
from tests.seats.models import MODELS, airline
from tramo import InputError, Sarima
from tramo.arima.polynomials import multiply

GRID = np.linspace(0, np.pi, 4001)


def test_the_airline_model_matches_jdemetra_and_x13():
    """The figures are those that JDemetra+ 3.6 and X-13 build 62 print."""
    decomposition = seats.decompose(airline())
    parts = {**decomposition.components, "sa": seats.signal_model(decomposition, "sa")}
    expected = {"trend": 0.0577305, "seasonal": 0.0442781, "irregular": 0.3136389, "sa": 0.6592167}
    assert {name: part.variance for name, part in parts.items()} == pytest.approx(
        expected, abs=1e-7
    )
    assert_allclose(parts["trend"].ma, [1, 0.0416195, -0.9583805], atol=1e-7)
    assert_allclose(parts["sa"].ma, [1, -1.3672126, 0.3918456], atol=1e-7)
    assert_allclose(parts["seasonal"].ma[[1, 2, 11]], [1.4152463, 1.4888861, -0.4135483], atol=1e-7)


@settings(max_examples=150)
@given(MODELS)
def test_the_spectra_are_canonical_and_sum_to_the_models(model):
    decomposition, _ = seats.decomposable(model)
    components, model = decomposition.components, decomposition.model
    w = GRID[7::50]  # clear of the poles
    whole = cosines.squared_gain(model.theta, w)
    bottom = cosines.squared_gain(multiply(model.phi, model.delta), w)
    total = sum(component.spectrum(w) for component in components.values())
    assert_allclose(total * bottom, whole, rtol=1e-7, atol=1e-8)
    for name, component in components.items():
        scale = np.abs(component.numerator).sum() + 0.01
        least = cosines.evaluate(component.numerator, GRID).min() / scale
        assert least > -1e-11
        assert name == "irregular" or least < 1e-4
        rebuilt = component.variance * cosines.square(component.ma)
        assert np.abs(cosines.total(rebuilt, -component.numerator)).max() < 1e-7 * scale
        assert len(component.delta) == 1 or name in ("trend", "seasonal")


@pytest.mark.parametrize("degrees", [0.3, 29.5, 30.4, 89.7, 150.2, 179.5])
def test_a_narrow_dip_beside_a_pole_is_found(degrees):
    ma = [-2 * 0.99 * np.cos(np.radians(degrees)), 0.99**2]
    decomposition = split(Sarima(period=12, d=1, seasonal_d=1, ma=ma, seasonal_ma=[-0.6]))
    fine = np.linspace(0, np.pi, 50_001)
    for name in ("trend", "seasonal"):
        numerator = decomposition.components[name].numerator
        assert -1e-13 < cosines.evaluate(numerator, fine).min() / np.abs(numerator).sum() < 1e-7


@pytest.mark.parametrize(("ma", "limit"), [(-0.8, 0.15), (-0.4, 0.24), (0.0, 0.16)])
def test_the_airline_model_is_admissible_up_to_its_known_limit(ma, limit):
    assert seats.decompose(airline(ma, limit - 0.01)).admissible
    assert split(airline(ma, limit + 0.01)).components["irregular"].numerator[0] < 0
    with pytest.raises(seats.InadmissibleModelError, match="decomposable"):
        seats.decompose(airline(ma, limit + 0.01))


@pytest.mark.parametrize(
    ("changes", "variances"),
    [
        ({}, {"irregular": 1.0}),
        ({"d": 1}, {"trend": 0.25, "irregular": 0.25}),
        ({"ma": [0.5]}, {"transitory": 0.5, "irregular": 0.25}),
        ({"ma": [-1.0]}, {"transitory": 1.0, "irregular": 0.0}),
        ({"ar": [0.3], "ma": [0.3]}, {"transitory": 0.0, "irregular": 1.0}),
        ({"d": 1, "ar": [0.0], "ma": [0.0, 0.0]}, {"trend": 0.25, "irregular": 0.25}),
        ({"d": 1, "ma": [-1.0]}, {"trend": 0.0, "irregular": 1.0}),
    ],
)
def test_small_models_by_hand(changes, variances):
    components = seats.decompose(Sarima(period=12, **changes)).components
    assert {name: c.variance for name, c in components.items()} == pytest.approx(variances)


def test_a_tiny_ar_coefficient_changes_little():
    near, plain = (seats.decompose(m).components for m in (airline(ar=[1e-9]), airline()))
    for name, component in plain.items():
        assert_allclose(near[name].numerator, component.numerator, atol=1e-8)


def test_a_trading_day_pair_and_a_small_root_are_two_components():
    ar = multiply([1, 0.3], [1, 0.82, 0.45])[1:]
    components = seats.decompose(airline(ar=ar)).components
    assert_allclose(components["stochastic_td"].ar, [1, 0.82, 0.45])
    assert_allclose(components["transitory"].ar, [1, 0.3])


def test_factorisation_keeps_several_unit_roots():
    theta = multiply([1, -1], [1, 1], [1, -1, 1], [1, 0, 1], [1, -0.5])
    found, variance = cosines.factorise(3 * cosines.square(theta))
    assert_allclose(found, theta, atol=1e-9)
    assert variance == pytest.approx(3)


def test_a_negative_spectrum_is_not_factorised():
    with pytest.raises(ArithmeticError):
        cosines.factorise(np.array([1.0, 0.8]))


@pytest.mark.parametrize(
    "changes",
    [{"period": 52}, {"d": 3}, {"seasonal_d": 2}, {"ma": [0.1] * 4}, {"seasonal_ma": [0.1] * 2}],
)
def test_a_model_beyond_the_limits_is_refused(changes):
    reducible = changes.keys() & {"ma", "seasonal_ma"}
    for function in (seats.decompose,) if reducible else (seats.decompose, seats.decomposable):
        with pytest.raises(InputError, match=r"largest|needs"):
            function(Sarima(**{"period": 12, **changes}))
