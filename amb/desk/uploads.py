"""The month's file: received, read and adjusted into a draft, with word of the progress."""

import json
import logging
import tempfile
import threading
from collections.abc import Iterator
from queue import SimpleQueue
from time import monotonic
from typing import IO, Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from amb.desk.forms import Form
from amb.desk.office import Office
from amb.io import ReadOptions, read_table
from amb.limits import MAX_BYTES
from amb.production.panel import panel_of
from amb.progress import Progress
from tramo import InputError

READING = ("sheet", "decimal", "date_order", "separator", "encoding", "layout", "missing")
_PAUSE = 0.1  # seconds between reports of progress


async def receive(request: Request) -> Response:
    """The body is the file. The answer has a line of JSON for each step, and ends in the result."""
    form, office = Form(request.query_params), Office.of(request)
    _require_size(Form(request.headers).text("content-length"))
    await run_in_threadpool(office.opened, form.stamp)
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the thread closes it)
    try:
        async for chunk in request.stream():
            _require_size(str(file.tell() + len(chunk)))
            file.write(chunk)
    except BaseException:
        file.close()
        raise
    news: SimpleQueue[dict[str, Any]] = SimpleQueue()
    threading.Thread(target=_work, args=(file, form, office, news)).start()
    return StreamingResponse(_lines(news), media_type="application/x-ndjson")


def _require_size(size: str) -> None:
    if size.isdecimal() and int(size) > MAX_BYTES:
        raise InputError(f"The file holds more than the limit of {MAX_BYTES:,} bytes. Split it.")


def _lines(news: "SimpleQueue[dict[str, Any]]") -> Iterator[str]:
    while "done" in (item := news.get()):
        yield json.dumps(item) + "\n"
    yield json.dumps(item) + "\n"


def _work(file: IO[bytes], form: Form, office: Office, news: "SimpleQueue[dict[str, Any]]") -> None:
    told = 0.0

    def progress(done: int, total: int | None) -> None:
        nonlocal told
        if done == total or monotonic() - told > _PAUSE:
            told = monotonic()
            news.put({"done": done, "total": total})

    try:
        with file:
            file.seek(0)
            news.put(_drafted(file, form, office, progress))
    except InputError as error:
        news.put({"error": str(error)})
    except Exception as error:  # the browser must not wait for ever
        logging.getLogger("amb").exception("The upload failed.")
        news.put({"error": f"A fault in amb ({type(error).__name__}). Please report it."})


def _drafted(file: IO[bytes], form: Form, office: Office, progress: Progress) -> dict[str, str]:
    reading: dict[str, Any] = {name: form.text(name) or None for name in READING}
    table, workspace = read_table(file, ReadOptions(**reading)), office.opened(form.stamp, progress)
    panel, name = panel_of(table.frame, table.problems), form.text("name")
    note, reopen = form.text("note"), form.text("reopen").strip() or None
    if form.switch("review") and reopen:
        raise InputError("A review opens no frozen figures. Reopen first, and then review.")
    only = list(panel.series) if form.switch("only") else None
    if form.switch("review"):
        changes = workspace.review(panel, series=only, draft=True, note=note)
        command = office.command("review", data=name, series=only, **reading, draft=True, note=note)
    else:
        changes = workspace.refresh(panel, series=only, reopen=reopen, draft=True, note=note)
        options = {"columns": only, **reading, "reopen": reopen}
        command = office.command("refresh", name, **options, draft=True, note=note)
    result = (
        "The draft is ready." if changes.is_new else "Nothing in it is new, so there is no draft."
    )
    return {
        "message": " ".join([f"Read {name}: {table.description}.", *table.notes, result]),
        "command": command,
    }
