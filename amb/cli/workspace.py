"""`amb workspace`: monthly releases from one file that keeps every vintage."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from amb.cli.commands import SOME_FAILED, add_command, new_app
from amb.cli.console import Console, shortened
from amb.cli.output import Output
from amb.cli.running import Running
from amb.cli.settings import Settings, narrowed
from amb.cli.source import Reading, Source, Text
from amb.io import check_targets, write_tables
from amb.io.output.writing import table_paths
from amb.production.job import BAND_TABLES
from amb.production.panel import Panel, panel_of
from amb.production.policies import POLICIES
from amb.production.workspace import Changes, Vintage, Workspace
from amb.production.workspace.changes import explanation
from amb.production.workspace.database import require_free
from amb.production.workspace.vintage import TABLES
from amb.production.workspace.workspace import WAIT
from amb.settings.plan import Plan
from amb.settings.spec_file import RegressorFiles, read_plan, spec_text
from tramo.errors import InputError

SPEC_FILE = "spec.toml"
_EXPLANATION = ("series", "moves")

File = Annotated[Path, Argument(metavar="WORKSPACE", help="The workspace's file.")]
Note = Annotated[str, Option(metavar="TEXT", help="A remark to keep in the log.")]
Number = Annotated[int | None, Option(metavar="N", help="The vintage, from 1.")]
Series = Annotated[list[str], Argument(metavar="SERIES...", help="The names of the series.")]
Some = Annotated[
    list[str] | None, Option("--series", metavar="NAME", help="Only this one. May be repeated.")
]


@dataclass(frozen=True, kw_only=True)
class Publishing:
    """What changes the default policy, from now on."""

    policy: Annotated[Text, Option(metavar="NAME", help=f"{', '.join(POLICIES)}.")] = None
    window: Annotated[
        int | None, Option(metavar="N", help="How many periods before the latest may be revised.")
    ] = None
    frozen_before: Annotated[
        Text, Option(metavar="PERIOD", help="Earlier figures never change.")
    ] = None

    def settings(self) -> dict[str, Any] | None:
        given = {"name": self.policy, "window": self.window, "frozen_before": self.frozen_before}
        return {key: value for key, value in given.items() if value is not None} or None


@dataclass(frozen=True, kw_only=True)
class Changing:
    """The options of every command that may add a vintage."""

    workspace: File
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False
    note: Note = ""
    explain: Annotated[
        Path | None, Option(metavar="DIR", help="Write series.csv and moves.csv in this folder.")
    ] = None
    wait: Annotated[
        float, Option(metavar="SECONDS", help="How long to wait for another writer.")
    ] = WAIT

    @contextmanager
    def opened(self, running: Running, console: Console, *inputs: Path) -> Iterator[Workspace]:
        if self.explain:
            paths = table_paths(self.explain, _EXPLANATION, "csv")
            check_targets(paths, protect=[self.workspace, *inputs])
        with running.executor() as executor:
            yield Workspace(
                self.workspace,
                wait=self.wait,
                workers=running.workers,
                executor=executor,
                progress=console.progress,
            )

    @property
    def options(self) -> dict[str, Any]:
        return {"dry_run": self.dry_run, "note": self.note}

    def tell(self, changes: Changes, console: Console) -> int:
        values = _values(changes.vintage, changes.series) | {"stored": changes.stored}
        console.result(repr(changes), values)
        status = _status(changes.vintage, console)
        if self.explain:
            try:
                write_tables(self.explain, {name: getattr(changes, name) for name in _EXPLANATION})
            except InputError as error:  # status 2 would say that nothing was stored
                console.warn(str(error))
                return SOME_FAILED
        return status


def create(
    workspace: File,
    source: Source,
    *,
    publishing: Publishing,
    note: Note = "",
    settings: Settings,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Adjust every series in a file, and store vintage 1 in a new workspace."""
    require_free(workspace)
    plan = settings.plan(console)
    table, plan = narrowed(reading.read(source, console), plan, source, console)
    with running.executor() as executor:
        vintage = Workspace.create(
            workspace,
            panel_of(table.frame, table.problems),
            plan,
            policy=publishing.settings(),
            note=note,
            workers=running.workers,
            executor=executor,
            progress=console.progress,
        ).vintage()
    _show(vintage, console)
    return _status(vintage, console)


def refresh(
    changing: Changing,
    source: Source,
    *,
    publishing: Publishing,
    spec: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML that replace the stored ones.")
    ] = None,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Publish the next vintage from a file with the whole series as they now stand.

    A new column is a new series. A series that fails or is missing keeps its last release, and
    the exit status is then 1. With --columns the other series stay as they are.
    """
    plan = read_plan(spec) if spec else None
    with changing.opened(running, console, Path(source.file), *_sources(plan)) as workspace:
        panel = _panel(source, reading, console)
        names = list(panel.series) if source.columns else None
        policy = publishing.settings()
        changes = workspace.refresh(panel, policy, spec=plan, series=names, **changing.options)
    return changing.tell(changes, console)


def review(
    changing: Changing,
    *,
    series: Some = None,
    data: Annotated[Text, Option(metavar="FILE", help="New data, in place of the stored.")] = None,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Identify the models again, now. Frozen figures stay as they are."""
    with changing.opened(running, console, *([Path(data)] if data else [])) as workspace:
        panel = _panel(Source(file=data), reading, console) if data else None
        changes = workspace.review(panel, series=series, **changing.options)
    return changing.tell(changes, console)


def edit(
    changing: Changing,
    *,
    series: Some = None,
    publishing: Publishing,
    settings: Settings,
    running: Running,
    console: Console,
) -> int:
    """Change the settings of some series, or the default ones, and publish the result.

    --spec replaces the stored settings; the other options change single ones.
    """
    plan, files = read_plan(settings.spec) if settings.spec else None, RegressorFiles(Path())
    given = files.resolved(settings.given())
    if policy := publishing.settings():
        own = given.get("policy", {})
        given["policy"] = (own if isinstance(own, dict) else {"name": own}) | policy
    for name in given.keys() & {"series", "spec", *changing.options}:
        raise InputError(f"{name} is no setting; give it as an option of the command.")
    if not (plan or given):
        raise InputError("Say what is to change, such as --transform log or --spec FILE.")
    with changing.opened(running, console, *_sources(plan), *files.paths) as workspace:
        changes = workspace.edit(series, plan, **changing.options, **given)
    return changing.tell(changes, console)


def retire(changing: Changing, series: Series, console: Console) -> int:
    """Leave series out from now on. Earlier vintages keep them."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.retire(series, **changing.options), console)


def restore(changing: Changing, series: Series, console: Console) -> int:
    """Take retired series back, with their last releases."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.restore(series, **changing.options), console)


def export(
    workspace: File,
    output: Output,
    vintage: Number = None,
    bands: Annotated[bool, Option("--bands", help="Also write the 95% band of sa.")] = False,
    *,
    console: Console,
) -> int:
    """Write the figures of a vintage, by default the last, and its settings as spec.toml.

    The exit status is 1 if some series had failed in it, and so have older figures or none.
    """
    opened = Workspace(workspace, progress=console.progress)
    chosen = opened.vintage(vintage)
    tables = chosen.tables() | (opened.bands(chosen.number) if bands else {})
    paths = output.write(tables, {SPEC_FILE: spec_text(chosen.plan)}, protect=[workspace])
    possible = output.paths([*TABLES, *BAND_TABLES])
    stale = [path for path in possible if path not in paths and path.exists()]
    console.note(*(f"{path} was there before, and is not from this vintage." for path in stale))
    console.result(
        f"{chosen}\nWrote {', '.join(path.name for path in paths)} in {paths[0].parent}",
        {"vintage": chosen.number, "failures": chosen.failures, "files": paths},
    )
    return _status(chosen, console)


def log(workspace: File, vintage: Number = None, *, console: Console) -> None:
    """List the vintages, or with --vintage explain one of them."""
    if vintage is not None:
        _show(Workspace(workspace).vintage(vintage), console)
        return
    table = Workspace(workspace).log().reset_index()
    console.result(table.to_string(index=False), {"vintages": table.to_dict("records")})


def _sources(plan: Plan | None) -> tuple[Path, ...]:
    return plan.sources if plan else ()


def _panel(source: Source, reading: Reading, console: Console) -> Panel:
    table = source.selected(reading.read(source, console))
    return panel_of(table.frame, table.problems)


def _values(vintage: Vintage, series: Any) -> dict[str, Any]:
    return {
        "vintage": vintage.number,
        "failures": vintage.failures,
        "series": series.to_dict("index"),
    }


def _show(vintage: Vintage, console: Console) -> None:
    text = "\n".join([repr(vintage), *explanation(vintage.series)])
    console.result(text, _values(vintage, vintage.series))


def _status(vintage: Vintage, console: Console) -> int:
    lines = [f"Failed: {name!r}. {reason}" for name, reason in vintage.failures.items()]
    console.warn(*shortened(lines, "see the table of series"))
    return SOME_FAILED if lines else 0


_EXAMPLES: dict[Any, list[str]] = {
    create: ["create sales.amb sales.csv --country DE --policy partial --window 13"],
    refresh: [
        "refresh sales.amb sales.csv --dry-run",
        "refresh sales.amb sales.csv --policy current",
    ],
    review: ["review sales.amb --series food"],
    edit: [
        "edit sales.amb --series food --interventions LS2020-04",
        "edit sales.amb --spec s.toml",
    ],
    retire: ["retire sales.amb coal"],
    restore: ["restore sales.amb coal"],
    export: ["export sales.amb -o out --vintage 3"],
    log: ["log sales.amb"],
}
app = new_app(
    "Publish release after release from one file that keeps every vintage.",
    examples=[f"amb workspace {_EXAMPLES[each][0]}" for each in (create, refresh, export)],
)
for _command, _lines in _EXAMPLES.items():
    add_command(app, _command, [f"amb workspace {line}" for line in _lines])
