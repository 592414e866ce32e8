import numpy as np
import pytest

import seats
from seats.fractions import moving_average
from seats.smoother import Smoother
from tests import dense
from tests.seats.test_extraction import MODELS, SIGNALS
from tramo import Span
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.kinds import CALM


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_with_constant_variances_it_is_the_classical_extraction(model):
    decomposition, n, horizon = seats.decompose(model), 5 * model.period + 1, 7
    z = dense.simulate(model, n, np.random.default_rng(0)) + 50
    smoother = Smoother(decomposition, profile_of(CALM, Span(model.period, 0, n + horizon)), n, z)
    for name, part in seats.extract(decomposition, z, horizon).items():
        assert smoother.extract(z[None])[name][0] == pytest.approx(part, abs=1e-5)
        assert smoother.components[name][0] == pytest.approx(part, abs=1e-5)
    for signal in SIGNALS:
        classical = seats.error_covariances(decomposition, signal, n, horizon, n - 1)
        assert smoother.covariances(signal, n - 1) == pytest.approx(classical, abs=1e-5)


@pytest.mark.parametrize("name", ["airline", "trading day", "no regular difference"])
def test_estimates_and_errors_match_dense_kriging(name):
    decomposition, n, horizon = seats.decompose(MODELS[name]), 70, 9
    span = Span(12, 24_003, n)
    profile = profile_of(dense.all_disturbances(span), span.extended(horizon))
    z = dense.simulate(MODELS[name], n, np.random.default_rng(0)) + 50
    smoother = Smoother(decomposition, profile, n)
    parts = smoother.extract(z[None])
    for signal in SIGNALS:
        mean, covariance = dense.kriging(decomposition.components, signal, z, horizon, profile)
        assert sum(parts[part][0] for part in signal if part in parts) == pytest.approx(
            mean, abs=1e-5
        )
        banded = smoother.covariances(signal, 20)
        for lag in (0, 1, 12, 20):
            assert banded[lag, lag:] == pytest.approx(np.diag(covariance, lag), abs=1e-5)


@pytest.mark.parametrize("theta", [[2.0], [1.5, -0.6], [1, 0.3, -0.4], [0.5, 0.05, -0.45]])
def test_a_spectrum_gives_back_its_moving_average(theta):
    """The last has a root at -1, as a canonical trend does, where half the digits are lost."""
    series = np.correlate(theta, theta, "full")[len(theta) - 1 :]
    np.testing.assert_allclose(moving_average(series), theta, atol=1e-6)
