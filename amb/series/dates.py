"""Between a pandas index and the periods that it stands for."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from amb.series.days import ISO_WEEK
from tramo import InputError, Span
from tramo.arrays import Integers
from tramo.span import MONTH_CODES

NO_DATES = (
    "The series has no dates. Give it a PeriodIndex or a DatetimeIndex, or pass start= and "
    "period=, as in start='2001-01', period=12."
)
FREQUENCIES = (
    "amb adjusts monthly and quarterly series, and those with 2, 3 or 6 periods a year. A weekly "
    "or daily series needs an index of dates."
)


class FinerThanMonths(InputError):
    """`amb.frequent` takes such a series; whoever cannot pass it on there refuses it so."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "The dates are those of weeks, days or hours. amb.adjust, amb.adjust_many and the "
            "command amb adjust take weekly and daily series. A workspace, a revision study or a "
            "comparison needs months or longer periods; aggregate the data to those first."
        )


@dataclass(frozen=True, eq=False)
class Dates:
    """The period of each entry of an index, as in `tramo.Span`."""

    period: int
    month_offset: int
    ordinals: Integers
    note: str | None = None


def dates_of(index: "pd.Index[Any]") -> Dates:
    """Reads periods, timestamps, or text such as 2001-05 and 2001Q2; in any order, with gaps."""
    if isinstance(index, pd.MultiIndex) or index.dtype.kind in "iufb":
        raise InputError(NO_DATES)
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        index = _parsed(index)
    if index.hasnans:
        raise InputError(f"Entry {int(np.argmax(index.isna())) + 1} of the index has no date.")
    if isinstance(index, pd.DatetimeIndex):
        return _of_timestamps(index)
    assert isinstance(index, pd.PeriodIndex)
    code, ordinals = index.freq.rule_code, index.asi8  # type: ignore[union-attr]
    if code in ("M", "ME"):
        return _of_months(ordinals + 1970 * 12, index.freq.n)  # type: ignore[union-attr]
    if code[0] == "Q" and index.freq.n == 1:  # type: ignore[union-attr]
        return Dates(4, MONTH_CODES.index(code[-3:]) - 11, ordinals + 1970 * 4)
    if code == "D":
        return _of_timestamps(index.to_timestamp())
    if code[0] not in "QYA":
        raise FinerThanMonths
    raise InputError(f"The series has the frequency {index.freqstr!r}. {FREQUENCIES}")


def _parsed(index: "pd.Index[Any]") -> "pd.Index[Any]":
    entries = index.tolist()
    if all(isinstance(entry, date) for entry in entries):
        return pd.DatetimeIndex(entries)
    texts = [str(entry).strip() for entry in entries]
    if all(ISO_WEEK.fullmatch(text) for text in texts):
        raise FinerThanMonths
    forms = {r"\d{4}-?Q[1-4]": "Q", r"\d{4}-(0[1-9]|1[0-2])": "M", r"\d{4}-\d\d-\d\d": "D"}
    for form, frequency in forms.items():
        if all(re.fullmatch(form, text) for text in texts):
            try:
                return pd.PeriodIndex(texts, freq=frequency)
            except ValueError as error:
                raise InputError(f"The index holds an impossible date: {error}") from None
    raise InputError(
        f"The index, which starts {entries[:3]}, does not hold dates of one form such as '2001-05' "
        "or '2001Q2'. Give a PeriodIndex or a DatetimeIndex; amb.read understands many more forms."
    )


def _of_months(months: Integers, step: int) -> Dates:
    """Periods of `step` months that begin in these months."""
    if step not in (1, 2, 3, 4, 6):
        raise InputError(f"The observations are {step} months apart. {FREQUENCIES}")
    offset = -(-int(months[0]) % step)
    if step > 1 and ((months - offset) % step).any():
        raise InputError(f"The periods are {step} months long, but some of them overlap.")
    return Dates(12 // step, offset, (months - offset) // step)


def _of_timestamps(index: pd.DatetimeIndex) -> Dates:
    days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
    months = days.astype("datetime64[M]").astype(np.int64) + 1970 * 12
    distinct = np.unique(months)
    if len(np.unique(days)) > 1.5 * len(distinct):
        raise FinerThanMonths
    step = int(np.gcd.reduce(np.diff(distinct))) if len(distinct) > 1 else 1
    place = int(months[0]) % step
    if step == 1 or place == 0 or step > 6:
        at_end = step > 1 and bool(index.is_month_end.all())
        return _of_months(months - (step - 1) * at_end, step)
    if index.is_month_end.all():
        return _of_months(months - step + 1, step)
    if index.freq is not None and index.is_month_start.all():
        return _of_months(months, step)
    found = _of_months(months - place, step)
    note = (
        f"Each date was taken to stand for the calendar period of {step} months that holds it. For "
        "fiscal periods give a PeriodIndex, such as one of frequency 'Q-NOV'."
    )
    return Dates(found.period, found.month_offset, found.ordinals, note)


def period_index(span: Span, ordinals: Integers | None = None) -> pd.PeriodIndex:
    """The periods of `span`, or those with these ordinals, for pandas."""
    ordinals = span.ordinals if ordinals is None else ordinals
    if span.period == 4:
        frequency = f"Q-{MONTH_CODES[span.month_offset - 1]}"
        return pd.PeriodIndex.from_ordinals(ordinals - 1970 * 4, freq=frequency)  # type: ignore[no-any-return, attr-defined, unused-ignore]
    months = ordinals * span.months + span.month_offset - 1970 * 12
    return pd.PeriodIndex.from_ordinals(months, freq=f"{span.months}M")  # type: ignore[no-any-return, attr-defined, unused-ignore]


def index_like(model: "pd.Index[Any]", span: Span, ordinals: Integers) -> "pd.Index[Any]":
    """Other periods in the manner of the user's index: timestamps if it has them."""
    periods = period_index(span, ordinals)
    if not isinstance(model, pd.DatetimeIndex):
        return periods.rename(model.name)
    first = model.min()
    place = (first.month - 1 - span.month_offset) % span.months
    months = (ordinals * span.months + span.month_offset + place - 1970 * 12).astype(
        "datetime64[M]"
    )
    last_days = (months + 1).astype("datetime64[D]") - 1
    days = np.minimum(months.astype("datetime64[D]") + (first.day - 1), last_days)
    stamps = pd.DatetimeIndex(last_days if model.is_month_end.all() else days, name=model.name)
    stamps = stamps.as_unit(model.unit) + (first - first.normalize())
    return stamps.tz_localize(model.tz, nonexistent="shift_forward", ambiguous=True)  # type: ignore[arg-type, unused-ignore]


def label_of(name: str, value: object) -> str:
    """A period given as text, a pandas Period or a date, as the text that a spec keeps."""
    if isinstance(value, pd.Period):
        quarterly = value.freqstr.startswith("Q")
        return str(value) if quarterly else str(value.asfreq("M", "start"))
    if isinstance(value, date):
        return f"{value.year}-{value.month:02d}"
    form = r"\d{4}(-?Q[1-4]|[-M](0?[1-9]|1[0-2])(-\d\d)?)"
    if isinstance(value, str) and re.fullmatch(form, value.strip().upper()):
        return value.strip().upper()
    raise InputError(f"{name} must be a period such as '2001-05' or '2001Q2'; got {value!r}.")
