"""The revisions of the past, replayed period by period, and the policy that they suggest."""

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from amb.limits import MAX_SERIES
from amb.series.observed import observe
from amb.settings.options import Options, shows_options
from amb.settings.spec import Spec, with_options
from amb.studies.revisions.history import History
from amb.studies.revisions.many import Replay, RevisionStudies, replay_table
from amb.studies.revisions.study import RevisionStudy
from tramo import InputError

__all__ = ["RevisionStudies", "RevisionStudy", "revisions"]


@shows_options
def revisions(
    y: Any,
    spec: Spec | None = None,
    *,
    vintages: int | None = None,
    raw_vintages: pd.DataFrame | Mapping[Any, pd.DataFrame] | None = None,
    workers: int | None = None,
    progress: bool = True,
    start: object = None,
    period: int | None = None,
    **options: Unpack[Options],
) -> Any:
    """Adjusts a series again as it stood in each of its last periods.

    Args:
        y: a series as for `amb.adjust`, or a DataFrame with one series a column.
        spec: the settings of every run; `options` override them by name.
        vintages: how many to replay, the whole series being the last. By default five years of
            them, or fewer for a series of under ten years.
        raw_vintages: the raw data as they were at the time: a DataFrame with the periods as rows
            and one column a vintage. For a table of series, a dict of those by name.
        workers: how many processes share the series of a table; by default all cores.
        progress: False hides the progress bar.

    Returns:
        A `RevisionStudy`; for a DataFrame, `RevisionStudies`, where a series that fails is listed
        in `failures` and does not stop the rest.

    Raises:
        InputError: for anything that the user can put right, such as too short a series.
    """
    spec = with_options(spec, options)
    if not isinstance(y, pd.DataFrame):
        history = History.of(
            observe(y, start, period, spec.series_span), spec, vintages, raw_vintages, progress
        )
        return RevisionStudy.of(history)
    raw = _checked_table(y, raw_vintages)
    series = {name: Replay(own, spec, raw.get(name), start, period) for name, own in y.items()}
    return replay_table(series, vintages, workers, progress)


def _checked_table(table: pd.DataFrame, raw: object) -> Mapping[Any, pd.DataFrame]:
    if not 0 < table.shape[1] <= MAX_SERIES:
        raise InputError(f"The table has {table.shape[1]:,} series; it needs 1 to {MAX_SERIES:,}.")
    for name in table.columns[table.columns.duplicated()]:
        raise InputError(f"The table has several series named {name!r}; rename them.")
    if raw is not None and not isinstance(raw, Mapping):
        raise InputError("For a table of series, raw_vintages is a dict of DataFrames by name.")
    for name in (raw or {}).keys() - set(table.columns):
        raise InputError(f"raw_vintages names {name!r}, which is not in the table.")
    return raw or {}
