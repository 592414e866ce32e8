"""Between a pandas index and the days or weeks that it stands for."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from tramo import InputError
from tramo.arrays import Integers

ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d)")
_MOST_MOVED = 0.2  # of weekly dates that may miss their day of the week


@dataclass(frozen=True, eq=False)
class Days:
    """The date of each entry as days from 1970, for periods of `step` days.

    Weekly periods get their last day. Of weekly dates it is not known which day they name.
    """

    numbers: Integers
    step: int
    periods: bool
    notes: tuple[str, ...] = ()


def days_of(index: "pd.Index[Any]") -> Days:
    """For an index that `dates_of` has found to be finer than months."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        index = _parsed(index.tolist())
    if isinstance(index, pd.DatetimeIndex):
        return _of_timestamps(index)
    assert isinstance(index, pd.PeriodIndex)
    if index.freqstr.startswith("W"):
        return Days(index.asfreq("D", "END").asi8, 7, True)  # type: ignore[attr-defined, unused-ignore]
    if index.freqstr not in ("D", "B"):
        raise _unknown(f"has the frequency {index.freqstr!r}")
    return _of_timestamps(index.asfreq("D").to_timestamp())


def _unknown(what: str) -> InputError:
    return InputError(
        f"The series {what}. amb adjusts days and weeks, and months or longer periods; sum or "
        "average it to one of those first, as with y.resample('D').sum()."
    )


def _parsed(entries: list[Any]) -> "pd.Index[Any]":
    if all(isinstance(entry, date) for entry in entries):
        return pd.DatetimeIndex(entries)
    texts = [str(entry).strip() for entry in entries]
    if not ISO_WEEK.fullmatch(texts[0]):
        return pd.DatetimeIndex(texts)
    try:
        sundays = [date.fromisocalendar(int(text[:4]), int(text[-2:]), 7) for text in texts]
    except ValueError as error:
        raise InputError(f"The index holds an impossible week: {error}") from None
    return pd.DatetimeIndex(sundays).to_period("W-SUN")


def _of_timestamps(index: pd.DatetimeIndex) -> Days:
    local = index.tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]").astype(np.int64)
    distinct = np.unique(days)
    if local.nunique() > 1.5 * len(distinct):
        raise _unknown("has several values a day, as hourly data do")
    notes: tuple[str, ...] = ()
    if index.tz is not None and np.median(local.hour) >= 21:
        notes = (
            f"Each value was given to its date in the time zone {index.tz}. If the late hours "
            "stand for midnight elsewhere, convert the index with tz_convert first.",
        )
    apart = int(np.median(np.diff(distinct))) if len(distinct) > 1 else 1
    usual = int(np.bincount(distinct % 7).argmax())
    if (distinct % 7 != usual).mean() > _MOST_MOVED and apart < 7:
        return Days(days, 1, False, notes)
    if apart != 7 or (distinct % 7 != usual).mean() > _MOST_MOVED:
        raise InputError(
            f"The dates are about {apart} days apart, and amb adjusts days, weeks, and months or "
            "longer periods. Weekly dates must fall on one day of the week; weeks that start anew "
            "on each 1 January or in each month do not. Sum or average the series to months."
        )
    # A holiday often moves a weekly report by a day or two.
    shift = (usual - days + 3) % 7 - 3
    if shift.any():
        first = np.datetime64(int(days[shift != 0].min()), "D")
        notes += (
            f"{np.count_nonzero(shift)} dates, first {first}, miss the usual day of the week; each "
            "was taken for the nearest week.",
        )
    return Days(days + shift, 7, False, notes)


def index_of_days(model: "pd.Index[Any]", numbers: Integers) -> "pd.Index[Any]":
    """Other days in the manner of the user's index."""
    stamps = pd.DatetimeIndex(numbers.astype("datetime64[D]"), name=model.name)
    if isinstance(model, pd.PeriodIndex):
        return stamps.to_period("D" if model.freqstr == "B" else model.freqstr)
    if not isinstance(model, pd.DatetimeIndex):
        return stamps.to_period("W-SUN") if ISO_WEEK.fullmatch(str(model[0]).strip()) else stamps
    last = model.max().tz_localize(None)
    stamps = stamps.as_unit(model.unit) + (last - last.normalize())
    return stamps.tz_localize(model.tz, nonexistent="shift_forward", ambiguous=True)  # type: ignore[arg-type, unused-ignore]
