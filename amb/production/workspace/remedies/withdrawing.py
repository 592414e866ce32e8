"""A vintage that restores an earlier one."""

from dataclasses import replace

from amb.production.workspace.reports import lasting, measures
from amb.production.workspace.standing import with_standing_looks
from amb.production.workspace.state import FAILED, REFRESHED, RETIRED, UNCHANGED, Entry, State


def restored(earlier: State, last: State) -> State:
    """The data, settings, models and figures of `earlier`, as the vintage after `last`."""
    entries = {name: _entry(name, earlier, last) for name in earlier.entries}
    return with_standing_looks(State(last.number + 1, earlier.span, earlier.plan, entries))


def _entry(name: str, earlier: State, last: State) -> Entry:
    entry, before = earlier.entries[name], last.entries.get(name, Entry())
    report = lasting(entry)
    if entry.status in (FAILED, RETIRED):
        return replace(entry, report=report)
    if entry.same_as(before):
        return replace(entry, status=UNCHANGED, report=report)
    report |= {"action": "withdrawn", **measures(entry, before, earlier.span)}
    return replace(entry, status=REFRESHED, report=report)
