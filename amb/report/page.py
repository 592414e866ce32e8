"""A report as data: sections of blocks. All text is plain, and the template escapes it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

import pandas as pd

from amb.production.workers import Failure, attempt
from amb.report.chart import Chart

MOST_ROWS = 200  # of a table within a page


class Fact(NamedTuple):
    """One card of the answer. `tone` is a verdict, which colours it."""

    label: str
    value: str
    detail: str = ""
    tone: str = ""


@dataclass(frozen=True)
class Facts:
    cards: Sequence[Fact]


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""  # "aside" for small print, or "code"


@dataclass(frozen=True)
class Items:
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    note: str = ""
    marked: frozenset[int] = frozenset()  # rows


@dataclass(frozen=True)
class Missing:
    """A part that could not be made."""

    title: str
    reason: str


Block = Facts | Text | Items | Table | Chart | Missing


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Overview:
    """A table of series, which the browser sorts, searches and shows a page at a time.

    A row starts with the series' name. `pages` and `sketches` go by the row's number; a series
    without a page shows its row, its sketch if it has one, and `on_request`.
    """

    columns: Sequence[Mapping[str, Any]]  # title; and optionally kind, hidden and wide
    rows: Sequence[Sequence[str | float | None]]
    pages: Mapping[int, "Page"]
    on_request: str
    sketches: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    sections: Sequence[Section]
    overview: Overview | None = None  # follows the first section


def part(title: str, make: Callable[[Any], Block], subject: object) -> Block:
    """The block, or why there is none: one part must not cost the reader the rest."""
    made = attempt(make, subject)
    return Missing(title, made.reason) if isinstance(made, Failure) else made


def cell(value: object) -> str:
    """Four significant digits, or all those before the point."""
    if value is None or value is pd.NA:
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return str(value)
    x = float(value)
    return "" if math.isnan(x) else f"{x:,.0f}" if 1e4 <= abs(x) < 1e12 else f"{x:.4g}"


def table(
    title: str,
    frame: pd.DataFrame,
    note: str = "",
    *,
    index: bool = True,
    marked: Iterable[bool] = (),
) -> Table:
    """Each column of numbers has one count of decimals, unless their sizes lie far apart."""
    if len(frame) > MOST_ROWS:
        note = f"The first {MOST_ROWS} of {len(frame):,} rows. {note}"
    frame = frame[:MOST_ROWS].reset_index(drop=not index)
    names = ["" if name == "index" else str(name) for name in frame.columns]
    columns = [column for _, column in frame.items()]
    rows = list(zip(*map(_cells, names, columns), strict=True))
    numeric = [column.dtype.kind in "fiu" for column in columns]
    header = [name.replace("_", " ") for name in names]
    return Table(
        title, header, rows, numeric, note, frozenset(k for k, x in enumerate(marked) if x)
    )


def _cells(name: str, column: "pd.Series[Any]") -> list[str]:
    values = column.tolist()
    if column.dtype.kind != "f":
        return [cell(x) for x in values]
    if name == "p_value" or name.endswith("_p"):
        return ["" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}" for p in values]
    sizes = [abs(x) for x in values if x and math.isfinite(x)]
    if not sizes or max(sizes) > 1e3 * min(sizes) or not 1e-3 < max(sizes) < 1e4:
        return [cell(x) for x in values]
    decimals = max(
        2 - math.floor(math.log10(max(sizes))), 1 - math.floor(math.log10(min(sizes))), 0
    )
    return ["" if math.isnan(x) else f"{x:,.{decimals}f}" for x in values]
