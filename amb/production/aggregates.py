"""Aggregates in a batch: their raw figures, their indirect adjustment, and direct against it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from amb.production.job import X11_TABLE, Kept
from amb.production.measures import distance, roughness, seasonality_left
from amb.production.panel import Panel
from amb.production.workers import Failure
from amb.settings.scheme import Aggregate, Scheme, in_order, indirect_order
from diagnostics.verdict import severity, verdict_of
from tramo.arrays import Array
from tramo.span import Span

Outcomes = Mapping[str, Kept | Failure]

# Factors and bands do not combine as the series do, so an indirect aggregate has only these.
DERIVED_TABLES = ("y", "sa", X11_TABLE, "trend", "calendar_adjusted")
_ROUNDING = 0.1  # percent: published figures add up no better


def with_raw_aggregates(panel: Panel, scheme: Scheme) -> Panel:
    """The table with a column for each aggregate that it lacks."""
    series, problems = dict(panel.series), dict(panel.problems)
    for name in in_order(scheme, scheme.keys() - series.keys()):
        series[name] = scheme[name].of(series)
        if np.isnan(series[name]).all():
            problems[name] = "There is no period in which all of its parts have a value."
    return replace(
        panel, series={n: series[n] for n in (*panel.series, *scheme)}, problems=problems
    )


def published(scheme: Scheme, direct: Outcomes, panel: Panel) -> dict[str, Kept | Failure]:
    """`direct`, with each indirect aggregate derived from its parts instead."""
    outcomes = dict(direct)
    for name in indirect_order(scheme):
        outcome = derived(scheme[name], outcomes, panel.span)
        if isinstance(outcome, Kept):
            outcome = _with_own_raw(outcome, panel.series[name])
        outcomes[name] = outcome
    return outcomes


def _with_own_raw(kept: Kept, raw: Array) -> Kept:
    """The table's figures stay the raw ones. If the parts give others, a weight may be wrong."""
    of_parts = kept.over(len(raw), "y")
    gap = distance(raw, of_parts).largest_difference
    note = f"Its raw figures differ from those that its parts give, by up to {gap:.2g}%."
    return replace(
        kept,
        tables=kept.tables | {"y": np.where(np.isnan(raw), of_parts, raw)},
        quality=kept.quality | {"notes": note if gap > _ROUNDING else ""},
    )


def derived(aggregate: Aggregate, outcomes: Outcomes, span: Span) -> Kept | Failure:
    parts = {}
    for name in aggregate.terms:
        if isinstance(part := outcomes[name], Failure):
            return Failure(f"Its part {name!r} could not be adjusted.")
        parts[name] = part
    tables = {
        table: aggregate.of({name: part.over(span.length, table) for name, part in parts.items()})
        for table in DERIVED_TABLES
    }
    if np.isnan(tables["sa"]).all():
        return Failure("There is no period in which all of its parts have a value.")
    return Kept(slice(None), dict(tables), _quality(tables["sa"], span), {})


def _quality(sa: Array, span: Span) -> dict[str, Any]:
    """An indirect aggregate has no model, so only the seasonality left in it is tested."""
    known = span.start + np.flatnonzero(~np.isnan(sa))
    p_value = seasonality_left(sa, span.period)
    score = severity(p_value, check=0.005, bad=1e-4)
    reason = "The adjusted series is still seasonal. Try adjust='direct', or look at its parts."
    return {
        "first": span.label(int(known[0])),
        "last": span.label(int(known[-1])),
        "method": "indirect",
        "verdict": verdict_of(score),
        "score": score,
        "faults": "seasonality_left" if score >= 1 else "",
        "reasons": reason if score >= 1 else "",
        "sa_seasonal_p": p_value,
    }


def comparison_row(direct: Array, indirect: Array, period: int) -> dict[str, float]:
    """Both are judged over the periods that they share, or one alone if the other failed."""
    shared = ~np.isnan(direct + indirect)
    both = {"direct": direct, "indirect": indirect}
    both = {way: np.where(shared, sa, np.nan) if shared.any() else sa for way, sa in both.items()}
    return {
        **distance(direct, indirect)._asdict(),
        **{f"roughness_{way}": roughness(sa) for way, sa in both.items()},
        **{f"seasonality_p_{way}": seasonality_left(sa, period) for way, sa in both.items()},
    }
