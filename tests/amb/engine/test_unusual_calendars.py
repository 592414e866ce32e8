"""Stocks, and months that answer to their working days unlike the rest."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.simulated import error, level, wave, weekdays, working_days

BY_LAST_DAY = np.array([0, 0, 0, -0.01, -0.03, 0.02, 0.02])


def quiet(seed=0, **options):
    return level(seed, years=20, walk=0.003, noise=0.002, start="2000", **options)


def before_easter(y):
    """In March, the share of the eight days before Easter that it holds."""
    easters = {year: pd.Timestamp(year, 1, 1) + pd.offsets.Easter() for year in set(y.index.year)}
    days = {year: pd.date_range(end=day, periods=9)[:-1] for year, day in easters.items()}
    return np.array([(p.month == 3) * (days[p.year].month == 3).mean() for p in y.index])


def stock(truth):
    last_day = truth.index.to_timestamp(how="end").day_of_week
    return truth * wave(truth, 0.1) * np.exp(BY_LAST_DAY[last_day] + 0.04 * before_easter(truth))


def december(truth):
    return truth * wave(truth) * np.exp(0.01 * working_days(truth) * (truth.index.month != 12))


@pytest.mark.parametrize("freq", ["M", "Q"])
def test_a_stock_is_recognised_and_gets_a_stock_s_easter(freq):
    truth = quiet(freq=freq)
    y = stock(truth)
    result = amb.adjust(y)
    assert (result.model.trading_days, result.frozen_spec().kind) == ("stock", "stock")
    assert error(result.sa / result.sa.mean(), truth / truth.mean()) < 0.002
    assert (result.regressors["easter"][y.index.month != 3] == 0).all()
    assert error(amb.adjust(y, result.frozen_spec()).sa, result.sa) < 1e-6
    assert "stock" not in amb.adjust(y, kind="flow").model.trading_days


def test_a_flow_that_keeps_no_holidays_is_not_taken_for_a_stock():
    y = quiet()
    flow = y * wave(y) * np.exp(0.01 * working_days(y))
    assert amb.adjust(flow[:96], country="DE").frozen_spec().kind == "flow"
    assert amb.adjust(stock(y), country="DE").frozen_spec().kind == "stock"


def test_a_given_model_keeps_the_easter_of_a_flow_unless_told():
    y, given = stock(quiet()), {"arima": "(0 1 1)(0 1 1)", "trading_days": "stock", "easter": 8}
    flow = amb.adjust(y, **given)
    assert flow.regressors["easter"][y.index.month == 4].any()
    assert any("kind='stock'" in note for note in flow.notes)
    assert amb.adjust(y, **given, kind="stock").model.aic < flow.model.aic - 20


def test_a_december_of_its_own_is_found():
    truth = quiet()
    y = december(truth)
    result = amb.adjust(y)
    assert result.frozen_spec().month_groups == "december"
    assert error(result.sa, truth) < 0.002
    for options in ({"month_groups": "none"}, {"arima": "(0 1 1)(0 1 1)"}, {"conventions": "x13"}):
        assert "working_days_dec" not in amb.adjust(y, **options).regressors


def test_a_december_that_is_only_noisy_gets_no_coefficient():
    for seed in range(12):
        y = quiet(seed)
        noise = 0.02 * np.random.default_rng(seed).standard_normal(len(y)) * (y.index.month == 12)
        result = amb.adjust(y * wave(y) * np.exp(0.01 * working_days(y) + noise))
        assert result.frozen_spec().month_groups is None


def test_a_break_over_christmas_is_found_with_a_country():
    truth = quiet()
    lost = weekdays(truth, 24, 31) - 0.5 * weekdays(truth, 27, 30) - 30 / 7
    y = truth * wave(truth) * np.exp(0.01 * working_days(truth))
    y *= np.exp(-0.035 * lost * (y.index.month == 12))
    calendar = amb.Calendar(holidays=["12-25", "12-26"])
    result = amb.adjust(y, calendar=calendar)
    assert result.frozen_spec().christmas_break is True
    assert error(result.sa, truth) < 0.002
    assert error(amb.adjust(y, calendar=calendar, christmas_break=False).sa, truth) > 0.003


def test_a_calendar_effect_that_is_rejected_in_the_end_leaves_no_trace_in_the_outliers():
    """In this series one is accepted at first, and an outlier passes only beside it."""
    y = level(106, years=10)
    y *= wave(y) * np.exp(0.01 * np.random.default_rng([106, 1]).standard_t(2, 120))
    off = {"trading_days": "none", "easter": "none", "leap_year": False, "moving_holidays": "none"}
    result, untested = amb.adjust(y), amb.adjust(y, **off)
    assert result.model.outliers == untested.model.outliers
    assert error(result.sa, untested.sa) < 1e-5
