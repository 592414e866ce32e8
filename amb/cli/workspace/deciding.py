"""The commands that decide on a draft."""

from typing import Annotated

from typer import Argument, Option

from amb.cli.console import Console
from amb.cli.workspace.options import Changing, File, Note, Series, Wait
from amb.production.workspace import Workspace
from amb.production.workspace.changes import some_of
from amb.production.workspace.views.reader import WAIT
from tramo.errors import InputError


def accept(
    workspace: File,
    series: Annotated[list[str] | None, Argument(metavar="SERIES...", help="Their names.")] = None,
    no_look: Annotated[
        bool, Option("--no-look", help="All undecided series that need no look.")
    ] = False,
    note: Note = "",
    wait: Wait = WAIT,
    *,
    console: Console,
) -> None:
    """Take the draft's new factors or model for these series."""
    if not (series or no_look):
        raise InputError("Name the series, or give --no-look.")
    opened = Workspace(workspace, wait=wait, progress=console.progress)
    names = [*(series or ()), *(opened.undecided(needing_a_look=False) if no_look else ())]
    _tell(
        "Accepted", names, opened.accept(names, note=note) if names else opened.undecided(), console
    )


def reject(
    workspace: File, series: Series, note: Note = "", wait: Wait = WAIT, *, console: Console
) -> None:
    """Keep the old factors and model of these series, on the draft's data."""
    opened = Workspace(workspace, wait=wait, progress=console.progress)
    _tell("Rejected", series, opened.reject(series, note=note), console)


def _tell(verb: str, names: list[str], undecided: list[str], console: Console) -> None:
    left = f"Undecided: {some_of(undecided)}." if undecided else "Nothing is undecided."
    console.result(
        f"{verb} {len(names):,} series. {left}", {"series": names, "undecided": undecided}
    )


def publish(workspace: File, note: Note = "", wait: Wait = WAIT, *, console: Console) -> int:
    """Make the draft a vintage. Undecided series go out as proposed, and are named."""
    changes = Workspace(workspace, wait=wait).publish(note=note)
    return Changing(workspace=workspace).tell(changes, console)


def discard(workspace: File, wait: Wait = WAIT, *, console: Console) -> None:
    """Drop the draft, with its data, its edits and its decisions."""
    Workspace(workspace, wait=wait).discard()
    console.result("The draft is gone.", {"draft": False})
