"""The third job: the same data through several methods or specs."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, Unpack

import pandas as pd

from amb.engine.bands import require_count
from amb.production.panel import panel_of
from amb.production.workers import MAX_WORKERS, Failure, map_by_key
from amb.series.observed import observe
from amb.settings.options import Options, shows_options
from amb.settings.spec import Spec
from amb.studies.comparison.entries import of_methods, of_specs
from amb.studies.comparison.of_series import Comparison
from amb.studies.comparison.of_table import TableComparison
from amb.studies.comparison.studies import Effort
from amb.studies.revisions.history import MAX_VINTAGES
from amb.studies.simulation import require_seed
from tramo.errors import InputError

DRAWS, MAX_DRAWS = 40, 10_000


@shows_options
def compare(
    y: Any,
    spec: Spec | None = None,
    *,
    methods: Iterable[str] | None = None,
    specs: Mapping[Any, Spec | Mapping[str, Any]] | None = None,
    start: object = None,
    period: int | None = None,
    vintages: int | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    workers: int | None = None,
    progress: bool = True,
    **options: Unpack[Options],
) -> Comparison | TableComparison:
    """Adjusts a series, or each column of a DataFrame, by several methods or specs.

    Args:
        y, spec, start, period, options: as for `amb.adjust`.
        methods: those to compare, on one fit. By default all but the structural model, which is
            slow; one that cannot take the series is then left out, with a note.
        specs: instead, by name, a `Spec` or a dict of the options that differ.
        vintages: how many the replay covers, as in `amb.revisions`.
        draws, seed: how many series the simulation draws, and from which seed.
        workers: how many processes share the series of a table; by default all cores.
        progress: whether a terminal or a notebook shows a bar.

    Raises:
        InputError: if a method or spec that was named fails on a single series. In a table a
            failure stops nothing else, unless no series is left.
    """
    if methods is not None and specs is not None:
        raise InputError("Give either methods or specs; a spec can name its own method.")
    entries = (
        of_methods(methods, spec, options) if specs is None else of_specs(specs, spec, options)
    )
    if workers is not None:
        require_count("workers", workers, MAX_WORKERS)
    effort = checked_effort(vintages, draws, seed, progress)
    if isinstance(y, pd.DataFrame):
        if start is not None or period is not None:
            raise InputError("A table needs dates of its own; leave out start= and period=.")
        return compare_table(y, lambda _: entries, effort, workers)
    comparison = Comparison.of(observe(y, start, period), entries, effort)
    if comparison.failures and not (methods is None and specs is None):
        raise InputError(comparison.notes(())[0])
    return comparison


def checked_effort(vintages: int | None, draws: int, seed: int, progress: bool) -> Effort:
    _require_two("draws", draws, MAX_DRAWS)
    if vintages is not None:
        _require_two("vintages", vintages, MAX_VINTAGES)
    return Effort(vintages=vintages, draws=int(draws), seed=require_seed(seed), progress=progress)


def _require_two(name: str, count: int, most: int) -> None:
    if require_count(name, count, most) < 2:
        raise InputError(f"{name} must be at least 2; got 1.")


def compare_table(
    frame: pd.DataFrame,
    entries_for: Callable[[Hashable], Mapping[str, Spec]],
    effort: Effort,
    workers: int | None,
    problems: Mapping[Any, str] | None = None,
) -> TableComparison:
    """Each series may have specs of its own. Those in `problems` have failed already."""
    panel_of(frame)  # refuses what is wrong with the table as a whole
    failures = dict(problems or {})
    items = {label: (y, entries_for(label)) for label, y in frame.items() if label not in failures}
    outcomes = map_by_key(
        partial(_of_column, effort),
        items,
        "Adjusting",
        progress=effort.progress,
        workers=workers,
        least_per_worker=10,
    )
    failures |= {label: x.reason for label, x in outcomes.items() if isinstance(x, Failure)}
    comparisons = {label: x for label, x in outcomes.items() if not isinstance(x, Failure)}
    if not comparisons:
        label, reason = next(iter(failures.items()))
        raise InputError(f"No series could be compared. {label}: {reason}")
    names = tuple(dict.fromkeys(name for _, entries in items.values() for name in entries))
    return TableComparison(comparisons, failures, names, effort, workers)


def _of_column(effort: Effort, item: tuple[Any, Mapping[str, Spec]]) -> Comparison:
    return Comparison.of(observe(item[0]), item[1], effort)
