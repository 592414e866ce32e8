"""Adjusting a whole table of series."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from operator import methodcaller
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from amb.production.aggregates import with_raw_aggregates
from amb.production.batch_result import FROZEN_SPEC, Batch
from amb.production.forcing import AHEAD, year_ahead
from amb.production.job import Wanted, adjust_one
from amb.production.panel import Panel, panel_of
from amb.production.reconciliation import constraints
from amb.production.workers import Failure, attempt, for_adjustments, map_by_key
from amb.series.dates import period_index
from amb.settings.options import Options, shows_options
from amb.settings.plan import Plan
from amb.settings.spec import DEFAULT, Spec
from amb.settings.spec_file import read_plan
from tramo.errors import InputError

SpecSource = Spec | Plan | str | os.PathLike[str] | None


@shows_options
def adjust_many(
    frame: pd.DataFrame,
    spec: SpecSource = None,
    *,
    overrides: Mapping[Any, Spec | Mapping[str, Any]] | None = None,
    aggregates: Mapping[str, Any] | None = None,
    annual_totals: Any = None,
    with_bands: bool = False,
    with_x11: bool = False,
    with_frozen_specs: bool = False,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = True,
    **options: Unpack[Options],
) -> Batch:
    """Seasonally adjusts every column. One that fails gets a reason and does not stop the rest.

    Args:
        frame: one series a column, on a PeriodIndex or a DatetimeIndex.
        spec: the default `Spec`; or a `Plan`, or the path of a spec file.
        overrides: by series, a dict of the options that differ, or a whole `Spec`.
        aggregates: by name, an `Aggregate` or a dict of its fields.
        annual_totals: a method such as "proportional", or an `AnnualTotals`; gives `sa_forced`.
        with_bands: also keep the 95% band of `sa`, as the tables "sa_lower" and "sa_upper".
        with_x11: also run X-11 on each fit, for the table "sa_x11" and the columns of `quality`
            that say how far apart the two are.
        with_frozen_specs: keep what `frozen_plan` needs, which otherwise runs each series again.
        workers: how many processes. By default all cores, if the table is large enough to gain.
        executor: instead, a `distributed.Client` or a `concurrent.futures.Executor`.
        progress: whether a terminal or a notebook shows a bar.
        options: fields of `Spec` by name, which change the default spec.
    """
    if TYPE_CHECKING:  # Jedi, which Spyder uses, knows no Unpack but follows this call
        Spec(**options)  # type: ignore[arg-type]
    plan = plan_from(spec).with_options(options)
    if overrides or aggregates or annual_totals is not None:
        plan = replace(
            plan,
            overrides=_joined("overrides", plan.overrides, overrides),
            aggregates=_joined("aggregates", plan.aggregates, aggregates),
            annual_totals=plan.annual_totals if annual_totals is None else annual_totals,
        )
    collect = {FROZEN_SPEC: methodcaller("frozen_spec")} if with_frozen_specs else {}
    wanted = Wanted(bands=with_bands, x11=with_x11, collect=collect)
    panel = panel_of(frame, frequent=True)
    return run_batch(panel, plan, wanted, workers=workers, executor=executor, progress=progress)


def plan_from(spec: SpecSource) -> Plan:
    if isinstance(spec, str | os.PathLike):
        return read_plan(spec)
    return spec if isinstance(spec, Plan) else Plan(default=DEFAULT if spec is None else spec)


def run_batch(
    panel: Panel,
    plan: Plan,
    wanted: Wanted,
    *,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = True,
) -> Batch:
    """Adjusts each series, and each aggregate directly, so that both ways can be compared."""
    plan.check(panel.series)
    if panel.is_frequent:
        from amb.production import frequent

        wanted = frequent.wanted_of(plan, wanted)
    constraints(plan.aggregates)  # refuses now what could not be reconciled later
    panel = with_raw_aggregates(panel, plan.aggregates)
    items = {
        n: (n, y, plan.spec_for(n)) for n, y in panel.series.items() if n not in panel.problems
    }
    if any((totals := plan.annual_totals_for(name)) and totals.forecasts for name in items):
        wanted = replace(wanted, collect={**wanted.collect, AHEAD: partial(attempt, year_ahead)})
    slow = panel.is_frequent or any(spec.method == "structural" for _, _, spec in items.values())
    outcomes = map_by_key(
        partial(frequent.adjust_one, panel.index, panel.rows, wanted)
        if panel.is_frequent
        else partial(adjust_one, period_index(panel.span), wanted),
        items,
        "Adjusting",
        progress=progress,
        workers=workers,
        executor=executor,
        **for_adjustments(slow),
    )
    outcomes |= {name: Failure(why) for name, why in panel.problems.items()}
    return Batch(plan, panel, wanted, {name: outcomes[name] for name in panel.series}, workers)


def _joined(option: str, old: Mapping[str, Any], new: Mapping[Any, Any] | None) -> dict[str, Any]:
    """A series' overrides add to those that it has; an aggregate replaces its namesake."""
    if not isinstance(new, Mapping | None):
        raise InputError(f"{option} takes a dict by name; got {new!r:.80}.")
    joined = dict(old)
    for label, entry in (new or {}).items():
        before = joined.get(str(label))
        adds = isinstance(before, dict) and isinstance(entry, Mapping)
        joined[str(label)] = {**before, **entry} if adds else entry  # type: ignore[dict-item]
    return joined
