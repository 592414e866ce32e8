"""From a grid of cells to a table of series, whatever its layout."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from amb.io import words
from amb.io.axis import (
    Axis,
    Dated,
    date_rows,
    find_column,
    numeric_axes,
    searched_columns,
    written_axes,
)
from amb.io.columns import Roles, assign_roles
from amb.io.grid import Grid, check_size
from amb.io.headers import JOINER, check_undated, series_names
from amb.io.options import ReadOptions, option
from amb.io.table import Table
from amb.io.values import read_figures
from amb.io.writing import period_labels
from amb.io.year_grid import unfold
from tramo.arrays import Integers
from tramo.errors import InputError

_FEW = 3  # so few dates may be a title, a footer or metadata


@dataclass(frozen=True, eq=False)
class Layout:
    """A grid turned so that time runs down it, and the columns that hold the dates."""

    grid: Grid
    axes: list[Axis]
    notes: tuple[str, ...] = ()

    @property
    def dates(self) -> int:
        return self.axes[0].distinct

    @property
    def is_clear(self) -> bool:
        return self.dates > _FEW


def find_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    """How the dates run through `grid`; None if it has none."""
    if not grid.cells.size:
        return None
    views = [] if options.layout == "rows" else [grid]
    if options.layout in ("rows", "grid") or (
        options.layout is None and options.date_column is None
    ):
        views.append(grid.flipped())
    if options.layout == "grid":
        return _year_grid(views)
    written = [
        Layout(view, axes)
        for view in views
        if (axes := written_axes(view, _columns(view, options)))
    ]
    clear = [layout for layout in written if layout.is_clear]
    if len(clear) == 2:
        return _either_way(*clear)
    # Months down the side and years along the top look like dates whose year is given once.
    may_fold = options.layout is None and not (clear and _has_years(clear[0]))
    if may_fold and (folded := _year_grid(views)):
        return folded
    numeric = [
        Layout(view, axes)
        for view in views
        if not clear and (axes := numeric_axes(view, _columns(view, options)))
    ]
    return max(clear or written + numeric, key=lambda layout: layout.dates, default=None)


def _has_years(layout: Layout) -> bool:
    return layout.axes[0].year_column is not None or layout.dates > 13


def _columns(grid: Grid, options: ReadOptions) -> list[int]:
    if options.date_column is None:
        return searched_columns(grid)
    return [find_column(grid, options.date_column, "date_column")]


def _year_grid(views: list[Grid]) -> Layout | None:
    for view in views:
        notes: list[str] = []
        if (stacked := unfold(view, notes)) is not None:
            return Layout(stacked, [Axis(stacked.width - 2, stacked.height - 1)], tuple(notes))
    return None


def _either_way(down: Layout, across: Layout) -> Layout:
    """Dates run both ways: one run is metadata ("Series start"), or names such as vintages."""
    at = across.axes[0].column, down.axes[0].column
    corner = down.grid.text(*at)
    if words.consists_of(corner, words.TIME):
        return down
    if words.mentions(corner, words.METADATA):
        return down if across.axes[0].column > 0 else across
    raise InputError(
        f"Dates run both down and across from {down.grid.place(*at)}. "
        f"Say where the series are: set {option('layout', 'columns', 'rows')}."
    )


def tabulate(layout: Layout, options: ReadOptions, notes: list[str]) -> Table:
    grid = layout.grid
    notes.extend(layout.notes)
    dated = date_rows(grid, layout.axes, options, notes)
    roles = assign_roles(grid, dated, options, notes)
    check_undated(grid, dated, roles.header, roles.figures, notes)
    groups = np.zeros_like(dated.rows) if roles.groups is None else roles.groups
    width = len(roles.figures)
    count = (int(groups.max()) + 1) * width
    check_size(series=count, cells=count * len(dated.index))
    _check_repeats(grid, dated, roles, groups)
    names = _names(grid, dated, roles)

    figures = read_figures(grid, dated.rows, roles.figures, options, notes)
    values = np.full((len(dated.index), count // width, width), np.nan)
    values[dated.positions, groups] = figures
    values = values.reshape(len(dated.index), count)

    problems: dict[str, str] = {}
    labels = period_labels(dated.index)
    rows, columns = np.nonzero(np.isinf(figures))
    for series, first in zip(
        *np.unique(groups[rows] * width + columns, return_index=True), strict=True
    ):
        row, name = rows[first], names[series]
        cell = grid.quote(int(dated.rows[row]), roles.figures[columns[first]])
        problems[name] = (
            f"The value of {name!r} for {labels[dated.positions[row]]} is {cell}, which is no "
            f"finite number. Correct it or, if it marks a missing value, set {option('missing')}."
        )
        values[:, series] = np.nan
    frame = pd.DataFrame(values, index=dated.index, columns=names, copy=False)
    return Table(frame, problems, tuple(notes))


def _names(grid: Grid, dated: Dated, roles: Roles) -> list[str]:
    names = series_names(grid, dated, roles.header, roles.figures)
    if roles.keys is None or roles.keys == [""]:
        return names
    names = (
        [key + JOINER + name for key in roles.keys for name in names] if names[1:] else roles.keys
    )
    if repeated := list(pd.Index(names)[pd.Index(names).duplicated()]):
        raise InputError(f"Two series would both be called {repeated[0]!r}. Rename one.")
    return names


def _check_repeats(grid: Grid, dated: Dated, roles: Roles, groups: Integers) -> None:
    slots = groups * len(dated.index) + dated.positions
    repeated = pd.Index(slots).duplicated()
    if repeated.any():
        second = int(repeated.argmax())
        first = int((slots == slots[second]).argmax())
        period = period_labels(dated.index)[dated.positions[second]]
        series = f" of {roles.keys[groups[second]]!r}" if roles.keys and roles.keys[0] else ""
        one, other = (grid.quote(int(dated.rows[k]), dated.axis.column) for k in (first, second))
        raise InputError(
            f"The period {period}{series} is there twice: {one} and {other}. Correct or remove one."
        )
