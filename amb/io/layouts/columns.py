"""What each column beside the dates holds: a series, the names of series, or something else."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from amb.io.cells import words
from amb.io.cells.grid import Grid
from amb.io.cells.stamps import is_season, is_year
from amb.io.cells.values import is_flag, is_missing, is_number
from amb.io.layouts.axis import Dated, find_column, is_written_date, share
from amb.io.layouts.headers import JOINER, header_row, titles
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


def assign_roles(grid: Grid, dated: Dated, options: ReadOptions, notes: list[str]) -> Roles:
    others = [j for j in range(grid.width) if j not in dated.axis.columns]
    used = np.asarray(grid.filled[dated.rows].any(axis=0))
    numeric = [j for j in others if used[j] and _is_numeric(grid, dated.rows, j)]
    header = header_row(grid, dated, numeric or others)
    names = titles(grid, header)
    numeric = [j for j in numeric if not _counts_rows_or_time(grid, dated, j, names[j], header)]
    texts = sorted({j for j in others if used[j]} - set(numeric))
    roles = None
    if options.layout != "columns":
        roles = _long(grid, dated, header, numeric, texts, options)
    if roles is None:
        empty = [
            j for j in others if not used[j] and _is_empty_series(grid, dated, j, names[j], numeric)
        ]
        faulty = [j for j in texts if _is_faulty_series(grid, dated, j, names[j])]
        codes = _descriptions(grid, dated, names, numeric, faulty) if texts else []
        roles = Roles(header, sorted({*numeric, *empty, *faulty} - set(codes)))
        if options.value_column is not None:
            roles = Roles(header, [find_column(grid, options.value_column, "value_column")])
        left_out = sorted({*texts, *codes} - set(roles.figures))
        if unused := [repr(names[j]) for j in left_out if names[j]]:
            notes.append(f"Left out, since they hold no series: {', '.join(unused[:8])}.")
    if not roles.figures:
        raise InputError(
            f"There are dates, from {grid.quote(int(dated.rows[0]), dated.axis.column)}, but no "
            f"numbers beside them. If the cells were split wrongly, set {option('separator')}."
        )
    return roles


def _is_numeric(grid: Grid, rows: Integers, j: int) -> bool:
    """Whether a column has numbers in a fair part of its cells, or nothing but missing values."""
    filled = rows[grid.filled[rows, j]]
    if all(is_number(text) for text in grid.texts(filled[[0, -1]], j)):
        return True
    distinct = grid.coded(filled[:: len(filled) // 5000 + 1], j)[1]
    texts = distinct[:: len(distinct) // 200 + 1]
    present = [text for text in texts if not is_missing(text)]
    return not present or share(is_number, present) >= 0.2


def _counts_rows_or_time(grid: Grid, dated: Dated, j: int, name: str, header: int | None) -> bool:
    """Row numbers as R and pandas write them; or the year or month once more, beside the date."""
    if words.consists_of(name, words.TIME):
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
    if not name or j < dated.axis.column or words.mentions(name, words.DESCRIPTION | words.TIME):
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
    keys, groups = _group(
        grid, dated, coded, named, candidates if repeats or declared or single else []
    )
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


def _group(
    grid: Grid,
    dated: Dated,
    coded: Callable[[int], tuple[Integers, list[str]]],
    named: list[int],
    candidates: list[int],
) -> tuple[list[str], Integers]:
    """Takes columns into the key, one by one, until no series has a period twice."""
    groups = np.zeros(len(dated.rows), dtype=np.int64)
    parts: dict[int, tuple[Integers, list[str]]] = {}
    pairs = int(np.count_nonzero(np.bincount(dated.positions)))
    for j in dict.fromkeys(named + candidates):
        if pairs == len(groups) and j not in named:
            break
        codes, texts = coded(j)
        if not texts[0] and j not in named:
            continue
        if "" in texts:
            codes = _names_given_once(grid, dated, j, codes, texts.index(""))
        finer = pd.factorize(groups * len(texts) + codes)[0]
        finer_pairs = len(groups) - int(dated.repeats(finer).sum())
        # A column that only tells a few repeated rows apart would hide them as a new series.
        needed = min(2 * (finer.max() - groups.max()), len(groups) // 4)
        if j in named or finer_pairs - pairs >= max(needed, 1):
            groups, pairs, parts[j] = finer, finer_pairs, (codes, texts)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
    ordered = [parts[j] for j in sorted(parts)]
    keys = [JOINER.join(grid.as_name(texts[codes[k]]) for codes, texts in ordered) for k in firsts]
    return _in_stable_order(keys, groups, dated.positions)


def _names_given_once(grid: Grid, dated: Dated, j: int, codes: Integers, blank: int) -> Integers:
    """Carries a name down its block of rows; any other blank leaves a figure without a series."""
    given = codes != blank
    if given[0] and given.mean() <= 0.5:
        return codes[np.maximum.accumulate(np.arange(len(codes)) * given)]
    where = grid.place(int(dated.rows[given.argmin()]), j)
    raise InputError(f"The name of the series is missing at {where}. Fill it in.")


def _in_stable_order(
    keys: list[str], groups: Integers, positions: Integers
) -> tuple[list[str], Integers]:
    """The file's order of series if its rows have an order, else the alphabet's."""
    steps = np.diff(positions)
    if (np.diff(groups) >= 0).all() or (steps >= 0).all() or (steps <= 0).all():
        return keys, groups
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [keys[k] for k in order], np.argsort(order)[groups]
