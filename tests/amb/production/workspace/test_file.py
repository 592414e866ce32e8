import json
import multiprocessing
import os
import shutil
import sqlite3
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import amb
from amb.production.workspace import Workspace, database
from amb.production.workspace.storage import Storage
from tests.tables import monthly_table

TABLE = monthly_table(4, 100)
HERE = Path(__file__).parent


@pytest.fixture
def workspace(tmp_path):
    options = {"country": "DE", "trading_days": "working", "arima": "(0 1 1)(0 1 1)"}
    return Workspace.create(tmp_path / "a b?#%.amb", TABLE[:98], **options)


def sql(path, query):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(query).fetchall()


def content(path):
    """Every row, but for the times."""
    tables = ("documents", "series", "entries", "figures", "factors")
    rows = [sql(path, f"SELECT * FROM {table}") for table in tables]
    return [*rows, sql(path, "SELECT number, plan, length FROM vintages")]


def with_pragma(monkeypatch, pragma):
    connect = database._connect

    def connected(path, wait):
        connection = connect(path, wait)
        connection.execute(f"PRAGMA {pragma}")
        return connection

    monkeypatch.setattr(database, "_connect", connected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a fresh interpreter for each kill is slow")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_twenty_kills_lose_nothing(workspace, tmp_path, monkeypatch):
    """Every other kill falls among the writes, which would be too brief for chance to find."""
    context, rng = multiprocessing.get_context("fork"), np.random.default_rng(9)
    done = Workspace(shutil.copy(workspace.path, tmp_path / "done"))
    began = time.monotonic()
    done.refresh(TABLE[:99])
    duration, before, after = time.monotonic() - began, content(workspace.path), content(done.path)
    with_pragma(monkeypatch, "cache_size = 1")  # as in a large refresh, pages reach the file early

    def refresh(path, pipe, entries):
        save = Storage._save_entry

        def saving(*arguments):
            save(*arguments)
            if entries.pop():
                pipe.send("writing")
                time.sleep(60)

        if entries:
            Storage._save_entry = saving
        else:
            pipe.send("started")
        Workspace(path).refresh(TABLE[:99])
        time.sleep(60)

    torn = 0
    for kill in range(20):
        path = Path(shutil.copy(workspace.path, tmp_path / f"kill{kill}"))
        ours, theirs = context.Pipe()
        entries = list(rng.permutation(4) == 0) if kill % 2 else []
        child = context.Process(target=refresh, args=(path, theirs, entries))
        child.start()
        try:
            assert ours.poll(60)
            time.sleep(0 if entries else rng.uniform(0, 2 * duration))
        finally:
            child.kill()
            child.join()
        torn += (
            Path(f"{path}-journal").exists() and path.read_bytes() != workspace.path.read_bytes()
        )
        survivor = Workspace(path)
        assert content(path) in (before, after)
        assert sql(path, "PRAGMA integrity_check") == [("ok",)]
        survivor.refresh(TABLE[:99])
        assert content(path) == after
    assert torn >= 10


def test_a_full_disk_leaves_the_last_vintage_whole(workspace, monkeypatch):
    before, pages = content(workspace.path), sql(workspace.path, "PRAGMA page_count")[0][0]
    with_pragma(monkeypatch, f"max_page_count = {pages + 2}")
    with pytest.raises(amb.InputError, match="is full"):
        workspace.refresh(TABLE[:99])
    with pytest.raises(amb.InputError, match="is full"):
        Workspace.create(workspace.path.with_name("new"), monthly_table(12))
    assert content(workspace.path) == before
    assert list(workspace.path.parent.iterdir()) == [workspace.path]
    monkeypatch.undo()
    assert workspace.refresh(TABLE[:99]).stored


def test_a_second_writer_is_refused_or_waits(workspace):
    with closing(sqlite3.connect(workspace.path, isolation_level=None)) as first:
        first.execute("BEGIN IMMEDIATE")
        impatient = Workspace(workspace.path, wait=0)
        with pytest.raises(amb.InputError, match="Another process is using"):
            impatient.refresh(TABLE[:99])
        assert impatient.refresh(TABLE[:99], dry_run=True).is_new
        stored = []
        writers = [
            threading.Thread(target=lambda: stored.append(workspace.refresh(TABLE[:99]).stored))
            for _ in range(2)
        ]
        for writer in writers:
            writer.start()
        time.sleep(0.1)
        assert not stored
    for writer in writers:
        writer.join()
    assert sorted(stored) == [False, True]


def test_create_never_overwrites(workspace, tmp_path):
    before = workspace.path.read_bytes()
    with pytest.raises(amb.InputError, match="never overwritten"):
        Workspace.create(workspace.path, TABLE)
    assert workspace.path.read_bytes() == before
    late = tmp_path / "late"
    with pytest.raises(amb.InputError, match="exists"), database.creating(late):
        late.write_text("taken meanwhile")
    assert late.read_text() == "taken meanwhile"


def test_other_files_are_refused_untouched(workspace, tmp_path):
    (tmp_path / "text").write_text("period,food\n" * 100)
    (tmp_path / "empty").touch()
    (tmp_path / "cut").write_bytes(workspace.path.read_bytes()[:20_000])
    sql(tmp_path / "foreign", "CREATE TABLE vintages (x)")
    sql(workspace.path, f"PRAGMA user_version = {database.FORMAT + 1}")
    messages = dict.fromkeys(("text", "empty", "foreign"), "not a workspace")
    messages |= {"cut": "damaged", "absent": "no workspace", workspace.path.name: "Upgrade amb"}
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, message in messages.items():
        with pytest.raises(amb.InputError, match=message):
            Workspace(tmp_path / name)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_it_is_strict_json_and_repeats_nothing(workspace):
    workspace.edit(policy="current")
    workspace.refresh(TABLE[:99])
    for table in ("documents", "figures", "factors"):
        assert sql(workspace.path, f"SELECT min(json_valid(json)) FROM {table}") == [(1,)]
    holidays = "SELECT count(*) FROM documents WHERE json LIKE '%weekend:01%'"
    assert sql(workspace.path, holidays) == [(1,)]
    added = "SELECT DISTINCT vintage, json_array_length(json) FROM figures WHERE vintage > 1"
    assert sql(workspace.path, added) == [(3, 1)]


@pytest.mark.parametrize("version", range(1, database.FORMAT + 1))
def test_every_format_is_read_and_carried_on(version, tmp_path):
    """Each file was written by the release that brought its format, and is never written again.

    The JSON beside it has the tables that were published then, and the next period's figures from
    the stored factors.
    """
    workspace = Workspace(shutil.copy(HERE / f"format_{version}.amb", tmp_path))
    expected = json.loads((HERE / f"format_{version}.json").read_text())
    assert workspace.log()["command"].tolist() == expected["commands"]
    for number, tables in enumerate(expected["vintages"], 1):
        for name, columns in tables.items():
            table = workspace.vintage(number).table(name)
            assert {key: table[key].dropna().tolist() for key in table} == columns
    assert workspace.model("food").calendar.stored.first_year <= 2001
    last = workspace.vintage()
    data = last.table("raw")[["food", "fuel"]]
    data.loc[data.index[-1] + 1] = expected["next_raw"]
    changes = workspace.refresh(data, "current")
    assert (changes.failures, len(changes.moves)) == ({}, 0)
    assert changes.vintage.sa[:-1].equals(last.sa)
    assert changes.vintage.sa.iloc[-1].tolist() == pytest.approx(expected["next_sa"], rel=1e-12)
