"""`amb workspace desk`, and the workspace that `amb demo --desk` shows."""

import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Option

from amb import datasets
from amb.cli.console import say
from amb.cli.workspace.options import File, Wait
from amb.io import write_tables
from amb.production.workspace import Workspace
from amb.production.workspace.views.reader import WAIT
from tramo.errors import InputError

# The draft's month: the collapse of 2009, the first of the seat belt law, and a quiet one.
_DEMO = {"elecequip": "2009-01", "ukdrivers": "1983-02", "airline": "1960-10"}


@dataclass(frozen=True, kw_only=True)
class Serving:
    port: Annotated[int, Option(metavar="N", help="By default any free one.")] = 0
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the browser.")] = True


def require_desk() -> None:
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError("""The desk needs two more packages: run pip install "amb[desk]".""")


def desk(workspace: File, serving: Serving, wait: Wait = WAIT) -> None:
    """Check and publish releases in the browser. It serves this machine alone, until Ctrl-C."""
    require_desk()
    from amb.desk.server import serve

    def ready(address: str) -> None:
        say(address, sys.stdout)
        say("The desk is open at this address, which is its key. Ctrl-C closes it.", sys.stderr)
        if serving.browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        serve(workspace, serving.port, ready, wait)


def demo_workspace(folder: Path) -> tuple[Path, Path]:
    """A workspace of the shipped monthly series with a draft, and a file with the month after."""

    def month(offset: int) -> pd.DataFrame:
        ends = {name: pd.Period(last, "M") + offset for name, last in _DEMO.items()}
        return pd.DataFrame({name: datasets.load(name)[:end] for name, end in ends.items()})

    workspace = Workspace.create(folder / "demo.amb", month(-3), policy={"window": 13})
    for offset in (-2, -1, 0):
        workspace.refresh(month(offset), draft=not offset)
    return folder / "demo.amb", write_tables(folder, {"next_month": month(1)})[0]
