import subprocess
import sys

import numpy as np
import pytest
import sympy

import seats
from seats.decomposition import split
from seats.symbolic import NoClosedFormError, derive, x
from tests.seats.models import airline
from tramo import InputError, Sarima

theta, big_theta = sympy.symbols("theta Theta", real=True)


def assert_same(spectra, decomposition, values=()):
    assert spectra.keys() == decomposition.components.keys()
    for name, component in decomposition.components.items():
        spectrum = sympy.N(sympy.sympify(spectra[name]).subs(values), 25)
        for w in (0.3, 1.3, 2.9):
            exact = float(spectrum.subs(x, sympy.cos(sympy.Float(w, 25))))
            assert component.spectrum(w) == pytest.approx(exact, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(
    ("model", "ar"),
    [
        (airline(), None),
        (airline(-0.99, -0.99, period=4), None),
        (airline(-0.3, 0.7, period=4), None),
        (airline(period=3, ar=[-0.7]), {"trend": [-0.7]}),
        (airline(period=4, ar=[0.5, 0.35]), {"transitory": [0.5, 0.35]}),
        (Sarima(period=6, d=1, seasonal_d=1, ma=[-0.3, -0.1, -0.2], seasonal_ma=[-0.7]), None),
    ],
)
def test_the_numerical_decomposition_is_the_exact_one(model, ar):
    fields = ("period", "d", "seasonal_d", "ma", "seasonal_ma")
    exact = derive(**{name: getattr(model, name) for name in fields}, ar=ar)
    assert_same(exact.spectra, split(model))
    assert bool(exact.admissible) == split(model).admissible


def test_the_local_level_model_in_closed_form():
    found = derive(period=1, d=1, ma=[theta])
    trend = (1 + theta) ** 2 * (1 + x) / (4 * (1 - x))
    assert sympy.simplify(found.spectra["trend"] - trend) == 0
    assert sympy.simplify(found.spectra["irregular"] - (1 - theta) ** 2 / 4) == 0
    assert sympy.simplify(sum(found.filters.values())) == 1


@pytest.mark.parametrize(
    ("ma", "seasonal_ma"), [(-0.4, -0.6), (0.7, -0.2), (-0.5, 0.5), (0.6, 0.9)]
)
def test_the_half_yearly_airline_model_in_symbols(ma, seasonal_ma):
    found = derive(period=2, d=1, seasonal_d=1, ma=[theta], seasonal_ma=[big_theta])
    values = {theta: sympy.Rational(str(ma)), big_theta: sympy.Rational(str(seasonal_ma))}
    numerical = split(airline(ma, seasonal_ma, period=2))
    assert_same(found.spectra, numerical, values)
    assert bool(found.admissible.subs(values)) == numerical.admissible
    if numerical.admissible:
        gain = float(found.filters["trend"].subs(values).subs(x, np.cos(1.0)))
        assert seats.estimator(numerical, "trend").gain(1.0) == pytest.approx(gain)


def test_without_a_closed_form_the_fractions_remain():
    found = derive(period=4, d=1, seasonal_d=1, ma=[theta], seasonal_ma=[big_theta])
    assert sympy.cancel(sum(found.fractions.values()) - found.spectrum) == 0
    with pytest.raises(NoClosedFormError, match="seasonal"):
        _ = found.spectra
    assert r"f_{\text{irregular}}(x) &= \Theta \theta" in found.latex()


@pytest.mark.parametrize(
    "options", [{"ma": ["theta"]}, {"ma": [float("nan")]}, {"ma": [x]}, {"ar": {"seasonal": [-1]}}]
)
def test_bad_coefficients_are_refused(options):
    with pytest.raises(InputError):
        derive(period=4, d=1, **options)


def test_importing_seats_leaves_sympy_alone():
    code = "import seats, sys; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
