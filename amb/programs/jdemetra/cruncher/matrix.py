"""The table of models and tests, demetra_m.csv, in amb's columns or in an office's own.

An item of several values fills further columns, whose headers are empty. `Crunched.row` has the
names and the order of values of version 3.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from amb.programs.jdemetra.cruncher.figures import TESTS, Cells
from amb.programs.jdemetra.cruncher.stored import Form

# The cruncher may drop the first parts of a name. Where two then agree, the one before decides.
_AFTER = {("d", "q"): "arima.q", ("q", "bp"): "arima.bp", ("arima", "mean"): "arima.mean"}
_OLD_NAMES = {
    "outlier": "out",
    "th": "theta",
    "bth": "btheta",
    "logvalue": "ll",
    "quality": "summary",
    **{f"nout{kind}": f"n{kind}" for kind in ("ao", "ls", "tc", "so")},
}
# Version 2 gives each of these a grade, which amb leaves empty, and then the p-value.
_GRADED = {
    "independence": "residuals.lb",
    "qs test on sa": "diagnostics.seas-sa-qs",
    "qs test on i": "diagnostics.seas-i-qs",
    "f-test on sa (seasonal dummies)": "diagnostics.seas-sa-f",
    "f-test on sa (td)": "diagnostics.td-sa-last",
}
_MONTH = re.compile(r"\((\d{4})-0?(\d+)\)")


def matrix(rows: Mapping[str, Mapping[str, Cells]], form: Form) -> Iterator[Sequence[Any]]:
    widths = {key: len(cells) for row in rows.values() for key, cells in row.items()}
    header = form.matrix or [x for key, n in widths.items() for x in (key, *[""] * (n - 1))]
    starts = [at for at, title in enumerate(header) if title or not at]
    ends = zip(starts, [*starts[1:], len(header)], strict=False)
    items = [(header[start], stop - start) for start, stop in ends]
    keys = list(_keys(items, widths))
    yield ["", *header]
    for name, row in rows.items():
        cells: list[Any] = [form.heading(name)]
        for (title, width), key in zip(items, keys, strict=True):
            own = _as_asked(row[key], key, title, width, form) if key in row else ()
            cells += (*own, *[None] * width)[:width]
        yield cells


def _keys(items: Sequence[tuple[str, int]], known: Collection[str]) -> Iterator[str]:
    """For each title and its number of columns, the key of `Crunched.row`, or "" if it has none."""
    seen, before = Counter[str](), ""
    for title, width in items:
        prefix, _, last = title.rpartition(".")
        name, *number = last.partition("(")
        ending = f".{prefix}" * bool(prefix) + "".join([".", _OLD_NAMES.get(name, name), *number])
        if title in known:
            yield title
        elif last in _GRADED:
            yield _GRADED[last]
        elif title in ("start", "end", "n", "missing"):
            yield f"regression.espan.{title}" if seen[title] else f"span.{title}"
        elif (before, title) in _AFTER or title in ("bp", "mean"):
            yield _AFTER.get((before, title), "")
        elif title in ("q", "q-m2"):
            yield f"m-statistics.{title}" * (width == 1)  # with two, it is a grade
        else:
            yield next((key for key in known if f".{key}".endswith(ending)), "")
        seen[title] += 1
        before = title


def _as_asked(cells: Cells, key: str, title: str, width: int, form: Form) -> Cells:
    """A test has its statistic and its p-value, which version 2 lays out in three other ways."""
    if key.startswith("regression.out(") and (form.version == 2 or "outlier(" in title):
        return _MONTH.sub(r"(\2-\1)", cells[0]), *cells[1:]
    if title.rpartition(".")[2] in _GRADED:
        return None, cells[1]
    if form.version == 3 or key not in TESTS:
        return cells
    if width > 1:
        return None, *cells  # after a description of the distribution
    return cells[1:] if key.startswith("diagnostics.") else cells
