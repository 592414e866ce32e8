"""Writes tables as CSV, xlsx, Parquet or JSON."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import orjson
import pandas as pd

from amb.io.output.safety import defuse, safe_file_name
from amb.io.output.targets import PathLike, check_targets, replacing
from tramo.arrays import Array
from tramo.errors import InputError, require_choice

Frames = pd.DataFrame | Iterable[pd.DataFrame]

_CELLS_AT_ONCE = 500_000
# Parquet keeps kilobytes on each column of each piece until the file is closed.
_LEAST_ROWS = {"parquet": 2048}
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
# A spreadsheet may split at semicolons or tabs, which would lay bare a formula after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_tables(
    directory: PathLike,
    tables: Mapping[str, Frames],
    format: str = "csv",
    *,
    protect: Iterable[PathLike] = (),
) -> list[Path]:
    """Writes each table to `directory`/name.format, all of them or none, and gives the paths.

    A table is a DataFrame, or an iterable of DataFrames with the same columns, which are written
    one after the other. A PeriodIndex becomes the first column, "period"; any other index is
    written if it has a name or holds text. Files in `protect` are never overwritten.
    """
    paths = table_paths(directory, tables, format)
    with replacing(paths, protect=protect) as drafts:
        for draft, frames in zip(drafts, tables.values(), strict=True):
            write_draft(draft, frames, format)
    return paths


def write_draft(draft: Path, frames: Frames, format: str) -> None:
    """Writes one table to a path that `replacing` gave."""
    _WRITERS[format](draft, _chunks(frames, _LEAST_ROWS.get(format, 32)))


def check_tables(
    directory: PathLike,
    names: Iterable[str],
    format: str = "csv",
    *,
    protect: Iterable[PathLike] = (),
) -> None:
    """Raises now what `write_tables` would raise about the format or the place."""
    check_targets(table_paths(directory, names, format), protect=protect)


def table_paths(directory: PathLike, names: Iterable[str], format: str) -> list[Path]:
    require_choice("format", format, _WRITERS)
    if format == "parquet" and not find_spec("pyarrow"):
        raise InputError("Writing Parquet needs pyarrow: run 'pip install pyarrow'.")
    return [Path(directory) / f"{safe_file_name(name)}.{format}" for name in names]


def period_labels(periods: pd.PeriodIndex) -> list[str]:
    """2015-01, 2015Q1 or 2015-W05; periods off the calendar say so: 2015Q1-NOV, 2015-02/P6M."""
    codes, distinct = pd.factorize(periods, use_na_sentinel=False)
    labels = ["" if pd.isna(period) else _label(period) for period in distinct]
    return [labels[code] for code in codes.tolist()]


def _label(period: pd.Period) -> str:
    frequency = period.freqstr
    if frequency.startswith("Q"):
        return f"{period.qyear:04d}Q{period.quarter}{frequency[1:].replace('-DEC', '')}"
    if frequency == "W-SUN":
        return "{:04d}-W{:02d}".format(*period.end_time.isocalendar())
    if not frequency.endswith("M"):
        return str(period)
    length = f"/P{frequency}" if (period.month - 1) % period.freq.n else ""
    return f"{period.year:04d}-{period.month:02d}{length}"


def _chunks(frames: Frames, least_rows: int) -> Iterator[pd.DataFrame]:
    """Pieces of bounded size with the index as columns and periods as text; at least one."""
    columns = None
    for frame in [frames] if isinstance(frames, pd.DataFrame) else frames:
        if columns is not None and not frame.columns.equals(columns):
            raise ValueError("The frames of one table must have the same columns.")
        columns = frame.columns
        step = max(_CELLS_AT_ONCE // max(len(columns), 1), least_rows)
        for start in range(0, max(len(frame), 1), step):
            yield _flat(frame.iloc[start : start + step])
    if columns is None:
        yield pd.DataFrame()


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    index = frame.index
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    front = [
        pd.DataFrame({level.name or "series": level})
        if not isinstance(level, pd.PeriodIndex)
        else pd.DataFrame({"period": period_labels(level)}, dtype=object)
        for level in levels
        if level.name is not None or level.dtype.kind not in "iu"
    ]
    flat = pd.concat([*front, frame.reset_index(drop=True)], axis=1)
    for place, dtype in enumerate(flat.dtypes):
        if isinstance(dtype, pd.PeriodDtype):
            labels = period_labels(pd.PeriodIndex(flat.iloc[:, place]))
            flat.isetitem(place, np.array(labels, dtype=object))
    return flat.set_axis([str(name) for name in flat.columns], axis=1)


def _plain(value: Any) -> str | float | None:
    """A value as text, a finite number, a truth value or None."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, pd.Period):
        return _label(value)
    return value if isinstance(value, int | float) else str(value)


def _rows(chunk: pd.DataFrame) -> Iterator[list[str | float | None]]:
    for row in chunk.to_numpy(dtype=object).tolist():
        yield [_plain(value) for value in row]


def _csv_field(value: Any) -> str:
    plain = _plain(value)
    if not isinstance(plain, str):
        return "" if plain is None else repr(plain)
    text = defuse(plain)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _float_rows(values: Array) -> list[str]:
    """Each row's numbers as `repr` writes them, with commas between and nothing for NaN.

    orjson finds the same shortest digits ten times as fast, but spells exponents in its own way.
    """
    if not len(values):
        return []
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    rows, sizes = text[2:-2].replace("null", "").split("],["), np.abs(values)
    for i in np.flatnonzero(((sizes >= 1e16) | ((sizes < 1e-4) & (sizes > 0))).any(axis=1)):
        rows[i] = ",".join(map(repr, values[i].tolist())).replace("nan", "")
    return rows


def _csv_lines(chunk: pd.DataFrame) -> Iterator[str]:
    """Formats each run of float columns a row at a time, several times faster than `to_csv`."""
    floats = [dtype == np.float64 for dtype in chunk.dtypes]
    starts = [j for j in range(len(floats)) if not (j and floats[j] and floats[j - 1])]
    parts = []
    for start, stop in zip(starts, [*starts[1:], len(floats)], strict=False):
        if floats[start]:
            parts.append(_float_rows(chunk.iloc[:, start:stop].to_numpy()))
        else:
            values = chunk.iloc[:, start].tolist()
            known = {text: _csv_field(text) for text in {v for v in values if type(v) is str}}
            parts.append([known[v] if type(v) is str else _csv_field(v) for v in values])
    return (",".join(fields) + "\n" for fields in zip(*parts, strict=True))


def _write_csv(path: Path, chunks: Iterator[pd.DataFrame]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, chunk in enumerate(chunks):
            if number == 0:
                file.write(",".join(map(_csv_field, chunk.columns)) + "\n")
            file.writelines(_csv_lines(chunk))


def _write_json(path: Path, chunks: Iterator[pd.DataFrame]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("[")
        before = "\n"
        for chunk in chunks:
            names = _distinct_names(chunk, "JSON")
            for row in _rows(chunk):
                record = dict(zip(names, row, strict=True))
                file.write(before + json.dumps(record, ensure_ascii=False))
                before = ",\n"
        file.write("\n]\n")


class _Exact(float):
    """A float that prints in full: XlsxWriter asks for 16 digits, and some numbers need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).upper()


def _write_xlsx(path: Path, chunks: Iterator[pd.DataFrame]) -> None:
    import xlsxwriter

    first = next(chunks)
    header: list[str | float | None] = [*first.columns]
    rows = chain([header], chain.from_iterable(map(_rows, chain([first], chunks))))
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as book:
            sheet = book.add_worksheet("data")
            sheet.freeze_panes(1, 1)
            for i, row in enumerate(rows):
                if i >= _SHEET_ROWS or len(row) > _SHEET_COLUMNS:
                    raise InputError(
                        f"A sheet holds {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns, "
                        "and this table is larger. Write it as 'csv' or 'parquet'."
                    )
                _write_sheet_row(sheet, i, row)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps


def _write_sheet_row(sheet: Any, i: int, row: Iterable[str | float | None]) -> None:
    for j, value in enumerate(row):
        if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup and write it unescaped.
            sheet.write_rich_string(i, j, value[0], value[1], value[2:])
        elif isinstance(value, str):
            sheet.write_string(i, j, value)
        elif isinstance(value, bool):
            sheet.write_boolean(i, j, value)
        elif value is not None:
            sheet.write_number(i, j, _Exact(value))


def _write_parquet(path: Path, chunks: Iterator[pd.DataFrame]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def column(values: "pd.Series[Any]") -> Any:
        if values.dtype.kind in "fiub":
            return pa.array(values)
        plain = map(_plain, values.tolist())
        return pa.array([None if value is None else str(value) for value in plain], pa.string())

    tables = (
        pa.table([column(values) for _, values in chunk.items()], _distinct_names(chunk, "Parquet"))
        for chunk in chunks
    )
    first = next(tables)
    texts = [field.name for field in first.schema if field.type == pa.string()]
    with pq.ParquetWriter(path, first.schema, use_dictionary=texts) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table.cast(first.schema))


def _distinct_names(chunk: pd.DataFrame, format: str) -> list[str]:
    if repeated := list(chunk.columns[chunk.columns.duplicated()]):
        raise InputError(f"{format} cannot hold two columns named {repeated[0]!r}. Rename one.")
    return list(chunk.columns)


_WRITERS: dict[str, Callable[[Path, Iterator[pd.DataFrame]], None]] = {
    "csv": _write_csv,
    "xlsx": _write_xlsx,
    "parquet": _write_parquet,
    "json": _write_json,
}
FORMATS = tuple(_WRITERS)
