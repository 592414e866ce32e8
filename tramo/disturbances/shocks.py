"""The expected extra shocks of a disturbed series, and what they add to its components."""

from dataclasses import dataclass

import numpy as np

from tramo.arima.model import Sarima
from tramo.arrays import Array, read_only
from tramo.disturbances.covariance import signatures
from tramo.disturbances.kinds import SCALE
from tramo.lazy import cached_property
from tramo.span import Span


@dataclass(frozen=True, eq=False)
class Shocks:
    """The expected extra shocks over `span`, given the series: a row of each kind."""

    span: Span
    values: Array

    @classmethod
    def of(cls, span: Span, model: Sarima, profile: Array, dual: Array) -> "Shocks":
        """E[shock | w] = v g' Omega^-1 w, where `dual` is Omega^-1 w as a row."""
        shapes = signatures(model.d, model.seasonal_d, model.period)
        return cls(span, profile[:SCALE] * [np.correlate(dual[0], g, "full") for g in shapes])

    def effect(self, component: str, after: int = 0, before: int = 0) -> Array:
        """What they add to a component. Lasting ones count backward, as level shifts do."""
        if before or after:
            values = np.pad(self.values, ((0, 0), (before, after)))
            return Shocks(self.span.extended(after, before), values).effect(component)
        return self._effects.get(component, np.zeros(self.span.length))

    def total(self, after: int = 0, before: int = 0) -> Array:
        noise, *lasting = (self.effect(component, after, before) for component in self._effects)
        return sum(lasting, noise)

    @cached_property
    def _effects(self) -> dict[str, Array]:
        (noise, level, pattern), period = self.values, self.span.period
        seasonal = _later(pattern, 1) / period - _later(pattern, period)
        effects = {"irregular": noise, "trend": -_later(level, 1), "seasonal": seasonal}
        return {component: read_only(effect) for component, effect in effects.items()}


def _later(x: Array, step: int) -> Array:
    """x[t + step] + x[t + 2 step] + ..."""
    padded = np.zeros(len(x) + -len(x) % step)
    padded[: len(x) - step] = x[step:]
    return padded.reshape(-1, step)[::-1].cumsum(axis=0)[::-1].ravel()[: len(x)]
