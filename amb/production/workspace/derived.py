"""What follows from the releases: indirect aggregates, forced totals and reconciled parts.

They are stored like any figures, and each keeps those that its own policy has closed.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from amb.engine.annual_totals import negative_note
from amb.production.forcing import force, with_forecasts, year_ahead
from amb.production.policies import PUBLISHED
from amb.production.policies.steps import rerun
from amb.production.reconciliation import constraints, reconciled
from amb.production.workspace.held_totals import force_rest, missed_years, unaffected
from amb.production.workspace.reports import lasting, percent_of
from amb.production.workspace.standing import with_source
from amb.production.workspace.state import (
    FAILED,
    FORCED,
    PENDING,
    RAW,
    RECONCILED,
    RETIRED,
    Entry,
    Figures,
    State,
    held,
)
from amb.results.result import Result
from amb.settings.scheme import Scheme, indirect_order
from amb.settings.totals import AnnualTotals
from tramo import InputError, Span
from tramo.arrays import Array


def failed(before: Entry, reason: str) -> Entry:
    return replace(before, status=FAILED, failure=reason, report=lasting(before))


def with_derived(state: State, last: State, raw: Mapping[str, Array]) -> State:
    """`state`, whose series have their releases, with all that is derived from them."""
    entries = dict(state.entries)
    state = replace(state, entries=entries)
    breaks: dict[str, Array] = {}
    for name in indirect_order(state.plan.aggregates):
        if entries[name].status != RETIRED:
            before = last.entries.get(name, Entry())
            entries[name] = _indirect(name, state, before, raw[name], breaks)
    live = [name for name, entry in entries.items() if entry.status not in (FAILED, RETIRED)]
    for name in live:
        if totals := state.plan.annual_totals_for(name):
            entries[name] = _with_forced(name, totals, state, last)
    entries |= _with_reconciled(live, state, last)
    return state


def _indirect(
    name: str, state: State, before: Entry, raw: Array, breaks: dict[str, Array]
) -> Entry:
    """`breaks` gains the aggregate's own, as `_breaks` gives them for a series."""
    aggregate, span, own = state.plan.aggregates[name], state.span, state.entries[name]
    if own.in_data:
        own = replace(own, figures={**own.figures, PENDING: Figures.of(raw, span)})
    parts = {part: state.entries[part] for part in aggregate.terms}
    for part, entry in parts.items():
        if entry.status in (FAILED, RETIRED):
            return failed(own, f"Its part {part!r} has no release in this vintage.")
    fresh = {
        component: aggregate.of({part: x.over(span, component) for part, x in parts.items()})
        for component in PUBLISHED
    }
    if np.isnan(fresh["sa"]).all():
        return failed(own, "There is no period in which all of its parts have a value.")
    closed = state.closed(name, Figures.of(fresh["sa"], span), span)
    kept = {key: held(values, before.over(span, key), closed) for key, values in fresh.items()}
    figures = {key: Figures.of(values, span) for key, values in ({RAW: raw} | kept).items()}
    edges = {part: breaks.get(part, _breaks(entry, span)) for part, entry in parts.items()}
    unfrozen = aggregate.of({part: x.over(span, "sa") + edges[part] for part, x in parts.items()})
    at_edge = np.any([*edges.values(), np.arange(span.length) == closed - 1], axis=0)
    at_edge[: max(closed - 1, 0)] = at_edge[-1] = False
    breaks[name] = np.nan_to_num(unfrozen - kept["sa"]) * at_edge
    percent = np.nan_to_num(percent_of(breaks[name], kept["sa"]))
    report = {"break": float(percent[np.abs(percent).argmax()])}
    causes = {"parts": Figures(span.start, kept["sa"] - before.over(span, "sa"))}
    entry = Entry(figures=figures, in_data=own.in_data, report=report, causes=causes)
    return with_source(entry, before, span)


def _breaks(entry: Entry, span: Span) -> Array:
    """At the last frozen period, how far the run's figure lies from the published one."""
    sizes = np.zeros(span.length)
    if entry.release and (left := entry.release.window_break):
        sizes[span.ordinal(left.period) - 1 - span.start] = left.size
    return sizes


def _with(entry: Entry, component: str, figures: Figures | None, failure: str = "") -> Entry:
    added = {component: figures} if figures else {}
    failure = f"{entry.failure} {failure}".strip()
    return replace(entry, figures={**entry.figures, **added}, failure=failure)


def _with_forced(name: str, totals: AnnualTotals, state: State, last: State) -> Entry:
    entry, before = state.entries[name], last.entries.get(name, Entry())
    sa = entry.figures["sa"]
    span = replace(state.span, start=sa.start, length=len(sa.values))
    source = RAW if totals.target == "raw" else totals.target
    target = _raw_without_gaps(name, state, span) if source == RAW else entry.over(span, source)
    published = before.figures.get(FORCED)

    same_way = totals == last.plan.annual_totals_for(name)
    news = min(_shared(entry, before, span, key) for key in ("sa", source)) if same_way else 0
    closed, values = state.closed(name, sa, span), sa.values

    def keeping(count: int) -> Array:
        count = max(min(count, published.stop - sa.start), 0) if published else 0
        kept = held(force(totals, values, target, span), before.over(span, FORCED), count)
        return force_rest(totals, values, target, span, kept[:count])

    try:
        release = entry.release if totals.forecasts else None
        ahead = year_ahead(Result(rerun(release)), sa.stop) if release else None
        totals, values, target, span = with_forecasts(totals, values, target, span, ahead)
        forced = keeping(max(closed, unaffected(totals, news, target, span)))
        if (missed_years(totals, forced, target, span) + span.period > closed).any():
            forced = keeping(closed)  # the last forced figures were older than the last `sa`
    except InputError as error:
        return _with(entry, FORCED, published, f"Annual totals: {error}")
    note = negative_note(sa.values, forced[: len(sa.values)], span)
    if missed := [span.label(sa.start + t) for t in missed_years(totals, forced, target, span)]:
        note = f"{note} The frozen years from {', '.join(missed)} miss their totals.".strip()
    if note:
        notes = f"{entry.report.get('notes', '').removesuffix(note).strip()} {note}".strip()
        entry = replace(entry, report={**entry.report, "notes": notes})
    return _with(entry, FORCED, Figures(sa.start, forced[: len(sa.values)]))


def _shared(entry: Entry, before: Entry, span: Span, component: str) -> int:
    now, then = (Figures(0, each.over(span, component)) for each in (entry, before))
    return now.shared_with(then)


def _raw_without_gaps(name: str, state: State, span: Span) -> Array:
    """Gaps take their estimates, as in a batch, so that their years count as complete."""
    entry = state.entries[name]
    if not np.isnan(raw := entry.over(span, RAW)).any():
        return raw
    if release := entry.release:
        key, count = "calendar_adjusted", release.span.length
        cleared = release.published[key] + release.factors.amounts[key][:count]
        filled = Figures(release.span.start, cleared * release.factors.divisors[key][:count])
        return np.where(np.isnan(raw), filled.over(span), raw)
    aggregate = state.plan.aggregates[name]
    parts = {part: _raw_without_gaps(part, state, span) for part in aggregate.terms}
    return np.where(np.isnan(raw), aggregate.of(parts), raw)


def changed_by_reconciling(scheme: Scheme) -> set[str]:
    names = {part for level in constraints(scheme) for parts in level.values() for part in parts}
    for name in indirect_order(scheme):
        if names & scheme[name].terms.keys():
            names.add(name)
    return names


def _with_reconciled(live: list[str], state: State, last: State) -> dict[str, Entry]:
    scheme, span = state.plan.aggregates, state.span
    if not (touched := changed_by_reconciling(scheme)):
        return {}
    sa = dict.fromkeys(state.entries, np.full(span.length, np.nan))
    try:
        fresh = reconciled(scheme, sa | {n: state.entries[n].over(span, "sa") for n in live})
        reason = "its total or another part has no release in this vintage."
    except InputError as error:
        fresh, reason = sa, str(error)
    # A total that is opened must be met again, which moves all of its parts.
    opened = min(
        (state.opened[n] for n in scheme if scheme[n].reconcile and n in state.opened),
        default=span.stop,
    )
    entries = {}
    for name in touched.intersection(live):
        entry, before = state.entries[name], last.entries.get(name, Entry())
        if np.isnan(fresh[name]).all():
            old = before.figures.get(RECONCILED)
            entries[name] = _with(entry, RECONCILED, old, f"Reconciliation: {reason}")
        else:
            closed = min(state.closed(name, entry.figures["sa"], span), max(opened - span.start, 0))
            values = held(fresh[name], before.over(span, RECONCILED), closed)
            entries[name] = _with(entry, RECONCILED, Figures.of(values, span))
    return entries
