"""The order in which the parts of the model are chosen and estimated.

`choose` makes the automatic choices and leaves rough variances. `estimate` starts from these alone,
so a spec that records them repeats the run exactly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from amb.frequent.model import outliers, turbulence
from amb.frequent.model.events import Event, Stretch
from amb.frequent.model.fit import (
    Fit,
    Model,
    first_shrinkage,
    group_numbers,
    regressed,
    shapes_of,
    significant,
    stepped,
    with_variances,
)
from amb.frequent.model.outliers import Search
from amb.frequent.model.problem import TAKEN_OUT, Problem
from amb.frequent.model.states import MULTIPLIERS

SCALE = "scale_"  # before the name of a group of columns
_CLEARLY_BETTER = 8.0  # in deviance, by which an alternative must beat the usual reading


@dataclass(frozen=True)
class Request:
    """What the user has laid down, and what is to be sought."""

    events: tuple[Event, ...]
    stretches: tuple[Stretch, ...]
    search: Search
    seeks_turbulence: bool
    fixed: Mapping[str, float]  # variances, in the unit of the transformed series


@dataclass(frozen=True, eq=False)
class Choices:
    """`start` has the variances and the groups' scales, in the unit of the transformed series."""

    problem: Problem
    events: tuple[Event, ...]
    stretches: tuple[Stretch, ...]
    start: Mapping[str, float]


def first_fit(problem: Problem, request: Request) -> Fit:
    """Fixed patterns, the plainest outliers, and the variances that go with them."""
    fit = regressed(Model(problem, request.events, request.stretches), 1)
    remainder = fit.remainder(events=False)
    found = outliers.find(fit.model, remainder, request.events, request.search, rough=True)
    model = replace(fit.model, shrinkage=stepped(fit), events=request.events + found.outliers)
    return regressed(with_variances(model, fit, found.remainder, _scaled(model, request.fixed)), 2)


def clearly_better(other: Fit, usual: Fit) -> bool:
    return other.deviance + _CLEARLY_BETTER < usual.deviance


def choose(fit: Fit, request: Request) -> Choices:
    """The outliers and the turbulent stretches, from a `first_fit`."""
    model, remainder = replace(_with_patterns(fit), events=()), fit.remainder(events=False)
    given, search = request.events, request.search
    found = outliers.find(model, remainder, given, search)
    if request.seeks_turbulence and (new := turbulence.stretches(model, found)):
        model = replace(model, stretches=(*request.stretches, *new))
        calm = tuple(o for o in found.outliers if not any(s.holds(o.first) for s in new))
        found = outliers.find(model, remainder, given + calm, replace(search, kinds=()))
    model = with_variances(model, fit, found.remainder, _scaled(model, request.fixed))
    kept = outliers.find(model, remainder, given, search).outliers
    fit = regressed(replace(model, events=given + kept), 0)
    scales = zip(group_numbers(model.problem)[0], stepped(fit).scales.tolist(), strict=True)
    start = {**model.variances, **{SCALE + name: value for name, value in scales}}
    return Choices(
        model.problem,
        tuple(sorted(given + significant(fit, kept, search.critical))),
        tuple(sorted(model.stretches, key=Stretch.order)),
        _renumbered({n: x * unit_of(n, model.problem) for n, x in start.items()}, model.stretches),
    )


def _renumbered(start: dict[str, float], stretches: tuple[Stretch, ...]) -> dict[str, float]:
    """With the variances of the stretches numbered in the order of time."""
    places = sorted(range(len(stretches)), key=lambda place: stretches[place].order())
    return start | {
        f"{name}_{new + 1}": start[f"{name}_{old + 1}"]
        for new, old in enumerate(places)
        for name in ("turbulent_irregular", "turbulent_level")
    }


def _started(choices: Choices) -> Fit:
    model = Model(choices.problem, choices.events, choices.stretches)
    start = _scaled(model, choices.start)
    scales = {n.removeprefix(SCALE): x for n, x in start.items() if n.startswith(SCALE)}
    shrinkage = first_shrinkage(model.problem, scales)
    return regressed(replace(model, variances=start, shrinkage=shrinkage), 2)


def suits_better(problem: Problem, choices: Choices) -> bool:
    """Whether other columns fit the same values clearly better, with the same outliers."""
    return clearly_better(_started(replace(choices, problem=problem)), _started(choices))


def estimate(choices: Choices, fixed: Mapping[str, float]) -> Fit:
    fit = _started(choices)
    model = with_variances(_with_patterns(fit), fit, fit.remainder(), _scaled(fit.model, fixed))
    return regressed(model, 2)


def unit_of(name: str, problem: Problem) -> float:
    """What a variance of 1 in the model is in the transformed series. Multipliers have no unit."""
    return 1.0 if name in MULTIPLIERS else problem.scale**2


def _scaled(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    return {name: value / unit_of(name, model.problem) for name, value in values.items()}


def _with_patterns(fit: Fit) -> Model:
    """The model with the shapes and the surges that `fit` shows."""
    model = replace(fit.model, shapes=shapes_of(fit), shrinkage=stepped(fit))
    problem = model.problem
    if not problem.log:
        return model
    at = np.flatnonzero(problem.seen)
    adjusted = np.interp(np.arange(len(problem.z)), at, (problem.z - fit.effect(TAKEN_OUT))[at])
    shares = turbulence.surge_shares(problem.grid, problem.scale * adjusted)
    plain, damped = replace(model, shares=None), replace(model, shares=shares)
    if shares is None:
        return plain
    if turbulence.recedes(shares):
        return damped
    # A rise that lasts, as after a change of unit, may well keep the old seasonal factors.
    return plain if clearly_better(regressed(plain, 0), regressed(damped, 0)) else damped
