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
from amb.production.workers import Failure, for_adjustments, map_in_workers
from amb.production.workspace.advance import OLD_FACTORS, Advanced, Task, advance
from amb.production.workspace.derived import failed, with_derived
from amb.production.workspace.factor_tables import with_factors
from amb.production.workspace.inputs import Command, joint_span, raw_panel, retired_after
from amb.production.workspace.reports import lasting, report_of
from amb.production.workspace.settings import as_stored
from amb.production.workspace.standing import (
    settled,
    with_fitted,
    with_source,
    with_standing_looks,
)
from amb.production.workspace.state import (
    ADDED,
    FAILED,
    FORCED,
    PENDING,
    RAW,
    RECONCILED,
    REFRESHED,
    RETIRED,
    UNCHANGED,
    Entry,
    Figures,
    State,
    closed_periods,
    held,
)
from amb.production.workspace.tasks import opened_by, tasks_for
from amb.progress import Progress, track
from tramo import InputError

Outcome = Advanced | Failure | None


@dataclass(frozen=True)
class Workers:
    count: int | None = None
    executor: Any = None
    progress: Progress = True


def next_state(
    last: State, request: Command, workers: Workers, draft: State | None = None
) -> State:
    """With a `draft`, the request changes that, and series which it does not touch stay in it."""
    base = draft or last
    span = joint_span(base, request.data)
    request = replace(request, plan=as_stored(request.plan, span))
    constraints(request.plan.aggregates)  # refuses now what could not be reconciled later
    panel, given = raw_panel(base, request, span)
    retired = retired_after(base, request, panel)
    entries = {name: last.entries.get(name, Entry()) for name in (*base.entries, *panel.series)}
    for name, entry in entries.items():
        in_data = entry.in_data if name in retired else name in given
        status = RETIRED if name in retired else UNCHANGED
        own = {"status": status, "in_data": in_data, "failure": "", "report": lasting(entry)}
        entries[name] = replace(entry, **own)  # type: ignore[arg-type]
    state = State(last.number + 1, span, request.plan, entries)
    state = replace(state, opened=opened_by(request, state, panel, draft))
    direct = [name for name in entries if name not in retired and not state.is_indirect(name)]
    tasks = tasks_for([n for n in direct if n not in panel.problems], state, panel, request, base)
    for name in direct:
        if name in panel.problems:
            entries[name] = _entry(name, Failure(panel.problems[name]), state, panel)
        elif name not in tasks:
            entries[name] = replace(_own_part(base.entries[name]), status=UNCHANGED)
    for name, outcome in _outcomes(tasks, state, workers):
        entries[name] = _entry(name, outcome, state, panel)
    _require_any(direct, state, base, request)
    for name in request.settle:
        entries[name] = settled(entries[name], span)
    state = with_derived(state, last, panel.series)
    entries = {name: _with_status(name, state, last) for name in entries}
    entries |= _left_behind(entries, request, draft)
    return with_standing_looks(replace(state, entries=entries))


def _outcomes(
    tasks: dict[str, Task], state: State, workers: Workers
) -> Iterator[tuple[str, Outcome]]:
    names = list(tasks)
    done = map_in_workers(
        partial(advance, state.span),
        list(tasks.values()),
        workers=workers.count,
        executor=workers.executor,
        **for_adjustments(any(task.spec.method == "structural" for task in tasks.values())),
    )
    with closing(done):
        for at, outcome in track(done, "Adjusting", total=len(tasks), progress=workers.progress):
            if isinstance(outcome, Failure) and tasks[names[at]].asked == OLD_FACTORS:
                raise InputError(f"{names[at]!r} cannot keep its old factors. {outcome.reason}")
            yield names[at], outcome


def _own_part(entry: Entry) -> Entry:
    """Without what is derived again in every vintage."""
    return replace(entry, figures=entry.without(PENDING, FORCED, RECONCILED), failure="")


def _entry(name: str, outcome: Outcome, state: State, panel: Panel) -> Entry:
    before, span = state.entries[name], state.span
    if isinstance(outcome, Failure):
        figures = before.without(PENDING)
        if name not in panel.problems and not np.isnan(panel.series[name]).all():
            figures[PENDING] = Figures.of(panel.series[name], span)
        return replace(failed(before, outcome.reason), figures=figures)
    if outcome is None:
        return _own_part(before)
    release = outcome.release
    if before.release is None and "sa" in before.figures:
        release = _after_indirect(release, before)
    arrays = {RAW: release.raw, **release.published}
    entry = Entry(
        figures={key: Figures(release.span.start, values) for key, values in arrays.items()},
        release=release,
        in_data=before.in_data,
        report=outcome.report,
        causes=outcome.causes,
    )
    entry = with_fitted(with_source(entry, before, span), before, span)
    return with_factors(entry, before, outcome.factors, release.model.transform, span)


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
        edited = [n for n in names if state.plan.spec_for(n) != last.plan.spec_for(n)]
        names = edited or [name for name in names if name in request.keep_model]
    if names and all(state.entries[name].status == FAILED for name in names):
        lines = [f"{name!r}: {state.entries[name].failure}" for name in names[:5]]
        raise InputError("\n".join(["No series could be adjusted, so nothing was stored.", *lines]))


def _with_status(name: str, state: State, last: State) -> Entry:
    """The entry with its status and its report."""
    entry, before = state.entries[name], last.entries.get(name, Entry())
    if entry.status == RETIRED:
        return replace(entry, failure=before.failure)
    if entry.status == FAILED:
        return entry
    if entry.same_as(before):
        return replace(before, status=UNCHANGED, report=lasting(before))
    return replace(
        entry,
        status=REFRESHED if before.released else ADDED,
        released=state.number,
        report=report_of(name, entry, state, last),
    )


def _left_behind(
    entries: dict[str, Entry], request: Command, draft: State | None
) -> dict[str, Entry]:
    """An empty last cell is no failure, but must not pass unseen."""
    expected = (
        {n for n, entry in draft.entries.items() if "late" in entry.report} if draft else {*()}
    )
    if request.data and any(entry.report.get("new_periods") for entry in entries.values()):
        expected |= {*filter(request.covers, entries)}
    late = {}
    for name in expected:
        entry = entries[name]
        if entry.status in (UNCHANGED, REFRESHED) and not entry.report.get("new_periods"):
            look = f"It has no new period, unlike others. {entry.report.get('look', '')}".strip()
            late[name] = replace(entry, report={**entry.report, "look": look, "late": True})
    return late
