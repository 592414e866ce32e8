"""The commands that make a vintage or a draft."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from amb.cli.console import Console
from amb.cli.running import Running
from amb.cli.settings import Settings, narrowed
from amb.cli.source import Reading, Source, Text, split_at_commas
from amb.cli.workspace.options import (
    Changing,
    Draft,
    File,
    Note,
    Publishing,
    Series,
    Some,
    show,
    status,
)
from amb.production.panel import Panel, panel_of
from amb.production.workspace import Workspace
from amb.production.workspace.database import require_free
from amb.settings.plan import Plan
from amb.settings.spec_file import RegressorFiles, read_plan
from tramo.errors import InputError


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
    show(vintage, console)
    return status(vintage, console)


def refresh(
    changing: Changing,
    source: Source,
    *,
    publishing: Publishing,
    spec: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML that replace the stored ones.")
    ] = None,
    reopen: Annotated[
        Text,
        Option(metavar="PERIOD", help="Open series with changed raw values from here on, once."),
    ] = None,
    draft: Draft = False,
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
        changes = workspace.refresh(
            panel, policy, spec=plan, series=names, reopen=reopen, draft=draft, **changing.options
        )
    return changing.tell(changes, console)


def review(
    changing: Changing,
    *,
    series: Some = None,
    data: Annotated[Text, Option(metavar="FILE", help="New data, in place of the stored.")] = None,
    draft: Draft = False,
    reading: Reading,
    running: Running,
    console: Console,
) -> int:
    """Identify the models again, now. Frozen figures stay as they are."""
    with changing.opened(running, console, *([Path(data)] if data else [])) as workspace:
        panel = _panel(Source(file=data), reading, console) if data else None
        changes = workspace.review(panel, series=series, draft=draft, **changing.options)
    return changing.tell(changes, console)


def edit(
    changing: Changing,
    *,
    series: Some = None,
    add_interventions: Annotated[Text, Option(metavar="LIST", help="Keep the others.")] = None,
    remove_interventions: Annotated[
        Text, Option(metavar="LIST", help="With --keep-model, also outliers that were found.")
    ] = None,
    keep_model: Annotated[
        bool, Option("--keep-model", help="Change only this, and identify nothing again.")
    ] = False,
    draft: Draft = False,
    publishing: Publishing,
    settings: Settings,
    running: Running,
    console: Console,
) -> int:
    """Change the settings of some series, or the default ones, and publish the result.

    --spec replaces the stored settings; the other options change single ones. If a draft is
    waiting, the edit goes into it.
    """
    plan, files = read_plan(settings.spec) if settings.spec else None, RegressorFiles(Path())
    given = files.resolved(settings.given())
    if policy := publishing.settings():
        named = given.get("policy", {})
        given["policy"] = (named if isinstance(named, dict) else {"name": named}) | policy
    lists = {"add_interventions": add_interventions, "remove_interventions": remove_interventions}
    own: dict[str, Any] = {name: split_at_commas(text or "") for name, text in lists.items()}
    own |= {"keep_model": keep_model, "draft": draft, **changing.options}
    for name in given.keys() & {"series", "spec", *own}:
        raise InputError(f"{name} is no setting; give it as an option of the command.")
    if not (plan or given or any(lists.values())):
        raise InputError("Say what is to change, such as --transform log or --spec FILE.")
    with changing.opened(running, console, *_sources(plan), *files.paths) as workspace:
        changes = workspace.edit(series, plan, **own, **given)
    return changing.tell(changes, console)


def retire(changing: Changing, series: Series, console: Console) -> int:
    """Leave series out from now on. Earlier vintages keep them."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.retire(series, **changing.options), console)


def restore(changing: Changing, series: Series, console: Console) -> int:
    """Take retired series back, with their last releases."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.restore(series, **changing.options), console)


def settle(changing: Changing, series: Series, console: Console) -> int:
    """Let frozen figures and factors stand although raw values behind them were corrected."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.settle(series, **changing.options), console)


def withdraw(
    changing: Changing,
    to: Annotated[int | None, Option(metavar="N", help="Restore this vintage instead.")] = None,
    *,
    console: Console,
) -> int:
    """Add a vintage that restores the state before the last one. --note gives the reason."""
    with changing.opened(Running(), console) as workspace:
        return changing.tell(workspace.withdraw(to=to, **changing.options), console)


def rescale(
    changing: Changing,
    *,
    series: Some = None,
    factor: Annotated[float | None, Option(metavar="X", help="Multiply by this.")] = None,
    base: Annotated[
        int | None, Option(metavar="YEAR", help="Make its raw values average 100.")
    ] = None,
    console: Console,
) -> int:
    """Put series in another unit or on another base, together with their frozen past."""
    with changing.opened(Running(), console) as workspace:
        changes = workspace.rescale(series, factor, base=base, **changing.options)
    return changing.tell(changes, console)


def _sources(plan: Plan | None) -> tuple[Path, ...]:
    return plan.sources if plan else ()


def _panel(source: Source, reading: Reading, console: Console) -> Panel:
    table = source.selected(reading.read(source, console))
    return panel_of(table.frame, table.problems)
