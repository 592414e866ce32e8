"""The result of adjusting a table: compact arrays, shown as pandas tables on request."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from amb.engine.annual_totals import negative_note
from amb.production.aggregates import Outcomes, comparison_row, derived, published
from amb.production.forcing import AHEAD, force_within
from amb.production.job import BAND_TABLES, X11_TABLE, Kept, Wanted
from amb.production.panel import Panel
from amb.production.quality import FAILED, quality_table
from amb.production.reconciliation import reconciled
from amb.production.workers import Failure, attempt
from amb.results.pipeline import adjust
from amb.results.result import Result
from amb.results.showing import ShownTable
from amb.settings.plan import Plan
from amb.settings.spec import Spec
from amb.settings.totals import TARGETS
from diagnostics.verdict import VERDICTS
from tramo.arrays import Array
from tramo.errors import InputError, require_choice, suggestion

FROZEN_SPEC = "frozen_spec"
_NEEDS = dict.fromkeys(BAND_TABLES, "with_bands") | {X11_TABLE: "with_x11"}
_SERIES_AT_ONCE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Batch(ShownTable):
    """Many adjusted series. Each table has a column for every series, empty if that one failed.

    `batch[name]` gives the whole `Result` of one series. It is computed again, to the same bits,
    since thousands of them would fill the memory.
    """

    plan: Plan
    _panel: Panel
    _wanted: Wanted
    _direct: Outcomes  # every series and every aggregate, adjusted by itself
    _workers: int | None = None  # as asked for; the report keeps to them

    @cached_property
    def _outcomes(self) -> Outcomes:
        return published(self.plan.aggregates, self._direct, self._panel)

    def __getitem__(self, label: Hashable) -> Result:
        name = str(label)
        if name not in self._direct:
            raise KeyError(f"There is no series {label!r}.{suggestion(name, self._direct)}")
        if name in self.plan.aggregates and not self.plan.aggregates[name].is_direct:
            raise InputError(
                f"{name!r} is adjusted indirectly, so it has no model. Its figures are in the "
                "batch's tables, such as sa."
            )
        if isinstance(outcome := self._direct[name], Failure):
            raise InputError(f"{name!r} could not be adjusted. {outcome.reason}")
        return self._again(name)

    def _again(self, name: str) -> Result:
        return adjust(*self._input(name))

    def _input(self, name: str) -> tuple[pd.DataFrame, Spec]:
        return self._panel.frame({name: self._panel.series[name]}), self.plan.spec_for(name)

    def __iter__(self) -> Iterator[Hashable]:
        """The series that have a `Result`."""
        indirect = {name for name, a in self.plan.aggregates.items() if not a.is_direct}
        return (self._panel.label(name) for name in _kept(self._direct) if name not in indirect)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def items(self) -> Iterator[tuple[Hashable, Result]]:
        return ((label, self[label]) for label in self)

    @property
    def failures(self) -> dict[Hashable, str]:
        """Why each series that has no figures has none."""
        failed = {n: o.reason for n, o in self._outcomes.items() if isinstance(o, Failure)}
        return {self._panel.label(name): reason for name, reason in failed.items()}

    @property
    def notes(self) -> tuple[str, ...]:
        """On the table as a whole. Each series' own are in `quality`."""
        return self._panel.notes

    @cached_property
    def quality(self) -> pd.DataFrame:
        """One row a series, the worst first: the verdict and its reasons, the model, the tests."""
        unforced = {n: x.reason for n, x in self._forced.items() if isinstance(x, Failure)}
        table = quality_table(self._outcomes, self._wanted.x11, unforced)
        for name, forced in self._forced.items():
            if not isinstance(forced, Failure) and (note := self._forcing_note(name, forced)):
                table.at[name, "notes"] = f"{table['notes'][name]} {note}".lstrip()
        return table.set_axis(self._panel.series_index(table.index))

    def table(self, name: str) -> pd.DataFrame:
        """Any column of `Result.components`; or "sa_lower", "sa_upper" or "sa_x11", if kept."""
        if name in _NEEDS and name not in self._wanted.tables:
            raise InputError(f"The table {name!r} is kept only with {_NEEDS[name]}=True.")
        require_choice("The table's name", name, self._wanted.tables)
        return self._panel.frame(self._arrays(self._outcomes, name))

    @property
    def sa(self) -> pd.DataFrame:
        """The seasonally and calendar adjusted series."""
        return self.table("sa")

    @property
    def trend(self) -> pd.DataFrame:
        return self.table("trend")

    @property
    def seasonal(self) -> pd.DataFrame:
        return self.table("seasonal")

    @property
    def components(self) -> pd.DataFrame:
        """All tables as columns, with a row for each series and period."""
        return pd.concat(self.component_pieces())

    def component_pieces(self) -> Iterator[pd.DataFrame]:
        """`components`, a hundred series at a time."""
        panel, tables, kept = self._panel, self._wanted.tables, _kept(self._outcomes)
        names = list(kept)
        for start in range(0, max(len(names), 1), _SERIES_AT_ONCE):
            some = names[start : start + _SERIES_AT_ONCE]
            values = np.array([[kept[n].over(panel.span.length, t) for n in some] for t in tables])
            values = values.reshape(len(tables), -1, panel.span.length)[:, :, panel.rows]
            levels = [panel.series_index(some), panel.index.rename("period")]
            index = pd.MultiIndex.from_product(levels)
            piece = pd.DataFrame(values.reshape(len(tables), -1).T, index, list(tables))
            yield piece[piece["sa"].notna()]

    def _arrays(self, outcomes: Outcomes, table: str) -> dict[str, Array]:
        length, kept = self._panel.span.length, _kept(outcomes)
        empty = np.full(length, np.nan)
        return {
            name: kept[name].over(length, table) if name in kept else empty for name in outcomes
        }

    @property
    def sa_forced(self) -> pd.DataFrame:
        """`sa` forced to annual totals, for the series that ask for them."""
        empty = np.full(self._panel.span.length, np.nan)
        forced = {n: empty if isinstance(x, Failure) else x for n, x in self._forced.items()}
        return self._panel.frame(forced)

    @cached_property
    def _forced(self) -> dict[str, Array | Failure]:
        asked = (name for name in _kept(self._outcomes) if self.plan.annual_totals_for(name))
        return {name: attempt(self._force, name) for name in asked}

    def _forcing_note(self, name: str, forced: Array) -> str:
        sa = self._arrays({name: self._outcomes[name]}, "sa")[name]
        return negative_note(sa, forced, self._panel.span)

    def _force(self, name: str) -> Array:
        totals, kept = self.plan.annual_totals_for(name), self._outcomes[name]
        assert totals is not None
        assert isinstance(kept, Kept)
        over = partial(kept.over, self._panel.span.length)
        if isinstance(ahead := kept.collected.get(AHEAD), Failure) and totals.forecasts:
            raise InputError(ahead.reason)
        target = over(TARGETS[totals.target])
        return force_within(totals, over("sa"), target, self._panel.span, kept.collected.get(AHEAD))

    @property
    def sa_direct(self) -> pd.DataFrame:
        """Every aggregate, adjusted from its own raw figures."""
        return self._panel.frame(self._both_ways[0])

    @property
    def sa_indirect(self) -> pd.DataFrame:
        """Every aggregate, derived from the `sa` of its parts."""
        return self._panel.frame(self._both_ways[1])

    @property
    def direct_against_indirect(self) -> pd.DataFrame:
        """One row an aggregate: discrepancies, sign disagreements, roughness, seasonality left."""
        (direct, indirect), period = self._both_ways, self._panel.span.period
        rows = [
            {"adjust": aggregate.adjust, **comparison_row(direct[name], indirect[name], period)}
            for name, aggregate in self.plan.aggregates.items()
        ]
        return pd.DataFrame(rows, self._panel.series_index(self.plan.aggregates))

    @cached_property
    def _both_ways(self) -> tuple[dict[str, Array], dict[str, Array]]:
        scheme, span = self.plan.aggregates, self._panel.span
        direct = {name: self._direct[name] for name in scheme}
        indirect = {name: derived(each, self._outcomes, span) for name, each in scheme.items()}
        return self._arrays(direct, "sa"), self._arrays(indirect, "sa")

    @property
    def sa_reconciled(self) -> pd.DataFrame:
        """`sa`, with parts that add up to each direct total that has reconcile=True."""
        sa = self._arrays(self._outcomes, "sa")
        return self._panel.frame(reconciled(self.plan.aggregates, sa))

    def frozen_plan(self) -> Plan:
        """A plan that repeats this run with nothing left automatic; `write_spec` saves it."""
        specs = {
            name: kept.collected.get(FROZEN_SPEC) or self._again(name).frozen_spec()
            for name, kept in _kept(self._direct).items()
        }
        return self.plan.with_specs(specs)

    def collected(self, key: str) -> dict[str, Any]:
        """The values of one of `Wanted.collect`, by the series' name as text."""
        return {n: k.collected[key] for n, k in _kept(self._outcomes).items() if key in k.collected}

    def counts(self) -> dict[str, int]:
        """How many series got each verdict."""
        counts = Counter(self.quality["verdict"])
        return {verdict: counts[verdict] for verdict in (*VERDICTS, FAILED)}

    def __repr__(self) -> str:
        counts = ", ".join(f"{n:,} {verdict}" for verdict, n in self.counts().items() if n)
        return f"{len(self._direct):,} series, {self._panel.span}: {counts}"


def _kept(outcomes: Mapping[str, Kept | Failure]) -> dict[str, Kept]:
    return {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Kept)}
