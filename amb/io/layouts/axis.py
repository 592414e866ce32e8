"""Finds the column that holds the dates, or the two that hold the year and the month."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.grid import Grid, column_letters, encode, whole
from amb.io.cells.stamps import (
    AMOUNT,
    NO_YEAR,
    is_plain_number,
    is_season,
    is_small_count,
    is_written_date,
    is_year,
    readings,
    sure_stamp,
)
from amb.io.cells.values import is_missing, is_number
from amb.io.layouts.dates import settle
from amb.io.layouts.days import is_finer
from amb.io.layouts.periods import LEFT_OUT, timeline
from amb.io.options import ReadOptions, option
from tramo.arrays import Flags, Integers
from tramo.errors import InputError, suggestion

FEW = 3  # so few dates may be a title, a footer or metadata
HEAD = 200  # rows in which a header is looked for, and columns in which dates are
_FULL_YEAR = re.compile(r"[12][0-9]{3}")
_COUNT = re.compile(r"[0-5]?[0-9]")
_WEEK_TITLES = words.WEEK | {"kw", "kalenderwoche", "iso", "number", "no"}


@dataclass(frozen=True)
class Axis:
    """Where the dates are. `distinct` counts those in a sample, to compare candidates."""

    column: int
    distinct: int
    year_column: int | None = None
    doubtful: bool = False  # may be codes such as 01.1.1, counts, or dates of publication
    weeks: bool = False  # the column beside the year's holds the numbers of weeks
    day_column: int | None = None

    @property
    def columns(self) -> set[int]:
        return {j for j in (self.column, self.year_column, self.day_column) if j is not None}


@dataclass(frozen=True, eq=False)
class Dated:
    """The rows that hold figures, and the place of each in `index`."""

    axis: Axis
    index: pd.PeriodIndex
    rows: Integers
    positions: Integers
    all_rows: Integers  # with those of another frequency
    twins: frozenset[int] = frozenset()  # the columns that give the same dates once more

    def repeats(self, groups: Integers) -> Flags:
        """True for each row whose group has had its period before."""
        slots = groups * len(self.index) + self.positions
        if slots.max() < 4 * len(slots) and np.bincount(slots).max() == 1:  # far quicker
            return np.zeros(len(slots), dtype=bool)
        return np.asarray(pd.Index(slots).duplicated())


def searched_columns(grid: Grid) -> list[int]:
    return sorted({*range(min(grid.width, HEAD)), *range(max(grid.width - 3, 0), grid.width)})


def share(test: Callable[[str], bool], texts: list[str]) -> float:
    return sum(map(test, texts)) / max(len(texts), 1)


def is_headed(sample: list[str], vocabulary: frozenset[str]) -> bool:
    """Whether the last text above the first date has one of the words."""
    first = next((k for k, text in enumerate(sample) if readings(text)), 0)
    return first > 0 and words.mentions(sample[first - 1], vocabulary)


def written_axes(grid: Grid, columns: list[int]) -> list[Axis]:
    """The columns, and the pair of columns, that clearly hold dates; the best first."""
    samples = {j: grid.sample(j) for j in searched_columns(grid) + columns}
    samples = {j: sample for j, sample in samples.items() if not _holds_figures(sample)}
    axes = []
    for j, sample in samples.items():
        if j not in columns:
            continue
        dates = {text for text in sample if is_written_date(text)}
        seasons = share(is_season, sample)
        if seasons > 0.4 and (dates or any(map(is_year, sample))):  # the year is given once
            axes.append(Axis(j, round(seasons * len(sample)) + len(dates)))
        elif dates:
            likely = is_headed(sample, words.TIME) or any(map(_FULL_YEAR.search, dates))
            axes.append(
                Axis(j, len(dates), doubtful=not likely or is_headed(sample, words.PUBLICATION))
            )
    axes.extend(axis for axis in _pairs(grid, samples) if axis.columns & set(columns))
    clear = [axis for axis in axes if not axis.doubtful and axis.distinct > FEW]
    axes = clear or [axis for axis in _week_pairs(samples) if axis.columns & set(columns)] or axes
    most = max((axis.distinct for axis in axes), default=0)
    return [axis for axis in axes if 2 * axis.distinct > most]


def _holds_figures(sample: list[str]) -> bool:
    """A quick test that spares most columns of a wide table the search for dates."""
    some = sample[len(sample) // 2 :: len(sample) // 16 + 1]
    # Most, not all: a series may have gaps, or pass through values that look like years.
    return len(sample) > 30 and share(_is_figure, some) > 0.5


def _is_figure(text: str) -> bool:
    amount = (len(text) > 2 and text.isdigit()) or bool(AMOUNT.fullmatch(text))
    return amount and not (is_small_count(text) or (text[:4].isdigit() and is_year(text)))


def _pairs(grid: Grid, samples: dict[int, list[str]]) -> Iterator[Axis]:
    """The best pair of a year and its part, and any more that stand side by side."""
    years = [j for j, sample in samples.items() if _holds_years(sample)]
    first = True
    for j, sample in sorted(samples.items(), key=lambda item: not _holds_months(item[1])):
        named = share(is_season, sample) >= 0.5
        if not named and share(is_small_count, sample) < 0.6:
            continue
        titled = any(words.consists_of(text, words.TIME) for text in sample[:20])
        for y in sorted(years, key=lambda y: abs(y - j + 0.1)):
            distinct = len(set(filter(is_year, samples[y])))
            repeats = distinct <= len(sample) * 2 // 3
            clear, beside = named or titled, y == j - 1
            if repeats and y != j and ((clear or beside) if first else (clear and beside)):
                count = min(len(sample), distinct * len(set(sample)))
                days = (d for d in (j + 1, j - 1) if _counts(samples.get(d, []), words.DAY))
                yield Axis(j, count, y, doubtful=not clear, day_column=next(days, None))
                years.remove(y)
                first = False
                break


def _week_pairs(samples: dict[int, list[str]]) -> Iterator[Axis]:
    """A column that is titled as weeks and counts them, beside one of years."""
    for j, sample in samples.items():
        if _counts(sample, _WEEK_TITLES):
            years = [y for y in (j - 1, j + 1) if _holds_years(samples.get(y, []))]
            yield from (Axis(j, len(sample), y, weeks=True) for y in years[:1])


def _counts(sample: list[str], titles: frozenset[str]) -> bool:
    """Whether a column has such a title, and as many small numbers as days or weeks would be."""
    numbers = set(filter(_COUNT.fullmatch, sample))
    return len(numbers) >= 28 and any(words.consists_of(text, titles) for text in sample[:20])


def _holds_months(sample: list[str]) -> bool:
    """By title or by name; such a column goes before one of quarters or days."""
    titled = any(words.consists_of(text, words.MONTH & words.TIME) for text in sample[:20])
    return titled or share(lambda text: words.fold(text) in words.MONTHS, sample) >= 0.5


def _holds_years(sample: list[str]) -> bool:
    """Years, perhaps given once each between a title and footnotes; not figures near 2000."""
    if not any(map(is_year, sample)):
        return False
    numbers = sum(is_number(text) and not is_year(text) for text in sample)
    return numbers <= len(sample) // 20


def numeric_axes(grid: Grid, columns: list[int]) -> list[Axis]:
    """A column of numbers such as 201501 or 2015.25 that has the title or the order of dates."""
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
        if len(columns) == 1 or is_headed(sample, words.TIME) or (j <= 1 and ordered):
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
    twins = {j for rival in axes[1:] for j in rival.columns} - dated.axis.columns
    return replace(dated, twins=frozenset(twins))


def _agrees(grid: Grid, dated: Dated, rival: Axis) -> bool:
    """Whether each of the rival's dates can be read to lie in the period of its row."""
    if is_finer(dated.index):  # the first and the last day of a week must not be confused
        return False
    starts = dated.index.asfreq("M", how="S")
    first_months = (starts.year * 12 + starts.month - 1).tolist()
    length = first_months[1] - first_months[0] if first_months[1:] else 12
    codes, labels = date_labels(grid, rival)
    for pair in np.unique(codes[dated.rows] * len(starts) + dated.positions).tolist():
        code, position = divmod(pair, len(starts))
        stamps = readings(labels[code]).values()
        months = [s.year * 12 + s.month - 1 for s in stamps]
        months += [s.year * 12 + (s.month - 1) * length for s in stamps if s.digits]
        # Modulo a century, for two-digit years.
        if stamps and all((month - first_months[position]) % 1200 >= length for month in months):
            return False
    return True


def date_labels(grid: Grid, axis: Axis) -> tuple[Integers, list[str]]:
    """The date of each row as one text, encoded; a year that was given once is carried down."""
    codes, texts = grid.coded(slice(None), axis.column)
    seasons = [is_season(text) for text in texts]
    if axis.year_column is not None:
        year_codes, years = grid.coded(slice(None), axis.year_column)
        seasons = [is_season(text) or is_small_count(text) for text in texts]
        if axis.weeks:
            seasons = [bool(_COUNT.fullmatch(text)) for text in texts]
            texts = ["W" * week + text for week, text in zip(seasons, texts, strict=True)]
    elif any(seasons):
        year_codes = codes
        years = [f"{s.year:02d}" if s and s.year != NO_YEAR else "" for s in map(sure_stamp, texts)]
    else:
        return codes, texts
    given = np.array([bool(year) for year in years])[year_codes]
    year_codes = year_codes[np.maximum.accumulate(np.arange(len(codes)) * given)]
    pair_codes, pairs = pd.factorize(year_codes * len(texts) + codes)
    labels = [
        f"{whole(years[y])} {whole(texts[k])}" if seasons[k] else texts[k]
        for y, k in (divmod(pair, len(texts)) for pair in pairs.tolist())
    ]
    if axis.day_column is not None:
        days = zip(pair_codes.tolist(), grid.texts(slice(None), axis.day_column), strict=True)
        return encode([f"{labels[k]} {whole(day)}" for k, day in days])
    label_codes, labels = encode(labels)
    return label_codes[pair_codes], labels


def _read_axis(grid: Grid, axis: Axis, options: ReadOptions, notes: list[str]) -> Dated:
    codes, labels = date_labels(grid, axis)
    written = np.array([is_written_date(text) for text in labels])
    valid = np.array([bool(readings(text)) and not is_season(text) for text in labels])
    if written.sum() > valid.sum() / 2:  # then a number is a code or a figure, unless a year
        valid &= written | np.array([is_year(text) for text in labels])
    rows = np.flatnonzero(valid[codes])
    if not len(rows):
        raise InputError(f"The dates from {grid.place(0, axis.column)} on lack their year.")
    rows = _above_the_legend(grid, axis, rows)
    rows = rows[_is_no_caption(grid, axis, rows, codes[rows], labels)]
    codes, used = pd.factorize(codes[rows])
    texts = [labels[k] for k in used]

    def quote(k: int) -> str:
        return f"{texts[k]!r} ({grid.place(int(rows[(codes == k).argmax()]), axis.column)})"

    if axis.weeks:
        notes.append("The numbers beside the years were read as ISO weeks, Monday to Sunday.")
    stamps = settle(texts, quote, options, notes, grid.day_zero)
    line = timeline(stamps, quote, options.frequency, notes, repeated=len(rows) > len(texts))
    positions = line.positions[codes]
    kept = positions != LEFT_OUT
    return Dated(axis, line.index, rows[kept], positions[kept], rows)


def _above_the_legend(grid: Grid, axis: Axis, rows: Integers) -> Integers:
    """Apart from the figures and beside mere words, X is no October and 2015-03 a footnote."""
    others = [j for j in range(min(grid.width, HEAD)) if j not in axis.columns]
    end, worded = len(rows), False
    for k in range(len(rows) - 1, max(len(rows) - HEAD, 0), -1):
        texts = [grid.text(rows[k], j) for j in others]
        if any(map(is_number, texts)):
            return rows[:end]
        worded = worded or not all(map(is_missing, texts))
        apart = rows[k] > rows[k - 1] + 1 or is_missing(grid.text(rows[k], axis.column))
        if worded and apart:
            end, worded = k, False
    return rows


def _is_no_caption(
    grid: Grid, axis: Axis, rows: Integers, codes: Integers, labels: list[str]
) -> Flags:
    """False for a date that stands alone in a form of its own: a title or a footer."""
    others = np.delete(grid.filled, sorted(axis.columns), axis=1)
    figures = np.asarray(others.any(axis=1))[rows]
    if figures.all() or not figures.any():
        return np.ones(len(rows), dtype=bool)
    forms = encode([re.sub(r"[^\W\d]+\.?", "a", re.sub(r"\d+", "0", text)) for text in labels])[0]
    keep = np.isin(forms[codes], forms[codes[figures]])
    breaks = np.flatnonzero(np.diff(rows[: figures.argmax() + 1]) > 1)
    keep[: breaks[-1] + 1 if len(breaks) else 0] = False  # above the header
    return keep
