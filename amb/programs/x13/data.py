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
from amb.programs.x13.syntax import MAX_TOKENS, Argument, Block, shown, to_number
from tramo import InputError, Span
from tramo.arrays import Array

MAX_FILE_BYTES = 32_000_000
_FORMATS = ("free", "freecomma", "datevalue", "datevaluecomma", "x13save", "x12save")


@dataclass(frozen=True)
class Folder:
    """Where a spec file lies, and the files that have been read for it."""

    path: Path
    inputs: list[Path] = field(default_factory=list)

    def read(self, name: str) -> str:
        path = self.path / name
        if not os.path.isfile(path):
            path = self.path / name.replace("\\", "/")
        if not os.path.isfile(path):
            raise InputError(f"there is no file {str(path)!r:.300}.")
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

    def require_cover(self, span: Span) -> None:
        if self.span.start > span.start or self.span.stop < span.stop:
            raise self.source.error(f"the values cover {self.span}, but are needed from {span}.")


def has_data(block: Block) -> bool:
    return bool(block.get("data") or block.get("file"))


def read_data(block: Block, folder: Folder, period: int, columns: int, start: int | None) -> Data:
    """`start` is the first period where neither the spec nor a dated file gives one."""
    inline, file = block.get("data"), block.get("file")
    source = inline or file
    if source is None or (inline and file):
        raise block.error("it needs its values in either data or file.")
    given = argument.date(period) if (argument := block.get("start")) else None
    first = start if given is None else given
    if inline:
        numbers = [inline.number(token) for token in inline.values()]
    else:
        form, name = block.word("format", _FORMATS, "free"), source.one().text
        try:
            text = folder.read(name)
            text = text.replace(",", ".") if form.endswith("comma") else text
            if form.startswith("free"):
                numbers = [x for _, row in _rows(text, name) for x in row]
            else:
                first, numbers = _dated(text, name, period, columns, form.endswith("save"))
        except InputError as error:
            raise source.error(str(error)) from None
        if argument and given != first:
            raise argument.error(f"{name} starts elsewhere; leave start out, or use span.")
    if first is None:
        raise block.error("it needs the date of its first value, as start = 1990.1.")
    rows, extra = divmod(len(numbers), columns)
    if extra or not rows:
        raise source.error(f"{len(numbers)} values do not fill {columns} column(s).")
    if rows > 2 * MAX_OBSERVATIONS or first + rows > 9900 * period:
        raise source.error(
            f"{rows:,} periods are too many; a series may have {MAX_OBSERVATIONS:,}, and must end "
            "before the year 9900."
        )
    return Data(np.reshape(numbers, (rows, columns)), Span(period, first, rows), source)


def _rows(text: str, name: str, skip: int = 0) -> Iterator[tuple[int, list[float]]]:
    """The numbers of each line that has some, with its number."""
    count = 0
    for line, content in islice(enumerate(re.split(r"\r\n?|\n", text), 1), skip, None):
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
