"""Which periods an array covers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tramo.arrays import Integers
from tramo.errors import InputError

PERIODS = (2, 3, 4, 6, 12)
MONTH_CODES = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


@dataclass(frozen=True, slots=True)
class Span:
    """`length` consecutive periods, `period` to the year.

    A period is known by its ordinal, year * period + its place in the year (from 0); `start` is
    the first one's. `month_offset` shifts the year against the calendar: it is -1 for fiscal
    quarters whose year ends in November.
    """

    period: int
    start: int
    length: int
    month_offset: int = 0

    @property
    def stop(self) -> int:
        """The ordinal after the last."""
        return self.start + self.length

    @property
    def months(self) -> int:
        """Months in one period."""
        return 12 // self.period

    @property
    def ordinals(self) -> Integers:
        return np.arange(self.start, self.stop, dtype=np.int64)

    @property
    def seasons(self) -> Integers:
        """Each period's place in its year, from 0."""
        return self.ordinals % self.period

    @property
    def years(self) -> Integers:
        return self.ordinals // self.period

    def edges(self) -> NDArray[np.datetime64]:
        """The first day of each period, and the day after the last period."""
        months = np.arange(self.start, self.stop + 1) * self.months + self.month_offset
        return (months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")

    def extended(self, after: int = 0, before: int = 0) -> "Span":
        """The span with more periods at its ends, or fewer where the count is negative."""
        return Span(
            self.period, self.start - before, self.length + before + after, self.month_offset
        )

    def label(self, ordinal: int) -> str:
        """2008Q4 for a quarter; any other period goes by its first month, as 2008-11."""
        if self.period == 4:
            return f"{ordinal // 4:04d}Q{ordinal % 4 + 1}"
        year, month = divmod(ordinal * self.months + self.month_offset, 12)
        return f"{year:04d}-{month + 1:02d}"

    def listed(self, positions: Sequence[int] | Integers, most: int = 8) -> str:
        """The periods at these rising positions, with runs as ranges; or the first few."""
        runs = np.split(np.asarray(positions), np.flatnonzero(np.diff(positions) > 1) + 1)
        parts = []
        for run in runs[:most]:
            labels = [self.label(self.start + int(t)) for t in run]
            parts += labels if len(run) < 4 else [f"{labels[0]} to {labels[-1]}"]
        return ", ".join(parts) + f" and more, {len(positions)} periods in all" * (len(runs) > most)

    def ordinal(self, label: str) -> int:
        """The period that `label` names: a quarter as 2008Q4, or the one that holds a month."""
        text = label.strip().upper()
        if (quarter := re.fullmatch(r"(\d{4,5})-?Q([1-4])", text)) and self.period == 4:
            return int(quarter[1]) * 4 + int(quarter[2]) - 1
        if month := re.fullmatch(r"(\d{4,5})[-M](0?[1-9]|1[0-2])(?:-\d\d)?", text):
            return (int(month[1]) * 12 + int(month[2]) - 1 - self.month_offset) // self.months
        raise InputError(
            f"{label!r} names no period of this series; write it like {self.label(self.start)!r}."
        )

    def __str__(self) -> str:
        return f"{self.label(self.start)} to {self.label(self.stop - 1)}"
