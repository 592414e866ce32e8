"""A seasonal pattern that never changes, as a regressor."""

from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.span import Span


@dataclass(frozen=True)
class FixedSeasonal:
    """A contrast of each period of the year with the last; or, for each of `harmonics`,
    cos(2 pi j t / s) and sin(2 pi j t / s), with t = 0 in the first period of the year."""

    period: int
    harmonics: tuple[int, ...] = ()

    component = "seasonal"

    def __post_init__(self) -> None:
        if 2 * max(self.harmonics, default=0) > self.period:
            raise InputError(
                f"A series of {self.period} periods a year has the harmonics 1 to "
                f"{self.period // 2}; got {max(self.harmonics)}."
            )

    @property
    def _waves(self) -> list[tuple[str, int]]:
        pairs = ((wave, j) for j in self.harmonics for wave in ("cos", "sin"))
        return [(wave, j) for wave, j in pairs if wave == "cos" or 2 * j < self.period]

    @property
    def names(self) -> tuple[str, ...]:
        if self.harmonics:
            return tuple(f"{wave}{j}" for wave, j in self._waves)
        return tuple(f"seasonal{place}" for place in range(1, self.period))

    def columns(self, span: Span) -> Array:
        if self.harmonics:
            angles = 2 * np.pi * np.arange(self.period) / self.period
            year = np.array([getattr(np, wave)(j * angles) for wave, j in self._waves]).T
        else:
            year = np.vstack([np.eye(self.period - 1), -np.ones(self.period - 1)])
        return np.asarray(year[span.seasons])
