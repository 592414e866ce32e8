"""Dates that are finer than months: the regular run of days or weeks on which they lie."""

from collections.abc import Callable, Sequence
from datetime import date
from statistics import median

import numpy as np
import pandas as pd

from amb.io.cells.stamps import Stamp
from amb.series.days import days_of
from tramo.arrays import Integers
from tramo.errors import InputError

FINER = 20  # dates that are usually fewer days apart are finer than months
FEWEST_DATES = 8  # fewer could pass for months, once they stand in an index
_EPOCH = date(1970, 1, 1).toordinal()


def is_finer(index: pd.PeriodIndex) -> bool:
    return index.freqstr[0] in "DW"


def day_numbers(stamps: Sequence[Stamp]) -> Integers:
    """From 1970. A month or a quarter counts as the day before its first."""
    days = [date(stamp.year, stamp.month, 1).toordinal() + stamp.day - 1 for stamp in stamps]
    return np.array(days, np.int64) - np.int64(_EPOCH)


def usual_step(stamps: Sequence[Stamp]) -> float:
    """The days from one date to the next; infinite for periods of months, or for a single date."""
    steps = [] if stamps[0].months else np.diff(np.unique(day_numbers(stamps))).tolist()
    return float(median(steps or [np.inf]))


def on_same_weekdays(days: Integers) -> Integers:
    """All days from the first of these to the last that fall on one of their days of the week."""
    run = np.arange(days.min(), days.max() + 1)
    return run[np.isin(run % 7, days % 7)]


def coverage(stamps: Sequence[Stamp]) -> float:
    """1 for a run without gaps, be it of weeks or of five, six or seven days a week."""
    days = np.unique(day_numbers(stamps))
    return len(days) / len(on_same_weekdays(days))


def day_run(
    stamps: list[Stamp], quote: Callable[[int], str], notes: list[str]
) -> tuple[pd.PeriodIndex, Integers]:
    """The periods, and each date's place among them.

    Weeks that are named as such become weekly periods. Dates a week apart stay days, since the file
    does not say which day of its week a date names.
    """
    days, weeks = day_numbers(stamps), [stamp.ends_week for stamp in stamps]
    for k, stamp in enumerate(stamps):
        if stamp.months or weeks[k] != weeks[0] or (weeks[0] and (days[k] - days[0]) % 7):
            raise InputError(f"The dates are of two kinds: {quote(0)} and {quote(k)}. Correct one.")
        if stamp.from_utc:
            raise InputError(
                f"Times in UTC such as {quote(k)} may stand for that day or, as local midnight, "
                "for the next. Write the local dates without times."
            )
    if not weeks[0]:
        found = days_of(pd.DatetimeIndex(days.astype("datetime64[D]")))
        days = found.numbers
        notes.extend(found.notes)
    run = on_same_weekdays(days)
    index = pd.PeriodIndex.from_ordinals(run, freq="D", name="period")
    if weeks[0]:
        index = index.asfreq(f"W-{index[0].start_time.day_name()[:3].upper()}")
    return index, np.searchsorted(run, days)
