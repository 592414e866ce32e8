"""The four disturbances, and the variances that they give each period.

With x0 the ARIMA series, the disturbed one is

    x = x0 + noise + level + pattern,

where `noise` is white, `level` is a random walk, and each shock to `pattern` moves its own period
of the year for good, against the others. One `scale` multiplies all shocks, those of x0 too.
Variances are in units of the innovation variance, and the scale is 1 after its last change.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from tramo.arrays import Array, Integers, read_only
from tramo.lazy import cached_property
from tramo.span import Span

# The rows of a profile.
NOISE, LEVEL, PATTERN, SCALE = range(4)
# The mean and the standard deviation of a parameter's log, before the series is seen.
Prior = tuple[float, float]
# For the kernels: the row of the profile that it acts on, its first position and the one after its
# last. Noisy seasons have instead a bit for each position of the first year.
Row = tuple[int, int, int]
NO_ROWS = np.zeros((0, 3), np.int64)


@dataclass(frozen=True)
class Turbulence:
    """Level shocks and noise from the ordinal `first` to `last`, or without end.

    The level's shocks begin with the deviation `size`, the noise has `noise` times theirs, and
    both fall by the factor exp(-fade) a year.
    """

    label: str  # of the first period
    first: int
    last: int | None

    priors = ((math.log(4.0), 3.0), (math.log(0.5), 1.0), (0.0, 0.8))

    @property
    def names(self) -> tuple[str, ...]:
        name = f"turbulent{self.label}"
        return name, f"{name}.noise", f"{name}.fade"

    def periods(self, span: Span) -> slice:
        stop = span.stop if self.last is None else min(self.last + 1, span.stop)
        return slice(min(max(self.first - span.start, 0), span.length), max(stop - span.start, 0))

    def row(self, span: Span) -> Row:
        stop = span.length if self.last is None else self.last + 1 - span.start
        return LEVEL, self.first - span.start, stop

    def faded(self, named: Mapping[str, float], period: int, variance: float) -> int:
        """The last ordinal at which its extra variance is above `variance`."""
        size, noise, fade = (named[name] for name in self.names)
        years = math.log(size**2 * (1 + noise**2) / variance) / (2 * fade)
        return self.first + math.floor(years * period)


@dataclass(frozen=True)
class NoisySeasons:
    """Noise of the deviation `size` in these periods of every year, counted from 0.

    Their seasonal also drifts, by shocks of `drift` times that size.
    """

    seasons: tuple[int, ...]

    names = ("noisy_months", "noisy_months.drift")
    priors = ((math.log(1.5), 2.0), (math.log(0.05), 2.0))

    def row(self, span: Span) -> Row:
        return NOISE, sum([1 << (season - span.start) % span.period for season in self.seasons]), 0


@dataclass(frozen=True)
class VolatilityChange:
    """From the ordinal `first` on, all shocks are `ratio` times as large as before."""

    label: str
    first: int

    priors = ((0.0, 3.0),)

    @property
    def names(self) -> tuple[str, ...]:
        return (f"volatility{self.label}",)

    def row(self, span: Span) -> Row:
        return SCALE, 0, self.first - span.start


@dataclass(frozen=True)
class SeasonalBreak:
    """In the year from the ordinal `first`, each period's seasonal jumps by about `size`."""

    label: str
    first: int

    priors = ((math.log(2.0), 2.0),)

    @property
    def names(self) -> tuple[str, ...]:
        return (f"break{self.label}",)

    def row(self, span: Span) -> Row:
        return PATTERN, self.first - span.start, self.first - span.start + span.period


Disturbance = Turbulence | NoisySeasons | VolatilityChange | SeasonalBreak


def same_event(one: Disturbance, other: Disturbance, period: int) -> bool:
    """Whether the two describe one event: stretches that overlap, or dates within a year."""
    if isinstance(one, Turbulence) and isinstance(other, Turbulence):
        return max(one.first, other.first) <= min(one.last or math.inf, other.last or math.inf)
    if isinstance(one, NoisySeasons) or isinstance(other, NoisySeasons):
        return type(one) is type(other)
    return type(one) is type(other) and abs(one.first - other.first) < period


def shows_in(disturbance: Disturbance, span: Span) -> bool:
    if isinstance(disturbance, NoisySeasons):
        return True
    if isinstance(disturbance, Turbulence):
        own = disturbance.periods(span)
        return bool(own.start < own.stop)
    return span.start < disturbance.first < span.stop


@dataclass(frozen=True)
class Disturbances:
    """Some disturbances, and the value of each of their parameters in the order of `names`."""

    each: tuple[Disturbance, ...] = ()
    values: tuple[float, ...] = ()

    @classmethod
    def of(cls, each: Iterable[Disturbance], known: Mapping[str, float]) -> "Disturbances":
        """A parameter that is not `known` gets its typical value."""
        each = tuple(each)
        values = [
            known[name] if name in known else math.exp(mean)
            for one in each
            for name, (mean, _) in zip(one.names, one.priors, strict=True)
        ]
        return cls(each, tuple(values))

    def __bool__(self) -> bool:
        return bool(self.each)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple([name for one in self.each for name in one.names])

    @property
    def named(self) -> dict[str, float]:
        return dict(zip(self.names, self.values, strict=True))

    @property
    def priors(self) -> list[Prior]:
        return [prior for one in self.each for prior in one.priors]

    def with_values(self, values: Iterable[float]) -> "Disturbances":
        return Disturbances(self.each, tuple(values))

    def replacing(
        self, old: Disturbance | None, new: Disturbance | None, *values: float
    ) -> "Disturbances":
        """With `new` in place of `old`. It takes these values, or else those of `old`."""
        known = self.named
        if new is not None:
            inherited = [known[name] for name in old.names] if old else []
            known |= zip(new.names, values or inherited, strict=False)
        kept = [one for one in self.each if one != old]
        return Disturbances.of([*kept, new] if new else kept, known)

    def table(self, span: Span) -> Integers:
        """A `Row` for each."""
        return np.array([one.row(span) for one in self.each], np.int64) if self.each else NO_ROWS


CALM = Disturbances()


def is_variance_name(name: str) -> bool:
    """Whether a coefficient is a disturbance's."""
    return bool(
        re.fullmatch(r"noisy_months(\.drift)?|(turbulent|volatility|break)\d{4}[-Q][\w.]+", name)
    )


@cache
def pattern_jump(period: int) -> Array:
    """(1 + B + ... + B^(s-1)) times 1 / (1 - B^s) - 1 / (s (1 - B)): a jump's sums over a year."""
    return read_only(np.arange(period - 1, 0, -1) / period)
