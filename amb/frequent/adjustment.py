"""The components of a weekly or daily series in the user's unit, with their errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from amb.engine.bands import Estimate, lags_needed
from amb.frequent.closures import Closures
from amb.frequent.model.fit import Fit, regressed
from amb.frequent.model.problem import SEASONAL_PARTS, TAKEN_OUT
from amb.frequent.model.procedure import Choices, unit_of
from amb.frequent.model.signals import NOISE, Signals
from amb.frequent.observed import Observed
from amb.settings.spec import Spec
from tramo.arrays import Array, Flags

KEPT = ("trend", "transitory", "irregular")
# Each component as the parts that it is made of.
COMPONENTS = {
    "y": (*KEPT, *TAKEN_OUT),
    "sa": KEPT,
    "trend": ("trend",),
    "seasonal": SEASONAL_PARTS,
    **{part: (part,) for part in (*SEASONAL_PARTS, "calendar", "transitory", "irregular", "prior")},
    "calendar_adjusted": (*KEPT, *SEASONAL_PARTS, "prior"),
}


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A fit, seen over the series and the `problem.horizon` periods after it."""

    observed: Observed
    spec: Spec
    closures: Closures
    choices: Choices
    fit: Fit
    _errors: dict[tuple[str, int, bool], Array] = field(default_factory=dict, init=False)

    @property
    def log(self) -> bool:
        return self.fit.model.problem.log

    def is_factor(self, component: str) -> bool:
        return self.log and "trend" not in COMPONENTS[component]

    @property
    def variances(self) -> dict[str, float]:
        """In the unit of the series, or of its logs."""
        model = self.fit.model
        return {name: x * unit_of(name, model.problem) for name, x in model.variances.items()}

    def extended(self, horizon: int) -> "Adjustment":
        model = self.fit.model
        return replace(
            self, fit=regressed(replace(model, problem=model.problem.extended(horizon)), 0)
        )

    @cached_property
    def _y(self) -> Array:
        return np.pad(
            self.observed.values, (0, self.fit.model.problem.horizon), constant_values=np.nan
        )

    @cached_property
    def signals(self) -> Signals:
        balancing = self.closures.parts(self.fit.model.problem.grid, self.observed.values)
        balancing[(balancing == "") & ~np.isnan(self._y)] = NOISE
        free = ~np.isin(self.fit.model.system.names, list(self.spec.coefficients))
        return Signals(self.fit, free, balancing)

    @cached_property
    def _parts(self) -> tuple[dict[str, Array], Flags]:
        """Factors or amounts that make up the series; and where `_kept_positive` has acted."""
        problem, balancing = self.fit.model.problem, self.signals.balancing
        parts = {part: problem.scale * self.fit.effect([part]) for part in COMPONENTS["y"]}
        parts["trend"] += problem.origin
        if self.log:
            for part in TAKEN_OUT:  # factors average 1, so that the totals of whole years are kept
                typical = parts[part][: len(problem.typical)][problem.typical]
                excess = np.log(np.exp(typical).mean()) * self.fit.model.exposure
                parts[part], parts["trend"] = parts[part] - excess, parts["trend"] + excess
            parts = {part: np.exp(values) for part, values in parts.items()}
        y = np.where(balancing == NOISE, self._y, 0.0)
        for part in (NOISE, "weekday", "calendar"):
            at = balancing == part
            others = self._whole([x[at] for name, x in parts.items() if name != part])
            parts[part][at] = y[at] / others if self.log else y[at] - others
        return parts, self._kept_positive(parts, y)

    def _kept_positive(self, parts: dict[str, Array], y: Array) -> Flags:
        """In levels, a positive series keeps half of what factors would leave of each value.

        Otherwise a strike in the high season would have a negative adjusted value.
        """
        if self.log or np.nanmin(self.fit.model.problem.values) <= 0:
            return np.zeros(len(y), bool)
        effect, trend = self._whole([parts[part] for part in TAKEN_OUT]), parts["trend"]
        applies = (y > 0) & (effect > 0) & (trend > 0)
        least = 0.5 * y * trend / np.where(applies, trend + effect, 1.0)
        lift = np.where(applies, np.maximum(least - (y - effect), 0), 0.0)
        parts[NOISE] += lift
        parts["day_of_year" if self.fit.model.problem.has_year else "weekday"] -= lift
        return lift > 0

    @property
    def lifted(self) -> Flags:
        return self._parts[1]

    def _whole(self, parts: list[Array]) -> Array:
        return np.asarray(np.prod(parts, axis=0) if self.log else np.sum(parts, axis=0))

    @cached_property
    def values(self) -> dict[str, Array]:
        parts, balancing = self._parts[0], self.signals.balancing
        values = {name: self._whole([parts[p] for p in own]) for name, own in COMPONENTS.items()}
        values["y"] = np.select([balancing == NOISE, balancing == ""], [self._y, values["y"]], 0.0)
        return values

    def estimate(
        self, component: str, lags: Sequence[int] = (0,), classical: bool = False
    ) -> Estimate:
        """Its covariances are filled in at these `lags` alone."""
        values, scale = self.values[component], self.fit.model.problem.scale
        if new := sorted({k for k in lags if (component, k, classical) not in self._errors}):
            rows = self.signals.covariances(COMPONENTS[component], new, classical) * scale**2
            self._errors.update(
                {(component, k, classical): x for k, x in zip(new, rows, strict=True)}
            )
        table = np.zeros((max(lags) + 1, len(values)))
        table[list(lags)] = [self._errors[component, k, classical] for k in lags]
        return Estimate(values, table, self.log, None)

    def for_changes(
        self, component: str, lag: int, average: int, classical: bool = False
    ) -> Estimate:
        """With the covariances that a change over `lag` periods of means over `average` needs."""
        lags_needed(lag, average, self.observed.grid.length)
        lags = {abs(apart + k) for apart in (0, lag) for k in range(1 - average, average)}
        return self.estimate(component, sorted(lags), classical)
