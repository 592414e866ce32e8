"""The desk's addresses, and the server that answers them."""

import secrets
import socket
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from amb.desk import actions, pages, uploads
from amb.desk.guard import HOST, Guard
from amb.desk.office import Office
from tramo import InputError

_REPORT, _OWN = files("amb.report") / "assets", files("amb.desk") / "assets"
_ASSETS = {
    "plotly.min.js": files("plotly") / "package_data",
    **dict.fromkeys(("report.css", "charts.js"), _REPORT),
    **dict.fromkeys(("desk.css", "desk.js", "list.js", "series.js"), _OWN),
}


def application(office: Office, token: str, port: int) -> ASGIApp:
    routes = [
        Route("/", pages.series_list),
        Route("/rows", pages.rows),
        Route("/series", pages.series),
        Route("/upload", pages.upload),
        Route("/publish", pages.summary),
        Route("/vintages", pages.vintages),
        Route("/download/{kind}", pages.download),
        Route("/assets/{name}", _asset),
        Route("/upload", uploads.receive, methods=["POST"]),
        Route("/trial", actions.trial, methods=["POST"]),
        Route("/do/{action}", actions.act, methods=["POST"]),
    ]
    handlers = {InputError: pages.refusal, ClientDisconnect: lambda *_: Response(status_code=400)}
    app = Starlette(routes=routes, exception_handlers=handlers)
    app.state.office = office
    return Guard(app, token, port)


def _asset(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _ASSETS:
        return Response("There is no such file.", 404)
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    headers = {"cache-control": "private, max-age=600"}
    return FileResponse(str(_ASSETS[name] / name), headers=headers, media_type=kind)


def serve(path: Path, port: int, ready: Callable[[str], object], wait: float) -> None:
    """Runs until it is interrupted. `ready` gets the address; with port 0 any free one is taken."""
    office = Office(path, wait)
    office.opened()  # refuses what is no workspace
    if port not in range(65_536):
        raise InputError(f"port must be from 0 to 65535; got {port}.")
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"Cannot use port {port}: {error.strerror}. Leave --port out.") from None
    with listener:
        token, port = secrets.token_urlsafe(32), listener.getsockname()[1]
        config = uvicorn.Config(
            application(office, token, port),
            log_level="warning",
            access_log=False,  # it would hold the token
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
        )
        ready(f"http://{HOST}:{port}/?token={token}")
        uvicorn.Server(config).run([listener])
