"""Workers on which other releases are installed, and Windows' limit. Both are imitated."""

import multiprocessing
import pickle
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from datetime import date, timedelta
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import amb
from amb.production import workers
from tramo import InputError
from tramo.regressors.calendar.national import region, weekend_flags

# Lacks Russia's decreed days off and a lunar new year.
OLDER_HOLIDAYS = """
import holidays.version, holidays.calendars, holidays.countries.russia as russia
holidays.version.__version__ = "0.1"
for table in vars(russia.RussiaStaticHolidays).values():
    if isinstance(table, dict):
        table.clear()
holidays.calendars._ChineseLunisolar.LUNAR_NEW_YEAR_DATES[2020] = (2, 20)
"""


def test_a_worker_with_other_holidays_gets_the_callers_dates():
    index = pd.period_range("2012-01", "2021-12", freq="M")
    noise = np.random.default_rng(0).normal(0, 0.01, len(index))
    frame = pd.DataFrame({"x": np.exp(4 + 0.1 * np.sin(index.month * np.pi / 6) + noise)}, index)
    fixed = {"arima": "(0,1,1)(0,1,1)", "outliers": "none", "easter": "none"}
    specs = [
        amb.Spec(country="RU", trading_days="working", **fixed),
        amb.Spec(moving_holidays=[amb.MovingHoliday("chinese_new_year")], **fixed),
    ]
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, exec, (OLDER_HOLIDAYS, {})) as pool:
        for spec in specs:
            here = amb.adjust(frame["x"], spec).sa
            own = pool.submit(amb.adjust_many, frame, spec, workers=1).result().sa["x"]
            assert not np.allclose(own, here, rtol=1e-6)
            assert amb.adjust_many(frame, spec, executor=pool).sa["x"].equals(here)
            after = pool.submit(amb.adjust_many, frame, spec, workers=1).result().sa["x"]
            assert after.equals(own)


@pytest.mark.parametrize("code", ["DE-BY", "SA", "AE"])
def test_a_region_travels_without_the_package(code):
    place = region(code)
    sent = pickle.dumps(place.detached())
    assert b"holidays.countries" not in sent
    arrived = pickle.loads(sent)
    for year in (1700, place.first_year, 2013, 2022, place.last_year, 2300):
        assert (weekend_flags(arrived, year) == weekend_flags(place, year)).all()
    days = [date(2020, 1, 1) + timedelta(k) for k in range(366)]
    assert [day in arrived.source for day in days] == [day in place.source for day in days]


def failing_with(error):
    future = Future()
    future.set_exception(error)
    return Mock(spec=["submit"], submit=Mock(return_value=future))


def test_a_worker_with_another_amb_is_refused(monkeypatch):
    upgrade = ("amb.version.__version__", "9.9")
    pool = ThreadPoolExecutor(1, initializer=monkeypatch.setattr, initargs=upgrade)
    with pool, pytest.raises(InputError, match=r"A worker has amb 9\.9"):
        list(workers.map_in_workers(abs, [1], executor=pool))
    too_old = failing_with(ModuleNotFoundError("No module named 'amb.production.executors'"))
    with pytest.raises(InputError, match="another amb"):
        list(workers.map_in_workers(abs, [1], executor=too_old))


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch, caplog):
    monkeypatch.setattr(workers, "sys", Mock(platform="win32"))
    assert workers._count(61, 1000, 1) == 61
    assert not caplog.text
    assert workers._count(100, 1000, 1) == 61
    assert "Windows allows 61 workers" in caplog.text
