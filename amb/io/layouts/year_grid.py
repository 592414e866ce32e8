"""Unfolds a table with a row for each year and a column for each month or quarter."""

from dataclasses import replace

import numpy as np

from amb.io.cells.grid import Grid, fill_down, whole
from amb.io.cells.stamps import is_season, is_year, sure_stamp
from amb.io.cells.values import is_missing, is_number
from amb.io.layouts.axis import HEAD, is_small_count, share
from tramo.arrays import Integers

_MAX_WIDTH = 60


def unfold(grid: Grid, notes: list[str]) -> Grid | None:
    """The same cells with the columns: any labels, period, value. None if it is no such table."""
    if grid.width > _MAX_WIDTH:
        return None
    for header in range(min(grid.height - 1, HEAD)):
        seasons = _season_columns([grid.text(header, j) for j in range(grid.width)])
        if not seasons:
            continue
        rows = header + 1 + np.flatnonzero(grid.filled[header + 1 :, seasons].any(axis=1))
        others = {j: grid.texts(rows, j) for j in range(grid.width) if j not in seasons}
        year = next((j for j, texts in others.items() if _holds_years(texts)), None)
        if year is None:
            continue
        labels = [j for j, texts in others.items() if j != year and j < seasons[0] and any(texts)]
        if extra := [j for j, texts in others.items() if j not in (year, *labels) and any(texts)]:
            notes.append(
                f"The column {grid.quote(header, extra[0])} is no period and was left out."
            )
        years = others[year]
        rows = rows[
            [
                is_year(y) or _has_figures(grid, i, seasons)
                for i, y in zip(rows.tolist(), years, strict=True)
            ]
        ]
        return _stacked(grid, header, rows, labels, year, seasons)
    return None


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
    if len({texts[j] for j in columns}) < len(columns):
        return []
    # A misspelt month must not vanish like a total: kept, it is refused as a date.
    if len(columns) == 11 and len(between) == 11:
        return [*between, columns[-1]]
    return columns


def _has_figures(grid: Grid, i: int, seasons: list[int]) -> bool:
    texts = [grid.text(i, j) for j in seasons]
    return any(is_number(text) for text in texts if not is_missing(text))


def _stacked(
    grid: Grid,
    header: int,
    rows: Integers,
    labels: list[int],
    year: int,
    seasons: list[int],
) -> Grid:
    down = np.r_[header, np.repeat(rows, len(seasons))]
    across = np.empty((len(down), len(labels) + 2), dtype=np.int64)
    across[:, :-1] = [*labels, year]
    across[:, -1] = np.r_[seasons[0], np.tile(seasons, len(rows))]
    source = down[:, None], across
    cells = grid.cells[source]
    for k in range(len(labels)):
        cells[1:, k] = fill_down(grid.texts(down[1:], labels[k]))
    cells[1:, -2] = [
        f"{whole(grid.text(i, year))} {whole(grid.text(header, j))}" for i in rows for j in seasons
    ]
    cells[0, -2:] = "period", "value"
    # The months before the start and after the end are blank only to fill the rectangle.
    years = np.repeat(grid.texts(rows, year), len(seasons))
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
