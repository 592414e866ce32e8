"""Reads what --raw-vintages names: the raw data as they were at the time."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from amb.cli.console import Console
from amb.cli.source import Reading, Source
from amb.io import Table
from amb.studies.revisions.history import MAX_VINTAGES
from tramo.errors import InputError, naming


@dataclass(frozen=True)
class RawVintages:
    tables: dict[Hashable, pd.DataFrame] = field(default_factory=dict)  # by series
    problems: dict[str, str] = field(default_factory=dict)  # why a series has none
    files: tuple[Path, ...] = ()

    @classmethod
    def read(
        cls, path: Path | None, latest: Table, reading: Reading, console: Console
    ) -> "RawVintages":
        if path is None:
            return cls()
        with naming("--raw-vintages"):
            if path.is_dir():
                return _of_folder(path, latest, reading, console)
            return _of_file(path, latest, reading, console)


def _of_file(path: Path, latest: Table, reading: Reading, console: Console) -> RawVintages:
    if latest.frame.shape[1] > 1:
        raise InputError(
            "A file holds the vintages of one series: choose that with --columns. For several, "
            "name a folder with one file a vintage."
        )
    # Vintages are often headed by dates, which would leave it open where the periods are.
    own = replace(reading, layout="columns", sheet=None, date_column=None, value_column=None)
    table = own.read(Source(file=str(path)), console)
    for vintage, why in table.problems.items():
        raise InputError(f"The vintage {vintage!r}: {why}")
    return RawVintages({latest.frame.columns[0]: table.frame}, {}, (path,))


def _of_folder(folder: Path, latest: Table, reading: Reading, console: Console) -> RawVintages:
    try:
        files = sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    if not 0 < len(files) <= MAX_VINTAGES:
        raise InputError(f"{folder} has {len(files):,} files; it needs 1 to {MAX_VINTAGES}.")
    versions = {file.name: reading.read(Source(file=str(file)), console) for file in files}
    for name, version in versions.items():
        if version.frame.index.dtype != latest.frame.index.dtype:
            raise InputError(f"{name} has another frequency than the latest data.")
    tables: dict[Hashable, pd.DataFrame] = {}
    problems = {}
    for series in latest.frame.columns:
        try:
            tables[series] = _vintages_of(series, versions)
        except InputError as error:
            problems[series] = str(error)
    return RawVintages(tables, problems, tuple(files))


def _vintages_of(series: str, versions: Mapping[str, Table]) -> pd.DataFrame:
    """A version that lacks the series, or only repeats it, is no vintage of it."""
    for name, version in versions.items():
        if series in version.problems:
            raise InputError(f"In {name}: {version.problems[series]}")
    columns = {name: v.frame[series] for name, v in versions.items() if series in v.frame}
    table = pd.DataFrame(columns).dropna(axis=1, how="all")
    if table.empty:
        raise InputError("None of the raw vintages has this series.")
    return table.loc[:, ~table.T.duplicated()]
