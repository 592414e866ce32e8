"""Faults that outlast the command that caused them, and need a look until they are settled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from amb.production.policies import PUBLISHED
from amb.production.reconciliation import constraints
from amb.production.workspace.causes import outliers_of
from amb.production.workspace.reports import listed, on_scale_of, usual_change
from amb.production.workspace.state import (
    FAILED,
    FITTED,
    RAW,
    RECONCILED,
    RETIRED,
    SETTLED,
    SOURCE,
    Entry,
    Figures,
    State,
    differs,
)
from amb.settings.scheme import indirect_order
from tramo import Span
from tramo.arrays import Array, Flags
from tramo.regressors.outliers import Outlier

# In usual changes of the adjusted series. A value enters its own figure whole, and factors in part.
STALE, MISFITTED = 0.5, 1.0
_ROUNDING = 1e-9


def source_of(entry: Entry, span: Span) -> Array:
    """The raw value from which each published figure was made."""
    return entry.over(span, SOURCE if SOURCE in entry.figures else RAW)


def with_source(entry: Entry, before: Entry, span: Span) -> Entry:
    """A figure that stayed as it was still rests on the raw value of its time."""
    raw, figures = entry.over(span, RAW), entry.without(SOURCE, SETTLED)
    source = np.where(
        entry.over(span, "sa") == before.over(span, "sa"), source_of(before, span), raw
    )
    if differs(source, raw).any():
        figures[SOURCE] = Figures.of(source, span)
        if settled := entry.figures.get(SETTLED) or before.figures.get(SETTLED):
            figures[SETTLED] = settled
    return replace(entry, figures=figures)


def with_fitted(entry: Entry, before: Entry, span: Span) -> Entry:
    """A release that estimates nothing anew remembers the data of the estimates that it uses."""
    release, last = entry.release, before.release
    if not (release and last) or release.action in ("review", "partial"):
        return entry
    fitted = fitted_to(before, span) if release.action == "factors" else _estimated(before, span)
    for name in outliers_of(release) - outliers_of(last):
        if (at := Outlier.parse(name, span).first - span.start) < span.length:
            fitted[at] = entry.over(span, RAW)[at]
    own = Figures.of(fitted, span)
    if differs(fitted, entry.over(span, RAW))[: own.stop - span.start].any():
        return replace(entry, figures={**entry.figures, FITTED: own})
    return replace(entry, report={**entry.report, "fitted_before": own.stop})


def fitted_to(entry: Entry, span: Span) -> Array:
    """The raw values behind the coefficients and the factors of the entry's release."""
    fitted = _estimated(entry, span)
    return np.where(np.isnan(fitted), _basis(entry, span), fitted)


def _estimated(entry: Entry, span: Span) -> Array:
    if FITTED in entry.figures:
        return entry.over(span, FITTED)
    if stop := entry.report.get("fitted_before"):
        return np.where(span.ordinals < stop, entry.over(span, RAW), np.nan)
    return _basis(entry, span)


def _basis(entry: Entry, span: Span) -> Array:
    assert entry.release is not None
    return Figures(entry.release.span.start, entry.release.factors.basis).over(span)


def settled(entry: Entry, span: Span) -> Entry:
    """The entry with its frozen figures and its factors declared to stand as they are."""
    figures = dict(entry.figures)
    if _stale(entry, span).any():
        figures[SETTLED] = figures[RAW]
    if _misfitted(entry, span).any():
        figures[FITTED] = figures[RAW]
    return replace(entry, figures=figures)


def corrected(entry: Entry, then: Array, now: Array, span: Span, limit: float = MISFITTED) -> Flags:
    """Where raw values have changed by so much that it shows in the entry's adjusted series."""
    sa = entry.over(span, "sa")
    scaled = on_scale_of(sa, then, now)
    return np.asarray(np.abs(scaled[2] - scaled[1]) > limit * usual_change(scaled[0])[1])


def _stale(entry: Entry, span: Span) -> Flags:
    if SOURCE not in entry.figures:
        return np.zeros(span.length, bool)
    raw, source = entry.over(span, RAW), entry.over(span, SOURCE)
    far = corrected(entry, source, raw, span, STALE) | (np.isnan(raw) != np.isnan(source))
    if SETTLED in entry.figures:
        far &= differs(raw, entry.over(span, SETTLED))
    return np.asarray(far & ~np.isnan(entry.over(span, "sa")))


def _misfitted(entry: Entry, span: Span) -> Flags:
    if FITTED not in entry.figures:
        return np.zeros(span.length, bool)
    return corrected(entry, entry.over(span, FITTED), entry.over(span, RAW), span)


def with_standing_looks(state: State) -> State:
    entries = dict(state.entries)
    for name, text in _looks(state):
        report = entries[name].report
        look = f"{text} {report.get('look', '')}".strip()  # it may be the cause of the rest
        entries[name] = replace(entries[name], report={**report, "look": look})
    return replace(state, entries=entries)


def _looks(state: State) -> Iterator[tuple[str, str]]:
    span, scheme, stale = state.span, state.plan.aggregates, set()
    live = {name: entry for name, entry in state.entries.items() if entry.status != RETIRED}
    for name, entry in live.items():
        if not state.is_indirect(name) and (at := _stale(entry, span)).any():
            stale.add(name)
            text = f"Frozen figures rest on raw values that have changed since: {listed(at, span)}."
            yield name, f"{text} Refresh with reopen, or settle it."
        if (at := _misfitted(entry, span)).any():
            text = f"Its factors were fitted to values that have changed since: {listed(at, span)}."
            yield name, f"{text} Review it, or settle it."
    for name in filter(live.__contains__, indirect_order(scheme)):
        if parts := sorted(stale & scheme[name].terms.keys()):
            stale.add(name)
            yield name, f"Its part {parts[0]!r} has frozen figures whose raw values have changed."
        for table in PUBLISHED if live[name].status != FAILED else ():
            of_parts = scheme[name].of({p: live[p].over(span, table) for p in scheme[name].terms})
            if (at := _apart(live[name].over(span, table), of_parts)).any():
                what = "It" if table == "sa" else f"Its table {table}"
                text = f"{at.sum()} frozen figures differ from what its parts now give"
                yield name, f"{what} does not add up: {text} ({listed(at, span)})."
                break
    for level in constraints(scheme):
        for name, weights in level.items():
            if live.keys() >= {name, *weights}:
                total = sum(w * _reconciled(live[part], span) for part, w in weights.items())
                if (at := _apart(_reconciled(live[name], span), np.asarray(total))).any():
                    yield name, f"Its reconciled parts do not add up to it in {listed(at, span)}."


def _reconciled(entry: Entry, span: Span) -> Array:
    return entry.over(span, RECONCILED if RECONCILED in entry.figures else "sa")


def _apart(published: Array, wanted: Array) -> Flags:
    size = np.abs(np.nan_to_num(published)).max()
    return np.asarray(np.abs(published - wanted) > _ROUNDING * size)
