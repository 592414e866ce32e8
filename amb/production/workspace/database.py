"""The SQLite file: its tables, its version, and transactions on it."""

import json
import os
import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from amb.io.output.targets import check_targets
from tramo.errors import InputError

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"amb ")

# A period is an ordinal, year * periods a year + its place in the year from 0.
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE documents (digest TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE vintages (
    number INTEGER PRIMARY KEY, time TEXT NOT NULL, command TEXT NOT NULL, note TEXT NOT NULL,
    amb TEXT NOT NULL, plan TEXT NOT NULL REFERENCES documents,
    period INTEGER NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL,
    month_offset INTEGER NOT NULL
);
CREATE TABLE series (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE entries (
    vintage INTEGER REFERENCES vintages, series INTEGER REFERENCES series,
    status TEXT NOT NULL, failure TEXT NOT NULL, released INTEGER, in_data INTEGER NOT NULL,
    components TEXT NOT NULL, release TEXT REFERENCES documents, report TEXT NOT NULL,
    PRIMARY KEY (vintage, series)
);
CREATE TABLE figures (
    series INTEGER REFERENCES series, component TEXT, vintage INTEGER REFERENCES vintages,
    start INTEGER NOT NULL, kept INTEGER NOT NULL, json TEXT NOT NULL,
    PRIMARY KEY (series, component, vintage)
);
"""
# What format 2 has changed or added. A draft has the rows of the vintage that it would become,
# but for the one in `vintages`.
_TABLES = {
    "factors": "series INTEGER REFERENCES series, released INTEGER NOT NULL, json TEXT NOT NULL, "
    "PRIMARY KEY (series, released)",
    "origins": "vintage INTEGER PRIMARY KEY REFERENCES vintages, previous INTEGER NOT NULL, "
    "restores INTEGER",
    "decisions": "vintage INTEGER NOT NULL, series INTEGER NOT NULL REFERENCES series, "
    "decision TEXT NOT NULL, note TEXT NOT NULL, time TEXT NOT NULL",
    "draft": "stamp TEXT NOT NULL, command TEXT NOT NULL, note TEXT NOT NULL, "
    "documents INTEGER NOT NULL, plan TEXT NOT NULL REFERENCES documents, "
    "period INTEGER NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL, "
    "month_offset INTEGER NOT NULL",
}
# Format 1 kept the factors of the last vintage alone.
_FACTORS_OF_FORMAT_1 = (
    "SELECT series, released, json FROM main.{} JOIN entries USING (series) "
    "WHERE vintage = (SELECT max(number) FROM vintages) AND released IS NOT NULL"
)


@contextmanager
def transaction(path: Path, wait: float, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing. A writer holds its lock from the start, so it builds on the last vintage."""
    if not path.is_file():
        raise InputError(f"There is no workspace {path}. `amb workspace create` makes one.")
    with _explained(path, wait), closing(_connect(path, wait)) as connection:
        connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        if _format(connection, path) < FORMAT:
            (_migrate if write else _read_as_present)(connection)
        changes = connection.total_changes
        yield connection
        # A command that stores nothing leaves an older file as it is.
        connection.execute("COMMIT" if connection.total_changes > changes else "ROLLBACK")


def _add_tables(connection: sqlite3.Connection) -> None:
    for name, columns in _TABLES.items():
        connection.execute(f"CREATE TABLE {name} ({columns})")


def _migrate(connection: sqlite3.Connection) -> None:
    """From format 1, within the transaction of the first command that stores something."""
    connection.execute("ALTER TABLE factors RENAME TO old_factors")
    _add_tables(connection)
    connection.execute(f"INSERT INTO factors {_FACTORS_OF_FORMAT_1.format('old_factors')}")
    connection.execute("DROP TABLE old_factors")
    connection.execute(f"PRAGMA user_version = {FORMAT}")


def _read_as_present(connection: sqlite3.Connection) -> None:
    """Temporary tables hide the file's own, and leave it untouched."""
    connection.execute(f"CREATE TEMP VIEW factors AS {_FACTORS_OF_FORMAT_1.format('factors')}")
    for name in _TABLES.keys() - {"factors"}:
        connection.execute(f"CREATE TEMP TABLE {name} ({_TABLES[name]})")


@contextmanager
def creating(path: Path) -> Iterator[sqlite3.Connection]:
    """A new workspace, which gets its name only once it is whole."""
    require_free(path)
    draft = path.with_name(f".amb-{secrets.token_hex(8)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        with _explained(path, 0), closing(_connect(draft, 0)) as connection:
            connection.executescript(f"BEGIN; {SCHEMA}")
            _add_tables(connection)
            yield connection
            connection.execute("COMMIT")
        _name(draft, path)
    except OSError as error:
        raise InputError(f"Cannot create {path}: {error.strerror or error}.") from None
    finally:
        draft.unlink(missing_ok=True)


def require_free(path: Path) -> None:
    # SQLite would roll the journal of an earlier file back into the new one.
    for taken in (path, Path(f"{path}-journal")):
        if os.path.lexists(taken):
            raise InputError(f"{taken} exists, and is never overwritten. Choose another name.")
    check_targets([path])


def _name(draft: Path, path: Path) -> None:
    """Unlike a rename, both ways fail if the name has been taken meanwhile."""
    try:
        os.link(draft, path)
    except OSError:  # some file systems have no links
        path.touch(exist_ok=False)
        draft.replace(path)


def _connect(path: Path, wait: float) -> sqlite3.Connection:
    # SQLite refuses a host in its address, so the server of a UNC path goes into the path.
    address = re.sub("^file://(?!/)", "file:////", path.absolute().as_uri()) + "?mode=rw"
    connection = sqlite3.connect(address, timeout=wait, isolation_level=None, uri=True)
    try:
        connection.execute("PRAGMA temp_store = MEMORY")
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.execute("PRAGMA synchronous = EXTRA")  # a commit outlasts a power cut
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _format(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not a workspace of amb.")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
        raise InputError(
            f"{path} has format {version}, and this release of amb reads up to {FORMAT}. "
            "Upgrade amb."
        )
    return int(version)


@contextmanager
def _explained(path: Path, wait: float) -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object!r:.80} is not valid text. Nothing was stored.") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is damaged ({error}). Restore it from a copy.") from None
    except sqlite3.DatabaseError as error:
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_BUSY:
                reason = (
                    f"Another process is using {path}, and was not done after {wait:g} seconds. "
                    "Nothing was stored; try again, or wait longer."
                )
            case sqlite3.SQLITE_FULL:
                reason = f"The disk of {path} is full. Nothing was stored; make room and try again."
            case sqlite3.SQLITE_NOTADB:
                reason = f"{path} is not a workspace of amb."
            case sqlite3.SQLITE_CORRUPT:
                reason = f"{path} is damaged ({error}). Restore it from a copy."
            case _:
                reason = f"Cannot use {path}: {error}. Nothing was stored."
        raise InputError(reason) from None
