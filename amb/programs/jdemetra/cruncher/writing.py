"""amb's figures as the cruncher's files."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from amb.io.output.safety import defuse
from amb.programs.jdemetra.cruncher.figures import SERIES, Crunched
from amb.programs.jdemetra.cruncher.matrix import matrix
from amb.programs.jdemetra.cruncher.stored import MATRIX_FILE, Form
from tramo import Span
from tramo.arrays import Array

FILES = (*(f"series_{name}{end}.csv" for name in SERIES for end in ("", "_f")), MATRIX_FILE)
Rows = Iterable[Sequence[Any]]


def cruncher_files(series: Mapping[str, Crunched | None], form: Form) -> dict[str, bytes]:
    """The content of each of `FILES`. A series that failed, None, has empty cells."""
    tables: list[Rows] = []
    for name in SERIES:
        now = {n: (x.span, x.series[name]) if x else None for n, x in series.items()}
        ahead = {n: _ahead(x, name) for n, x in series.items()}
        tables += [_table(now, form), _table(ahead, form)]
    tables.append(matrix({name: x.row if x else {} for name, x in series.items()}, form))
    return {file: _content(rows, form) for file, rows in zip(FILES, tables, strict=True)}


def _ahead(one: Crunched | None, name: str) -> tuple[Span, Array] | None:
    if not (one and one.ahead):
        return None
    return replace(one.span, start=one.span.stop, length=one.span.period), one.ahead[name]


def _table(series: Mapping[str, tuple[Span, Array] | None], form: Form) -> Rows:
    headings = [form.heading(name) for name in series]
    if form.layout == "list":
        return [
            [heading, *_listed(*x)]
            for heading, x in zip(headings, series.values(), strict=True)
            if x
        ]
    spans = [x[0] for x in series.values() if x] or [Span(12, 0, 0)]
    start, stop = min(span.start for span in spans), max(span.stop for span in spans)
    table = np.full((len(series), stop - start), np.nan)
    for row, x in zip(table, series.values(), strict=True):
        if x:
            row[x[0].start - start : x[0].stop - start] = x[1]
    rows = [["", *_dates(replace(spans[0], start=start, length=stop - start), form)]]
    rows += [[heading, *values] for heading, values in zip(headings, table.tolist(), strict=True)]
    return rows if form.layout == "htable" else zip(*rows, strict=True)


def _listed(span: Span, values: Array) -> list[Any]:
    year, place = divmod(span.start, span.period)
    return [span.period, year, place + 1, span.length, *values.tolist()]


def _dates(span: Span, form: Form) -> list[str]:
    edges = span.edges()
    return [str(day) for day in (edges[1:] - 1 if form.version == 2 else edges[:-1])]


def _content(rows: Rows, form: Form) -> bytes:
    text = io.StringIO()
    cells = ([_cell(value, form) for value in row] for row in rows)
    csv.writer(text, delimiter=form.separator, lineterminator="\n").writerows(cells)
    return text.getvalue().encode(form.encoding, "backslashreplace")


def _cell(value: Any, form: Form) -> str:
    if isinstance(value, float):
        return repr(float(value)).replace(".", form.decimal) if math.isfinite(value) else ""
    if isinstance(value, Span):
        return _dates(value, form)[0]
    return "" if value is None else defuse(value) if isinstance(value, str) else str(value)
