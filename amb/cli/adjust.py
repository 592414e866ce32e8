"""`amb adjust`: adjusts every series of a file and writes the tables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import attrgetter, methodcaller
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console, shortened
from amb.cli.output import Output
from amb.cli.running import Running
from amb.cli.settings import Settings, narrowed
from amb.cli.source import Reading, Source
from amb.io.spec_file import spec_text
from amb.io.writing import Frames
from amb.production.batch import run_batch
from amb.production.batch_result import FROZEN_SPEC, Batch
from amb.production.job import X11_TABLE, Wanted
from amb.production.panel import panel_of
from amb.production.plan import Plan
from amb.result import Result
from tramo.errors import InputError

EXAMPLES = (
    "amb adjust sales.xlsx -o out",
    "amb adjust sales.csv -o out --country DE --columns food,fuel --format xlsx",
    "amb adjust sales.csv -o out --method x11 --set x11.henderson=13",
    "amb adjust sales.csv -o out --spec sales.toml --freeze",
)
FROZEN_FILE = "frozen.toml"
_RECONCILED = "sa_reconciled"
_TABLES: dict[str, Callable[[Batch], Frames]] = {
    "sa": attrgetter("sa"),
    X11_TABLE: methodcaller("table", X11_TABLE),
    "sa_forced": attrgetter("sa_forced"),
    _RECONCILED: attrgetter(_RECONCILED),
    "sa_direct": attrgetter("sa_direct"),
    "sa_indirect": attrgetter("sa_indirect"),
    "aggregates": attrgetter("direct_against_indirect"),
    "components": methodcaller("component_pieces"),
    "quality": attrgetter("quality"),
}


def adjust(
    source: Source,
    output: Output,
    *,
    x11: Annotated[bool, Option("--x11/--no-x11", help="Also run X-11 on each fit.")] = True,
    freeze: Annotated[
        bool, Option("--freeze", help=f"Also write {FROZEN_FILE}, the spec that repeats this run.")
    ] = False,
    annual_totals: Annotated[
        str | None,
        Option(metavar="METHOD", help="Also force totals: proportional, additive or regression."),
    ] = None,
    settings: Settings,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Seasonally adjust every series in a file.

    It writes sa.csv, sa_x11.csv, components.csv (with the 95% band of sa) and quality.csv (the
    worst series first). The exit status is 0 if all went well, 1 if some series failed and the
    rest were written, and 2 for bad input.
    """
    plan = settings.plan(console)
    plan = replace(plan, annual_totals=annual_totals) if annual_totals else plan
    table, plan = narrowed(reading.read(source, console), plan, source, console)
    names, inputs = _table_names(plan, x11), [Path(source.file), *plan.sources]
    output.check(names, [FROZEN_FILE] * freeze, protect=inputs)
    collect = {FROZEN_SPEC: Result.frozen_spec} if freeze else {}
    with running.executor() as executor:
        batch = run_batch(
            panel_of(table.frame, table.problems),
            plan,
            Wanted(bands=True, x11=x11, collect=collect),
            workers=running.workers,
            executor=executor,
            progress=console.progress,
        )
    _require_any(batch)
    tables, missing = _tables(batch, names)
    texts = {FROZEN_FILE: spec_text(batch.frozen_plan())} if freeze else {}
    paths = output.write(tables, texts, protect=inputs)
    stale = [p for p in output.paths(_TABLES, [FROZEN_FILE]) if p not in paths and p.exists()]
    console.note(*(f"{path} was there before, and is not from this run." for path in stale))
    failures = _failures(batch) | missing
    _tell(console, batch, table.description, failures, paths)
    return SOME_FAILED if failures else 0


def _table_names(plan: Plan, x11: bool) -> list[str]:
    asked = {
        X11_TABLE: x11,
        "sa_forced": plan.annual_totals or any(map(plan.annual_totals_for, plan.overrides)),
        _RECONCILED: any(aggregate.reconcile for aggregate in plan.aggregates.values()),
        **dict.fromkeys(("sa_direct", "sa_indirect", "aggregates"), plan.aggregates),
    }
    return [name for name in _TABLES if asked.get(name, True)]


def _require_any(batch: Batch) -> None:
    if len(batch.failures) == len(batch.quality):
        lines = [f"{name!r}: {reason}" for name, reason in batch.failures.items()]
        listed = shortened(lines, "none was written")
        raise InputError("\n".join(["No series could be adjusted.", *listed]))


def _tables(batch: Batch, names: list[str]) -> tuple[dict[str, Frames], dict[str, str]]:
    """The tables, and why any is missing: totals that cannot be met must not cost the run."""
    tables, missing = {}, {}
    for name in names:
        try:
            tables[name] = _TABLES[name](batch)
        except InputError as error:
            missing[name] = str(error)
    return tables, missing


def _failures(batch: Batch) -> dict[str, str]:
    """Of series, and of the annual totals that they asked for."""
    unforced: Any = batch.quality.get("totals_failure", {})
    found = {str(name): reason for name, reason in unforced.items() if reason}
    return {str(name): reason for name, reason in batch.failures.items()} | found


def _tell(
    console: Console, batch: Batch, read: str, failures: Mapping[str, str], paths: list[Path]
) -> None:
    quality = batch.quality
    lines = [f"Failed: {name!r}. {reason}" for name, reason in failures.items()]
    console.warn(*shortened(lines, "see the table of quality"))
    if "x11_failure" in quality and (count := (quality["x11_failure"] != "").sum()):
        console.note(f"X-11 failed for {count:,} series; the table of quality says why.")
    flagged = quality[quality["verdict"].isin(["bad", "check"])]
    if len(quality) == 1:
        text = [batch[quality.index[0]].summary(), ""]
    else:
        rows = zip(flagged["verdict"], flagged.index, flagged["faults"], strict=True)
        worst = [
            f"{verdict:<5}  {name} ({faults.replace(' ', ', ')})" for verdict, name, faults in rows
        ]
        text = [
            repr(batch),
            *(f"  {line}" for line in shortened(worst, "see the table of quality")),
        ]
    console.result(
        "\n".join([*text, f"Wrote {', '.join(path.name for path in paths)} in {paths[0].parent}"]),
        {
            "read": read,
            "verdicts": batch.counts(),
            "failures": failures,
            "flagged": flagged[["verdict", "reasons"]].to_dict("index"),
            "files": paths,
        },
    )
