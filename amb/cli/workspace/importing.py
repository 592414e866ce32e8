"""`amb workspace import`: from a JDemetra+ workspace to amb's."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console
from amb.cli.jdemetra import Data, opened_office
from amb.cli.output import Output, wrote
from amb.cli.running import Workers
from amb.cli.workspace.options import Draft, Note, Publishing
from amb.production.workspace import Workspace
from amb.production.workspace.database import require_free
from amb.programs.jdemetra.moving import COLUMNS, account, review_plan, unread_row
from amb.programs.jdemetra.office import Group, Office
from tramo.errors import InputError

ACCOUNT, REPORT = "import", "import.html"
EXAMPLES = [
    "import office.xml -o office",
    "import office.zip -o office --data data --policy partial --window 13",
    "import office.xml -o office --data data --refresh",
]


def import_(
    file: Annotated[
        Path, Argument(metavar="FILE", help="The index of a JDemetra+ workspace, or a zip.")
    ],
    directory: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder for the workspaces.")
    ],
    data: Data = None,
    *,
    publishing: Publishing,
    refresh: Annotated[
        bool, Option("--refresh", help="Give the workspaces in DIR their next vintage instead.")
    ] = False,
    draft: Draft = False,
    note: Note = "",
    workers: Workers,
    console: Console,
) -> int:
    """Make a workspace of each processing and frequency of a JDemetra+ workspace.

    Vintage 1 has JDemetra+'s figures, and reviews return to your own settings. import.html and
    import.csv say what was carried over. The exit status is 1 if some series failed.

    With --refresh, only the series' data are taken, for the workspaces that an import has made.
    """
    if draft and not refresh:
        raise InputError("--draft is for --refresh: vintage 1 is published at once.")
    output = Output(directory=directory)
    office, failures = opened_office(file, data, console)
    sharing = {"workers": workers.workers, "progress": console.progress}
    options = {"policy": publishing.settings(), "note": note or f"From {file.name}"}
    if refresh:
        told = _refreshed(office, directory, failures, sharing, options | {"draft": draft})
    else:
        told = _imported(office, output, failures, sharing, options)
    console.failed(failures, "see the log of each workspace" if refresh else f"see {REPORT}")
    console.result(told[0], {"read": office.description, "failures": failures} | told[1])
    return SOME_FAILED if failures else 0


def _path(directory: Path, group: Group) -> Path:
    return directory / f"{group.name}.amb"


def _refreshed(
    office: Office,
    directory: Path,
    failures: dict[str, str],
    sharing: dict[str, Any],
    options: dict[str, Any],
) -> tuple[str, dict[str, Any]]:
    opened = [Workspace(_path(directory, group), **sharing) for group in office.groups]
    lines, vintages = [], {}
    for group, workspace in zip(office.groups, opened, strict=True):
        known = workspace.vintage().series.index
        for name in group.items.keys() - {*known}:
            failures[f"{group.name}/{name}"] = "It was not imported, so it has no settings."
        try:
            changes = workspace.refresh(group.panel(known), **options)
        except InputError as error:
            failures[group.name] = str(error)
            continue
        failures |= {f"{group.name}/{name}": x for name, x in changes.vintage.failures.items()}
        lines.append(f"{workspace.path.name}\n{changes!r}")
        vintages[group.name] = changes.vintage.number
    return "\n\n".join(lines), {"vintages": vintages}


def _imported(
    office: Office,
    output: Output,
    failures: dict[str, str],
    sharing: dict[str, Any],
    options: dict[str, Any],
) -> tuple[str, dict[str, Any]]:
    from amb.report import html
    from amb.report.pages import move

    output.check([ACCOUNT], [REPORT], protect=office.inputs)
    for group in office.groups:
        require_free(_path(output.directory, group))
    rows, moved = [unread_row(item) for item in office.unread], {}
    for group in office.groups:
        path = _path(output.directory, group)
        models = {name: item.spec for name, item in group.items.items()}
        try:
            moved[group] = vintage = Workspace.create(
                path, group.panel(), review_plan(group), models=models, **options, **sharing
            ).vintage()
        except InputError as error:
            if len(office.groups) == 1:
                raise
            failures[group.name] = str(error)
            rows += [unread_row(item, str(error)) for item in group.items.values()]
            continue
        failures |= {f"{group.name}/{name}": why for name, why in vintage.failures.items()}
    if not moved:
        raise InputError("\n".join(["Nothing was imported.", *dict.fromkeys(failures.values())]))
    paths = [_path(output.directory, group) for group in moved]
    table = pd.DataFrame([*rows, *account(moved, **sharing)], columns=list(COLUMNS))
    table = table.assign(fine=table["status"] == "imported", near=-table["from_cruncher"].round(2))
    table = table.sort_values(["fine", "near"], kind="stable")[list(COLUMNS)]
    report = partial(html.write_document, move.page(table, office.inputs[0].name))
    paths += output.write(
        {ACCOUNT: table.set_index("series")}, {REPORT: report}, protect=office.inputs
    )
    compared = table["from_cruncher"].dropna()
    lines = [
        f"Imported {(table['status'] == 'imported').sum():,} of {len(table):,} series.",
        f"{(compared <= move.SAME).sum():,} of the {len(compared):,} with stored output lie within "
        f"{move.SAME}% of the cruncher's figures."
        if len(compared)
        else "The workspace holds no output of the cruncher to compare with.",
        f"{(table['not_carried_over'] > '').sum():,} have notes on what was not carried over.",
        wrote(paths),
    ]
    return "\n".join(lines), {"series": table.to_dict("records"), "files": paths}
