"""Puts the figures of a grid in their places, and finds the series that cannot be used."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.grid import JOINER, Grid, check_size
from amb.io.cells.values import read_figures
from amb.io.layouts.axis import Dated, date_rows
from amb.io.layouts.columns import Roles, assign_roles
from amb.io.layouts.headers import check_undated, series_names
from amb.io.layouts.layout import Layout
from amb.io.layouts.periods import LONE_YEARS
from amb.io.options import ReadOptions, option
from amb.io.output.writing import period_labels
from amb.io.table import Table
from tramo.arrays import Array, Integers
from tramo.errors import InputError


def tabulate(layout: Layout, options: ReadOptions, notes: list[str]) -> Table:
    grid = layout.grid
    notes.extend(layout.notes)
    dated = date_rows(grid, layout.axes, options, notes)
    roles = assign_roles(grid, dated, options, notes)
    check_undated(grid, dated, roles.header, roles.figures, roles.heading_rows, notes)
    groups = np.zeros_like(dated.rows) if roles.groups is None else roles.groups
    width = len(roles.figures)
    count = (int(groups.max()) + 1) * width
    check_size(series=count, cells=count * len(dated.index))
    repeats = dict(_with_a_period_twice(grid, dated, roles, groups))
    _check_spellings(grid, dated, roles, groups)
    names = _names(grid, dated, roles)

    figures = read_figures(grid, dated.rows, roles.figures, options, notes)
    values = np.full((len(dated.index), count), np.nan)
    values.reshape(len(dated.index), -1, width)[dated.positions, groups] = figures
    notes.extend(_unwritten(grid, dated, roles.figures, groups, values))

    faults = dict(_of_lower_frequency(values))
    if roles.groups is not None:
        faults |= dict(_with_a_stray_date(grid, dated, groups, width))
    faults |= dict(_with_text(grid, dated, roles.figures, groups, figures))
    reasons = {k: f"The series {names[k]!r} {fault}" for k, fault in faults.items()} | repeats
    values[:, list(reasons)] = np.nan
    problems = {names[k]: reasons[k] for k in sorted(reasons)}
    frame = pd.DataFrame(values, index=dated.index, columns=names, copy=False)
    return Table(frame, problems, tuple(notes))


def _unwritten(
    grid: Grid, dated: Dated, columns: list[int], groups: Integers, values: Array
) -> Iterator[str]:
    """Notes on missing values that the file's author may not have meant."""
    block = np.ix_(dated.rows, np.array(columns))
    if grid.sheet is not None:  # the parser gives an error value as an empty cell
        starts = (~np.isnan(values)).argmax(axis=0).reshape(-1, len(columns))
        found = ~grid.filled[block] & (dated.positions[:, None] >= starts[groups])
        what = "Cells that are empty or hold an error such as #DIV/0!"
    elif grid.line_widths is not None:
        found = grid.columns[block] > grid.line_widths[grid.lines[block]]
        what = "Cells past the end of a short line"
    else:
        return
    if count := int(found.sum()):
        row, place = divmod(int(found.argmax()), len(columns))
        more = f" and {count - 1:,} more" if count > 1 else ""
        first = grid.place(int(dated.rows[row]), columns[place])
        yield f"{what} are missing values: {first}{more}."


def _with_text(
    grid: Grid, dated: Dated, columns: list[int], groups: Integers, figures: Array
) -> Iterator[tuple[int, str]]:
    rows, places = np.nonzero(np.isinf(figures))
    series, firsts = np.unique(groups[rows] * len(columns) + places, return_index=True)
    labels = period_labels(dated.index)
    for k, row, place in zip(series.tolist(), rows[firsts], places[firsts], strict=True):
        yield (
            k,
            (
                f"has {grid.quote(int(dated.rows[row]), columns[place])} for "
                f"{labels[dated.positions[row]]}, which is no finite number. Correct it or, if it "
                f"marks a missing value, set {option('missing')}."
            ),
        )


def _of_lower_frequency(values: Array) -> Iterator[tuple[int, str]]:
    """A quarterly series among monthly ones would pass for monthly, two thirds of it gaps."""
    seen = ~np.isnan(values)
    sparse = (seen.sum(axis=0) >= 6) & ~(seen[1:] & seen[:-1]).any(axis=0)
    for k in np.flatnonzero(sparse).tolist():
        if (step := np.gcd.reduce(np.diff(np.flatnonzero(seen[:, k])))) > 1:
            yield (
                k,
                (
                    f"has a figure only every {step} periods, so its frequency is not that of the "
                    "dates. Put it in a file of its own, without the empty periods."
                ),
            )


def _with_a_stray_date(
    grid: Grid, dated: Dated, groups: Integers, width: int
) -> Iterator[tuple[int, str]]:
    """In a long table, a mistyped year can hide within the span of the other series."""
    listed = np.zeros((len(dated.index), int(groups.max()) + 1), dtype=bool)
    listed[dated.positions, groups] = True
    far = LONE_YEARS * np.bincount(dated.index.year).max()
    for turned in (False, True):
        rest = listed[::-1].copy() if turned else listed.copy()
        ends = rest.argmax(axis=0)
        rest[ends, np.arange(len(ends))] = False
        for group in np.flatnonzero(rest.argmax(axis=0) - ends > far).tolist():
            position = len(listed) - 1 - ends[group] if turned else ends[group]
            row = dated.rows[((groups == group) & (dated.positions == position)).argmax()]
            date = grid.quote(int(row), dated.axis.column)
            for k in range(group * width, (group + 1) * width):
                yield (
                    k,
                    f"has the date {date}, over {LONE_YEARS} years from its others. Correct it.",
                )


def _names(grid: Grid, dated: Dated, roles: Roles) -> list[str]:
    names = series_names(grid, dated, roles.header, roles.figures, roles.heading_columns)
    if roles.keys is None or roles.keys == [""]:
        return names
    names = (
        [key + JOINER + name for key in roles.keys for name in names] if names[1:] else roles.keys
    )
    if repeated := list(pd.Index(names)[pd.Index(names).duplicated()]):
        raise InputError(f"Two series would both be called {repeated[0]!r}. Rename one.")
    return names


def _with_a_period_twice(
    grid: Grid, dated: Dated, roles: Roles, groups: Integers
) -> Iterator[tuple[int, str]]:
    """Such a series of a long table fails alone. Where all share their dates, all fail."""
    repeated = np.flatnonzero(dated.repeats(groups))
    if not len(repeated):
        return
    width, labels = len(roles.figures), period_labels(dated.index)
    slots = groups * len(dated.index) + dated.positions
    distinct, firsts = np.unique(slots, return_index=True)
    sizes = np.bincount(groups)
    found = np.unique(groups[repeated], return_index=True, return_counts=True)
    for group, start, count in zip(*found, strict=True):
        second = repeated[start]
        first = firsts[np.searchsorted(distinct, slots[second])]
        one, other = (grid.quote(int(dated.rows[k]), dated.axis.column) for k in (first, second))
        series = f" of {roles.keys[group]!r}" if roles.keys and roles.keys[0] else ""
        remedy = "Correct or remove one."
        if 3 * count > sizes[group]:
            remedy = "So are most: if these are different series, give each a label of its own."
            remedy += " If they are hourly, sum them by day." * (dated.index.freqstr == "D")
        period = labels[dated.positions[second]]
        reason = f"The period {period}{series} is there twice: {one} and {other}. {remedy}"
        if len(sizes) == 1:
            raise InputError(reason)
        yield from ((k, reason) for k in range(group * width, (group + 1) * width))


def _check_spellings(grid: Grid, dated: Dated, roles: Roles, groups: Integers) -> None:
    """A name typed differently in one row would split a series of a long table in two."""
    seen: dict[tuple[str, ...], int] = {}
    sizes = np.bincount(groups)
    for group, key in enumerate(roles.keys or ()):
        other = seen.setdefault(tuple(words.tokens(key)), group)
        if other == group or sizes[group] + sizes[other] > len(dated.index):
            continue
        if not np.intersect1d(*(dated.positions[groups == g] for g in (group, other))).size:
            rare = min(group, other, key=lambda g: sizes[g])
            row = int(dated.rows[(groups == rare).argmax()])
            raise InputError(
                f"{key!r} and {(roles.keys or ())[other]!r} look like one series spelt in two "
                f"ways: see the name beside {grid.quote(row, dated.axis.column)}. Spell them "
                "alike, or make them differ more."
            )
