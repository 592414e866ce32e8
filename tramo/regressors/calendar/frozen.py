"""Calendar options that repeat a run, whichever release of the holidays package is installed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from tramo.errors import InputError
from tramo.regressors.base import Regressor
from tramo.regressors.calendar.christmas import ChristmasBreak
from tramo.regressors.calendar.counts import mean_counts
from tramo.regressors.calendar.days import present_weekend, published_years, regular_year
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.feasts import LUNAR, lunar_dates
from tramo.regressors.calendar.months import DAY_NAMES, years_of
from tramo.regressors.calendar.moving import Easter, MovingHoliday
from tramo.regressors.calendar.national import release
from tramo.regressors.calendar.options import MONTH_GROUPS, CalendarOptions
from tramo.regressors.calendar.stored import StoredDates, year_to_text
from tramo.regressors.calendar.trading import (
    BridgingDays,
    LeapYear,
    LengthOfPeriod,
    MonthGroups,
    TradingDays,
)
from tramo.span import Span

# For backcasts; and for forecasts and the years in which the spec will be used.
_YEARS_BEFORE, _YEARS_AFTER = 3, 10


def freeze(options: CalendarOptions, chosen: Sequence[Regressor], span: Span) -> CalendarOptions:
    """Options with nothing automatic whose regressors have the names and columns of `chosen`.

    Regressors that are not the calendar's are passed over.
    """
    kinds = {type(effect) for effect in chosen}
    days = next((effect for effect in chosen if isinstance(effect, TradingDays)), None)
    easter = next((effect for effect in chosen if isinstance(effect, Easter)), None)
    stock_days = bool(days and days.stock)
    stock = easter.stock if easter else stock_days or options.kind == "stock"
    calendar = options.full_calendar()
    counts_holidays = (days and not stock_days) or kinds & {BridgingDays, ChristmasBreak}
    if calendar and (calendar.shares or calendar.parts) and counts_holidays:
        calendar = with_dates(calendar, *years_of(span))
    else:
        calendar = options.calendar
    return replace(
        options,
        kind="stock" if stock else "flow",
        trading_days=days.group if days else "none",
        stock_day=options.stock_day if stock_days else 31,
        month_groups=_named(days.month_groups) if days else options.month_groups,
        leap_year=LeapYear in kinds,
        length_of_period=LengthOfPeriod in kinds,
        christmas_break=ChristmasBreak in kinds,
        bridging_days=BridgingDays in kinds,
        easter=easter.days if easter else "none",
        easter_until=easter.until if easter else None,
        moving_holidays=tuple(_dated(h) for h in chosen if isinstance(h, MovingHoliday)),
        calendar=calendar,
    )


def _named(groups: MonthGroups | None) -> str | MonthGroups | None:
    return next((name for name, known in MONTH_GROUPS.items() if known == groups), groups)


def _dated(holiday: MovingHoliday) -> MovingHoliday:
    if holiday.dates or holiday.name not in LUNAR:
        return holiday
    return replace(holiday, dates=lunar_dates(holiday.name))


@lru_cache(maxsize=64)
def with_dates(calendar: Calendar, first: int, last: int) -> Calendar:
    if not calendar.shares:
        parts = (replace(p, calendar=with_dates(p.calendar, first, last)) for p in calendar.parts)
        return replace(calendar, parts=tuple(parts))
    old = calendar.stored
    if old and old.first_year <= first and last < old.last_year:
        return calendar
    start = min(first - _YEARS_BEFORE, old.first_year if old else first)
    end = max(last + _YEARS_AFTER, old.last_year if old else last)
    years = []
    for year in range(start, end + 1):
        # The margins stop where the dates do; the span's own years have been computed before.
        with suppress(InputError):
            years.append((year, year_to_text(year, regular_year(calendar, year))))
    sources = [*(old.source.split(", ") if old else ()), release()]
    stored = StoredDates(
        source=", ".join(dict.fromkeys(sources)),
        checksum=calendar.checksum(),
        known=published_years(calendar),
        weekend=tuple(DAY_NAMES[day] for day in present_weekend(calendar)),
        years=tuple(years),
        means=tuple(" ".join(map(repr, row)) for row in mean_counts(calendar).tolist()),
    )
    return replace(calendar, stored=stored)
