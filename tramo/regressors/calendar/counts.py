"""How many days of each kind a month has, and has in the long run.

Columns 0 to 6 count Monday to Sunday, with holidays as the day of rest. The next three split the
same days into working days, the rest of the weekend, and days of rest with holidays. The last
counts bridging days.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np

from tramo.arrays import Array, read_only
from tramo.errors import InputError
from tramo.regressors.calendar.days import (
    actual_year,
    known_years,
    part_weights,
    present_weekend,
    regular_year,
    rest_day,
)
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.months import MEAN_LENGTHS, edge_days, weekday, whole_years, years_of
from tramo.regressors.calendar.rule_means import chances
from tramo.regressors.calendar.rules import parse_rule
from tramo.regressors.calendar.stored import COUNTS, Weekend, Year
from tramo.span import Span

WORKING, SATURDAYS, SUNDAYS, BRIDGING = range(7, COUNTS)
# Three of the 28-year cycles in which dates and weekdays repeat.
LONG_RUN = (1991, 2074)


@cache
def _ordinary_days(weekend: Weekend, rest: int) -> Array:
    """What each day of the week counts as when it is no holiday."""
    table = np.eye(7, COUNTS)
    for day in range(7):
        table[day, SUNDAYS if day == rest else SATURDAYS if day in weekend else WORKING] = 1
    return read_only(table)


def _present_days(calendar: Calendar | None) -> Array:
    weekend = present_weekend(calendar)
    return _ordinary_days(weekend, rest_day(calendar, weekend))


def _plain_counts(calendar: Calendar | None, months: Span) -> Array:
    """Without holidays: four whole weeks, and the days left over."""
    edges = edge_days(months)
    left_over = (np.arange(7) - weekday(edges[:-1, None])) % 7 < np.diff(edges)[:, None] - 28
    counts: Array = (4.0 + left_over) @ _present_days(calendar)
    return counts


def _holiday_counts(
    calendar: Calendar, first: int, last: int, year_of: Callable[[Calendar, int], Year]
) -> Array:
    years = [year_of(calendar, year) for year in range(first, last + 1)]
    holiday = np.concatenate([year.holiday for year in years])
    worked = np.concatenate([year.worked for year in years])
    weekends = [weekend for year in years for weekend in year.weekends]
    edges = edge_days(whole_years(first, last))
    weekdays = weekday(np.arange(edges[0], edges[-1]))

    days = np.zeros((len(holiday), COUNTS))
    bridgeable = np.zeros(len(holiday))
    for weekend in set(weekends):
        chosen = np.repeat([other == weekend for other in weekends], np.diff(edges))
        rest = rest_day(calendar, weekend)
        table = _ordinary_days(weekend, rest)
        ordinary, off, on = table[weekdays[chosen]], holiday[chosen, None], worked[chosen, None]
        working_day = table[table[:, WORKING] == 1].mean(axis=0)
        days[chosen] = (1 - off - on) * ordinary + off * table[rest] + on * working_day
        bridgeable[chosen] = ordinary[:, WORKING] * (1 - off[:, 0])

    # A bridging day has the weight of the holiday beside it (Flaig 2003, appendix).
    before = _working_share(calendar, first - 1, -1, (weekdays[0] - 1) % 7, year_of)
    after = _working_share(calendar, last + 1, 0, (weekdays[-1] + 1) % 7, year_of)
    free = 1 - np.concatenate([[before], days[:, WORKING], [after]])
    days[:, BRIDGING] = np.minimum(bridgeable, np.minimum(free[:-2], free[2:]))
    return np.add.reduceat(days, edges[:-1] - edges[0]).round(9)


def _working_share(
    calendar: Calendar, year: int, end: int, day: int, year_of: Callable[[Calendar, int], Year]
) -> float:
    """Of the first (`end` 0) or last (-1) day of a year, which is the weekday `day`."""
    # An unknown neighbour can only hide one bridging day, at the very edge of the known years.
    with suppress(InputError):
        days = year_of(calendar, year)
        return float(days.worked[end] if day in days.weekends[end] else 1 - days.holiday[end])
    return float(day not in present_weekend(calendar))


@lru_cache(maxsize=128)
def _actual_counts(calendar: Calendar, first: int, last: int) -> Array:
    return read_only(_holiday_counts(calendar, first, last, actual_year))


def month_counts(calendar: Calendar | None, months: Span) -> Array:
    if calendar is None or not months.length:
        return _plain_counts(calendar, months)
    first, last = years_of(months)
    return _actual_counts(calendar, first, last)[months.start - 12 * first :][: months.length]


@lru_cache(maxsize=128)
def mean_counts(calendar: Calendar | None) -> Array:
    """The long-run mean of the counts for January to December.

    It is the exact mean without holidays, plus the mean change that holidays make in the known
    years of LONG_RUN. Single dates added or removed stay out, so entering one moves no other month.
    """
    if calendar is not None and calendar.stored:
        return read_only(calendar.stored.mean_counts())
    means = _plain_means(calendar)
    if calendar is None:
        return read_only(means)
    first, last = known_years(calendar)
    if first > last:
        raise InputError("There is no year for which all holidays of the calendar have dates.")
    if first <= LONG_RUN[1] and last >= LONG_RUN[0]:
        first, last = max(first, LONG_RUN[0]), min(last, LONG_RUN[1])
    else:
        first, last = max(first, last - 83), last
    change = _holiday_counts(calendar, first, last, regular_year)
    change -= _plain_counts(calendar, whole_years(first, last))
    # Rounded, so that a frozen spec can hold the very same numbers in few digits.
    return read_only((means + change.reshape(-1, 12, COUNTS).mean(axis=0)).round(6))


def _plain_means(calendar: Calendar | None) -> Array:
    return np.asarray(np.outer(MEAN_LENGTHS, _present_days(calendar).sum(axis=0)) / 7)


def _month_means(calendar: Calendar | None, months: Span) -> Array:
    """What the calendar's centring takes from each of these months."""
    if calendar is None or (calendar.centring == "long_run" and not calendar.parts):
        return np.asarray(mean_counts(calendar)[months.seasons])
    plain: Array = _plain_means(calendar)[months.seasons]
    means, edges = plain.copy(), edge_days(months)
    for part in calendar.parts if months.length else ():
        daily = part_weights(part, np.arange(edges[0], edges[-1]))
        weights = np.add.reduceat(daily, edges[:-1] - edges[0]) / np.diff(edges)
        means += weights[:, None] * (_month_means(part.calendar, months) - plain)
    table = _present_days(calendar)
    moved = table[rest_day(calendar, present_weekend(calendar))] - table
    for holiday in calendar.holidays if calendar.centring == "jdemetra" else ():
        rule = parse_rule(str(holiday.day))
        assert rule is not None
        kept = (months.years >= (holiday.first_year or 0)) & (
            months.years <= (holiday.last_year or 9999)
        )
        means += holiday.weight * kept[:, None] * (chances(rule) @ moved)[months.seasons]
    if calendar.centring == "jdemetra":  # a bridging day follows no one holiday's rule
        means[:, BRIDGING] = mean_counts(calendar)[months.seasons, BRIDGING]
    return np.asarray(means)


def centred_counts(calendar: Calendar | None, months: Span) -> Array:
    centred: Array = month_counts(calendar, months) - _month_means(calendar, months)
    return centred
