"""Months and days as whole numbers: a month is year * 12 + its place, a day counts from 1970."""

import numpy as np

from tramo.arrays import Array, Integers
from tramo.span import Span

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6
# Over the 28 years in which dates and weekdays repeat.
MEAN_LENGTHS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def monthly(span: Span) -> Span:
    """The calendar months that make up `span`."""
    return Span(12, span.start * span.months + span.month_offset, span.length * span.months)


def whole_years(first: int, last: int) -> Span:
    return Span(12, first * 12, (last - first + 1) * 12)


def years_of(span: Span) -> tuple[int, int]:
    """The first and the last calendar year that `span` touches."""
    months = monthly(span)
    return months.start // 12, (months.stop - 1) // 12


def edge_days(span: Span) -> Integers:
    return span.edges().astype(np.int64)


def weekday(days: Integers) -> Integers:
    """0 for Monday. Day 0 was a Thursday."""
    return (days + 3) % 7


def by_period(values: Array, span: Span) -> Array:
    """Rows for the months of `span`, summed to its periods."""
    return sum((values[k :: span.months] for k in range(1, span.months)), values[:: span.months])
