"""Reads cells as numbers: decimal marks, grouped digits, status flags and missing values."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from amb.io.cells import words
from amb.io.cells.grid import Cells, Grid
from amb.io.options import ReadOptions, option
from tramo.arrays import Array, Integers
from tramo.errors import InputError

_FLAG = (
    r"(?!bn\b|pc\b)[bcdefinprsuvz]{1,3}|[AEFPR]|\*{1,3}|[†‡¹²³]|\([A-Za-z]{1,2}\)|\[[A-Za-z]{1,2}\]"
)
_SIGN = r"[-+−–]"
_UNIT = r"[%€$£¥]"
_DRESSED = re.compile(
    rf"(?P<sign>{_SIGN})?\s?(?P<unit>{_UNIT})?\s?(?P<late_sign>{_SIGN})?"
    r"(?P<digits>[0-9.,](?:[0-9.,'’\s]*[0-9.,])?)(?P<power>[eE][-+−]?[0-9]+)?"
    rf"(?P<minus>-)?\s?(?P<late_unit>{_UNIT})?\s*(?P<flag>{_FLAG})?"
)
_SIMPLE = re.compile(r"-?[0-9]{1,99}([.,][0-9]+)?")
_FLAGGED_GAP = re.compile(rf"[:.…]+\s*(?:{_FLAG}|@\w|m)")
# A spreadsheet's error values, in any language: #DIV/0!, #NAME?, #WERT!, #¡REF!, Err:502.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ .]{1,20}[!?]|Err:[0-9]{3}")
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that has no result in the file
_ONLY_FLAG = re.compile(_FLAG)
_GROUPED = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'’\s][0-9]{{2,3}})*[{other}'’\s][0-9]{{3}})"
        rf"(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
# A mark is surely decimal unless it could group thousands, as in 1.234; or if the other one does.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?:[0-9]{{1,2}}(?![0-9.,])|[0-9]{{4}}|[0-9]{{3}}[eE][-+]?[0-9]"
        rf"|(?<=[0-9]{{4}}.)[0-9]|(?<=[^0-9.,]0.)[0-9]|(?<=[^0-9].)[0-9]"
        rf"|(?<=[{other}'’ \xa0\u202f][0-9]{{3}}.)[0-9])|[{other}][0-9]{{3}}[{other}][0-9]{{3}}"
    )
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[0-9][.,][0-9]{3}")
_ABOVE_A_THOUSAND = re.compile(r"\n1([.,])[0-9]{3}")
_BELOW_A_THOUSAND = re.compile(r"\n[6-9][0-9]{2}(?![0-9.,])")
_MAX_LENGTH = 400
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def is_missing(text: str) -> bool:
    if not text or words.fold(text) in words.MISSING:
        return True
    return bool(_FLAGGED_GAP.fullmatch(text) or _ERROR.fullmatch(text))


def is_flag(text: str) -> bool:
    return bool(_ONLY_FLAG.fullmatch(text))


def is_number(text: str) -> bool:
    """Under either decimal mark."""
    if _SIMPLE.fullmatch(text):
        return True
    return any(math.isfinite(_dressed(text, mark, Counter())) for mark in ".,")


def read_figures(
    grid: Grid, rows: Integers, columns: list[int], options: ReadOptions, notes: list[str]
) -> Array:
    """The cells as numbers: NaN where missing, and infinite where a cell is no finite number."""
    texts = [_joined(grid.cells[rows, j].tolist()) for j in columns]
    marks = _decimal_marks(grid, rows, dict(zip(columns, texts, strict=True)), options, notes)
    values = np.empty((len(rows), len(columns)), order="F")
    dropped: Counter[str] = Counter()
    for k, (j, mark, joined) in enumerate(zip(columns, marks, texts, strict=True)):
        cells = grid.cells[rows, j]
        if options.missing is not None:
            cells = np.array(grid.texts(rows, j), dtype=object)
            cells[cells == str(options.missing)] = ""
        values[:, k] = _convert(cells, joined, mark, dropped)
    if dashes := dropped.pop("-", 0):
        notes.append(f"A dash was read as a missing value, not as zero ({dashes:,} found).")
    if errors := [text for text in dropped if _ERROR.fullmatch(text)]:
        places = ((i, j) for j in columns for i in rows)
        i, j = next(at for at in places if errors[0] in grid.text(*at).translate(_FULL_WIDTH))
        what, remedy = "Error values", ""
        if UNCALCULATED in errors:
            what = "Error values and formulas that were never calculated"
            remedy = " Recalculate the workbook in a spreadsheet program, and save it."
        count = sum(map(dropped.pop, errors))
        notes.append(f"{what} are missing values ({count:,} found): {grid.quote(i, j)}.{remedy}")
    if dropped:
        listed = ", ".join(f"{flag!r} ({count:,})" for flag, count in dropped.most_common(8))
        notes.append(f"Status flags or signs beside the numbers were dropped: {listed}.")
    return values


def _joined(cells: list[Any]) -> str:
    try:
        return "\n" + "\n".join(cells)
    except TypeError:  # some are stored as numbers
        return "\n" + "\n".join(cell for cell in cells if type(cell) is str)


def _decimal_marks(
    grid: Grid, rows: Integers, texts: dict[int, str], options: ReadOptions, notes: list[str]
) -> list[str]:
    """Each column's own numbers decide; failing that, the other columns; else the user."""
    if options.decimal is not None:
        return [options.decimal] * len(texts)
    own = [_evident_mark(text) for text in texts.values()]
    evident = set(own) - {""}
    if not evident and (grouping := _crosses_a_thousand(texts.values())):
        notes.append(
            f"Since the other numbers are whole, {grouping!r} was read as grouping thousands."
        )
        return ["," if grouping == "." else "."] * len(texts)
    common = evident.pop() if len(evident) == 1 else ""
    for (j, text), mark in zip(texts.items(), own, strict=True):
        # Between commas a point is decimal, unless other columns have a decimal comma.
        between_commas = grid.separator == "," and "," not in text
        settled = common != "," if between_commas else bool(common)
        if mark or settled or not _EITHER.search(text):
            continue
        i = next(i for i in rows if type(cell := grid.cells[i, j]) is str and _EITHER.search(cell))
        raise InputError(
            f"In {grid.quote(i, j)} the mark may be a decimal one or group thousands, and no "
            f"other number settles which. Set {option('decimal', '.', ',')}."
        )
    if common == "," and grid.separator == ",":
        notes.append("The numbers were read with a decimal comma.")
    return [mark or common or "." for mark in own]


def _crosses_a_thousand(columns: Iterable[str]) -> str:
    """The mark in 1.004, if its column also has several whole numbers just below a thousand."""
    for text in columns:
        if (above := _ABOVE_A_THOUSAND.search(text)) and len(_BELOW_A_THOUSAND.findall(text)) > 2:
            return above[1]
    return ""


def _evident_mark(text: str) -> str:
    if "," not in text:
        return "." if _SURELY_DECIMAL["."].search(text) else _grouping_only(text, ".", ",")
    if "." not in text:
        return "," if _SURELY_DECIMAL[","].search(text) else _grouping_only(text, ",", ".")
    points, commas = (len(_SURELY_DECIMAL[mark].findall(text)) for mark in ".,")
    return "" if points == commas == 0 else "." if points >= commas else ","


def _grouping_only(text: str, mark: str, other: str) -> str:
    return other if mark in text and _SURELY_DECIMAL[other].search(text) else ""


def _convert(cells: Cells, joined: str, mark: str, dropped: Counter[str]) -> Array:
    """All at once where float() reads every cell rightly, which it does not 1_000."""
    if "_" not in joined and mark == ".":
        with suppress(ValueError):
            return cells.astype(float)
        with suppress(ValueError):
            return np.where(cells == "", math.nan, cells).astype(float)
    all_text = set(map(type, cells)) == {str} and joined.count("\n") == len(cells)
    if all_text and "_" not in joined and "." not in joined:
        with suppress(ValueError):
            texts = joined[1:].replace(mark, ".").split("\n")
            return np.array([float(text) if text else math.nan for text in texts])
    values = []
    for cell in cells.tolist():
        if type(cell) is not str:
            values.append(cell)
        elif not cell:
            values.append(math.nan)
        elif "_" in cell or (mark == "," and "." in cell):
            values.append(_dressed(cell, mark, dropped))
        else:
            try:
                values.append(float(cell.replace(mark, ".")))
            except ValueError:
                values.append(_dressed(cell, mark, dropped))
    return np.array(values, dtype=float)


def _dressed(text: str, mark: str, dropped: Counter[str]) -> float:
    """A number with grouped digits, a sign, a unit or a flag; NaN if missing, inf if unreadable."""
    text = text.translate(_FULL_WIDTH).strip("'\"=\u200b\u200e\u200f\ufeff ")
    found = _DRESSED.fullmatch(text) if len(text) <= _MAX_LENGTH else None
    digits = re.sub(rf"[^0-9{mark}]", "", found["digits"]) if found else ""
    if not found or not digits.strip(mark):
        if text and not text.strip("-–—−"):
            dropped["-"] += 1
        elif _ERROR.fullmatch(text):
            dropped[text] += 1
        return math.nan if is_missing(text) else math.inf
    signs = [sign for sign in found.group("sign", "late_sign", "minus") if sign]
    if len(signs) > 1 or not _GROUPED[mark].fullmatch(found["digits"]):
        return math.inf
    for extra in filter(None, found.group("unit", "late_unit", "flag")):
        dropped[extra] += 1
    value = float(digits.replace(mark, ".") + (found["power"] or "").replace("−", "-"))
    return -value if signs and signs != ["+"] else value
