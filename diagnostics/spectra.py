"""Autoregressive and Tukey spectra, with their seasonal and trading-day peaks.

Frequencies are in cycles a period. White noise has its variance as its spectrum.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from tramo.arrays import Array, Flags

TRADING_DAYS = {12: (0.348, 0.432), 4: (0.0446,)}
_STEP = 1 / 120
_LEVEL = 0.99
# Shares of the range by which an AR peak must pass its neighbours, inside and at 1/2: JDemetra+'s
# for the 99% level.
_AR_MARGINS = 0.0968, 0.2243


class Spectra(NamedTuple):
    """In decibels. Only a frequency with a `kind`, "seasonal" or "trading_day", can be a peak."""

    frequency: Array
    kind: list[str]
    ar: Array
    tukey: Array
    ar_peak: Flags
    tukey_peak: Flags


def fewest(period: int) -> int:
    """The values that the spectra need."""
    return 80 if period == 12 else 60


def spectra(x: Array, period: int) -> Spectra:
    """Of a stationary series, at steps of 1/120 and at the trading-day frequencies."""
    kinds = dict.fromkeys((np.arange(61) / 120).tolist(), "")
    kinds |= dict.fromkeys((j / period for j in range(1, period // 2 + 1)), "seasonal")
    kinds |= dict.fromkeys(TRADING_DAYS.get(period, ()), "trading_day")
    at = np.array(sorted(kinds))
    kind = [kinds[frequency] for frequency in at]
    marked, centred = np.array([bool(name) for name in kind]), x - x.mean()
    window = 44 if period < 12 else 112 if len(x) >= 120 else 79
    ar, ar_peak = _ar_peaks(ar_spectrum(centred, 30 * period // 12), at)
    tukey, tukey_peak = _tukey_peaks(tukey_spectrum(centred, window), at, len(x), window)
    return Spectra(at, kind, ar, tukey, ar_peak & marked, tukey_peak & marked)


def ar_spectrum(x: Array, order: int) -> Callable[[Array], Array]:
    """Var(a) / |phi|^2 of the autoregression fitted by least squares, in decibels."""
    lagged = np.lib.stride_tricks.sliding_window_view(x, order + 1)[:, ::-1]
    phi = np.append(1.0, -np.linalg.lstsq(lagged[:, 1:], lagged[:, 0])[0])
    variance = max(float(np.mean((lagged @ phi) ** 2)), 1e-20 * float(x.var()))

    def at(frequency: Array) -> Array:
        gain = np.abs(np.exp(-2j * np.pi * np.outer(frequency, np.arange(order + 1))) @ phi)
        return np.asarray(10 * np.log10(variance) - 20 * np.log10(np.maximum(gain, 1e-15)))

    return at


def tukey_spectrum(x: Array, window: int) -> Callable[[Array], Array]:
    """The sum over |k| < M of (1 + cos(pi k / M)) / 2 c[k] cos(2 pi f k), in decibels."""
    lags = np.arange(window)
    covariances = np.correlate(np.append(x, np.zeros(window - 1)), x) / len(x)
    weighted = covariances * (1 + np.cos(np.pi * lags / window))
    weighted[0] /= 2

    def at(frequency: Array) -> Array:
        power = np.cos(2 * np.pi * np.outer(frequency, lags)) @ weighted
        # The window's side lobes can take a deep trough below zero.
        return np.asarray(10 * np.log10(np.maximum(power, 1e-4 * covariances[0])))

    return at


def _ar_peaks(spectrum: Callable[[Array], Array], at: Array) -> tuple[Array, Flags]:
    power = spectrum(at)
    lead = power - np.maximum(spectrum(at - _STEP), spectrum(at + _STEP))
    margin = np.where(at < 0.5, *_AR_MARGINS) * np.ptp(power)
    return power, (lead > margin) & (power > np.median(power))


def _tukey_peaks(
    spectrum: Callable[[Array], Array], at: Array, n: int, window: int
) -> tuple[Array, Flags]:
    """An ordinate over the mean of two that lie just outside its window, against the F law.

    Each has 8n / 3M degrees of freedom; at 1/2 half of that, and one neighbour.
    """
    power, reach = spectrum(at), 1.25 / window
    sides = np.array([spectrum(at - reach), spectrum(at + reach)])
    ratio = 1 / (10 ** ((sides - power) / 10)).mean(axis=0)
    freedom = np.where(at < 0.5, 1.0, 0.5) * 8 * n / (3 * window)
    return power, (ratio > fdtri(freedom, 2 * freedom, _LEVEL)) & (power > np.median(power))
