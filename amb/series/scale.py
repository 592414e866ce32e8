"""What the logs are taken of: the series plus a constant, or its odds between two bounds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from amb.series.effects import Prior
from amb.series.observed import LARGEST
from tramo import InputError, Span
from tramo.arrays import Array

_MOST_ODDS = 1e18  # stands for a value at the upper bound, which rounding then gives back


@dataclass(frozen=True)
class Scale:
    """g(y) = (y - lower) / (upper - y), or y - lower where there is no upper bound.

    The fit is in logs of g(y), so its components are factors of g(y), and no value that they
    rebuild leaves the bounds.
    """

    lower: float
    upper: float = math.inf

    def forward(self, y: Array) -> Array:
        if self.upper == math.inf:
            return y - self.lower
        return (y - self.lower) / np.maximum(self.upper - y, (self.upper - self.lower) / _MOST_ODDS)

    def back(self, g: Array) -> Array:
        if self.upper == math.inf:
            return g + self.lower
        return np.minimum(self.lower + (self.upper - self.lower) * (g / (1 + g)), self.upper)

    def slope(self, y: Array) -> Array:
        """dy / d log g."""
        if self.upper == math.inf:
            return y - self.lower
        return (y - self.lower) * (self.upper - y) / (self.upper - self.lower)

    def require_inside(self, y: Array, span: Span, aside: Sequence[int]) -> None:
        """A value that is set aside may lie on a bound."""
        beyond, on = (y < self.lower) | (y > self.upper), (y == self.lower) | (y == self.upper)
        on[list(aside)] = False
        if not (beyond | on).any():
            return
        periods = span.listed(np.flatnonzero(beyond if beyond.any() else on))
        if self.upper == math.inf:
            raise InputError(
                f"With constant={-self.lower:g} the series is not positive in {periods}. Use a "
                f"constant above {0.0 - np.nanmin(y):g}."
            )
        bounds = f"bounds=({self.lower:g}, {self.upper:g})"
        if beyond.any():
            raise InputError(
                f"The series lies outside {bounds} in {periods}. Give bounds that hold it, such as "
                "(0, 100) for percentages."
            )
        raise InputError(
            f"The series lies on one of {bounds} in {periods}, where it has no logit. List such "
            "periods in set_aside, and they keep their value."
        )

    def __str__(self) -> str:
        if self.upper == math.inf:
            return f"logs of y {'-' if self.lower > 0 else '+'} {abs(self.lower):g}"
        return f"logits between {self.lower:g} and {self.upper:g}"


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < LARGEST


def constant_from(name: str, value: float) -> float:
    if not _is_number(value):
        raise InputError(f"{name} must be a finite number; got {value!r:.80}.")
    return float(value)


def bounds_from(name: str, value: object) -> tuple[float, float] | None:
    if value is None:
        return None
    pair = list(value) if isinstance(value, Iterable) else []
    if len(pair) != 2 or not all(map(_is_number, pair)) or not pair[0] < pair[1]:
        raise InputError(
            f"{name} takes a lower and a higher finite number, like (0, 100); got {value!r:.80}."
        )
    return float(pair[0]), float(pair[1])


def require_scale(transform: str, bounds: object, constant: float, priors: Sequence[Prior]) -> None:
    """That these options of a spec go together."""
    if bounds and transform != "logit":
        raise InputError("bounds apply only to transform='logit'.")
    if constant and transform != "log":
        raise InputError("constant applies only to transform='log'.")
    if transform == "logit" and any(prior.mode == "amount" for prior in priors):
        raise InputError(
            "With transform='logit' a prior adjustment is a factor of the odds. Take a known "
            "amount out of the series instead."
        )
