"""Series as users really have them, each with its right result."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import amb
from tests.checks import assert_identities, assert_repeats

PATTERN = np.array([-3, -2, 0, 1, 2, 4, 5, 3, 0, -2, -4, -4.0])


def monthly(values, start="2005-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), dtype=float)


def multiplicative(n=180, seed=0, start="2005-01"):
    rng = np.random.default_rng(seed)
    trend = np.cumsum(rng.normal(1.2 / n, 0.008, n))
    return monthly(
        100 * np.exp(trend + 0.05 * np.resize(PATTERN, n) + rng.normal(0, 0.012, n)), start
    )


def notes(result):
    return " ".join(result.notes)


def assert_sound(y, result):
    assert_identities(result)
    assert_repeats(y, result)
    for table in (result.components, result.bands(), result.forecast(5), result.change()[1:]):
        assert np.isfinite(table.to_numpy()).all()
    assert result.summary()


def test_negative_values_mean_levels():
    y = multiplicative() - 120
    result = amb.adjust(y)
    assert result.model.transform == "none"
    assert "levels, since it is -" in notes(result)
    with pytest.raises(amb.InputError, match="2005-01"):
        amb.adjust(y, transform="log")


def test_small_counts_are_not_clipped():
    y = monthly(np.random.default_rng(1).poisson(np.resize(PATTERN + 4.3, 120) / 2))
    result = amb.adjust(y)
    assert result.model.transform == "none"
    assert result.sa.min() < 0
    assert "pseudo-additive" in notes(result)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("first", [100, 178])
def test_a_lockdown_s_zeros_are_set_aside(seed, first):
    clean = multiplicative(seed=seed)
    y = clean.copy()
    y.iloc[first : first + 2] = 0
    result = amb.adjust(y)
    assert result.model.transform == "log"
    assert "set aside" in notes(result)
    assert (result.sa[y == 0] == 0).all()
    assert result.sa[y > 0].to_numpy() == pytest.approx(amb.adjust(clean).sa[y > 0], rel=0.01)
    assert result.gaps.estimate.to_numpy() == pytest.approx(clean[y == 0], rel=0.06)
    assert_sound(y, result)


@pytest.mark.parametrize("factor", [0.1, 1e-4, 10, 1e4])
@pytest.mark.parametrize("at", [0, 77, 179])
def test_one_wild_month_is_an_outlier_and_leaves_the_logs(factor, at):
    y = multiplicative()
    y.iloc[at] *= factor
    model = amb.adjust(y).model
    assert model.transform == "log"
    assert f"AO{y.index[at]}" in map(str, model.outliers)


FLAT = {
    "constant": np.full(60, 7.3),
    "zeros": np.zeros(60),
    "line": 3 + 0.1 * np.arange(60),
    "line through zero": np.arange(-30.0, 30),
    "two blips": 5 + np.isin(np.arange(96), [20, 61]) * 2.0,
    "staircase": 100 + np.repeat([0, 2, 5, 6, 9, 13, 14, 17.0], 12),
    "even staircase": 100 + np.arange(96) // 12,
}


@pytest.mark.parametrize("values", FLAT.values(), ids=FLAT)
def test_a_flat_series_comes_back_as_it_is(values):
    y = monthly(values)
    result = amb.adjust(y)
    assert result.sa.tolist() == y.tolist()
    assert "no seasonal pattern" in notes(result)
    assert_sound(y, result)


@pytest.mark.parametrize("n", [36, 120])
@pytest.mark.parametrize("slope", [0.0, 0.5])
@pytest.mark.parametrize("pattern", [PATTERN, 12.0 * (np.arange(12) == 11) - 1])
def test_an_exact_additive_pattern_is_found_exactly(n, slope, pattern):
    line = 100 + slope * np.arange(n)
    y = monthly(line + np.resize(pattern, n))
    result = amb.adjust(y)
    assert result.sa.to_numpy() == pytest.approx(line, rel=1e-9)
    assert_sound(y, result)


def test_an_exact_multiplicative_pattern_is_found_exactly():
    trend = 100 * 1.004 ** np.arange(96)
    result = amb.adjust(monthly(trend * (1 + np.resize(PATTERN, 96) / 20)))
    assert result.sa.to_numpy() == pytest.approx(trend, rel=1e-9)


def test_an_exact_pattern_on_a_smooth_curve_or_with_a_blip_leaves_them():
    t = np.arange(120)
    for sa in (100 + 10 * np.sin(t / 25), 100 + 0.01 * t**2, 100 + 0.2 * t + 9 * (t == 50)):
        y = monthly(sa + np.resize(PATTERN, 120))
        result = amb.adjust(y)
        assert result.sa.to_numpy() == pytest.approx(sa, abs=0.02)
        assert_identities(result)


def test_a_series_without_seasonality_gets_a_neutral_seasonal_unless_forced():
    y = monthly(100 + np.random.default_rng(3).standard_normal(150).cumsum())
    result = amb.adjust(y, transform="none")
    assert not result.model.seasonal
    assert "No seasonality" in notes(result)
    assert (result.seasonal == 0).all()
    assert_sound(y, result)
    assert amb.adjust(y, seasonal=True).seasonal.std() > 0
    assert amb.adjust(y, arima="(0 1 1)(0 1 1)").seasonal.std() > 0


def test_gaps_are_estimated_and_the_index_is_kept():
    clean = multiplicative()
    y = clean.copy()
    y.iloc[[0, 1, 4, 50, 51, 179]] = np.nan
    y = y.drop(y.index[90]).sample(frac=1, random_state=0)
    result = amb.adjust(y)
    assert result.sa.index.equals(y.index)
    assert sorted(result.sa.index[result.sa.isna()]) == clean.index[[0, 1, 179]].tolist()
    assert result.gaps.index.equals(clean.index[[4, 50, 51, 90]])
    assert result.gaps.estimate.to_numpy() == pytest.approx(clean.iloc[[4, 50, 51, 90]], rel=0.05)
    assert result.y[y.notna()].equals(y.dropna().rename("y"))
    assert_identities(result)
    assert_repeats(y, result)


@pytest.mark.parametrize("offset", range(4))
@pytest.mark.parametrize("options", [{}, {"trading_days": "six", "leap_year": True, "easter": 8}])
def test_three_years_are_enough(offset, options):
    y = multiplicative(60, seed=offset, start="2009-01")
    quarters = y.groupby(y.index.asfreq("Q")).sum()
    for series in (y[5 * offset :][:36], quarters[offset:][:12]):
        result = amb.adjust(series, **options)
        assert result.model.seasonal
        assert_sound(series, result)
        with pytest.raises(amb.InputError, match=f"{len(series) - 1} periods.*least {len(series)}"):
            amb.adjust(series[1:])
    assert ("was left out" in notes(result)) == bool(options)


def test_centuries_run_with_the_right_calendar():
    y = multiplicative(3180, start="1756-01")
    edges = np.arange("1756-01", "2021-02", dtype="datetime64[M]").astype("datetime64[D]")
    contrast = 3.5 * np.busday_count(edges[:-1], edges[1:]) - 2.5 * np.diff(edges).astype(int)
    model = amb.adjust(y * np.exp(0.004 * contrast)).model
    assert model.coefficients.estimate["working_days"] == pytest.approx(0.004, abs=3e-4)


@pytest.mark.parametrize("frequency", ["2M", "4M", "6M", "Q-NOV"])
def test_other_periods_follow_the_real_dates(frequency):
    index = pd.period_range("1960-01", periods=120, freq=frequency)
    first, after = (i.start_time.to_numpy().astype("datetime64[D]") for i in (index, index + 1))
    contrast = 3.5 * np.busday_count(first, after) - 2.5 * (after - first).astype(int)
    noise = np.random.default_rng(4).normal(0, 0.2, 120)
    y = pd.Series(100 + 5.0 * (index.month == index.month[0]) + 0.5 * contrast + noise, index)
    result = amb.adjust(y, transform="none", trading_days="working")
    assert result.model.coefficients.estimate["working_days"] == pytest.approx(0.5, abs=0.03)
    assert result.forecast(2).index.equals(index[-2:] + 2)
    assert_sound(y, result)


@pytest.mark.parametrize("frequency", ["MS", "ME", "QS", "QE", "QE-NOV", "QS-DEC", "6MS"])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_timestamps_come_back_and_continue(frequency, zone):
    index = pd.date_range("1990-01-01", periods=63, freq=frequency, tz=zone)
    result = amb.adjust(multiplicative(60).set_axis(index[:60]))
    assert result.sa.index.equals(index[:60])
    assert result.forecast(3).index.equals(index[60:])


def test_any_column_of_numbers_is_taken():
    y = multiplicative(72).round()
    y.iloc[30] = np.nan
    expected, entries = amb.adjust(y).sa.tolist(), [None if v != v else int(v) for v in y]
    dated = [y.astype("Int64"), y.astype("Float32"), y.to_frame(), y.set_axis(y.index.astype(str))]
    bare = [entries, y.to_numpy(), pl.Series(entries), pa.array(entries), pd.Series(entries)]
    for series in dated:
        assert amb.adjust(series).sa.tolist() == expected
    for column, start in zip(
        bare, ["2005-01", (2005, 1), y.index[0], "2005M1", "2005-01-31"], strict=True
    ):
        assert amb.adjust(column, start=start, period=12).sa.tolist() == expected


def changed(position, value):
    y = multiplicative(60).astype(object)
    y.iloc[position] = value
    return y


REFUSED = {
    "monthly and quarterly": [
        pd.Series(1.0, index(start="2000-01-01", periods=400, freq=frequency))
        for index, frequencies in ((pd.date_range, "D W YS"), (pd.period_range, "D W Y"))
        for frequency in frequencies.split()
    ],
    "2005-04": [changed(3, np.inf), changed(3, "n/a"), multiplicative(60).iloc[[*range(60), 3]]],
    "no dates": [pd.Series(np.ones(60)), [1.0] * 60],
    "mistyped": [pd.concat([multiplicative(60), monthly([1.0], "2905-01")])],
    "no values": [monthly([np.nan] * 60)],
    "one column": ["data.csv", None, np.ones((60, 2))],
    "observed at least once": [multiplicative(60).where(lambda y: y.index.month != 3)],
}


@pytest.mark.parametrize(("cause", "y"), [(k, y) for k, kind in REFUSED.items() for y in kind])
def test_a_hopeless_series_is_refused_with_its_cause(cause, y):
    with pytest.raises(amb.InputError, match=cause):
        amb.adjust(y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transfrom": "log"}, "Did you mean 'transform'"),
        ({"transform": "logs"}, "Did you mean 'log'"),
        ({"arima": "011011"}, "orders like"),
        ({"arima": (0, 1, 1)}, "orders like"),
        ({"arima": "(4 1 0)(0 1 1)"}, "largest model"),
        ({"mean": 1}, "mean must be one of"),
        ({"outliers": ["AO", "XX"]}, "'XX'"),
        ({"interventions": ["LS 2008"]}, "no intervention"),
        ({"interventions": ["LS2008Q1"]}, "no period of this series"),
        ({"interventions": ["RP2008-05:2008-03"]}, "must end after"),
        ({"coefficients": {"sma": -0.5}}, "Did you mean 'sma1'"),
        ({"coefficients": {"sar1": -1.0}}, "stationary"),
        ({"coefficients": {"sma1": -1.5}}, "unit circle"),
        ({"critical_value": 0}, "at least 2"),
        ({"model_until": "2006-01"}, "at least 36"),
        ({"x11": {"filter": "3x3"}}, "key of x11"),
    ],
)
def test_a_bad_option_is_refused_with_what_would_work(options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(multiplicative(60), **options)
