"""The numbers of a spec: inline, or in a file that it names."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from amb.limits import MAX_OBSERVATIONS
from amb.programs.x13.formats import (
    X11_FORMATS,
    fortran_numbers,
    lines_of,
    tramo_header,
    x11_numbers,
)
from amb.programs.x13.syntax import MAX_TOKENS, Argument, Block, full_year, shown, to_number
from tramo import InputError, Span
from tramo.arrays import Array

MAX_FILE_BYTES = 32_000_000
_DATED = ("datevalue", "datevaluecomma", "x13save", "x12save")
_FORMATS = ("free", "freecomma", *_DATED, "tramo", *X11_FORMATS)


@dataclass(frozen=True)
class Folder:
    """Where a spec's files are sought, in turn, and those that have been read for it."""

    paths: tuple[Path, ...]
    inputs: list[Path] = field(default_factory=list)

    def read(self, name: str) -> str:
        places = [path / own for path in self.paths for own in (name, name.replace("\\", "/"))]
        if (path := next(filter(os.path.isfile, places), None)) is None:
            raise InputError(f"there is no file {str(places[0])!r:.300}.")
        try:
            with path.open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}.") from None
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
        self.inputs.append(path)
        return _decoded(content).rstrip("\x1a")  # the end mark of old DOS editors


def _decoded(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # only titles and comments can tell


@dataclass(frozen=True, eq=False)
class Data:
    """One row for each period of `span`."""

    values: Array
    span: Span
    source: Argument
    short_years: bool = False

    def require_cover(self, span: Span) -> None:
        if self.span.start > span.start or self.span.stop < span.stop:
            raise self.source.error(f"the values cover {self.span}, but are needed from {span}.")


def has_data(block: Block) -> bool:
    return bool(block.get("data") or block.get("file"))


def read_data(block: Block, folder: Folder, period: int, columns: int, start: int | None) -> Data:
    """`start` is the first period where neither the spec nor a dated file gives one; without
    that too, it is X-13's 1.1."""
    inline, file = block.get("data"), block.get("file")
    source = inline or file
    if source is None or (inline and file):
        raise block.error("it needs its values in either data or file.")
    given = argument.date(period) if (argument := block.get("start")) else None
    first = start if given is None else given
    if inline:
        numbers = [inline.number(token) for token in inline.values()]
    else:
        name, form = source.one().text, _format(block)
        try:
            dated, numbers = _from_file(
                folder.read(name), name, form, block, period, columns, given
            )
        except InputError as error:
            raise source.error(str(error)) from None
        if argument and dated not in (None, given):
            raise argument.error(f"{name} starts elsewhere; leave start out, or use span.")
        first = first if dated is None else dated
        if form.startswith("(") or form in X11_FORMATS:
            first, numbers = _trimmed(block, first, numbers, dated is not None)
    short = first is None or bool(argument and argument.one().text.find(".") < 4)
    first = full_year(1) * period if first is None else first
    rows, extra = divmod(len(numbers), columns)
    if not numbers:
        raise source.error("there are no values.")
    if extra:
        raise source.error(f"{len(numbers)} values do not fill {columns} column(s).")
    if rows > 2 * MAX_OBSERVATIONS or first + rows > 9900 * period:
        raise source.error(
            f"{rows:,} periods are too many; a series may have {MAX_OBSERVATIONS:,}, and must end "
            "before the year 9900."
        )
    return Data(np.reshape(numbers, (rows, columns)), Span(period, first, rows), source, short)


def _format(block: Block) -> str:
    form = block.get("format")
    if form and form.one().text.lstrip().startswith("("):
        return form.one().text.strip()
    return block.word("format", _FORMATS, "free")


def _from_file(
    text: str, name: str, form: str, block: Block, period: int, columns: int, given: int | None
) -> tuple[int | None, list[float]]:
    """The first period, if the file tells it, and the values."""
    text = text.replace(",", ".") if form.endswith("comma") else text
    if form in _DATED:
        return _dated(text, name, period, columns, form.endswith("save"))
    if form.startswith("("):
        return None, fortran_numbers(text, form, name)
    if form.startswith("free"):
        return None, [x for _, row in _rows(text, name) for x in row]
    if columns > 1:
        raise InputError(f"the format {form} holds one series, and {columns} are needed.")
    if form == "tramo":
        length, year, place, frequency = tramo_header(text, name)
        numbers = [x for _, row in _rows(text, name, skip=2) for x in row]
        if frequency != period or not 1 <= place <= period or len(numbers) < length:
            raise InputError(f"line 2 of {name} does not fit its values, or period = {period}.")
        return full_year(year) * period + place - 1, numbers[:length]
    label, precision = block.get("name"), block.get("precision")
    decimals = precision.whole(0, 5) if precision else 0
    year, cells = x11_numbers(
        text, form, period, decimals, label.one().text if label else None, name
    )
    if year < 100:  # the century is that of start, or else X-13's guess
        near = 1994 if given is None else given // period
        recent = given is not None or block.says_yes("yr2000", "yes")
        year = near - 49 + (year - near + 49) % 100 if recent else 1900 + year
    while cells and cells[-1] is None:
        cells.pop()
    skipped = next((at for at, x in enumerate(cells) if x is not None), 0)
    if given is not None and 0 <= given - year * period < period:
        skipped = given - year * period
    return year * period + skipped, [x or 0.0 for x in cells[skipped:]]


def _trimmed(
    block: Block, first: int | None, numbers: list[float], dated: bool
) -> tuple[int | None, list[float]]:
    """In fixed columns, the zeros at the ends of a series stand for no data."""
    trims = block.word("trimzero", ("yes", "no", "span"), "yes") != "no"
    if block.name != "series" or not trims or not any(numbers):
        return first, numbers
    known = np.flatnonzero(numbers).tolist()
    lead = known[0] if dated else 0
    return first and first + lead, numbers[lead : known[-1] + 1]


def _rows(text: str, name: str, skip: int = 0) -> Iterator[tuple[int, list[float]]]:
    """The numbers of each line that has some, with its number."""
    count = 0
    for line, content in islice(enumerate(lines_of(text), 1), skip, None):
        row = []
        for word in re.finditer(r"[^\s,]+|,(?=\s*,)", content):
            if (number := to_number(word[0])) is None:
                raise InputError(f"{shown(word[0])} in line {line} of {name} is not a number.")
            if (count := count + 1) > MAX_TOKENS:
                raise InputError(f"{name} passes the limit of {MAX_TOKENS:,} numbers.")
            row.append(number)
        if row:
            yield line, row


def _dated(text: str, name: str, period: int, columns: int, saved: bool) -> tuple[int, list[float]]:
    """The first ordinal and the values of lines that begin "1990 1", or "199001" if `saved`."""
    first, numbers = 0, list[float]()
    for at, (line, row) in enumerate(_rows(text, name, skip=2 * saved)):
        row = [*divmod(row[0], 100), *row[1:]] if saved else row
        where = f"line {line} of {name}"
        if len(row) != columns + 2 or row[0] not in _YEARS or row[1] not in range(1, period + 1):
            raise InputError(
                f"{where} must hold a year, a period from 1 to {period} and {columns} value(s)."
            )
        ordinal = int(row[0]) * period + int(row[1]) - 1
        first = first or ordinal
        if ordinal != first + at:
            raise InputError(
                f"{where} does not follow the period before it. Is period = {period} right? A "
                "missing value is written -99999."
            )
        numbers += row[2:]
    return first, numbers


_YEARS = frozenset(range(1000, 10000))
