"""Headings that divide a table into blocks, such as NOT ADJUSTED and ADJUSTED."""

from collections.abc import Hashable, Iterable, Sequence

from amb.io.cells.grid import JOINER, Grid
from amb.io.cells.stamps import readings
from amb.io.cells.values import is_missing, is_number


def lone_texts(grid: Grid, rows: Iterable[int]) -> dict[int, str]:
    """The text of each of `rows` that holds one text and at most marks for missing values."""
    found = {}
    for i in rows:
        if is_number(grid.text(i, -1)):  # settles most rows of a large table at once
            continue
        cells = (grid.text(i, j) for j in grid.filled[i].nonzero()[0])
        texts = (text for text in cells if not is_missing(text))
        text = next(texts, "")
        if text and not (next(texts, "") or is_number(text) or readings(text)):
            found[i] = text
    return found


def block_names(
    headings: dict[int, str], rows: Sequence[int], keys: Sequence[Hashable]
) -> list[str] | None:
    """For each of `rows`, as many of the headings above it as tell equal `keys` apart.

    Two headings in succession open a block and one within it. None if the headings do not help.
    """
    path: tuple[str, ...] = ()
    run: list[str] = []
    paths = []
    for i in sorted({*headings, *rows}):
        if i in headings:
            run.append(headings[i])
            continue
        if run:
            path, run = (*path[: -len(run)], *run), []
        paths.append(path)
    best, most = None, len(set(keys))
    for depth in (1, 2, 3):
        names = [JOINER.join(path[-depth:]) for path in paths]
        if (count := len(set(zip(names, keys, strict=True)))) > most:
            best, most = names, count
    return best
