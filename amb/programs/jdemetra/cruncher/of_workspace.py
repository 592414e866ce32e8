"""A vintage of one of amb's workspaces, for the cruncher's files."""

from dataclasses import replace

import numpy as np
import pandas as pd

from amb.production.workers import Failure, for_adjustments, map_by_key
from amb.production.workspace import Vintage, Workspace
from amb.programs.jdemetra.cruncher.figures import Crunched, crunched, series_of
from amb.results.pipeline import adjust
from amb.series.dates import dates_of
from amb.settings.spec import Spec
from tramo import InputError, Span

_TABLES = {"y": "raw", "sa": "sa", "trend": "trend", "calendar_adjusted": "calendar_adjusted"}


def crunched_vintage(
    workspace: Workspace, vintage: Vintage, which: int | str, progress: bool
) -> dict[str, Crunched | None]:
    """The series are the published ones. Forecasts and tests are those of the models in force."""
    tables = {name: vintage.table(table) for name, table in _TABLES.items()}
    raw, tasks = tables["y"], {}
    for name in raw.columns:
        try:
            tasks[name] = raw[name], workspace.model(name, which)
        except InputError:  # an indirect aggregate, or a series without a release
            continue
    runs = map_by_key(_of_model, tasks, "Testing", progress=progress, **for_adjustments())
    dates = dates_of(raw.index)
    whole = Span(dates.period, int(dates.ordinals[0]), len(raw), dates.month_offset)
    found: dict[str, Crunched | None] = {}
    for name in raw.columns:
        published = {key: table[name].to_numpy() for key, table in tables.items()}
        if not len(known := np.flatnonzero(~np.isnan(published["sa"]))):
            found[name] = None
            continue
        first, stop = int(known[0]), int(known[-1]) + 1
        span, run = whole.extended(stop - whole.length, -first), runs.get(name)
        if run is None or isinstance(run, Failure):
            run = Crunched(span, False, {}, {}, {})
        series = series_of({key: x[first:stop] for key, x in published.items()}, run.factors)
        found[name] = replace(run, span=span, series=series)
    return found


def _of_model(task: tuple["pd.Series[float]", Spec]) -> Crunched:
    return crunched(adjust(*task))
