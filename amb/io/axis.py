"""Finds the column that holds the dates, or the two that hold the year and the month."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amb.io import words
from amb.io.dates import settle
from amb.io.grid import Cells, Grid, column_letters, fill_down
from amb.io.options import ReadOptions, option
from amb.io.periods import LEFT_OUT, timeline
from amb.io.stamps import NO_YEAR, is_plain_number, is_season, is_year, readings, sure_stamp
from tramo.arrays import Integers
from tramo.errors import InputError, suggestion

HEAD = 200  # rows in which a header is looked for, and columns in which dates are
_AMOUNT = re.compile(r"[\d\s]*[.,]\d+(\s?\D{1,3})?|\d{1,3}([ .,']\d{3})+([.,]\d+)?|[\d.,]+e.?\d+")


@dataclass(frozen=True)
class Axis:
    """Where the dates are. `distinct` counts those in a sample, to compare candidates."""

    column: int
    distinct: int
    year_column: int | None = None

    @property
    def columns(self) -> set[int]:
        return {self.column} if self.year_column is None else {self.column, self.year_column}


@dataclass(frozen=True, eq=False)
class Dated:
    """The rows that hold figures, and the place of each in `index`."""

    axis: Axis
    index: pd.PeriodIndex
    rows: Integers
    positions: Integers
    all_rows: Integers  # with those of another frequency


def searched_columns(grid: Grid) -> list[int]:
    return sorted({*range(min(grid.width, HEAD)), *range(max(grid.width - 3, 0), grid.width)})


def share(test: Callable[[str], bool], texts: list[str]) -> float:
    return sum(map(test, texts)) / max(len(texts), 1)


def is_written_date(text: str) -> bool:
    """A date with its year that cannot be taken for a number."""
    if _AMOUNT.fullmatch(text) or is_plain_number(text):
        return False
    return any(s.year != NO_YEAR and s.months != 12 for s in readings(text).values())


def is_small_count(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 2 and 1 <= int(text) <= 12


def _headed(sample: list[str], vocabulary: frozenset[str]) -> bool:
    """Whether the last text above the first date has one of the words."""
    first = next((k for k, text in enumerate(sample) if readings(text)), 0)
    return first > 0 and words.mentions(sample[first - 1], vocabulary)


def written_axes(grid: Grid, columns: list[int]) -> list[Axis]:
    """The columns, and the pair of columns, that clearly hold dates; the best first."""
    samples = {j: grid.sample(j) for j in searched_columns(grid) + columns}
    axes = []
    for j in columns:
        sample = samples[j]
        dates = {text for text in sample if is_written_date(text)}
        seasons = share(is_season, sample)
        if seasons > 0.4 and (dates or any(map(is_year, sample))):  # the year is given once
            axes.append(Axis(j, round(seasons * len(sample)) + len(dates)))
        elif dates and (len(columns) == 1 or not _headed(sample, words.PUBLICATION)):
            axes.append(Axis(j, len(dates)))
    axes.extend(axis for axis in _pairs(grid, samples) if axis.columns & set(columns))
    most = max((axis.distinct for axis in axes), default=0)
    return [axis for axis in axes if 2 * axis.distinct > most]


def _pairs(grid: Grid, samples: dict[int, list[str]]) -> Iterator[Axis]:
    years = [j for j, sample in samples.items() if _holds_years(sample)]
    for j, sample in samples.items():
        named = share(is_season, sample) >= 0.5
        if not named and share(is_small_count, sample) < 0.6:
            continue
        titled = any(words.consists_of(text, words.TIME) for text in sample[:20])
        for y in sorted(years, key=lambda y: abs(y - j + 0.1)):
            distinct = len(set(filter(is_year, samples[y])))
            repeats = distinct <= len(sample) * 2 // 3
            if repeats and y != j and (named or titled or y == j - 1):
                yield Axis(j, min(len(sample), distinct * len(set(sample))), y)
                return


def _holds_years(sample: list[str]) -> bool:
    """Years, perhaps given once each between a title and footnotes; not figures near 2000."""
    years = {int(text) for text in sample if is_year(text) and text.isdigit()}
    numbers = sum(is_plain_number(text) and not is_year(text) for text in sample)
    return bool(years) and numbers <= len(sample) // 20


def numeric_axes(grid: Grid, columns: list[int]) -> list[Axis]:
    """A column of numbers such as 201501 or 2015.25, if its title or its order says "dates"."""
    for j in columns:
        sample = grid.sample(j)
        numbers = [text for text in sample if is_plain_number(text) or readings(text)]
        dates = [text for text in numbers if readings(text) and not is_season(text)]
        if not dates or len(dates) < 0.9 * len(numbers):
            continue
        plain = [float(text.replace(",", ".")) for text in dates if is_plain_number(text)]
        stamps = [min(readings(text).values()) for text in dates]
        ordered = len(dates) > 1 and any(
            run in (sorted(run), sorted(run)[::-1]) for run in (plain, stamps)
        )
        if len(columns) == 1 or _headed(sample, words.TIME) or (j <= 1 and ordered):
            return [Axis(j, len(set(dates)))]
    return []


def find_column(grid: Grid, wanted: str | int, name: str) -> int:
    """The column that the option `name` gives by its title, its number from 1, or its letter."""
    head = grid.cells[:HEAD]
    if isinstance(wanted, str) and len(found := np.argwhere(head == wanted.strip())):
        return int(found[0, 1])
    for j, number in enumerate(grid.offsets()[1].tolist()):
        if str(wanted) in (str(number), column_letters(number)):
            return j
    titles = [cell for cell in head[:10, :HEAD].flat if isinstance(cell, str)]
    raise InputError(
        f"No column is called {wanted!r}; {option(name)} takes a title or a number from 1."
        + suggestion(wanted, titles)
    )


def date_rows(grid: Grid, axes: list[Axis], options: ReadOptions, notes: list[str]) -> Dated:
    """Reads the dates of the first axis; any other must agree with it."""
    dated = _read_axis(grid, axes[0], options, notes)
    for rival in axes[1:]:
        if not _agrees(grid, dated, rival):
            row = int(dated.rows[0])
            raise InputError(
                f"There are two sets of dates, at {grid.place(row, axes[0].column)} and at "
                f"{grid.place(row, rival.column)}, and they differ. Put each table in a file of "
                f"its own or, if one set serves all series, set {option('date_column')}."
            )
    return dated


def _agrees(grid: Grid, dated: Dated, rival: Axis) -> bool:
    first_months = dated.index.asfreq("M", how="start").asi8 + 1970 * 12  # type: ignore[attr-defined]
    length = int(first_months[1] - first_months[0]) if len(first_months) > 1 else 12
    labels = _labels(grid, rival)
    pairs = {
        (labels[i], p) for i, p in zip(dated.rows.tolist(), dated.positions.tolist(), strict=True)
    }
    for text, position in pairs:
        stamps = readings(text).values()
        starts = [s.year * 12 + s.month - 1 for s in stamps]
        starts += [s.year * 12 + (s.month - 1) * length for s in stamps if s.digits]
        if stamps and not any((start - first_months[position]) % 1200 < length for start in starts):
            return False
    return True


def _labels(grid: Grid, axis: Axis) -> list[str]:
    """The date of each row as one text, with a year that was given once carried down."""
    texts = grid.texts(slice(None), axis.column)
    seasons = {text for text in set(texts) if is_season(text)}
    if axis.year_column is not None:
        years = fill_down(grid.texts(slice(None), axis.year_column))
        seasons |= set(filter(is_small_count, set(texts)))
    elif seasons:
        stamps = map(sure_stamp, texts)
        years = fill_down([f"{s.year:02d}" if s and s.year != NO_YEAR else "" for s in stamps])
    else:
        return texts
    return [
        f"{y} {text}" if text in seasons else text for y, text in zip(years, texts, strict=True)
    ]


def _read_axis(grid: Grid, axis: Axis, options: ReadOptions, notes: list[str]) -> Dated:
    labels = np.array(_labels(grid, axis), dtype=object)
    codes, distinct = pd.factorize(labels)
    written = np.array([is_written_date(text) for text in distinct])
    valid = np.array([bool(readings(text)) and not is_season(text) for text in distinct])
    if written.sum() > valid.sum() / 2:  # then a number is a code or a figure, unless a year
        valid &= written | np.array([is_year(text) for text in distinct])
    rows = _without_captions(grid, axis, np.flatnonzero(valid[codes]), labels)
    if not len(rows):
        raise InputError(f"The dates at {grid.place(0, axis.column)} and below lack their year.")
    codes, distinct = pd.factorize(labels[rows])

    def quote(k: int) -> str:
        row = int(rows[(codes == k).argmax()])
        return f"{distinct[k]!r} ({grid.place(row, axis.column)})"

    stamps = settle(distinct.tolist(), quote, options, notes)
    line = timeline(stamps, quote, options.frequency, notes)
    positions = line.positions[codes]
    kept = positions != LEFT_OUT
    return Dated(axis, line.index, rows[kept], positions[kept], rows)


def _without_captions(grid: Grid, axis: Axis, rows: Integers, labels: Cells) -> Integers:
    """Drops a date that stands alone as a title, a heading or a footer, in a form of its own."""
    figures = grid.filled[rows].sum(axis=1) > grid.filled[np.ix_(rows, list(axis.columns))].sum(
        axis=1
    )
    if figures.all() or not figures.any():
        return rows

    def form(text: str) -> str:
        return re.sub(r"[^\W\d]+\.?", "a", re.sub(r"\d+", "0", text))

    forms = {form(text) for text in set(labels[rows[figures]])}
    keep = figures.copy()
    keep[~figures] = [form(text) in forms for text in labels[rows[~figures]]]
    top = int(figures.argmax())
    undated = np.flatnonzero(np.diff(rows[: top + 1]) > 1)
    keep[: undated[-1] + 1 if len(undated) else 0] = False  # above the header
    return rows[keep]
