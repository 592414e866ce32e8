"""From the last vintage and a request to the next vintage, with nothing stored yet."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from amb.production.panel import Panel
from amb.production.policies import Release
from amb.production.reconciliation import constraints
from amb.production.workers import Failure, map_in_workers
from amb.production.workspace.advance import Advanced, Task, advance
from amb.production.workspace.derived import failed, with_derived
from amb.production.workspace.inputs import Command, joint_span, raw_panel, retired_after
from amb.production.workspace.reports import report_of
from amb.production.workspace.settings import as_stored
from amb.production.workspace.state import (
    ADDED,
    FAILED,
    PENDING,
    RAW,
    REFRESHED,
    RETIRED,
    UNCHANGED,
    Entry,
    Figures,
    State,
    closed_periods,
    held,
)
from amb.progress import track
from tramo import InputError

Outcome = Advanced | Failure | None


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    executor: Any = None
    progress: bool = True


def next_state(last: State, request: Command, workers: Workers) -> State:
    span = joint_span(last, request.data)
    request = replace(request, plan=as_stored(request.plan, span))
    constraints(request.plan.aggregates)  # refuses now what could not be reconciled later
    panel, given = raw_panel(last, request, span)
    retired = retired_after(last, request, panel)
    entries = {name: last.entries.get(name, Entry()) for name in (*last.entries, *panel.series)}
    state = State(last.number + 1, span, request.plan, entries)
    for name, entry in entries.items():
        in_data = entry.in_data if name in retired else name in given
        status = RETIRED if name in retired else UNCHANGED
        entries[name] = replace(entry, status=status, in_data=in_data, failure="", report={})
    direct = [name for name in entries if name not in retired and not state.is_indirect(name)]
    for name, outcome in _outcomes(direct, state, panel, request, workers):
        entries[name] = _entry(name, outcome, state, panel)
    _require_any(direct, state, last, request)
    state = with_derived(state, last, panel.series)
    entries = {name: _settled(name, state, last) for name in entries}
    return replace(state, entries=entries | _left_behind(entries, request))


def _outcomes(
    names: list[str], state: State, panel: Panel, request: Command, workers: Workers
) -> Iterator[tuple[str, Outcome]]:
    yield from ((name, Failure(panel.problems[name])) for name in names if name in panel.problems)
    names = [name for name in names if name not in panel.problems]
    tasks = [
        Task(
            values=panel.series[name],
            spec=state.plan.spec_for(name),
            policy=state.policy(name),
            last=state.entries[name].release,
            review=(review := request.review and request.covers(name)),
            may_shorten=review and request.data is not None,
        )
        for name in names
    ]
    done = map_in_workers(
        partial(advance, state.span),
        tasks,
        workers=workers.count,
        executor=workers.executor,
        least_per_worker=2 if any(task.spec.method == "structural" for task in tasks) else 50,
    )
    with closing(done):
        for at, outcome in track(done, "Adjusting", total=len(tasks), progress=workers.progress):
            yield names[at], outcome


def _entry(name: str, outcome: Outcome, state: State, panel: Panel) -> Entry:
    before = state.entries[name]
    if isinstance(outcome, Failure):
        figures = {key: x for key, x in before.figures.items() if key != PENDING}
        if name not in panel.problems and not np.isnan(panel.series[name]).all():
            figures[PENDING] = Figures.of(panel.series[name], state.span)
        return replace(failed(before, outcome.reason), figures=figures)
    if outcome is None:
        assert before.release is not None
        return replace(before, figures=_figures(before.release))
    release = outcome.release
    if before.release is None and "sa" in before.figures:
        release = _after_indirect(release, before)
    return Entry(
        figures=_figures(release),
        release=release,
        in_data=before.in_data,
        report=outcome.report,
        causes=outcome.causes,
    )


def _figures(release: Release) -> dict[str, Figures]:
    arrays = {RAW: release.raw, **release.published}
    return {name: Figures(release.span.start, values) for name, values in arrays.items()}


def _after_indirect(release: Release, before: Entry) -> Release:
    """The first release of an aggregate that was derived until now keeps its frozen figures."""
    span = release.span
    closed = closed_periods(release.policy, Figures(span.start, release.raw), span)
    published = {k: held(x, before.over(span, k), closed) for k, x in release.published.items()}
    return replace(release, published=published)


def _require_any(names: list[str], state: State, last: State, request: Command) -> None:
    """A command that fails for all the series that it concerns is a mistake, and no vintage."""
    if request.data or request.review:
        names = list(filter(request.covers, names))
    else:
        names = [n for n in names if state.plan.spec_for(n) != last.plan.spec_for(n)]
    if names and all(state.entries[name].status == FAILED for name in names):
        lines = [f"{name!r}: {state.entries[name].failure}" for name in names[:5]]
        raise InputError("\n".join(["No series could be adjusted, so nothing was stored.", *lines]))


def _settled(name: str, state: State, last: State) -> Entry:
    """The entry with its status and its report."""
    entry, before = state.entries[name], last.entries.get(name, Entry())
    if entry.status == RETIRED:
        return replace(entry, failure=before.failure)
    if entry.status == FAILED:
        return entry
    if entry.same_as(before):
        return replace(before, status=UNCHANGED, report={})
    return replace(
        entry,
        status=REFRESHED if before.released else ADDED,
        released=state.number,
        report=report_of(name, entry, state, last),
    )


def _left_behind(entries: dict[str, Entry], request: Command) -> dict[str, Entry]:
    """An empty last cell is no failure, but must not pass unseen."""
    if not any(entry.report.get("new_periods") for entry in entries.values()):
        return {}
    late = {}
    for name in filter(request.covers, entries):
        entry = entries[name]
        if entry.status in (UNCHANGED, REFRESHED) and not entry.report.get("new_periods"):
            look = f"It has no new period, unlike others. {entry.report.get('look', '')}".strip()
            late[name] = replace(entry, report={**entry.report, "look": look})
    return late
