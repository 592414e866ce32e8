"""Output that the cruncher wrote: its figures, and the form that scripts expect of it."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from amb.io.output.safety import restore
from amb.programs.jdemetra.keys import day, integer
from tramo.errors import InputError, naming

SA_FILE, MATRIX_FILE = "series_sa.csv", "demetra_m.csv"
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
ByMonth = dict[int, float]  # by year * 12 + month - 1, of some month within each period


@dataclass(frozen=True, kw_only=True)
class Form:
    """How the files are written. The defaults are those of a continental European machine."""

    separator: str = ";"
    decimal: str = ","
    encoding: str = "utf-8"
    layout: str = "vtable"  # or "htable" or "list"
    version: int = 3  # 2 dates a period by its last day, and lays out tests in its own way
    matrix: tuple[str, ...] = ()  # the header of demetra_m.csv, if it is prescribed
    headings: Mapping[str, str] = field(default_factory=dict)  # by `plain` name

    def heading(self, name: str) -> str:
        return self.headings.get(plain(name), name)


@dataclass(frozen=True)
class Stored:
    form: Form
    sa: list[tuple[str, ByMonth]]  # by `plain` name, which may repeat


def plain(name: str) -> str:
    """A name without what the cruncher adds to it."""
    return " ".join(name.replace(" * ", " ").split()).removesuffix(" (frozen)")


def stored_output(content: Callable[[str], bytes | None]) -> Stored | None:
    """`content` gives each file of one processing's folder, if it is there."""
    figures, matrix = content(SA_FILE), content(MATRIX_FILE)
    if not (sample := figures or matrix):
        return None
    with naming(SA_FILE if figures else MATRIX_FILE):
        encoding = _encoding(sample + (matrix or b""))
        first = sample.decode(encoding).lstrip("\ufeff").partition("\n")[0]
        separator = first[0] if first[:1] in (";", ",", "\t") else max(";\t,", key=first.count)
        separator = ";" if first[:1] != "," and first.count(";") > 4 else separator
        rows = _rows(sample, encoding, separator)
        cells = (cell for row in rows[1:3] or rows for cell in row[1:])
        decimal = "," if any(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells) else "."
        layout, dates, columns = _columns(rows) if figures else ("vtable", [], [])
    header, *models = (_rows(matrix, encoding, separator) if matrix else []) or [[]]
    dates = dates or [cell for row in models[:1] for cell in row[1:] if _DATE.fullmatch(cell)]
    # Without a date, the names tell: only version 2 shortens them unasked.
    old = not dates[0].endswith("-01") if dates else header and "." not in "".join(header)
    form = Form(
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        layout=layout,
        version=2 if old else 3,
        matrix=tuple(header[1:]),
        headings={plain(name): name for name, _ in columns},
    )
    return Stored(form, [(plain(name), values) for name, values in columns])


def _encoding(content: bytes) -> str:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


def _rows(content: bytes, encoding: str, separator: str) -> list[list[str]]:
    text = io.StringIO(content.decode(encoding).lstrip("\ufeff"), newline="")
    try:
        return [row for row in csv.reader(text, delimiter=separator) if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"It is no table: {error}.") from None


def _columns(rows: list[list[str]]) -> tuple[str, list[str], list[tuple[str, ByMonth]]]:
    """The layout, the dates as written, and each series with its heading."""
    if not rows or len(rows[0]) < 2:
        raise InputError("It holds no series.")
    if rows[0][0]:
        return "list", [], [(restore(row[0]), _listed(row)) for row in rows]
    across = bool(_DATE.fullmatch(rows[0][1]))
    if not across:
        if any(len(row) > len(rows[0]) for row in rows) or len({*map(len, rows)}) > 1:
            raise InputError("Its rows differ in length.")
        rows = [list(column) for column in zip(*rows, strict=True)]
    dates = rows[0][1:]
    months = [on.year * 12 + on.month - 1 for on in (day(text, "A period") for text in dates)]
    columns = [(restore(row[0]), _by_month(months, row[1:])) for row in rows[1:]]
    return "htable" if across else "vtable", dates, columns


def _listed(row: list[str]) -> ByMonth:
    """A name, the periods a year, the first year and period, the length, and the values."""
    period, year, place = (integer(text, "A series' start") for text in [*row, "", "", ""][1:4])
    step = 12 // max(period, 1)
    return _by_month([year * 12 + (place - 1 + k) * step for k in range(len(row))], row[5:])


def _by_month(months: list[int], cells: list[str]) -> ByMonth:
    try:
        values = [float(cell.replace(",", ".") or np.nan) for cell in cells]
    except ValueError as error:
        raise InputError(f"Its figures are not all numbers: {error!s:.80}.") from None
    return {month: x for month, x in zip(months, values, strict=False) if np.isfinite(x)}
