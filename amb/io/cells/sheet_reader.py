"""Reads a workbook from standard input and writes its cells to standard output.

This runs as a process of its own, under a memory limit. The parser builds each sheet as a full
rectangle, so a file of a few kilobytes with one far-off cell can make it ask for hundreds of
gigabytes and abort; that must not take the caller down. It imports nothing from amb, to start fast.
"""

import marshal
import sys
from contextlib import suppress
from datetime import date
from typing import Any

MAX_MEMORY = 768 * 2**20
MAX_TEXT = 2000  # characters kept of one cell


def plain(cell: Any) -> str | float:
    if isinstance(cell, str):
        return cell.strip()[:MAX_TEXT]
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return float(cell) if type(cell) in (int, float) else str(cell)


def read_sheets(wanted: str, most_cells: int) -> dict[str, Any]:
    """The visible sheets, or the one `wanted` by name or number: name, corner and rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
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
        sheets.append((name, sheet.start or (0, 0), rows))
    return {"names": names, "sheets": sheets}


def main() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    marshal.dump(read_sheets(sys.argv[1], int(sys.argv[2])), sys.stdout.buffer)


if __name__ == "__main__":
    main()
