"""The draft: a vintage that is stored but not published, and the decisions on its series."""

import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import astuple, replace

from amb.production.policies.specs import same_settings
from amb.production.workspace.documents import as_json
from amb.production.workspace.inputs import Command, require_known
from amb.production.workspace.refreshing import Workers, next_state
from amb.production.workspace.settings import as_stored, narrowed, with_specs
from amb.production.workspace.state import ACCEPT, FAILED, REJECT, RETIRED, UNDECIDED, Entry, State
from amb.production.workspace.storage import DRAFT, Storage, now
from amb.settings.scheme import Scheme
from tramo import InputError, Span

_SHELF = 0  # in place of a vintage's number, for the proposals that were rejected
_NAMED = "series IN (SELECT id FROM series WHERE name IN (SELECT value FROM json_each(:names)))"


def start(storage: Storage, state: State, last: State, command: str, note: str) -> None:
    (documents,) = storage.execute("SELECT max(rowid) FROM documents").fetchone()
    header = "", command, note, documents, storage.put_plan(state.plan), *astuple(state.span)
    storage.execute("INSERT INTO draft VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", header)
    storage.save_entries(state.number, state.entries, last)
    _restamp(storage)


def revised(
    storage: Storage,
    request: Command,
    workers: Workers,
    names: Collection[str] | None,
    put_back: Mapping[str, Entry] | None = None,
) -> tuple[State, State, State]:
    """The last vintage, the draft, and the draft after `request`.

    If that concerns only `names`, the three hold just these series and those that aggregates tie
    to them, so that a decision does not take longer in a large workspace.
    """
    scope = None if names is None else _connected(names, request.plan.aggregates)
    last, draft = (storage.load(x, releases=True, only=scope) for x in (None, DRAFT))
    plan = request.plan if scope is None else narrowed(request.plan, scope)
    base = replace(draft, entries={**draft.entries, **put_back}, plan=plan) if put_back else draft
    state = next_state(last, replace(request, plan=plan), workers, base)
    whole = as_stored(request.plan, state.span)
    return last, draft, replace(state, plan=whole, is_draft=True, decisions=draft.decisions)


def _connected(names: Collection[str], scheme: Scheme) -> set[str]:
    found, groups = set(names), [{name, *aggregate.terms} for name, aggregate in scheme.items()]
    while joined := [group for group in groups if found & group and not group <= found]:
        found.update(*joined)
    return found


def store(storage: Storage, state: State, last: State) -> None:
    """The entries of `state` replace the draft's."""
    _remove(storage, state.number, state.entries)
    storage.save_entries(state.number, state.entries, last)
    storage.execute(
        "UPDATE draft SET plan = ?, period = ?, start = ?, length = ?, month_offset = ?",
        (storage.put_plan(state.plan), *astuple(state.span)),
    )
    _restamp(storage)


def renewed(state: State, draft: State) -> list[str]:
    """The series with another proposal than before, on which no earlier decision holds."""
    pairs = ((name, x, draft.entries.get(name, Entry())) for name, x in state.entries.items())
    return [
        name for name, new, old in pairs if new.release is not old.release and not new.same_as(old)
    ]


def record(storage: Storage, names: Iterable[str], decision: str, note: str) -> None:
    query = "INSERT INTO decisions SELECT ?, id, ?, ?, ? FROM series WHERE name = ?"
    row = storage.number(DRAFT), decision, note, now()
    for name in names:
        storage.execute(query, (*row, name))
    _restamp(storage)


def accept(storage: Storage, names: list[str], note: str, workers: Workers) -> None:
    require_known(names, set(storage.names(DRAFT)), "the draft")
    if back := _rejected(storage, names):
        draft = storage.load(DRAFT, only=back)
        entries = storage.entries(_SHELF, draft.span, True, back)
        specs = {name: x.release.spec for name, x in entries.items() if x.release}
        request = Command(plan=with_specs(storage.plan(DRAFT), specs))
        last, _, state = revised(storage, request, workers, back, entries)
        store(storage, state, last)
    record(storage, names, ACCEPT, note)


def reject(storage: Storage, names: list[str], note: str, workers: Workers) -> None:
    require_known(names, set(storage.names(DRAFT)), "the draft")
    if fresh := sorted({*names} - {*_rejected(storage, names)}):
        plan, published = storage.plan(DRAFT), storage.load(releases=True, only=fresh).entries
        proposed, specs = storage.load(DRAFT, releases=True, only=fresh), {}
        for name, entry in proposed.entries.items():
            if proposed.is_indirect(name):
                raise InputError(f"{name!r} follows from its parts; reject those.")
            if entry.status in (FAILED, RETIRED):
                raise InputError(f"{name!r} has no new release to reject: it is {entry.status}.")
            if not (release := published.get(name, Entry()).release):
                raise InputError(f"{name!r} is new, and has no old factors. Edit it or retire it.")
            if not same_settings(release.spec, plan.spec_for(name)):
                specs[name] = release.spec
        request = Command(plan=with_specs(plan, specs), reject=fresh)
        last, _, state = revised(storage, request, workers, fresh)
        _remove(storage, _SHELF, fresh)
        shelved = {name: replace(x, released=_SHELF) for name, x in proposed.entries.items()}
        storage.save_entries(_SHELF, shelved, replace(last, number=-1, entries={}))
        store(storage, state, last)
    record(storage, names, REJECT, note)


def _rejected(storage: Storage, names: Collection[str]) -> list[str]:
    latest = _latest(storage)
    return [name for name in names if latest.get(name) == REJECT]


def _latest(storage: Storage) -> dict[str, str]:
    return {name: what for _, _, name, what, _ in storage.decisions(storage.number(DRAFT))}


def undecided(storage: Storage, needing_a_look: bool | None = None) -> list[str]:
    """The series with a new release of their own that is neither accepted nor rejected."""
    number, latest = storage.number(DRAFT), _latest(storage)
    rows = storage.execute(
        "SELECT name, failure != '' OR json_extract(report, '$.look') IS NOT NULL FROM entries "
        "JOIN series ON series = id WHERE vintage = :number "
        "AND released = :number AND release IS NOT NULL ORDER BY id",
        {"number": number},
    )
    wanted = (name for name, look in rows if needing_a_look in (None, bool(look)))
    return [name for name in wanted if latest.get(name) not in (ACCEPT, REJECT)]


def publish(storage: Storage, note: str) -> None:
    number = storage.number(DRAFT)
    record(storage, undecided(storage), UNDECIDED, "")
    query = "SELECT command, note, plan, period, start, length, month_offset FROM draft"
    command, first_note, plan, *place = storage.execute(query).fetchone()
    _remove(storage, _SHELF)
    storage.execute("DELETE FROM draft")
    note = " ".join(filter(None, [first_note, note]))
    storage.add_vintage(number, plan, Span(*place), command, note, None)


def discard(storage: Storage) -> None:
    number = storage.number(DRAFT)
    _remove(storage, number)
    _remove(storage, _SHELF)
    storage.execute("DELETE FROM decisions WHERE vintage = ?", (number,))
    storage.execute("DELETE FROM documents WHERE rowid > (SELECT documents FROM draft)")
    storage.execute("DELETE FROM series WHERE id NOT IN (SELECT series FROM entries)")
    storage.execute("DELETE FROM draft")


def _remove(storage: Storage, number: int, names: Iterable[str] | None = None) -> None:
    chosen = "" if names is None else f" AND {_NAMED}"
    values = {"number": number, "names": as_json(list(names or ()))}
    for table, column in (("entries", "vintage"), ("figures", "vintage"), ("factors", "released")):
        storage.execute(f"DELETE FROM {table} WHERE {column} = :number{chosen}", values)


def _restamp(storage: Storage) -> None:
    storage.execute("UPDATE draft SET stamp = ?", (secrets.token_hex(8),))
