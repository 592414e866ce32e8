"""The revision study of one series, as users see it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amb.engine.adjustment import run
from amb.engine.bands import require_count
from amb.engine.outlook import longest_outlook
from amb.io.output.targets import PathLike
from amb.limits import MAX_LAG
from amb.production.policies import POLICIES, Policy
from amb.production.policies.steps import Engine
from amb.results.showing import ShownSeries
from amb.series.observed import LEAST_YEARS
from amb.settings.spec import METHODS
from amb.studies import stability
from amb.studies.revisions import comparison, statistics
from amb.studies.revisions.advice import TOLERANCE, Advice, advise, require_tolerance
from amb.studies.revisions.comparison import Evidence, Published
from amb.studies.revisions.history import History, label
from amb.studies.revisions.model_check import FIGURES, against_model
from amb.studies.revisions.triangle import Triangle
from amb.studies.revisions.windows import windows
from amb.studies.stability import SPAN_YEARS, SlidingSpans
from tramo import InputError, Span
from tramo.arrays import Array

CONCURRENT = Policy("concurrent")
AnyPolicy = Policy | str | Mapping[str, object]


@dataclass(frozen=True, eq=False, repr=False)
class RevisionStudy(ShownSeries):
    """The vintages of one series. All that needs further runs is computed when it is asked for.

    `component` is "sa" or "trend". `of` is "level", whose revisions are in percent; or "growth"
    (in points) or "change" (in the series' unit) over `lag` periods. `policy` gives the figures
    that it would have published.
    """

    _history: History
    _triangle: Triangle
    _choices: tuple[dict[str, str], ...]
    _by_policy: dict[Policy, Published] = field(default_factory=dict)
    _by_age: dict[int, pd.DataFrame] = field(default_factory=dict)  # of `against_model`
    _tolerance: float = TOLERANCE

    @classmethod
    def of(cls, history: History) -> "RevisionStudy":
        choices = []

        def figures() -> Iterator[tuple[Span, Mapping[str, Array]]]:
            for adjustment in history.runs(history.vintages, "Replaying"):
                choices.append(stability.choices(adjustment))
                yield adjustment.observed.span, adjustment.values()

        triangle = Triangle.of(history.span, figures())
        concurrent = Published(triangle, np.zeros(len(triangle.ends)))
        return cls(history, triangle, tuple(choices), {CONCURRENT: concurrent})

    def _published(self, policy: AnyPolicy, engine: Engine = run) -> Published:
        policy = Policy.of(policy)
        if policy not in self._by_policy:
            self._by_policy[policy] = comparison.replayed(self._history, policy, engine)
        return self._by_policy[policy]

    def triangle(
        self,
        component: str = "sa",
        of: str = "level",
        lag: int = 1,
        *,
        policy: AnyPolicy = "concurrent",
    ) -> pd.DataFrame:
        """The figure for each period (row) in each vintage (column)."""
        triangle = self._published(policy).triangle
        return triangle.frame(triangle.values(component, of, lag))

    def statistics(
        self,
        component: str = "sa",
        of: str = "level",
        lag: int = 1,
        *,
        policy: AnyPolicy = "concurrent",
    ) -> pd.DataFrame:
        """The revisions of first releases by age: their size, a test for bias, and sign changes.

        `sign_changes` is the percentage of changes over `lag` periods whose sign was reversed.
        """
        return statistics.by_age(self._published(policy).triangle, component, of, lag)

    def sources(
        self, component: str = "sa", of: str = "level", lag: int = 1, *, age: int | None = None
    ) -> pd.DataFrame:
        """Each first release's revision, from revised raw data and from adjusting again.

        It runs to the last vintage, or over `age` periods.
        """
        self._triangle.values(component, of, lag)  # refuses bad arguments before any run
        age = None if age is None else require_count("age", age, MAX_LAG)
        return statistics.sources(self._history, self._triangle, component, of, lag, age)

    def against_model(self, age: int | None = None) -> pd.DataFrame:
        """The realised revisions after `age` periods, a year by default, against the model's."""
        most = min(longest_outlook(vintage.span.length) for vintage in self._history.vintages)
        age = self._history.span.period if age is None else require_count("age", age, most)
        if age not in self._by_age:
            self._by_age[age] = against_model(self._history, self._triangle, age)
        return self._by_age[age].copy()

    @property
    def models(self) -> pd.DataFrame:
        """The transform, orders, calendar effects and outliers of each vintage."""
        vintages = pd.Index([label(vintage) for vintage in self._history.vintages], name="vintage")
        return pd.DataFrame(list(self._choices), vintages)

    def stability(self, vintages: int | None = None) -> pd.DataFrame:
        """The fit, residual tests and features of the last vintages; by default a year of them."""
        history = self._history
        count = history.span.period
        if vintages is not None:
            count = require_count("vintages", vintages, len(history.vintages))
        return stability.reidentified(history.runs(history.vintages[-count:], "Stability"))

    def sliding_spans(self, years: int = SPAN_YEARS) -> SlidingSpans:
        """How far the adjustments of up to four overlapping spans of `years` years lie apart."""
        return stability.sliding_spans(self._history.latest, self._history.spec, years)

    def policies(self, policies: Iterable[AnyPolicy] = POLICIES) -> pd.DataFrame:
        """The policies side by side: first releases' error, and how much published figures move."""
        return self._evidence(listed(policies)).tested()

    def _evidence(self, policies: Iterable[Policy]) -> Evidence:
        engine = lru_cache(maxsize=64)(run)  # the policies share their yearly reviews
        published = {str(policy): self._published(policy, engine) for policy in policies}
        return Evidence.of(published, self._triangle)

    def windows(self, policy: AnyPolicy = "concurrent") -> pd.DataFrame:
        """For each window, the revision of growth that a closed figure forgoes in its next year."""
        policy = Policy.of(policy)
        if policy.window is not None or policy.frozen_before:
            raise InputError(f"This tries the windows itself; give a policy without one: {policy}.")
        return windows(self._published(policy).triangle, self._triangle)

    def advice(self, tolerance: float | None = None) -> Advice:
        """The policy to prefer and the shortest window, for a tolerance in points of growth.

        By default that is 0.1.
        """
        require_tolerance(tolerance := self._tolerance if tolerance is None else tolerance)
        opening = " ".join([f"We replayed {self._extent}.", *self.notes])
        period = self._history.span.period
        return advise(self.policies(), lambda p: [self.windows(p)], tolerance, period, opening)

    def report(self, path: PathLike, *, tolerance: float = TOLERANCE, **options: Any) -> Path:
        """Writes one HTML file, with the advice for `tolerance`."""
        require_tolerance(tolerance)
        return ShownSeries.report(replace(self, _tolerance=tolerance), path, **options)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        notes = list(self._history.notes)
        if size := self._triangle.scale.size:
            notes.append(
                "The adjusted series or its trend is not always positive, so percentages and "
                f"points refer to the series' mean size, {size:.4g}."
            )
        return tuple(notes)

    @property
    def _extent(self) -> str:
        vintages = self._history.vintages
        kind = "real vintages" if self._history.real else "vintages"
        return f"{len(vintages)} {kind}, {label(vintages[0])} to {label(vintages[-1])}"

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by name, with the default arguments. This makes all the runs."""
        span, named = self._history.span, {f"{c}_{of}": (c, of) for c, of in FIGURES}
        tables = {f"triangle_{name}": self.triangle(*figure) for name, figure in named.items()}
        by_age = {figure: self.statistics(*figure) for figure in FIGURES}
        tables["statistics"] = pd.concat(by_age, names=["component", "of"])
        if self._history.real:
            tables["sources"] = self.sources()
        tables |= {"against_model": self.against_model(), "policies": self.policies()}
        by_policy = {name: self.windows(name) for name in POLICIES}
        tables["windows"] = pd.concat(by_policy, names=["policy"])
        tables |= {"models": self.models, "stability": self.stability()}
        if (years := min(SPAN_YEARS, span.length // span.period - 1)) >= LEAST_YEARS:
            tables["sliding_spans"] = self.sliding_spans(years).shares
        return tables

    def summary(self) -> str:
        """One screen of text, from the vintages alone."""
        history = self._history
        name = "Series" if history.latest.name is None else str(history.latest.name)
        lines = [f"{name}: {self._extent}, adjusted by {METHODS[history.spec.method]}"]
        ages = [1, *(history.span.period * years for years in (1, 2, 3))]
        for of, unit in (("level", "percent"), ("growth", "points of growth")):
            table = self.statistics("sa", of).drop(columns="bias_t")
            shown = table[table.index.isin(ages)] if table.index.isin(ages).any() else table[:4]
            text = shown.reset_index().to_string(index=False, float_format="{:.2f}".format)
            lines += ["", f"Revisions of the adjusted series' first releases, in {unit}", text]
        models = self.models
        changes = (models != models.shift())[1:].sum()
        counts = ", ".join(f"{name} {count}" for name, count in changes.items())
        lines += ["", f"Changes between vintages: {counts}", *self.notes]
        return "\n".join([*lines, "advice() compares the publication policies."])

    def __repr__(self) -> str:
        return self.summary()


def listed(policies: Iterable[AnyPolicy]) -> list[Policy]:
    several = isinstance(policies, Iterable) and not isinstance(policies, str | Mapping)
    if not (found := [Policy.of(policy) for policy in (policies if several else [policies])]):
        raise InputError("policies is empty; list at least one, such as 'partial'.")
    return found
