"""Quarters written as ranges of numbered months: 1-3, 4-6, 7-9 and 10-12."""

import re
from dataclasses import replace

from amb.io.cells import words
from amb.io.cells.grid import Grid
from amb.io.cells.stamps import is_year

_MONTH = r"([0-9]{1,2}|[ivx]{1,4})"
_RANGE = re.compile(
    rf"(?:([0-9]{{4}})[\s/.:年-]+)?{_MONTH}[.月]?\s*[-–~〜]\s*{_MONTH}[\s/.月期]*([0-9]{{4}})?"
)
_QUARTERS = {(1, 3): "Q1", (4, 6): "Q2", (7, 9): "Q3", (10, 12): "Q4"}
SEARCHED = 10  # columns, and rows


def _quarter(text: str) -> str:
    if len(text) > 30 or not (found := _RANGE.fullmatch(words.fold(text))):
        return ""
    first, last = (int(m) if m.isdigit() else words.ROMAN.get(m, 0) for m in found.group(2, 3))
    quarter = _QUARTERS.get((first, last))
    return f"{found[1] or found[4] or ''} {quarter}".strip() if quarter else ""


def range_column(grid: Grid) -> int | None:
    """Alone, 10-12 or 2016/1-3 is a month or a day. A column with all four ranges settles it."""
    for j in range(min(grid.width, SEARCHED)):
        texts = grid.sample(j)
        found = [quarter[-2:] for text in texts if (quarter := _quarter(text))]
        if len(set(found)) < 4:
            continue
        numbered = [text for text in texts if len(text) <= 14 and re.search("[0-9]", text)]
        if len(found) >= 0.7 * sum(not is_year(text) for text in numbered):
            return j
    return None


def as_quarters(grid: Grid, column: int) -> Grid:
    cells = grid.cells.copy()
    cells[:, column] = [_quarter(text) or text for text in grid.texts(slice(None), column)]
    return replace(grid, cells=cells)
