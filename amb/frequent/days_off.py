"""A calendar day by day: the weekends, and the holidays by name."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

import numpy as np

from amb.frequent.grid import Grid, weekday_of, year_of
from tramo.arrays import Array, Flags, Integers
from tramo.errors import InputError
from tramo.regressors.calendar import Calendar, CalendarOptions, MovingHoliday
from tramo.regressors.calendar.customs import feasts_kept, keeps_orthodox_easter
from tramo.regressors.calendar.days import actual_year, present_weekend
from tramo.regressors.calendar.national import holidays_in, region
from tramo.regressors.calendar.rules import parse_rule

MARGIN = 21  # days on either side of the series, from which a holiday may reach into it
_EPOCH = date(1970, 1, 1).toordinal()
_UNNAMED = "Other days off"
_MOST_DAYS = 40  # of one holiday in a year: some lists hold every Sunday


@dataclass(frozen=True, eq=False)
class DaysOff:
    """Each array runs over `days`. A holiday's holds the share of the economy that keeps it."""

    days: Integers
    weekend: Flags
    holidays: dict[str, Array]
    windows: dict[str, Array]  # before and after moving holidays, which need not be days off
    feasts: tuple[Flags, ...]  # the dates of those holidays

    @property
    def share(self) -> Array:
        return sum(self.holidays.values(), np.zeros(len(self.days)))


def days_off(grid: Grid, calendar: Calendar | None, moving: tuple[MovingHoliday, ...]) -> DaysOff:
    first, last = int(grid.first_days[0]), int(grid.first_days[-1]) + grid.step - 1
    days = np.arange(first - MARGIN, last + MARGIN + 1)
    weekend = np.isin(weekday_of(days), present_weekend(calendar))
    holidays: dict[str, Array] = defaultdict(lambda: np.zeros(len(days)))
    for year in range(year_of(days[0]), year_of(days[-1]) + 1) if calendar else ():
        assert calendar is not None
        try:
            actual, names = actual_year(calendar, year), _names(calendar, year)
        except InputError:
            if year_of(first) <= year <= year_of(last):
                raise
            continue  # the margin stops where the known dates do
        own = date(year, 1, 1).toordinal() - _EPOCH + np.arange(len(actual.holiday))
        months = own.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12
        usual = np.array([[day in off for day in range(7)] for off in actual.weekends])
        inside = (own >= days[0]) & (own <= days[-1])
        rests = usual[months, weekday_of(own)] & (actual.worked < 0.5)
        weekend[own[inside] - days[0]] = rests[inside]
        for place in np.flatnonzero(inside & (actual.holiday > 0)):
            if (name := names.get(own[place], _UNNAMED)) is not None:
                holidays[name][own[place] - days[0]] = actual.holiday[place]
    windows, feasts = {}, []
    for holiday in moving:
        dates = holiday.days_for(year_of(first), year_of(last))
        feasts.append(np.isin(days, dates))
        for side, (start, stop) in (
            ("before", (-holiday.before, 0)),
            ("after", (0, holiday.after)),
        ):
            if stop > start:
                covered = dates[:, None] + np.arange(start, stop)
                windows[f"{holiday.name}_{side}"] = np.isin(days, covered).astype(float)
    return DaysOff(days, weekend, dict(holidays), windows, tuple(feasts))


def _listed(calendar: Calendar, year: int) -> list[tuple[str, date]]:
    listed = [pair for code, _ in calendar.shares for pair in holidays_in(region(code), year)]
    listed += [pair for part in calendar.parts for pair in _listed(part.calendar, year)]
    for number, holiday in enumerate(calendar.holidays, 1):
        if not isinstance(holiday.day, str):
            listed += [(f"Holiday {number}", day) for day in holiday.day if day.year == year]
        elif rule := parse_rule(holiday.day):
            listed.append((holiday.day, rule.date_in(year)))
    return listed


def _names(calendar: Calendar, year: int) -> dict[int, str | None]:
    """By day; None for what is listed too often to be a holiday. A day in lieu joins its own."""
    listed = _listed(calendar, year)
    counts = Counter(name for name, _ in set(listed))
    names: dict[int, str | None] = {}
    for name, day in sorted(listed, key=lambda pair: (counts[pair[0]] > _MOST_DAYS, pair[0])):
        plain = re.sub(r" \(.*", "", name) if counts[name] <= _MOST_DAYS else None
        names.setdefault(day.toordinal() - _EPOCH, plain)
    return names


def moving_holidays(options: CalendarOptions) -> tuple[MovingHoliday, ...]:
    """Those given, or else the feasts of the country. Easter counts even where it is no day off."""
    calendar, given = options.full_calendar(), options.moving_holidays
    kept = feasts_kept(calendar) if calendar and calendar.shares else ()
    if isinstance(given, str):
        given = tuple(MovingHoliday(name) for name in kept if name != "easter" and given == "auto")
    easter = "orthodox_easter" if keeps_orthodox_easter(calendar) else "easter"
    if any(holiday.name == easter for holiday in given):
        return given
    if isinstance(options.easter, int):
        return (MovingHoliday(easter, before=options.easter), *given)
    if options.easter == "auto" and "easter" in kept:
        return (MovingHoliday(easter, before=7, after=7), *given)
    return given
