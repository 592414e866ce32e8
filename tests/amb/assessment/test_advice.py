"""Each piece of advice is followed on an input that draws it, and must run and help."""

import re
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import amb
from tests.simulated import error, level, wave, weekdays, working_days

AIRLINE = "(0 1 1)(0 1 1)"
TRUTH = level(0)
MONTH, YEAR, T = TRUTH.index.month.to_numpy(), TRUTH.index.year.to_numpy(), np.arange(180)
USUAL = TRUTH * wave(TRUTH)
NOISE = np.random.default_rng(1).standard_normal(180)
PLAIN = {"arima": AIRLINE, "transform": "log"}
DAYS = pd.Series(weekdays(TRUTH, 1, 31) * 1.0, TRUTH.index, name="days")
RAW_DAYS = {"regressors": DAYS, "regressor_components": {"days": "calendar"}}
SURGE = pd.Series(1500 * 0.93 ** np.arange(48), TRUTH.index[-48:])
PSEUDO = {"method": "x11", "x11": {"mode": "pseudo-additive"}}
ODDS = (TRUTH / 10) ** 4 / 1000 * wave(TRUTH, 0.7) * np.exp(0.1 * NOISE + 2 * (T > 165))
LOST = (weekdays(TRUTH, 24, 31) - 0.5 * weekdays(TRUTH, 27, 30) - 30 / 7) * (MONTH == 12)
FAIRS = [f"{year}-{'09-27' if year % 3 else '10-04'}" for year in range(2004, 2024)]
FAIR = np.where(YEAR % 3, 4 / 6 * (MONTH == 9) + 2 / 6 * (MONTH == 10), MONTH == 10)


def x11(mode):
    return {"method": "x11", "x11": {"mode": mode}}


def fair(dates):
    return {"moving_holidays": [amb.MovingHoliday("fair", dates, after=6)]}


def changed(y, **values):
    y = y.copy()
    y.iloc[[int(name[1:]) for name in values]] = list(values.values())
    return y


def counts(seed, means, size=1.0):
    draws = np.random.default_rng(seed).poisson(np.resize(means, 60) * size)
    return pd.Series(draws * 1.0, pd.period_range("2005Q1", periods=60, freq="Q"))


def said(result):
    return " ".join([*result.notes, *result.diagnostics.reasons])


# The series and options that draw the advice, its words, and each way of following it.
FINDINGS = {
    "seasonality_left": (
        USUAL,
        {"seasonal": False},
        "seasonal=True",
        [{"seasonal": True, "arima": AIRLINE}],
    ),
    "seasonality_left/break": (
        USUAL * np.where((MONTH == 8) & (YEAR >= 2017), 1.1, 1),
        PLAIN | {"coefficients": {"sma1": -0.98}, "outliers": "none"},
        "seasonal_breaks, add an SO intervention",
        [{"interventions": "SO2017-08"}, {"seasonal_breaks": "2017-08"}],
    ),
    "trading_days_left": (
        USUAL * np.exp(0.005 * working_days(TRUTH)),
        {"trading_days": "none"},
        "trading_days='six'",
        [{"trading_days": "six"}],
    ),
    "trading_days_left/six": (
        USUAL * np.exp(0.005 * working_days(TRUTH) + 0.02 * (TRUTH.index.day_of_week == 0)),
        {"trading_days": "working"},
        "trading_days='six'",
        [{"trading_days": "six"}],
    ),
    "trading_days_left/holidays": (
        USUAL * np.exp(0.01 * working_days(TRUTH)),
        {"country": "DE"},
        "without it if not",
        [{"trading_days": "six", "country": None}],
    ),
    "seasonality_left/transform": (
        USUAL * np.exp(0.02 * T),
        {
            "transform": "none",
            "arima": AIRLINE,
            "coefficients": {"sma1": -0.98},
            "outliers": "none",
        },
        "the other transform or another model",
        [{"transform": "log"}, {"coefficients": {}, "arima": "auto"}],
    ),
    "seasonal_outliers": (
        USUAL * np.where((MONTH == 8) & (YEAR % 4 == 2), 1.4, 1),
        PLAIN,
        "moving holiday",
        [fair([f"{year}-08-10" for year in range(2002, 2024, 4)])],
    ),
    "seasonal_outliers/noise": (
        USUAL * np.exp(0.2 * NOISE**3 * (MONTH == 1)),
        PLAIN,
        "noisy_months",
        [{"noisy_months": [1]}],
    ),
    "autocorrelation": (
        USUAL * np.exp(0.02 * lfilter([1], [1, -1.2, 0.8], NOISE)),
        PLAIN,
        "other arima orders",
        [{"arima": "auto"}],
    ),
    "autocorrelation/early": (
        USUAL * np.exp(0.03 * (T < 90) * lfilter([1], [1, -1.2, 0.8], NOISE)),
        PLAIN | {"outliers": "none"},
        "model_from",
        [{"model_from": "2012-07"}],
    ),
    "autocorrelation/calendar": (
        USUAL * np.exp(0.01 * working_days(TRUTH)),
        PLAIN | {"trading_days": "none"},
        "missing calendar effect",
        [{"trading_days": "auto", "country": "US"}],
    ),
    "seasonal_autocorrelation": (
        USUAL,
        {"arima": "(0 1 1)(0 0 1)", "transform": "log"},
        "another seasonal part",
        [{"arima": AIRLINE}],
    ),
    "drift": (
        USUAL * np.exp(1.5e-4 * T**2),
        PLAIN | {"mean": False, "outliers": "none", "coefficients": {"ma1": -0.5, "sma1": -0.8}},
        "mean=True",
        [{"mean": True}],
    ),
    "last_year": (
        USUAL * np.where(T >= 174, 0.85, 1),
        {"outliers": "none", **PLAIN},
        "interventions",
        [{"interventions": "LS2019-07"}],
    ),
    "last_year/crisis": (
        USUAL * np.exp(0.2 * NOISE * (T >= 170)),
        {"outliers": "none", **PLAIN},
        "turbulent",
        [{"turbulent": "2019-03:"}],
    ),
    "spread": (
        USUAL * np.exp(0.01 * T + 0.08 * NOISE * (T < 70)),
        PLAIN | {"outliers": "none"},
        "volatility_changes. Try model_from",
        [{"model_from": "2011-01"}, {"volatility_changes": "2010-11"}],
    ),
    "volatility": (
        USUAL * np.exp(0.08 * NOISE * (abs(T - 40) < 15)),
        PLAIN | {"outliers": "none"},
        "turbulent",
        [{"model_from": "2010-01"}, {"turbulent": "2007-03:2009-07"}],
    ),
    "volatility/lasting": (
        USUAL * np.exp(0.06 * NOISE * (T >= 120)),
        PLAIN | {"outliers": "none"},
        "volatility_changes",
        [{"volatility_changes": "2015-01"}],
    ),
    "volatility/winter": (
        USUAL * np.exp(0.1 * np.sign(NOISE) * (MONTH < 3)),
        PLAIN | {"outliers": "none"},
        "noisy_months",
        [{"noisy_months": [1, 2]}],
    ),
    "normality": (
        USUAL * np.where(T == 77, 1.2, 1),
        PLAIN | {"outliers": "none"},
        "outliers='auto'",
        [{"outliers": "auto", "critical_value": 3.5}],
    ),
    "outliers": (
        USUAL * np.exp(0.3 * np.sign(NOISE) * (T < 60) * (T % 5 == 0)),
        PLAIN,
        "turbulent",
        [{"model_from": "2010-01", "outliers_from": "2010-01"}, {"turbulent": "2005-02:2009-12"}],
    ),
    "transform": (
        USUAL * np.exp(0.015 * T),
        {"transform": "none"},
        "transform='log'",
        [{"transform": "log"}],
    ),
    "faint_seasonal": (
        level(3),
        {"arima": AIRLINE, "seasonal": True},
        "seasonal=False",
        [{"seasonal": False, "arima": "auto"}],
    ),
    "replaced": (
        USUAL,
        PLAIN | {"coefficients": {"ma1": -0.3, "sma1": 0.7}},
        "method='x11'",
        [{"method": "x11"}, {"arima": "auto", "coefficients": {}}],
    ),
    "level": (
        USUAL * np.exp(0.03 * (DAYS - 21.74)),
        RAW_DAYS,
        "centre_regressors='mean'",
        [{"centre_regressors": "mean"}, {"centre_regressors": {"days": "seasonal"}}],
    ),
    "surge": (
        USUAL.add(SURGE, fill_value=0),
        {"transform": "log"},
        "temporary amb.Prior",
        [{"transform": "none"}, {"priors": [amb.Prior(SURGE, "amount", permanent=False)]}],
    ),
    "christmas": (
        USUAL * np.exp(0.01 * working_days(TRUTH) - 0.04 * LOST),
        {"outliers": "none"},
        "christmas_break=True",
        [{"christmas_break": True}],
    ),
    "reopened": (
        USUAL.mask((MONTH == 8) & (YEAR < 2019), 0),
        {},
        "closed_seasons='none' with the intervention 'SO2019-08'",
        [{"closed_seasons": "none", "interventions": "SO2019-08"}],
    ),
    "negative": (
        changed(USUAL, t126=2.0),
        {"transform": "none"},
        "transform='log' avoids",
        [{"transform": "log"}],
    ),
}


def faults(result):
    return result.diagnostics.quality_row()["faults"].split()


@pytest.mark.parametrize("case", FINDINGS)
def test_a_finding_goes_when_its_advice_is_followed(case):
    (y, options, words, remedies), name = FINDINGS[case], case.partition("/")[0]
    result = amb.adjust(y, **options)
    assert words in result.diagnostics.reasons[faults(result).index(name)]
    for remedy in remedies:
        assert name not in faults(amb.adjust(y, **options | remedy))


@pytest.mark.parametrize(("name", "y"), [("short", USUAL), ("gaps", USUAL)])
def test_more_data_help_where_they_are_asked_for(name, y):
    poor = y[-48:] if name == "short" else y.mask((T > 5) & (T < 50))
    assert name in faults(amb.adjust(poor))
    assert name not in faults(amb.adjust(y if name == "short" else poor[50:]))


def test_a_season_that_opens_for_good_loses_its_spike_as_advised():
    y, _, _, (remedy,) = FINDINGS["reopened"]
    before, after = (amb.adjust(y, **how).growth().estimate["2019-08"] for how in ({}, remedy))
    assert abs(after) < 5 < 50 < before


def test_a_series_that_was_carried_forward_is_doubted_and_the_observed_one_is_not():
    assert "no_noise" in faults(amb.adjust(USUAL.groupby(T // 60).transform("first")))
    assert "no_noise" not in faults(amb.adjust(USUAL))


def test_counts_that_no_treatment_keeps_positive_stay_so_in_larger_sums():
    parts = [counts(seed, [0.1, 0.5, 3, 0.1]) for seed in range(40)]
    assert "Adjust sums" in said(amb.adjust(parts[0]))
    assert amb.adjust(sum(parts)).sa.min() >= 0


def test_a_surge_that_is_as_seasonal_as_the_rest_is_no_finding():
    assert "surge" not in faults(amb.adjust(USUAL * np.where(T > 160, 5, 1)))


def test_the_structural_method_is_not_sent_to_options_that_it_refuses():
    y, options, *_ = FINDINGS["volatility"]
    result = amb.adjust(y, method="structural", structural={"rung": "I", "cycles": 0}, **options)
    reason = result.diagnostics.reasons[faults(result).index("volatility")]
    assert "model_from" in reason
    assert not re.search("noisy_months|volatility_changes", reason)


def test_a_december_that_is_only_noisy_is_not_put_down_to_christmas():
    for seed in range(10):
        noise = 0.06 * np.random.default_rng(seed).standard_normal(180) * (MONTH == 12)
        y = USUAL * np.exp(0.01 * working_days(TRUTH) + noise)
        assert "christmas" not in faults(amb.adjust(y, outliers="none", **PLAIN))


def test_totals_that_are_far_apart_are_named_and_can_be_forced():
    y = USUAL * np.where((MONTH == 7) & (YEAR < 2010), 3, 1)
    result = amb.adjust(y, interventions="SO2010-07", transform="log")
    assert re.search(r"totals of 2005, .*force_totals", said(result))
    totals = amb.force_totals(result).groupby(YEAR).sum()
    np.testing.assert_allclose(totals, y.groupby(YEAR).sum())


def test_forcing_warns_of_negative_figures_and_the_proportional_method_has_none():
    y = TRUTH * wave(TRUTH, 0.6)
    y["2015-05":"2015-07"] = 0
    result = amb.adjust(y)
    with pytest.warns(UserWarning, match="negative in 2015-05.*proportional"):
        amb.force_totals(result, "additive")
    with warnings.catch_warnings(action="error"):
        assert amb.force_totals(result, "proportional").min() >= 0
    batch = amb.adjust_many(y.to_frame("y"), annual_totals="additive", workers=1)
    assert "negative in 2015-05" in batch.quality.loc["y", "notes"]


@pytest.mark.parametrize(
    ("settings", "words", "remedy"),
    [
        ({"method": "proportional"}, "use the additive method", {"method": "additive"}),
        ({"method": "regression", "lambda_": -1}, "use 0 or more", {"method": "regression"}),
    ],
)
def test_a_year_of_zeros_can_be_forced_as_advised(settings, words, remedy):
    y = USUAL.mask(YEAR == 2012, 0)
    result = amb.adjust(y)
    with pytest.raises(amb.InputError, match=words):
        amb.force_totals(result, **settings)
    with warnings.catch_warnings(action="ignore"):
        totals = amb.force_totals(result, **remedy).groupby(YEAR).sum()
    np.testing.assert_allclose(totals, y.groupby(YEAR).sum(), atol=1e-8)


def test_a_model_with_too_many_differences_for_a_cycle_is_told_how_many():
    with pytest.raises(amb.InputError, match=r"d \+ D of at most 2"):
        amb.adjust(USUAL, arima="(0 2 1)(0 1 1)").cycle()
    assert amb.adjust(USUAL, arima=AIRLINE).cycle().notna().all(axis=None)


DYING = np.r_[np.ones(40), np.linspace(1, 0, 10), np.zeros(10)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("means", "size"), [([1, 30, 60, 5], DYING), ([1, 2, 6, 2], 1.0), ([0.3, 0.5, 3, 0.5], DYING)]
)
def test_small_counts_get_only_advice_that_works(seed, means, size):
    y = counts(seed, means, size)
    result = amb.adjust(y)
    remedies = {"'pseudo-additive'": PSEUDO, "closures=1": {"transform": "log", "closures": 1}}
    followed = [amb.adjust(y, **how) for words, how in remedies.items() if words in said(result)]
    assert all(other.sa.min() > -1e-6 for other in followed)
    assert result.sa.min() >= 0 or followed or "Neither logs" in said(result)


# As above, with what must be smaller afterwards.
NOTES = {
    "a bound": (
        100 * ODDS / (1 + ODDS),
        {},
        "transform='logit' with bounds=(0, 100)",
        {"transform": "logit", "bounds": (0, 100)},
        lambda r: r.bands().upper.max() > 100,
    ),
    "skipped years": (
        USUAL * np.exp(0.2 * (FAIR - FAIR.reshape(-1, 12).mean(axis=0)[MONTH - 1])),
        fair(FAIRS[:8] + FAIRS[10:]),
        "skip 2012, 2013",
        fair(FAIRS),
        lambda r: error(r.sa, TRUTH),
    ),
    "over-adjustment": (
        (TRUTH + 400 * (wave(TRUTH) - 1)) * np.exp(0.01 * working_days(TRUTH)),
        {"transform": "none"},
        "transform='mixed'",
        {"transform": "mixed"},
        lambda r: r.working_day_effect.max(),
    ),
    "no seasonality": (
        TRUTH * wave(TRUTH, 0.002),
        {},
        "seasonal=True forces",
        {"seasonal": True},
        lambda r: not r.model.seasonal,
    ),
    "priors": (USUAL, {}, "shrinkage=False", {"shrinkage": False}, lambda r: -r.model.loglik),
    "regular roots": (
        TRUTH + 5 * lfilter([1], [1, 0.95], NOISE),
        {"arima": "(1 1 1)(0 0 0)"},
        "roots of the regular AR part",
        {"seasonal": False},
        lambda r: r.seasonal.std(),
    ),
    "regions": (
        USUAL,
        {"country": "GB"},
        "country='GB-ENG'",
        {"country": "GB-ENG"},
        lambda r: "Easter Monday" in said(r),
    ),
    "census leap year": (
        USUAL,
        {"conventions": "x13", "trading_days": "six", "transform": "log"},
        "leap_year=True",
        {"leap_year": True},
        lambda r: "leap_year" not in r.regressors,
    ),
    "a stock": (
        USUAL * np.exp(0.03 * (TRUTH.index.to_timestamp(how="end").day_of_week == 4)),
        {},
        "kind='flow'",
        {"kind": "flow"},
        lambda r: "stock" in r.model.trading_days,
    ),
    "a flow's Easter": (
        USUAL,
        PLAIN | {"trading_days": "stock", "easter": 8},
        "kind='stock'",
        {"kind": "stock"},
        lambda r: r.regressors["easter"][MONTH == 4].abs().max(),
    ),
    "month groups": (
        USUAL * np.exp(0.01 * working_days(TRUTH) * (MONTH != 12)),
        {},
        "month_groups='none'",
        {"month_groups": "none"},
        lambda r: r.regressors.columns.str.startswith("working_days").sum(),
    ),
    "a regressor's mean": (
        USUAL * np.exp(0.03 * (DAYS - 21.74)),
        {"regressors": DAYS},
        "centre_regressors='mean'",
        {"centre_regressors": "mean"},
        lambda r: error(r.trend, TRUTH),
    ),
    "a flat series": (
        pd.Series(100.0 + (T > 90), TRUTH.index),
        {},
        "seasonal=True forces",
        {"seasonal": True},
        lambda r: not r.model.seasonal,
    ),
    "logs against negatives": (
        changed(TRUTH + 300 * T / 180 + 100 * (wave(TRUTH, 0.5) - 1), t126=3.0),
        {},
        "transform='none' gives that fit",
        {"transform": "none"},
        lambda r: r.sa.min(),
    ),
    "several regions": (
        USUAL,
        {"country": "CH"},
        "amb.Calendar(regions=...)",
        {"country": None, "calendar": amb.Calendar(regions={"CH-ZH": 3, "CH-BE": 2})},
        lambda r: "Easter Monday" in said(r),
    ),
    "a closure": (
        USUAL.mask(T > 160, 0),
        {},
        "closures='none'",
        {"closures": "none"},
        lambda r: len(r.gaps),
    ),
}


@pytest.mark.parametrize("case", NOTES)
def test_a_note_s_advice_does_what_it_says(case):
    y, options, words, remedy, measure = NOTES[case]
    before, after = amb.adjust(y, **options), amb.adjust(y, **options | remedy)
    assert any(words in note for note in before.notes)
    assert not any(words in note for note in after.notes)
    assert measure(after) < measure(before)


@cache
def blip(size):
    return amb.adjust(USUAL * np.where(T == 179, 1 + size, 1), transform="log", outliers=["AO"])


def test_an_outlier_at_the_threshold_is_a_close_call_from_either_side():
    sizes = np.arange(0.03, 0.09, 0.002)
    first = next(size for size in sizes if blip(size).model.outliers)
    below, above = blip(first - 0.002), blip(first)
    assert "AO2019-12 only just counts" in said(above)
    value = re.search(r"With interventions=\['AO2019-12'\].* is (\S+) instead", said(below))[1]
    followed = amb.adjust(below.y, below.spec, interventions=["AO2019-12"])
    assert followed.trend.iloc[-1] == pytest.approx(float(value), rel=1e-3)
    assert "close call" not in said(blip(0.0)) + said(blip(0.3))


ZEROS = changed(USUAL, t13=0.0, t77=0.0)
EXACT = pd.Series(100 + T + 10 * np.sin(T * np.pi / 6), TRUTH.index)
HALVES = USUAL.groupby(T // 6).sum().set_axis(pd.date_range("2005", periods=30, freq="6MS"))
ROWS = {"method": "structural", "trading_days": "none", "easter": "none", "outliers": "none"}
STILL = {"rung": "I", "cycles": 0, "slope": False, "seasonal": "fixed", "calendar": "none"}
SPIKES = USUAL * np.exp(1.5 * NOISE)
FACTOR = {"priors": [amb.Prior({"2010-05": 1.1})]}
ERRORS = {
    "logs": (
        ZEROS,
        {"transform": "log"},
        "2006-02, 2011-06. Use transform='none' or 'auto', or list such periods in set_aside",
        [{"transform": "none"}, {"transform": "auto"}, {"set_aside": ["2006-02", "2011-06"]}],
    ),
    "logs of many negative values": (
        USUAL - 95,
        {"transform": "log"},
        f"and more, {(USUAL <= 95).sum()} periods in all",
        [{"transform": "auto"}],
    ),
    "constant": (
        USUAL - 90,
        {"transform": "log", "constant": 1},
        f"above {90 - USUAL.min():g}",
        [{"constant": 91 - USUAL.min()}],
    ),
    "bounds": (USUAL / 2, {"transform": "logit"}, "(0, 100)", [{"bounds": (0, 100)}]),
    "on a bound": (
        changed(USUAL / 2, t13=100.0),
        {"transform": "logit", "bounds": (0, 100)},
        "set_aside",
        [{"set_aside": ["2006-02"]}],
    ),
    "disturbances": (
        USUAL[:96],
        {"method": "structural", "noisy_months": [1]},
        "Use another method",
        [{"method": "x11"}, {"method": "seats"}],
    ),
    "noisy year": (USUAL, {"noisy_months": range(1, 13)}, "noisier part", [{"noisy_months": [1]}]),
    "bridging days": (USUAL, {"bridging_days": True}, "give a country", [{"country": "DE"}]),
    "two Easters": (
        USUAL,
        {"easter": 8, "moving_holidays": ["easter"]},
        "give only one",
        [{"easter": "auto"}, {"moving_holidays": "auto"}],
    ),
    "two lengths": (
        USUAL,
        {"leap_year": True, "length_of_period": True},
        "only one",
        [{"leap_year": "auto"}, {"length_of_period": False}],
    ),
    "a holiday's dates": (
        USUAL,
        {"calendar": amb.Calendar(holidays=[amb.Holiday(FAIRS[6:])]), "trading_days": "working"},
        "first_year",
        [{"calendar": amb.Calendar(holidays=[amb.Holiday(FAIRS[6:], first_year=2010)])}],
    ),
    "inadmissible": (
        USUAL,
        PLAIN | {"coefficients": {"sma1": 0.7}, "inadmissible": "refuse"},
        "other arima orders, or method='x11'",
        [{"method": "x11"}, {"arima": "auto", "coefficients": {}}],
    ),
    "closed seasons": (
        USUAL * (MONTH != 8),
        {"closed_seasons": [8], "transform": "none"},
        "transform='log'",
        [{"transform": "log"}],
    ),
    "closures in X-11": (
        ZEROS,
        PSEUDO | {"closures": 1},
        "leave out closures",
        [{"closures": "auto"}],
    ),
    "mode": (
        USUAL,
        x11("multiplicative") | {"transform": "none"},
        "transform='log', or leave the mode",
        [{"transform": "log"}, x11("auto")],
    ),
    "negative values in X-11": (USUAL - 90, PSEUDO, "use the additive mode", [x11("additive")]),
    "zero trend": (USUAL.mask(T > 140, 0), PSEUDO, "use the additive mode", [x11("additive")]),
    "priors in X-11": (
        USUAL,
        PSEUDO | FACTOR | {"transform": "none"},
        "without zeros transform='log'",
        [{"transform": "log"}, x11("additive")],
    ),
    "priors and zeros in X-11": (
        USUAL * (MONTH != 8),
        PSEUDO | FACTOR,
        "Use the additive mode",
        [x11("additive")],
    ),
    "bv4": (HALVES, {"method": "bv4"}, "SEATS or X-11", [{"method": "seats"}, {"method": "x11"}]),
    "no variance": (EXACT, {"method": "structural"}, "'classical'", [{"method": "classical"}]),
    "structural calendar": (
        USUAL[:72],
        {"method": "structural", "transform": "mixed", "structural": {"calendar": "working"}},
        "structural.calendar at 'auto'",
        [{"structural": {"calendar": "auto"}}, {"transform": "log"}],
    ),
    "no chance": (
        USUAL[:72],
        ROWS | {"structural": STILL | {"fixed": {"level": 0, "irregular": 0}}},
        "the irregular or the level a standard deviation above zero",
        [
            {"structural": STILL | {"fixed": {"level": one, "irregular": 0.01 - one}}}
            for one in (0, 0.01)
        ],
    ),
    "too short for a rung": (
        USUAL[:36],
        ROWS | {"structural": {"rung": "VII"}},
        "Choose a lower rung",
        [{"structural": {"rung": "I"}}],
    ),
    "chosen hendersons": (
        USUAL,
        {"method": "x11", "x11": {"chosen_hendersons": (13, 13, 13, 7)}},
        "Leave them out, or set henderson",
        [x11("auto"), {"x11": {"henderson": 7}}],
    ),
    "additive X-11 in logs": (
        SPIKES,
        x11("additive") | {"transform": "log", "outliers": "none", "conventions": "x13"},
        "use transform='none', or leave the mode",
        [{"transform": "none"}, x11("auto")],
    ),
    "length factor": (
        USUAL,
        {"coefficients": {"leap_year_factor": 1}},
        "needs transform='log'",
        [{"transform": "log"}],
    ),
    "stock day": (
        USUAL,
        {"stock_day": 15},
        "only with kind or trading_days='stock'",
        [{"kind": "stock"}, {"trading_days": "stock"}],
    ),
    "two countries": (
        USUAL,
        {"country": "FR", "calendar": amb.Calendar("DE")},
        "give only one of them",
        [{"country": None}, {"calendar": None}],
    ),
    "unknown country": (USUAL, {"country": "Germny"}, "Did you mean 'DE'", [{"country": "DE"}]),
    "few dates": (USUAL, fair(FAIRS[:9]), "List them", [fair(FAIRS)]),
    "weekend": (
        USUAL,
        {"calendar": amb.Calendar(weekend=["friday"]), "trading_days": "three"},
        "'working' or 'six'",
        [{"trading_days": "working"}, {"trading_days": "six"}],
    ),
    "huge effect": (
        USUAL * np.exp(0.03 * DAYS),
        {"regressors": DAYS + 1e4, "transform": "log"},
        "Subtract a regressor's usual value",
        [{"regressors": DAYS - 21}],
    ),
    "early holidays": (
        USUAL.set_axis(pd.period_range("1995", periods=180, freq="M")),
        {"country": "IN"},
        "a Calendar without a country",
        [{"country": None, "calendar": amb.Calendar(holidays=["01-26", "08-15"])}],
    ),
}


@pytest.mark.parametrize("case", ERRORS)
def test_what_an_error_advises_runs(case):
    y, options, words, remedies = ERRORS[case]
    with pytest.raises(amb.InputError, match=re.escape(words)):
        amb.adjust(y, **options)
    for remedy in remedies:
        assert np.isfinite(amb.adjust(y, **options | remedy).sa).all()


SHARES = {"transform": "logit", "bounds": (0, 200)}
STRIKE = pd.Series(-20.0, TRUTH.index[[64]])
MANY = pd.DataFrame(np.random.default_rng(2).standard_normal((9000, 230))).add_prefix("x")
MANY.index = pd.period_range("1300", periods=9000, freq="M")
LONG = pd.Series(np.resize(USUAL, 9000), MANY.index)
# What the message says, the call that draws it, and a call that does as it says.
CALLS = {
    "Take a known amount out of the series": (
        lambda: amb.adjust(USUAL, priors=[amb.Prior(STRIKE, "amount")], **SHARES),
        lambda: amb.adjust(USUAL.sub(STRIKE, fill_value=0), **SHARES),
    ),
    "pass start= and period=": (
        lambda: amb.adjust(USUAL.to_numpy()),
        lambda: amb.adjust(USUAL.to_numpy(), start="2001-01", period=12),
    ),
    "leave out start= and period=": (
        lambda: amb.adjust(USUAL, start="2001-01", period=12),
        lambda: amb.adjust(USUAL),
    ),
    "use a smaller unit": (lambda: amb.adjust(USUAL * 1e-200), lambda: amb.adjust(USUAL * 1e-3)),
    "Pick one, or use amb.adjust_many": (
        lambda: amb.adjust(pd.DataFrame({"a": USUAL, "b": TRUTH})),
        lambda: amb.adjust_many(pd.DataFrame({"a": USUAL, "b": TRUTH}), workers=1),
    ),
    "Give options by name": (
        lambda: amb.adjust(USUAL, "x11"),
        lambda: amb.adjust(USUAL, method="x11"),
    ),
    "Adjust a shorter stretch": (
        lambda: amb.adjust(LONG, regressors=MANY),
        lambda: amb.adjust(LONG[-300:] + MANY.x0[-300:], regressors=MANY, outliers="none", **PLAIN),
    ),
    "A single date goes into the calendar's `add`": (
        lambda: amb.Calendar(holidays=["02-29"]),
        lambda: amb.adjust(USUAL, calendar=amb.Calendar(add=["2008-02-29"])),
    ),
    "give its day instead": (
        lambda: amb.adjust(USUAL, calendar=amb.Calendar("DE", holidays=["Rose Monday"])),
        lambda: amb.adjust(USUAL, calendar=amb.Calendar("DE", holidays=["easter-48"])),
    ),
    "Give smoothing or cutoff": (
        lambda: amb.adjust(USUAL).cycle(cutoff=96, smoothing=1600),
        lambda: amb.adjust(USUAL).cycle(cutoff=96),
    ),
}


@pytest.mark.parametrize("words", CALLS)
def test_a_call_that_is_changed_as_advised_runs(words):
    refused, advised = CALLS[words]
    with pytest.raises(amb.InputError, match=re.escape(words)):
        refused()
    advised()


def test_stored_holidays_are_renewed_or_deleted_as_advised():
    y = level(0, years=30, start="1995")
    y *= wave(y) * np.exp(0.01 * working_days(y))
    old = amb.adjust(y[:96], country="DE", trading_days="working").frozen_spec()
    outgrown = amb.adjust(y, old)
    assert "Freeze the result again" in said(outgrown)
    assert "Freeze the result again" not in said(amb.adjust(y, outgrown.frozen_spec()))
    changed = old.calendar.to_dict() | {"holidays": ["12-24"]}
    with pytest.raises(amb.InputError, match="delete `stored`"):
        amb.adjust(y, old, calendar=changed)
    del changed["stored"]
    assert amb.adjust(y, old, calendar=changed).regressors.ne(outgrown.regressors).any(axis=None)


def test_fiscal_quarters_are_taken_as_such_on_the_index_that_is_advised():
    y = level(0, freq="Q")
    dates = pd.DatetimeIndex([day + pd.Timedelta(days=45) for day in y.index.start_time])
    assert "'Q-NOV'" in said(amb.adjust(y.set_axis(dates)))
    assert "'Q-NOV'" not in said(amb.adjust(y.set_axis(dates.to_period("Q-NOV"))))


def test_an_aggregate_that_is_still_seasonal_is_not_when_adjusted_directly():
    parts = pd.DataFrame({k: level(k, noise=0.03) * wave(TRUTH, 0.006) for k in range(30)})
    parts = parts.add_prefix("part")
    rows = [
        amb.adjust_many(
            parts, aggregates={"all": {"sum": list(parts), "adjust": way}}, workers=1
        ).quality.loc["all"]
        for way in ("indirect", "direct")
    ]
    assert "Try adjust='direct'" in rows[0]["reasons"]
    assert "seasonality_left" not in rows[1]["faults"]
