"""Vintages as rows, and back to the same bits."""

import json
import sqlite3
from dataclasses import asdict, astuple, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from amb.production.policies import PUBLISHED, Break, Factors, Policy, Release
from amb.production.workspace.documents import Documents, as_json
from amb.production.workspace.state import RAW, Entry, Figures, State
from amb.settings.spec import Spec
from amb.settings.spec_file import plan_from_values, plan_to_values
from amb.settings.spec_values import spec_to_values
from amb.version import __version__
from tramo import InputError, Span
from tramo.arrays import Array, read_only
from tramo.errors import suggestion

_SPECS = ("spec", "model", "fixed")


class Storage:
    """Reads and writes within one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute, self._documents = connection.execute, Documents(connection)

    def number(self, vintage: int | None = None) -> int:
        """That of the last vintage, or `vintage` if there is such a one."""
        last: int = self._execute("SELECT max(number) FROM vintages").fetchone()[0]
        if vintage is None:
            return last
        if isinstance(vintage, bool) or vintage not in range(1, last + 1):
            raise InputError(f"There is no vintage {vintage!r}; they run from 1 to {last}.")
        return int(vintage)

    def log(self) -> list[dict[str, Any]]:
        query = "SELECT number, time, command, note, amb, period, start, length, month_offset"
        rows = {}
        for number, time, command, note, version, *place in self._execute(f"{query} FROM vintages"):
            span = Span(*place)
            last = span.label(span.stop - 1)
            rows[number] = {"vintage": number, "time": time, "command": command, "last": last}
            rows[number] |= {"note": note, "amb": version}
        query = "SELECT vintage, status, count(*) FROM entries GROUP BY vintage, status"
        for number, status, count in self._execute(query):
            rows[number][status] = count
        return list(rows.values())

    def load(self, vintage: int | None = None, *, releases: bool = False) -> State:
        """With `releases`, which only the last vintage has, it can be carried on."""
        number, entries = self.number(vintage), {}
        query = "SELECT plan, period, start, length, month_offset FROM vintages WHERE number = ?"
        plan, *place = self._execute(query, (number,)).fetchone()
        span = Span(*place)
        rows = self._execute(
            "SELECT id, name, status, failure, released, in_data, components, release, report "
            "FROM entries JOIN series ON series = id WHERE vintage = ? ORDER BY id",
            (number,),
        )
        for key, name, status, failure, released, in_data, components, release, report in rows:
            figures = {each: self._figures(key, each, number) for each in components.split()}
            entries[name] = Entry(
                status=status,
                figures=figures,
                release=self._release(key, release, figures, span) if releases else None,
                failure=failure,
                released=released,
                in_data=bool(in_data),
                report=json.loads(report),
            )
        return State(number, span, plan_from_values(self._documents.get(plan)), entries)

    def model(self, name: str, vintage: int | None) -> Spec:
        releases = self._releases(vintage)
        if name not in releases:
            raise InputError(f"There is no model for {name!r}.{suggestion(name, releases)}")
        return self._spec(releases[name], "fixed")

    def free_models(self, vintage: int | None) -> dict[str, Spec]:
        """The choices in force for each series, with the coefficients left to be estimated."""
        return {name: self._spec(x, "model") for name, x in self._releases(vintage).items()}

    def _spec(self, release: str, kind: str) -> Spec:
        return self._documents.spec(self._documents.stored(release)[kind]["document"])

    def _releases(self, vintage: int | None) -> dict[str, str]:
        rows = self._execute(
            "SELECT name, release FROM entries JOIN series ON series = id WHERE vintage = ?",
            (self.number(vintage),),
        )
        return {name: release for name, release in rows if release}

    def _figures(self, key: int, component: str, vintage: int) -> Figures:
        """A row holds only what follows the `kept` values that are as in the row before it."""
        rows = self._execute(
            "SELECT start, kept, json FROM figures WHERE series = ? AND component = ? "
            "AND vintage <= ? ORDER BY vintage DESC",
            (key, component, vintage),
        )
        values: list[float | None] = []
        missing = None
        for start, kept, text in rows:
            if missing is None or kept < missing:
                values[:0] = json.loads(text)[: None if missing is None else missing - kept]
                missing = kept
            if not missing:
                return Figures(start, _array(values))
        raise InputError("The workspace has lost some figures. Restore it from a copy.")

    def _release(
        self, key: int, digest: str | None, figures: dict[str, Figures], span: Span
    ) -> Release | None:
        if digest is None:
            return None
        own, raw = self._documents.stored(digest), figures[RAW]
        row = self._execute("SELECT json FROM factors WHERE series = ?", (key,)).fetchone()
        factors = json.loads(row[0])
        return Release(
            span=replace(span, start=raw.start, length=len(raw.values)),
            raw=raw.values,
            published={name: figures[name].values for name in PUBLISHED},
            policy=Policy.of(own["policy"]),
            action=own["action"],
            reviewed=own["reviewed"],
            **{name: self._documents.spec(own[name]["document"]) for name in _SPECS},
            factors=Factors(
                _array(factors["basis"]) if factors["basis"] else raw.values,
                {name: _array(values) for name, values in factors["divisors"].items()},
                {name: _array(values) for name, values in factors["amounts"].items()},
            ),
            window_break=own["break"] and Break(**own["break"]),
            notes=tuple(self._documents.get(own["notes"]["document"])),
        )

    def save(self, state: State, last: State, command: str, note: str) -> None:
        time = datetime.now(UTC).isoformat(timespec="seconds")
        plan = self._documents.put(plan_to_values(state.plan))
        self._execute(
            "INSERT INTO vintages VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (state.number, time, command, note, __version__, plan, *astuple(state.span)),
        )
        for name, entry in state.entries.items():
            self._execute("INSERT OR IGNORE INTO series (name) VALUES (?)", (name,))
            (key,) = self._execute("SELECT id FROM series WHERE name = ?", (name,)).fetchone()
            self._save_entry(key, state.number, entry, last.entries.get(name, Entry()))

    def _save_entry(self, key: int, vintage: int, entry: Entry, last: Entry) -> None:
        release = entry.release and self._documents.put(_description(entry.release))
        standing = entry.status, entry.failure, entry.released, entry.in_data
        self._execute(
            "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (vintage, key, *standing, " ".join(entry.figures), release, as_json(entry.report)),
        )
        for component, figures in entry.figures.items():
            if figures != (before := last.figures.get(component)):
                kept = figures.shared_with(before) if before else 0
                self._execute(
                    "INSERT INTO figures VALUES (?, ?, ?, ?, ?, ?)",
                    (key, component, vintage, figures.start, kept, _text(figures.values[kept:])),
                )
        if entry.release and entry.release is not last.release:
            text = _text(_factors(entry.release))
            self._execute("INSERT OR REPLACE INTO factors VALUES (?, ?)", (key, text))


def _description(release: Release) -> dict[str, Any]:
    return {
        "policy": asdict(release.policy),
        "action": release.action,
        "reviewed": release.reviewed,
        **{name: spec_to_values(getattr(release, name)) for name in _SPECS},
        "break": release.window_break and asdict(release.window_break),
        "notes": list(release.notes),
    }


def _factors(release: Release) -> dict[str, Any]:
    factors = release.factors
    is_raw = Figures(0, factors.basis) == Figures(0, release.raw)
    basis = None if is_raw else factors.basis
    return {"basis": basis, "divisors": factors.divisors, "amounts": factors.amounts}


def _text(arrays: Any) -> str:
    """Python prints a float with the digits that give it back exactly. JSON has no NaN."""
    text = json.dumps(arrays, separators=(",", ":"), default=np.ndarray.tolist)
    return text.replace("NaN", "null")


def _array(values: list[float | None]) -> Array:
    return read_only(np.array(values, float))
