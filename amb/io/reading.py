"""Reads series from a file: the steps from bytes to a table."""

import io
import os
import re
from typing import IO

import pandas as pd

from amb.io.cells.delimited import find_separator, measure, split_cells, split_tall
from amb.io.cells.encoding import find_encoding
from amb.io.cells.grid import Grid, check_size
from amb.io.cells.records import read_json, read_parquet
from amb.io.cells.sources import Source, opened
from amb.io.cells.stamps import readings
from amb.io.cells.words import fold
from amb.io.cells.workbook import read_sheets
from amb.io.layouts.layout import Layout, find_layout
from amb.io.layouts.survey import check_large
from amb.io.layouts.tabulate import tabulate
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

    `source` is a path, "-" for standard input, or an open file: CSV or other text, xlsx, xls,
    ods, Parquet or JSON. Its form is found from its content. Where it can be read in two ways,
    an InputError names the option that settles it:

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
        table = tabulate(_choose(grids, options, notes), options, notes)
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
    encoding = options.encoding or find_encoding(file, notes)
    with io.TextIOWrapper(file, encoding=encoding, newline="") as text:
        try:
            return [_text_grid(text, options)]
        except UnicodeError as error:
            raise InputError(
                f"The text is not {encoding} ({error}). Set {option('encoding')}."
            ) from None


def _text_grid(text: IO[str], options: ReadOptions) -> Grid:
    text.seek(0)
    head = text.read(200).lstrip()
    if re.match(r'\[\s*[{\]]|\{\s*"', head):
        return read_json(text)
    if head.lower().startswith(("<?xml", "<!doctype", "<html", "<table", "%pdf")):
        raise InputError("The file is a web page, XML or PDF. Save its table as CSV or xlsx.")
    separator = options.separator or find_separator(text)
    lines, separators = measure(text, separator)
    cells = lines + (0 if separator == " " else separators)
    check_size(cells=cells)
    if cells > _LARGE:
        check_large(text, separator, lines, cells, options)
    tall = split_tall(text, separator, lines, separators) if lines > _TALL else None
    return tall or split_cells(text, separator)


def _choose(grids: list[Grid], options: ReadOptions, notes: list[str]) -> Layout:
    """The one sheet that holds dates."""
    layouts, errors = [], []
    for grid in grids:
        try:
            if layout := find_layout(grid, options):
                layouts.append(layout)
        except InputError as error:
            errors.append(error)
    layouts = [layout for layout in layouts if layout.is_clear] or layouts
    # Eurostat lists the periods once more, numbered, on a sheet that describes the data.
    layouts = [layout for layout in layouts if layout.grid.sheet != "Structure"] or layouts
    if errors and (not layouts or options.date_column is None):
        raise errors[0]
    if len(layouts) > 1:
        names = [str(layout.grid.sheet) for layout in layouts[:20]]
        raise InputError(f"Several sheets hold dated figures. Set {option('sheet', *names)}.")
    if not layouts:
        filled = [grid for grid in grids if grid.cells.size]
        if not filled:
            raise InputError("The file is empty.")
        start = filled[0].quote(0, int(filled[0].filled[0].argmax()))
        raise InputError(
            f"No dates were found in the table that starts with {start}. It needs a column or a "
            f"row of dates such as 2015-01, 2015Q1 or 31/01/2015; if it has one, set "
            f"{option('date_column')} or {option('separator')}."
        )
    if len(grids) > 1:
        notes.append(f"The sheet {layouts[0].grid.sheet!r} was read; no other holds dated figures.")
    return layouts[0]
