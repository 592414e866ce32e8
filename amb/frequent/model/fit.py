"""The model with all its parts, and the steps that estimate one part given the others."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from amb.frequent.grid import weekday_of
from amb.frequent.model import kernels, shrinkage, variances
from amb.frequent.model.columns import at_year_end, day_of_year
from amb.frequent.model.events import Event, Stretch
from amb.frequent.model.problem import TAKEN_OUT, Problem
from amb.frequent.model.shrinkage import Posterior, Shrinkage
from amb.frequent.model.states import DIFFUSE, Filter, Pattern, System, system_of
from tramo.arrays import Array, Integers

_DRAWS = 6
_CLEAR = 0.5  # innovation deviations by which a pattern must stand out for its size to move
_FIRST_SCALES = {"holidays": 10.0, "holidays_near": 1.0}
_FIRST_SCALE = 0.03


@dataclass(frozen=True, eq=False)
class Shapes:
    """What an earlier fit says of the patterns whose sizes move."""

    coefficients: Array  # of the shrunken columns
    noise: float  # the usual deviation of an innovation
    weekdays: Array  # the mean effect of each
    year_size: float  # the variance of the yearly pattern


@dataclass(frozen=True, eq=False)
class Model:
    """All that the series is conditioned on. A variance that is not listed has its prior median."""

    problem: Problem
    events: tuple[Event, ...] = ()
    stretches: tuple[Stretch, ...] = ()
    variances: Mapping[str, float] = field(default_factory=dict)
    shrinkage: Shrinkage | None = None
    shapes: Shapes | None = None
    shares: Array | None = None  # of each value of the sample on which the seasonal acts

    @cached_property
    def exposure(self) -> Array:
        shares = np.ones(self.problem.sample.length) if self.shares is None else self.shares
        return np.pad(shares, (0, self.problem.horizon), "edge")

    @cached_property
    def system(self) -> System:
        patterns = _patterns(self.problem, self.shapes) if self.shapes else []
        size = 1.0 + (self.shapes.year_size if self.shapes else 2.0)
        return system_of(self.problem, patterns, self.stretches, self.exposure, size)

    @property
    def vector(self) -> Array:
        """The variances in the order of the system's names."""
        return np.array([*map(self.variances.get, self.system.names, self.system.medians)])

    @cached_property
    def parts(self) -> NDArray[Any]:
        """Of the columns: the shrunken ones, the user's and the events'."""
        others = [r.part for r in self.problem.regressors] + [e.part for e in self.events]
        return np.array([*self.problem.columns.parts, *others], str)

    @cached_property
    def data(self) -> Array:
        """The series, and then the columns."""
        problem = self.problem
        events = (event.column(problem.grid) for event in self.events)
        table = np.column_stack(
            [problem.z, problem.columns.values, problem.user_values[0], *events]
        )
        if self.shares is not None:
            table[:, np.isin(["", *self.parts], TAKEN_OUT)] *= self.exposure[:, None]
        return table

    @property
    def unshrunken(self) -> int:
        """How many columns, the last ones, are the user's and the events'."""
        return len(self.problem.regressors) + len(self.events)

    @cached_property
    def weights(self) -> sparse.csr_array:
        """The series and the terms of the regression, as sums of the columns of `data`."""
        series, others = (sparse.csr_array(np.eye(count)) for count in (1, self.unshrunken))
        return sparse.csr_array(sparse.block_diag([series, self.problem.columns.weights, others]))

    def on_columns(self, of_terms: Array) -> Array:
        """From coefficients of the terms, a row each, to those of the columns."""
        return np.asarray(self.weights[1:, 1:] @ of_terms)

    def prior(self, shrunken: Array) -> Array:
        return np.pad(shrunken, (0, self.unshrunken), constant_values=100 * DIFFUSE)


@dataclass(frozen=True, eq=False)
class Fit:
    """A model, and its regression coefficients given the series."""

    model: Model
    passed: Filter
    errors: Array  # the innovations of `model.data`
    posterior: Posterior

    @cached_property
    def coefficients(self) -> Array:
        """Of the columns. The posterior has those of the terms."""
        return self.model.on_columns(self.posterior.mean)

    @cached_property
    def residuals(self) -> Array:
        return np.asarray(self.errors @ np.r_[1.0, -self.coefficients])

    @property
    def noise(self) -> float:
        """The usual deviation of an innovation."""
        return 1 / float(np.median(self.passed.weights[self.model.problem.seen]))

    @property
    def untold_events(self) -> list[Event]:
        """Those that the series cannot tell from others, so that their priors hold them."""
        events, posterior = self.model.events, self.posterior
        loose = posterior.deviations**2 > posterior.prior / 10
        return [e for e, x in zip(events, loose[len(loose) - len(events) :], strict=True) if x]

    def remainder(self, *, events: bool = True) -> Array:
        """The series less the regression; or with the effects of its `events` left in."""
        weights = np.r_[1.0, -self.coefficients]
        weights[len(weights) - (0 if events else len(self.model.events)) :] = 0.0
        return np.asarray(self.model.data @ weights)

    @property
    def deviance(self) -> float:
        """-2 log likelihood of the user's values, at the best common scale of all variances."""
        problem = self.model.problem
        count = int(problem.seen.sum())
        squares = max(self.posterior.squares, 1e-12) * problem.scale**2
        jacobian = 2 * np.nansum(problem.transformed) if problem.log else 0.0
        determinants = self.passed.log_determinant + self.posterior.log_determinant
        return float(count * np.log(squares / count) + determinants + jacobian)

    def state_effect(self, parts: Collection[str]) -> Array:
        """The smoothed states of these parts, as they enter the series."""
        system = self.model.system
        shocks = self.passed.variances @ system.shocks
        u = kernels.solved(self.residuals, *self.passed.recursion)
        start = system.initial + shocks * system.stationary
        paths = kernels.paths(u, system.loadings, system.damping, shocks, start)
        total = paths @ np.isin(system.parts, list(parts))
        if "trend" in parts:
            jolts = (self.passed.variances @ system.jolts)[:-1]
            total[1:] += np.cumsum(jolts * np.cumsum(u[::-1])[::-1][1:])
        return np.asarray(total)

    def effect(self, parts: Collection[str]) -> Array:
        """States and regression together."""
        chosen = self.coefficients * np.isin(self.model.parts, list(parts))
        return np.asarray(self.state_effect(parts) + self.model.data @ np.r_[0.0, chosen])


def group_numbers(problem: Problem) -> tuple[list[str], Integers]:
    names, numbers = np.unique(problem.columns.groups, return_inverse=True)
    return names.tolist(), numbers


def first_shrinkage(problem: Problem, scales: Mapping[str, float]) -> Shrinkage:
    names, numbers = group_numbers(problem)
    start = np.array([scales.get(name, _FIRST_SCALES.get(name, _FIRST_SCALE)) for name in names])
    return Shrinkage(start, start[numbers])


def regressed(model: Model, steps: int) -> Fit:
    """The coefficients, after their priors have taken some steps."""
    passed = model.system.filter(model.vector, model.problem.z)
    errors = passed.whiten(model.data)
    products = shrinkage.cross_products(errors, model.weights)
    shrunk = model.shrinkage or first_shrinkage(model.problem, {})
    numbers = group_numbers(model.problem)[1]
    fitted = shrinkage.posterior(products, model.prior(shrunk.variances))
    for _ in range(steps):
        shrunk = shrinkage.updated(shrunk, fitted, numbers)
        fitted = shrinkage.posterior(products, model.prior(shrunk.variances))
    settled = replace(model, shrinkage=shrunk)
    vars(settled).update(vars(model), shrinkage=shrunk)  # nothing that is cached depends on it
    return Fit(settled, passed, errors, fitted)


def significant(fit: Fit, events: tuple[Event, ...], critical: float) -> tuple[Event, ...]:
    """Those of the last events of `fit` that keep their t-value beside all other columns."""
    t = (fit.posterior.mean / fit.posterior.deviations)[len(fit.posterior.mean) - len(events) :]
    return tuple(event for event, value in zip(events, t, strict=True) if abs(value) > critical)


def stepped(fit: Fit) -> Shrinkage:
    """The priors that the next regression starts from."""
    assert fit.model.shrinkage is not None
    return shrinkage.updated(
        fit.model.shrinkage, fit.posterior, group_numbers(fit.model.problem)[1]
    )


def with_variances(model: Model, fit: Fit, remainder: Array, fixed: Mapping[str, float]) -> Model:
    """`model` with the variances that suit `remainder`, given the uncertain regression of `fit`."""
    root = fit.posterior.root
    # Each term keeps its draws when others join, so that the results move smoothly.
    draws = np.random.default_rng(0).choice([-1.0, 1.0], (len(root), _DRAWS))
    wrong = np.vstack([np.zeros(_DRAWS), root.T @ draws / np.sqrt(_DRAWS)])
    if model.events != fit.model.events:
        wrong[len(wrong) - len(fit.model.events) :] = 0.0
    data = np.column_stack([remainder, fit.model.data @ (fit.model.weights @ wrong)])
    system = model.system
    start = np.array([fixed.get(n, x) for n, x in zip(system.names, model.vector, strict=True)])
    found = variances.estimate(system, start, data, ~np.isin(system.names, list(fixed)))
    return replace(model, variances=dict(zip(system.names, found.tolist(), strict=True)))


def shapes_of(fit: Fit) -> Shapes:
    problem = fit.model.problem
    days, weekdays = weekday_of(problem.grid.dates), np.zeros(7)
    if problem.grid.step == 1:
        effect = fit.state_effect(["weekday"]) / fit.model.exposure
        weekdays = np.bincount(days, effect, 7) / np.maximum(np.bincount(days, minlength=7), 1)
    year_size = float(np.var(fit.effect(["day_of_year"])))
    return Shapes(fit.coefficients[: len(problem.columns.parts)], fit.noise, weekdays, year_size)


def _patterns(problem: Problem, shapes: Shapes) -> list[Pattern]:
    """Only what stands clear of the noise may move, or the noise would be fitted twice."""
    columns, grid, patterns = problem.columns, problem.grid, []
    for part in ("day_of_year", "day_of_month", "calendar"):
        if (own := columns.parts == part).any():
            values = columns.values @ (shapes.coefficients * own)
            values -= np.median(values[: problem.sample.length])
            values -= np.clip(values, -_CLEAR * shapes.noise, _CLEAR * shapes.noise)
            pieces = [values]
            if part == "day_of_year":
                end = grid.averaged(at_year_end(day_of_year(grid.days())).astype(float))
                pieces = [values * end, values * (1 - end)]
            patterns += [Pattern(part, problem.centred(piece)) for piece in pieces]
    if grid.step == 1:
        patterns.append(Pattern("weekday", shapes.weekdays[weekday_of(grid.dates)]))
    return patterns
