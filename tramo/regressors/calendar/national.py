"""What the holidays package knows of a country or region, and for which years."""

import re
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import Any

import numpy as np

from tramo.arrays import Flags
from tramo.errors import InputError, suggestion
from tramo.regressors.calendar.rules import Rule, infer_rules
from tramo.regressors.lending import lendable
from tramo.regressors.lending import release as release

# The package has the Islamic calendar from 1925 and India's from 2001. Before, it leaves their
# holidays out of lists that are otherwise complete.
_LUNAR_TABLES_START = {"IslamicHolidays": 1925, "HinduCalendarHolidays": 2001}
# A holiday that stops for good in this year or later has run off its table: no law looks so far.
_BEYOND_LEGISLATION = 2030
# Regional holidays are counted in this year, and matter if this share of the regions keeps them.
_SAMPLE_YEAR, _MOST_REGIONS = 2024, 0.6
_DAY_IN_LIEU = re.compile(r"observed|substitut|day off|alternative|following|in lieu|bridge", re.I)


@dataclass(frozen=True, eq=False)
class Region:
    """The public holidays of one country or region, complete from `first_year` to `last_year`."""

    code: str
    first_year: int
    last_year: int
    by_name: dict[str, dict[int, list[date]]]
    worked: frozenset[date]  # weekend days that were declared working days
    source: Any

    def covers(self, year: int) -> bool:
        return self.first_year <= year <= self.last_year

    def detached(self) -> "Region":
        """With plain values in place of the package's own object."""
        start = date(self.first_year - 1, 1, 1)
        length = (date(self.last_year + 1, 12, 31) - start).days if _moves_weekend(self) else 7
        weekends = bytes(self.source.is_weekend(start + timedelta(k)) for k in range(length))
        return replace(self, source=_Days(frozenset(self.source), start, weekends))


@dataclass(frozen=True)
class _Days:
    """The holidays, and from `start` on a flag for each day of the weekend."""

    holidays: frozenset[date]
    start: date
    weekends: bytes

    def __contains__(self, day: date) -> bool:
        return day in self.holidays

    def is_weekend(self, day: date) -> bool:
        """The first and the last week go on for ever."""
        place, last_week = (day - self.start).days, len(self.weekends) - 7
        if place > last_week:
            place = last_week + (place - last_week) % 7
        return bool(self.weekends[place if place >= 0 else place % 7])


@cache
@lendable
def _countries() -> dict[str, str]:
    """The two-letter code, by each code and by name."""
    from holidays.registry import COUNTRIES

    return {
        alias.upper(): entry[1] for name, entry in COUNTRIES.items() for alias in (name, *entry)
    }


@cache
@lendable
def subdivisions(country: str) -> tuple[str, ...]:
    import holidays

    return tuple(f"{country}-{name}" for name in holidays.country_holidays(country).subdivisions)


@cache
@lendable
def mostly_kept(country: str) -> tuple[tuple[tuple[date, str], ...], tuple[str, ...]]:
    """The holidays that most regions keep and the country's own list lacks, and its regions.

    The dates are those of one year. The regions that keep most of them come first.
    """
    import holidays

    if "-" in country or not subdivisions(country) or not region(country).covers(_SAMPLE_YEAR):
        return (), ()
    common, extra = region(country).source, {}
    for code in subdivisions(country):
        own = holidays.country_holidays(
            country, code.partition("-")[2], _SAMPLE_YEAR, language="en_US"
        )
        extra[code] = {day: own[day] for day in own if day not in common and day.weekday() < 5}
    counts = Counter(day for days in extra.values() for day in days)
    usual = sorted(day for day, count in counts.items() if count >= _MOST_REGIONS * len(extra))
    ranked = sorted(extra, key=lambda code: -len(extra[code].keys() & usual))
    names = (next(extra[code][day] for code in ranked if day in extra[code]) for day in usual)
    return tuple(zip(usual, names, strict=True)), tuple(ranked)


def region_code(text: object) -> str:
    """The code as ISO 3166 writes it, such as "DE" or "DE-BY"."""
    if not isinstance(text, str):
        raise InputError(f"A country is a code such as 'DE' or 'DE-BY'; got {text!r}.")
    name, dash, part = text.strip().upper().replace(" ", "_").partition("-")
    countries = _countries()
    if name not in countries:
        near = re.search(r"'(.+)'", suggestion(name, countries))
        offer = f" Did you mean {countries[near[1]]!r}?" if near else ""
        raise InputError(f"Unknown country {text!r}; use a code such as 'DE' or 'DE-BY'.{offer}")
    country = countries[name]
    if not dash:
        return country
    known = subdivisions(country)
    for code in known:
        if code.upper().replace(" ", "_") == f"{country}-{part}":
            return code
    raise InputError(
        f"Unknown region {text!r}; {country} has {', '.join(known) or 'no regions'}."
        f"{suggestion(text, known)}"
    )


@lru_cache(maxsize=128)
@lendable
def region(code: str) -> Region:
    import holidays

    country, _, part = code.partition("-")
    blank = holidays.country_holidays(country)
    first, last = max(blank.start_year, 1750), blank.end_year
    with warnings.catch_warnings():
        # It warns of India's missing years only; _complete_years finds them for every country.
        warnings.filterwarnings("ignore", "Requested Holidays are available only")
        source = holidays.country_holidays(
            country, part or None, range(first, last + 1), expand=False, language="en_US"
        )
    by_name: dict[str, dict[int, list[date]]] = defaultdict(dict)
    for day in sorted(source):
        for name in source.get_list(day):
            plain = re.sub(r" \(estimated\)|, estimated", "", name)
            by_name[plain].setdefault(day.year, []).append(day)
    first, last = _complete_years(source, by_name, first, last)
    return Region(code, first, last, dict(by_name), frozenset(source.weekend_workdays), source)


def _complete_years(
    source: object, by_name: dict[str, dict[int, list[date]]], first: int, last: int
) -> tuple[int, int]:
    """The years from `first` to `last` in which no lunar holiday is missing for want of a table."""
    # Some lists are empty in the first years that they claim.
    first = min((min(by_year) for by_year in by_name.values()), default=first)
    starts, ends = [first], [last]
    tables_start = {_LUNAR_TABLES_START.get(base.__name__) for base in type(source).__mro__}
    for name, by_year in by_name.items():
        start, end = min(by_year), max(by_year)
        if _DAY_IN_LIEU.search(name):
            continue
        if _BEYOND_LEGISLATION <= end < last - 1 and all(end - k in by_year for k in range(8)):
            ends.append(end)
        if start in tables_start and start > first:
            early = [day for year in range(start, start + 8) for day in by_year.get(year, ())]
            if len(early) >= 8 and infer_rules(early) is None:
                starts.append(start)
    return max(starts), min(ends)


def holidays_in(place: Region, year: int) -> list[tuple[str, date]]:
    """Names and dates. Outside the years covered, they follow the rules of the nearest years."""
    if place.covers(year):
        return [(name, day) for name, days in place.by_name.items() for day in days.get(year, ())]
    rules = _nearest_rules(place, year < place.first_year)
    found = [(name, rule.date_in(year)) for name, rule in rules]
    return [(name, day) for name, day in found if day.year == year]


@lru_cache(maxsize=128)
def _nearest_rules(place: Region, backward: bool) -> tuple[tuple[str, Rule], ...]:
    edge, step = (place.first_year, 1) if backward else (place.last_year, -1)
    sample = [year for year in range(edge, edge + 12 * step, step) if place.covers(year)]
    rules: list[tuple[str, Rule]] = []
    unruly = []
    for name, by_year in place.by_name.items():
        # Some lists omit a holiday in a year when it falls on a Sunday.
        if _DAY_IN_LIEU.search(name) or sum(year in by_year for year in sample[:3]) < 2:
            continue
        found = infer_rules([day for year in sample for day in by_year.get(year, ())])
        if found is None:
            unruly.append(name)
        rules += [(name, rule) for rule in found or ()]
    if unruly or not rules:
        raise InputError(
            f"The holidays of {place.code} are known from {place.first_year} to "
            f"{place.last_year}, and no rule gives {', '.join(unruly[:3]) or 'them'} "
            f"{'before' if backward else 'after'} {edge}. Keep the series and its forecasts "
            "within those years, or list the holidays in a Calendar without a country."
        )
    return tuple(rules)


def _moves_weekend(place: Region) -> bool:
    from holidays import HolidayBase

    if isinstance(place.source, _Days):
        return len(place.source.weekends) > 7
    rule = getattr(type(place.source), "_get_weekend", None)
    return rule is None or rule is not getattr(HolidayBase, "_get_weekend", None)


@lru_cache(maxsize=4096)
def weekend_flags(place: Region, year: int) -> Flags:
    """For each day of the year, whether it belonged to the weekend of its time."""
    start = date(year, 1, 1)
    length = (date(year + 1, 1, 1) - start).days
    # Asking for every day is slow, and needed only where a country redefines its weekend.
    asked = range(length if _moves_weekend(place) else 7)
    return np.resize([place.source.is_weekend(start + timedelta(k)) for k in asked], length)


@lru_cache(maxsize=256)
def find_holiday(countries: tuple[str, ...], name: str) -> tuple[Region, str]:
    """The region that keeps the holiday `name` in the most years, and its spelling there."""
    places = [region(code) for country in countries for code in (country, *subdivisions(country))]
    known = [(place, spelling) for place in places for spelling in place.by_name]
    found = [pair for pair in known if pair[1].casefold() == name.casefold()]
    if not found:
        raise InputError(
            f"No holiday of {', '.join(countries) or 'a calendar without a country'} is called "
            f"{name!r}; give its day instead, like '12-24' or 'easter+60'."
            f"{suggestion(name, (spelling for _, spelling in known))}"
        )
    return max(found, key=lambda pair: len(pair[0].by_name[pair[1]]))
