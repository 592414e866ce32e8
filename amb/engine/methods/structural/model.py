"""The unobserved components model of Flaig (2003), and its state space form.

    y[t] = level[t] + cycles[t] + seasonal[t] + x[t]' beta[t] + irregular[t]

The level is a random walk whose drift, the slope, is one too; so is each coefficient in beta.
A cycle, or a harmonic of the seasonal, is a pair of states that turns by its frequency each
period and gets two shocks of equal variance. Such shocks look the same from any angle. So here
the pair stands still and its loadings, cos(frequency t) and sin(frequency t), turn instead,
which leaves the transition matrix diagonal but for the trend.

The states are the level, the slope, the seasonal's, the coefficients (all diffuse at the start)
and the cycles' (stationary).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tramo.arrays import Array, Integers
from tramo.span import Span


class System(NamedTuple):
    """The state space form at given parameters, in the order that the filter takes it."""

    loadings: Array  # Z, one row a period
    damping: Array  # the diagonal of T
    shocks: Array  # the variance of each state's shock
    initial: Array  # the variance of each state in the first period, beside its diffuse part
    noise: Array  # the irregular's variance in each period


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """The components, over `span`, which includes any periods to be forecast.

    A vector of parameters follows `names`. It holds standard deviations of shocks, and then each
    cycle's damping and its period in years.
    """

    span: Span
    cycles: int = 0
    by_harmonic: bool = False
    groups: Sequence[Sequence[int]] = ()  # periods of the year, from 1, with their own irregular
    regressors: Mapping[str, Array]

    @cached_property
    def state_shocks(self) -> tuple[str, ...]:
        """For each state, the name of its shock's standard deviation."""
        harmonics = [1 + state // 2 for state in range(self.span.period - 1)]
        return (
            "level",
            "slope",
            *(f"seasonal_{j}" if self.by_harmonic else "seasonal" for j in harmonics),
            *(f"drift_{name}" for name in self.regressors),
            *(f"cycle_{1 + state // 2}" for state in range(2 * self.cycles)),
        )

    @cached_property
    def season_shocks(self) -> tuple[str, ...]:
        """For each period of the year, the name of the irregular's standard deviation."""
        own = {
            season: "_".join(["irregular", *map(str, group)])
            for group in self.groups
            for season in group
        }
        return tuple(own.get(season + 1, "irregular") for season in range(self.span.period))

    @cached_property
    def deviations(self) -> tuple[str, ...]:
        """The parameters that are standard deviations."""
        return tuple(dict.fromkeys(self.state_shocks + self.season_shocks))

    @cached_property
    def names(self) -> tuple[str, ...]:
        shapes = [f"cycle_{i + 1}_{p}" for i in range(self.cycles) for p in ("damping", "years")]
        return (*self.deviations, *shapes)

    @cached_property
    def state_parameters(self) -> Integers:
        return np.array([self.names.index(name) for name in self.state_shocks])

    @cached_property
    def noise_parameters(self) -> Integers:
        by_season = np.array([self.names.index(name) for name in self.season_shocks])
        return by_season[self.span.seasons]

    @property
    def diffuse(self) -> int:
        """The number of diffuse states."""
        return 1 + self.span.period + len(self.regressors)

    @property
    def seasonal_states(self) -> list[int]:
        return list(range(2, 1 + self.span.period))

    def coefficient_state(self, name: str) -> int:
        return 1 + self.span.period + list(self.regressors).index(name)

    def cycle_states(self, cycle: int) -> list[int]:
        return [self.diffuse + 2 * cycle, self.diffuse + 2 * cycle + 1]

    def cycle_parameters(self, cycle: int) -> list[int]:
        """Where the shock, the damping and the period of a cycle (from 0) stand in `names`."""
        shape = len(self.deviations) + 2 * cycle
        return [self.names.index(f"cycle_{cycle + 1}"), shape, shape + 1]

    def frequency(self, years: float) -> float:
        return 2 * np.pi / (years * self.span.period)

    @cached_property
    def design(self) -> Array:
        """The effect on the series of each diffuse state's first value."""
        period, t = self.span.period, np.arange(self.span.length)
        angles = 2 * np.pi / period * (np.outer(t, np.arange(1, period // 2 + 1)) % period)
        waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(t), -1)
        # The sine at frequency pi is zero, and is left out.
        columns = [np.ones(len(t)), t, waves[:, : period - 1], *self.regressors.values()]
        return np.column_stack(columns)

    def system(self, values: Array) -> System:
        """The state space form at the parameters `values`."""
        n, m = self.span.length, len(self.state_shocks)
        variances = values**2
        shocks, noise = variances[self.state_parameters], variances[self.noise_parameters]
        loadings, damping, initial = np.empty((n, m)), np.ones(m), np.zeros(m)
        loadings[:, : self.diffuse] = self.design
        loadings[:, 1] = 0.0
        for cycle in range(self.cycles):
            deviation, rho, years = values[self.cycle_parameters(cycle)]
            cosine, sine = states = self.cycle_states(cycle)
            angles = self.frequency(years) * self.design[:, 1]
            loadings[:, cosine], loadings[:, sine] = np.cos(angles), np.sin(angles)
            damping[states], initial[states] = rho, deviation**2 / (1 - rho**2)
        # A variance added to a diffuse state changes no result. It keeps the first prediction
        # variances positive when the irregular has none.
        initial[:2] = noise.max() + shocks[: 1 + self.span.period].max()
        return System(loadings, damping, shocks, initial, noise)

    def vector(self, named: Mapping[str, float]) -> Array:
        """The parameters in the order of `names`."""
        return np.array([named[name] for name in self.names], dtype=np.float64)
