"""The desk's pages and downloads. None of them changes the workspace."""

import math
import tempfile
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from amb.desk.forms import Form
from amb.desk.office import Office
from amb.production.policies import POLICIES
from amb.production.workspace import Workspace
from amb.production.workspace.causes import disturbances_in_words
from amb.production.workspace.storage import DRAFT, Which
from amb.production.workspace.views.reader import ChangedMeanwhile
from amb.report.charts import releases as charts
from amb.report.html import encodable, environment
from amb.report.page import part
from amb.report.pages import release
from amb.settings.spec import METHODS
from amb.version import __version__
from tramo.errors import require_choice

_LISTED = ("look", "status", "verdict", "decision", "last", "growth", "largest_move", "period")
_MOST_NAMED = 30  # series in the summary before publishing
_FILES = {
    "workbook": ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "report": ("html", "application/octet-stream"),
}


@cache
def _environment() -> Environment:
    loaders = [PackageLoader(package, "assets") for package in ("amb.desk", "amb.report")]
    own = environment().overlay(loader=ChoiceLoader(loaders))
    own.globals = {**own.globals, "signed": release.signed, "version": __version__}
    return own


def render(template: str, status: int = 200, **values: Any) -> Response:
    return HTMLResponse(encodable(_environment().get_template(template).render(values)), status)


class _Visit:
    """The stamp is read first: if the file changes before the rest is, actions are refused."""

    def __init__(self, request: Request) -> None:
        self.office, self.query = Office.of(request), Form(request.query_params)
        self.workspace: Workspace = self.office.opened()
        self.stamp, self.has_draft = self.workspace.stamp(), self.workspace.has_draft
        self.which: Which = DRAFT if self.has_draft else None

    def page(self, template: str, **values: Any) -> Response:
        return render(
            template, office=self.office, stamp=self.stamp, draft=self.has_draft, **values
        )


def refusal(request: Request, error: Exception) -> Response:
    status = 409 if isinstance(error, ChangedMeanwhile) else 400
    if "text/html" not in request.headers.get("accept", ""):
        return JSONResponse({"error": encodable(str(error))}, status)
    return render(
        "refusal.html", status, office=Office.of(request), stamp="", draft=False, reason=error
    )


def _rows(table: pd.DataFrame, undecided: list[str]) -> list[dict[str, Any]]:
    waiting = set(undecided)
    columns = [table.index, table["recent"], *(table[name].tolist() for name in _LISTED)]
    return [
        {
            "name": name,
            "undecided": name in waiting,
            "recent": [_plain(x) for x in recent],
            **{key: _plain(x) for key, x in zip(_LISTED, cells, strict=True)},
        }
        for name, recent, *cells in zip(*columns, strict=True)
    ]


def _plain(value: object) -> object:
    if not isinstance(value, float):
        return value
    return float(f"{value:.5g}") if math.isfinite(value) else None


def series_list(request: Request) -> Response:
    visit = _Visit(request)
    workspace = visit.workspace
    listed = _rows(workspace.latest(visit.which), workspace.undecided() if visit.has_draft else [])
    return visit.page("list.html", number=len(workspace.log()) + visit.has_draft, rows=listed)


def rows(request: Request) -> Response:
    """The order of the list, for a series' page that was opened without it."""
    visit = _Visit(request)
    return JSONResponse(visit.workspace.latest(visit.which).index.tolist())


def series(request: Request) -> Response:
    visit = _Visit(request)
    own = visit.workspace.inspect(visit.query.text("name"), visit.which)
    shown = bool(own.row["last"])
    in_force = disturbances_in_words(own.model) if own.model else []
    return visit.page(
        "series.html",
        series=own,
        subtitle=release.subtitle(own),
        opening=[
            part("The latest figure", release.cards, own),
            part("The series", charts.figures, own),
        ]
        if shown
        else [],
        sections=release.details(own) if shown else [],
        found=bool({*in_force} - {*disturbances_in_words(own.spec)}),
        methods=METHODS,
        policies={name: name for name in POLICIES},
    )


def upload(request: Request) -> Response:
    return _Visit(request).page("upload.html")


def summary(request: Request) -> Response:
    visit = _Visit(request)
    vintage, undecided = visit.workspace.vintage(DRAFT), visit.workspace.undecided()
    table = vintage.series
    undecided_looks = (table["look"] != "") & ~table["decision"].isin(["accept", "reject"])
    moved = table[table["largest_move"].abs() >= 0.005]
    groups = {
        "open": table[undecided_looks],
        "rejected": table[table["decision"] == "reject"],
        "moved": moved.loc[moved["largest_move"].abs().nlargest(5).index],
    }
    return visit.page(
        "publish.html",
        vintage=vintage,
        undecided=len(undecided),
        accepted=int((table["decision"] == "accept").sum()),
        counts={name: len(group) for name, group in groups.items()},
        groups={name: group.head(_MOST_NAMED).to_dict("index") for name, group in groups.items()},
    )


def vintages(request: Request) -> Response:
    visit = _Visit(request)
    return visit.page(
        "vintages.html", log=visit.workspace.log()[::-1].reset_index().to_dict("records")
    )


def download(request: Request) -> Response:
    require_choice("The download", kind := request.path_params["kind"], _FILES)
    visit = _Visit(request)
    query, (suffix, media) = visit.query, _FILES[kind]
    which = DRAFT if query.text("vintage") == DRAFT else query.number("vintage")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(
            folder,
            f"{DRAFT if which == DRAFT else f'vintage-{which}' if which else 'release'}.{suffix}",
        )
        if kind == "report":
            visit.workspace.report(path, which)
        else:
            decimals = query.number("decimals")
            visit.workspace.workbook(
                path, which, decimals=1 if decimals is None else decimals, base=query.number("base")
            )
        content = path.read_bytes()
    options = {
        name: query.text(name).strip() for name in ("decimals", "base") if kind == "workbook"
    }
    chosen = {"draft": kind == "workbook"} if which == DRAFT else {"vintage": which}
    command = visit.office.command(kind, output=path.name, **chosen, **options)
    headers = {
        "content-disposition": f'attachment; filename="{path.name}"',
        "amb-command": quote(encodable(command)),
    }
    return Response(content, media_type=media, headers=headers)
