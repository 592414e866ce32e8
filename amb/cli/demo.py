"""`amb demo`: adjusts a series that comes with the package."""

import textwrap
from typing import Annotated

from typer import Argument

from amb import datasets
from amb.cli.console import Console
from amb.io import period_labels
from amb.pipeline import adjust
from amb.summary import WIDTH

EXAMPLES = ("amb demo", "amb demo airline --json")
_LATEST = 6


def demo(
    console: Console,
    name: Annotated[
        str, Argument(metavar="[NAME]", help=f"{', '.join(datasets.CREDITS)}.")
    ] = "elecequip",
) -> None:
    """Adjust a real series that comes with amb, and show the result."""
    y = datasets.load(name)
    console.note(textwrap.fill(datasets.CREDITS[name], WIDTH), "")
    result = adjust(y)
    latest = result.bands().rename(columns={"estimate": "sa"}).assign(trend=result.trend)
    latest.insert(0, "y", y)
    latest = latest.set_axis(period_labels(y.index)).tail(_LATEST)  # type: ignore[arg-type]
    console.result(
        f"{result.summary()}\n\n{latest.to_string(float_format='{:.2f}'.format)}",
        {
            "series": name,
            "verdict": result.diagnostics.verdict,
            "transform": result.model.transform,
            "arima": str(result.model.orders),
            "outliers": list(map(str, result.model.outliers)),
            "notes": result.notes,
            "latest": latest.to_dict("index"),
        },
    )
    console.note("", "For your own series: amb adjust FILE -o DIR")
