"""Counts the series and periods of a large text file without loading it."""

from collections import Counter
from typing import IO

from amb.io.cells.delimited import split_cells, split_rows
from amb.io.cells.grid import check_size
from amb.io.cells.stamps import readings
from amb.io.cells.values import is_number
from amb.io.layouts.axis import date_labels
from amb.io.layouts.layout import Layout, find_layout
from amb.io.options import ReadOptions
from amb.limits import MAX_OBSERVATIONS, MAX_SERIES

_HEAD_CELLS = 300_000
_HEAD_ROWS = 15
_OTHER_COLUMNS = 1000  # dates, names and remarks


def check_large(
    text: IO[str], separator: str, lines: int, cells: int, options: ReadOptions
) -> None:
    """Refuses a file past a limit before its cells fill the memory; its head gives the layout."""
    width = max(cells // lines, 1)
    check_size(series=width - _OTHER_COLUMNS)
    head = split_cells(text, separator, max(_HEAD_CELLS // width, _HEAD_ROWS))
    layout = find_layout(head, options)
    if layout is None:
        return
    grid, column = layout.grid, layout.axes[0].column
    codes, labels = date_labels(grid, layout.axes[0])
    dates = {code: i for i, code in enumerate(codes.tolist()) if readings(labels[code])}
    if not dates:
        return
    last = max(dates.values())
    others = set(range(grid.width)) - layout.axes[0].columns
    series = sum(is_number(grid.text(last, j)) for j in others)
    check_size(series=series, periods=len(dates))
    if grid.transposed and lines > MAX_SERIES:
        place, top = int(grid.columns[last, column]) - 1, int(grid.lines[last, column])
        check_size(series=_count_figures(text, separator, place, top))
    elif not grid.transposed and lines > min(MAX_OBSERVATIONS, MAX_SERIES):
        counts = _count_dates(text, separator, layout)
        check_size(series=max(counts, default=0), periods=len(counts))


def _count_figures(text: IO[str], separator: str, place: int, top: int) -> int:
    """The lines below `top` that hold a number, looking back from the column `place`."""
    text.seek(0)
    rows = (row for line, row in split_rows(text, separator) if line > top)
    return sum(any(is_number(cell.strip()) for cell in row[place:0:-1]) for row in rows)


def _count_dates(text: IO[str], separator: str, layout: Layout) -> list[int]:
    """How often each date occurs; it stops once there are clearly too many."""
    axis, places = layout.axes[0], (layout.grid.columns[0] - 1).tolist()
    place = places[axis.column]
    year_place = None if axis.year_column is None else places[axis.year_column]
    counts: Counter[tuple[str, str]] = Counter()
    year = ""
    text.seek(0)
    for _, row in split_rows(text, separator):
        if year_place is not None and year_place < len(row):
            year = row[year_place] or year
        if place < len(row):
            counts[year, row[place]] += 1
            if len(counts) > 2 * MAX_OBSERVATIONS:
                break
    return [count for cells, count in counts.items() if readings(" ".join(cells).strip())]
