"""The ladder of Flaig (2003, table 1): models I to VII, each with one feature more."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from amb.engine.methods.structural.estimation import Fit, default_starts, fit_model
from amb.engine.methods.structural.likelihood import prediction_errors
from amb.engine.methods.structural.model import Model
from amb.settings.structural import RUNGS, StructuralSettings
from tramo.arrays import Array
from tramo.errors import InputError
from tramo.span import Span

# January and March, July and December, and the rest: what the paper found for Germany.
PAPER_GROUPS = ((1, 3), (7, 12))


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """A series with NaN at its gaps, and the regressors on offer, over `span` with forecasts."""

    y: Array
    span: Span
    working: Mapping[str, Array] = field(default_factory=dict)
    bridging: Mapping[str, Array] = field(default_factory=dict)
    own: Mapping[str, Array] = field(default_factory=dict)
    constant: frozenset[str] = frozenset()  # regressors whose coefficients never drift
    own_from: str = "IV"  # the lowest rung that has the user's regressors


@dataclass(frozen=True, eq=False)
class Rung:
    """One fitted model, with settings that leave none of its components automatic."""

    settings: StructuralSettings
    y: Array
    fit: Fit

    @property
    def name(self) -> str:
        return self.settings.rung

    @cached_property
    def errors(self) -> tuple[Array, Array]:
        """The standardised one-step prediction errors, and their standard deviations."""
        return prediction_errors(self.fit.model, self.y, self.fit.values)

    @property
    def observations(self) -> int:
        return int(np.sum(~np.isnan(self.y)))

    @property
    def size(self) -> int:
        """Estimated parameters and diffuse states, which the criteria count alike."""
        return int(self.fit.surface.free.sum()) + self.fit.model.diffuse

    @property
    def normalised_loglik(self) -> float:
        """The log likelihood of the T - d prediction errors, times T / (T - d).

        Unlike the diffuse likelihood, it ranks models with different numbers d of diffuse states
        alike in every unit of the series and of the regressors.
        """
        errors, deviations = self.errors
        mean = np.nanmean(math.log(2 * math.pi) + 2 * np.log(deviations) + errors**2)
        return float(-0.5 * self.observations * mean)

    @property
    def aic(self) -> float:
        return -2 * self.normalised_loglik + 2 * self.size

    @property
    def sic(self) -> float:
        return -2 * self.normalised_loglik + math.log(self.observations) * self.size


@dataclass(frozen=True, eq=False)
class Ladder:
    rungs: tuple[Rung, ...]
    refused: Mapping[str, InputError]  # the rungs that could not be fitted, each with the reason

    @property
    def best(self) -> Rung:
        """By AIC; but a likelihood that was still rising may have no top, and comes last."""
        return min(self.rungs, key=lambda rung: (not rung.fit.converged, rung.aic))


def climb_ladder(problem: Problem, settings: StructuralSettings, lowest: str = "I") -> Ladder:
    """Fits each rung that differs from those below it, starting also from the last one's peak."""
    rungs: list[Rung] = []
    refused, seen = {}, set()
    for name in RUNGS[RUNGS.index(lowest) :]:
        explicit = on_rung(name, settings, problem)
        model, _ = _model(problem, explicit)
        if model.names in seen:
            continue
        seen.add(model.names)
        try:
            rungs.append(fit_rung(problem, explicit, rungs[-1].fit if rungs else None))
        except InputError as error:
            refused[name] = error
    if not rungs:
        raise refused[lowest]
    return Ladder(tuple(rungs), refused)


def on_rung(name: str, settings: StructuralSettings, problem: Problem) -> StructuralSettings:
    """`settings`, with what is "auto" taken from a rung.

    The paper's groups are months, so other series keep a variance for each period.
    """
    height = RUNGS.index(name)
    groups = PAPER_GROUPS if problem.span.period == 12 else "periodic"
    preset: dict[str, Any] = {
        "calendar": ("none", "working", "bridging")[min(height, 2)],
        "seasonal": "harmonic" if height >= RUNGS.index("V") else "common",
        "irregular": {"VI": "periodic", "VIa": groups, "VII": groups}.get(name, "common"),
        "cycles": 2 if name == "VII" else 1,
    }
    given = {key: value for key in preset if (value := getattr(settings, key)) != "auto"}
    return replace(settings, rung=name, **(preset | given))


def fit_rung(problem: Problem, settings: StructuralSettings, below: Fit | None = None) -> Rung:
    """Fits the model of explicit `settings`, which is perhaps the one `below` with more."""
    model, zeros = _model(problem, settings)
    guesses = [dict(settings.start)] if settings.start else []
    if below is not None:
        guesses.append(_carried_up(below, model))
    starts = settings.starts
    fit = fit_model(
        model,
        problem.y,
        fixed=zeros | dict(settings.fixed),
        guesses=guesses,
        starts=starts if isinstance(starts, int) else len(guesses) + default_starts(model),
        cycle_years=settings.cycle_years,
    )
    return Rung(settings, problem.y, fit)


def _model(problem: Problem, settings: StructuralSettings) -> tuple[Model, dict[str, float]]:
    """The model, and the standard deviations that the settings hold at zero."""
    regressors = {
        **(problem.working if settings.calendar != "none" else {}),
        **(problem.bridging if settings.calendar == "bridging" else {}),
        **(problem.own if RUNGS.index(settings.rung) >= RUNGS.index(problem.own_from) else {}),
    }
    model = Model(
        span=problem.span,
        cycles=int(settings.cycles),
        by_harmonic=settings.seasonal == "harmonic" and problem.span.period > 3,
        groups=_groups(settings, problem.span.period),
        regressors=regressors,
    )
    moves = {"level": settings.level, "slope": settings.slope}
    moves["seasonal"] = settings.seasonal != "fixed"
    moves |= {f"drift_{n}": settings.drift and n not in problem.constant for n in regressors}
    return model, {name: 0.0 for name, moving in moves.items() if not moving}


def _groups(settings: StructuralSettings, period: int) -> tuple[tuple[int, ...], ...]:
    if settings.irregular == "periodic":
        return tuple((season + 1,) for season in range(period))
    if isinstance(settings.irregular, str):
        return ()
    if (last := max(map(max, settings.irregular))) > period:
        raise InputError(
            f"structural.irregular names period {last}, but the series has {period} a year."
        )
    return tuple(map(tuple, settings.irregular))


def _carried_up(below: Fit, model: Model) -> dict[str, float]:
    """The estimates of a simpler model, as starting values."""
    named = below.named
    guess = {name: value for name, value in named.items() if name in model.names}
    pairs = [*zip(model.season_shocks, below.model.season_shocks, strict=True)]
    pairs += [(model.state_shocks[i], below.model.state_shocks[i]) for i in model.seasonal_states]
    for name, _ in pairs:
        guess[name] = float(np.mean([named[old] for new, old in pairs if new == name]))
    return guess
