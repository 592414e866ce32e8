"""The days of one year, and the record of them that a frozen spec keeps."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regressors.calendar.months import DAY_NAMES
from tramo.regressors.calendar.parsing import assign, items, number

Weekend = tuple[int, ...]  # days of the week, 0 for Monday
COUNTS = 11  # the columns of counts.py


@dataclass(frozen=True, eq=False)
class Year:
    """Each month's weekend, and for each day the shares that depart from it."""

    weekends: tuple[Weekend, ...]
    holiday: Array
    worked: Array  # on weekend days only


def days_in(year: int) -> int:
    return (date(year + 1, 1, 1) - date(year, 1, 1)).days


def place_in_year(day: date) -> int:
    return (day - date(day.year, 1, 1)).days


def year_to_text(year: int, days: Year) -> str:
    """As "weekend:01=sat+sun 01-01 05-30*0.7 worked:02-04"; a weekend holds from its month on."""
    words = [
        f"weekend:{month + 1:02d}={'+'.join(DAY_NAMES[day][:3] for day in weekend)}"
        for month, weekend in enumerate(days.weekends)
        if month == 0 or weekend != days.weekends[month - 1]
    ]
    for prefix, shares in (("", days.holiday), ("worked:", days.worked)):
        for place in np.flatnonzero(shares):
            share = "" if shares[place] == 1 else f"*{float(shares[place])!r}"
            words.append(f"{prefix}{date(year, 1, 1) + timedelta(int(place)):%m-%d}{share}")
    return " ".join(words)


def year_from_text(year: int, text: str) -> Year:
    short_names = [name[:3] for name in DAY_NAMES]
    weekends: dict[int, Weekend] = {}
    shares = {"": np.zeros(days_in(year)), "worked": np.zeros(days_in(year))}
    for word in text.split():
        kind, _, entry = word.rpartition(":")
        if kind == "weekend":
            month, names = entry.split("=")
            weekend = tuple(short_names.index(name) for name in names.split("+"))
            weekends |= dict.fromkeys(range(int(month), 13), weekend)
        else:
            day, _, share = entry.partition("*")
            place = place_in_year(date.fromisoformat(f"{year}-{day}"))
            shares[kind][place] = number("A share", float(share or 1))
    return Year(tuple(weekends[month] for month in range(1, 13)), shares[""], shares["worked"])


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredDates:
    """All that a calendar took from the holidays package, as text."""

    source: str
    checksum: str  # of the settings that gave these dates
    known: tuple[int, ...]  # the first and last year that the source had; others follow rules
    weekend: tuple[str, ...]  # today's
    years: tuple[tuple[int, str], ...]
    means: tuple[str, ...]  # one line of long-run counts a month

    def __post_init__(self) -> None:
        try:
            pairs = self.years.items() if isinstance(self.years, Mapping) else self.years
            years = tuple(sorted((int(year), text) for year, text in pairs))
            assign(self, years=years, means=items("means", self.means))
            first, last = map(int, self.known)
            assign(self, known=(first, last), weekend=items("weekend", self.weekend))
            for year, text in years:
                year_from_text(year, text)
            means = self.mean_counts()
            if means.shape != (12, COUNTS) or not np.isfinite(means).all():
                raise ValueError("means")
            if not years or years[-1][0] - years[0][0] != len(years) - 1:
                raise ValueError("years")
            if not self.weekend or not set(self.weekend) < set(DAY_NAMES):
                raise ValueError("weekend")
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"The calendar's stored dates are damaged ({error}); restore them, or delete "
                "`stored` to take the dates from the holidays package again."
            ) from None

    @property
    def first_year(self) -> int:
        return self.years[0][0]

    @property
    def last_year(self) -> int:
        return self.years[-1][0]

    def year(self, year: int) -> Year | None:
        if not self.first_year <= year <= self.last_year:
            return None
        return year_from_text(*self.years[year - self.first_year])

    def mean_counts(self) -> Array:
        return np.array([[float(word) for word in line.split()] for line in self.means])

    def to_dict(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "checksum": self.checksum,
            "known": list(self.known),
            "weekend": list(self.weekend),
            "means": list(self.means),
            "years": {str(year): text for year, text in self.years},
        }

    def __repr__(self) -> str:
        return f"<dates of {self.first_year} to {self.last_year} from {self.source}>"
