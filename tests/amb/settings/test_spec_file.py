import json
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import amb
from amb.settings.plan import Plan
from amb.settings.scheme import Aggregate
from amb.settings.spec_file import read_plan, read_spec, spec_text, write_spec
from amb.settings.spec_values import spec_from_values, spec_to_values
from amb.settings.totals import AnnualTotals

FORMAT_1 = Path(__file__).parent / "spec_files" / "format_1.toml"
REGRESSORS = pd.DataFrame(
    {"a b": [0.1 + 0.2, np.nan, -np.nan, -0.0, 5e-324], "c": 1 / 3},
    pd.period_range("2001-01", periods=5, freq="M"),
)
RICH = amb.Spec(
    method="structural",
    conventions="x13",
    transform="mixed",
    arima="(0 1 1)(0 1 1)",
    seasonal=True,
    mean=False,
    coefficients={"ma1": -0.1 - 0.2, "a b": 1e-300},
    starting_values={"sma1": -2 / 3},
    shrinkage=False,
    model_from="2001-01",
    model_until="2019Q4",
    trading_days="stock",
    stock_day=15,
    stochastic_td=True,
    leap_year=False,
    length_of_period=True,
    easter=1,
    country="DE",
    calendar=amb.Calendar(
        regions={"DE-BY": 1 / 3, "DE-BW": 2},
        weekend=["sunday"],
        holidays=[amb.Holiday("12-24", 0.5, first_year=2000), amb.Holiday(["2001-03-04"])],
        add={"2005-06-07": 0.1},
        remove=["2017-10-31"],
    ),
    month_groups=[[1, 2], [3, 4]],
    bridging_days=True,
    moving_holidays=["diwali", amb.MovingHoliday("fair", ["2001-02-03"], before=2)],
    outliers=["LS", "AO"],
    critical_value=10 / 3,
    outliers_from="2002-01",
    outliers_until="2018-01",
    interventions=["AO2001-05", "RP2008-03:2008-08"],
    set_aside=["2020-04"],
    regressors=REGRESSORS,
    regressor_components={"c": "trend"},
    priors=[amb.Prior({"2003-01": 1 / 7}), amb.Prior({"2004-01": -2}, "amount", False)],
    x11=amb.X11Settings(seasonal_filter=("3x3",) * 11 + ("3x9",), sigma_limits=(1.1, 2.2)),
    structural=amb.StructuralSettings(irregular=[[1, 3], [7]], fixed={"slope": 1e-4 / 3}),
    calendar_spec=amb.Spec(arima="(1 1 0)(0 1 1)", x11=amb.X11Settings()),
)


def test_every_setting_survives_toml_and_json(tmp_path):
    assert read_spec(write_spec(RICH, tmp_path / "spec.toml")) == RICH
    assert spec_from_values(json.loads(json.dumps(spec_to_values(RICH), allow_nan=False))) == RICH


def test_only_what_differs_is_written():
    assert spec_text(amb.Spec()) == "format = 1\n"
    spec = amb.Spec(transform="log", x11=amb.X11Settings(henderson=13))
    assert spec_to_values(spec) == {"transform": "log", "x11": {"henderson": 13}}


def test_a_series_can_undo_each_setting_of_the_default(tmp_path):
    plainer = replace(RICH, x11=amb.X11Settings(henderson=9), calendar_spec=amb.Spec(country="FR"))
    specs = {"bare": amb.Spec(), "plainer": plainer, "same": RICH}
    plan = read_plan(write_spec(Plan(default=RICH, overrides=specs), tmp_path / "spec.toml"))
    assert {name: plan.spec_for(name) for name in specs} == specs
    assert set(plan.overrides["bare"]) <= {field.name for field in fields(RICH)} | {"unset"}


@pytest.mark.parametrize("transform", ["auto", "mixed"])
def test_a_frozen_spec_from_a_file_repeats_the_run_bit_for_bit(tmp_path, transform):
    y = amb.datasets.load("elecequip")
    result = amb.adjust(y, country="DE", trading_days="working", transform=transform)
    frozen = result.frozen_spec(coefficients=True)
    again = read_spec(write_spec(frozen, tmp_path / "spec.toml"))
    assert again == frozen
    assert amb.adjust(y, again).sa.equals(amb.adjust(y, frozen).sa)


def test_format_1_is_read_for_ever(tmp_path):
    plan = read_plan(FORMAT_1)
    shared = {"outliers": ["AO", "LS"], "critical_value": 3.75}
    limits = {"sigma_limits": (1.7, 2.7)}
    strike = pd.Series([0, 1, np.nan], pd.period_range("2001-01", periods=3, freq="M"))
    assert plan.default == amb.Spec(country="DE", x11=limits, **shared)
    assert plan.spec_for("food") == amb.Spec(
        country="DE",
        transform="log",
        arima="(0 1 1)(0 1 1)",
        coefficients={"ma1": -0.1},
        interventions=["LS2008-11"],
        x11=limits | {"henderson": 13},
        regressors=strike.rename("strike"),
        regressor_components={"strike": "irregular"},
        priors=[amb.Prior({"2003-05": 1.1}, permanent=False)],
        **shared,
    )
    assert plan.spec_for("fuel, retail") == amb.Spec(
        calendar=amb.Calendar(regions={"DE-BY": 2, "DE-BW": 1}, holidays={"12-24": 0.5}),
        moving_holidays=[amb.MovingHoliday("carnival", ["2001-02-26"], before=3)],
        x11=limits,
        **shared,
    )
    totals = AnnualTotals(method="regression", target="calendar_adjusted", rho=0.8, lambda_=1)
    weights = {"food": 0.75, "fuel, retail": 0.25}
    for each in (plan, read_plan(write_spec(plan, tmp_path / "again.toml"))):
        assert each.spec_for("food") == plan.spec_for("food")
        assert [each.annual_totals_for(name) for name in weights] == [totals, None]
        assert [each.policy_for(name)["name"] for name in weights] == ["concurrent", "current"]
        assert each.aggregates == {
            "total": Aggregate(sum=weights, adjust="direct", reconcile=True),
            "share": Aggregate(ratio=["food", "total"], scale=100),
        }


def test_regressors_come_from_a_file_beside_the_spec(tmp_path):
    (tmp_path / "x.csv").write_text("period,a,b\n2001-01,1,4\n2001-02,2,5\n2001-03,3,6\n")
    (tmp_path / "spec.toml").write_text(
        'format = 1\n[default]\nregressors = "x.csv"\n'
        '[series.s]\nregressors = { file = "x.csv", columns = ["b"] }\n'
    )
    plan = read_plan(tmp_path / "spec.toml")
    assert [r.values for r in plan.default.regressors] == [(1, 2, 3), (4, 5, 6)]
    assert [r.name for r in plan.spec_for("s").regressors] == ["b"]
    assert plan.sources == (tmp_path / "spec.toml", tmp_path / "x.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\n[novel]", "has format 2.*Upgrade amb"),
        ("[default]", "format = 1"),
        ("format = 1\n[default", "is TOML.*at end of document"),
        ("format = 1\n[defaults]", "Did you mean 'default'"),
        ("format = 1\ntransform = 'log'", r"belongs under \[default\]"),
        ("format = 1\n[default]\ntransfrom = 'log'", "Did you mean 'transform'"),
        ("format = 1\n[series.a.x11]\nhendersen = 9", "of 'a'.*Did you mean 'henderson'"),
        ("format = 1\n[series]\na = 3", r"\[series.a\]: Expected a table"),
        ("format = 1\n[default]\nregressors = 'none.csv'", "none.csv"),
        ("format = 1\n[default]\nannual_totals = 'aditive'", "Did you mean 'additive'"),
        ("format = 1\n[aggregates.t]\nsum = 'a + b'", "not a formula"),
        ("format = 1\n[series.a]", "series=None is none of them"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    (tmp_path / "spec.toml").write_text(text)
    with pytest.raises(amb.InputError, match=message):
        read_spec(tmp_path / "spec.toml")


@pytest.mark.parametrize("value", [7.5, "?", [[7.5]], {"?": []}, [{}]], ids=repr)
def test_a_value_of_any_type_is_taken_or_refused(value):
    refused = 0
    for field in fields(amb.Spec):
        try:
            spec_from_values({field.name: value})
        except amb.InputError:
            refused += 1
    assert refused >= len(fields(amb.Spec)) - 2


def test_a_misspelt_series_gets_a_suggestion():
    with pytest.raises(amb.InputError, match="Did you mean 'food'"):
        Plan(overrides={"fod": {}}).check(["food"])
