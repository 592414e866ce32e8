"""The spectra against other estimators, and their peaks against planted cycles."""

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

from diagnostics.spectra import ar_spectrum, spectra, tukey_spectrum

NOISE = np.random.default_rng(1).standard_normal(240)


def test_ar_spectrum_is_that_of_the_least_squares_fit():
    fit, f = AutoReg(NOISE, 30, trend="n").fit(), np.array([0.0, 0.2, 0.348])
    phi = np.polyval(np.append(1, -fit.params)[::-1], np.exp(2j * np.pi * f))
    assert 10 ** (ar_spectrum(NOISE, 30)(f) / 10) == pytest.approx(fit.sigma2 / np.abs(phi) ** 2)


def test_tukey_spectrum_is_the_smoothed_periodogram():
    lags = np.arange(-44, 45)
    f = np.arange(512) / 512
    window = np.cos(2 * np.pi * np.outer(0.2 - f, lags)) @ (1 + np.cos(np.pi * lags / 44)) / 2
    periodogram = np.abs(np.fft.fft(NOISE, 512)) ** 2 / len(NOISE)
    found = tukey_spectrum(NOISE, 44)(np.array([0.2]))
    assert 10 ** (found / 10) == pytest.approx((window * periodogram).mean())


@pytest.mark.parametrize(
    ("period", "frequency", "kind"),
    [
        (12, 2 / 12, "seasonal"),
        (12, 0.5, "seasonal"),
        (12, 0.348, "trading_day"),
        (4, 0.25, "seasonal"),
    ],
)
def test_a_planted_cycle_is_the_only_peak_in_both(period, frequency, kind):
    found = spectra(NOISE + np.cos(2 * np.pi * frequency * np.arange(240)), period)
    (at,) = np.flatnonzero(found.ar_peak & found.tukey_peak)
    assert (found.frequency[at], found.kind[at]) == (frequency, kind)
