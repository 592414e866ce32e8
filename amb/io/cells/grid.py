"""The cells of a file, each with the place that a message should name."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from amb.io.output.safety import restore
from amb.limits import MAX_CELLS, MAX_OBSERVATIONS, MAX_SERIES
from tramo.arrays import Flags, Integers
from tramo.errors import InputError

Cells = NDArray[np.object_]  # stripped text, or floats where the file stores numbers
JOINER = "."  # between the parts of a name that several cells make up


# Multiples of the golden ratio spread evenly, yet keep step with no cycle in the rows.
_SPREAD = np.sort(np.arange(60) * 0.6180339887 % 1)


@dataclass(frozen=True, eq=False)
class Grid:
    """A rectangle of cells. `lines` and `columns` give each cell's place in the file, from 1."""

    cells: Cells
    filled: Flags
    lines: Integers
    columns: Integers
    sheet: str | None = None
    separator: str | None = None
    transposed: bool = False
    all_text: bool = False
    line_widths: Integers | None = None  # the cells in each line, by its number, if they differ
    day_zero: date | None = None  # of the file's day numbers, unless it is the usual one

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def flipped(self) -> "Grid":
        """Rows for columns, so that one piece of code reads time down and time across."""
        return replace(
            self,
            cells=self.cells.T,
            filled=self.filled.T,
            lines=self.lines.T,
            columns=self.columns.T,
            transposed=not self.transposed,
        )

    def text(self, i: int, j: int) -> str:
        return as_text(self.cells[i, j])

    def texts(self, rows: Integers | slice, j: int) -> list[str]:
        cells: list[Any] = self.cells[rows, j].tolist()
        return cells if self.all_text else [as_text(cell) for cell in cells]

    def coded(self, rows: Integers | slice, j: int) -> tuple[Integers, list[str]]:
        """A column as numbers into the list of its distinct texts, in order of appearance."""
        return encode(self.cells[rows, j] if self.all_text else self.texts(rows, j))

    def as_name(self, text: str) -> str:
        """Without the apostrophe that keeps a name in a CSV file from being run as a formula."""
        return restore(text) if self.sheet is None else text

    def sample(self, j: int) -> list[str]:
        """Filled cells of a column: all of them, or its first and a spread of the others."""
        rows = np.flatnonzero(self.filled[:, j])
        if len(rows) > 2 * len(_SPREAD):
            rest = rows[len(_SPREAD) :]
            rows = np.concatenate([rows[: len(_SPREAD)], rest[(_SPREAD * len(rest)).astype(int)]])
        return self.texts(rows, j)

    def place(self, i: int, j: int) -> str:
        line, column = int(self.lines[i, j]), int(self.columns[i, j])
        if self.sheet is None:
            return f"line {line}, column {column}"
        return f"cell {column_letters(column)}{line} of sheet {self.sheet!r}"

    def quote(self, i: int, j: int) -> str:
        """A cell and its place: "'abc' (line 5, column 2)"."""
        text = self.text(i, j)
        return f"{text if len(text) <= 60 else text[:57] + '...'!r} ({self.place(i, j)})"

    def offsets(self) -> tuple[Integers, Integers]:
        """The file's own numbers for the rows and for the columns of this grid."""
        if self.transposed:
            return self.columns[:, 0], self.lines[0]
        return self.lines[:, 0], self.columns[0]


def make_grid(
    cells: Cells,
    lines: Integers | None = None,
    first_column: int = 1,
    *,
    sheet: str | None = None,
    separator: str | None = None,
    all_text: bool = False,
    line_widths: Integers | None = None,
) -> Grid:
    """A grid without the rows and columns that are empty."""
    filled = cells.astype(bool) if all_text else np.asarray(cells != "")
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if (len(rows), len(columns)) != cells.shape:
        cells, filled = cells[np.ix_(rows, columns)], filled[np.ix_(rows, columns)]
    numbers = rows + 1 if lines is None else lines[rows]
    return Grid(
        cells,
        filled,
        np.broadcast_to(numbers[:, None], cells.shape),
        np.broadcast_to(columns + first_column, cells.shape),
        sheet,
        separator,
        all_text=all_text,
        line_widths=line_widths,
    )


def encode(texts: list[str] | Cells) -> tuple[Integers, list[str]]:
    """Texts as numbers into the list of the distinct ones."""
    codes, distinct = pd.factorize(np.asarray(texts, dtype=object))
    return codes.astype(np.int64, copy=False), distinct.tolist()


def as_text(cell: Any) -> str:
    return cell if isinstance(cell, str) else whole(repr(cell))


def whole(text: str) -> str:
    """2015 for 2015.0."""
    return text.removesuffix(".0")


def column_letters(number: int) -> str:
    """1 is A, 27 is AA."""
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def fill_down(texts: list[str]) -> list[str]:
    """Repeats each text over the blanks after it, as a merged cell is meant."""
    last = ""
    return [last := text or last for text in texts]


def check_size(*, series: int = 0, periods: int = 0, cells: int = 0) -> None:
    for found, limit, what in (
        (series, MAX_SERIES, "series"),
        (periods, MAX_OBSERVATIONS, "periods"),
        (cells, MAX_CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(
                f"The table has at least {found:,} {what}; the limit is {limit:,}. "
                "Split it, or leave some out."
            )
