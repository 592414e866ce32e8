"""Reads series from a file: the steps from bytes to a table."""

import io
import os
from typing import IO

import pandas as pd

from amb.io.cells.cubes import read_px
from amb.io.cells.delimited import find_separator, measure, split_cells, split_tall
from amb.io.cells.encoding import find_encoding
from amb.io.cells.grid import Grid, check_size
from amb.io.cells.kinds import text_kind
from amb.io.cells.programs import READERS, read_program_file
from amb.io.cells.records import read_json, read_parquet, whole_text
from amb.io.cells.sources import Source, opened
from amb.io.cells.stamps import readings
from amb.io.cells.words import fold
from amb.io.cells.workbook import read_sheets
from amb.io.layouts.sheets import table_of
from amb.io.layouts.survey import check_large
from amb.io.options import ReadOptions, option
from amb.io.table import Table
from tramo.errors import InputError

_LARGE = 6_000_000  # cells from which a file's head is examined before all of it is loaded
_TALL = 30_000  # lines from which it pays to let pandas split them


def read(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    layout: str | None = None,
    date_column: str | int | None = None,
    value_column: str | int | None = None,
    frequency: str | None = None,
    missing: str | None = None,
) -> pd.DataFrame:
    """The series in a file, as float columns on a regular PeriodIndex.

    Weeks such as 2021-W05 become weekly periods. Daily and weekly dates become periods of one day,
    on those days of the week that the file has.

    `source` is a path, "-" for standard input, or an open file: CSV or other text, xlsx, xls,
    ods, Parquet, JSON, JSON-stat, PC-Axis, Stata, SAS or SPSS. Its form is found from its
    content. Where it can be read in two ways, an InputError names the option that settles it:

    sheet
        The name of a workbook's sheet, or its number from 1.
    encoding, separator, decimal
        Such as "cp1252"; ";", "tab" or "space"; "." or ",".
    date_order
        "dmy", "mdy" or "ymd".
    layout
        Series in "columns" or in "rows"; "long" for a row a figure; "grid" for years by months.
    date_column, value_column
        A column's title, or its number from 1.
    frequency
        "M", "Q", "2M", "4M", "6M", or fiscal quarters such as "Q-NOV".
    missing
        One more mark for a missing value, such as "-999".
    """
    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        layout=layout,
        date_column=date_column,
        value_column=value_column,
        frequency=frequency,
        missing=missing,
    )
    table = read_table(source, options)
    if table.problems:
        first, *others = table.problems.values()
        more = f" {len(others):,} more series cannot be read either." if others else ""
        raise InputError(_prefix(source) + first + more)
    return table.frame


def read_table(source: Source, options: ReadOptions | None = None) -> Table:
    """Like `read`, with notes; a faulty series is listed in `problems` unless all are faulty."""
    options = options or ReadOptions()
    notes: list[str] = []
    try:
        with opened(source) as (file, kind):
            grids = _grids(file, kind, options, notes)
        table = table_of(grids, options, notes)
        if len(table.problems) == table.frame.shape[1]:
            raise InputError(next(iter(table.problems.values())))
    except InputError as error:
        raise InputError(f"{_prefix(source)}{error}") from None
    except MemoryError:
        raise InputError(f"{_prefix(source)}The table does not fit in memory. Split it.") from None
    finally:
        # The few cells that these caches keep would pin the memory of all of a large file's text.
        readings.cache_clear()
        fold.cache_clear()
    return table


def _prefix(source: Source) -> str:
    if not isinstance(source, str | os.PathLike):
        return ""
    return "Standard input: " if source == "-" else f"{os.fspath(source)[:300]}: "


def _grids(file: IO[bytes], kind: str, options: ReadOptions, notes: list[str]) -> list[Grid]:
    if kind == "workbook":
        return read_sheets(file, options.sheet)
    if options.sheet is not None:
        notes.append(f"The file is no workbook, so sheet {options.sheet!r} was ignored.")
    if kind == "parquet":
        return [read_parquet(file)]
    if kind in READERS:
        return [read_program_file(file, kind)]
    encoding = options.encoding or find_encoding(file, notes)
    with io.TextIOWrapper(file, encoding=encoding, newline="") as text:
        try:
            return [_text_grid(text, options, notes)]
        except UnicodeError as error:
            raise InputError(
                f"The text is not {encoding} ({error}). Set {option('encoding')}."
            ) from None


def _text_grid(text: IO[str], options: ReadOptions, notes: list[str]) -> Grid:
    text.seek(0)
    kind = text_kind(text.read(4000))
    if kind == "json":
        return read_json(text, notes)
    if kind == "px":
        return read_px(whole_text(text, "PC-Axis"), notes)
    separator = options.separator or find_separator(text)
    lines, separators = measure(text, separator)
    cells = lines + (0 if separator == " " else separators)
    check_size(cells=cells)
    if cells > _LARGE:
        check_large(text, separator, lines, cells, options)
    tall = split_tall(text, separator, lines, separators) if lines > _TALL else None
    return tall or split_cells(text, separator)
