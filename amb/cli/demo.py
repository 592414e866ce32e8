"""`amb demo`: adjusts a series that comes with the package."""

import textwrap
from typing import Annotated

from typer import Argument

from amb import datasets
from amb.cli.batch_files import BatchFiles, Extras
from amb.cli.console import Console
from amb.cli.one_series import described, latest
from amb.cli.output import OptionalOutput, wrote
from amb.cli.reporting import Reporting
from amb.cli.running import Running
from amb.production.panel import panel_of
from amb.results.pipeline import adjust
from amb.series.formats import WIDTH
from amb.settings.plan import Plan

EXAMPLES = ("amb demo", "amb demo -o demo", "amb demo airline --json")


def demo(
    output: OptionalOutput,
    console: Console,
    name: Annotated[
        str, Argument(metavar="[NAME]", help=f"{', '.join(datasets.CREDITS)}.")
    ] = "elecequip",
) -> None:
    """Adjust a real series that comes with amb, and show the result.

    With -o it also writes the tables and the report, as amb adjust does.
    """
    y, folder = datasets.load(name).rename(name), output.given()
    console.note(textwrap.fill(datasets.CREDITS[name], WIDTH), "")
    result, paths = adjust(y), []
    text = [result.summary(), latest(result).to_string(float_format="{:.2f}".format)]
    if folder:
        files = BatchFiles(folder, Extras(), Reporting(), Running(), console)
        paths = files.make(panel_of(y), Plan(), []).paths
        text.append(wrote(paths))
    console.result("\n\n".join(text), described(result) | {"files": paths})
    hints = [] if folder else [f"For a report with charts: amb demo {name} -o demo"]
    console.note("", *hints, "For your own series: amb adjust FILE -o DIR")
