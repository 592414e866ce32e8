"""`amb compare`: methods or specs side by side, on every series of a file."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console, records
from amb.cli.output import Output, note_stale, wrote
from amb.cli.reporting import REPORT_FILE, Reporting
from amb.cli.revisions import Vintages
from amb.cli.running import Workers
from amb.cli.settings import Settings, note_unused
from amb.cli.source import Reading, Source, Text, split_at_commas
from amb.io import Table
from amb.series.observed import observe
from amb.settings.plan import Plan
from amb.settings.spec import METHODS, Spec
from amb.studies.comparison import STUDIES, Comparison, TableComparison
from amb.studies.comparison.comparing import DRAWS, checked_effort, compare_table
from amb.studies.comparison.entries import QUICK_METHODS, of_methods, of_specs
from amb.studies.comparison.studies import chosen
from tramo.errors import InputError

EXAMPLES = (
    "amb compare sales.xlsx -o comparison",
    "amb compare sales.csv -o comparison --columns food --methods seats,x11,structural",
    "amb compare sales.csv -o comparison --specs logs.toml,levels.toml --studies none",
)
# Not plain sa.csv, which could be the figures that `amb adjust` left in the same folder.
_RENAMED = {name: f"{name}_compared" for name in ("sa", "growth", "trend")}
TABLES = (
    *_RENAMED.values(),
    *("models", "differences", "outside_bands", *STUDIES, "measures", "ranking", "notes"),
)
_MANY_SERIES = 20
_IN_COMMAND_WORDS = {"summary() adds": "--studies adds", "tables()['notes']": "the table of notes"}


@dataclass(frozen=True, kw_only=True)
class Entries:
    """What is compared."""

    methods: Annotated[
        Text,
        Option(metavar="A,B", help=f"Of {', '.join(METHODS)}. By default all but structural."),
    ] = None
    specs: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Compare spec files instead, each as FILE or NAME=FILE."),
    ] = None

    def plans(self, settings: Settings, console: Console) -> dict[str, Plan]:
        """By the entry's name; if methods are compared, only the one that they share."""
        if self.specs is None:
            if settings.method:
                raise InputError("Name the methods to compare with --methods, as in seats,x11.")
            for method in ("x11", "structural") if self.methods else ():
                if settings.reaches_into(method) and method not in str(self.methods):
                    raise InputError(f"--set {method} does not apply: --methods leaves it out.")
            return {"": settings.plan(console)}
        if self.methods or settings.spec:
            flag = "--methods" if self.methods else "--spec"
            raise InputError(f"Give either {flag} or --specs, whose files hold their own settings.")
        listed = [x for t in self.specs for x in ([t] if Path(t).exists() else split_at_commas(t))]
        files = dict(map(_named_file, listed))
        if len(files) < max(len(listed), 2):
            raise InputError(
                "--specs takes two or more files of different names, as in a.toml,b.toml or "
                "old=2024/spec.toml,new=2025/spec.toml."
            )
        return {name: replace(settings, spec=path).plan(console) for name, path in files.items()}

    def by_series(self, plans: dict[str, Plan]) -> Callable[[Hashable], dict[str, Spec]]:
        if self.specs:
            return lambda y: of_specs({n: plan.spec_for(y) for n, plan in plans.items()}, None, {})
        (plan,) = plans.values()
        usual = list(dict.fromkeys((*QUICK_METHODS, plan.default.method)))
        methods = usual if self.methods is None else split_at_commas(self.methods)
        if len(methods) < 2:
            raise InputError("--methods takes two or more, as in seats,x11.")
        return lambda y: of_methods(methods, plan.spec_for(y), {})


def _named_file(text: str) -> tuple[str, Path]:
    name, equals, file = text.partition("=")
    return (
        (name, Path(file)) if equals and not Path(text).exists() else (Path(text).stem, Path(text))
    )


def compare(
    source: Source,
    output: Output,
    entries: Entries,
    *,
    studies: Annotated[
        str, Option(metavar="A,B", help="The slower parts to run, or none.")
    ] = ",".join(STUDIES),
    vintages: Vintages = None,
    draws: Annotated[int, Option(metavar="N", help="Series to simulate.")] = DRAWS,
    seed: Annotated[int, Option(metavar="N", help="Of the simulation.")] = 0,
    reporting: Reporting,
    settings: Settings,
    reading: Reading,
    sharing: Workers,
    console: Console,
) -> int:
    """Compare methods, or specs, on every series in a file.

    It says how far the adjusted series differ, and which is smoother, revises less and comes closer
    to a simulated truth. It writes the tables and report.html. The exit status is 1 if some series,
    or a method or spec that you named, failed and the rest were written.
    """
    slower = chosen([] if studies == "none" else split_at_commas(studies))
    effort = checked_effort(vintages, draws, seed, console.progress)
    plans = entries.plans(settings, console)
    entries_for = entries.by_series(plans)
    table = _read(source, reading, plans, console)
    detail = reporting.detailed(table.frame.columns)
    inputs = [Path(source.file), *(path for plan in plans.values() for path in plan.sources)]
    output.check(TABLES, reporting.files, protect=inputs)
    if slower and table.frame.shape[1] > _MANY_SERIES:
        console.note("The studies take most of the time; --studies none leaves them out.")
    found: Comparison | TableComparison
    if table.frame.shape[1] == 1 and not table.problems:
        ((name, y),) = table.frame.items()
        found = Comparison.of(observe(y), entries_for(name), effort)
        each, failures, shown = {name: found}, {}, {}
    else:
        found = compare_table(table.frame, entries_for, effort, sharing.workers, table.problems)
        each, failures, shown = found.comparisons, dict(found.failures), {"detail": detail}
    if entries.methods or entries.specs:
        failures |= _failed_entries(each)
    tables = {_RENAMED.get(name, name): frame for name, frame in found.tables(slower).items()}
    paths = output.write(tables, reporting.contents(found, studies=slower, **shown), protect=inputs)
    note_stale(console, output.paths(TABLES, [REPORT_FILE]), paths)
    console.failed(failures, "see the table of notes")
    main = [name for name in ("differences", "measures", "ranking") if name in tables]
    console.result(
        f"{_in_command_words(found.summary(slower))}\n\n{wrote(paths)}",
        {"read": table.description}
        | {name: records(tables[name]) for name in main}
        | {"notes": found.notes(slower), "failures": failures, "files": paths},
    )
    return SOME_FAILED if failures else 0


def _read(source: Source, reading: Reading, plans: dict[str, Plan], console: Console) -> Table:
    table = reading.read(source, console)
    for plan in plans.values():
        plan.check(table.frame.columns)
        note_unused(plan, console)
    return source.selected(table)


def _failed_entries(comparisons: dict[Any, Comparison]) -> dict[Hashable, str]:
    return {
        series: " ".join(f"{entry}: {reason}" for entry, reason in comparison.failures.items())
        for series, comparison in comparisons.items()
        if comparison.failures
    }


def _in_command_words(summary: str) -> str:
    for python, command in _IN_COMMAND_WORDS.items():
        summary = summary.replace(python, command)
    return summary
