"""Unfolds a table with a row for each year and a column for each month or quarter."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from amb.io.cells import words
from amb.io.cells.grid import Grid, encode, fill_down, whole
from amb.io.cells.stamps import is_season, is_small_count, is_year, sure_stamp
from amb.io.cells.values import is_missing, is_number
from amb.io.layouts.axis import HEAD, share
from amb.io.layouts.sections import block_names, lone_texts
from tramo.arrays import Integers
from tramo.errors import InputError

_SEARCHED = 60  # columns in which the first months stand


def unfold(grid: Grid, notes: list[str]) -> Grid | None:
    """The same cells with the columns: any labels, period, value. None if it is no such table."""
    for header in range(min(grid.height - 1, HEAD)):
        seasons = _season_columns([grid.text(header, j) for j in range(min(grid.width, _SEARCHED))])
        if seasons and grid.width > _SEARCHED:
            seasons = _season_columns([grid.text(header, j) for j in range(grid.width)])
        if not seasons:
            continue
        rows = header + 1 + np.flatnonzero(grid.filled[header + 1 :, seasons].any(axis=1))
        others = {j: grid.texts(rows, j) for j in sorted({*range(grid.width)} - {*seasons})}
        year = next((j for j, texts in others.items() if _holds_years(texts)), None)
        if year is None:
            continue
        used = [j for j, texts in others.items() if j != year and any(texts)]
        totals = [j for j in used if words.consists_of(grid.text(header, j), words.TOTAL)]
        labels = [j for j in used if j < seasons[0] and j not in totals]
        if extra := [j for j in used if j not in labels]:
            notes.append(f"{grid.quote(header, extra[0])} is no period; its figures were left out.")
        figures = [
            is_year(y) or _has_figures(grid, i, seasons)
            for i, y in zip(rows.tolist(), others[year], strict=True)
        ]
        _check_blocks(grid, header, rows[np.logical_not(figures)].tolist(), seasons, is_season)
        rows = rows[figures]
        if len(set(grid.cells[header, seasons])) < len(seasons):
            again = [j for j in extra if j < seasons[-1] and j not in totals]
            _check_blocks(grid.flipped(), year, again, rows.tolist(), is_year)
        return _stacked(grid, header, rows, labels, year, seasons)
    return None


def _check_blocks(
    grid: Grid, header: int, rows: list[int], columns: list[int], test: Callable[[str], bool]
) -> None:
    """The first block's months and years serve for all, so a later block may not have its own."""
    first = [grid.text(header, j) for j in columns]
    for i in rows:
        texts = [grid.text(i, j) for j in columns]
        if share(test, [text for text in texts if text]) == 1 and texts != first:
            raise InputError(
                f"The block that starts with {grid.quote(i, columns[0])} has other periods than "
                "the first. Give all blocks the same ones, or put each in a file of its own."
            )


def _holds_years(texts: list[str]) -> bool:
    figures = [text for text in texts if is_number(text)]
    return share(is_year, texts) >= 0.5 and (not figures or share(is_year, figures) > 0.7)


def _season_columns(texts: list[str]) -> list[int]:
    """The columns titled with the shortest parts of the year, or numbered from 1."""
    lengths = {j: s.months for j, t in enumerate(texts) if is_season(t) and (s := sure_stamp(t))}
    columns = [j for j, months in lengths.items() if months == min(lengths.values())]
    if len(columns) < 2:
        columns = [j for j, text in enumerate(texts) if is_small_count(text)]
        numbers = [int(float(texts[j])) for j in columns]
        if (
            len(numbers) not in (2, 3, 4, 6, 12)
            or numbers != list(range(1, len(numbers) + 1))
            or "13" in texts
        ):
            return []
    between = range(columns[0], columns[-1])
    # A misspelt month must not vanish like a total: kept, it is refused as a date.
    if len(columns) == 11 and len(between) == 11:
        return [*between, columns[-1]]
    return columns


def _has_figures(grid: Grid, i: int, seasons: list[int]) -> bool:
    texts = [grid.text(i, j) for j in seasons]
    return any(is_number(text) for text in texts if not is_missing(text))


def _labels(
    grid: Grid, header: int, rows: list[int], columns: list[int], dates: int
) -> list[tuple[str, list[str]]]:
    """The titles and texts that tell apart `rows` with one year or month: `columns`, headings."""
    found = []
    for j in columns:
        texts = fill_down(grid.texts(slice(header + 1, None), j))
        found.append((grid.text(header, j), [texts[i - header - 1] for i in rows]))
    periods = [grid.text(i, dates) for i in rows]
    keys = list(zip(periods, *(texts for _, texts in found), strict=True))
    if len(set(keys)) < len(keys):
        headings = lone_texts(grid, sorted({*range(rows[-1])} - {*rows}))
        if blocks := block_names(headings, rows, keys):
            found.insert(0, ("series", blocks))
    return found


def _stacked(
    grid: Grid, header: int, rows: Integers, columns: list[int], year: int, seasons: list[int]
) -> Grid:
    beside, above = _labels(grid, header, rows.tolist(), columns, year), []
    if len(set(grid.cells[header, seasons])) < len(seasons):
        tops = [i for i in range(header) if grid.filled[i, year + 1 :].sum() > 1]
        above = _labels(grid.flipped(), min(year, seasons[0] - 1), seasons, tops, header)
    labels = [[title, *np.repeat(texts, len(seasons)).tolist()] for title, texts in beside]
    labels += [[title, *texts * len(rows)] for title, texts in above]
    down = np.r_[header, np.repeat(rows, len(seasons))]
    across = np.full((len(down), len(labels) + 2), year)
    across[:, -1] = np.r_[seasons[0], np.tile(seasons, len(rows))]
    source = down[:, None], across
    cells = grid.cells[source]
    for k, texts in enumerate(labels):
        cells[:, k] = texts
    cells[1:, -2] = [
        f"{whole(grid.text(i, year))} {whole(grid.text(header, j))}" for i in rows for j in seasons
    ]
    cells[0, -2:] = "period", "value"
    # The months before the start and after the end are blank only to fill the rectangle.
    years = np.repeat(grid.texts(rows, year), len(seasons))
    if above:
        series = encode(["\n".join(parts) for parts in zip(*labels, strict=True)][1:])[0]
        order = 1 + np.lexsort((years, series))
    else:
        order = 1 + (np.arange(len(years)) if labels else np.argsort(years, kind="stable"))
    present = np.flatnonzero(cells[order, -1] != "")
    keep = np.r_[0, order[present[0] : present[-1] + 1] if len(present) else order]
    return replace(
        grid,
        cells=cells[keep],
        filled=cells[keep] != "",
        lines=grid.lines[source][keep],
        columns=grid.columns[source][keep],
        transposed=False,
    )
