import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest

import amb
from amb.cli.app import run
from amb.desk import uploads

PAGES = ("/", "/rows", "/series?name=s0", "/series?name=total", "/upload", "/publish", "/vintages")


def ask(port, path, body=None, **headers):
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        own = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, own)
        response = connection.getresponse()
        return response.status, response.read().decode(errors="replace"), response.headers


def as_user(desk, path, body=None, **headers):
    body = json.dumps(body) if isinstance(body, dict) else body
    return ask(desk.port, path, body, Cookie=f"amb-desk-{desk.port}={desk.token}", **headers)


def test_only_the_token_or_its_cookie_lets_in_and_only_from_the_desk_itself(desk):
    status, _, headers = ask(desk.port, f"/?token={desk.token}")
    assert status == 200
    assert "HttpOnly; SameSite=Strict" in headers["set-cookie"]
    assert "script-src 'self';" in headers["content-security-policy"]
    assert as_user(desk, "/", Origin=f"http://127.0.0.1:{desk.port}")[0] == 200
    for path in (*PAGES, "/assets/desk.js", "/download/workbook", "/nothing", "/?token=é"):
        assert ask(desk.port, path.replace("é", "%C3%A9"))[0] == 403
    assert ask(desk.port, "/", Cookie=f"amb-desk-{desk.port}=wrong")[0] == 403
    for foreign in (
        {"Host": f"example.org:{desk.port}"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ):
        assert as_user(desk, "/", **foreign)[0] == 403
        assert as_user(desk, "/do/withdraw", {}, **foreign)[0] == 403
    assert ask(desk.port, f"/?token={desk.token}", Host="example.org")[0] == 403


def test_nothing_changes_on_get_or_in_a_trial(desk):
    desk.workspace.refresh(desk.data, draft=True)
    before, stamp = desk.workspace.path.read_bytes(), desk.workspace.stamp()
    for path in (*PAGES, "/download/workbook?vintage=draft"):
        status, text, _ = as_user(desk, path)
        assert (status, ": not shown." in text) == (200, False), path
    assert as_user(desk, f"/do/publish?stamp={stamp}")[0] == 405
    status, text, _ = as_user(desk, "/trial", {"stamp": stamp, "series": "s0", "method": "x11"})
    assert (status, ": not shown." in text, "X-11" in text) == (200, False, True)
    assert desk.workspace.path.read_bytes() == before


def test_bad_and_stale_requests_are_refused_with_the_reason(desk, monkeypatch):
    seen = desk.workspace.stamp()
    desk.workspace.refresh(desk.data, draft=True)
    before, stamp = desk.workspace.path.read_bytes(), desk.workspace.stamp()
    monkeypatch.setattr(uploads, "MAX_BYTES", 100)
    for path, body, status, reason in (
        ("/do/publish", {"stamp": seen}, 409, "changed meanwhile"),
        (f"/upload?stamp={seen}", b"x", 409, "changed meanwhile"),
        ("/do/publish", {}, 400, "which state"),
        ("/do/publish", b"[", 400, "JSON object"),
        ("/do/nothing", {"stamp": stamp}, 400, "The action"),
        ("/do/accept", {"stamp": stamp, "series": 3}, 400, "must be text"),
        ("/do/reject", {"stamp": stamp, "series": "total"}, 400, "its parts"),
        ("/do/keep", {"stamp": stamp, "series": "s0", "arima": "(9)"}, 400, "arima"),
        (f"/upload?stamp={stamp}", b"x" * 101, 400, "limit of 100 bytes"),
        (f"/upload?stamp={stamp}", b"no,dates\n", 200, "No dates"),
        ("/download/workbook?base=1990", None, 400, "base 1990"),
        (f"/series?{urlencode({'name': 'none'})}", None, 400, "no series"),
    ):
        found, text, _ = as_user(desk, path, body)
        assert (found, reason in json.loads(text)["error"]) == (status, True), text
    assert desk.workspace.path.read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="it is ended by a signal")
def test_the_demo_prints_its_address_and_has_a_draft_waiting():
    command = [sys.executable, "-m", "amb", "demo", "--desk", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", address)
            parts = urlsplit(address)
            assert "Draft of vintage" in ask(parts.port, f"/?{parts.query}")[1]
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_late_data_and_what_a_look_asks_for_equal_their_commands(desk):
    workspace, late = desk.workspace, desk.data[["s0"]]
    workspace.refresh(desk.data.drop(columns=["s0", desk.hostile]), draft=True)
    amb.io.write_tables(".", {"late": late})
    shutil.copy(workspace.path, "before.amb")
    query = urlencode({"stamp": workspace.stamp(), "name": "late.csv", "only": "on"})
    answers = [as_user(desk, f"/upload?{query}", Path("late.csv").read_bytes())[1]]
    assert list(workspace.vintage("draft").failures) == [desk.hostile]
    assert 'value="retire"' in as_user(desk, f"/series?{urlencode({'name': desk.hostile})}")[1]
    for action in ("retire", "restore", "retire", "review"):
        form = {"stamp": workspace.stamp(), "series": "s1" if action == "review" else desk.hostile}
        answers.append(as_user(desk, f"/do/{action}", form)[1])
    own = workspace.vintage("draft")
    assert (own.failures, own.series.loc["s1", "action"]) == ({}, "review")
    shutil.copy("before.amb", workspace.path)
    for answer in answers:
        run(shlex.split(json.loads(answer.splitlines()[-1])["command"])[1:])
    for name, table in workspace.vintage("draft").tables().items():
        assert table.equals(own.tables()[name]), name
