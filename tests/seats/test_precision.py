import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import seats
from tests.seats.models import ADMISSIBLE, airline

N = 801


def test_the_airline_model_matches_jdemetra_and_x13():
    """JDemetra+ 3.6 and X-13 build 62 give the concurrent error; McElroy's matrices the rest."""
    decomposition = seats.decompose(airline())
    found = seats.errors(decomposition, "sa")
    assert_allclose([found.historical, found.revision], [0.100266, 0.103398], atol=1e-6)
    assert np.sqrt(found.total) == pytest.approx(0.451292, abs=1e-6)
    psi = seats.estimator(decomposition, "seasonal").psi_weights(0, 3)
    assert_allclose(psi[1:], [-0.107136, -0.092043, -0.074806], atol=1e-6)
    growth = [seats.errors(decomposition, "sa", change=lag).total for lag in (1, 12)]
    assert_allclose(growth, [0.263126, 0.072538], atol=1e-6)


@pytest.mark.parametrize("name", ADMISSIBLE)
def test_a_long_sample_has_the_errors_of_an_endless_one(name):
    decomposition = seats.decompose(ADMISSIBLE[name])
    everything = tuple(decomposition.components)
    for signal in [*zip(everything), ("trend", "irregular"), everything]:
        finite = seats.error_covariances(decomposition, signal, N, horizon=14, lags=12)
        found = seats.errors(decomposition, signal, lags=12)
        assert found.historical == pytest.approx(finite[0, N // 2], abs=1e-6)
        if signal != everything and found.historical:
            expected = finite[1:, N // 2] / finite[0, N // 2]
            assert_allclose(found.historical_autocorrelations, expected, atol=1e-6)
        for after in (0, 5, -1, -14):
            t = N - 1 - after
            level = seats.errors(decomposition, signal, after=after)
            assert level.total == pytest.approx(finite[0, t], abs=1e-6)
            for lag in (1, 12):
                change = seats.errors(decomposition, signal, after=after, change=lag)
                expected = finite[0, t] + finite[0, t - lag] - 2 * finite[lag, t]
                assert change.total == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("after", "change"), [(0, 0), (7, 0), (-3, 0), (-3, 2)])
def test_the_revision_is_the_tail_of_the_psi_weights(after, change):
    decomposition = seats.decompose(airline())
    psi = seats.estimator(decomposition, "trend").psi_weights(10, 900)
    tail = (psi[:-change] - psi[change:] if change else psi)[11 + after :]
    found = seats.errors(decomposition, "trend", after=after, change=change, lags=2)
    assert found.revision == pytest.approx(tail @ tail)
    expected = [tail[lag:] @ tail[:-lag] / (tail @ tail) for lag in (1, 2)]
    assert_allclose(found.revision_autocorrelations, expected)


def test_the_error_models_have_the_errors_variances():
    decomposition = seats.decompose(airline())
    models, found = seats.estimator(decomposition, "sa"), seats.errors(decomposition, "sa")
    for model, variance in (
        (models.historical_error, found.historical),
        (models.revision, found.revision),
    ):
        assert_allclose(model.ar, airline().theta)
        weights = lfilter(model.ma, model.ar, np.eye(1, 900)[0])
        assert weights @ weights == pytest.approx(variance)


def test_the_revision_left_falls_from_one():
    decomposition = seats.decompose(airline())
    variances = np.array([seats.errors(decomposition, "sa", after=k).revision for k in range(14)])
    assert_allclose(seats.revision_left(decomposition, "sa", 13), variances / variances[0])
    assert not seats.revision_left(decomposition, "y", 3).any()


def test_the_series_own_forecast_error_is_its_innovation():
    found = seats.errors(seats.decompose(airline()), "y", after=-1)
    assert (found.historical, found.revision) == pytest.approx((0, 1))
