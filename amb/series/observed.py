"""The user's series, checked and converted once; and the way back to its index."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from amb.limits import MAX_GAPS, MAX_OBSERVATIONS
from amb.series.dates import FREQUENCIES, NO_DATES, dates_of, index_like, label_of, period_index
from tramo import InputError, Span
from tramo.arrays import Array, Flags, Integers, read_only
from tramo.span import PERIODS

LEAST_YEARS = 3
# Squares and their sums must stay within floating point.
LARGEST, SMALLEST = 1e100, 1e-100
Ends = tuple[str | None, str | None]  # the first and the last period, where there is a limit
WHOLE: Ends = (None, None)


@dataclass(frozen=True, eq=False)
class Observed:
    """A regular series from its first value to its last, with NaN in its gaps."""

    values: Array
    span: Span
    name: Hashable
    index: "pd.Index[Any]"  # the user's
    rows: Integers | None  # each index entry's position in `values`, or -1; None if they match
    notes: tuple[str, ...]

    def on_index(self, values: Array) -> Array:
        """Values over the span (along the first axis), laid out as the user's index is."""
        if self.rows is None:
            return values.copy()
        laid_out = values[self.rows]
        laid_out[self.rows < 0] = np.nan
        return laid_out

    def series(self, values: Array, name: Hashable) -> "pd.Series[float]":
        return pd.Series(self.on_index(values), self.index, name=name, copy=False)

    def labels(self, positions: Integers) -> "pd.Index[Any]":
        """An index like the user's for any positions, also in gaps and after the end."""
        return index_like(self.index, self.span, self.span.start + positions)

    def regular(self) -> "pd.Series[float]":
        """The series on a PeriodIndex without holes."""
        return pd.Series(self.values, period_index(self.span), name=self.name, copy=True)

    def within(self, ends: Ends) -> "Observed":
        """The part between two periods, on the same index; the series itself if that is all."""
        if ends == WHOLE or _between(self.span.ordinals, self.span, ends).all():
            return self
        return observe(self.series(self.values, self.name), within=ends)


def observe(
    y: Any, start: object = None, period: int | None = None, within: Ends = WHOLE
) -> Observed:
    """Takes a Series with dates, or anything array-like with `start` and `period`.

    Values outside the periods `within` count as absent.
    """
    if isinstance(y, pd.DataFrame):
        if y.shape[1] != 1:
            raise InputError(
                f"This takes one series, but the table has {y.shape[1]} columns. Pick one, or use "
                "amb.adjust_many."
            )
        y = y.iloc[:, 0]
    dated = isinstance(y, pd.Series) and y.index.dtype.kind not in "iu"
    if dated and start is not None:
        raise InputError("The series has dates of its own; leave out start= and period=.")
    if not dated:
        y = _dated(y, start, period)
    if not len(y):
        raise InputError("The series is empty.")
    dates = dates_of(y.index)
    if period is not None and period != dates.period:
        raise InputError(f"period is {period!r}, but the dates have {dates.period} periods a year.")
    calendar = Span(dates.period, 0, 0, dates.month_offset)
    numbers = to_numbers(y, "The series")
    if within != WHOLE:
        numbers = np.where(_between(dates.ordinals, calendar, within), numbers, np.nan)
        if np.isnan(numbers).all():
            raise InputError("The series has no values between series_from and series_until.")
    span, values, rows = _regular(numbers, dates.ordinals, calendar)
    notes = (dates.note,) if dates.note else ()
    return Observed(read_only(values), span, y.name, y.index, rows, notes)


def _between(ordinals: Integers, calendar: Span, ends: Ends) -> Flags:
    first = calendar.ordinal(ends[0]) if ends[0] else -np.inf
    last = calendar.ordinal(ends[1]) if ends[1] else np.inf
    return (ordinals >= first) & (ordinals <= last)


def _dated(y: Any, start: object, period: int | None) -> "pd.Series[Any]":
    name = getattr(y, "name", None)
    if hasattr(y, "to_pylist"):  # Arrow
        y = y.to_pylist()
    elif hasattr(y, "to_list"):  # Polars, or pandas without dates
        y = y.to_list()
    elif isinstance(y, np.ma.MaskedArray):
        y = y.tolist()
    listed = isinstance(y, list | tuple | range) or (isinstance(y, np.ndarray) and y.ndim == 1)
    if not listed:
        raise InputError(
            f"The series must be a pandas Series or one column of numbers; got {type(y).__name__}. "
            "amb.read opens a file."
        )
    if start is None or period is None:
        raise InputError(NO_DATES)
    if isinstance(period, bool) or period not in PERIODS:
        raise InputError(f"period must be 12, 4, 2, 3 or 6; got {period!r}. {FREQUENCIES}")
    calendar = Span(int(period), 2001 * int(period), len(y))
    if isinstance(start, pd.Period) and start.freqstr.startswith("Q") and period == 4:
        return pd.Series(y, pd.period_range(start, periods=len(y)), name=name)
    if isinstance(start, tuple) and len(start) == 2 and start[1] in range(1, period + 1):
        first = int(start[0]) * calendar.period + int(start[1]) - 1
    else:
        first = calendar.ordinal(label_of("start", start))
    return pd.Series(y, period_index(Span(calendar.period, first, len(y))), name=name or None)


def to_numbers(column: "pd.Series[Any]", owner: str) -> Array:
    """The column as floats with NaN for what is missing. Text and infinity are refused."""
    if column.dtype == np.float64:
        numbers = column.to_numpy()
    elif column.dtype.kind in "iufb":
        numbers = column.to_numpy(float, na_value=np.nan)
    else:
        entries = zip(column.index, column.tolist(), strict=True)
        numbers = np.array([_number(value, label, owner) for label, value in entries])
    if (huge := np.abs(numbers) > LARGEST).any():
        at = int(huge.argmax())
        raise InputError(
            f"{owner} is {numbers[at]} in {column.index[at]}. Values must be finite and below "
            f"{LARGEST:g} in size; a missing one is NaN."
        )
    return numbers


def _number(value: Any, label: object, owner: str) -> float:
    if value is None or value is pd.NA:
        return np.nan
    try:
        # Text is never read as a number here: "1.234" has two readings.
        if not isinstance(value, str | bytes | complex):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"{owner} holds {value!r} in {label}, which is not a number. Convert it, or open the file "
        "with amb.read."
    )


def _regular(
    numbers: Array, ordinals: Integers, calendar: Span
) -> tuple[Span, Array, Integers | None]:
    present = ~np.isnan(numbers)
    in_order = bool((ordinals[1:] - ordinals[:-1] == 1).all())
    if not in_order:
        distinct, counts = np.unique(ordinals, return_counts=True)
        if counts.max() > 1:
            label = calendar.label(int(distinct[np.argmax(counts > 1)]))
            raise InputError(f"The period {label} appears more than once; keep one value of it.")
    seen = ordinals[present]
    if not len(seen):
        raise InputError("The series has no values.")
    first = int(seen.min())
    span = Span(calendar.period, first, int(seen.max()) - first + 1, calendar.month_offset)
    _require_size(span, len(seen))
    values = np.full(span.length, np.nan)
    values[seen - first] = numbers[present]
    if 0 < np.abs(numbers[present]).max() < SMALLEST:
        raise InputError(f"All values are below {SMALLEST:g} in size; use a smaller unit.")
    if in_order and len(ordinals) == span.length:
        return span, values, None
    inside = (ordinals >= span.start) & (ordinals < span.stop)
    return span, values, np.where(inside, ordinals - first, -1)


def _require_size(span: Span, observed: int) -> None:
    gaps, needed = span.length - observed, LEAST_YEARS * span.period
    if gaps > min(observed, MAX_GAPS):
        raise InputError(
            f"From {span} the series has {observed:,} values and {gaps:,} gaps; at most half of "
            f"it, and {MAX_GAPS} periods, may be missing. Is a date mistyped?"
        )
    if span.length > MAX_OBSERVATIONS:
        raise InputError(
            f"The series has {span.length:,} periods; the limit is {MAX_OBSERVATIONS:,}."
        )
    if span.length < needed:
        raise InputError(
            f"The series has {span.length} periods ({span}); seasonal adjustment needs at least "
            f"{needed}, that is {LEAST_YEARS} years."
        )
