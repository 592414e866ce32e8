"""Finds the sheet that holds the figures, or joins the sheets of successive years."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.grid import Grid, check_size
from amb.io.cells.stamps import is_season, readings
from amb.io.cells.values import is_number
from amb.io.layouts.axis import HEAD, date_labels, is_headed
from amb.io.layouts.layout import Layout, find_layout
from amb.io.layouts.tabulate import tabulate
from amb.io.options import MONTHS_IN, ReadOptions, option
from amb.io.table import Table
from tramo.arrays import Integers
from tramo.errors import InputError

_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])")


def table_of(grids: list[Grid], options: ReadOptions, notes: list[str]) -> Table:
    layouts, errors = [], []
    for grid in grids:
        try:
            if layout := _find(grid, options):
                layouts.append(layout)
        except InputError as error:
            errors.append(error)
    if errors and (not layouts or options.date_column is None):
        raise errors[0]
    if not layouts:
        raise _no_dates(grids)
    chosen = [layout for layout in layouts if layout.is_clear] or layouts
    if chosen[1:]:
        chosen = [layout for layout in chosen if not _describes(layout, chosen)] or chosen
    # The current year's sheet may have too few dates to be clear.
    yearly = [layout for layout in layouts if layout in chosen or _years(layout.grid)]
    named = yearly[1:] and all(_years(layout.grid) for layout in yearly)
    if named and (table := _joined(yearly, options, notes)):
        return table
    if chosen[1:]:
        names = [str(layout.grid.sheet) for layout in chosen[:20]]
        why = " Years are joined only if their sheets share most names of series, and no period."
        raise InputError(
            f"Several sheets hold dated figures.{why * bool(named)} Set {option('sheet', *names)}."
        )
    if len(grids) > 1:
        others = ", ".join([repr(g.sheet) for g in grids if g.sheet != chosen[0].grid.sheet][:8])
        notes.append(f"The sheet {chosen[0].grid.sheet!r} was read, and not {others}.")
    return tabulate(chosen[0], options, notes)


def _years(grid: Grid) -> list[str]:
    return _YEAR.findall(grid.sheet or "")


def _find(grid: Grid, options: ReadOptions) -> Layout | None:
    """Months without a year take that of the sheet's name, if it is just a year."""
    layout = find_layout(grid, options)
    if (layout and layout.is_clear) or not _YEAR.fullmatch(grid.sheet or ""):
        return layout
    cells = grid.cells.copy()
    for i, j in np.argwhere(grid.filled[:HEAD, :HEAD]):
        if len(text := grid.text(i, j)) > 1 and is_season(text):
            cells[i, j] = f"{grid.sheet} {text}"
    return find_layout(replace(grid, cells=cells), options)


def _no_dates(grids: list[Grid]) -> InputError:
    filled = [grid for grid in grids if grid.cells.size]
    if not filled:
        return InputError("The file is empty.")
    start = filled[0].quote(0, int(filled[0].filled[0].argmax()))
    return InputError(
        f"No dates were found in the table that starts with {start}. It needs a column or a "
        f"row of dates such as 2015-01, 2015Q1 or 31/01/2015; if it has one, set "
        f"{option('date_column')} or {option('separator')}."
    )


def _dated_rows(layout: Layout) -> Integers:
    codes, labels = date_labels(layout.grid, layout.axes[0])
    return np.flatnonzero(np.array([bool(readings(label)) for label in labels])[codes])


def _describes(layout: Layout, layouts: list[Layout]) -> bool:
    """Contents or notes: the dates are those of publication, have no figures beside them but a
    count of the rows, or stand beside a list of another sheet's series."""
    grid, rows = layout.grid, _dated_rows(layout)[:HEAD]
    if not len(rows) or is_headed(grid.sample(layout.axes[0].column), words.PUBLICATION):
        return True
    dates = {j for axis in layout.axes for j in axis.columns}
    columns = [grid.texts(rows, j) for j in range(min(grid.width, HEAD)) if j not in dates]
    count = [str(k + 1) for k in range(len(rows))]
    if grid.width <= HEAD and not any(any(map(is_number, c)) for c in columns if c != count):
        return True
    lists = [set(c) for c in columns if len(set(c)) == len(c) and not any(map(is_number, c))]
    return bool(lists) and any(
        2 * len(names & _head(other)) > len(names)
        for other in layouts
        if other is not layout
        for names in lists
    )


def _head(layout: Layout) -> set[str]:
    """The cells in the rows that name and describe a sheet's series."""
    grid, column = layout.grid, layout.axes[0].column
    top = next((i for i in range(grid.height) if readings(grid.text(i, column))), 0)
    return set(grid.cells[:top].ravel().tolist())


def _tables(layouts: list[Layout], options: ReadOptions) -> dict[str, Table]:
    """By sheet. One with few dates is read in the direction and at the frequency of the fullest."""
    fullest = max(layouts, key=lambda layout: layout.dates)
    model = tabulate(fullest, options, [])
    frequency = pd.PeriodIndex(model.frame.index).freqstr
    alike = replace(
        options,
        layout="rows" if fullest.grid.transposed else options.layout,
        frequency=frequency if frequency in MONTHS_IN else None,
    )
    tables = {str(fullest.grid.sheet): model}
    for layout in layouts:
        grid = layout.grid.flipped() if layout.grid.transposed else layout.grid
        if not layout.is_clear:
            if (short := find_layout(grid, alike)) and not _describes(short, []):
                tables[str(grid.sheet)] = tabulate(short, alike, [])
        elif layout is not fullest:
            tables[str(grid.sheet)] = tabulate(layout, options, [])
    return tables


def _joined(layouts: list[Layout], options: ReadOptions, notes: list[str]) -> Table | None:
    """None unless the sheets share most of their series and none of their periods."""
    tables = _tables(layouts, options)
    order = sorted(tables, key=lambda sheet: tables[sheet].frame.index[0].start_time)
    frames = [tables[sheet].frame for sheet in order]
    if len(frames) < 2 or not all(_continues(*pair) for pair in pairwise(frames)):
        return None
    names = list(dict.fromkeys(name for frame in frames[::-1] for name in frame))
    first, last = frames[0].index[0], frames[-1].index[-1]
    index = pd.period_range(first, last, name="period")
    if index.freqstr == "D":
        index = index[index.day_of_week.isin([d for f in frames for d in f.index.day_of_week])]  # type: ignore[attr-defined]
    check_size(series=len(names), periods=len(index), cells=len(names) * len(index))
    frame = pd.concat(frames).reindex(index=index, columns=names)
    problems = {name: why for table in tables.values() for name, why in table.problems.items()}
    frame[list(problems)] = np.nan
    notes.append(f"The {len(order)} sheets from {order[0]!r} to {order[-1]!r} were joined.")
    if absent := len(index) - sum(map(len, frames)):
        notes.append(f"The sheets lack {absent:,} of the {len(index):,} periods; they are gaps.")
    if partial := [name for name in names if not all(name in each for each in frames)]:
        notes.append(
            f"Some sheets lack {len(partial):,} of the series, such as {partial[0]!r}. "
            "If one was renamed, give it the same name in every sheet."
        )
    # Notes that differ only in their cells and counts are given once, for the latest sheet.
    own = [note for sheet in order for note in tables[sheet].notes]
    notes.extend({re.split(r"[:(0-9]", note)[0]: note for note in own}.values())
    return Table(frame, problems, tuple(notes))


def _continues(earlier: pd.DataFrame, later: pd.DataFrame) -> bool:
    shared = len(earlier.columns.intersection(later.columns))
    return (
        earlier.index.dtype == later.index.dtype
        and earlier.index[-1] < later.index[0]
        and 2 * shared > min(earlier.shape[1], later.shape[1])
    )
