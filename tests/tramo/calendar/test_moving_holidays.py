from datetime import date

import numpy as np
import pytest
from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from tramo.errors import InputError
from tramo.regressors.calendar import MovingHoliday
from tramo.regressors.calendar.feasts import LUNAR, easter_days, lunar_dates
from tramo.regressors.calendar.months import whole_years


@pytest.mark.parametrize(
    ("name", "method"), [("easter", EASTER_WESTERN), ("orthodox_easter", EASTER_ORTHODOX)]
)
def test_easter_equals_dateutil(name, method):
    years = range(1600, 2500)
    found = easter_days(name, np.array(years)).astype("datetime64[D]").tolist()
    assert found == [easter(year, method) for year in years]


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("chinese_new_year", date(2024, 2, 10)),
        ("ramadan", date(2024, 3, 11)),
        ("eid_al_fitr", date(2024, 4, 10)),
        ("eid_al_adha", date(2024, 6, 16)),
        ("diwali", date(2006, 10, 21)),
    ],
)
def test_lunar_dates_are_right_and_none_is_missing(name, day):
    assert day in lunar_dates(name)
    gaps = np.diff([day.toordinal() for day in lunar_dates(name)])
    assert 350 <= gaps.min() <= gaps.max() <= 388  # twelve or thirteen lunar months


def test_windows_are_shared_between_months():
    holiday = MovingHoliday("Trade fair", ["2020-03-03", "2021-02-27"], before=4, after=5)
    assert holiday.names == ("trade_fair_before", "trade_fair_after")
    shares = np.zeros((2, 12, 2))
    shares[0, 1:3] = [[2 / 4, 0], [2 / 4, 1]]
    shares[1, 1:3] = [[1, 2 / 5], [0, 3 / 5]]
    expected = (shares - shares.mean(axis=0)).reshape(24, 2)
    np.testing.assert_allclose(holiday.columns(whole_years(2020, 2021)), expected, atol=1e-15)


@pytest.mark.parametrize("name", [*LUNAR, "orthodox_easter"])
def test_every_month_is_centred(name):
    holiday = MovingHoliday(name)
    columns = holiday.columns(whole_years(*holiday.own_years()))
    assert columns.std() > 0.01
    assert np.abs(columns.reshape(-1, 12, columns.shape[1]).mean(axis=0)).max() < 1e-12


@pytest.mark.parametrize(
    ("holiday", "year"),
    [
        (MovingHoliday("diwali"), 2000),
        (MovingHoliday("ramadan"), 1920),
        (MovingHoliday("fair", ["2020-03-03", "2021-02-27"]), 2022),
        # The days before the fair of January 2023 would fall in 2022.
        (MovingHoliday("fair", ["2020-01-03", "2021-01-09", "2022-01-05"], before=7), 2022),
    ],
)
def test_years_without_dates_are_refused(holiday, year):
    with pytest.raises(InputError, match="are needed"):
        holiday.columns(whole_years(year, year))


def test_own_dates_of_a_lunar_holiday_are_continued():
    short = MovingHoliday("eid_al_fitr", [d for d in lunar_dates("eid_al_fitr") if d.year < 2020])
    span = whole_years(2010, 2030)
    ours, full = (holiday.columns(span) for holiday in (short, MovingHoliday("eid_al_fitr")))
    np.testing.assert_allclose(ours[12:] - ours[:-12], full[12:] - full[:-12], atol=1e-12)
