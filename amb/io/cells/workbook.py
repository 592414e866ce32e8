"""Reads the sheets of xlsx, xls, xlsb and ods workbooks."""

import marshal
import os
import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import IO

import numpy as np

from amb.io.cells.grid import Grid, make_grid
from amb.io.cells.values import UNCALCULATED
from amb.io.options import option
from amb.limits import MAX_SHEET_CELLS
from tramo.errors import InputError, suggestion

_SECONDS = 60
_TOO_LARGE = re.compile(r"MemoryError|memory allocation|capacity overflow|too (large|many)|exceed")


def read_sheets(file: IO[bytes], sheet: str | int | None) -> list[Grid]:
    """The visible sheets, or the one with the given name or number."""
    wanted = "" if sheet is None else str(sheet)
    found = marshal.loads(_run_reader(file, wanted.replace("\0", " ")))
    if wanted and not found["sheets"]:
        raise InputError(
            f"The workbook has no sheet {sheet!r}. Set {option('sheet', *found['names'][:20])}, "
            f"or to a number from 1.{suggestion(sheet, found['names'])}"
        )
    zero = date(1904, 1, 1) if found["from_1904"] else None
    grids = []
    for name, (top, left), rows, uncalculated in found["sheets"]:
        if rows:
            cells = np.array(rows, dtype=object)
            for place in uncalculated:
                cells[place] = UNCALCULATED
            grid = make_grid(cells, np.arange(len(rows)) + top + 1, left + 1, sheet=name)
            grids.append(replace(grid, day_zero=zero))
    return grids


def _interpreter() -> Path:
    """Where another program embeds Python, `sys.executable` is empty or names that program."""
    own = Path(sys.executable or "")
    if own.name.lower().startswith(("python", "pypy")):
        return own
    name = "python.exe" if os.name == "nt" else "bin/python{}.{}".format(*sys.version_info)
    return Path(sys.base_exec_prefix, name)


def _run_reader(file: IO[bytes], wanted: str) -> bytes:
    file.flush()
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    script = Path(__file__).with_name("sheet_reader.py")
    search_path = os.pathsep.join(str(folder) for folder in sys.path if folder)
    try:
        done = subprocess.run(
            [_interpreter(), "-P", "-S", script, wanted, str(MAX_SHEET_CELLS)],
            stdin=file,
            capture_output=True,
            timeout=_SECONDS,
            env=os.environ | {"PYTHONPATH": search_path, "RUST_BACKTRACE": "0"},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"The workbook could not be read in {_SECONDS} s. Save it as CSV."
        ) from None
    except OSError as error:
        raise InputError(
            f"Workbooks are read in a Python process of their own, which cannot be started here "
            f"({error}). Save the table as CSV."
        ) from None
    if done.returncode == 0:
        return done.stdout
    complaint = done.stderr.decode(errors="replace").strip()
    if _TOO_LARGE.search(complaint):
        raise InputError(
            f"The workbook is too large: the limit is {MAX_SHEET_CELLS:,} cells, counted from a "
            "sheet's first filled cell to its last. Delete stray cells far from the table, "
            f"set {option('sheet')}, or save the table as CSV."
        )
    cause = complaint.rpartition("\n")[2].partition(": ")[2][:200] or "no reason given"
    raise InputError(
        f"The workbook cannot be read ({cause}). It is damaged, has a password, or is too large "
        f"(the limit is {MAX_SHEET_CELLS:,} cells). Save the table again as xlsx or CSV."
    )
