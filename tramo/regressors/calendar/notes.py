"""What a result has to say about the dates behind its calendar."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from tramo.regressors.calendar.days import published_years, regular_year
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.months import years_of
from tramo.regressors.calendar.moving import MovingHoliday
from tramo.regressors.calendar.national import mostly_kept, release
from tramo.regressors.calendar.stored import place_in_year
from tramo.span import Span

_LONGEST_WAIT = 400  # days between two dates of a yearly holiday


def calendar_notes(calendar: Calendar, span: Span) -> list[str]:
    first, last = years_of(span)
    stored = calendar.stored
    notes = [note for part in calendar.parts for note in calendar_notes(part.calendar, span)]
    # The last stored year counts as outside, since forecasts reach past it.
    if stored and not stored.first_year <= first <= last < stored.last_year:
        notes.append(
            f"The spec stores holidays for {stored.first_year} to {stored.last_year}; those of "
            f"other years come from {release()}. Freeze the result again to store them."
        )
    start, end = published_years(calendar)
    if not start <= first <= last <= end:
        notes.append(
            f"The holidays of {', '.join(calendar.countries)} are known from {start} to {end}. "
            "Other years follow the rules of the nearest known ones, without days off in lieu or "
            "changes in the law."
        )
    for holiday in calendar.holidays:
        if not isinstance(holiday.day, str):
            kept = [year for year in range(first, last + 1) if holiday.kept_in(year)]
            notes += _skipped_years(
                f"the holiday that begins with {holiday.day[0]}", holiday.day, kept
            )
    if calendar.country and not stored:
        notes += _regional_notes(calendar, calendar.country)
    years = {year: regular_year(calendar, year) for year in range(first, last + 1)}
    if calendar.shares and (
        bare := [str(y) for y, days in years.items() if not days.holiday.any()]
    ):
        notes.append(f"The calendar lists no holiday at all in {', '.join(bare)}.")
    if len({weekend for days in years.values() for weekend in days.weekends}) > 1:
        notes.append(
            "The weekend changed during the series. Working days follow the change; a coefficient "
            "for a single day of the week does not."
        )
    notes += [
        f"{day} is removed from the calendar, but was no holiday in it."
        for day in calendar.remove
        if day.year in years and not years[day.year].holiday[place_in_year(day)]
    ]
    return notes


def holiday_notes(holiday: MovingHoliday, span: Span) -> list[str]:
    if not holiday.dates:
        return []
    (start, end), (first, last) = holiday.own_years(), years_of(span)
    notes = _skipped_years(holiday.name, holiday.dates, range(first, last + 1))
    if start <= first and last < end:
        return notes
    return [
        *notes,
        f"The dates given for {holiday.name} cover {start} to {end}; those of other years come "
        f"from {release()}, if it has them.",
    ]


def _skipped_years(name: str, dates: Sequence[date], needed: Iterable[int]) -> list[str]:
    """A feast near New Year may miss a calendar year and still come every year."""
    skipped = {
        year
        for earlier, later in pairwise(dates)
        if (later - earlier).days > _LONGEST_WAIT
        for year in range(earlier.year + 1, later.year)
    }
    if not (years := [str(year) for year in needed if year in skipped]):
        return []
    return [
        f"The dates of {name} skip {', '.join(years)}, so it is taken not to have happened then. "
        "If it did, add those dates: the adjusted series is wrong without them."
    ]


def _regional_notes(calendar: Calendar, country: str) -> list[str]:
    usual, regions = mostly_kept(country)
    # A list of dates need not cover the year that is looked at.
    by_rule = tuple(holiday for holiday in calendar.holidays if isinstance(holiday.day, str))
    ruled = replace(calendar, holidays=by_rule)
    names = dict.fromkeys(
        name for day, name in usual if not regular_year(ruled, day.year).holiday[place_in_year(day)]
    )
    if not names:
        return []
    return [
        f"country={country!r} has only the holidays that all its regions keep, so it lacks "
        f"{', '.join(names)}. Give a region, such as country={regions[0]!r}, or weigh several in "
        f"amb.Calendar(regions=...). The regions are {', '.join(regions)}."
    ]
