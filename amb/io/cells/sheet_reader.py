"""Reads a workbook from standard input and writes its cells to standard output.

This runs as a process of its own, under a memory limit. The parser builds each sheet as a full
rectangle, so a file of a few kilobytes with one far-off cell can make it ask for hundreds of
gigabytes and abort; that must not take the caller down. It imports nothing from amb, to start fast.
"""

import io
import marshal
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any
from xml.etree import ElementTree

MAX_MEMORY = 768 * 2**20
MAX_TEXT = 2000  # characters kept of one cell
_XLS_1904 = re.compile(rb"(?s)\x09\x08..\x00[\x05\x06]\x05\x00.{,8000}?\x22\x00\x02\x00\x01\x00")
_ZERO = (0.0, "0", "00:00:00", "0:00:00")  # as a number, a text, a date and a duration


def plain(cell: Any) -> str | float:
    if isinstance(cell, str):
        return cell.strip()[:MAX_TEXT]
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return float(cell) if type(cell) in (int, float) else str(cell)


def part(content: bytes, name: str) -> bytes:
    """A file within a zipped workbook; empty if there is none."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read(name)
    return b""


def counts_from_1904(content: bytes) -> bool:
    """The parser knows this of cells formatted as dates, but does not tell it for plain numbers."""
    if not content.startswith(b"PK"):  # xls: the record Date1904 soon follows the start of the book
        return bool(_XLS_1904.search(content))
    if binary := part(content, "xl/workbook.bin"):  # xlsb: the lowest bit of the record BrtWbProp
        found = re.search(rb"(?s)\x99\x01.(.)", binary[:1000])
        return bool(found and found[1][0] & 1)
    settings = part(content, "xl/workbook.xml") or part(content, "content.xml")
    return bool(re.search(rb"""date1904=["'](1|true)|null-date [^>]*["']1904-01-01""", settings))


def formulas_in_doubt(content: bytes, sheet: str) -> Iterator[str]:
    """The ranges of a sheet's formulas, if its writer has left them for Excel to calculate."""
    book = part(content, "xl/workbook.xml")
    if not re.search(rb"""fullCalcOnLoad=["'](1|true)""", book):
        return
    sheets = ElementTree.fromstring(book).iterfind(".//{*}sheet")
    entry = next(each for each in sheets if each.get("name") == sheet)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(part(content, "xl/_rels/workbook.xml.rels"))
    path = next(each.get("Target", "") for each in links if each.get("Id") == link)
    cells = part(content, path[1:] if path.startswith("/") else f"xl/{path}")
    pattern = rb'<(?:\w+:)?c [^>]*?\br="(\w+)"[^>/]*>\s*<(?:\w+:)?f\b([^>]*)>'
    for found in re.finditer(pattern, cells) if re.search(rb"[<:]f[ >]", cells) else ():
        array = b'"array"' in found[2] and re.search(rb'ref="([\w:]+)"', found[2])
        yield (array or found)[1].decode()


def position(reference: str) -> tuple[int, int]:
    """B3 is (2, 1)."""
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))
    return int(reference[len(letters) :]) - 1, column - 1


def uncalculated(
    ranges: Iterator[str], rows: list[list[Any]], corner: tuple[int, int]
) -> list[tuple[int, int]]:
    """The places among `rows` where such a formula has the stand-in result 0."""
    places = []
    for cells in ranges:
        ends = [position(reference) for reference in cells.split(":")]
        down, across = (
            range(max(ends[0][k] - corner[k], 0), min(ends[-1][k] - corner[k] + 1, size))
            for k, size in enumerate((len(rows), len(rows[0])))
        )
        places += [(i, j) for i in down for j in across if rows[i][j] in _ZERO]
    return places


def read_sheets(wanted: str, most_cells: int) -> dict[str, Any]:
    """The visible sheets, or the one `wanted` by name or number: name, corner, rows, and
    the places of formulas without a result."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    content = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = book.sheet_names
    if not wanted:
        chosen = [
            sheet.name
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        ]
    elif wanted in names:
        chosen = [wanted]
    else:
        chosen = [name for number, name in enumerate(names, 1) if str(number) == wanted]
    sheets = []
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        most_cells -= sheet.height * sheet.width
        if most_cells < 0:
            raise MemoryError
        rows = [list(map(plain, row)) for row in sheet.to_python()]
        corner = sheet.start or (0, 0)
        doubtful = uncalculated(formulas_in_doubt(content, name), rows, corner) if rows else []
        sheets.append((name, corner, rows, doubtful))
    return {"names": names, "sheets": sheets, "from_1904": counts_from_1904(content)}


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    marshal.dump(read_sheets(sys.argv[1], int(sys.argv[2])), sys.stdout.buffer)


if __name__ == "__main__":
    main()
