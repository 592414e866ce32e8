"""Stored holidays, brought up to date for the periods that have not been published.

A model keeps ten years of future dates, but governments move holidays at shorter notice.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.regressors.calendar import Calendar, MovingHoliday
from tramo.regressors.calendar.days import regular_year
from tramo.regressors.calendar.feasts import LUNAR, lunar_dates
from tramo.regressors.calendar.national import release
from tramo.regressors.calendar.stored import Year, place_in_year, year_from_text, year_to_text

_MOST_DATES = 8


def with_installed_dates(model: Spec, spec: Spec, published: Span) -> Spec:
    """`model` with the installed holidays after `published`; itself if they are the same.

    Moving holidays whose dates `spec` lists are the user's own, and stay.
    """
    first: date = published.edges()[-1].item()
    changes: dict[str, object] = {}
    if model.calendar and (calendar := _renewed(model.calendar, first)) != model.calendar:
        changes["calendar"] = calendar
    own = {holiday.name for holiday in _moving(spec) if holiday.dates}
    moving = tuple(h if h.name in own else _redated(h, first) for h in _moving(model))
    if moving != _moving(model):
        changes["moving_holidays"] = moving
    if in_logs := model.calendar_spec:
        renewed = with_installed_dates(in_logs, spec.calendar_spec or spec, published)
        changes |= {} if renewed is in_logs else {"calendar_spec": renewed}
    return replace(model, **changes) if changes else model  # type: ignore[arg-type]


def changed_dates(old: Spec, new: Spec) -> list[str]:
    """A note on the days for which two models hold other dates from the holidays package."""
    if not (days := sorted(_differing(old, new))):
        return []
    listed = ", ".join(map(str, days[:_MOST_DATES]))
    more = f" and {len(days) - _MOST_DATES} more days" if len(days) > _MOST_DATES else ""
    return [f"The installed {release()} replaces the stored holidays on {listed}{more}."]


def _differing(old: Spec, new: Spec) -> set[date]:
    days: set[date] = set()
    before, after = (spec.calendar and spec.calendar.stored for spec in (old, new))
    if before and after and before.checksum == after.checksum:
        earlier = dict(before.years)
        for year, text in after.years:
            if earlier.get(year, text) != text:
                a, b = year_from_text(year, earlier[year]), year_from_text(year, text)
                places = np.flatnonzero((a.holiday != b.holiday) | (a.worked != b.worked))
                days |= {date(year, 1, 1) + timedelta(place) for place in places.tolist()}
                days |= {date(year, m + 1, 1) for m in range(12) if a.weekends[m] != b.weekends[m]}
    dated = {holiday.name: holiday.dates for holiday in _moving(old) if holiday.name in LUNAR}
    for holiday in _moving(new):
        days |= {*holiday.dates} ^ {*dated.get(holiday.name, holiday.dates)}
    if old.calendar_spec and new.calendar_spec:
        days |= _differing(old.calendar_spec, new.calendar_spec)
    return days


def _moving(spec: Spec) -> tuple[MovingHoliday, ...]:
    return () if isinstance(spec.moving_holidays, str) else tuple(spec.moving_holidays)


def _redated(holiday: MovingHoliday, first: date) -> MovingHoliday:
    if holiday.name not in LUNAR or not holiday.dates:
        return holiday
    installed = lunar_dates(holiday.name)
    # A date whose window reaches into a published period stays, and its new place is passed over.
    kept = [day for day in holiday.dates if day < first + timedelta(holiday.before)]
    later = [day for day in installed if not kept or day > kept[-1] + timedelta(180)]
    dates = (*kept, *later)
    return replace(holiday, dates=dates) if later and dates != holiday.dates else holiday


@lru_cache(maxsize=64)
def _renewed(calendar: Calendar, first: date) -> Calendar:
    if not (stored := calendar.stored):
        return calendar
    years = dict(stored.years)
    with suppress(InputError):  # where the installed dates end, the stored ones go on
        installed = replace(calendar, stored=None)
        for year in range(max(first.year, stored.first_year), stored.last_year + 1):
            old, new = year_from_text(year, years[year]), regular_year(installed, year)
            days, months = (place_in_year(first), first.month - 1) if year == first.year else (0, 0)
            joined = Year(
                old.weekends[:months] + new.weekends[months:],
                np.append(old.holiday[:days], new.holiday[days:]),
                np.append(old.worked[:days], new.worked[days:]),
            )
            years[year] = year_to_text(year, joined)
    if years == dict(stored.years):
        return calendar
    source = ", ".join(dict.fromkeys([*stored.source.split(", "), release()]))
    return replace(calendar, stored=replace(stored, years=tuple(years.items()), source=source))
