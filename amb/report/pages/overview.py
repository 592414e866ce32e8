"""What the reports of tables share: which series get a page, and the rows of the overview."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import pandas as pd

from amb.production.workers import Failure, attempt
from amb.report.page import Missing, Overview, Page, Section
from tramo.errors import InputError, suggestion

DETAILED = 15  # series, unless the user asks for others; each takes about half a second
MOST_DETAILED = 1000  # each takes about 150 KB

Detail = int | Iterable[Hashable] | None


def chosen_rows(frame: pd.DataFrame, detail: Detail, subjects: Iterable[Hashable]) -> list[int]:
    """The rows that get a page: the first `detail` among `subjects`, or those that it names.

    Other series have nothing to show but their row, which gives the reason.
    """
    labels, present = frame.index.tolist(), set(map(str, subjects))
    able = [row for row, label in enumerate(labels) if str(label) in present]
    detail = DETAILED if detail is None else detail
    if isinstance(detail, Integral) and not isinstance(detail, bool) and int(detail) >= 0:
        rows = able[: int(detail)]
    elif isinstance(detail, Iterable) and not isinstance(detail, str):
        known, names = {str(x): k for k, x in enumerate(labels)}, [str(x) for x in detail]
        for name in (name for name in names if name not in known):
            raise InputError(f"detail names {name!r}, not in the table.{suggestion(name, known)}")
        rows = sorted({known[name] for name in names if name in present})
    else:
        raise InputError(f"detail takes a list of series or a number of them; got {detail!r:.80}.")
    if len(rows) > MOST_DETAILED:
        raise InputError(
            f"detail asks for {len(rows):,} series, and one report holds {MOST_DETAILED:,} in "
            "full. Write several."
        )
    return rows


def overview(
    frame: pd.DataFrame,
    columns: Mapping[str, Mapping[str, Any]],
    detailed: Iterable[int],
    page_of: Callable[[Hashable], Page | Failure],
    sketches: Mapping[str, Any] | None = None,
) -> Overview:
    """`frame` has a row for each series, in the order to show; `columns` goes by its names."""
    labels = frame.index.tolist()
    cells = ([_plain(x) for x in frame[name].tolist()] for name in columns)
    pages = {}
    for row in detailed:
        made, name = attempt(page_of, labels[row]), str(labels[row])
        if isinstance(made, Failure):
            made = Page(name, "", [Section("", [Missing("The full report", made.reason)])])
        pages[row] = made
    return Overview(
        [{"title": "series"}, *columns.values()],
        list(zip(map(str, labels), *cells, strict=True)),
        pages,
        f"This file has {len(pages):,} of {len(labels):,} series in full. For others, write the "
        "report again and name them in the option detail. One that failed, or has no model of its "
        "own, has no more to show.",
        sketches or {},
    )


def _plain(value: object) -> str | float | None:
    if isinstance(value, float | int):
        return float(value) if math.isfinite(value) else None
    return None if value is None else str(value)
