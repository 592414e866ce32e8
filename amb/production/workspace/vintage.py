"""One vintage as pandas tables."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amb.production.policies import PUBLISHED, Policy
from amb.production.workspace.causes import CAUSES
from amb.production.workspace.derived import changed_by_reconciling
from amb.production.workspace.factor_tables import factor_table, mode_of
from amb.production.workspace.state import (
    CALENDAR,
    FACTOR_TABLES,
    FAILED,
    FORCED,
    FORECAST,
    FORECAST_CALENDAR,
    RAW,
    RECONCILED,
    RETIRED,
    SEASONAL,
    STATUSES,
    Entry,
    State,
)
from amb.series.dates import period_index
from amb.settings.plan import Plan
from tramo import Span
from tramo.errors import InputError, require_choice

RECENT = 36  # periods
TABLES = (*PUBLISHED, RAW, FORCED, RECONCILED, *FACTOR_TABLES)
# Each column of the table of series, with what it shows where a report is silent.
_REPORT: dict[str, Any] = {
    "look": "",
    "policy": "",
    "action": "",
    "verdict": "",
    "new_periods": 0,
    "revised_raw": 0,
    "moved": 0,
    "largest_move": 0.0,
    "period": "",
    **dict.fromkeys(CAUSES, 0.0),
    "break": 0.0,
    "notes": "",
    "reasons": "",
    "factors": "",
    "decision": "",
    "decision_note": "",
}


@dataclass(frozen=True, eq=False, repr=False)
class Vintage:
    """The figures as they were published, or as a draft proposes.

    Retired series are left out of its tables.
    """

    _state: State

    @property
    def number(self) -> int:
        return self._state.number

    @property
    def is_draft(self) -> bool:
        return self._state.is_draft

    @property
    def plan(self) -> Plan:
        """The settings in force; `amb.write_spec` saves them."""
        return self._state.plan

    def _entries(self) -> dict[str, Entry]:
        entries = self._state.entries.items()
        return {name: x for name, x in entries if x.status != RETIRED}

    def table(self, name: str) -> pd.DataFrame:
        """One of "sa", "trend", "calendar_adjusted", "raw", "sa_forced" and "sa_reconciled".

        Or of the factors: "seasonal" and "calendar", and for the coming year "forecast_factors"
        and "forecast_calendar".
        """
        require_choice("The table's name", name, TABLES)
        span = self._state.span
        if name in (FORECAST, FORECAST_CALENDAR):
            span = self._ahead()
        entries = {n: x for n, x in self._entries().items() if name != FORCED or name in x.figures}
        table = np.empty((len(entries), span.length))
        own = changed_by_reconciling(self.plan.aggregates) if name == RECONCILED else entries
        for row, (series, entry) in zip(table, entries.items(), strict=True):
            if name in FACTOR_TABLES:
                row[:] = factor_table(entry, span, name)
            else:
                row[:] = entry.over(span, name if series in own else "sa")
        return pd.DataFrame(table.T, period_index(span).rename("period"), list(entries))

    def _has_forecasts(self) -> bool:
        return all(FORECAST in x.figures for x in self._entries().values() if "factors" in x.report)

    def _ahead(self) -> Span:
        """From the first period that a series lacks to a year after the end."""
        if not self._has_forecasts():
            raise InputError(
                f"Vintage {self.number} has no forecast factors: amb 1.0.0 kept only those of the "
                "last vintage that it stored. The tables seasonal and calendar are there."
            )
        span, entries = self._state.span, self._entries().values()
        first = min(
            (x.figures["sa"].stop for x in entries if FORECAST in x.figures), default=span.stop
        )
        return replace(span, start=first, length=span.stop + span.period - first)

    @property
    def sa(self) -> pd.DataFrame:
        return self.table("sa")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that it has, by name, and `series`."""
        return {name: self.table(name) for name in self._names()} | {"series": self.series}

    def _names(self) -> list[str]:
        present = {name for entry in self._entries().values() for name in entry.figures}
        present -= set() if self._has_forecasts() else {FORECAST, FORECAST_CALENDAR}
        return [name for name in TABLES if name in {*present, SEASONAL, CALENDAR}]

    def latest(self, periods: int = RECENT) -> pd.DataFrame:
        """`series`, with each one's `latest` figure, its `growth` and a list of `recent` ones."""
        rows = []
        for name in self.series.index:
            sa = self._state.entries[name].figures.get("sa")
            recent = sa.values[-periods:].tolist() if sa else []
            earlier, latest = [np.nan, np.nan, *recent][-2:]
            rows.append((latest, 100 * (latest / earlier - 1) if earlier > 0 else np.nan, recent))
        return self.series.join(
            pd.DataFrame(rows, self.series.index, ["latest", "growth", "recent"])
        )

    @property
    def failures(self) -> dict[str, str]:
        """Why series have no new release, or lack new forced or reconciled figures."""
        return {name: x.failure for name, x in self._entries().items() if x.failure}

    @cached_property
    def series(self) -> pd.DataFrame:
        """What this vintage did to each series, with those that need a look first."""
        state = self._state
        shared = str(Policy.of(state.plan.policy))  # once, since a policy takes long to check
        rows = {
            name: self._row(
                name, entry, str(state.policy(name)) if name in state.plan.overrides else shared
            )
            for name, entry in state.entries.items()
        }
        names = sorted(rows, key=lambda name: _urgency(rows[name]))
        return pd.DataFrame([rows[name] for name in names], pd.Index(names, name="series"))

    def _row(self, name: str, entry: Entry, policy: str) -> dict[str, Any]:
        sa = entry.figures.get("sa")
        row = {
            "status": entry.status,
            "released": entry.released or 0,
            "last": self._state.span.label(sa.stop - 1) if sa else "",
            **{key: entry.report.get(key, silent) for key, silent in _REPORT.items()},
            "policy": policy,
            "reasons": " ".join(entry.report.get("reasons", ())),
            "factors": mode_of(entry),
        }
        row["decision"], row["decision_note"] = self._state.decisions.get(name, ("", ""))
        if entry.failure and entry.status != RETIRED:
            kept = f"It keeps the figures of vintage {entry.released}."
            parts = entry.failure, kept if entry.status == FAILED and sa else "", row["look"]
            row["look"] = " ".join(filter(None, parts))
        return row

    def counts(self) -> dict[str, int]:
        """How many series have each status."""
        statuses = [entry.status for entry in self._state.entries.values()]
        return {status: statuses.count(status) for status in STATUSES}

    def __repr__(self) -> str:
        counts = ", ".join(f"{n:,} {status}" for status, n in self.counts().items() if n)
        title = "Draft of vintage" if self.is_draft else "Vintage"
        return f"{title} {self.number}, {self._state.span}: {counts}"


def _urgency(row: dict[str, Any]) -> tuple[bool, bool, float]:
    return row["status"] != FAILED, not row["look"], -abs(row["largest_move"])
