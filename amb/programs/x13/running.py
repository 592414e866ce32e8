"""Running a spec file."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from amb.io.output.targets import PathLike
from amb.programs.x13.caveats import seats_caveats
from amb.programs.x13.data import Folder
from amb.programs.x13.syntax import parse
from amb.programs.x13.tables import saved_tables
from amb.programs.x13.translation import Job, translate
from amb.results.pipeline import adjust
from amb.results.result import Result
from amb.settings.spec import Spec
from tramo.errors import naming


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
        job = _read(Path(path))[0]
    return job.y, job.spec


def run_spc(path: PathLike) -> SpcRun:
    """Runs an X-13 spec file with `conventions="x13"`. Data files are sought beside it.

    Raises:
        InputError: with the line, for damage and for whatever would change X-13's figures but
            is not supported.
    """
    with naming(Path(path).name):
        job, inputs = _read(Path(path))
        result, notes = adjust(job.y, job.spec), list(job.notes)
        adjustment = result.adjustment
        notes += seats_caveats(adjustment) if job.spec.method == "seats" else []
        forced = job.force.applied(adjustment) if job.force else None
        saved = saved_tables(adjustment, job.output, forced, Path(path).stem, notes)
    series = None if forced is None else adjustment.observed.series(forced, "forced")
    return SpcRun(result, series, saved, tuple(notes), inputs)


def _read(path: Path) -> tuple[Job, tuple[Path, ...]]:
    folder = Folder(path.parent)
    job = translate(parse(folder.read(path.name)), folder, path.stem)
    return job, tuple(dict.fromkeys(folder.inputs))
