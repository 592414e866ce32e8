"""From a calendar's settings to the days of a year."""

from datetime import date
from functools import lru_cache

import numpy as np

from tramo.arrays import Array, Flags, Integers
from tramo.errors import InputError
from tramo.regressors.calendar.definition import Calendar, Holiday, Part
from tramo.regressors.calendar.months import (
    DAY_NAMES,
    FRIDAY,
    SATURDAY,
    SUNDAY,
    edge_days,
    weekday,
    whole_years,
)
from tramo.regressors.calendar.national import (
    Region,
    find_holiday,
    holidays_in,
    region,
    weekend_flags,
)
from tramo.regressors.calendar.rules import parse_rule
from tramo.regressors.calendar.stored import Weekend, Year, days_in, place_in_year

# Late enough for every change of weekend that the holidays package can know of.
_TODAY = 2040


def present_weekend(calendar: Calendar | None) -> Weekend:
    if calendar is None:
        return (SATURDAY, SUNDAY)
    if names := calendar.stored.weekend if calendar.stored else calendar.weekend:
        return tuple(DAY_NAMES.index(name) for name in names)
    if calendar.parts:
        return present_weekend(calendar.parts[0].calendar)
    if calendar.shares:
        return _usual_weekends(region(calendar.shares[0][0]), _TODAY)[0]
    return (SATURDAY, SUNDAY)


def rest_day(calendar: Calendar | None, weekend: Weekend) -> int:
    """The day of the weekend as which holidays count."""
    in_israel = calendar is not None and calendar.countries[:1] == ("IL",)
    order = (SATURDAY,) if in_israel else (SUNDAY, FRIDAY)
    return next((day for day in order if day in weekend), weekend[-1])


def published_years(calendar: Calendar) -> tuple[int, ...]:
    """The first and last year for which the holidays package has all the calendar's regions."""
    if calendar.stored:
        return calendar.stored.known
    places = [region(code) for code, _ in calendar.shares]
    first = max((place.first_year for place in places), default=1)
    return first, min((place.last_year for place in places), default=9999)


def known_years(calendar: Calendar) -> tuple[int, int]:
    """The first and last year for which no date has to be inferred or is missing."""
    bounds = [published_years(calendar), *(known_years(p.calendar) for p in calendar.parts)]
    for holiday in calendar.holidays:
        if not isinstance(holiday.day, str):
            first = 1 if holiday.first_year else holiday.day[0].year
            bounds.append((first, 9999 if holiday.last_year else holiday.day[-1].year))
    return max(pair[0] for pair in bounds), min(pair[1] for pair in bounds)


@lru_cache(maxsize=2048)
def regular_year(calendar: Calendar, year: int) -> Year:
    """The year before single dates are added and removed: the weighted mean of its regions."""
    if calendar.stored and (stored := calendar.stored.year(year)):
        return stored
    if calendar.parts:
        return _sum_of_parts(calendar, year)
    places = [(region(code), share) for code, share in calendar.shares]
    own_weekend = bool(places) and calendar.weekend is None
    weekends = (
        _usual_weekends(places[0][0], year) if own_weekend else (present_weekend(calendar),) * 12
    )
    usual = _flags_of(weekends, year)
    listed = _listed_shares(calendar, year)
    if not places:
        return Year(weekends, listed, np.zeros_like(listed))
    holiday, worked = np.zeros((2, days_in(year)))
    for place, share in places:
        kept = np.maximum(listed, _public_holidays(calendar, place, year))
        off = (weekend_flags(place, year) if own_weekend else usual).copy()
        off[[place_in_year(day) for day in place.worked if day.year == year]] = False
        # A region whose weekend is not the usual one departs from it day by day.
        holiday += share * np.where(off & ~usual, 1, kept)
        worked += share * (usual & ~off) * (1 - kept)
    return Year(weekends, holiday.round(10), worked.round(10))


def _sum_of_parts(calendar: Calendar, year: int) -> Year:
    weekend = present_weekend(calendar)
    edges = edge_days(whole_years(year, year))
    holiday, worked = np.zeros((2, days_in(year)))
    for part in calendar.parts:
        if (weights := part_weights(part, np.arange(edges[0], edges[-1]))).any():
            own = actual_year(part.calendar, year)
            same_rest = rest_day(part.calendar, weekend) == rest_day(calendar, weekend)
            if set(own.weekends) != {weekend} or not same_rest:
                raise InputError(f"The parts of the calendar have different weekends in {year}.")
            holiday, worked = holiday + weights * own.holiday, worked + weights * own.worked
    return Year((weekend,) * 12, holiday, worked)


def part_weights(part: Part, days: Integers) -> Array:
    """On these days, which count from 1970."""
    ends = (part.first or date.min, part.last or date.max)
    first, last = ((day - date(1970, 1, 1)).days for day in ends)
    return np.where((days >= first) & (days <= last), part.weight, 0.0)


def actual_year(calendar: Calendar, year: int) -> Year:
    regular = regular_year(calendar, year)
    holiday, worked = regular.holiday.copy(), regular.worked.copy()
    for day, weight in (*calendar.add, *((day, 0.0) for day in calendar.remove)):
        if day.year == year:
            place = place_in_year(day)
            holiday[place], worked[place] = weight, min(worked[place], 1 - weight)
    return Year(regular.weekends, holiday, worked)


@lru_cache(maxsize=512)
def _months_and_weekdays(year: int) -> tuple[Integers, Integers]:
    edges = edge_days(whole_years(year, year))
    return np.repeat(np.arange(12), np.diff(edges)), weekday(np.arange(edges[0], edges[-1]))


def _flags_of(weekends: tuple[Weekend, ...], year: int) -> Flags:
    table = np.array([[day in weekend for day in range(7)] for weekend in weekends])
    flags: Flags = table[_months_and_weekdays(year)]
    return flags


def _usual_weekends(place: Region, year: int) -> tuple[Weekend, ...]:
    """For each month, the days of the week that were off more often than not."""
    months, weekdays = _months_and_weekdays(year)
    votes = np.bincount(months * 7 + weekdays, weekend_flags(place, year) - 0.5).reshape(12, 7)
    return tuple(tuple(day for day in range(7) if row[day] > 0) for row in votes.tolist())


def _public_holidays(calendar: Calendar, place: Region, year: int) -> Array:
    """1 on each holiday of the region that the calendar's own list does not replace."""
    replaced = {pair for entry in calendar.holidays for pair in _replaced(entry, place, year)}
    shares = np.zeros(days_in(year))
    shares[[place_in_year(day) for _, day in set(holidays_in(place, year)) - replaced]] = 1
    return shares


def _replaced(entry: Holiday, place: Region, year: int) -> list[tuple[str, date]]:
    if not isinstance(entry.day, str):
        return []
    if rule := parse_rule(entry.day):
        return [(name, rule.date_in(year)) for name in _names_on(entry.day, place)]
    return [pair for pair in holidays_in(place, year) if pair[0].casefold() == entry.day.casefold()]


@lru_cache(maxsize=1024)
def _names_on(text: str, place: Region) -> tuple[str, ...]:
    """The holidays that follow the rule `text`, and do not merely meet it in some year."""
    rule = parse_rule(text)
    assert rule is not None
    return tuple(
        name
        for name, by_year in place.by_name.items()
        if 2 * sum(rule.date_in(year) in days for year, days in by_year.items()) > len(by_year)
    )


def _listed_shares(calendar: Calendar, year: int) -> Array:
    shares = np.zeros(days_in(year))
    for entry in calendar.holidays:
        for day in _dates_of(entry, calendar, year) if entry.kept_in(year) else ():
            shares[place_in_year(day)] = max(shares[place_in_year(day)], entry.weight)
    return shares


def _dates_of(entry: Holiday, calendar: Calendar, year: int) -> list[date]:
    if not isinstance(entry.day, str):
        first, last = entry.day[0].year, entry.day[-1].year
        if not (entry.first_year or first) <= year <= (entry.last_year or last):
            raise InputError(
                f"A holiday of the calendar has dates from {first} to {last}, but {year} is needed "
                "(forecasts count too). List more dates, or give it a first_year or last_year."
            )
        return [day for day in entry.day if day.year == year]
    if rule := parse_rule(entry.day):
        return [rule.date_in(year)]
    place, spelling = find_holiday(calendar.countries, entry.day)
    return [day for name, day in holidays_in(place, year) if name == spelling]
