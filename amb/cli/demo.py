"""`amb demo`: adjusts a series that comes with the package."""

import tempfile
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from amb import datasets
from amb.cli.batch_files import BatchFiles, Extras
from amb.cli.commands import flags_in
from amb.cli.console import Console
from amb.cli.one_series import described, latest
from amb.cli.output import OptionalOutput, wrote
from amb.cli.reporting import Reporting
from amb.cli.running import Running
from amb.cli.workspace.desk import Serving, demo_workspace, require_desk
from amb.cli.workspace.desk import desk as serve
from amb.production.compiling import compile_side_by_side
from amb.production.panel import panel_of
from amb.results.pipeline import adjust
from amb.series.formats import WIDTH
from amb.settings.plan import Plan
from tramo.errors import InputError

EXAMPLES = ("amb demo", "amb demo --desk", "amb demo -o demo", "amb demo airline --json")


def demo(
    output: OptionalOutput,
    console: Console,
    name: Annotated[
        str, Argument(metavar="[NAME]", help=f"{', '.join(datasets.CREDITS)}.")
    ] = "elecequip",
    desk: Annotated[
        bool, Option("--desk", help="Open the desk on the monthly series, with a draft waiting.")
    ] = False,
    *,
    serving: Serving,
) -> None:
    """Adjust a real series that comes with amb, and show the result.

    With -o it also writes the tables and the report, as amb adjust does.
    """
    if desk:
        _at_the_desk(output.directory, serving, console)
        return
    for flag in flags_in(serving):
        raise InputError(f"{flag} is for --desk.")
    y, folder = datasets.load(name).rename(name), output.given()
    console.note(textwrap.fill(datasets.CREDITS[name], WIDTH), "")
    compile_side_by_side()
    result, paths = adjust(y), []
    text = [result.summary(), latest(result).to_string(float_format="{:.2f}".format)]
    if folder:
        files = BatchFiles(folder, Extras(), Reporting(), Running(), console)
        paths = files.make(panel_of(y), Plan(), []).paths
        text.append(wrote(paths))
    console.result("\n\n".join(text), described(result) | {"files": paths})
    hints = [] if folder else [f"For a report with charts: amb demo {name} -o demo"]
    console.note("", *hints, "For your own series: amb adjust FILE -o DIR")


def _at_the_desk(folder: Path | None, serving: Serving, console: Console) -> None:
    """Without a folder of the user's, the workspace goes when the desk is closed."""
    require_desk()
    with tempfile.TemporaryDirectory(prefix="amb-demo-") as temporary:
        path, next_month = demo_workspace(folder or Path(temporary))
        console.note(f"After this release, upload {next_month} for the next.")
        serve(path, serving)
