"""The rows around the figures: the header, metadata, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from amb.io.cells import words
from amb.io.cells.grid import JOINER, Grid, fill_down
from amb.io.cells.stamps import is_written_date
from amb.io.cells.values import is_flag, is_missing, is_number
from amb.io.layouts.axis import HEAD, Dated, share
from amb.io.layouts.sections import block_names
from tramo.errors import InputError

# (1), [2,3], (p), [note 4], * and raised digits; but not m², (t) or a code such as (10).
_FOOTNOTE_MARKS = re.compile(
    r"(?:\s?(?:[(\[](?:[1-9a-epr](?:, ?[1-9a-e])*|(?i:notes?) [0-9, ]{1,20})[)\]]|[*†‡]"
    r"|(?<![mM])[¹²³⁴⁵⁶⁷⁸⁹][⁾)]?))+$"
)
_DATE_LIKE = re.compile(r"[^\W\d]{0,9}\.?[\W\d]*\d[\W\d]*[^\W\d]{0,9}[\W\d]*")


def _label(grid: Grid, dated: Dated, i: int) -> str:
    return " ".join(grid.text(i, j) for j in sorted(dated.axis.columns)).strip()


def _rows_above(dated: Dated) -> range:
    first = int(dated.all_rows[0])
    return range(max(first - HEAD, 0), first)


def _rank(label: str) -> int:
    """How much the cell above the dates speaks for its row as the header."""
    if words.mentions(label, words.METADATA) and not words.consists_of(
        label, words.TIME | words.VALUE
    ):
        # Eurostat's "unit,geo\time" stands beside names, the ECB's "Period\Unit:" beside units.
        return 3 if "\\" in label and not label.endswith(":") else -1
    if len(words.tokens(label)) <= 3 and words.mentions(label, words.TIME):
        return 3
    return 2 if words.consists_of(label, words.NAME) else 0 if label else 1


def _holds_dates(grid: Grid, dated: Dated, i: int, columns: list[int]) -> bool:
    """Such as each series' start or last update. Beside "date" they are names, as of vintages."""
    texts = [text for j in columns[:20] if (text := grid.text(i, j))]
    if words.consists_of(_label(grid, dated, i), words.TIME):
        return False
    return share(is_written_date, texts) > 0.5


def header_row(grid: Grid, dated: Dated, columns: list[int]) -> int | None:
    """The row above the figures that best tells `columns` apart."""
    numbers = grid.offsets()[0]

    def merit(i: int) -> tuple[int, ...]:
        rank = _rank(_label(grid, dated, i))
        blank_lines_below = int(numbers[dated.all_rows[0]] - numbers[i]) - int(
            dated.all_rows[0] - i
        )
        names = set(grid.cells[i, columns].tolist()) - {""}
        return (
            rank == 3 and len(names) > 1,
            len(names),
            rank,
            -blank_lines_below,
            -i if rank in (1, 2) else i,
        )

    rows = [i for i in _rows_above(dated) if grid.filled[i, columns].any()]
    if not rows and grid.transposed:  # the names may follow the figures
        after = range(int(dated.all_rows[-1]) + 1, grid.height)
        return next(
            (
                i
                for i in after[:HEAD]
                if not any(is_number(grid.text(i, j)) for j in columns)
                and grid.filled[i, columns].all()
            ),
            None,
        )
    named = [i for i in rows if not _holds_dates(grid, dated, i, columns)]
    if not any(grid.filled[i, columns].sum() > len(columns) // 2 for i in named):
        named = rows
    return max(named, key=merit, default=None)


def titles(grid: Grid, header: int | None) -> list[str]:
    """The header's text for each column."""
    if header is None:
        return [""] * grid.width
    return [grid.as_name(grid.text(header, j)) for j in range(grid.width)]


def series_names(
    grid: Grid, dated: Dated, header: int | None, columns: list[int], headings: dict[int, str]
) -> list[str]:
    """A name for each column: from the header and, where that repeats, from the `headings` among
    the columns or the rows near it."""
    if header is None:
        return [f"series {k}" for k in range(1, len(columns) + 1)] if columns[1:] else ["value"]
    own = titles(grid, header)
    parts = {header: [own[j] for j in columns]}
    if headings and (blocks := block_names(headings, columns, parts[header])):
        parts[-1] = blocks
    # Of tables side by side, each may have its title over its dates.
    spanned = sorted({*columns, *dated.twins, *dated.axis.columns}) if dated.twins else columns

    def lateness(i: int) -> tuple[bool, bool]:
        return _holds_dates(grid, dated, i, columns), _rank(_label(grid, dated, i)) < 0

    for i in sorted(_rows_above(dated), key=lateness):
        count = len(set(_joined(parts)) - {""})
        if count == len(columns):
            break
        texts = dict(zip(spanned, fill_down([grid.text(i, j) for j in spanned]), strict=True))
        row = [texts[j] for j in columns]
        wider = {header: fill_down(parts[header])} | {k: v for k, v in parts.items() if k != header}
        if i != header and len(set(_joined(wider | {i: row})) - {""}) > count:
            parts = wider | {i: row}
    _check_names(grid, dated, header, columns, _joined(parts))
    if grid.transposed:
        annotated = grid.width > len(columns) + len(dated.axis.columns)
    else:
        annotated = grid.height > len(dated.all_rows) + 1
    if annotated:
        parts = {i: without_footnote_marks(texts) for i, texts in parts.items()}
    return _joined(parts)


def without_footnote_marks(texts: list[str]) -> list[str]:
    """ "Food (1)" is "Food", unless the mark alone tells it from another of the texts."""
    bare = {text: _unmarked(text) for text in texts}
    counts = Counter(bare.values())
    return [bare[text] if bare[text] and counts[bare[text]] == 1 else text for text in texts]


def _unmarked(text: str) -> str:
    if text.count(")") > text.count("("):
        text = re.sub(r"(?:,?\s?(?<![0-9])[1-9]\)){1,3}$", "", text)
    return text[:-40] + _FOOTNOTE_MARKS.sub("", text[-40:])


def _joined(parts: dict[int, list[str]]) -> list[str]:
    rows = [parts[i] for i in sorted(parts)]
    return [JOINER.join(filter(None, cells)) for cells in zip(*rows, strict=True)]


def _check_names(
    grid: Grid, dated: Dated, header: int, columns: list[int], names: list[str]
) -> None:
    seen: dict[str, int] = {}
    for j, name in zip(columns, names, strict=True):
        if not name:
            i = int(dated.rows[grid.filled[dated.rows, j].argmax()])
            raise InputError(
                f"The figure {grid.quote(i, j)} belongs to no named series. Give the series a "
                "name or, if a number holds the separator, put that number in quotes."
            )
        if seen.setdefault(name, j) != j:
            raise InputError(
                f"Two series are called {name!r}: at {grid.place(header, seen[name])} and at "
                f"{grid.place(header, j)}. Rename one."
            )


def check_undated(
    grid: Grid,
    dated: Dated,
    header: int | None,
    columns: list[int],
    headings: Iterable[int],
    notes: list[str],
) -> None:
    """Figures without a date are an error, unless they are plainly totals or metadata."""
    first, last = dated.all_rows[[0, -1]]
    undated = np.asarray(grid.filled[:, columns].any(axis=1))
    undated[dated.all_rows] = undated[list(headings)] = False
    undated[: header + 1 if header is not None and header < first else first] = False
    above = {tuple(grid.cells[i, columns]) for i in _rows_above(dated)}
    left_out, flags = [], 0
    for i in np.flatnonzero(undated).tolist():
        label, cells = _label(grid, dated, i), [grid.text(i, j) for j in columns]
        inside = first < i < last
        if all(map(is_missing, cells)) or (i > first and tuple(grid.cells[i, columns]) in above):
            continue
        if not label and all(is_flag(cell) or is_missing(cell) for cell in cells):
            flags += sum(map(is_flag, cells))
            continue
        if not inside and not any(map(is_number, cells)):
            continue
        slip = inside or _DATE_LIKE.fullmatch(label[:60]) or (not label and i > first)
        caption = label or " ".join(grid.text(i, j) for j in range(columns[0]) if not inside)
        if slip and not words.mentions(caption, words.TOTAL | words.METADATA):
            _refuse_undated(grid, dated, i)
        left_out.append(i)
    if header is not None and all(is_number(grid.text(header, j)) for j in columns):
        label = _label(grid, dated, header)
        if _DATE_LIKE.fullmatch(label[:60]):
            _refuse_undated(grid, dated, header)
        if header == first - 1 and _rank(label) == 0:
            notes.append(
                f"The numbers beside {grid.quote(header, min(dated.axis.columns))} were read as "
                "the names of the series. If they are figures, correct their date."
            )
    if flags:
        notes.append(f"Status flags in cells of their own were dropped ({flags:,} found).")
    if left_out:
        where = grid.quote(left_out[0], min(dated.axis.columns))
        more = f" and {len(left_out) - 1:,} more" if left_out[1:] else ""
        notes.append(f"Figures without a date were left out: {where}{more}.")


def _refuse_undated(grid: Grid, dated: Dated, i: int) -> None:
    example = grid.text(int(dated.rows[0]), dated.axis.column)
    raise InputError(
        f"{grid.quote(i, dated.axis.column)} stands beside figures but is no date like "
        f"{example!r}, or lacks its year. Correct it, or remove these figures."
    )
