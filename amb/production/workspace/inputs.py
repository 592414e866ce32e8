"""What a command asks for, and the raw figures that follow from that and the last vintage."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from amb.limits import MAX_OBSERVATIONS
from amb.production.aggregates import with_raw_aggregates
from amb.production.panel import Panel
from amb.production.workspace.state import FAILED, PENDING, RAW, RETIRED, Figures, State
from amb.series.dates import period_index
from amb.settings.plan import Plan
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.errors import suggestion

_MISSING = "It is not in the data. Give it, or retire it."


@dataclass(frozen=True, eq=False, kw_only=True)
class Command:
    """`series` names the only ones that are taken from `data` or reviewed; None stands for all."""

    plan: Plan
    data: Panel | None = None
    series: Collection[str] | None = None
    review: bool = False
    retire: Collection[str] = ()
    restore: Collection[str] = ()
    reject: Collection[str] = ()
    settle: Collection[str] = ()
    keep_model: Collection[str] = ()  # the series whose models take an edit as they are
    dropped: Collection[str] = ()  # outliers that these models lose
    reopen: str | None = None  # for the series whose raw values have changed
    opened: Mapping[str, int] = field(default_factory=dict)  # for these, whatever their values
    models: Mapping[str, Spec] = field(default_factory=dict)  # for first releases

    def covers(self, name: str) -> bool:
        return self.series is None or name in self.series


def require_known(names: Collection[str], known: Collection[str], place: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"There is no series {name!r} in {place}.{suggestion(name, known)}")


def joint_span(last: State, data: Panel | None) -> Span:
    old, new = last.span, data.span if data else last.span
    if (old.period, old.month_offset) != (new.period, new.month_offset):
        raise InputError(
            f"The data ({new}) have other periods than the workspace ({old}). Keep a workspace "
            "for each frequency."
        )
    start = min(old.start, new.start)
    if (length := max(old.stop, new.stop) - start) > MAX_OBSERVATIONS:
        raise InputError(f"The data ({new}) lie far from the workspace ({old}).")
    return replace(old, start=start, length=length)


def retired_after(last: State, request: Command, panel: Panel) -> set[str]:
    """An aggregate that has left the plan retires by itself."""
    scheme = request.plan.aggregates
    retired = {name for name, entry in last.entries.items() if entry.status == RETIRED}
    retired = {*retired, *request.retire} - {*request.restore}
    retired |= last.entries.keys() - panel.series.keys()
    for name, aggregate in scheme.items():
        if name not in retired and (parts := retired & aggregate.terms.keys()):
            raise InputError(
                f"The aggregate {name!r} needs {min(parts)!r}, which would be retired. Retire "
                "both, or change the aggregate."
            )
    return retired


def raw_panel(last: State, request: Command, span: Span) -> tuple[Panel, set[str]]:
    """The raw figures of all series and aggregates, and the names of those that are not derived."""
    series, problems, data = {}, {}, request.data
    for name, entry in last.entries.items():
        if entry.in_data:
            series[name] = entry.over(span, PENDING if PENDING in entry.figures else RAW)
            if entry.status == FAILED and PENDING not in entry.figures:
                problems[name] = entry.failure
    if data:
        _require_overlap(last, request, data)
        for name in filter(request.covers, [*series, *data.series]):
            problems.pop(name, None)
            if name in data.series:
                series[name] = Figures(data.span.start, data.series[name]).over(span)
                problems |= {name: data.problems[name]} if name in data.problems else {}
            elif name in request.plan.aggregates:
                del series[name]
            else:
                series[name], problems[name] = np.full(span.length, np.nan), _MISSING
    request.plan.check(series)
    panel = Panel(series, problems, {}, span, period_index(span), np.arange(span.length), ())
    return with_raw_aggregates(panel, request.plan.aggregates), set(series)


def _require_overlap(last: State, request: Command, data: Panel) -> None:
    if request.series is not None:
        require_known(request.series, {*data.series, *request.plan.aggregates}, "the data")
    elif last.entries and not last.entries.keys() & data.series.keys():
        raise InputError(
            f"The data have none of the workspace's series, such as {next(iter(last.entries))!r}. "
            "If they are all to be added, name them with series= or --columns."
        )
