"""`amb revisions`: replays the past of every series in a file, and advises a policy."""

from collections.abc import Hashable
from pathlib import Path
from typing import Annotated

from typer import Option

from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console, records
from amb.cli.output import Output, note_stale, wrote
from amb.cli.raw_vintages import RawVintages
from amb.cli.reporting import REPORT_FILE, Reporting
from amb.cli.running import Workers
from amb.cli.settings import Settings, note_unused
from amb.cli.source import Reading, Source
from amb.studies.revisions import revisions as replay_one
from amb.studies.revisions.advice import TOLERANCE, require_tolerance
from amb.studies.revisions.many import Replay, replay_table

EXAMPLES = (
    "amb revisions sales.xlsx -o revisions",
    "amb revisions sales.csv -o revisions --columns food --vintages 36 --tolerance 0.2",
    "amb revisions sales.csv -o revisions --raw-vintages deliveries",
)
ADVICE_FILE = "advice.txt"
TABLES = (
    *(f"triangle_{signal}_{of}" for signal in ("sa", "trend") for of in ("level", "growth")),
    *("statistics", "sources", "against_model", "policies", "windows", "models", "stability"),
    *("sliding_spans", "pooled_policies", "failures"),
)
_PYTHON_HINT = "\nadvice() compares the publication policies."

Vintages = Annotated[
    int | None, Option(metavar="N", help="Periods to replay. By default up to five years.")
]


def revisions(
    source: Source,
    output: Output,
    *,
    vintages: Vintages = None,
    tolerance: Annotated[
        float,
        Option(
            metavar="POINTS",
            help="For the advice: the error in growth, in percentage points, that you accept.",
        ),
    ] = TOLERANCE,
    raw_vintages: Annotated[
        Path | None,
        Option(
            metavar="PATH",
            help="The raw data as they were: a folder of earlier versions of FILE, or for one "
            "series a file with a column for each vintage.",
        ),
    ] = None,
    reporting: Reporting,
    settings: Settings,
    reading: Reading,
    sharing: Workers,
    console: Console,
) -> int:
    """Replay past revisions, and advise a publication policy.

    Every series in the file is adjusted again as it stood in each of its last periods. It writes
    the tables, advice.txt and report.html. The exit status is 1 if some series failed and the rest
    were written.
    """
    require_tolerance(tolerance)
    plan, table = settings.plan(console), reading.read(source, console)
    plan.check(table.frame.columns)
    note_unused(plan, console)
    table = source.selected(table)
    detail = reporting.detailed(table.frame.columns)
    raw = RawVintages.read(raw_vintages, table, reading, console)
    inputs = [Path(source.file), *plan.sources, *raw.files]
    output.check(TABLES, [ADVICE_FILE, *reporting.files], protect=inputs)
    series = {n: Replay(y, plan.spec_for(n), raw.tables.get(n)) for n, y in table.frame.items()}
    problems = raw.problems | table.problems
    failures: dict[Hashable, str]
    if len(series) == 1 and not problems:
        (one,) = series.values()
        found = replay_one(
            one.y, one.spec, vintages=vintages, raw_vintages=one.raw, progress=console.progress
        )
        failures, shown = {}, {}
    else:
        found = replay_table(series, vintages, sharing.workers, console.progress, problems)
        failures, shown = found.failures, {"detail": detail}  # later analyses may add failures
    tables, advice = found.tables(), found.advice(tolerance)
    report = reporting.contents(found, tolerance=tolerance, **shown)
    paths = output.write(tables, {ADVICE_FILE: f"{advice!r}\n", **report}, protect=inputs)
    note_stale(console, output.paths(TABLES, [REPORT_FILE]), paths)
    console.failed(failures, "see the table of failures")
    console.result(
        "\n\n".join([found.summary().removesuffix(_PYTHON_HINT), repr(advice), wrote(paths)]),
        {
            "read": table.description,
            "advice": {
                "policy": advice.policy.name,
                "window": advice.policy.window,
                "alike": advice.alike,
                "text": advice.text,
            },
            "policies": records(tables.get("pooled_policies", tables["policies"])),
            "failures": failures,
            "files": paths,
        },
    )
    return SOME_FAILED if failures else 0
