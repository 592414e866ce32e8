"""The linear systems against long sums and Fourier transforms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import seats
from seats.decomposition import split
from tests.seats.models import ADMISSIBLE, airline
from tramo import InputError, Sarima

LONG = 1200
MIDPOINTS = np.pi * (np.arange(4800) + 0.5) / 4800


@pytest.fixture(scope="module", params=ADMISSIBLE)
def decomposition(request):
    return seats.decompose(ADMISSIBLE[request.param])


def signals(decomposition):
    return [*decomposition.components, "sa"]


def fourier(spectrum, lags):
    return np.cos(np.outer(np.arange(lags + 1), MIDPOINTS)) @ spectrum / len(MIDPOINTS)


def differenced_psi(decomposition, signal):
    """The differenced estimator's weights on a[t + LONG], ..., a[t - LONG]."""
    model = decomposition.model
    half = seats.estimator(decomposition, signal).weights(LONG)
    psi = lfilter(model.theta, np.convolve(model.phi, model.delta), np.r_[half[:0:-1], half])
    # Sums at unit roots carry rounding along, so the distant past, which has died out, is cut.
    differenced = lfilter(seats.signal_model(decomposition, signal).delta, 1, psi)
    return psi, np.where(np.arange(len(psi)) < LONG + 500, differenced, 0)


def test_the_gain_is_the_share_of_the_spectrum_and_the_weights_its_transform(decomposition):
    whole = sum(c.spectrum(MIDPOINTS) for c in decomposition.components.values())
    for signal in signals(decomposition):
        found = seats.estimator(decomposition, signal)
        spectrum = seats.signal_model(decomposition, signal).spectrum(MIDPOINTS)
        assert_allclose(found.gain(MIDPOINTS), spectrum / whole, atol=1e-8)
        assert_allclose(found.spectrum(MIDPOINTS), spectrum**2 / whole, rtol=1e-7, atol=1e-9)
        assert_allclose(found.weights(40), fourier(spectrum / whole, 40), atol=1e-9)


def test_psi_weights_are_the_filter_applied_to_the_model(decomposition):
    for signal in signals(decomposition):
        found = seats.estimator(decomposition, signal)
        psi = differenced_psi(decomposition, signal)[0][::-1]
        assert_allclose(found.psi_weights(30, 40), psi[LONG - 30 : LONG + 41], atol=1e-8)
        ma = np.convolve(np.convolve(psi, found.backward_ar[::-1]), found.forward_ar)
        origin = LONG + len(found.backward_ar) - 1
        assert {j: ma[origin + j] for j in found.ma} == pytest.approx(found.ma, abs=1e-8)


def test_moments_are_sums_over_psi_weights(decomposition):
    weights = {name: differenced_psi(decomposition, name)[1] for name in decomposition.components}
    for first, x in weights.items():
        moments = seats.estimator_moments(decomposition, first, lags=3)
        assert moments.variance == pytest.approx(x @ x, rel=1e-7)
        assert moments.variance < seats.component_moments(decomposition, first).variance
        expected = [x[lag:] @ x[:-lag] / (x @ x) for lag in (1, 2, 3)]
        assert_allclose(moments.autocorrelations, expected, atol=1e-7)
        for second, y in weights.items():
            for lag in (-2, 0, 1):
                expected = x @ np.roll(y, lag) / np.sqrt((x @ x) * (y @ y))
                found = seats.cross_correlation(decomposition, first, second, lag)
                assert found == pytest.approx(expected, abs=1e-7)


def test_component_moments_of_a_random_walks_trend():
    moments = seats.component_moments(seats.decompose(Sarima(period=12, d=1)), "trend", lags=2)
    assert_allclose([moments.variance, *moments.autocorrelations], [0.5, 0.5, 0], atol=1e-12)


def test_roots_at_the_bound_lose_no_digits():
    # The irregular's estimator is k (1 - F)(1 - F^12) / ((1 - 0.99 F)(1 - 0.99 F^12)) a.
    decomposition = seats.decompose(airline(-0.99, -0.99))
    model, k = decomposition.model, decomposition.components["irregular"].variance
    psi = k * lfilter(model.delta, model.theta, np.eye(1, 40_000)[0])
    assert seats.estimator_moments(decomposition, "irregular").variance == pytest.approx(
        psi @ psi, rel=1e-10
    )
    total = sum(
        seats.estimator(decomposition, name).weights(24) for name in decomposition.components
    )
    assert_allclose(total, np.eye(25)[0], atol=1e-9)


def test_bad_requests_name_their_cause():
    plain = seats.decompose(airline())
    with pytest.raises(InputError, match="Did you mean 'trend'"):
        seats.estimator(plain, "trnd")
    with pytest.raises(InputError, match="no component 'stochastic_td'"):
        seats.trading_day_frequencies(plain)
    with pytest.raises(InputError, match="lags"):
        seats.estimator_moments(plain, "trend", lags=-1)
    with pytest.raises(InputError, match="not invertible"):
        seats.errors(seats.decompose(airline(-0.4, -1.0)), "sa")
    with pytest.raises(seats.InadmissibleModelError):
        seats.errors(split(airline(-0.4, 0.6)), "sa")
