"""The small state: the trend, short memories, and all that lets the patterns move.

Every variance enters the covariance of the series linearly, as a multiple of a fixed shape.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.engine.methods.structural import kalman
from amb.frequent.grid import YEAR, weekday_of
from amb.frequent.model import kernels
from amb.frequent.model.events import Stretch
from amb.frequent.model.problem import TAKEN_OUT, Problem
from tramo.arrays import Array, Flags

DIFFUSE = 1e4  # the variance of what is not known at all, in the model's unit
NO_HISTORY = np.zeros((0, 0, 0))
_WAVES = 8
_MEMORIES = {"short_memory": 0.5, "long_memory": 0.88}  # AR(1) coefficients
_SLOPE_DAMPING = 0.998  # a day
_DRIFT_VARIANCE = 4.0  # of a steady rise, by the year
_SIZE_VARIANCE = 0.01  # of a fitted pattern's multiplier at the start

# The median and the deviation of the log of each variance before the data are seen. The patterns'
# variances are by the year, those of the level and the slope by the day.
PRIORS = {
    "irregular": (0.15, 3.0),
    "level": (3e-3, 3.0),
    "slope": (1e-7, 4.0),
    "short_memory": (0.15, 3.0),
    "long_memory": (0.01, 3.0),
    "weekday": (2e-3, 2.0),
    "weekday_size": (3e-3, 2.0),
    "year_smooth": (3e-3, 1.5),
    "year_sharp": (5e-5, 1.5),
    "sizes": (3e-3, 1.5),
    "occasion": (1e-3, 2.0),
    "turbulent_irregular": (3.0, 3.0),
    "turbulent_level": (1.0, 3.0),
}
# The most that a multiplier may move. Left free, it would take up the noise of its season.
MULTIPLIERS = {"sizes": 0.05, "weekday_size": 0.1, "occasion": 0.05}


class State(NamedTuple):
    """One element. `shocks` gives its shock's variance as a multiple of each named variance."""

    part: str
    loading: Array | float
    shocks: Mapping[str, float]
    initial: float = DIFFUSE  # beside the stationary variance of a damped state
    damping: float = 1.0


@dataclass(frozen=True, eq=False)
class System:
    """The state space, with a row of `shocks`, `noise` and `jolts` for each variance in `names`."""

    seen: Flags
    loadings: Array
    damping: Array
    parts: NDArray[Any]
    initial: Array
    names: tuple[str, ...]
    medians: Array  # of their priors
    shocks: Array  # by state
    noise: Array  # by period: of the irregular
    jolts: Array  # by period: of the level's next shock

    @property
    def stationary(self) -> Array:
        """A damped state's variance over its shock's; zero for a random walk."""
        damped = self.damping < 1
        return np.asarray(damped / np.where(damped, 1 - self.damping**2, 1))

    def filter(self, variances: Array, data: Array, history: Array = NO_HISTORY) -> "Filter":
        marked, shocks = data.reshape(len(data), -1).copy(), variances @ self.shocks
        marked[~self.seen, 0] = np.nan
        start = self.initial + shocks * self.stationary
        noise, jolts = variances @ self.noise, variances @ self.jolts
        passed = kalman.forward(
            marked, self.loadings, self.damping, shocks, start, noise, history, jolts
        )
        return Filter(self, variances, *passed)


class Smoothed(NamedTuple):
    """With S the covariance of the series, what the backward pass gives for each column of data.

    A pulse at t has the score u[t] and the information `pulse`[t]; a step from t on has the score
    `later`[t] and the information `step`[t].
    """

    u: Array
    pulse: Array
    later: Array
    step: Array
    scores: Array  # twice that of each state's first variance, and of its shock's


@dataclass(frozen=True, eq=False)
class Filter:
    """One pass of the Kalman filter, whose gains serve for any further column."""

    system: System
    variances: Array
    errors: Array
    gains: Array = field(repr=False)
    weights: Array = field(repr=False)

    @property
    def recursion(self) -> tuple[Array, Array, Array, Array]:
        return self.system.loadings, self.system.damping, self.gains, self.weights

    @property
    def log_determinant(self) -> float:
        return float(-2 * np.log(self.weights[self.system.seen]).sum())

    def whiten(self, data: Array) -> Array:
        return kernels.whitened(np.ascontiguousarray(data), *self.recursion)

    def solve(self, column: Array) -> Array:
        """S^-1 column."""
        return kernels.solved(self.whiten(column[:, None]).ravel(), *self.recursion)

    def smooth(self, history: Array = NO_HISTORY) -> Smoothed:
        u, pulse, links, scores = kalman.backward(
            self.errors,
            self.gains,
            self.weights,
            self.system.loadings,
            self.system.damping,
            history,
        )
        return Smoothed(u, pulse, from_end(u), from_end(2 * links[:, 0] - pulse), scores)


def from_end(values: Array) -> Array:
    """The sums from each row to the last."""
    return np.cumsum(values[::-1], axis=0)[::-1]


class Pattern(NamedTuple):
    """A fitted shape whose size may move."""

    part: str
    values: Array


def system_of(
    problem: Problem,
    patterns: list[Pattern],
    stretches: tuple[Stretch, ...],
    exposure: Array,
    year_size: float,
) -> System:
    """`exposure` is the share of each period's value on which the seasonal acts.

    `year_size` is the variance of the yearly pattern: a large one is expected to move more.
    """
    n = problem.grid.length
    states = [
        *_trend(problem),
        *_weekdays(problem),
        *_year(problem, year_size),
        *_sizes(problem, patterns),
    ]
    noise, jolts = {"irregular": np.ones(n)}, {}
    for number, stretch in enumerate(stretches, 1):
        noise[f"turbulent_irregular_{number}"] = stretch.inside(n)
        jolts[f"turbulent_level_{number}"] = stretch.inside(n + 1)[1:]
    names = tuple(dict.fromkeys([*noise, *jolts, *(name for s in states for name in s.shocks)]))
    loadings = np.empty((n, len(states)))
    for column, state in zip(loadings.T, states, strict=True):
        column[:] = state.loading * (exposure if state.part in TAKEN_OUT else 1.0)
    return System(
        problem.seen,
        loadings,
        np.array([state.damping for state in states]),
        np.array([state.part for state in states]),
        np.array([state.initial for state in states]),
        names,
        np.array([prior_of(n)[0] * (year_size if n.startswith("year") else 1) for n in names]),
        np.array([[state.shocks.get(name, 0.0) for state in states] for name in names]),
        np.array([noise.get(name, np.zeros(n)) for name in names]),
        np.array([jolts.get(name, np.zeros(n)) for name in names]),
    )


def kind_of(name: str) -> str:
    """A variance's name without the number of its stretch."""
    return name.rstrip("0123456789").rstrip("_")


def prior_of(name: str) -> tuple[float, float]:
    return PRIORS[kind_of(name)]


def _trend(problem: Problem) -> list[State]:
    days = 7 / problem.grid.per_week
    return [
        State("trend", 1.0, {"level": days}),
        State("trend", 0.0, {"slope": days**3}, 0.0, _SLOPE_DAMPING**days),
        State("trend", np.arange(problem.grid.length) / problem.grid.per_year, {}, _DRIFT_VARIANCE),
        *(State("irregular", 1.0, {n: 1 - phi**2}, 0.0, phi) for n, phi in _MEMORIES.items()),
    ]


def weekday_contrasts(problem: Problem) -> Array:
    """[day, j]: orthonormal patterns that sum to zero over the usual weekdays."""
    usual = problem.usual_weekdays
    table = np.zeros((7, len(usual) - 1))
    for j in range(1, len(usual)):
        table[[*usual[: j + 1]], j - 1] = np.r_[np.ones(j), -j] / np.sqrt(j * (j + 1))
    rare = np.setdiff1d(weekday_of(problem.grid.dates[problem.seen]), usual)
    return np.hstack([table, np.eye(7)[:, rare]])


def _weekdays(problem: Problem) -> list[State]:
    loadings = weekday_contrasts(problem)[weekday_of(problem.grid.dates)]
    shocks = {"weekday": 3.5 / problem.grid.per_year}
    return [State("weekday", column, shocks) for column in loadings.T]


def _waves(problem: Problem, number: int) -> tuple[Array, Array]:
    angle = 2 * np.pi * number / YEAR * problem.grid.dates
    return np.cos(angle), np.sin(angle)


def _year(problem: Problem, size: float) -> list[State]:
    """Two variances let the data say how much faster the long waves move than the short."""
    pace = 1 / problem.grid.per_year
    return [
        State(
            "day_of_year",
            wave,
            {"year_smooth": pace / k**3, "year_sharp": pace / k**0.5},
            size / k**3 if k > 1 else DIFFUSE,
        )
        for k in range(1, _WAVES * problem.has_year + 1)
        for wave in _waves(problem, k)
    ]


def _sizes(problem: Problem, patterns: list[Pattern]) -> list[State]:
    pace, states = 1 / problem.grid.per_year, []
    for part, values in patterns:
        name = "weekday_size" if part == "weekday" else "sizes"
        states.append(State(part, values, {name: pace}, _SIZE_VARIANCE))
        if part == "weekday" and problem.has_year:  # it may be stronger in one season
            states += [State(part, values * w, {}, _SIZE_VARIANCE) for w in _waves(problem, 1)]
        if part == "calendar":  # no two occurrences of a holiday are quite alike
            states.append(
                State(
                    part,
                    values - np.median(values[: problem.sample.length]),
                    {"occasion": 1.0},
                    0.0,
                    0.0,
                )
            )
    return states
