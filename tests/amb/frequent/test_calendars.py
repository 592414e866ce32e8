"""Real calendars: each way of dating a series gives its known parts back."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.amb.frequent import made

DAYS, WEEKS = made.days(3, start="2015-06-01"), made.weeks(8, start="2014-01-06")


def adjusted(y, **options):
    return amb.adjust(y, **{"country": "DE", "transform": "none", **options})


@pytest.fixture(scope="module")
def daily():
    return adjusted(DAYS["y"])


@pytest.fixture(scope="module")
def weekly():
    return adjusted(WEEKS["y"])


def test_each_part_of_a_daily_series_is_found(daily):
    # The noise has a deviation of 1, and each part is larger than that.
    for part in ("sa", "weekday", "day_of_month", "day_of_year", "calendar"):
        assert made.error(daily.components[part], DAYS[part]) < 0.55, part
    parts = daily.trend + daily.irregular + daily.seasonal + daily.calendar
    np.testing.assert_allclose(parts, DAYS["y"])
    assert daily.diagnostics.verdict == "good"


def test_a_leap_day_and_a_53rd_week_lie_in_their_bands(daily, weekly):
    assert pd.Timestamp("2021-01-03").week == 53
    for result, truth, dates in (
        (daily, DAYS, slice("2016-02-28", "2016-03-02")),
        (weekly, WEEKS, slice("2020-12-27", "2021-01-10")),
    ):
        band = result.bands(level=0.99).loc[dates]
        assert truth["sa"].loc[dates].between(band["lower"], band["upper"]).all()
        assert (band["upper"] - band["lower"]).max() < 3


@pytest.mark.parametrize("first", range(1, 8))
def test_weeks_may_end_on_any_day(first):
    truth = made.weeks(6, first, f"2014-01-0{first}")
    assert made.error(adjusted(truth["y"]).sa, truth["sa"]) < 0.35  # of 4 without adjustment


def test_every_naming_of_the_same_weeks_gives_the_same_figures(weekly):
    mondays, iso = WEEKS.index - pd.Timedelta(days=6), WEEKS.index.strftime("%G-W%V")
    for index in (WEEKS.index.to_period("W-SUN"), WEEKS.index.to_period("D"), iso, mondays):
        result = adjusted(
            WEEKS["y"].set_axis(index), week_dated_by="first" if index is mondays else "auto"
        )
        assert result.sa.index.equals(index)
        np.testing.assert_allclose(result.sa, weekly.sa, rtol=1e-8)


def test_the_holidays_show_that_weeks_are_dated_by_their_first_day():
    result = adjusted(made.weeks()["y"].shift(-6, "D"))
    assert "first day of its week, since the holidays" in result.notes[0]
    assert result.frozen_spec().week_dated_by == "first"


def test_a_time_zone_and_the_order_of_the_rows_change_nothing(daily):
    y = DAYS["y"].tz_localize("Europe/Berlin")[::-1]
    result = adjusted(y)
    pd.testing.assert_series_equal(result.sa, daily.sa[::-1].set_axis(y.index))
    assert result.forecast(1).index[0] == pd.Timestamp("2018-06-01", tz="Europe/Berlin")


@pytest.mark.parametrize("absent", [(5, 6), (6,), (4, 5)])
def test_five_and_six_day_weeks(absent):
    truth = DAYS[~DAYS.index.day_of_week.isin(absent)]
    result = adjusted(truth["y"])
    average_day = (truth["y"] - truth["sa"]).mean()
    assert made.error(result.sa, truth["sa"] + average_day) < 0.55
    assert not result.forecast(14).index.day_of_week.isin(absent).any()
    assert f"its week has {7 - len(absent)} days" in result.notes[0]


def test_gaps_are_estimated_within_their_bands():
    lost = DAYS.index[np.r_[300:340, 5:1000:23]].unique().sort_values()
    result = adjusted(DAYS["y"].drop(lost))
    assert result.gaps.index.equals(lost)
    assert DAYS["y"][lost].between(result.gaps["lower"], result.gaps["upper"]).mean() > 0.85
    assert made.error(result.gaps["estimate"], DAYS["y"][lost]) < 1.5


def test_zeros_on_closed_days_leave_the_open_days_alone():
    works = (DAYS.index.day_of_week < 6) & (DAYS["calendar"] > -5)
    result = adjusted(DAYS["y"].where(works, 0.0), transform="log")
    assert "Sundays and holidays were taken as closures" in " ".join(result.notes)
    assert np.std(result.sa[works] - DAYS["sa"][works]) < 0.6
    assert result.sa[~works].between(95, 107).all()
    assert (result.y[~works] == 0).all()


def test_small_counts_with_zeros_are_adjusted_in_levels():
    means = np.where(DAYS.index.day_of_week < 5, 3.0, 1.0)
    y = pd.Series(np.random.default_rng(0).poisson(means), DAYS.index)
    result = amb.adjust(y)
    assert result.model.transform == "none"
    assert made.error(result.weekday, means - means.mean()) < 0.25


def test_under_two_years_only_the_weekdays_are_taken_out():
    result = adjusted(DAYS["y"].iloc[:500])
    assert "under two years" in result.notes[0]
    assert not result.components[["day_of_month", "day_of_year", "calendar"]].any(axis=None)
    assert made.error(result.weekday, DAYS["weekday"].iloc[:500]) < 0.4


def test_good_friday_is_taken_out_where_it_is_no_day_off():
    truth = made.days(4, country="US")
    fridays = pd.to_datetime(["2015-04-03", "2016-03-25", "2017-04-14", "2018-03-30"])
    result = adjusted(truth["y"] - 5 * truth.index.isin(fridays), country="US")
    assert abs((result.sa - truth["sa"])[fridays].mean()) < 1


def test_a_forecast_passes_a_new_holiday_that_moves():
    """New Zealand first kept Matariki on 24 June 2022, and next on 14 July 2023."""
    truth = made.weeks(7, start="2017-01-02", country="NZ")
    result = adjusted(truth["y"][:"2022"], country="NZ")
    pd.testing.assert_frame_equal(result.forecast(52)[:4], result.forecast(4), rtol=1e-8)
    band, week = result.forecast(52, "calendar"), "2023-07-16"
    assert band["lower"][week] < truth["calendar"][week] < band["upper"][week] < 0


REFUSED = {
    "14 days apart": WEEKS["y"].iloc[::2],
    "hourly": pd.Series(1.0, pd.date_range("2020", periods=2000, freq="h")),
    "four weeks": DAYS["y"].iloc[:27],
    "two years": WEEKS["y"].iloc[:103],
    "only Sundays have values": WEEKS["y"].asfreq("D"),
    "2015-06-01 appears more than once": pd.concat([DAYS["y"], DAYS["y"].iloc[:1]]),
    "limit is 20,000": pd.Series(1.0, pd.date_range("1950", periods=20_001)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_adjusted_is_refused(cause):
    with pytest.raises(amb.InputError, match=cause):
        amb.adjust(REFUSED[cause])
