"""Reads the data files of Stata, SAS and SPSS."""

import os
import re
from dataclasses import replace
from datetime import date, timedelta
from typing import IO, Any

import pandas as pd

from amb.io.cells.grid import Grid, check_size
from amb.io.cells.records import grid_of
from tramo.errors import InputError

READERS = {
    "Stata": "read_dta",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
}
_DAY_ZERO = date(1960, 1, 1)  # of Stata and SAS
_SECONDS = 86_400
# A date is a number with a display format: the formats, their day zero, and their units in a day.
_DAYS = {
    "Stata": [(r"%-?t?d", _DAY_ZERO, 1), (r"%-?t[cC]", _DAY_ZERO, 1000 * _SECONDS)],
    "SAS": [
        (r"DATETIME|DATEAMPM|DT|NLDATM|EURDFDT|MDYAMPM|(B|E|IS)8601D[NTXZ]", _DAY_ZERO, _SECONDS),
        (r"DATE|DDMM|MMDD|MMYY|MON|YY|YEAR|QTR|WEEK|WORDDAT|NLDATE|EURDF|\w+8601DA", _DAY_ZERO, 1),
    ],
    "SPSS": [(r"[AEJS]?DATE|MOYR|QYR|WKYR|YMDHMS", date(1582, 10, 14), _SECONDS)],
}
_STATA_PERIODS = {"m": 12, "q": 4, "h": 2}


def read_program_file(file: IO[bytes], kind: str) -> Grid:
    import pyreadstat

    read = getattr(pyreadstat, READERS[kind])
    try:
        if kind == "SAS transport" and file.seek(0, os.SEEK_END) % 80:  # it has no count of rows
            raise ValueError("it ends within a record")
        file.seek(0)
        about = read(file, metadataonly=True)[1]
        check_size(cells=(about.number_rows or 0) * about.number_columns)
        file.seek(0)
        frame, about = read(file, disable_datetime_conversion=True)
        for name in frame:
            form = about.original_variable_types.get(name) or ""
            labels = about.variable_value_labels.get(name, {})
            frame[name] = _as_shown(frame[name], kind.split()[0], form, labels)
    except InputError:
        raise
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as why:
        raise InputError(f"The {kind} file cannot be read ({why}). Save it as CSV.") from None
    check_size(cells=frame.size)
    return replace(grid_of(frame), day_zero=_DAY_ZERO)


def _as_shown(
    column: "pd.Series[Any]", program: str, form: str, labels: dict[Any, str]
) -> "pd.Series[Any]":
    """Dates as text, and codes as their labels if all have one."""
    present = column.dropna().unique().tolist()
    if labels and all(value in labels for value in present):
        return column.map(labels)
    if any(isinstance(value, str) for value in present):
        return column
    if found := re.match(r"%-?t([mqh])", form):
        parts = {n: divmod(int(n), _STATA_PERIODS[found[1]]) for n in present}
        return column.map(
            {n: f"{1960 + y}{found[1].upper()}{k + 1}" for n, (y, k) in parts.items()}
        )
    if re.match(r"%-?tw", form):  # 52 weeks a year, the first from 1 January
        starts = {n: date(1960 + int(n) // 52, 1, 1) + timedelta(weeks=n % 52) for n in present}
        return column.map({n: day.isoformat() for n, day in starts.items()})
    for pattern, zero, units in _DAYS[program]:
        if re.match(pattern, form):
            return column.map({n: (zero + timedelta(n // units)).isoformat() for n in present})
    return column
