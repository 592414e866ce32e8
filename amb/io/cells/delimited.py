"""Splits CSV, TSV and other text into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.encoding import CHUNK
from amb.io.cells.grid import Cells, Grid, check_size, make_grid
from amb.io.cells.stamps import readings
from amb.io.cells.values import is_missing, is_number
from amb.io.options import option
from tramo.errors import InputError

_SEPARATORS = ("\t", ";", "|", ",")  # in a tie the first wins: commas also occur inside numbers
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"|([^ \t\r\n]+)')
_TALL_WIDTH = 40
_MAX_LINE = 16 * CHUNK


def measure(text: IO[str], separator: str) -> tuple[int, int]:
    """The number of lines and of separators, in one pass and without holding the text."""
    text.seek(0)
    lines = separators = unbroken = 0
    last = "\n"
    while chunk := text.read(CHUNK):
        breaks = chunk.count("\n") or chunk.count("\r")
        last = chunk[-1]
        unbroken = 0 if breaks else unbroken + len(chunk)
        if "\0" in chunk.rstrip("\0") or unbroken > _MAX_LINE:
            raise InputError(
                "The file is not text, and of no other kind that amb knows. Save its table as CSV "
                f"or xlsx. Only if it is text in a rare form, set {option('encoding')}."
            )
        lines += breaks
        separators += chunk.count(separator)
    return lines + (last not in "\r\n"), separators


def find_separator(text: IO[str]) -> str:
    """The separator that turns the most text into numbers and dates."""
    text.seek(0)
    lines = [line[:600] for line in islice(io.StringIO(text.read(CHUNK), newline=""), 300)]
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return declared[1]
    sample = lines[:: len(lines) // 40 + 1] + lines[-5:]

    def score(separator: str) -> int:
        rows = (
            next(split_rows([line], separator), (0, []))[1] for line in sample if separator in line
        )
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(len(cell) for cell in cells if is_number(cell) or readings(cell))

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    spaced = not scores[best] or (best == "," and score(" ") > 1.5 * scores[best])
    return " " if spaced and score(" ") else best if scores[best] else ","


def split_rows(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's cells, with the number of the line on which it starts."""
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [a.replace('""', '"') or b for a, b in _SPACED_CELL.findall(line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {number} cannot be split into cells ({error}). Is a quote left open?"
        ) from None


def split_cells(text: IO[str], separator: str, most_rows: int | None = None) -> Grid:
    text.seek(0)
    flat: list[str] = []
    widths, lines = [], []
    for number, row in islice(split_rows(text, separator), most_rows):
        if row:
            flat += row
            widths.append(len(row))
            lines.append(number)
            if separator != " " and "\n" in row[-1]:
                _check_quotes(row[-1], number, separator)
    width = max(widths, default=0)
    check_size(cells=len(widths) * width)
    if flat:
        flat[0], flat[-1] = flat[0].lstrip("\ufeff"), flat[-1].rstrip("\x1a\0")
    cells = np.fromiter(map(str.strip, flat), dtype=object, count=len(flat))
    line_widths = None
    if len(flat) == len(widths) * width:
        cells = cells.reshape(len(widths), width)
    else:
        padded = np.full((len(widths), width), "", dtype=object)
        padded[np.arange(width) < np.array(widths)[:, None]] = cells
        cells = padded
        _mend_short_rows(cells, widths, lines, separator)
        line_widths = np.zeros(lines[-1] + 1, dtype=np.int64)
        line_widths[lines] = widths
    numbers = np.array(lines, dtype=np.int64)
    return make_grid(cells, numbers, separator=separator, all_text=True, line_widths=line_widths)


def split_tall(text: IO[str], separator: str, lines: int, separators: int) -> Grid | None:
    """Many short lines, as in a long table: pandas splits them faster and shares equal texts.

    None where a cell spans lines, a later row is wider than the first ones, or the header is
    one cell short.
    """
    if separator == " " or not separator.isascii():
        return None
    text.seek(0)
    first_lines = [row for _, row in islice(split_rows(text, separator), 300)]
    width = max(map(len, first_lines))
    if not 1 < width <= _TALL_WIDTH or len(first_lines[0]) == width - 1:
        return None
    check_size(cells=lines * width)
    text.seek(0)
    try:
        frame = pd.read_csv(
            text,
            sep=separator,
            names=range(width + 1),  # pandas can cut off an overlong row in silence
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        return None
    if len(frame) != lines or frame[width].to_numpy().any():
        return None
    cells = np.empty((lines, width), dtype=object, order="F")
    padded = _may_be_padded(text, separator)
    for j in range(width):
        column = frame[j].to_numpy()
        cells[:, j] = np.fromiter(map(str.strip, column), object, lines) if padded else column
    line_widths = None
    if separators != lines * (width - 1) and not cells[:, -1].astype(bool).all():
        text.seek(0)
        line_widths = np.array([0, *(line.count(separator) + 1 for line in text)])
    return make_grid(cells, separator=separator, all_text=True, line_widths=line_widths)


def _may_be_padded(text: IO[str], separator: str) -> bool:
    text.seek(0)
    blanks = {" ", "\t"} - {separator}
    chunks = iter(lambda: text.read(CHUNK), "")
    return any(not chunk.isascii() or any(blank in chunk for blank in blanks) for chunk in chunks)


def _check_quotes(cell: str, line: int, separator: str) -> None:
    """An open quote swallows the rows after it, and the series would end early in silence."""
    if any(
        readings(part.split(separator)[0].strip()) and separator in part
        for part in cell.splitlines()[1:4]
    ):
        raise InputError(
            f"A quote opens on line {line} and does not close there. Remove or close it."
        )


def _mend_short_rows(cells: Cells, widths: list[int], lines: list[int], separator: str) -> None:
    """R writes no title over its row names. Between spaces, a blank cell leaves no trace."""
    usual = Counter(widths).most_common(1)[0][0]
    if separator == " ":
        figures = [
            i
            for i, n in enumerate(widths)
            if n != usual and i > 0 and all(is_number(c) or readings(c) for c in cells[i, :n])
        ]
        if short := [i for i in figures if widths[i] > 1 or usual > 2]:
            raise InputError(
                f"Line {lines[short[0]]} has {widths[short[0]]} cells where most have {usual}, and "
                "spaces do not show which is missing. Write NA for a missing value."
            )
    uniform = all(width == usual for width in widths[1:])
    if uniform and widths[0] == usual - 1 and any(cells[1:, -1]):
        if not (is_number(cells[1, -1]) or is_missing(cells[1, -1])) and not any(
            map(readings, cells[1, :usual])
        ):
            return  # a title over the header
        titled = words.mentions(cells[0, 0], words.TIME)
        if not titled or not readings(cells[1, 0]):
            cells[0] = ["", *cells[0, :-1]]
