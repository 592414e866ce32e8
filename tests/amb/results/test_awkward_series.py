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


@pytest.mark.parametrize(
    ("months", "zeros", "noise", "options"),
    [
        (1, 5, 0.0, {}),
        (3, 2, 0.0, {}),
        (1, 2, 0.32, {}),
        (1, 2, 0.0, {"model_until": "2018-12"}),
        (1, 2, 0.0, {"model_from": "2008-01"}),
    ],
)
def test_other_stops_leave_the_series_multiplicative(months, zeros, noise, options):
    y = multiplicative() * np.exp(np.random.default_rng(0).normal(0, noise, 180))
    if months == 3:
        y = y.groupby(y.index.asfreq("Q")).sum()[-16:]
    y.iloc[-7 : zeros - 7] = 0
    result = amb.adjust(y, **options)
    assert result.model.transform == "log"
    assert notes(result).count("set aside") == 1
    assert (result.sa[y == 0] == 0).all()
    assert_sound(y, result)


def test_a_month_that_is_always_zero_is_closed_even_in_three_years():
    y = multiplicative(36)
    y[y.index.month == 8] = 0
    result = amb.adjust(y)
    assert "closed in Aug" in notes(result)
    assert result.sa.between(0.5 * y.mean(), 2 * y.mean()).all()


@pytest.mark.parametrize(("n", "month"), [(48, "2008-02"), (96, "2008-02"), (96, "2012-02")])
def test_an_outlier_in_a_leap_february_is_no_leap_year_effect(n, month):
    y = multiplicative(n)
    y[month] *= 0.5
    result = amb.adjust(y)
    assert f"AO{month}" in map(str, result.model.outliers)
    assert result.calendar.between(0.95, 1.05).all()


def test_an_outlier_in_three_years_makes_no_seasonal_pattern():
    rng = np.random.default_rng(5)
    series = [100 + rng.normal(0, 1, 36) + 1e3 * (np.arange(36) == at) for at in range(24)]
    assert sum(amb.adjust(monthly(y)).model.seasonal for y in series) <= 2


@pytest.mark.parametrize("at", range(16))
def test_a_wild_quarter_is_found_in_four_years(at):
    y = multiplicative(48).pipe(lambda y: y.groupby(y.index.asfreq("Q")).sum())
    y.iloc[at] *= 0.1
    assert f"AO{y.index[at]}" in map(str, amb.adjust(y, transform="log").model.outliers)


def test_a_noisy_staircase_comes_back_as_it_is():
    rng = np.random.default_rng(6)
    y = monthly(np.repeat(rng.uniform(1, 4, 8).cumsum(), 12) + rng.normal(100, 0.03, 96))
    for series in (y, y.groupby(y.index.asfreq("Q")).mean()):
        result = amb.adjust(series)
        assert result.sa.tolist() == series.tolist()
        assert_sound(series, result)


@pytest.mark.parametrize("period", [4, 12])
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_sawtooth_is_seasonal(period, noise):
    y = np.arange(96) % period + np.random.default_rng(7).normal(100, noise, 96)
    sa = amb.adjust(y, start="2005-01", period=period).sa
    assert sa.to_numpy() == pytest.approx(y.mean(), abs=0.05)


@pytest.mark.parametrize("unit", [1e-8, 1, 1e10])
def test_an_exact_pattern_with_a_blip_gives_the_same_in_any_unit(unit):
    sa = 100 + 9.0 * (np.arange(96) == 30)
    result = amb.adjust(unit * monthly(sa + np.resize(PATTERN, 96)))
    assert result.sa.to_numpy() / unit == pytest.approx(sa)


def test_stationary_logs_have_a_mean_in_any_unit():
    noise = np.random.default_rng(8).normal(0, 0.1, 60)
    y = monthly(np.exp(noise - noise.mean()))
    one, other = (amb.adjust(y * u, transform="log", arima="(1 0 0)").trend / u for u in (1, 50))
    assert one.to_numpy() == pytest.approx(other.to_numpy())


def test_a_fixed_intervention_is_not_found_again():
    y = multiplicative(96)
    y["2009-05"] *= 2
    result = amb.adjust(y, interventions=["AO2009-05"], coefficients={"AO2009-05": 0.1})
    assert list(map(str, result.model.outliers)).count("AO2009-05") == 1
    assert_sound(y, result)


def test_a_level_shift_where_the_model_span_begins_is_estimated():
    y = multiplicative()
    y["2010-01":] *= 1.5
    result = amb.adjust(y, model_from="2010-01", interventions=["LS2010-01"])
    assert result.model.coefficients.estimate["LS2010-01"] == pytest.approx(np.log(1.5), abs=0.04)


def test_a_fixed_model_next_to_the_unit_circle_is_kept():
    fixed = {"ma1": -0.4367, "ma2": -0.5632, "sma1": -1.0}
    model = amb.adjust(multiplicative(60), arima="(0 1 2)(0 1 1)", coefficients=fixed).model
    assert model.arima.coefficients == pytest.approx(list(fixed.values()), abs=1e-12)


def test_regressors_that_three_years_cannot_bear_are_left_out():
    y = multiplicative(36).pipe(lambda y: y.groupby(y.index.asfreq("Q")).sum())
    table = np.random.default_rng(9).normal(size=(20, 6))
    result = amb.adjust(y, regressors=pd.DataFrame(table, pd.period_range(y.index[0], periods=20)))
    assert "was left out, since the series is too short" in notes(result)
    assert_sound(y, result)


def test_a_regressor_that_moves_the_level_gets_a_note():
    y = multiplicative(96)
    days = pd.DataFrame({"days": np.random.default_rng(10).integers(19, 24, 96)}, y.index)
    y, options = y * np.exp(0.02 * days.days), {"regressor_components": {"days": "calendar"}}
    assert "level of the adjusted series" in notes(amb.adjust(y, regressors=days, **options))
    assert "level of" not in notes(amb.adjust(y, regressors=days - 21, **options))
    with pytest.raises(amb.InputError, match="effect of days"):
        amb.adjust(y, regressors=days + 1e6, **options)


@pytest.mark.parametrize(("transform", "mode"), [("none", "factor"), ("log", "amount")])
def test_a_prior_ahead_carries_the_forecast_s_band_with_it(transform, mode):
    y, prior = multiplicative(60), amb.Prior({"2010-01": 50.0}, mode)
    plain = amb.adjust(y, transform=transform).forecast(1).to_numpy()
    band = amb.adjust(y, transform=transform, priors=[prior]).forecast(1).to_numpy()
    assert band == pytest.approx(plain * 50 if mode == "factor" else plain + 50, rel=1e-3)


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


def test_many_gaps_make_no_outliers():
    y = multiplicative()
    y.iloc[np.random.default_rng(11).choice(np.arange(1, 179), 70, replace=False)] = np.nan
    y.iloc[100] = 1.3 * multiplicative().iloc[100]
    assert list(map(str, amb.adjust(y).model.outliers)) == [f"AO{y.index[100]}"]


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
        pd.Series(1.0, index(start="2000-01-01", periods=200, freq=frequency))
        for index, frequency in ((pd.date_range, "YS"), (pd.period_range, "Y"))
    ],
    "adjusts days(,| and) weeks": [
        pd.Series(1.0, index(start="2000-01-01", periods=200, freq=frequency))
        for index in (pd.date_range, pd.period_range)
        for frequency in ("h", "14D")
    ],
    "2005-04": [changed(3, np.inf), changed(3, "n/a"), multiplicative(60).iloc[[*range(60), 3]]],
    "no dates": [pd.Series(np.ones(60)), [1.0] * 60],
    "mistyped": [pd.concat([multiplicative(60), monthly([1.0], "2205-01")])],
    "limit is 200": [monthly(np.where(np.arange(10_000) % 40 == 7, np.nan, 1.0), "1200-01")],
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
        ({"arima": "(4 1 ?)(0 1 1)"}, "largest model"),
        ({"mean": 1}, "mean must be one of"),
        ({"outliers": ["AO", "XX"]}, "'XX'"),
        ({"interventions": ["LS 2008"]}, "no intervention"),
        ({"interventions": ["LS2008Q1"]}, "no period of this series"),
        ({"interventions": ["RP2008-05:2008-03"]}, "must end after"),
        ({"coefficients": {"sma": -0.5}}, "Did you mean 'sma1'"),
        ({"coefficients": {"sar1": -1.0}}, "stationary"),
        ({"coefficients": {"sma1": -1.5}}, "unit circle"),
        ({"coefficients": {"sma1": -0.5}, "seasonal": False}, "contradicts"),
        ({"critical_value": 0}, "at least 2"),
        ({"model_until": "2006-01"}, "at least 36"),
        ({"x11": {"filter": "3x3"}}, "key of x11"),
    ],
)
def test_a_bad_option_is_refused_with_what_would_work(options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(multiplicative(60), **options)
