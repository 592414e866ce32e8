"""Files of weeks and days are read to the right dates, and written so that they read again."""

import io

import numpy as np
import pandas as pd
import pytest

from amb.io import read, read_table, write_tables
from tramo import InputError

DAYS = pd.date_range("2019-11-04", "2022-03-31")
RUNS = {
    "days": DAYS,
    "five days": DAYS[DAYS.day_of_week < 5],
    "six days": DAYS[DAYS.day_of_week != 5],
    "Saturdays": DAYS[DAYS.day_of_week == 5],
}
WEEKS = pd.period_range("2019-11-04", "2022-03-31", freq="W-SUN")  # 2020 has 53
ISO = WEEKS.start_time.strftime("%G-W%V").tolist()


def file(labels, header="date"):
    return io.StringIO(f"{header},x\n" + "".join(f"{at},{k}.5\n" for k, at in enumerate(labels)))


def assert_read(frame, periods):
    assert frame.index.equals(periods)
    assert frame.columns.tolist() == ["x"]
    assert frame["x"].tolist() == [k + 0.5 for k in range(len(periods))]


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%Y-%m-%d 00:00:00+01:00"]
)
def test_dates_become_days(run, form):
    assert_read(read(file(RUNS[run].strftime(form))), RUNS[run].to_period("D"))


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize(("form", "order"), [("%d/%m/%y", "dmy"), ("%y-%m-%d", "ymd")])
@pytest.mark.parametrize("years", [slice(None), slice("2021", "2021")])
def test_two_digit_years_are_read_rightly_or_asked_about(run, form, order, years):
    dates = RUNS[run].to_series().loc[years].index
    try:
        frame = read(file(dates.strftime(form)))
    except InputError as error:
        assert "date_order" in str(error)  # noqa: PT017
        frame = read(file(dates.strftime(form)), date_order=order)
    assert_read(frame, dates.to_period("D"))


@pytest.mark.parametrize("form", ["%G-W%V", "%GW%V", "%G week %V"])
def test_iso_weeks_become_weekly_periods(form):
    assert_read(read(file(WEEKS.start_time.strftime(form))), WEEKS)


def test_a_year_and_a_week_may_stand_in_two_columns():
    table = read_table(file(WEEKS.start_time.strftime("%G,%V"), "year,week"))
    assert_read(table.frame, WEEKS)
    assert "ISO weeks" in table.notes[0]
    assert table.description == "1 weekly series, 2019-W45 to 2022-W13 (126 periods)"


def test_the_parts_of_a_date_beside_it_are_no_series():
    frame = read(file(DAYS.strftime("%Y-%m-%d,%Y,%m,%V,%a"), "date,year,month,week,weekday"))
    assert_read(frame, DAYS.to_period("D"))


@pytest.mark.parametrize(
    ("form", "titles"), [("%Y,%m,%d", "year,month,day"), ("%d,%b,%Y", "Tag,Monat,Jahr")]
)
def test_a_date_may_stand_in_three_columns(form, titles):
    assert_read(read(file(DAYS.strftime(form), titles)), DAYS.to_period("D"))


def test_a_long_table_in_any_order_with_gaps():
    rows = [f"{name},{week},{k}\n" for name in "ab" for k, week in enumerate(ISO) if k != 9]
    table = read_table(io.StringIO("id,date,value\n" + "".join(rows[::-1])))
    expected = np.where(np.arange(len(ISO)) == 9, np.nan, np.arange(len(ISO)))
    assert table.frame.index.equals(WEEKS)
    np.testing.assert_array_equal(table.frame["a"], expected)
    assert "lacks 1 of the 126" in table.notes[0]


def test_a_weekly_date_that_a_holiday_moved_joins_its_week():
    dates = RUNS["Saturdays"].strftime("%Y-%m-%d").str.replace("2021-12-25", "2021-12-23")
    table = read_table(file(dates))
    assert_read(table.frame, RUNS["Saturdays"].to_period("D"))
    assert "2021-12-23" in table.notes[0]


@pytest.mark.parametrize("format", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("index", [WEEKS, WEEKS.asfreq("W-SAT"), RUNS["five days"].to_period("D")])
def test_what_is_written_reads_again(index, format, tmp_path):
    frame = pd.DataFrame({"x": np.arange(len(index)) + 0.5}, index)
    assert_read(read(write_tables(tmp_path, {"t": frame}, format)[0]), index)


def test_sheets_of_weekly_dates_are_joined(tmp_path):
    dates = RUNS["Saturdays"]
    frame = pd.DataFrame({"x": np.arange(len(dates)) + 0.5}, dates.rename("date"))
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for year, part in frame.groupby(dates.year):
            part.to_excel(book, sheet_name=str(year))
    assert_read(read(tmp_path / "book.xlsx"), dates.to_period("D"))


TEXTS = DAYS.strftime("%Y-%m-%d")
REFUSED = {
    "'2021-W53' .line 115": ([*ISO[:113], "2021-W53", *ISO[113:]], "date"),
    "two kinds": ([*ISO[:-1], "2022-04-03"], "date"),
    "'2012-03-31' .line 880": (TEXTS.str.replace("2022-03-31", "2012-03-31"), "date"),
    "2020-01-01 is there twice": (TEXTS.str.replace("2020-01-02", "2020-01-01"), "date"),
    "If they are hourly": (TEXTS.repeat(24), "date"),
    "UTC": (TEXTS + "T23:00:00Z", "date"),
    "two sets of dates": (WEEKS.astype(str).str.replace("/", ","), "start,end"),
    "8 dates or more": (["2020-01-29", "2020-02-05"], "date"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_doubtful_file_is_refused(cause):
    with pytest.raises(InputError, match=cause):
        read(file(*REFUSED[cause]))


def test_days_are_not_taken_for_the_frequency_asked_for():
    with pytest.raises(InputError, match="daily, so leave out frequency"):
        read(file(TEXTS), frequency="M")
