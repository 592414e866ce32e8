import numpy as np
import pytest
from numpy.testing import assert_allclose

import seats
from seats.finite import FiniteFilter
from tests.seats.models import airline
from tramo import InputError

FREQUENCIES = np.linspace(0, 0.45, 10)


def test_in_the_middle_of_a_long_series_it_is_the_wiener_kolmogorov_filter():
    decomposition = seats.decompose(airline(-0.4, -0.4))
    finite = seats.finite_filter(decomposition, "sa", 601, position=300)
    endless = seats.estimator(decomposition, "sa")
    assert_allclose(finite.weights[300:], endless.weights(300), atol=1e-8)
    assert_allclose(finite.gain(FREQUENCIES), endless.gain(FREQUENCIES), atol=1e-8)
    assert_allclose(finite.phase_delay(FREQUENCIES), 0, atol=1e-6)


def test_the_concurrent_filter_is_the_concurrent_estimators_model():
    model = airline(-0.4, -0.4)
    decomposition = seats.decompose(model)
    concurrent = seats.estimator(decomposition, "sa").concurrent
    w = FREQUENCIES[1:]
    ma, ar, delta, theta = (
        np.polyval(p[::-1], np.exp(-1j * w))
        for p in (concurrent.ma, concurrent.ar, model.delta, model.theta)
    )
    finite = seats.finite_filter(decomposition, "sa", 360)
    assert_allclose(finite.response(w), ma / ar * delta / theta, atol=1e-8)


def test_the_concurrent_filter_of_a_short_series_keeps_lines_and_removes_the_season():
    finite = seats.finite_filter(seats.decompose(airline()), "sa", 40)
    seasonal = np.pi * np.arange(1, 7) / 6
    assert_allclose(finite.gain([0, *seasonal]), np.eye(7)[0], atol=1e-10)
    assert finite.phase_delay(0) == pytest.approx(0, abs=1e-9)
    assert np.isnan(finite.phase_delay(seasonal)).all()


def test_an_average_of_the_last_three_values_is_one_period_late():
    assert_allclose(FiniteFilter(np.ones(3) / 3, 2).phase_delay(FREQUENCIES), 1)


@pytest.mark.parametrize(("n", "position"), [(13, -1), (10**6, -1), (40, 40)])
def test_a_sample_or_position_out_of_range_is_refused(n, position):
    with pytest.raises(InputError, match="whole number"):
        seats.finite_filter(seats.decompose(airline()), "sa", n, position)
