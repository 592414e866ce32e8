"""Day groups, TRAMO's Easter, and calendars of parts, against plain counts of days."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import amb
from tramo import InputError, Span
from tramo.regressors.calendar import Calendar, Easter, Holiday, TradingDays
from tramo.regressors.calendar.rules import parse_rule

MONTHS = Span(12, 2000 * 12, 20 * 12)
DAYS = pd.date_range("2000-01-01", "2019-12-31")
NORTH, SOUTH = Calendar(holidays=["05-01", "easter+1"]), Calendar(holidays={"08-15": 0.5})


def six(calendar):
    return TradingDays("six", calendar).columns(MONTHS)


def count(*weekdays):
    return (
        pd.Series(DAYS.day_of_week.isin(weekdays), DAYS).groupby(DAYS.to_period("M")).sum().values
    )


def test_groups_are_compared_with_the_days_left():
    days = TradingDays("mon+wed-thu,fri")
    left = count(1, 5, 6)
    assert days.names == ("mon_and_wed_thu", "friday")
    expected = np.column_stack([count(0, 2, 3) - left, count(4) - left / 3])
    np.testing.assert_allclose(days.columns(MONTHS), expected, atol=1e-12)


@pytest.mark.parametrize(("listed", "named"), [("mon-fri", "working"), ("mon-fri,sat", "three")])
def test_listed_groups_equal_the_named_ones(listed, named):
    y = amb.datasets.load("elecequip")
    one, other = (
        amb.adjust(y, arima="(0 1 1)(0 1 1)", trading_days=group, country="DE")
        for group in (listed, named)
    )
    np.testing.assert_allclose(one.sa, other.sa, rtol=1e-6)
    np.testing.assert_allclose(one.working_day_effect, other.working_day_effect, rtol=1e-4)


@pytest.mark.parametrize("text", ["mon-sun", "mon-wed,wed", "mon-xyz"])
def test_impossible_groups_are_refused(text):
    with pytest.raises(InputError, match="trading_days"):
        amb.Spec(trading_days=text)


@pytest.mark.parametrize(("until", "end"), [("saturday", -1), ("sunday", 0), ("monday", 1)])
def test_the_easter_of_tramo(until, end):
    expected = np.zeros((20, 12))
    for row, year in zip(expected, range(2000, 2020), strict=True):
        march = np.mean([(easter(year) + timedelta(end - k)).month == 3 for k in range(6)])
        row[2:4] = march - 0.5, 0.5 - march
    np.testing.assert_allclose(Easter(6, until=until).columns(MONTHS)[:, 0], expected.ravel())


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("first monday of september", date(2024, 9, 2)),
        ("Fourth Thursday of November", date(2024, 11, 28)),
        ("last thursday of february", date(2024, 2, 29)),
        ("last tuesday of december", date(2024, 12, 31)),
    ],
)
def test_a_weekday_of_a_month(text, day):
    assert parse_rule(text).date_in(2024) == day


def test_an_uncentred_holiday_counts_as_a_sunday_and_no_more():
    moved = (six(Calendar(holidays=["easter+1"], centring="none")) - six(None)).reshape(20, 12, 6)
    np.testing.assert_allclose(moved.sum(axis=1), [[-2, -1, -1, -1, -1, -1]] * 20)


def test_a_holiday_is_centred_only_while_it_is_kept():
    holidays = [Holiday("10-31", first_year=2006, last_year=2012)]
    calendars = (Calendar(holidays=holidays, centring=way) for way in ("jdemetra", "none"))
    taken = np.subtract(*map(six, calendars)).reshape(20, 12, 6)
    expected = np.zeros((20, 12, 6))
    expected[6:13, 9] = 1 / 7 + 6 / 7  # each weekday loses a seventh, and Sunday gains six
    np.testing.assert_allclose(taken, expected, atol=1e-12)


def test_the_theoretical_means_of_easter_are_near_the_counted_ones():
    by_rule = Calendar(holidays=["easter+1", "easter+39"], centring="jdemetra")
    years = Span(12, 1600 * 12, 800 * 12)
    means = TradingDays("six", by_rule).columns(years).reshape(800, 12, 6).mean(axis=0)
    assert np.abs(means).max() < 0.05


def test_parts_are_weighted_and_chained():
    mixed = Calendar(parts=[{"calendar": NORTH, "weight": 0.4}, {"calendar": SOUTH, "weight": 0.6}])
    np.testing.assert_allclose(six(mixed), 0.4 * six(NORTH) + 0.6 * six(SOUTH), atol=1e-8)
    parts = [{"calendar": NORTH, "last": "2007-12-31"}, {"calendar": SOUTH, "first": "2008-01-01"}]
    expected = np.vstack([six(NORTH)[:96], six(SOUTH)[96:]])
    np.testing.assert_allclose(six(Calendar(parts=parts)), expected, atol=1e-8)


def test_a_frozen_spec_file_repeats_them_all(tmp_path):
    y = amb.datasets.load("elecequip")
    parts = [{"calendar": {"country": "DE"}, "weight": 0.7}, {"calendar": SOUTH, "weight": 0.3}]
    result = amb.adjust(
        y,
        calendar={"parts": parts},
        trading_days="mon-thu,fri",
        easter=6,
        easter_until="monday",
        regressors=[amb.Intervention("strike", "2003-05:2003-06", delta=0.5)],
    )
    frozen = amb.read_spec(amb.write_spec(result.frozen_spec(), tmp_path / "frozen.toml"))
    assert frozen.calendar.parts[0].calendar.stored
    np.testing.assert_allclose(amb.adjust(y, frozen).sa, result.sa, rtol=1e-6)
    assert "easter[" not in result.to_spc()
