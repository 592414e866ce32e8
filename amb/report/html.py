"""Writing a page as HTML, with its charts as JSON for `assets/charts.js`."""

import json
import math
from dataclasses import fields
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from amb.frequent.grid import Grid
from amb.report.chart import DIVERGING, Chart, Mark, Panel
from amb.report.page import Page
from amb.version import __version__
from tramo import Span

_DIGITS = 8  # hovering shows six


def write_document(page: Page, draft: Path) -> None:
    """A whole file, with plotly.js inside. It goes piece by piece, since copying it is slow."""
    assets = files("amb.report") / "assets"
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    scripts = [plotly, assets / "charts.js", assets / "overview.js", assets / "report.js"]
    template = environment().get_template("report.html")
    pieces = template.generate(
        page=page,
        version=__version__,
        style=Markup((assets / "report.css").read_text("utf-8")),
        scripts=[Markup(script.read_text("utf-8")) for script in scripts],
    )
    with draft.open("w", encoding="utf-8", errors="replace", newline="") as file:  # see encodable
        file.writelines(pieces)


def fragment(page: Page) -> str:
    return encodable(environment().get_template("notebook.html").render(page=page))


def encodable(text: str) -> str:
    """A name from a damaged file may hold half a surrogate pair."""
    return text.encode("utf-8", "replace").decode("utf-8")


@cache
def environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("amb.report", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"json": _json, "kind": lambda block: type(block).__name__}
    return environment


def _json(value: object) -> Markup:
    """Without "<", no text can end the script element that holds it."""
    text = json.dumps(value, default=_plain, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def _plain(value: Any) -> Any:
    if isinstance(value, Chart):
        return {"panels": value.panels, "diverging": DIVERGING}
    if isinstance(value, Panel | Mark):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Span | Grid):
        return {"format": date_format(value), "years": value.length / value.period}
    if value.dtype.kind == "M":
        months = (value == value.astype("datetime64[M]")).all()
        return np.datetime_as_string(value, "M" if months else "D").tolist()
    if value.ndim > 1:
        return list(value)
    return [float(f"{x:.{_DIGITS}g}") if math.isfinite(x) else None for x in value.tolist()]


def date_format(span: Span | Grid) -> str:
    """For plotly. Periods other than calendar quarters go by their first month."""
    if isinstance(span, Grid):
        return "%Y-%m-%d"
    return "%YQ%q" if span.period == 4 and not span.month_offset else "%Y-%m"
