"""Vintages as rows, and back."""

import json
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import asdict, astuple, replace
from datetime import UTC, datetime
from typing import Any

from amb.production.policies import PUBLISHED, Break, Factors, Policy, Release
from amb.production.policies.steps import with_factors_again
from amb.production.workspace import format_1
from amb.production.workspace.digits import Pieces, StoredFigures, as_array, as_text, parsed
from amb.production.workspace.documents import Documents, as_json
from amb.production.workspace.state import RAW, Entry, Figures, State
from amb.settings.plan import Plan
from amb.settings.spec import Spec
from amb.settings.spec_file import plan_from_values, plan_to_values
from amb.settings.spec_values import spec_to_values
from amb.version import __version__
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.errors import suggestion

DRAFT = "draft"
Which = int | str | None  # a vintage's number, `DRAFT`, or None for the last vintage
_SPECS = ("spec", "model", "fixed")
_PLACE = "period, start, length, month_offset"
_ENTRY = "id, name, status, failure, released, in_data, components, release, report"
_KEPT_FACTORS = 3  # releases of a series; older ones are run again if they are ever restored


class Storage:
    """Reads and writes within one transaction."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.execute, self.documents = connection.execute, Documents(connection)
        self._plans: dict[str, Plan] = {}

    def number(self, vintage: Which = None) -> int:
        """That of the last vintage, or `vintage` if there is such a one; a draft has the next."""
        last: int = self.execute("SELECT max(number) FROM vintages").fetchone()[0]
        if vintage is None:
            return last
        if vintage == DRAFT:
            if not self.draft_stamp():
                raise InputError("There is no draft. A refresh or a review with draft makes one.")
            return last + 1
        if isinstance(vintage, bool) or vintage not in range(1, last + 1):
            raise InputError(f"There is no vintage {vintage!r}; they run from 1 to {last}.")
        return int(vintage)

    def draft_stamp(self) -> str:
        """A text that changes whenever the draft does; empty without one."""
        row = self.execute("SELECT stamp FROM draft").fetchone()
        return str(row[0]) if row else ""

    def previous(self, number: int) -> int:
        """The vintage that was in force before the state of this one came about; 0 for none."""
        row = self.execute("SELECT previous FROM origins WHERE vintage = ?", (number,)).fetchone()
        return int(row[0]) if row else number - 1

    def log(self) -> list[dict[str, Any]]:
        rows = {}
        for number, time, command, note, version, restores, *place in self.execute(
            f"SELECT number, time, command, note, amb, restores, {_PLACE} FROM vintages "
            "LEFT JOIN origins ON vintage = number"
        ):
            span = Span(*place)
            last = span.label(span.stop - 1)
            rows[number] = {"vintage": number, "time": time, "command": command, "last": last}
            rows[number] |= {"note": note, "amb": version, "restores": restores or 0}
        query = "SELECT vintage, status, count(*) FROM entries GROUP BY vintage, status"
        for number, status, count in self.execute(query):
            rows.get(number, {})[status] = count
        return list(rows.values())

    def decisions(self, number: int | None = None) -> list[tuple[int, str, str, str, str]]:
        """Vintage, time, series, decision and note, in their order; by default of all vintages."""
        return self.execute(
            "SELECT vintage, time, name, decision, note FROM decisions JOIN series ON series = id "
            "WHERE vintage BETWEEN ? AND ? ORDER BY decisions.rowid",
            (number or 1, number or self.number()),
        ).fetchall()

    def plan(self, vintage: Which = None, only: Collection[str] | None = None) -> Plan:
        """With `only`, without what concerns other series."""
        digest = self._header(vintage)[0]
        if only is None:
            if digest not in self._plans:
                self._plans[digest] = plan_from_values(self.documents.get(digest))
            return self._plans[digest]
        values = self.documents.stored(digest)
        for section in values.keys() & {"series", "aggregates"}:
            values[section] = {name: x for name, x in values[section].items() if name in only}
        return plan_from_values(self.documents.unpacked(values))

    def _header(self, vintage: Which) -> tuple[str, Span]:
        source = "draft" if vintage == DRAFT else "vintages WHERE number = :number"
        query = f"SELECT plan, {_PLACE} FROM {source}"
        plan, *place = self.execute(query, {"number": self.number(vintage)}).fetchone()
        return plan, Span(*place)

    def names(self, vintage: Which = None) -> list[str]:
        query = "SELECT name FROM entries JOIN series ON series = id WHERE vintage = ? ORDER BY id"
        return [name for (name,) in self.execute(query, (self.number(vintage),))]

    def load(
        self, vintage: Which = None, *, releases: bool = False, only: Collection[str] | None = None
    ) -> State:
        """With `releases` it can be carried on. `only` names the series that are wanted."""
        number, span = self.number(vintage), self._header(vintage)[1]
        entries = self.entries(number, span, releases, only)
        made = self.execute("SELECT 1 FROM origins WHERE vintage = ?", (number,)).fetchone()
        if vintage != DRAFT and not made:
            entries = format_1.completed(self, entries, number, span, releases)
        return self._state(vintage, entries, only)

    def recent(self, vintage: Which, periods: int) -> State:
        """With no figures but so many of the last adjusted ones, which is much quicker."""
        number, entries = self.number(vintage), {}
        query = (
            f"SELECT {_ENTRY} FROM entries JOIN series ON series = id WHERE vintage = ? ORDER BY id"
        )
        for key, name, status, failure, released, _, components, _, report in self.execute(
            query, (number,)
        ):
            wanted = {"sa"} & {*components.split()}
            figures = {x: parsed(*self._pieces(key, x, number), periods) for x in wanted}
            entries[name] = Entry(
                status=status,
                figures=figures,
                failure=failure,
                released=released,
                report=json.loads(report),
            )
        return self._state(vintage, entries, None)

    def _state(
        self, vintage: Which, entries: dict[str, Entry], only: Collection[str] | None
    ) -> State:
        number, span = self.number(vintage), self._header(vintage)[1]
        decisions = {name: (what, note) for _, _, name, what, note in self.decisions(number)}
        return State(number, span, self.plan(vintage, only), entries, vintage == DRAFT, decisions)

    def entries(
        self, number: int, span: Span, releases: bool, only: Collection[str] | None = None
    ) -> dict[str, Entry]:
        chosen = "" if only is None else "AND name IN (SELECT value FROM json_each(:only))"
        rows = self.execute(
            f"SELECT {_ENTRY} FROM entries JOIN series ON series = id WHERE vintage = :number "
            f"{chosen} ORDER BY id",
            {"number": number, "only": as_json(list(only or ()))},
        )
        entries = {}
        for key, name, status, failure, released, in_data, components, release, report in rows:
            figures = StoredFigures({x: self._pieces(key, x, number) for x in components.split()})
            wanted = releases and release
            entries[name] = Entry(
                status=status,
                figures=figures,
                release=self._release(key, released, release, figures, span) if wanted else None,
                failure=failure,
                released=released,
                in_data=bool(in_data),
                report=json.loads(report),
            )
        return entries

    def history(self, name: str, before: int, count: int) -> dict[int, Figures]:
        """`sa` of a series in the last `count` vintages before one, where they changed it."""
        rows = self.execute(
            "SELECT id, vintage FROM figures JOIN series ON series = id WHERE name = ? AND "
            "component = 'sa' AND vintage BETWEEN 1 AND ? ORDER BY vintage DESC LIMIT ?",
            (name, before - 1, count),
        ).fetchall()
        return {n: parsed(*self._pieces(key, "sa", n)) for key, n in rows[::-1]}

    def model(self, name: str, vintage: Which) -> Spec:
        releases = self._releases(vintage)
        if name not in releases:
            raise InputError(f"There is no model for {name!r}.{suggestion(name, releases)}")
        return self._spec(releases[name], "fixed")

    def free_models(self, vintage: Which) -> dict[str, Spec]:
        """The choices in force for each series, with the coefficients left to be estimated."""
        return {name: self._spec(x, "model") for name, x in self._releases(vintage).items()}

    def _spec(self, release: str, kind: str) -> Spec:
        return self.documents.spec(self.documents.stored(release)[kind]["document"])

    def _releases(self, vintage: Which) -> dict[str, str]:
        rows = self.execute(
            "SELECT name, release FROM entries JOIN series ON series = id WHERE vintage = ?",
            (self.number(vintage),),
        )
        return {name: release for name, release in rows if release}

    def _pieces(self, key: int, component: str, vintage: int) -> tuple[int, Pieces]:
        """A row holds only what follows the `kept` values that are as in the row before it."""
        rows = self.execute(
            "SELECT start, kept, json FROM figures WHERE series = ? AND component = ? "
            "AND vintage <= ? ORDER BY vintage DESC",
            (key, component, vintage),
        )
        pieces: Pieces = []
        missing = None
        for start, kept, text in rows:
            if missing is None or kept < missing:
                pieces.append((text, None if missing is None else missing - kept))
                missing = kept
            if not missing:
                return start, pieces
        raise InputError("The workspace has lost some figures. Restore it from a copy.")

    def _release(
        self,
        key: int,
        released: int | None,
        digest: str,
        figures: Mapping[str, Figures],
        span: Span,
    ) -> Release:
        own, raw = self.documents.stored(digest), figures[RAW]
        factors = self.factors(key, released, raw.values)
        release = Release(
            span=replace(span, start=raw.start, length=len(raw.values)),
            raw=raw.values,
            published={name: figures[name].values for name in PUBLISHED},
            policy=Policy.of(own["policy"]),
            action=own["action"],
            reviewed=own["reviewed"],
            **{name: self.documents.spec(own[name]["document"]) for name in _SPECS},
            factors=factors or Factors(raw.values, {}, {}),
            window_break=own["break"] and Break(**own["break"]),
            notes=tuple(self.documents.get(own["notes"]["document"])),
        )
        return release if factors else with_factors_again(release, self._basis(key, released or 0))

    def factors(self, key: int, released: int | None, raw: Array) -> Factors | None:
        query = "SELECT json FROM factors WHERE series = ? AND released = ?"
        if not (row := self.execute(query, (key, released)).fetchone()):
            return None
        factors = json.loads(row[0])
        return Factors(
            as_array(factors["basis"]) if factors["basis"] else raw,
            {name: as_array(values) for name, values in factors["divisors"].items()},
            {name: as_array(values) for name, values in factors["amounts"].items()},
        )

    def _basis(self, key: int, number: int) -> Array:
        """The raw data of the run whose factors a series used in a vintage."""
        scale = 1.0
        while number:
            query = "SELECT release, report FROM entries WHERE vintage = ? AND series = ?"
            digest, report = self.execute(query, (number, key)).fetchone()
            if self.documents.stored(digest)["action"] != "factors":
                return parsed(*self._pieces(key, RAW, number)).values * scale
            # A withdrawal says nothing of its own; the vintage that it restores does.
            query = "SELECT restores FROM origins WHERE vintage = ?"
            (restores,) = self.execute(query, (number,)).fetchone() or (None,)
            scale *= json.loads(report).get("rescaled", 1.0)
            number = restores or number - 1
        raise InputError("The workspace has lost some factors. Restore it from a copy.")

    def save(
        self, state: State, last: State, command: str, note: str, restores: int | None = None
    ) -> None:
        self.save_entries(state.number, state.entries, last)
        self.add_vintage(
            state.number, self.put_plan(state.plan), state.span, command, note, restores
        )

    def put_plan(self, plan: Plan) -> str:
        return self.documents.put(plan_to_values(plan))

    def add_vintage(
        self, number: int, plan: str, span: Span, command: str, note: str, restores: int | None
    ) -> None:
        """Makes a vintage of the entries that have this number."""
        self.execute(
            "INSERT INTO vintages VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (number, now(), command, note, __version__, plan, *astuple(span)),
        )
        previous = self.previous(restores) if restores else number - 1
        self.execute("INSERT INTO origins VALUES (?, ?, ?)", (number, previous, restores))
        # Those of format 1 stay, since its vintages have no other record of their forecasts.
        self.execute(
            "DELETE FROM factors WHERE rowid IN (SELECT place FROM (SELECT rowid AS place, "
            "released, row_number() OVER (PARTITION BY series ORDER BY rowid DESC) AS age "
            "FROM factors) WHERE age > ? AND released IN (SELECT vintage FROM origins))",
            (_KEPT_FACTORS,),
        )

    def save_entries(self, number: int, entries: Mapping[str, Entry], last: State) -> None:
        """Only what differs from `last`, the vintage before."""
        query = "SELECT components FROM entries WHERE vintage = ? AND series = ?"
        for name, entry in entries.items():
            self.execute("INSERT OR IGNORE INTO series (name) VALUES (?)", (name,))
            (key,) = self.execute("SELECT id FROM series WHERE name = ?", (name,)).fetchone()
            (stored,) = self.execute(query, (last.number, key)).fetchone() or ("",)
            before = last.entries.get(name, Entry())
            derived = before.figures.keys() - stored.split()  # when format 1 was read
            self._save_entry(key, number, entry, replace(before, figures=before.without(*derived)))

    def _save_entry(self, key: int, vintage: int, entry: Entry, last: Entry) -> None:
        release = entry.release and self.documents.put(_description(entry.release))
        standing = entry.status, entry.failure, entry.released, entry.in_data
        self.execute(
            "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (vintage, key, *standing, " ".join(entry.figures), release, as_json(entry.report)),
        )
        for component, figures in entry.figures.items():
            if figures != (before := last.figures.get(component)):
                kept = figures.shared_with(before) if before else 0
                self.execute(
                    "INSERT INTO figures VALUES (?, ?, ?, ?, ?, ?)",
                    (key, component, vintage, figures.start, kept, as_text(figures.values[kept:])),
                )
        if entry.release and entry.released != last.released:
            row = key, entry.released, as_text(_factors(entry.release))
            self.execute("INSERT OR REPLACE INTO factors VALUES (?, ?, ?)", row)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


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
