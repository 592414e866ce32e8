"""The structural model as a method of adjustment."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from amb.engine.methods.base import Choices, OwnEffects, Split, banded_products, correct_bias
from amb.engine.methods.structural.details import StructuralDetails
from amb.engine.methods.structural.estimation import TooShortError
from amb.engine.methods.structural.ladder import Rung, climb_ladder, fit_rung, on_rung
from amb.engine.methods.structural.notes import describe
from amb.engine.methods.structural.problem import Handover, hand_over
from amb.engine.methods.structural.smoothing import Smoothed, smooth
from amb.engine.methods.structural.uncertainty import Uncertainty, assess
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from amb.settings.structural import StructuralSettings
from tramo.arrays import Array, Flags
from tramo.regressors.calendar import TradingDays, freeze
from tramo.regressors.mean import Mean


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    handover, rung, uncertainty, notes = _estimated(preadjusted, spec)
    columns, fit, model = handover.regressors(horizon), preadjusted.fit, rung.fit.model
    regressors = {name: columns[name] for name in model.regressors}
    model = replace(model, span=fit.span.extended(horizon), regressors=regressors)
    smoothed = smooth(model, handover.series, rung.fit.values, uncertainty.neighbours)

    # As in the other methods, the trend is the trend-cycle.
    cycles = [state for cycle in range(model.cycles) for state in model.cycle_states(cycle)]
    states = {"trend": [0, *cycles], "seasonal": model.seasonal_states, "irregular": []}
    parts = {part: smoothed.signal(own, part == "irregular") for part, own in states.items()}
    if fit.log:
        correct_bias(parts, fit.span.length, fit.span.period)
    effects = {}
    for name in regressors:
        part, state = handover.component(name), model.coefficient_state(name)
        states.setdefault(part, []).append(state)
        effects[name] = part, (effect := smoothed.signal([state]))
        parts[part] = parts.get(part, 0.0) + effect
    paths = {n: smoothed.states[: fit.span.length, model.coefficient_state(n)] for n in regressors}
    extra_day = None if preadjusted.calendar_fit else handover.extra_day_effect(paths)
    return Split(
        parts,
        StructuralErrors(handover, smoothed, states, horizon),
        notes,
        StructuralDetails(rung, uncertainty, smoothed, fit.log),
        OwnEffects(handover.taken_over, extra_day, effects),
        Choices(_frozen(handover, rung, fix=False), _frozen(handover, rung, fix=True)),
    )


@lru_cache(maxsize=8)  # so that a forecast need not estimate again
def _estimated(
    preadjusted: Preadjusted, spec: Spec
) -> tuple[Handover, Rung, Uncertainty, tuple[str, ...]]:
    settings = spec.structural or StructuralSettings()
    handover = hand_over(preadjusted, spec, settings, on_demand=settings.rung == "auto")
    if settings.rung == "auto":
        rung, choice = _choose(handover, settings)
    else:
        problem = replace(handover.problem, own_from="I")
        rung, choice = fit_rung(problem, on_rung(settings.rung, settings, problem)), []
    uncertainty = assess(rung.fit)
    notes = (*handover.notes, *choice, *describe(rung, uncertainty, handover, settings))
    return handover, rung, uncertainty, notes


def _choose(handover: Handover, settings: StructuralSettings) -> tuple[Rung, list[str]]:
    """The rung of least AIC among those that keep every effect of the pre-adjustment."""
    problem = replace(handover.problem, own_from="I")
    lowest = "II" if problem.working else "I"
    try:
        ladder = climb_ladder(problem, settings, lowest)
    except TooShortError:
        if settings.cycles != "auto":
            raise
        plain = replace(settings, cycles=0, drift=False)
        note = "The series is too short for a cycle or for drifting coefficients, so it has none."
        return fit_rung(problem, on_rung(lowest, plain, problem)), [note]
    names = ", ".join(r.name for r in ladder.rungs if r.fit.converged or r is ladder.best)
    return ladder.best, [f"Of the structural rungs {names}, {ladder.best.name} has the least AIC."]


def _frozen(handover: Handover, rung: Rung, *, fix: bool) -> dict[str, Any]:
    """The options that repeat the run: from its estimates, or with `fix` held at them."""
    settings, fit, spec = rung.settings, rung.fit, handover.spec
    estimates = zip(fit.named.items(), fit.surface.free, strict=True)
    free = dict(pair for pair, estimated in estimates if estimated)
    calendar = settings.calendar
    if calendar != "none" and not handover.counts_days:
        calendar = "shared"
    elif calendar == "bridging" and "bridging_days" not in fit.model.regressors:
        calendar = "working"
    settings = replace(
        settings,
        calendar=calendar,
        regressors=tuple(handover.problem.own),
        fixed=dict(settings.fixed) | (free if fix else {}),
        start={} if fix else free,
        starts=len(fit.peaks),
    )
    if calendar in ("none", "shared"):
        return {"structural": settings}
    # The holidays must be stored even if the pre-adjustment had no use for them.
    options = freeze(spec.calendar_options, [TradingDays("working")], handover.fit.span)
    return {"structural": settings, "calendar": options.calendar}


@dataclass(frozen=True, eq=False)
class StructuralErrors:
    """The smoother's errors, the parameters', and those of the pre-adjustment's coefficients.

    An error b in the last, such as an outlier's size, adds (X_own - F X) b to a signal, where F
    is the smoother and X_own holds the signal's own regressors.
    """

    handover: Handover
    smoothed: Smoothed
    states: dict[str, list[int]]
    horizon: int

    def covariances(
        self, parts: tuple[str, ...], share: Array, lags: int, classical: bool
    ) -> Array:
        fit, irregular = self.handover.fit, "irregular" in parts
        states = [state for part in parts for state in self.states.get(part, ())]
        known = self.smoothed.observed.copy()
        known[fit.sample.gaps] = share[: len(fit.sample.gaps)] > 0
        smoothed = replace(self.smoothed, observed=known)
        total = smoothed.covariances(states, irregular, lags, parameters=not classical)
        if classical or not self._left.any():
            return total
        design = fit.design(self.horizon)[self._left]
        own = (share[self._left, None] - irregular * known) * design
        taken = np.einsum("ti,kti->kt", smoothed.selection(states, irregular), self._effects)
        return total + banded_products(fit.beta_root[self._left].T @ (own - taken), lags)

    @cached_property
    def _left(self) -> Flags:
        """The entries of the pre-adjustment's coefficients that were taken out of our series."""
        fit, taken = self.handover.fit, self.handover.taken_over
        return fit.share([r for r in fit.regressors if not (r in taken or isinstance(r, Mean))]) > 0

    @cached_property
    def _effects(self) -> Array:
        """What the smoother makes of each of their regressors: [regressor, t, state]."""
        model, values = self.smoothed.model, self.smoothed.filtered.values
        columns = self.handover.fit.design()[self._left] + 0 * self.handover.series  # with its gaps
        return np.array([smooth(model, column, values).effects for column in columns])
