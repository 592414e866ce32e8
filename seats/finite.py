"""The filter that estimates a signal at one date of a finite series (Findley and Martin, 2006)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seats.decomposition import Decomposition
from seats.extraction import extract
from seats.ratios import require_count
from seats.signals import Signal, signal_names
from seats.smoother import Smoother
from tramo.arrays import Array

# The weights come from n unit impulses, so time and memory grow with n^2.
MAX_LENGTH = 1500


@dataclass(frozen=True, eq=False)
class FiniteFilter:
    """estimate[position] = weights @ z. Frequencies are in radians."""

    weights: Array
    position: int

    def response(self, frequencies: ArrayLike) -> NDArray[np.complex128]:
        """H(w) = sum over t of weights[t] exp(-iw (position - t))."""
        w = np.asarray(frequencies, float)
        by_horner = np.polyval(self.weights[::-1], np.exp(1j * w))
        return np.asarray(by_horner * np.exp(-1j * w * self.position))

    def gain(self, frequencies: ArrayLike) -> Array:
        """|H(w)|."""
        return np.asarray(np.abs(self.response(frequencies)))

    def phase_delay(self, frequencies: ArrayLike) -> Array:
        """-arg H(w) / w: the periods by which a cycle comes out late, within half its length.

        It is NaN where the gain is zero.
        """
        w = np.asarray(frequencies, float)
        response = self.response(w)
        with np.errstate(divide="ignore", invalid="ignore"):
            limit = self.weights @ self._lags / self.weights.sum()
            delay = np.where(w == 0, limit, -np.angle(response) / w)
        return np.where(np.abs(response) > 1e-8, delay, np.nan)

    @property
    def _lags(self) -> Array:
        return self.position - np.arange(len(self.weights), dtype=float)


def finite_filter(
    decomposition: Decomposition,
    signal: Signal,
    n: int,
    position: int = -1,
    profile: Array | None = None,
) -> FiniteFilter:
    """The filter at `position` of n observations, counted as in a list; -1 is the concurrent.

    `profile` holds the variances of any disturbances in these periods, as `Smoother` takes them.
    """
    require_count("n", n, len(decomposition.model.delta), MAX_LENGTH)
    require_count("position", position, -n, n - 1)
    names = signal_names(decomposition, signal)
    if profile is None:
        responses = extract(decomposition, np.eye(n))
    else:
        responses = Smoother(decomposition, profile, n).extract(np.eye(n))
    return FiniteFilter(np.sum([responses[name][:, position] for name in names], 0), position % n)
