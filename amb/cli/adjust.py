"""`amb adjust`: adjusts every series of a file, or runs an X-13 spec file."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from amb.cli.batch_files import FORCED, BatchFiles, Extras, Written
from amb.cli.commands import SOME_FAILED, flags_in
from amb.cli.console import Console, shortened
from amb.cli.cruncher import Cruncher
from amb.cli.jdemetra import Data, adjust_office
from amb.cli.one_series import bullet, described
from amb.cli.output import OptionalOutput, Output, wrote
from amb.cli.reporting import Reporting
from amb.cli.running import Running
from amb.cli.settings import Settings, narrowed
from amb.cli.source import Reading, Source
from amb.io import Table
from amb.production.panel import panel_of
from amb.production.quality import faults_in_words
from amb.settings.plan import Plan
from tramo.errors import InputError

EXAMPLES = (
    "amb adjust sales.xlsx -o out",
    "amb adjust sales.csv -o out --country DE --columns food,fuel --format xlsx",
    "amb adjust sales.csv -o out --method x11 --set x11.henderson=13",
    "amb adjust sales.csv -o out --spec sales.toml --freeze",
    "amb adjust model.spc",
    "amb adjust office.xml -o out --cruncher",
)


def adjust(
    source: Source,
    output: OptionalOutput,
    reporting: Reporting,
    extras: Extras,
    *,
    annual_totals: Annotated[
        str | None,
        Option(metavar="METHOD", help="Also force totals: proportional, additive or regression."),
    ] = None,
    cruncher: Cruncher,
    data: Data = None,
    settings: Settings,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Seasonally adjust every series in a file.

    In the folder of -o it writes sa.csv, sa_x11.csv, components.csv (with the 95% band of sa),
    quality.csv (the worst series first) and report.html. The exit status is 0 if all went well, 1
    if some series failed and the rest were written, and 2 for bad input.

    FILE may be an X-13 spec file (.spc). Its saved tables then go beside it, or with -o into that
    folder, together with the files above.

    FILE may be a JDemetra+ workspace (.xml, or a .zip). Its stored models are then run, into a
    folder for each processing and frequency.
    """
    folder = output.given(reporting, extras, cruncher) if source.is_spc else output.given()
    files = (
        BatchFiles(folder, extras, reporting, running, console, cruncher.form()) if folder else None
    )
    if data and not source.is_jdemetra:
        raise InputError("--data is only for a JDemetra+ workspace.")
    if source.is_spc:
        flags = flags_in(source, settings, reading, running) + ["--annual-totals"] * bool(
            annual_totals
        )
        if flags:
            raise InputError(
                f"{', '.join(flags)} cannot be used with an X-13 spec file, which holds its own "
                "series and settings. Change the file instead."
            )
        return _run_spc(Path(source.file), files, console)
    if files is None:
        raise InputError("Say which folder to write in: add -o DIR.")
    if source.is_jdemetra:
        flags = flags_in(source, settings, reading) + ["--annual-totals"] * bool(annual_totals)
        if flags := flags + ["--detail"] * bool(reporting.detail):
            raise InputError(
                f"{', '.join(flags)} cannot be used with a JDemetra+ workspace, which holds its "
                "own series and settings. Import it with amb workspace import, and edit there."
            )
        return adjust_office(Path(source.file), data, files, cruncher)
    plan = settings.plan(console)
    plan = replace(plan, annual_totals=annual_totals) if annual_totals else plan
    table, plan = narrowed(reading.read(source, console), plan, source, console)
    panel = panel_of(table.frame, table.problems, frequent=True)
    written = files.make(panel, plan, [Path(source.file), *plan.sources])
    _tell(console, written, table.description)
    return SOME_FAILED if written.failures else 0


def _tell(console: Console, written: Written, read: str) -> None:
    batch, failures, paths = written
    quality = batch.quality
    console.failed(failures, "see the table of quality")
    flagged = quality[quality["verdict"].isin(["bad", "check"])]
    if len(quality) == 1:
        text = [batch[quality.index[0]].summary(), ""]
    else:
        rows = zip(flagged["verdict"], flagged.index, flagged["faults"], strict=True)
        worst = [
            f"{verdict:<5}  {name} ({faults_in_words(faults)})" for verdict, name, faults in rows
        ]
        text = [
            repr(batch),
            *(f"  {line}" for line in shortened(worst, "see the table of quality")),
        ]
    console.result(
        "\n".join([*text, wrote(paths)]),
        {
            "read": read,
            "verdicts": batch.counts(),
            "failures": failures,
            "flagged": flagged[["verdict", "reasons"]].to_dict("index"),
            "files": paths,
        },
    )


def _run_spc(path: Path, files: BatchFiles | None, console: Console) -> int:
    from amb.programs.x13 import run_spc

    run = run_spc(path)
    y = run.result.adjustment.observed.regular()
    read = Table(y.to_frame(), {}, ()).description
    console.note(f"Read {path}: {read}.")
    failures: dict[str, str] = {}
    if files is None:
        paths = Output(directory=path.parent).write({}, run.saved, protect=run.inputs)
    else:
        forced = {} if run.forced is None else {FORCED: run.forced.to_frame(y.name)}
        plan = Plan(default=run.result.spec)
        _, failures, paths = files.make(panel_of(y), plan, [*run.inputs], forced, run.saved)
    console.failed(failures, "the other files were written")
    remarks = ["", f"On {path.name}", *map(bullet, run.notes)] if run.notes else []
    ending = wrote(paths) if paths else "The file saves no table. For amb's own, add -o DIR."
    console.result(
        "\n".join([run.result.summary(), *remarks, "", ending]),
        {"read": read}
        | described(run.result)
        | {"notes": [*run.result.notes, *run.notes], "failures": failures, "files": paths},
    )
    return SOME_FAILED if failures else 0
