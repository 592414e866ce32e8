"""Running a spec file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from amb.engine.annual_totals import negative_note
from amb.io.output.targets import PathLike
from amb.programs.x13 import caveats, vocabulary
from amb.programs.x13.data import Folder
from amb.programs.x13.output.saving import table_texts
from amb.programs.x13.series import Source, read_series
from amb.programs.x13.syntax import Blocks, parse
from amb.programs.x13.translation import Job, has_model, translate
from amb.results.pipeline import adjust
from amb.results.result import Result
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.errors import naming
from tramo.identify.census.choosing import NONE_PASSED
from tramo.regarima import RegArima

_USUAL_QMAX = 50


@dataclass(frozen=True, eq=False)
class SpcRun:
    """What a spec file gave. Nothing has been written."""

    result: Result
    forced: "pd.Series[float] | None"  # the adjusted series under a force spec
    saved: dict[str, str]  # the text of each table that `save` asks for, by file name
    notes: tuple[str, ...]  # on the file; those on the adjustment are `result.notes`
    inputs: tuple[Path, ...]  # the files that were read


def read_spc(path: PathLike) -> tuple["pd.Series[float]", Spec]:
    """The series and the settings of an X-13 spec file, as `amb.adjust` takes them."""
    with naming(Path(path).name):
        job = job_of(*_read(Path(path)))
    return job.source.y, job.spec


def run_spc(path: PathLike) -> SpcRun:
    """Runs an X-13 spec file with `conventions="x13"`. Data files are sought beside it.

    Raises:
        InputError: with the line, for damage and for whatever would change X-13's figures but
            is not supported.
    """
    stem = Path(path).stem
    with naming(Path(path).name):
        blocks, folder, source = _read(Path(path))
        run = Run.of(blocks, job_of(blocks, folder, source))
        texts, notes = run.saved(stem)
    forced = run.tables.get("saa")
    series = None if forced is None else run.result.adjustment.observed.series(forced, "forced")
    saved = {f"{stem}.{name}": text for name, text in texts.items()}
    return SpcRun(run.result, series, saved, notes, tuple(dict.fromkeys(folder.inputs)))


def _read(path: Path) -> tuple[Blocks, Folder, Source]:
    folder = Folder((path.parent,))
    blocks = parse(folder.read(path.name))
    vocabulary.check(blocks)
    if blocks["composite"]:
        raise blocks["composite"].error("it sums the series of a metafile; run amb x13 -m NAME.")
    return blocks, folder, read_series(blocks["series"], folder, path.stem)


def job_of(blocks: Blocks, folder: Folder, source: Source) -> Job:
    """A series has no gaps at its ends, so the model's estimates stand there, set aside."""
    job, y = translate(blocks, folder, source), source.y
    outer = y.ffill().isna() | y.bfill().isna()
    if not outer.any():
        return job
    labels = [source.span.label(int(ordinal)) for ordinal in source.span.ordinals[outer]]
    spec, filled = replace(job.spec, set_aside=labels), y.mask(outer, y.ffill().bfill())
    estimates = adjust(filled, spec).adjustment.values()["modelled"]
    note = f"The missing values at the ends ({len(labels)}) were estimated by the model."
    source = replace(source, y=y.mask(outer, pd.Series(estimates, y.index)))
    return replace(job, source=source, spec=spec, notes=(*job.notes, note))


@dataclass(frozen=True, eq=False)
class Run:
    blocks: Blocks
    job: Job
    result: Result
    tables: Mapping[str, Array]  # those that are not the adjustment's own, as the forced series
    notes: tuple[str, ...]

    @classmethod
    def of(cls, blocks: Blocks, job: Job) -> "Run":
        result, notes, tables = adjust(job.source.y, job.spec), list(job.notes), {}
        if job.spec.x11 and any(note.startswith(NONE_PASSED) for note in result.notes):
            notes += [*result.notes, "So X-11 ran without forecasts, as in X-13."]
            x11 = replace(job.spec.x11, forecasts=0, backcasts=0)
            result = adjust(job.source.y, result.frozen_spec(), x11=x11)
            job = replace(job, output=replace(job.output, horizon=0, backcasts=0))
        adjustment = result.adjustment
        notes += caveats.estimation_caveats(adjustment) if has_model(blocks) else []
        notes += caveats.gap_caveats(adjustment, job.spec.transform == "auto")
        notes += caveats.trend_caveats(adjustment)
        if seats := blocks["seats"]:
            qmax = limit.number() if (limit := seats.get("qmax")) else _USUAL_QMAX
            notes += [*caveats.seats_caveats(adjustment), *caveats.refit_caveats(adjustment, qmax)]
        if job.force:
            forced = job.force.applied(adjustment)
            sa, span = adjustment.values()["sa"], adjustment.observed.span
            notes += filter(None, [negative_note(sa, np.asarray(forced)[: len(sa)], span)])
            tables = {} if job.force.kind == "none" else {"saa": forced}
            if job.force.decimals is not None:
                tables["rnd"] = job.force.rounded(np.asarray(forced), job.source.span)
        return cls(blocks, job, result, tables, tuple(notes))

    @property
    def fit(self) -> RegArima:
        return self.result.adjustment.preadjusted.fit

    @property
    def has_model(self) -> bool:
        return has_model(self.blocks)

    def texts(self, names: Iterable[str], stem: str) -> dict[str, str]:
        return table_texts(self.result.adjustment, self.job.output, names, stem, self.tables)

    def saved(self, stem: str) -> tuple[dict[str, str], tuple[str, ...]]:
        """The tables that the file asks for, and the notes with one on those that it lacks."""
        texts = self.texts(self.job.output.tables, stem)
        lacking = ", ".join(name for name in self.job.output.tables if name not in texts)
        note = f"These tables were not written, since the file computes none: {lacking}."
        return texts, (*self.notes, *[note] * bool(lacking))
