"""What each column beside the dates holds: a series, the names of series, or something else."""

import re
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.grid import Grid, encode
from amb.io.cells.stamps import is_season, is_written_date, is_year
from amb.io.cells.values import is_flag, is_missing, is_number
from amb.io.layouts.axis import Dated, find_column, share
from amb.io.layouts.days import is_finer
from amb.io.layouts.headers import header_row, titles, without_footnote_marks
from amb.io.layouts.keys import group_rows
from amb.io.layouts.sections import block_names, lone_texts
from amb.io.options import ReadOptions, option
from tramo.arrays import Integers
from tramo.errors import InputError

_FOOTNOTE = re.compile(r"^\W|^\d\)|:|\.$|(\s\S+){5}")


@dataclass(frozen=True, eq=False)
class Roles:
    """The columns of figures. In a long table, row `k` belongs to the series `keys[groups[k]]`."""

    header: int | None
    figures: list[int]
    keys: list[str] | None = None
    groups: Integers | None = None
    heading_rows: tuple[int, ...] = ()
    heading_columns: dict[int, str] = field(default_factory=dict)  # with their texts


def assign_roles(grid: Grid, dated: Dated, options: ReadOptions, notes: list[str]) -> Roles:
    others = sorted({*range(grid.width)} - dated.axis.columns - dated.twins)
    used = np.asarray(grid.filled[dated.rows].any(axis=0))
    numeric = [j for j in others if used[j] and _is_numeric(grid, dated.rows, j)]
    header = header_row(grid, dated, numeric or others)
    names = titles(grid, header)
    numeric = [j for j in numeric if not _counts_rows_or_time(grid, dated, j, names[j], header)]
    texts = sorted({j for j in others if used[j]} - set(numeric))
    roles = None
    if options.layout != "columns":
        roles = _long(grid, dated, header, numeric, texts, options, notes)
    if roles is None:
        empty = [
            j for j in others if not used[j] and _is_empty_series(grid, dated, j, names[j], numeric)
        ]
        faulty = [j for j in texts if _is_faulty_series(grid, dated, j, names[j])]
        codes = _descriptions(grid, dated, names, numeric, faulty) if texts else []
        figures = sorted({*numeric, *empty, *faulty} - set(codes))
        headings = _headings(grid, dated, figures, names) if grid.transposed else {}
        figures = [j for j in figures if j not in headings]
        if options.value_column is not None:
            figures = [find_column(grid, options.value_column, "value_column")]
        roles = _blocks(grid, dated, header, figures) or Roles(
            header, figures, heading_columns=headings
        )
        if headings:
            listed = ", ".join(map(repr, list(headings.values())[:8]))
            notes.append(f"Read as headings, since they have no figures: {listed}.")
        left_out = sorted({*texts, *codes} - {*figures, *headings})
        if unused := [repr(names[j]) for j in left_out if names[j]]:
            notes.append(f"Left out, since they hold no series: {', '.join(unused[:8])}.")
    if not roles.figures:
        raise InputError(
            f"There are dates, from {grid.quote(int(dated.rows[0]), dated.axis.column)}, but no "
            f"numbers beside them. If the cells were split wrongly, set {option('separator')}."
        )
    return roles


def _headings(grid: Grid, dated: Dated, figures: list[int], names: list[str]) -> dict[int, str]:
    """Where series run across, the lines among them that have a text and no figure.

    Such a line may also be an empty series. It is a heading if it lacks a label that the series
    have, if names repeat under such lines, or if the table starts with the first of several.
    """
    if not figures:
        return {}
    lone = lone_texts(grid.flipped(), range(dated.axis.column + 1, figures[-1] + 1))
    series = [j for j in figures if j not in lone]
    lone = {j: text for j, text in lone.items() if series and j < series[-1]}
    if not lone:
        return {}
    labels = grid.filled[: dated.all_rows[0]]
    usual = 2 * labels[:, series].sum(axis=1) > len(series)
    blank = [j for j in lone if not grid.filled[dated.rows, j].any()]
    divides = len({names[j] for j in series}) < len(series) or (blank[1:] and blank[0] < series[0])
    always = labels[:, series].all(axis=1)
    return {
        j: text
        for j, text in lone.items()
        if (divides and j in blank) or not labels[usual if j in blank else always, j].all()
    }


def _blocks(grid: Grid, dated: Dated, header: int | None, figures: list[int]) -> Roles | None:
    """The roles in a table whose dates start again under each heading."""
    if not dated.repeats(np.zeros_like(dated.rows)).any():
        return None
    undated = np.setdiff1d(np.arange(dated.rows[-1]), dated.all_rows)
    headings = lone_texts(grid, undated.tolist())
    blocks = block_names(headings, dated.rows.tolist(), dated.positions.tolist())
    if blocks is None or "" in blocks:
        return None
    groups, keys = encode(blocks)
    return Roles(header, figures, without_footnote_marks(keys), groups, tuple(headings))


def _is_numeric(grid: Grid, rows: Integers, j: int) -> bool:
    """Whether a column has numbers in a fair part of its cells, or nothing but missing values."""
    filled = rows[grid.filled[rows, j]]
    if all(is_number(text) for text in grid.texts(filled[[0, -1]], j)):
        return True
    distinct = grid.coded(filled[:: len(filled) // 5000 + 1], j)[1]
    texts = distinct[:: len(distinct) // 200 + 1]
    present = [text for text in texts if not is_missing(text)]
    return not present or share(is_number, present) >= 0.2


def _time_words(dated: Dated) -> frozenset[str]:
    return words.TIME | words.WITHIN_MONTHS if is_finer(dated.index) else words.TIME


def _counts_rows_or_time(grid: Grid, dated: Dated, j: int, name: str, header: int | None) -> bool:
    """Row numbers as R and pandas write them; or the year or month once more, beside the date."""
    if words.consists_of(name, _time_words(dated)):
        texts = set(grid.texts(dated.rows, j))
        return all(is_year(text) or (text.isdigit() and len(text) <= 2) for text in texts)
    if j > 0 or header is None or (name and not words.consists_of(name, words.COUNTER)):
        return False
    texts = set(grid.texts(dated.rows, j))
    if len(texts) < len(dated.rows) or not all(
        t.isascii() and t.isdigit() and len(t) < 10 for t in texts
    ):
        return False
    return not name or max(map(int, texts)) <= len(dated.all_rows)


def _descriptions(
    grid: Grid, dated: Dated, names: list[str], numeric: list[int], faulty: list[int]
) -> list[int]:
    """A long table of a single series repeats its codes, unit and base year in every row."""
    values = [j for j in numeric if words.consists_of(names[j], words.VALUE)]
    return [
        j
        for j in numeric + faulty
        if j not in values
        and (values or words.mentions(names[j], words.CODE))
        and len(set(grid.texts(dated.rows, j))) == 1
    ]


def _is_empty_series(grid: Grid, dated: Dated, j: int, name: str, numeric: list[int]) -> bool:
    """Where series run across, titles and footnotes stand in the same column as their names."""
    if not name or not grid.transposed:
        remark = words.consists_of(name, words.REMARK) or words.mentions(name, words.FLAG)
        return bool(name) and not remark
    if j < dated.axis.column or not numeric or name.endswith(("(Labels)", "(Codes)")):  # Eurostat
        return False
    lines = grid.offsets()[1]
    after = range(numeric[-1] + 1, j + 1)
    apart = lines[j] - lines[numeric[-1]] > len(after) > 0
    return not apart and not any(_FOOTNOTE.search(grid.text(0, k)[:200]) for k in after[:50])


def _is_faulty_series(grid: Grid, dated: Dated, j: int, name: str) -> bool:
    """Text where a series should be, as opposed to flags, remarks and descriptions."""
    describing = words.DESCRIPTION | _time_words(dated)
    if not name or j < dated.axis.column or words.mentions(name, describing):
        return False
    texts = [text for text in grid.texts(dated.rows, j) if text]
    if 2 * len(texts) < len(dated.rows):
        return False
    return not all(is_flag(t) or is_written_date(t) or is_season(t) for t in set(texts))


def _long(
    grid: Grid,
    dated: Dated,
    header: int | None,
    numeric: list[int],
    texts: list[int],
    options: ReadOptions,
    notes: list[str],
) -> Roles | None:
    """The roles in a table with a row for each series and date; None if it is not one."""
    names = titles(grid, header)
    periods = int(np.count_nonzero(np.bincount(dated.positions)))
    repeats = periods <= 0.75 * len(dated.rows)
    if not (repeats or texts or options.layout == "long"):
        return None
    figures = _value_columns(grid, dated, names, numeric, texts, options, repeats)
    candidates = sorted(
        (
            j
            for j in {*numeric, *texts} - set(figures)
            if not words.mentions(names[j], words.REMARK | words.PUBLICATION)
            and not words.consists_of(names[j], words.SHORT_TIME)
        ),
        key=lambda j: (not words.consists_of(names[j], words.NAME), j in numeric, j),
    )
    named = [j for j in candidates[:1] if words.consists_of(names[j], words.NAME)]
    coded = cache(partial(grid.coded, dated.rows))
    named = [j for j in named if 2 * len(coded(j)[1]) <= len(dated.rows)]
    declared = options.layout == "long" or any(words.tokens(n) == ["obs", "value"] for n in names)
    single = len(figures) == 1 and words.consists_of(names[figures[0]], words.VALUE)
    several = bool(named) and len(set(coded(named[0])[1]) - {""}) > 1
    if not figures or not (declared or several or (repeats and candidates) or (named and single)):
        return None
    candidates = candidates if repeats or declared or single else []
    keys, groups = group_rows(grid, dated, coded, named, candidates, notes)
    if not named and len(keys) == 1 and (blocks := _blocks(grid, dated, header, figures)):
        return blocks
    if grid.height > len(dated.all_rows) + 1:
        keys = without_footnote_marks(keys)
    return Roles(header, figures, keys, groups)


def _value_columns(
    grid: Grid,
    dated: Dated,
    names: list[str],
    numeric: list[int],
    texts: list[int],
    options: ReadOptions,
    repeats: bool,
) -> list[int]:
    if options.value_column is not None:
        return [find_column(grid, options.value_column, "value_column")]
    if sdmx := [j for j, name in enumerate(names) if words.tokens(name)[:2] == ["obs", "value"]]:
        return sdmx[:1]
    valued = any(words.consists_of(names[j], words.VALUE) for j in numeric)
    most_series = np.bincount(dated.positions).max()

    def is_code(j: int) -> bool:
        if (j == numeric[-1] and not valued) or words.consists_of(names[j], words.VALUE):
            return False
        likely = words.mentions(names[j], words.DESCRIPTION) or (
            repeats and (valued or (not texts and j == numeric[0]))
        )
        return likely and len(pd.unique(grid.cells[dated.rows, j])) <= 2 * most_series

    return [j for j in numeric if not is_code(j)]
