from datetime import date, timedelta
from itertools import pairwise

import holidays
import numpy as np
import pytest

from tramo.errors import InputError
from tramo.regressors.calendar import (
    BridgingDays,
    Calendar,
    CalendarOptions,
    Easter,
    Holiday,
    LeapYear,
    MovingHoliday,
    TradingDays,
    calendar_choices,
    day_counts,
)
from tramo.regressors.calendar.counts import BRIDGING, WORKING, month_counts
from tramo.regressors.calendar.months import whole_years
from tramo.span import Span


def count_days(span, counts):
    edges = span.edges().tolist()
    return np.array(
        [
            sum(counts(start + timedelta(k)) for k in range((stop - start).days))
            for start, stop in pairwise(edges)
        ]
    )


def working(calendar, year, month, column=WORKING):
    return month_counts(calendar, Span(12, year * 12 + month - 1, 1))[0, column]


# Egypt rests on Friday and Saturday; Saudi Arabia and the Emirates moved their weekends; China
# declares weekend days to be working days; Taiwan had every other Saturday off.
@pytest.mark.parametrize("code", ["DE-BY", "US", "JP", "EG", "SA", "AE", "CN", "TW"])
def test_working_days_equal_a_count_day_by_day(code):
    span = Span(12, 1998 * 12 + 4, 330)
    country, _, part = code.partition("-")
    source = holidays.country_holidays(country, part or None, years=range(1997, 2028))
    expected = count_days(span, source.is_working_day)
    counts = month_counts(Calendar(code), span)
    np.testing.assert_allclose(counts[:, WORKING], expected)
    np.testing.assert_allclose(counts[:, :7].sum(axis=1), count_days(span, lambda day: 1))
    # From year to year the centring drops out of the regressor.
    contrast = expected - 2.5 * count_days(span, lambda day: not source.is_working_day(day))
    column = TradingDays("working", Calendar(code)).columns(span)[:, 0]
    np.testing.assert_allclose(
        column[12:] - column[:-12], contrast[12:] - contrast[:-12], atol=1e-8
    )


def test_the_saudi_weekend_moves_in_2013():
    # February has no holiday in either year, and four of each day.
    assert working(Calendar("SA"), 2013, 2) == working(Calendar("SA"), 2014, 2) == 20
    # January 2013 has five Thursdays and four Saturdays; May 2014 five of both, and of Fridays.
    assert working(Calendar("SA"), 2013, 1) == 31 - 5 - 4
    assert working(Calendar("SA"), 2014, 5) == 31 - 5 - 5


@pytest.mark.parametrize(("period", "offset"), [(12, 0), (6, 0), (4, -1), (3, 1), (2, -2)])
@pytest.mark.parametrize("year", [1756, 1895, 2095])
def test_any_period_follows_the_real_dates(period, offset, year):
    span = Span(period, year * period + 1, 9 * period, offset)
    days = [count_days(span, lambda day, k=k: day.weekday() == k) for k in range(7)]
    six = np.column_stack(days[:6]) - days[6][:, None]
    np.testing.assert_array_equal(TradingDays("six").columns(span), six)
    three = np.column_stack([six[:, :5].sum(axis=1), six[:, 5]])
    np.testing.assert_array_equal(TradingDays("three").columns(span), three)
    leap = count_days(span, lambda day: (day.month == 2) * ((day.day == 29) - (day.day == 1) / 4))
    np.testing.assert_array_equal(LeapYear().columns(span)[:, 0], leap)
    last = np.array([day.weekday() for day in (span.edges()[1:] - 1).tolist()])[:, None]
    stock = 1.0 * (last == np.arange(6)) - (last == 6)
    np.testing.assert_array_equal(TradingDays("stock").columns(span), stock)


@pytest.mark.parametrize(("code", "rest", "name"), [("FR", 6, "sunday"), ("EG", 4, "friday")])
def test_holidays_count_as_the_day_of_rest(code, rest, name):
    span, source = whole_years(2015, 2020), holidays.country_holidays(code)
    counts = month_counts(Calendar(code), span)
    for k in range(7):
        expected = count_days(
            span, lambda day, k=k: (rest if day in source else day.weekday()) == k
        )
        np.testing.assert_array_equal(counts[:, k], expected)
    assert name not in TradingDays("six", Calendar(code)).names


def test_bridging_days_equal_a_count_day_by_day():
    span, source = whole_years(1995, 2025), holidays.country_holidays("DE", "BY")
    works, one = source.is_working_day, timedelta(1)
    expected = count_days(span, lambda d: works(d) and not works(d - one) and not works(d + one))
    assert expected.sum() > 60
    np.testing.assert_array_equal(month_counts(Calendar("DE-BY"), span)[:, BRIDGING], expected)


@pytest.mark.parametrize("day", ["Corpus Christi", "easter+60"])
def test_a_weighted_holiday_and_its_bridge(day):
    # June 2022 has 22 weekdays, Whit Monday, and Corpus Christi on a Thursday.
    for code in ("DE", "DE-BY"):
        calendar = Calendar(code, holidays={day: 0.7})
        assert working(calendar, 2022, 6) == pytest.approx(20.3)
        assert working(calendar, 2022, 6, BRIDGING) == pytest.approx(0.7)


def test_a_weight_does_not_reach_a_holiday_that_shares_the_day():
    # Ascension fell on 1 May in 2008. The month has 22 weekdays and Whit Monday.
    assert working(Calendar("DE", holidays={"easter+39": 0.5}), 2008, 5) == 20


def test_regions_are_weighted():
    span = whole_years(2010, 2020)
    mixed, bavaria, berlin = (
        month_counts(calendar, span)[:, WORKING]
        for calendar in (
            Calendar(regions={"DE-BY": 3, "DE-BE": 1}),
            Calendar("DE-BY"),
            Calendar("DE-BE"),
        )
    )
    np.testing.assert_allclose(mixed, 0.75 * bavaria + 0.25 * berlin)


def test_first_and_last_years_and_single_dates():
    calendar = Calendar(
        "DE",
        holidays=[Holiday("10-03", first_year=1990), Holiday("06-17", last_year=1990)],
        add={"2024-02-12": 0.5},
        remove=["2024-05-01"],
    )
    changes = {(1989, 10): 1, (1990, 10): 0, (1988, 6): -1, (1991, 6): 0}
    for (year, month), change in (changes | {(2024, 2): -0.5, (2024, 5): 1}).items():
        assert working(calendar, year, month) - working(Calendar("DE"), year, month) == change


def test_a_calendar_without_a_country():
    calendar = Calendar(weekend=["Friday"], holidays=["03-21"])
    span = whole_years(2000, 2010)
    expected = count_days(span, lambda day: day.weekday() != 4 and (day.month, day.day) != (3, 21))
    np.testing.assert_array_equal(month_counts(calendar, span)[:, WORKING], expected)
    with pytest.raises(InputError, match="weekend of two days"):
        TradingDays("three", calendar)


def test_a_holiday_by_dates_is_centred_and_does_not_run_out_in_silence():
    days = [date(year, 7, 10 + year % 5) for year in range(2000, 2028)]
    effect = TradingDays("working", Calendar(holidays=[Holiday(days)]))
    assert abs(effect.columns(whole_years(2000, 2027))[6::12].mean()) < 1e-5
    with pytest.raises(InputError, match="2028 is needed"):
        effect.columns(whole_years(2020, 2028))


@pytest.mark.parametrize("code", ["DE", "SA"])
def test_every_month_is_centred(code):
    calendar, span = Calendar(code), whole_years(1991, 2074)
    for effect in (
        *(TradingDays(g, calendar) for g in ("working", "three", "six")),
        BridgingDays(calendar),
    ):
        # The means are rounded to six decimals.
        assert np.abs(effect.columns(span).reshape(84, 12, -1).mean(axis=0)).max() < 1e-5


def test_a_row_does_not_depend_on_the_span():
    calendar = Calendar("DE", holidays={"12-31": 0.5, "01-02": 0.3})
    whole = Span(4, 1985 * 4, 160)
    effects = [TradingDays("six", calendar), BridgingDays(calendar), Easter(8)]
    for effect in [*effects, MovingHoliday("ramadan")]:
        for start in range(0, 150, 8):
            part = effect.columns(Span(4, whole.start + start, 8))
            np.testing.assert_array_equal(part, effect.columns(whole)[start : start + 8])
        assert not part.flags.writeable


def test_years_before_the_list_follow_its_rules_with_a_note():
    # 1985 had Ascension on 16 May, Whit Monday on 27 May and Repentance Day on 20 November.
    assert working(Calendar("DE"), 1985, 5) == 23 - 3
    assert working(Calendar("DE"), 1985, 11) == 21 - 1
    # Spain's list starts in 2008. 6, 8 and 25 December 2000 were weekdays.
    assert working(Calendar("ES"), 2000, 12) == 21 - 3
    options = CalendarOptions(country="DE")
    assert "known from 1991" in calendar_choices(options, whole_years(1985, 2000))[1][0]
    assert calendar_choices(options, whole_years(1991, 2000))[1] == ()


@pytest.mark.parametrize(("code", "year"), [("IN", 2000), ("IN", 2036), ("MU", 2036), ("SA", 1920)])
def test_years_without_lunar_dates_are_refused(code, year):
    with pytest.raises(InputError, match="no rule gives"):
        working(Calendar(code), year, 6)


def test_month_groups_split_the_columns():
    span, calendar = whole_years(2000, 2010), Calendar("DE")
    options = CalendarOptions(country="DE", trading_days="working", month_groups="winter_summer")
    (effect,) = calendar_choices(options, span)[0][0].alternatives
    assert effect.names == ("working_days_jan_mar_and_nov", "working_days_apr_oct")
    whole = TradingDays("working", calendar).columns(span)
    np.testing.assert_array_equal(
        effect.columns(span)[:, 0], whole[:, 0] * np.isin(span.seasons, [0, 1, 2, 10])
    )
    np.testing.assert_array_equal(
        effect.columns(span).sum(axis=1), whole[:, 0] * (span.seasons < 11)
    )
    by_quarter = effect.columns(span).reshape(-1, 3, 2).sum(axis=1)
    np.testing.assert_allclose(effect.columns(Span(4, 8000, 44)), by_quarter, atol=1e-12)
    expected = [7, 7, 7, *[14] * 7, 7, 0]
    np.testing.assert_allclose(effect.extra_day_effect([2, 4], whole_years(2000, 2000)), expected)


@pytest.mark.parametrize("group", ["working", "three", "six"])
@pytest.mark.parametrize("weekend", [("saturday", "sunday"), ("friday", "saturday")])
def test_the_effect_of_an_extra_working_day_is_recovered(group, weekend):
    span, calendar = whole_years(2000, 2027), Calendar(weekend=weekend, holidays=["05-01"])
    counts = day_counts(CalendarOptions(calendar=calendar), span)
    effect = TradingDays(group, calendar)
    design = np.hstack([effect.columns(span), LeapYear().columns(span)])
    beta = np.linalg.lstsq(design, 4.6 * counts["weekdays"])[0]
    np.testing.assert_allclose(effect.extra_day_effect(beta[:-1], span), 4.6, rtol=1e-5)


def test_the_counts_for_the_structural_model():
    span = whole_years(2000, 2027)
    plain = day_counts(CalendarOptions(), span)
    assert list(plain) == ["weekdays", "saturdays", "sundays_and_holidays"]
    saturdays = count_days(span, lambda day: day.weekday() == 5).reshape(28, 12)
    np.testing.assert_allclose(
        plain["saturdays"], (saturdays - saturdays.mean(axis=0)).ravel(), atol=1e-12
    )
    *days, bridging = day_counts(CalendarOptions(country="DE"), span).values()
    np.testing.assert_allclose(sum(days), LeapYear().columns(span)[:, 0], atol=1e-5)
    np.testing.assert_array_equal(bridging, BridgingDays(Calendar("DE")).columns(span)[:, 0])


def test_a_year_without_any_holiday_never_passes_in_silence():
    # Macau's list claims 1982 but starts in 1985. Ukraine suspended its holidays in 2022.
    with pytest.raises(InputError, match="known from 1985"):
        working(Calendar("MO"), 1983, 6)
    notes = calendar_choices(CalendarOptions(country="UA"), whole_years(2015, 2024))[1]
    assert "no holiday at all in 2023, 2024" in notes[0]
