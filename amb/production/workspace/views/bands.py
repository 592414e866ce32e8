"""Bands for the figures of a vintage. They are computed on request, and not stored."""

from collections.abc import Mapping
from contextlib import closing

import numpy as np
import pandas as pd

from amb.engine.adjustment import run
from amb.engine.bands import band
from amb.production.job import BAND_TABLES, LEVEL
from amb.production.workers import Failure, map_in_workers
from amb.production.workspace.causes import observed_of
from amb.production.workspace.refreshing import Workers
from amb.production.workspace.state import RAW, RETIRED, Figures, State
from amb.progress import track
from amb.series.dates import period_index
from amb.series.observed import Observed
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array


def band_tables(
    state: State, models: Mapping[str, Spec], workers: Workers
) -> dict[str, pd.DataFrame]:
    """Those of the models in force, widened to hold figures that a policy has kept as they were.

    The coefficients are estimated again, since a band with fixed ones leaves out their error.
    """
    span = state.span
    entries = {name: x for name, x in state.entries.items() if x.status != RETIRED}
    names = [name for name in entries if name in models]
    raws = [entries[name].figures[RAW] for name in names]
    tasks = [(_observed(raw, span), models[name]) for name, raw in zip(names, raws, strict=True)]
    lower, upper = ({name: np.full(span.length, np.nan) for name in entries} for _ in BAND_TABLES)
    done = map_in_workers(_ends, tasks, workers=workers.count, executor=workers.executor)
    with closing(done):
        for at, ends in track(done, "Bands", total=len(tasks), progress=workers.progress):
            name = names[at]
            if isinstance(ends, Failure):
                raise InputError(f"{name!r} has no band; export without bands. {ends.reason}")
            low, high = (Figures(raws[at].start, end).over(span) for end in ends)
            sa = entries[name].over(span, "sa")
            lower[name], upper[name] = np.minimum(low, sa), np.maximum(high, sa)
    index = period_index(span).rename("period")
    return {k: pd.DataFrame(x, index) for k, x in zip(BAND_TABLES, (lower, upper), strict=True)}


def _observed(raw: Figures, whole: Span) -> Observed:
    span = Span(whole.period, raw.start, len(raw.values), whole.month_offset)
    return observed_of(raw.values, span)


def _ends(task: tuple[Observed, Spec]) -> Array:
    return band(run(*task).estimate("sa"), LEVEL)[:, 1:].T
