"""The mean of the differenced series, as a regressor."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tramo.arima.model import Sarima
from tramo.arrays import Array
from tramo.span import Span


@dataclass(frozen=True)
class Mean:
    """t^k / (k! s^D) with k = d + D: the polynomial that the differences turn into 1."""

    d: int
    seasonal_d: int
    origin: int  # the ordinal at which t = 0

    names = ("mean",)
    component = "trend"

    @staticmethod
    def of(model: Sarima, origin: int) -> "Mean":
        """Always the same object for the same differences, so that a sample knows it again."""
        return _shared(model.d, model.seasonal_d, origin)

    def columns(self, span: Span) -> Array:
        degree = self.d + self.seasonal_d
        t = np.arange(span.start - self.origin, span.stop - self.origin, dtype=float)
        return (t**degree / (math.factorial(degree) * span.period**self.seasonal_d))[:, None]  # type: ignore[no-any-return]


_shared = lru_cache(maxsize=256)(Mean)
