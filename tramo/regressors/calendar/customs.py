"""Which moving holidays matter in a country."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.feasts import EASTERS, LUNAR, lunar_dates
from tramo.regressors.calendar.national import Region, region
from tramo.regressors.calendar.rules import easter_sunday

# Where most Christians keep the Julian date. The lists of days off cannot tell: Russia has none
# at Easter, and Belarus has both.
_ORTHODOX = frozenset(
    {"BG", "BY", "CY", "EG", "ER", "ET", "GE", "GR", "MD", "ME", "MK", "RO", "RS", "RU", "UA"}
)
_RECENT = range(2018, 2028)


def keeps_orthodox_easter(calendar: Calendar | None) -> bool:
    return calendar is not None and any(code in _ORTHODOX for code in calendar.countries[:1])


@lru_cache(maxsize=128)
def feasts_kept(calendar: Calendar | None) -> tuple[str, ...]:
    """The lunar holidays that are days off in the calendar's regions, and "easter" if it matters.

    Easter moves spending even where it brings no day off, as in the United States. So it is left
    out only where it has none and a lunar holiday has.
    """
    places = [region(code) for code, _ in calendar.shares] if calendar else []
    kept = {name for name in LUNAR for place in places if _is_off(place, lunar_dates(name))}
    kept.discard("ramadan")
    if "eid_al_fitr" in kept:
        kept.add("ramadan")
    sundays = ([easter_sunday(name, year) for year in _RECENT] for name in EASTERS)
    easter = not kept or any(_is_off(place, days) for days in sundays for place in places)
    return ("easter",) * easter + tuple(name for name in LUNAR if name in kept)


def _is_off(place: Region, dates: Iterable[date]) -> bool:
    """Whether there is a holiday within two days of these dates in nearly every recent year."""
    hits = [
        any(day + timedelta(shift) in place.source for shift in range(-2, 3))
        for day in dates
        if day.year in _RECENT and place.covers(day.year)
    ]
    return bool(hits) and sum(hits) >= 0.85 * len(hits)
