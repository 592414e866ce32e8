"""The arithmetic in which X-11's four modes differ."""

from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array


@dataclass(frozen=True)
class Arithmetic:
    """Whether components are ratios around 1 or differences around 0.

    `pseudo` marks the model T (S + I − 1), whose seasonal and irregular are ratios that add.
    """

    ratios: bool
    pseudo: bool = False

    @property
    def neutral(self) -> float:
        return 1.0 if self.ratios else 0.0

    def remove(self, x: Array, part: Array) -> Array:
        return x / part if self.ratios else x - part

    def combine(self, x: Array, part: Array) -> Array:
        return x * part if self.ratios else x + part

    def irregular(self, si: Array, seasonal: Array) -> Array:
        """What is left of SI values without their seasonal."""
        return si - seasonal + 1 if self.pseudo else self.remove(si, seasonal)

    def adjusted(self, x: Array, seasonal: Array, trend: Array) -> Array:
        """The series without its seasonal."""
        return x - trend * (seasonal - 1) if self.pseudo else self.remove(x, seasonal)

    def extreme_part(self, irregular: Array, weights: Array) -> Array:
        """The share of the irregular that its weights deny it (tables B20 and C20)."""
        if not self.ratios:
            return (1 - weights) * irregular
        return np.where(weights < 1, irregular / (1 + weights * (irregular - 1)), 1.0)

    def movement(self, x: Array) -> Array:
        """The absolute change in each period, relative where components are ratios."""
        changes: Array = np.abs(x[1:] - x[:-1])
        if self.ratios:  # as in the Census program, a negative base keeps its sign
            np.divide(changes, x[:-1], out=changes, where=changes != 0)
        return changes


DIFFERENCES = Arithmetic(ratios=False)
ARITHMETIC = {
    "multiplicative": Arithmetic(ratios=True),
    "additive": DIFFERENCES,
    "log-additive": DIFFERENCES,
    "pseudo-additive": Arithmetic(ratios=True, pseudo=True),
}
