"""The user's table of series as arrays on one regular span; and the way back to its index."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from amb.frequent.observed import grid_of
from amb.limits import MAX_OBSERVATIONS, MAX_SERIES
from amb.series.dates import FinerThanMonths, dates_of
from amb.series.days import days_of
from amb.series.observed import to_numbers
from tramo.arrays import Array, Integers
from tramo.errors import InputError
from tramo.span import Span


@dataclass(frozen=True, eq=False)
class Panel:
    """Series by the text of their labels, with NaN where they have no value."""

    series: dict[str, Array]
    problems: dict[str, str]  # why a series is all NaN
    labels: dict[str, Hashable]  # the user's
    span: Span  # or, if `is_frequent`, a `Grid`, of which a batch asks only what the two share
    index: "pd.Index[Any]"  # the user's
    rows: Integers  # each index entry's position in the span
    notes: tuple[str, ...]

    @property
    def is_frequent(self) -> bool:
        """Whether the periods are weeks or days."""
        return not isinstance(self.span, Span)

    def label(self, name: str) -> Hashable:
        return self.labels.get(name, name)

    def series_index(self, names: Iterable[str]) -> "pd.Index[Any]":
        labels = [self.label(name) for name in names]
        return pd.Index(labels, name="series", tupleize_cols=False)

    def frame(self, series: Mapping[str, Array]) -> pd.DataFrame:
        """Series over the span, as columns on the user's index."""
        table = np.empty((len(series), len(self.rows)))
        for row, values in zip(table, series.values(), strict=True):
            row[:] = values[self.rows]
        return pd.DataFrame(table.T, self.index, [self.label(name) for name in series], copy=False)


def panel_of(
    frame: object, problems: Mapping[str, str] | None = None, *, frequent: bool = False
) -> Panel:
    """Checks the table once. A column that holds no numbers is a problem of that series alone.

    Weeks and days are refused, unless the caller can take `frequent` series.
    """
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"The series must be a DataFrame, one a column; got {type(frame).__name__}. "
            "amb.read opens a file."
        )
    if frame.empty:
        raise InputError("The table is empty.")
    if frame.shape[1] > MAX_SERIES:
        raise InputError(f"The table has {frame.shape[1]:,} series; the limit is {MAX_SERIES:,}.")
    labels: dict[str, Hashable] = {str(label): label for label in frame.columns.tolist()}
    if len(labels) < frame.shape[1]:
        repeated = Counter(map(str, frame.columns)).most_common(1)[0][0]
        raise InputError(f"Several columns are named {repeated!r}; rename or drop one.")
    try:
        span, rows, notes = _periods(frame.index)
    except FinerThanMonths:
        if not frequent:
            raise
        days = days_of(frame.index)
        grid, rows = grid_of(days, np.ones(len(frame), bool))
        span, notes = cast("Span", grid), days.notes
    table, faults = np.full((len(labels), span.length), np.nan), dict(problems or {})
    table[:, rows] = _numbers(frame, faults)
    series = dict(zip(labels, table, strict=True))
    return Panel(series, faults, labels, span, frame.index, rows, notes)


def _periods(index: "pd.Index[Any]") -> tuple[Span, Integers, tuple[str, ...]]:
    dates = dates_of(index)
    first = int(dates.ordinals.min())
    span = Span(dates.period, first, int(dates.ordinals.max()) - first + 1, dates.month_offset)
    _check_periods(span, dates.ordinals - first)
    return span, dates.ordinals - first, (dates.note,) if dates.note else ()


def _check_periods(span: Span, rows: Integers) -> None:
    if span.length > MAX_OBSERVATIONS:
        raise InputError(
            f"The table has {span.length:,} periods ({span}); the limit is {MAX_OBSERVATIONS:,}. "
            "Is a date mistyped?"
        )
    if (counts := np.bincount(rows)).max() > 1:
        label = span.label(span.start + int(counts.argmax()))
        raise InputError(f"The period {label} appears more than once; keep one row of it.")


def _numbers(frame: pd.DataFrame, faults: dict[str, str]) -> Array:
    if (frame.dtypes == np.float64).all() and not np.isinf(frame.to_numpy()).any():
        return frame.to_numpy().T
    table = np.full(frame.shape[::-1], np.nan)
    for row, (label, column) in zip(table, frame.items(), strict=True):
        try:
            row[:] = to_numbers(column, "The series")
        except InputError as error:
            faults[str(label)] = str(error)
    return table
