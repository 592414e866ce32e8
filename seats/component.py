"""The ARIMA model of a component, or of any other process derived from a decomposition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seats import cosines
from tramo.arrays import Array
from tramo.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Component:
    """ar(B) delta(B) x[t] = ma(B) b[t], with Var b = `variance`; polynomials run from lag 0.

    `ar` is stationary and `delta` holds the unit roots. `numerator` is c0, ..., cq, the
    autocovariances of the right-hand side. Estimates and errors need no more, so `ma` and
    `variance` are found on first use. Variances are in units of the series' innovation variance.
    """

    ar: Array
    delta: Array
    numerator: Array

    @property
    def ma(self) -> Array:
        return self._factors[0]

    @property
    def variance(self) -> float:
        """Of the component's innovations."""
        return self._factors[1]

    @cached_property
    def _factors(self) -> tuple[Array, float]:
        return cosines.factorise(self.numerator)

    @property
    def full_ar(self) -> Array:
        """ar(B) delta(B)."""
        return np.convolve(self.ar, self.delta) if len(self.ar) > 1 else self.ar[0] * self.delta

    def spectrum(self, frequencies: ArrayLike) -> Array:
        """N(w) / |ar delta|^2 at w in radians, so white noise has its variance as its spectrum.

        At a unit root it is infinite, or as large as rounding lets it be.
        """
        w = np.asarray(frequencies, float)
        bottom = cosines.squared_gain(self.ar, w) * cosines.squared_gain(self.delta, w)
        with np.errstate(divide="ignore", invalid="ignore"):
            return cosines.evaluate(self.numerator, w) / bottom
