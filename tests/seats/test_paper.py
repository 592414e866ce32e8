"""Model TS-0 of Maravall and Pérez, recomputed from its rounded coefficients.

Each figure must be met within one unit of its last digit.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seats
from tests.seats.models import TS0, TS0_SIGMA


@pytest.fixture(scope="module")
def ts0():
    return seats.decompose(TS0)


def points(variance):
    return TS0_SIGMA * np.sqrt(variance)


def test_the_stochastic_trading_day(ts0):
    component = ts0.components["stochastic_td"]
    assert_allclose(component.ar, [1, 0.82, 0.45], atol=0.01)
    assert_allclose(component.ma, np.convolve([1, -1], [1, 0.57]), atol=0.01)
    assert component.ma.sum() == pytest.approx(0, abs=1e-12)
    assert points(component.variance) == pytest.approx(0.178, abs=0.001)
    found = seats.trading_day_frequencies(ts0)
    assert_allclose(
        [found.root, found.model_peak, found.estimator_peak], [2.24, 2.22, 2.29], atol=0.01
    )


def test_the_innovations(ts0):
    assert points(ts0.components["seasonal"].variance) == pytest.approx(0.455, abs=0.001)
    both = seats.signal_model(ts0, ("trend", "irregular"))
    assert points(both.variance) == pytest.approx(0.69, abs=0.01)


def test_table_2(ts0):
    moments = seats.estimator_moments(ts0, "irregular", lags=4)
    assert moments.variance == pytest.approx(0.008, abs=0.001)
    assert_allclose(moments.autocorrelations, [-0.35, -0.08, -0.23, 0.16], atol=0.01)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("trend", "seasonal", -0.09),
        ("seasonal", "irregular", 0.06),
        ("trend", "irregular", -0.17),
        ("seasonal", "stochastic_td", 0.07),
        ("trend", "stochastic_td", 0.05),
        ("stochastic_td", "irregular", 0.79),
    ],
)
def test_table_3(ts0, first, second, expected):
    assert seats.cross_correlation(ts0, first, second) == pytest.approx(expected, abs=0.01)


def test_the_errors_with_the_trading_day_left_in(ts0):
    signal = ("sa", "stochastic_td")
    found = seats.errors(ts0, signal)
    assert_allclose(points([found.historical, found.revision]), [0.539, 0.619], atol=0.001)
    assert points(found.total) == pytest.approx(0.82, abs=0.01)
    assert 1 - seats.revision_left(ts0, signal, 12)[12] == pytest.approx(0.80, abs=0.01)


def test_the_errors_with_the_trading_day_removed(ts0):
    found = seats.errors(ts0, "sa")
    variances = [found.historical, found.revision, found.total]
    assert_allclose(points(variances), [0.527, 0.650, 0.837], atol=0.001)
