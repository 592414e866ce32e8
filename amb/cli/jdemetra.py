"""`amb adjust` on a JDemetra+ workspace."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import pandas as pd
from typer import Option

from amb.cli.batch_files import BatchFiles
from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console, shortened
from amb.cli.cruncher import Cruncher
from tramo.errors import InputError

if TYPE_CHECKING:
    from amb.programs.jdemetra.office import Group, Office

NOTES_TABLE = "jdemetra_notes"
Data = Annotated[
    Path | None,
    Option(metavar="DIR", help="A folder with the files that a JDemetra+ workspace links to."),
]


def opened_office(path: Path, data: Path | None, console: Console) -> tuple[Office, dict[str, str]]:
    """The workspace, and why any of its series cannot be read."""
    from amb.programs.jdemetra.office import read_office

    office = read_office(path, data)
    console.note(f"Read {path}: {office.description}.", *office.notes)
    return office, {f"{x.processing}/{x.key} {x.name}": x.failure for x in office.unread}


def adjust_office(path: Path, data: Path | None, files: BatchFiles, cruncher: Cruncher) -> int:
    console, like = files.console, cruncher.like()
    office, failures = opened_office(path, data, console)
    lines, paths, verdicts = [], list[Path](), dict[str, Any]()
    for group in office.groups:
        folder = files.output.directory / group.name
        own = replace(
            files,
            output=replace(files.output, directory=folder),
            cruncher=group.form(like) if cruncher.asked else None,
        )
        plan = group.plan({name: item.spec for name, item in group.items.items()})
        notes = {NOTES_TABLE: _notes(group, office)}
        try:
            batch, failed, written = own.make(group.panel(), plan, office.inputs, notes)
        except InputError as error:
            if len(office.groups) == 1:
                raise
            failures[group.name] = str(error)
            continue
        failures |= {f"{group.name}/{name}": reason for name, reason in failed.items()}
        lines.append(f"{folder}: {batch!r}")
        paths, verdicts[group.name] = paths + written, batch.counts()
    if not paths:
        raise InputError("\n".join(["Nothing was written.", *failures.values()][:11]))
    noted = [
        f"{group.name}/{name}: {note}"
        for group in office.groups
        for name, item in group.items.items()
        for note in item.notes
        if note.startswith(("amb lacks", "No model"))
    ]
    console.note(*shortened(noted, f"see the table {NOTES_TABLE}"))
    console.failed(failures, f"see the tables quality and {NOTES_TABLE}")
    values = {"read": office.description, "verdicts": verdicts, "notes": noted}
    console.result("\n".join(lines), values | {"failures": failures, "files": paths})
    return SOME_FAILED if failures else 0


def _notes(group: Group, office: Office) -> pd.DataFrame:
    processing = next(iter(group.items.values())).processing
    unread = [(item.name, item) for item in office.unread if item.processing == processing]
    rows = [
        (name, item.key, " ".join(item.notes)) for name, item in [*group.items.items(), *unread]
    ]
    return pd.DataFrame(rows, columns=["series", "key", "notes"]).set_index("series")
