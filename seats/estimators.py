"""The Wiener-Kolmogorov estimator of a signal, from a series without beginning or end.

With N_s / |phi_s|^2 the signal's spectrum and phi_n the AR polynomial of the rest,

    estimator = N_s |phi_n|^2 / |theta|^2 x[t] = N_s phi_n(F) / (phi_s(B) theta(F)) a[t].

Maravall and Pérez, equations 7 to 14.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seats import cosines
from seats.decomposition import Decomposition
from seats.ratios import LinearModel, autocovariances, expand, require_count
from seats.signals import Signal, SignalAndRest, separate
from tramo.arima.polynomials import multiply
from tramo.arrays import Array


@dataclass(frozen=True, eq=False)
class Estimator:
    """The historical estimator: backward_ar(B) forward_ar(F) s[t] = ma(B, F) a[t]."""

    parts: SignalAndRest

    @property
    def backward_ar(self) -> Array:
        """The signal's AR polynomial, unit roots included."""
        return self.parts.signal.model.full_ar

    @property
    def forward_ar(self) -> Array:
        """The series' MA polynomial."""
        return multiply(*self.parts.theta)

    @property
    def ma(self) -> dict[int, float]:
        """The coefficient of a[t + j] on the right-hand side, by j."""
        numerator = self.parts.signal.model.numerator
        values = np.convolve(cosines.two_sided(numerator), self.parts.rest.model.full_ar)
        return dict(enumerate(values.tolist(), 1 - len(numerator)))

    def weights(self, lags: int) -> Array:
        """The filter's weights at lags 0 to `lags`; it is symmetric."""
        signal, rest = self.parts.signal, self.parts.rest
        return autocovariances([signal.terms], self.parts.theta, lags, [rest.ar, rest.delta])

    def gain(self, frequencies: ArrayLike) -> Array:
        """The signal's share of the series' spectrum, at frequencies in radians."""
        w = np.asarray(frequencies, float)
        signal, rest = self.parts.signal, self.parts.rest
        gain = signal.numerator_at(w)
        for factor in (rest.ar, rest.delta):
            gain = gain * cosines.squared_gain(factor, w)
        for factor in self.parts.theta:
            gain = gain / cosines.squared_gain(factor, w)
        return np.asarray(gain)

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """The estimator's pseudo-spectrum: the gain times the signal's."""
        return self.gain(frequencies) * self.parts.signal.model.spectrum(frequencies)

    def psi_weights(self, past: int, future: int) -> Array:
        """The weights on the innovations a[t - past], ..., a[t], ..., a[t + future]."""
        require_count("past", past)
        require_count("future", future)
        earlier = self.concurrent.weights(past + 1)[::-1]
        return np.concatenate([earlier, self.revision.weights(future)])

    @property
    def concurrent(self) -> LinearModel:
        """The model of the estimator at the last observation: ar(B) s[t|t] = ma(B) a[t]."""
        return self._halves[0]

    @property
    def revision(self) -> LinearModel:
        """The model of its whole revision, forward in time: ar(F) r[t] = ma(F) a[t + 1]."""
        return self._halves[1]

    @property
    def historical_error(self) -> LinearModel:
        """The model of the error that stays: theta(B) e[t] = theta_s(B) theta_n(B) b[t]."""
        both = self.parts.signal.model, self.parts.rest.model
        return LinearModel(self.parts.theta, [part.variance**0.5 * part.ma for part in both])

    @cached_property
    def _halves(self) -> tuple[LinearModel, LinearModel]:
        signal, rest = self.parts.signal, self.parts.rest
        below = [signal.ar, signal.delta], self.parts.theta
        return expand([signal.terms], ((), [rest.ar, rest.delta]), below)


def estimator(decomposition: Decomposition, signal: Signal) -> Estimator:
    """The minimum mean squared error estimator of `signal`, with its filter and its models."""
    return Estimator(separate(decomposition, signal))


@dataclass(frozen=True)
class TradingDayFrequencies:
    """In radians: the angle of the AR roots, and where two spectra peak."""

    root: float
    model_peak: float
    estimator_peak: float


def trading_day_frequencies(decomposition: Decomposition) -> TradingDayFrequencies:
    """The three frequencies of a stochastic trading day (Maravall and Pérez, section 4.2)."""
    found = estimator(decomposition, "stochastic_td")
    component = found.parts.signal.model
    root = np.arccos(-component.ar[1] / (2 * np.sqrt(component.ar[2])))
    return TradingDayFrequencies(float(root), _peak(component.spectrum), _peak(found.spectrum))


def _peak(spectrum: Callable[[Array], Array]) -> float:
    """Where the maximum on [0, pi] lies, from ever finer grids."""
    low, high = 0.0, np.pi
    for points in (4001, 201, 201):
        grid = np.linspace(low, high, points)
        best = int(np.argmax(spectrum(grid)))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return float(grid[best])
