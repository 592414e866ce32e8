"""Which series a command adjusts again, from which period on, and in what way."""

from dataclasses import replace

import numpy as np

from amb.production.panel import Panel
from amb.production.policies.amending import outlier_names
from amb.production.policies.specs import same_settings
from amb.production.workspace.advance import KEEP_MODEL, OLD_FACTORS, REVIEW, Task
from amb.production.workspace.causes import outliers_of
from amb.production.workspace.inputs import Command
from amb.production.workspace.standing import corrected, fitted_to, source_of
from amb.production.workspace.state import FAILED, RAW, RETIRED, Entry, State, differs
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.errors import naming
from tramo.regressors.outliers import Outlier


def opened_by(request: Command, state: State, panel: Panel, draft: State | None) -> dict[str, int]:
    """For each series that is opened this once, the ordinal of its first open period."""
    span, scheme, opened = state.span, state.plan.aggregates, dict(request.opened)
    for name, entry in draft.entries.items() if draft else ():
        if label := entry.report.get("reopened"):
            opened[name] = span.ordinal(label)
    if request.reopen is None:
        return opened
    with naming("reopen"):
        first = span.ordinal(request.reopen)
    if first >= span.stop:
        raise InputError(f"reopen names {request.reopen}, after the end of the data ({span}).")
    found = {name for name in request.series or () if state.is_indirect(name)}
    for name, values in panel.series.items():
        entry = state.entries[name]
        published = ~np.isnan(entry.over(span, "sa")) & (span.ordinals >= first)
        given = request.covers(name) and name not in panel.problems
        if given and (differs(values, source_of(entry, span)) & published).any():
            found.add(name)
    while above := {n for n, x in scheme.items() if found & x.terms.keys()} - found:
        found |= above
    return opened | dict.fromkeys(found, max(first, span.start))


def tasks_for(
    names: list[str], state: State, panel: Panel, request: Command, base: State
) -> dict[str, Task]:
    """`state` has the entries of the last vintage, and `base` is that vintage or the draft."""
    _require_outliers(request, base)
    tasks = {name: _task(name, state, panel, request, base) for name in names}
    return {name: task for name, task in tasks.items() if task}


def _task(name: str, state: State, panel: Panel, request: Command, base: State) -> Task | None:
    before, present, span = state.entries[name], base.entries.get(name, Entry()), state.span
    spec, values, last = state.plan.spec_for(name), panel.series[name], before.release
    earlier = present.report.get("asked", "") if base.is_draft else ""
    dropped, asked = _dropped(name, request, base), ""
    old_spec = base.plan.spec_for(name)
    if name in request.reject:
        asked = OLD_FACTORS
    elif request.review and request.covers(name):
        asked = REVIEW
    elif name in request.keep_model and present.release and (dropped or spec != old_spec):
        asked = KEEP_MODEL
    elif base.is_draft and _stays(name, state, values, request, base):
        return None
    elif earlier == REVIEW or (earlier == KEEP_MODEL and same_settings(old_spec, spec)):
        asked = earlier
    if last and (opened := state.opened.get(name)) is not None:
        if not asked and _rests_on_wrong_values(before, values, span):
            asked = REVIEW
        sources = np.where(last.span.ordinals >= opened, source_of(before, last.span), last.raw)
        last = replace(last, raw=sources)
    return Task(
        values=values,
        spec=spec,
        policy=state.policy(name),
        last=last,
        asked=asked,
        may_shorten=(asked == REVIEW and request.data is not None) or _is_shorter(present, before),
        opened=state.opened.get(name),
        base=present.release if asked == KEEP_MODEL else None,
        dropped=dropped,
        first_model=request.models.get(name),
    )


def _rests_on_wrong_values(entry: Entry, values: Array, span: Span) -> bool:
    """Whether its coefficients were fitted to one, or its model has an outlier for one."""
    assert entry.release is not None
    wrong = span.ordinals[corrected(entry, source_of(entry, span), values, span)]
    outliers = [Outlier.parse(name, span).first for name in outliers_of(entry.release)]
    misfitted = corrected(entry, fitted_to(entry, span), values, span)
    return bool(misfitted.any() or np.isin(outliers, wrong).any())


def _stays(name: str, state: State, values: Array, request: Command, draft: State) -> bool:
    """Whether the draft's release of the series still answers to its data and its settings."""
    entry, span = draft.entries.get(name), state.span
    if not entry or not entry.release or entry.status in (FAILED, RETIRED):
        return False
    opened = span.label(state.opened[name]) if name in state.opened else None
    return (
        (request.data is None or not differs(values, entry.over(span, RAW)).any())
        and entry.in_data == state.entries[name].in_data
        and opened == entry.report.get("reopened")
        and state.policy(name) == draft.policy(name)
        and state.plan.spec_for(name) == draft.plan.spec_for(name)
        and state.plan.aggregates.get(name) == draft.plan.aggregates.get(name)
    )


def _is_shorter(present: Entry, before: Entry) -> bool:
    now, then = present.release, before.release
    return bool(now and then and now.span.start > then.span.start)


def _dropped(name: str, request: Command, base: State) -> tuple[str, ...]:
    release = base.entries[name].release if name in request.keep_model else None
    return tuple(x for x in request.dropped if x in outliers_of(release)) if release else ()


def _require_outliers(request: Command, base: State) -> None:
    if not request.dropped:
        return
    known = {x for name in request.keep_model for x in _dropped(name, request, base)}
    for name in request.keep_model:
        known.update(outlier_names(base.plan.spec_for(name).interventions, base.span))
    for name in {*request.dropped} - known:
        raise InputError(f"remove_interventions names {name}, which the model does not have.")
