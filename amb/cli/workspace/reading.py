"""The commands that change nothing in a workspace."""

from pathlib import Path
from typing import Annotated

from typer import Option

from amb.cli.console import Console
from amb.cli.cruncher import Cruncher, contents
from amb.cli.output import Content, Output
from amb.cli.source import pick
from amb.cli.workspace.options import File, Number, Which, chosen, show, status
from amb.production.job import BAND_TABLES
from amb.production.workspace import Workspace
from amb.production.workspace.state import FORECAST
from amb.production.workspace.storage import DRAFT
from amb.production.workspace.vintage import TABLES
from amb.programs.jdemetra.cruncher.of_workspace import crunched_vintage
from amb.settings.spec_file import spec_text

SPEC_FILE = "spec.toml"


def export(
    workspace: File,
    output: Output,
    vintage: Number = None,
    bands: Annotated[bool, Option("--bands", help="Also write the 95% band of sa.")] = False,
    draft: Which = False,
    *,
    cruncher: Cruncher,
    console: Console,
) -> int:
    """Write the figures of a vintage, by default the last, and its settings as spec.toml.

    The exit status is 1 if some series had failed in it, and so have older figures or none.
    """
    opened = Workspace(workspace, progress=console.progress)
    found = opened.vintage(which := chosen(vintage, draft))
    tables = found.tables() | (opened.bands(which or found.number) if bands else {})
    texts: dict[str, Content] = {SPEC_FILE: spec_text(found.plan)}
    if form := cruncher.form():
        series = crunched_vintage(opened, found, which or found.number, console.progress)
        texts |= contents(series, form)
    paths = output.write(tables, texts, protect=[workspace])
    possible = output.paths([*TABLES, *BAND_TABLES])
    stale = [path for path in possible if path not in paths and path.exists()]
    console.note(*(f"{path} was there before, and is not from this vintage." for path in stale))
    if FORECAST not in tables:
        console.note("This vintage has no forecast factors, since amb 1.0.0 did not keep them.")
    console.result(
        f"{found}\nWrote {', '.join(path.name for path in paths)} in {paths[0].parent}",
        {"vintage": found.number, "failures": found.failures, "files": paths},
    )
    return status(found, console)


def log(workspace: File, vintage: Number = None, draft: Which = False, *, console: Console) -> None:
    """List the vintages, or with --vintage or --draft explain one and give its decisions."""
    opened = Workspace(workspace)
    if (which := chosen(vintage, draft)) is not None:
        show(opened.vintage(which), console, opened.decisions(which))
        return
    table, waiting = opened.log().reset_index(), opened.has_draft
    unused = [name for name in ("restores", "decisions") if not table[name].astype(bool).any()]
    text = table.drop(columns=unused).to_string(index=False) + "\nA draft is waiting." * waiting
    console.result(text, {"vintages": table.to_dict("records"), "draft": waiting})


def report(
    workspace: File,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The HTML file.")],
    vintage: Number = None,
    detail: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Show these series in full, not those that need a look."),
    ] = None,
    *,
    console: Console,
) -> None:
    """Write a report on a vintage: by default on the draft, or else on the last one."""
    opened = Workspace(workspace)
    which = DRAFT if vintage is None and opened.has_draft else vintage
    names = pick(detail, opened.vintage(which).series.index) if detail else None
    path = opened.report(output, which, detail=names)
    console.result(f"Wrote {path}", {"files": [path]})


def workbook(
    workspace: File,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The xlsx file.")],
    vintage: Number = None,
    draft: Which = False,
    decimals: Annotated[int, Option(metavar="N", help="To which all is rounded.")] = 1,
    base: Annotated[int | None, Option(metavar="YEAR", help="It then averages 100.")] = None,
    *,
    console: Console,
) -> int:
    """Write the publication workbook: raw, adjusted, trend, growth and revisions."""
    opened, which = Workspace(workspace), chosen(vintage, draft)
    path, found = (
        opened.workbook(output, which, decimals=decimals, base=base),
        opened.vintage(which),
    )
    console.result(f"{found}\nWrote {path}", {"vintage": found.number, "files": [path]})
    return status(found, console)
