import json
import subprocess
import sys
import tomllib
from dataclasses import replace
from datetime import date

import holidays
import numpy as np
import pytest
import tomli_w

from tramo.errors import InputError
from tramo.regressors.calendar import (
    Calendar,
    CalendarOptions,
    Easter,
    Holiday,
    LeapYear,
    MovingHoliday,
    TradingDays,
    calendar_choices,
    freeze,
)
from tramo.regressors.calendar.months import whole_years
from tramo.span import Span

SPAN = whole_years(2003, 2024)
OFFICE = Calendar(
    regions={"DE-BY": 2, "DE-NW": 1},
    holidays=[Holiday("12-24", 0.5, first_year=2005), Holiday("easter-48", 0.25)],
    add=[date(2010, 3, 3)],
    remove=["2012-05-01"],
)


def offered(span=SPAN, **options):
    choices, _ = calendar_choices(CalendarOptions(**options), span)
    return [choice.alternatives for choice in choices]


def names(span=SPAN, **options):
    return [name for forms in offered(span, **options) for name in forms[-1].names]


def frozen(options, span=SPAN):
    chosen = [choice.alternatives[-1] for choice in calendar_choices(options, span)[0]]
    return freeze(options, chosen, span), chosen


def clear_caches():
    for name, module in list(sys.modules.items()):
        if name.startswith("tramo.regressors.calendar."):
            for value in vars(module).values():
                getattr(value, "cache_clear", lambda: None)()


def test_the_default_choices():
    assert offered() == [
        (None, TradingDays("working"), TradingDays("six")),
        (None, LeapYear()),
        (None, Easter(1), Easter(8), Easter(15), MovingHoliday("good_friday")),
        (None, MovingHoliday("pentecost")),
    ]
    assert offered(trading_days="three", leap_year=False, easter=6) == [
        (TradingDays("three"),),
        (Easter(6),),
    ]


def test_the_default_does_not_import_holidays():
    code = (
        "import sys; from tramo.regressors.calendar import *; from tramo.span import Span;"
        "calendar_choices(CalendarOptions(), Span(12, 24000, 99)); print('holidays' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("country", "expected"),
    [
        ("US", {"easter"}),
        ("GR", {"orthodox_easter"}),
        ("KR", {"chinese_new_year"}),
        ("TR", {"ramadan", "eid_al_fitr", "eid_al_adha"}),
        ("IN", {"easter", "ramadan", "eid_al_fitr", "eid_al_adha", "diwali"}),
    ],
)
def test_a_country_brings_its_moving_holidays(country, expected):
    found = names(country=country, trading_days="none", leap_year=False)
    assert {name.removesuffix("_before").removesuffix("_after") for name in found} == expected


def test_what_cannot_be_estimated_is_not_offered():
    assert "easter" not in names(Span(2, 4000, 40))
    assert names(Span(4, 8000, 80), country="KR", trading_days="none") == ["leap_year"]
    # From 2017 to 2023 the eve of Easter was in March once, in 2018; after that never.
    assert Easter(1) in offered(whole_years(2017, 2023))[-2]
    assert Easter(1) not in offered(whole_years(2019, 2023))[-2]


def test_a_lunar_holiday_without_dates_is_passed_over_with_a_note():
    options = CalendarOptions(country="SG", trading_days="none")
    choices, notes = calendar_choices(options, whole_years(1990, 2020))
    assert not any("diwali" in choice.alternatives[-1].names[0] for choice in choices)
    assert "diwali was not tested" in notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"trading_days": "stock", "stock_day": 15, "easter": "none", "length_of_period": True},
        {"calendar": OFFICE, "bridging_days": "auto", "month_groups": "december"},
        {"country": "SA", "trading_days": "three", "bridging_days": True},
        {"country": "CN", "calendar": {"holidays": {"12-31": 0.5}}},
        {"country": "GR", "moving_holidays": [{"name": "ramadan", "after": 10}]},
        {"country": "IN"},
    ],
)
def test_frozen_options_repeat_the_run_without_the_holidays_package(options, monkeypatch):
    fixed, chosen = frozen(CalendarOptions(**options))
    longer = SPAN.extended(after=36, before=12)
    expected = [(effect.names, effect.columns(longer).tobytes()) for effect in chosen]
    if fixed.calendar:
        text = tomli_w.dumps(fixed.calendar.to_dict())
        fixed = replace(fixed, calendar=tomllib.loads(text))
    if fixed.moving_holidays != "none":
        listed = json.dumps([holiday.to_dict() for holiday in fixed.moving_holidays])
        fixed = replace(fixed, moving_holidays=json.loads(listed))

    clear_caches()
    monkeypatch.delattr(holidays, "country_holidays")
    monkeypatch.setitem(sys.modules, "holidays.calendars", None)
    again = [
        effect for choice in calendar_choices(fixed, SPAN)[0] for effect in choice.alternatives
    ]
    assert [(effect.names, effect.columns(longer).tobytes()) for effect in again] == expected
    assert freeze(fixed, again, SPAN) == fixed


def test_a_frozen_calendar_outlives_its_dates_with_a_note():
    fixed, chosen = frozen(CalendarOptions(country="DE"))
    assert calendar_choices(fixed, SPAN.extended(60))[1] == ()
    later = whole_years(2003, 2040)
    choices, (note,) = calendar_choices(fixed, later)
    assert "stores holidays for 2000 to 2034" in note
    (effect,) = choices[0].alternatives
    np.testing.assert_array_equal(effect.columns(later), chosen[0].columns(later))
    assert calendar_choices(frozen(fixed, later)[0], later)[1] == ()


def test_stored_dates_take_new_single_dates_but_no_other_edit():
    calendar = frozen(CalendarOptions(country="DE"))[0].calendar
    edited = replace(calendar, add=["2024-12-02"])
    before, after = (TradingDays("working", c).columns(SPAN)[:, 0] for c in (calendar, edited))
    np.testing.assert_allclose(after - before, [0] * (SPAN.length - 1) + [-3.5])
    with pytest.raises(InputError, match="delete `stored`"):
        replace(calendar, holidays=["12-24"])
    damaged = calendar.to_dict()
    damaged["stored"]["years"]["2010"] += " 13-45"
    with pytest.raises(InputError, match="damaged"):
        Calendar.from_dict(damaged)


def test_a_calendar_survives_toml():
    assert Calendar.from_dict(tomllib.loads(tomli_w.dumps(OFFICE.to_dict()))) == OFFICE
    assert hash(CalendarOptions(calendar=OFFICE.to_dict())) == hash(
        CalendarOptions(calendar=OFFICE)
    )


@pytest.mark.parametrize(
    ("make", "settings", "message"),
    [
        (CalendarOptions, {"country": "Germny"}, "Did you mean 'DE'"),
        (CalendarOptions, {"country": "DE-BAY"}, "Did you mean 'DE-BY'"),
        (CalendarOptions, {"country": "FR", "calendar": {"country": "DE"}}, "only one"),
        (CalendarOptions, {"calendar": {"contry": "DE"}}, "Did you mean 'country'"),
        (CalendarOptions, {"trading_days": "workin"}, "Did you mean 'working'"),
        (CalendarOptions, {"easter": True}, "whole number"),
        (CalendarOptions, {"leap_year": 1}, "must be one of"),
        (CalendarOptions, {"leap_year": True, "length_of_period": True}, "only one"),
        (CalendarOptions, {"bridging_days": True}, "needs holidays"),
        (CalendarOptions, {"stock_day": 15}, "only with"),
        (CalendarOptions, {"month_groups": [[1, 2], [2, 3]]}, "share no month"),
        (CalendarOptions, {"month_groups": [1, 2]}, "must be a list"),
        (CalendarOptions, {"moving_holidays": ["ramadam"]}, "Did you mean 'ramadan'"),
        (CalendarOptions, {"moving_holidays": ["diwali", "diwali"]}, "twice"),
        (CalendarOptions, {"calendar": {"holidays": ["Christmas"]}}, "without a country"),
        (Calendar, {"country": "DE", "holidays": ["Corpus Cristi"]}, "'Corpus Christi'"),
        (Calendar, {"holidays": {"12-24": 1.5}}, "from 0 to 1"),
        (Calendar, {"holidays": ["24.12."]}, "month and day"),
        (Calendar, {"holidays": [{"day": "12-24", "wieght": 1}]}, "Did you mean 'weight'"),
        (Calendar, {"regions": {"DE-BY": float("nan")}}, "must be a number"),
        (Calendar, {"weekend": ["sundy"]}, "Did you mean 'sunday'"),
        (Calendar, {"add": ["2024-02-30"]}, "dates such as"),
        (Calendar, {"add": ["2024-02-01"], "remove": ["2024-02-01"]}, "both"),
        (Holiday, {"day": "12-24", "first_year": 2000, "last_year": 1990}, "last_year"),
        (MovingHoliday, {"name": "easter", "before": 0}, "needs days"),
    ],
)
def test_bad_settings_are_refused(make, settings, message):
    with pytest.raises(InputError, match=message):
        make(**settings)


def test_the_days_off_after_easter_are_tested_only_where_no_calendar_counts_them():
    span, pentecost = whole_years(2000, 2020), MovingHoliday("pentecost")
    assert (None, pentecost) in offered(span)
    for options in ({"country": "DE"}, {"easter": 8}, {"moving_holidays": "none"}):
        assert (None, pentecost) not in offered(span, **options)
    # Whit Sunday fell on 11 May 2008, 27 May 2012 and 12 June 2011: 12, 5 and 0 days in May.
    may = pentecost.columns(span)[4::12, 0]
    assert may[[8, 12]] - may[11] == pytest.approx([1, 5 / 12])
