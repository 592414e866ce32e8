"""Series in another unit or on another base, together with their frozen past."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np

from amb.production.policies.scaling import scaled_release
from amb.production.workspace.factor_tables import ADDITIVE, MULTIPLICATIVE, mode_of
from amb.production.workspace.inputs import Command
from amb.production.workspace.refreshing import Workers, next_state
from amb.production.workspace.state import (
    CALENDAR,
    FACTOR_TABLES,
    FAILED,
    FORECAST_CALENDAR,
    RAW,
    REFRESHED,
    RETIRED,
    Entry,
    Figures,
    State,
)
from amb.production.workspace.views.workbook import base_mean
from amb.settings.scheme import in_order
from tramo import InputError
from tramo.arrays import Array
from tramo.errors import naming

_ROUNDING = 1e-9


def rescaled(
    last: State, names: list[str] | None, factor: float | None, base: int | None, workers: Workers
) -> State:
    """By `factor`, or so that the raw values of the year `base` average 100.

    An aggregate whose parts all change by one factor follows them, frozen past and all. If they
    change by different ones it is another series, and is opened from its start.
    """
    if (factor is None) == (base is None):
        raise InputError("Give either a factor, such as 0.001, or a base year, such as 2015.")
    number = isinstance(factor, Real) and not isinstance(factor, bool)
    if factor is not None and not (number and 1e-30 < factor < 1e30):
        raise InputError(f"factor must be a positive number, such as 0.001; got {factor!r}.")
    span, scheme = last.span, dict(last.plan.aggregates)
    live = {name: x for name, x in last.entries.items() if x.status != RETIRED}
    for name in {*(names or ())} - live.keys():
        raise InputError(f"{name!r} is retired; restore it first.")
    chosen = set(names or (name for name, entry in live.items() if entry.in_data))
    raw = {name: entry.over(span, RAW) for name, entry in last.entries.items()}

    def asked(name: str) -> float:
        return float(factor or 100 / base_mean(raw[name], span, base, name))

    factors = {name: asked(name) for name in live if name in chosen and live[name].in_data}
    raw |= {name: raw[name] * own for name, own in factors.items()}
    opened = {}
    for name in in_order(scheme, [n for n in scheme if n in live and not live[n].in_data]):
        before, raw[name] = raw[name], scheme[name].of(raw)
        if name in chosen:
            # A factor counts from the aggregate as it was, whatever its parts have got.
            own = asked(name) / (_one_factor(raw[name], before) or 1.0) if factor else asked(name)
            scheme[name] = replace(scheme[name], scale=scheme[name].scale * own)
            raw[name] = scheme[name].of(raw)
        if (own := _one_factor(raw[name], before) or 0.0) <= 0:
            opened[name] = span.start
        elif not math.isclose(own, 1, rel_tol=_ROUNDING):
            factors[name] = own
    for name in filter(last.is_indirect, live):
        if live[name].in_data and {*factors, *opened} & {name, *scheme[name].terms}:
            _require_one_unit(name, last, factors)
    scaled = _scaled(replace(last, plan=replace(last.plan, aggregates=scheme)), factors, raw)
    state = next_state(scaled, Command(plan=scaled.plan, opened=opened), workers)
    marked = {
        name: _marked(state.entries[name], own, state.number) for name, own in factors.items()
    }
    return replace(state, entries={**state.entries, **marked})


def _one_factor(new: Array, old: Array) -> float | None:
    """The number by which `old` has been multiplied, if there is one."""
    known = ~np.isnan(old + new)
    if not old[known].any():
        return None
    at = np.abs(old[known]).argmax()
    factor = float(new[known][at] / old[known][at])
    gaps = np.abs(new - factor * old)[known]
    return factor if gaps.max() <= _ROUNDING * abs(new[known][at]) else None


def _require_one_unit(name: str, last: State, factors: Mapping[str, float]) -> None:
    """An indirect aggregate with a column of its own must stay in the unit that its parts give."""
    aggregate, span = last.plan.aggregates[name], last.span
    parts = {part: last.entries[part].over(span, RAW) for part in aggregate.terms}
    after = aggregate.of({part: x * factors.get(part, 1.0) for part, x in parts.items()})
    own = _one_factor(after, aggregate.of(parts)) or 0.0
    if not math.isclose(own, factors.get(name, 1.0), rel_tol=_ROUNDING):
        raise InputError(
            f"The column of {name!r} would no longer be in the unit of its parts. Rescale it and "
            "them by one factor, or leave its column out of the data first."
        )


def _scaled(last: State, factors: Mapping[str, float], raw: Mapping[str, Array]) -> State:
    entries, specs = dict(last.entries), {}
    for name, factor in factors.items():
        entry, spec = entries[name], last.plan.spec_for(name)
        ratios = {MULTIPLICATIVE: FACTOR_TABLES, ADDITIVE: ()}
        unitless = ratios.get(mode_of(entry), (CALENDAR, FORECAST_CALENDAR))
        figures = {
            key: x if key in unitless else Figures(x.start, x.values * factor)
            for key, x in entry.figures.items()
        }
        if not entry.in_data and RAW in figures:  # to the last bit what its parts give
            own = replace(last.span, start=figures[RAW].start, length=len(figures[RAW].values))
            figures[RAW] = Figures(own.start, Figures(last.span.start, raw[name]).over(own))
        if release := entry.release:
            with naming(f"{name!r} cannot be rescaled"):
                release = replace(scaled_release(release, factor), raw=figures[RAW].values)
            if entry.release and spec == entry.release.spec != release.spec:
                specs[name] = release.spec
        entries[name] = replace(entry, figures=figures, release=release)
    return replace(last, plan=last.plan.with_specs(specs), entries=entries)


def _marked(entry: Entry, factor: float, number: int) -> Entry:
    if "sa" not in entry.figures:
        return entry
    notes = f"All its figures were multiplied by {factor:.10g}. {entry.report.get('notes', '')}"
    report = {**entry.report, "action": "rescaled", "rescaled": factor, "notes": notes.strip()}
    status = FAILED if entry.status == FAILED else REFRESHED
    return replace(entry, status=status, released=number, report=report)
