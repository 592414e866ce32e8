"""From JDemetra+'s workspace to amb's, and the account of that move."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from amb.production.workers import Failure, for_adjustments, map_by_key
from amb.production.workspace import Vintage
from amb.programs.jdemetra.cruncher.stored import ByMonth, plain
from amb.programs.jdemetra.office import Group
from amb.programs.jdemetra.reading import Item
from amb.results.pipeline import adjust
from amb.series.dates import dates_of
from amb.settings.plan import Plan
from amb.settings.spec import METHODS, Spec
from tramo.arrays import Array

COLUMNS = (
    *("workspace", "series", "processing", "key", "status"),
    *("from_cruncher", "from_review", "from_automatic", "carried_over", "not_carried_over"),
    *("model", "review_model", "automatic_model", "cruncher_note"),
)
_Outcome = tuple[Array, str] | Failure  # the adjusted series, and its model in words


@dataclass(frozen=True)
class _Run:
    """Runs that are equal are made once, since a series often stands in several processings."""

    start: pd.Period
    values: bytes
    spec: Spec
    y: "pd.Series[float]" = field(compare=False)


def review_plan(group: Group) -> Plan:
    return group.plan({name: _review_spec(item) for name, item in group.items.items()})


def _review_spec(item: Item) -> Spec:
    """The user's own settings, on the span that is published: a release cannot lose its start."""
    first, last = item.spec.series_span
    return replace(item.domain_spec, series_from=first, series_until=last)


def _other_runs(item: Item) -> dict[str, _Run]:
    review, values = _review_spec(item), item.y.to_numpy().tobytes()
    automatic = Spec(series_from=review.series_from, series_until=review.series_until)
    return {
        kind: _Run(item.y.index[0], values, spec, item.y)
        for kind, spec in (("review", review), ("automatic", automatic))
    }


def _adjusted(run: _Run) -> tuple[Array, str]:
    result = adjust(run.y, run.spec)
    return np.asarray(result.sa, float), _model(result.frozen_spec())


def account(moved: Mapping[Group, Vintage], **sharing: Any) -> Iterator[dict[str, Any]]:
    """A row of `COLUMNS` for each series. Distances are the largest, in percent of the level."""
    others = {
        group.items[name]: _other_runs(group.items[name])
        for group, vintage in moved.items()
        for name in vintage.sa.dropna(axis="columns", how="all").columns
    }
    distinct = {run: run for runs in others.values() for run in runs.values()}
    found = map_by_key(_adjusted, distinct, "Comparing", **for_adjustments(), **sharing)
    outcomes = {item: {k: found[run] for k, run in runs.items()} for item, runs in others.items()}
    for group, vintage in moved.items():
        yield from _rows(group, vintage, outcomes)


def _rows(
    group: Group, vintage: Vintage, outcomes: Mapping[Item, Mapping[str, _Outcome]]
) -> Iterator[dict[str, Any]]:
    sa, failures = vintage.sa, vintage.failures
    stored = list(group.stored.sa) if group.stored else []
    for name, item in group.items.items():
        row = {"workspace": group.name, "series": name} | identity(item)
        row["status"] = f"failed: {failures[name]}" if name in failures else "imported"
        row |= {"carried_over": "; ".join(_carried(item)), "not_carried_over": " ".join(item.notes)}
        row["model"] = _model(item.spec)
        theirs = next((pair for pair in stored if pair[0] == plain(item.name)), None)
        if theirs:
            stored.remove(theirs)  # names may repeat, and then come in the same order
        if item in outcomes:
            row |= _from_cruncher(sa[name].dropna(), theirs[1] if theirs else {})
            row |= _from_others(sa[name].reindex(item.y.index).to_numpy(), outcomes[item])
        yield row


def identity(item: Item) -> dict[str, Any]:
    return {"processing": item.processing, "key": item.key}


def unread_row(item: Item, reason: str = "") -> dict[str, Any]:
    return {"series": item.name, "status": f"failed: {reason or item.failure}"} | identity(item)


def _from_others(sa: Array, outcomes: Mapping[str, _Outcome]) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for kind, outcome in outcomes.items():
        if isinstance(outcome, Failure):
            row[f"{kind}_model"] = f"failed: {outcome.reason}"
        else:
            row |= {f"from_{kind}": _apart(sa, outcome[0]), f"{kind}_model": outcome[1]}
    return row


def _apart(ours: Array, other: Array) -> float:
    return float(100 * np.nanmax(np.abs(ours - other)) / (np.nanmean(np.abs(ours)) or 1.0))


def _from_cruncher(sa: "pd.Series[float]", theirs: ByMonth) -> dict[str, Any]:
    dates = dates_of(sa.index)
    by_period = {month // (12 // dates.period): value for month, value in theirs.items()}
    other = np.array([by_period.get(at, np.nan) for at in dates.ordinals.tolist()])
    if np.isnan(other).all():
        return {"cruncher_note": "No output is stored for it."}
    same = len(by_period) == len(sa) and not np.isnan(other).any()
    note = "" if same else "The stored output covers other periods, so it is of another run."
    return {"from_cruncher": _apart(np.asarray(sa, float), other), "cruncher_note": note}


def _model(spec: Spec) -> str:
    parts = [
        spec.method,
        {"none": "levels", "log": "logs"}.get(spec.transform, spec.transform),
        spec.arima,
        "not seasonal" * (spec.seasonal is False),
        f"trading days {spec.trading_days}" * (spec.trading_days != "none"),
        "Easter" * (spec.easter != "none"),
        f"regressors: {len(spec.regressors)}" * bool(spec.regressors),
        f"outliers: {len(spec.interventions)}",
    ]
    return ", ".join(filter(None, parts))


def _carried(item: Item) -> Iterator[str]:
    spec = item.spec
    yield f"{METHODS[spec.method]}, transform {spec.transform}, ARIMA {spec.arima}"
    listed = {
        "held coefficients": spec.coefficients,
        "outliers": spec.interventions,
        "regressors": [regressor.name for regressor in spec.regressors],
    }
    yield from (f"{title} {', '.join(names)}" for title, names in listed.items() if names)
    for name in (
        *("mean", "series_from", "series_until", "model_from", "model_until", "trading_days"),
        *("leap_year", "length_of_period", "easter", "easter_until", "tc_rate"),
    ):
        if (value := getattr(spec, name)) not in (None, False, "none"):
            yield name if value is True else f"{name} {value}"
    groups = {
        "holidays": spec.calendar,
        "the Julian Easter": spec.moving_holidays != "none",
        "X-11's settings": spec.x11,
        "SEATS' settings": spec.seats,
        "benchmarking": item.annual_totals,
    }
    yield from (title for title, given in groups.items() if given)
