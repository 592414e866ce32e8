"""One series in full: its new figures beside the old, and the runs behind them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amb.engine.adjustment import run
from amb.engine.bands import band
from amb.production.job import LEVEL
from amb.production.workspace.causes import observed_of
from amb.production.workspace.changes import Changes
from amb.production.workspace.factor_tables import ADDITIVE, MULTIPLICATIVE, factor_table, mode_of
from amb.production.workspace.state import (
    FORECAST,
    FORECAST_CALENDAR,
    RAW,
    SEASONAL,
    Entry,
    Figures,
)
from amb.production.workspace.views.workbook import growth
from amb.results.result import Result
from amb.series.dates import period_index
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """A series in a vintage or a draft, against the vintage before; or a trial, against the run
    that it would replace.
    """

    name: str
    _changes: Changes  # against the last vintage
    _old: Entry
    _earlier: Mapping[int, Figures] = field(default_factory=dict)

    @property
    def _new(self) -> Entry:
        return self._changes._state.entries[self.name]

    @cached_property
    def span(self) -> Span:
        """The series' own, or the workspace's if it has no figures."""
        whole, sa = self._changes._state.span, self._new.figures.get("sa")
        return replace(whole, start=sa.start, length=len(sa.values)) if sa else whole

    @cached_property
    def row(self) -> dict[str, Any]:
        """Its row of `Changes.series`."""
        return {str(key): x for key, x in self._changes.series.loc[self.name].items()}

    @property
    def old_verdict(self) -> str:
        return str(self._old.report.get("verdict", ""))

    @property
    def reasons(self) -> list[str]:
        """For the verdict, with what to try."""
        return list(self._new.report.get("reasons", ()))

    @property
    def spec(self) -> Spec:
        """The user's settings for it."""
        return self._changes._state.plan.spec_for(self.name)

    @property
    def parts(self) -> list[str]:
        """Those of an indirect aggregate, which has no model; otherwise none."""
        state = self._changes._state
        return list(state.plan.aggregates[self.name].terms) if state.is_indirect(self.name) else []

    @property
    def model(self) -> Spec | None:
        return self._new.release.fixed if self._new.release else None

    @property
    def old_model(self) -> Spec | None:
        return self._old.release.fixed if self._old.release else None

    @cached_property
    def result(self) -> Result | None:
        """The model in force, estimated again on the raw data: the source of tests and bands."""
        return _result(self._new)

    @cached_property
    def old_result(self) -> Result | None:
        return _result(self._old)

    @cached_property
    def figures(self) -> pd.DataFrame:
        """`raw`, `sa`, `trend`, `growth` and `seasonal`, each also as `old_...`; `lower`, `upper`.

        Old seasonal factors of new periods are those that were forecast.
        """
        span, mode, columns = self.span, mode_of(self._new), dict[str, Array]()
        for prefix, entry in (("", self._new), ("old_", self._old)):
            columns |= {prefix + name: entry.over(span, name) for name in (RAW, "sa", "trend")}
            columns[prefix + SEASONAL] = _seasonal(entry, span, mode)
        columns["lower"], columns["upper"] = self._band(columns["sa"])
        table = pd.DataFrame(columns, period_index(span).rename("period"))
        table[["growth", "old_growth"]] = growth(table[["sa", "old_sa"]])
        return table

    def _band(self, sa: Array) -> tuple[Array, Array]:
        if self.result:
            with suppress(InputError):
                adjustment = self.result.adjustment
                ends = band(adjustment.estimate("sa"), LEVEL)[:, 1:].T
                low, high = (
                    Figures(adjustment.observed.span.start, x).over(self.span) for x in ends
                )
                return np.minimum(low, sa), np.maximum(high, sa)
        return sa * np.nan, sa * np.nan

    @cached_property
    def moves(self) -> pd.DataFrame:
        """Its rows of `Changes.moves`, by period."""
        moves = self._changes.moves
        return moves[moves.index.get_level_values("series") == self.name].droplevel("series")

    @property
    def vintages(self) -> pd.DataFrame:
        """`sa` as the latest vintages before this one had it, by their number."""
        columns = {number: x.over(self.span) for number, x in self._earlier.items()}
        return pd.DataFrame(columns, self.figures.index)

    def __repr__(self) -> str:
        return (
            f"{self.name}\n{self.figures[['raw', 'old_sa', 'sa', 'old_growth', 'growth']].tail()}"
        )


def _result(entry: Entry) -> Result | None:
    if release := entry.release:
        for spec in (release.model, release.fixed):
            with suppress(InputError):
                return Result(run(observed_of(release.raw, release.span), spec))
    return None


def _seasonal(entry: Entry, span: Span, mode: str) -> Array:
    known = factor_table(entry, span, SEASONAL, mode or None)
    if mode != mode_of(entry):
        return known
    both, calendar = entry.over(span, FORECAST), entry.over(span, FORECAST_CALENDAR)
    ahead = {MULTIPLICATIVE: both / np.where(calendar, calendar, 1), ADDITIVE: both - calendar}
    return np.where(np.isnan(known), ahead.get(mode, both), known)
