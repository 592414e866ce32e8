"""The costly parts of a comparison. Each treats every method alike, and survives a failure."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from amb.engine.adjustment import Adjustment
from amb.engine.freezing import frozen_spec
from amb.production.workers import Failure, attempt
from amb.progress import track
from amb.settings.spec import Spec
from amb.studies.comparison.entries import SharedFits
from amb.studies.comparison.measures import Runs, Scale, by_entry, rms
from amb.studies.comparison.replay import REVISIONS, revision_measures, triangles
from amb.studies.comparison.response import concurrent_filter, filter_measures
from amb.studies.revisions.history import History
from amb.studies.simulation import draw
from tramo.arrays import Array
from tramo.errors import InputError, require_choice

STUDIES = ("revisions", "filters", "simulation")
ERRORS = ("sa_error", "growth_error", "latest_error", "trend_error")


@dataclass(frozen=True, kw_only=True)
class Effort:
    vintages: int | None
    draws: int
    seed: int
    progress: bool


class Study(NamedTuple):
    table: pd.DataFrame
    measures: pd.DataFrame  # by entry
    notes: tuple[str, ...]  # what could not be measured, and why


def chosen(studies: object) -> tuple[str, ...]:
    if not isinstance(studies, Iterable):
        raise InputError(f"studies takes a list of {', '.join(STUDIES)}; got {studies!r:.80}.")
    names = [studies] if isinstance(studies, str) else list(studies)
    for name in names:
        require_choice("Each of studies", name, STUDIES)
    return tuple(name for name in STUDIES if name in names)


def run_study(name: str, runs: Runs, effort: Effort) -> Study:
    study = {"revisions": _revisions, "filters": _filters, "simulation": _simulation}[name]
    return study(runs, effort)


def _revisions(runs: Runs, effort: Effort) -> Study:
    first = next(iter(runs.values()))
    try:
        history = History.of(first.observed, first.spec, effort.vintages, None, effort.progress)
    except InputError as error:
        table, notes = by_entry({}, runs), [f"Revisions were not measured. {error}"]
    else:
        found, notes = triangles(history, {name: run.spec for name, run in runs.items()})
        table = by_entry(revision_measures(found), runs)
    return Study(table, table.reindex(columns=list(REVISIONS)), tuple(notes))


def _filters(runs: Runs, effort: Effort) -> Study:
    tables, notes = {}, []
    for name in track(runs, "Measuring filters", progress=effort.progress):
        if isinstance(found := attempt(concurrent_filter, runs[name]), Failure):
            notes.append(f"The filter of {name} was not measured. {found.reason}")
        else:
            tables[name] = found
    table = pd.concat(tables, names=["entry"]) if tables else pd.DataFrame()
    measures = by_entry({name: filter_measures(found) for name, found in tables.items()}, runs)
    return Study(table, measures, tuple(notes))


def _simulation(runs: Runs, effort: Effort) -> Study:
    """Each entry keeps its choices and estimates its coefficients again in every draw."""
    source = next(iter(runs.values()))
    truth = draw(source, effort.draws, effort.seed)
    scale = Scale.of([truth["sa"], truth["trend"]])
    specs = {name: _for_draws(frozen_spec(run, False)) for name, run in runs.items()}

    def errors(k: int) -> list[list[float]]:
        fits = SharedFits(replace(source.observed, values=truth["y"][k]))
        own = truth["sa"][k], truth["trend"][k]
        return [_errors(fits.run(spec), *own, scale) for spec in specs.values()]

    numbers = track(range(effort.draws), "Simulating", progress=effort.progress)
    outcomes = [attempt(errors, k) for k in numbers]
    failed = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    notes = [
        f"{len(failed)} of {effort.draws} simulated series were left out for all entries, since "
        f"one failed on them. {failure.reason}"
        for failure in failed[:1]
    ]
    found = np.array([outcome for outcome in outcomes if not isinstance(outcome, Failure)])
    table = by_entry({}, runs).reindex(columns=[*ERRORS, *(f"{name}_se" for name in ERRORS)])
    if len(found) > 1:
        spread = found.std(axis=0, ddof=1) / np.sqrt(len(found))
        table = pd.DataFrame(np.hstack([found.mean(axis=0), spread]), table.index, table.columns)
    return Study(table, table[list(ERRORS)], tuple(notes))


def _for_draws(spec: Spec) -> Spec:
    in_logs = spec.calendar_spec and _for_draws(spec.calendar_spec)
    return replace(spec, priors=(), set_aside=(), calendar_spec=in_logs)


def _errors(run: Adjustment, sa: Array, trend: Array, scale: Scale) -> list[float]:
    """`ERRORS` on one simulated series."""
    values = run.values()
    gaps = scale.gap(values["sa"], sa)
    return [
        rms(gaps),
        rms(scale.growth(values["sa"]) - scale.growth(sa)),
        rms(gaps[-run.observed.span.period :]),
        rms(scale.gap(values["trend"], trend)),
    ]
