"""What was read from a file."""

from dataclasses import dataclass

import pandas as pd

from amb.io.output.writing import period_labels

_FREQUENCIES = {"M": "monthly", "2M": "two-monthly", "4M": "four-monthly", "6M": "half-yearly"}


@dataclass(frozen=True, eq=False)
class Table:
    """The series of a file, and what the reader has to say about them.

    `frame` has one float column a series, on a regular PeriodIndex. A series that could not be
    read is all NaN there, and `problems` gives the reason under its name. `notes` says what was
    guessed or left out.
    """

    frame: pd.DataFrame
    problems: dict[str, str]
    notes: tuple[str, ...]

    @property
    def description(self) -> str:
        """One line: "2 monthly series, 2015-01 to 2019-12 (60 periods)"."""
        index = pd.PeriodIndex(self.frame.index)
        first, last = period_labels(index[[0, -1]])
        frequency = _FREQUENCIES.get(index.freqstr, "quarterly")
        if index.freqstr[0] in "DW":
            frequency = "weekly" if index.day_of_week.nunique() == 1 else "daily"
        periods, series = self.frame.shape
        return f"{series:,} {frequency} series, {first} to {last} ({periods:,} periods)"
