"""The calendar regressors among which an automatic run chooses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tramo.errors import InputError
from tramo.regressors.base import Regressor
from tramo.regressors.calendar.christmas import ChristmasBreak
from tramo.regressors.calendar.customs import feasts_kept, keeps_orthodox_easter
from tramo.regressors.calendar.definition import Calendar
from tramo.regressors.calendar.feasts import EASTERS, FROM_EASTER, LUNAR
from tramo.regressors.calendar.months import years_of
from tramo.regressors.calendar.moving import WINDOWS, Easter, MovingHoliday
from tramo.regressors.calendar.notes import calendar_notes, holiday_notes
from tramo.regressors.calendar.options import MONTH_GROUPS, CalendarOptions
from tramo.regressors.calendar.trading import (
    STOCK_GROUPS,
    BridgingDays,
    CalendarEffect,
    LeapYear,
    LengthOfPeriod,
    TradingDays,
)
from tramo.span import Span

_EASTER_WINDOWS = (1, 8, 15)  # those that X-13 tests
# An automatic effect must have dates this far beyond the series, for its forecasts.
_FORECAST_YEARS = 3
_YEARS_FOR_GROUPS = 6


@dataclass(frozen=True)
class Choice:
    """A model takes exactly one of `alternatives`. None, for no such effect, comes first.

    One of `unusual` may win instead, on stronger evidence. If the trading days that win are a
    stock's, `for_stock` takes the place of the alternatives.
    """

    kind: str
    alternatives: tuple[Regressor | None, ...]
    unusual: tuple[TradingDays, ...] = ()
    for_stock: tuple[Regressor | None, ...] | None = None


@lru_cache(maxsize=256)
def calendar_choices(
    options: CalendarOptions, span: Span, freely: bool = False
) -> tuple[tuple[Choice, ...], tuple[str, ...]]:
    """What `options` leave to choose for a series over `span`, and notes for its result.

    The order is trading days, leap year, the Christmas break, bridging days, Easter, other moving
    holidays. An automatic alternative that the span cannot tell from the seasonal is not offered.
    `freely` adds the Christmas break, groups of months and a stock's days, and lets the kind of
    the series follow from its days.
    """
    if freely and options.kind == "auto" and options.of_stock:
        options = replace(options, kind="stock")
    calendar = options.full_calendar()
    notes: list[str] = []
    choices = []
    effects: list[CalendarEffect] = []
    for automatic, offered in _offers(options, calendar, span, freely, notes):
        usable = [effect for effect in offered if not automatic or _can_be_estimated(effect, span)]
        if usable:
            choices.append(Choice(usable[0].kind, (None, *usable) if automatic else (*usable,)))
        effects += usable
    if freely and options.trading_days == "auto" and choices and choices[0].kind == "trading_days":
        choices = _with_unusual_days(choices, options, span)
    if calendar and any(getattr(effect, "calendar", None) for effect in effects):
        notes += calendar_notes(calendar, span)
    elif calendar and any(isinstance(e, TradingDays) and e.stock for e in effects):
        notes.append("The stock trading day takes no account of holidays.")
    if any(isinstance(effect, Easter) and effect.orthodox for effect in effects):
        notes.append("Easter is taken on its Orthodox date, as the country keeps it.")
    if options.kind == "auto" and options.of_stock and isinstance(options.easter, int):
        notes.append(
            "Easter is that of a flow, beside a stock's days. kind='stock' gives a stock's."
        )
    if not isinstance(options.moving_holidays, str):
        notes += [note for entry in options.moving_holidays for note in holiday_notes(entry, span)]
    return tuple(choices), tuple(notes)


def _with_unusual_days(choices: list[Choice], options: CalendarOptions, span: Span) -> list[Choice]:
    calendar, forms = options.full_calendar(), []
    enough_months = span.period == 12 and span.length >= 12 * _YEARS_FOR_GROUPS
    if options.month_groups is None and options.kind != "stock" and enough_months:
        forms += [TradingDays("working", calendar, groups) for groups in MONTH_GROUPS.values()]
    if options.kind == "auto" and not options.groups_of_months():
        forms += [TradingDays(group) for group in STOCK_GROUPS]
    days = replace(choices[0], unusual=tuple(f for f in forms if _can_be_estimated(f, span)))
    return [days, *(replace(choice, for_stock=_for_stock(choice)) for choice in choices[1:])]


def _for_stock(choice: Choice) -> tuple[Regressor | None, ...]:
    """Easter as a stock has it, and none of the automatic effects that count a flow's days."""
    automatic, kept = choice.alternatives[0] is None, list[Regressor | None]()
    for effect in choice.alternatives:
        counts_days = isinstance(effect, LeapYear | ChristmasBreak)
        of_flow = counts_days or getattr(effect, "name", None) in FROM_EASTER
        if not (automatic and of_flow):
            kept.append(replace(effect, stock=True) if isinstance(effect, Easter) else effect)
    return tuple(kept)


def _offers(
    options: CalendarOptions, calendar: Calendar | None, span: Span, freely: bool, notes: list[str]
) -> Iterator[tuple[bool, Sequence[CalendarEffect]]]:
    """For each effect that is not switched off: whether it is automatic, and its forms."""
    group, months = options.trading_days, options.groups_of_months()
    stock = options.kind == "stock"
    if group in STOCK_GROUPS or (stock and group == "auto"):
        named = STOCK_GROUPS if group == "auto" else (group,)
        yield group == "auto", [TradingDays(g, None, months, options.stock_day) for g in named]
    elif group != "none":
        groups = ("working", "six") if group == "auto" else (group,)
        yield group == "auto", [TradingDays(name, calendar, months) for name in groups]

    if options.length_of_period:
        yield False, [LengthOfPeriod()]
    elif options.leap_year is True or (options.leap_year and not options.of_stock):
        yield options.leap_year == "auto", [LeapYear()]

    tested = freely and calendar and group == "auto" and not stock and span.period == 12
    if options.christmas_break is True or (options.christmas_break and tested):
        yield options.christmas_break == "auto", [ChristmasBreak(calendar)]

    if calendar and options.bridging_days:
        yield options.bridging_days == "auto", [BridgingDays(calendar)]

    listed = () if isinstance(options.moving_holidays, str) else options.moving_holidays
    orthodox = keeps_orthodox_easter(calendar)
    if isinstance(options.easter, int):
        if any((h.name, h.before) == (EASTERS[orthodox], options.easter) for h in listed):
            raise InputError("easter and moving_holidays name the same days; give only one.")
        yield False, [Easter(options.easter, orthodox, stock=stock, until=options.easter_until)]
    elif (
        options.easter == "auto"
        and "easter" in feasts_kept(calendar)
        and not any(holiday.name in EASTERS for holiday in listed)
    ):
        windows = [Easter(days, orthodox, stock=stock) for days in _EASTER_WINDOWS]
        if calendar is None and options.moving_holidays == "auto" and not stock:
            # No calendar counts the days off that move with Easter, so they are tested as such.
            yield True, [*windows, MovingHoliday("good_friday")]
            yield True, [MovingHoliday("pentecost")]
        else:
            yield True, windows

    for holiday in listed:
        yield False, [holiday]
    for name in feasts_kept(calendar) if options.moving_holidays == "auto" else ():
        if name in LUNAR:
            yield True, _lunar_forms(name, span, notes)


def _lunar_forms(name: str, span: Span, notes: list[str]) -> list[MovingHoliday]:
    """Each window alone, then both."""
    first, last = MovingHoliday(name).own_years()
    start, end = years_of(span)
    if start < first or end + _FORECAST_YEARS > last:
        notes.append(
            f"{name} was not tested, since its dates are known for {first} to {last} only."
        )
        return []
    before, after = WINDOWS[name]
    windows = dict.fromkeys([(before, 0), (0, after), (before, after)])
    return [MovingHoliday(name, before=b, after=a) for b, a in windows if b or a]


def _can_be_estimated(effect: CalendarEffect, span: Span) -> bool:
    """Whether its columns stay independent once a fixed seasonal pattern is taken out."""
    columns = effect.columns(span)
    changes = columns[span.period :] - columns[: -span.period]
    if len(changes) < columns.shape[1]:
        return False
    products = changes.T @ changes
    return bool((products[0] if len(products) == 1 else np.linalg.eigvalsh(products))[0] > 1e-8)
