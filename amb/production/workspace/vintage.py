"""One vintage as pandas tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amb.production.policies import PUBLISHED
from amb.production.workspace.causes import CAUSES
from amb.production.workspace.derived import changed_by_reconciling
from amb.production.workspace.state import (
    FAILED,
    FORCED,
    RAW,
    RECONCILED,
    RETIRED,
    STATUSES,
    Entry,
    State,
)
from amb.series.dates import period_index
from amb.settings.plan import Plan
from tramo.errors import require_choice

TABLES = (*PUBLISHED, RAW, FORCED, RECONCILED)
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
}


@dataclass(frozen=True, eq=False, repr=False)
class Vintage:
    """The figures as they were published. Retired series are left out of its tables."""

    _state: State

    @property
    def number(self) -> int:
        return self._state.number

    @property
    def plan(self) -> Plan:
        """The settings in force; `amb.write_spec` saves them."""
        return self._state.plan

    def _entries(self) -> dict[str, Entry]:
        entries = self._state.entries.items()
        return {name: x for name, x in entries if x.status != RETIRED}

    def table(self, name: str) -> pd.DataFrame:
        """One of "sa", "trend", "calendar_adjusted", "raw", "sa_forced" and "sa_reconciled"."""
        require_choice("The table's name", name, TABLES)
        span = self._state.span
        entries = {n: x for n, x in self._entries().items() if name != FORCED or name in x.figures}
        table = np.empty((len(entries), span.length))
        own = changed_by_reconciling(self.plan.aggregates) if name == RECONCILED else entries
        for row, (series, entry) in zip(table, entries.items(), strict=True):
            row[:] = entry.over(span, name if series in own else "sa")
        return pd.DataFrame(table.T, period_index(span).rename("period"), list(entries))

    @property
    def sa(self) -> pd.DataFrame:
        return self.table("sa")

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table that it has, by name, and `series`."""
        present = {name for entry in self._entries().values() for name in entry.figures}
        return {x: self.table(x) for x in TABLES if x in present} | {"series": self.series}

    @property
    def failures(self) -> dict[str, str]:
        """Why series have no new release, or lack new forced or reconciled figures."""
        return {name: x.failure for name, x in self._entries().items() if x.failure}

    @cached_property
    def series(self) -> pd.DataFrame:
        """What this vintage did to each series, with those that need a look first."""
        rows = {name: self._row(name, entry) for name, entry in self._state.entries.items()}
        names = sorted(rows, key=lambda name: _urgency(rows[name]))
        return pd.DataFrame([rows[name] for name in names], pd.Index(names, name="series"))

    def _row(self, name: str, entry: Entry) -> dict[str, Any]:
        sa = entry.figures.get("sa")
        row = {
            "status": entry.status,
            "released": entry.released or 0,
            "last": self._state.span.label(sa.stop - 1) if sa else "",
            **_REPORT,
            **entry.report,
            "policy": str(self._state.policy(name)),
        }
        if entry.failure and entry.status != RETIRED:
            kept = f"It keeps the figures of vintage {entry.released}."
            rest = kept if entry.status == FAILED and sa else row["look"]
            row["look"] = f"{entry.failure} {rest}".strip()
        return row

    def counts(self) -> dict[str, int]:
        """How many series have each status."""
        statuses = [entry.status for entry in self._state.entries.values()]
        return {status: statuses.count(status) for status in STATUSES}

    def __repr__(self) -> str:
        counts = ", ".join(f"{n:,} {status}" for status, n in self.counts().items() if n)
        return f"Vintage {self.number}, {self._state.span}: {counts}"


def _urgency(row: dict[str, Any]) -> tuple[bool, bool, float]:
    return row["status"] != FAILED, not row["look"], -abs(row["largest_move"])
