"""Rules that give a holiday's date in any year, and how to tell them from known dates."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from tramo.errors import InputError
from tramo.regressors.calendar.feasts import EASTERS, easter_days
from tramo.regressors.calendar.months import DAY_NAMES

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
PLACES = ("first", "second", "third", "fourth", "last")
_WEEKDAY_RULE = "({}) ({}) of ({})".format(*map("|".join, (PLACES, DAY_NAMES, MONTH_NAMES)))
_LEAP_YEAR = 2000


@lru_cache(maxsize=1024)
def easter_sunday(name: str, year: int) -> date:
    return date(1970, 1, 1) + timedelta(int(easter_days(name, np.array([year]))[0]))


@dataclass(frozen=True)
class OnDate:
    """A day of the year; with `weekday`, the first such weekday from that day on."""

    month: int
    day: int
    weekday: int | None = None

    def date_in(self, year: int) -> date:
        start = date(year, self.month, 1) + timedelta(self.day - 1)
        if self.weekday is None:
            return start
        return start + timedelta((self.weekday - start.weekday()) % 7)


@dataclass(frozen=True)
class FromEaster:
    easter: str
    days: int

    def date_in(self, year: int) -> date:
        return easter_sunday(self.easter, year) + timedelta(self.days)


Rule = OnDate | FromEaster


def parse_rule(text: str) -> Rule | None:
    """The rule in "12-24", "easter+60" or "first monday of may"; None for a name."""
    if found := re.fullmatch(_WEEKDAY_RULE, text.lower()):
        return _on_weekday(*found.groups())
    if found := re.fullmatch(r"(easter|orthodox_easter) *(?:([+-]) *(\d+))?", text.lower()):
        days = int(found[2] + found[3]) if found[2] else 0
        if not -80 <= days <= 200:
            raise InputError(f"{text!r} must lie from 80 days before Easter to 200 after it.")
        return FromEaster(found[1], days)
    if not re.fullmatch(r"[\d./-]+", text):
        return None
    try:
        day = date.fromisoformat(f"{_LEAP_YEAR + 1}-{text}")
    except ValueError:
        raise InputError(
            f"{text!r} is no day of every year; write month and day, like '12-24'. "
            "A single date goes into the calendar's `add`."
        ) from None
    return OnDate(day.month, day.day)


def _on_weekday(place: str, weekday: str, month: str) -> OnDate:
    number = MONTH_NAMES.index(month) + 1
    if place == "last":  # a week before the first of the next month
        first = (number + 1, -6) if number < 12 else (12, 25)
        return OnDate(*first, DAY_NAMES.index(weekday))
    return OnDate(number, 1 + 7 * PLACES.index(place), DAY_NAMES.index(weekday))


def infer_rules(known: Collection[date]) -> tuple[Rule, ...] | None:
    """The rules behind some years' dates of one holiday, a rule for each of its days.

    None if rules leave more than a quarter of the dates unexplained, as for a lunar holiday.
    """
    left, rules = set(known), []
    enough = max(2, 0.6 * len({day.year for day in known}))
    while left:
        votes = Counter(rule for day in sorted(left) for rule in _rules_through(day))
        rule = max(votes, key=lambda rule: (votes[rule], _is_simple(rule)))
        if votes[rule] < enough:
            break
        rules.append(rule)
        left = {day for day in left if day != rule.date_in(day.year)}
    return tuple(rules) if len(left) <= len(known) / 4 else None


def _rules_through(day: date) -> list[Rule]:
    return [
        OnDate(day.month, day.day),
        *(FromEaster(name, (day - easter_sunday(name, day.year)).days) for name in EASTERS),
        *(OnDate(day.month, day.day - back, day.weekday()) for back in range(7)),
    ]


def _is_simple(rule: Rule) -> bool:
    return isinstance(rule, FromEaster) or rule.weekday is None
