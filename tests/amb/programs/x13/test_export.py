"""Exported files run in the Census program and here, and give the result that they came from."""

import numpy as np
import pandas as pd
import pytest

import amb
from amb.programs.x13 import read_spc
from tests.amb.programs.x13.files import TOLERANCE, assert_both_agree, rows
from tests.real import real_series

AIR = "AirPassengers"
GIVEN = {
    "arima": "(0 1 1)(0 1 1)",
    "transform": "log",
    "mean": False,
    "outliers": "none",
    "trading_days": "none",
    "leap_year": False,
    "easter": "none",
}
USERS = pd.DataFrame(
    np.random.default_rng(1).normal(1, 1, (150, 6)),
    pd.period_range("1949-01", periods=150, freq="M"),
    ["irregular", "trend", "seasonal", "calendar", "transitory", "prior"],
)
SHAPES = ["AO1951-05", "RP1953-01:1953-09", "SO1955-03", "TL1958-02:1958-05", "TC1954-02"]
PRIORS = [amb.Prior({"1955-03": 1.1}), amb.Prior({"1957-06": 0.9}, permanent=False)]
X11 = {"method": "x11"}
CASES = {
    "airline": (AIR, {}),
    "calendar": ("a10", {"trading_days": "six", "leap_year": True, "easter": 8}),
    "census leap year": (
        AIR,
        {"conventions": "x13", "trading_days": "working", "leap_year": "auto"},
    ),
    "stock": ("elecequip", {"trading_days": "stock", "stock_day": 15}),
    "holidays": ("elecequip", {"country": "DE", "trading_days": "three", "bridging_days": True}),
    "month groups": ("auscafe", {"trading_days": "working", "month_groups": "december", **X11}),
    "moving holiday": ("auscafe", {"moving_holidays": ["chinese_new_year"]}),
    "interventions": (AIR, {"interventions": SHAPES}),
    "fixed shapes": (
        AIR,
        {"interventions": SHAPES, "coefficients": {SHAPES[1]: -0.1, SHAPES[2]: 0.05, "ma1": -0.3}},
    ),
    "ramp past the end": (AIR, {"interventions": ["RP1960-08:1961-03"], **X11}),
    "user regressors": (AIR, {"regressors": USERS, "regressor_components": {n: n for n in USERS}}),
    "backcasts": (
        AIR,
        {
            "regressors": USERS["trend"],
            "priors": PRIORS,
            "x11": {"backcasts": 12, "forecasts": 6},
            **X11,
        },
    ),
    "shifts at the ends": (AIR, {"interventions": ["TL1949-01:1949-05", "LS1960-12"]}),
    "shift at the model span's end": (
        AIR,
        {"interventions": ["LS1959-12"], "model_until": "1959-12"},
    ),
    "priors": (AIR, {"priors": PRIORS}),
    "prior amounts": (AIR, {"transform": "none", "priors": [amb.Prior({"1955-03": 9}, "amount")]}),
    "model span": (AIR, {"model_until": "1958-12", **X11}),
    "outlier beyond the model span": (
        AIR,
        {"model_until": "1958-12", "interventions": ["AO1960-03"]},
    ),
    "backcasts before the model span": (
        AIR,
        {"model_from": "1951-01", "x11": {"backcasts": 12}, **X11},
    ),
    "shrinkage": ("h02", {"shrinkage": True}),
    "subset lags": (AIR, {"arima": "(0 1 3)(0 1 1)", "coefficients": {"ma2": 0.0}}),
    "mean": ("JohnsonJohnson", {"mean": True, **X11}),
    "quarters": ("UKgas", {"length_of_period": True, "interventions": ["AO1970Q3"]}),
    "mixed": ("USAccDeaths", {"transform": "mixed", "trading_days": "working"}),
    "x11 settings": (
        "ausbeer",
        {
            "x11": {
                "seasonal_filter": ["3x3", "3x5", "3x9", "stable"],
                "henderson": 7,
                "backcasts": 4,
            },
            **X11,
        },
    ),
}


def adjusted(name, **options):
    return amb.adjust(real_series(name)[-180:], **(GIVEN | options))


def assert_reproduced(result, folder):
    ours = assert_both_agree(folder, result.to_spc())[0]
    table = ours.saved.get("run.d11") or ours.saved["run.s11"]
    np.testing.assert_allclose(rows(table)[:, 1], result.sa, rtol=TOLERANCE)


def comment(result):
    lines = [line[1:] for line in result.to_spc().splitlines() if line.startswith("#")]
    return " ".join(" ".join(lines).split())


@pytest.mark.parametrize("case", CASES)
def test_both_programs_repeat_the_result(case, tmp_path):
    name, options = CASES[case]
    assert_reproduced(adjusted(name, **options), tmp_path)


@pytest.mark.parametrize("options", [{}, {"model_until": "1958-12"}])
def test_gaps_keep_the_exact_estimates(options, tmp_path):
    y = real_series(AIR)
    y.iloc[[20, 21, 135]] = np.nan
    result = amb.adjust(y, **GIVEN, **options)
    assert_reproduced(result, tmp_path)
    assert "fixed values" in comment(result)


def test_an_automatic_run(tmp_path):
    result = amb.adjust(real_series(AIR), arima="(0 1 ?)(0 1 ?)", disturbances="none")
    assert_reproduced(result, tmp_path)
    assert "with priors" in comment(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "structural"}, "no method 'structural'"),
        ({"transform": "mixed"}, "no mixed model"),
        ({"set_aside": ["1955-03"]}, "set aside"),
        ({"priors": [amb.Prior({"1955-03": 9}, "amount")]}, "taken out of the data"),
        ({"coefficients": {"sma1": -0.98}}, "under X-13's bounds"),
        ({"coefficients": {"sma1": 0.5}}, "no admissible decomposition"),
        ({"arima": "(1 1 1)(0 1 1)", "coefficients": {"ar1": 0.6}}, "shares the AR roots"),
        ({"noisy_months": [2]}, "X-13 has no variances that change over time"),
        ({"coefficients": {"sma1": -0.93}, "seats": {"ma_bound": 0.9}}, "under X-13's bounds"),
        ({"mean": True}, "plain mean"),
        ({"arima": "(1 1 0)(0 1 1)"}, "first values of an AR model"),
        ({"regressors": USERS["trend"]}, "known only from 1949-01 to 1961-06"),
    ],
)
def test_the_comment_lists_what_will_differ(options, words):
    assert words in comment(adjusted(AIR, **options))
    assert words not in comment(adjusted(AIR))


def test_a_transitory_change_in_the_trend_is_written_for_x11_only(tmp_path):
    options = {"interventions": ["TC1951-05"], "outlier_components": {"TC": "trend"}}
    assert_reproduced(adjusted(AIR, method="x11", **options), tmp_path)
    with pytest.raises(amb.InputError, match="Only with X-11"):
        adjusted(AIR, **options).to_spc()


def test_names_stay_text(tmp_path):
    name = 'a"}\nx11{mode=add}\r# é\u2028' + "long" * 80
    y, user = real_series(AIR).rename(name), USERS["trend"].rename(name)
    result = amb.adjust(y, regressors=user, **GIVEN)
    assert_reproduced(result, tmp_path)
    text = result.to_spc(tmp_path / "out.spc")
    assert (tmp_path / "out.spc").read_text("ascii") == text
    assert max(map(len, text.splitlines())) < 132
    assert read_spc(tmp_path / "out.spc")[1].method == "seats"


def test_the_data_come_back_exactly(tmp_path):
    y = (real_series("UKgas") - 500) / 7
    y.iloc[[10, 20]] = -99999, np.nan
    amb.adjust(y, **(GIVEN | {"transform": "none"})).to_spc(tmp_path / "y.spc")
    pd.testing.assert_series_equal(read_spc(tmp_path / "y.spc")[0], y, check_exact=True)
