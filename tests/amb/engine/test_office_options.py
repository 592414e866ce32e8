"""Options that offices' specs use: root bounds, the TC rate, calendar sigma, pretests, spans."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.census import run_census

AIRLINE = amb.datasets.load("airline")
GIVEN = amb.Spec(
    transform="log",
    arima="(0 1 1)(0 1 1)",
    mean=False,
    trading_days="none",
    leap_year=False,
    easter="none",
    outliers="none",
)
MODEL = "transform{function=log} arima{model=(0 1 1)(0 1 1) ma=(0.4f 0.6f)}"
FIXED = {"ma1": -0.4, "sma1": -0.6}


@pytest.mark.parametrize("name", ["airline", "ukgas", "ukdrivers", "elecequip"])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("all", "all"), ("significant", "signif"), ((1, 2), "select sigmavec=(jan feb)")],
)
def test_calendar_sigma_equals_the_census_program(name, ours, theirs):
    y = amb.datasets.load(name)
    theirs = theirs.replace("jan feb", "q1 q2") if name == "ukgas" else theirs
    expected = run_census(y, f"{MODEL} x11{{calendarsigma={theirs} save=d11}}").table("d11")
    result = amb.adjust(y, GIVEN, method="x11", coefficients=FIXED, x11={"calendar_sigma": ours})
    np.testing.assert_allclose(result.sa, expected, rtol=1e-9)


def test_tc_rate_equals_the_census_program():
    regression = "regression{variables=tc1954.2 tcrate=0.4} x11{save=d11}"
    expected = run_census(AIRLINE, f"{MODEL} {regression}").table("d11")
    options = {"method": "x11", "coefficients": FIXED, "interventions": ["TC1954-02"]}
    np.testing.assert_allclose(amb.adjust(AIRLINE, GIVEN, tc_rate=0.4, **options).sa, expected)


def test_the_search_uses_the_tc_rate():
    y = AIRLINE.copy()
    y.iloc[60:] *= np.exp(2 * 0.3 ** np.arange(len(y) - 60))
    model = amb.adjust(y, GIVEN, outliers=["AO", "TC"], critical_value=8, tc_rate=0.3).model
    assert list(map(str, model.outliers)) == ["TC1954-01"]


def test_ma_bound_decomposes_the_model_at_the_bound():
    beyond = amb.adjust(
        AIRLINE, GIVEN, coefficients=FIXED | {"sma1": -0.98}, seats={"ma_bound": 0.95}
    )
    at = amb.adjust(AIRLINE, GIVEN, coefficients=FIXED | {"sma1": -0.95})
    np.testing.assert_allclose(beyond.sa, at.sa)


def test_trend_modulus_moves_a_root_to_the_transitory():
    options = {"arima": "(1 1 1)(0 1 1)", "coefficients": FIXED | {"ar1": -0.6, "ma1": -0.8}}
    assert "transitory" not in amb.adjust(AIRLINE, GIVEN, **options).decomposition.components
    moved = amb.adjust(AIRLINE, GIVEN, seats={"trend_modulus": 0.7}, **options)
    np.testing.assert_allclose(moved.decomposition.components["transitory"].ar, [1, -0.6])


@pytest.mark.parametrize("effect", [0.0, 0.05])
def test_a_pretest_keeps_a_group_only_if_it_matters(effect):
    own = pd.DataFrame(np.random.default_rng(1).normal(size=(144, 3)), AIRLINE.index, list("abc"))
    y = AIRLINE * np.exp(effect * own["a"])
    result = amb.adjust(y, GIVEN, regressors=own, pretest=list(own))
    frozen = result.frozen_spec()
    assert [r.name for r in frozen.regressors] == (list("abc") if effect else [])
    assert any("pretest left out a, b, c" in note for note in result.notes) == (not effect)
    np.testing.assert_allclose(amb.adjust(y, frozen).sa, result.sa, rtol=1e-6)


def test_the_series_span_equals_cutting_the_series(tmp_path):
    spec = amb.Spec(series_from="1951-03", series_until="1959-10")
    expected = amb.adjust(AIRLINE["1951-03":"1959-10"]).sa.reindex(AIRLINE.index)
    table = AIRLINE.to_frame("a")
    np.testing.assert_array_equal(amb.adjust(AIRLINE, spec).sa, expected)
    np.testing.assert_array_equal(amb.adjust_many(table, spec).sa["a"], expected)
    stored = amb.Workspace.create(tmp_path / "w.amb", table, spec).vintage().sa["a"]
    np.testing.assert_array_equal(stored.dropna(), expected.dropna())


def test_the_options_survive_a_spec_file(tmp_path):
    spec = amb.Spec(
        seats={"ma_bound": 0.95},
        tc_rate=0.5,
        x11={"calendar_sigma": [2, 1]},
        pretest=["easter"],
        series_from="2001-01",
    )
    assert amb.read_spec(amb.write_spec(spec, tmp_path / "spec.toml")) == spec


@pytest.mark.parametrize(
    "options",
    [{"tc_rate": 1}, {"seats": {"ma_bound": 1}}, {"pretest": ["x"]}, {"series_from": "2050-01"}],
)
def test_bad_values_are_refused_by_name(options):
    with pytest.raises(amb.InputError, match=next(iter(options)).replace("seats", "ma_bound")):
        amb.adjust(AIRLINE, **options)


def test_an_intervention_is_its_periods_through_its_filter():
    from scipy.signal import lfilter

    pulse = np.isin(np.arange(144), [30, 31, 32, 70]).astype(float)
    column = lfilter([1], np.convolve([1, -0.8], [1, *[0] * 11, -0.5]), pulse)
    described = amb.Intervention("x", ["1951-07:1951-09", "1954-11"], 0.8, 0.5)
    one, other = (
        amb.adjust(AIRLINE, GIVEN, regressors=[own])
        for own in (described, pd.Series(column, AIRLINE.index, name="x"))
    )
    np.testing.assert_allclose(one.sa, other.sa)


def test_totals_with_forecasts_complete_the_last_year():
    y = AIRLINE[:"1960-09"]
    result = amb.adjust(y, GIVEN)
    ahead = {name: result.forecast(3, name)["estimate"].sum() for name in ("y", "sa")}
    forced = amb.force_totals(result, "regression", rho=0, forecasts=True)
    gap = y["1960":].sum() + ahead["y"] - result.sa["1960":].sum() - ahead["sa"]
    np.testing.assert_allclose((forced - result.sa)["1960":], gap / 12)
    totals = {"method": "regression", "rho": 0, "forecasts": True}
    batch = amb.adjust_many(y.to_frame("a"), GIVEN, annual_totals=totals)
    np.testing.assert_allclose(batch.sa_forced["a"], forced)


def test_jdemetra_replaces_an_inadmissible_airline_model_by_fixed_values():
    options = {"conventions": "jdemetra", "coefficients": FIXED | {"sma1": 0.5}}
    result = amb.adjust(AIRLINE, GIVEN, **options)
    expected = amb.adjust(AIRLINE, GIVEN, coefficients=FIXED | {"sma1": -0.2})
    np.testing.assert_allclose(result.sa, expected.sa)
    assert any("By JDemetra+'s rules" in note for note in result.notes)


def test_jdemetra_estimates_a_simpler_model_in_place_of_an_inadmissible_one():
    y = amb.datasets.load("ukgas")
    options = {"arima": "(1 1 0)(0 1 1)", "coefficients": {"ar1": -0.4, "sma1": -0.6}}
    result = amb.adjust(y, GIVEN, conventions="jdemetra", **options)
    expected = amb.adjust(y, GIVEN, seats={"ma_bound": 0.95})
    np.testing.assert_allclose(result.sa, expected.sa, rtol=1e-5)
    assert (result.bands()["upper"] > result.sa).all()


def test_jdemetra_counts_the_transitory_in_the_irregular_that_averages_1():
    model = {"arima": "(0 1 2)(0 1 1)", "coefficients": FIXED | {"ma2": -0.3}}
    ours, theirs = (amb.adjust(AIRLINE, GIVEN, conventions=c, **model) for c in ("amb", "jdemetra"))
    np.testing.assert_allclose(theirs.sa, ours.sa)
    assert (theirs.sa / theirs.trend).mean() == pytest.approx(1, abs=1e-12)
    assert (ours.sa / ours.trend).mean() != pytest.approx(1, abs=1e-6)


def test_jdemetra_gives_seven_terms_their_own_end_weights():
    options = {"method": "x11", "x11": {"henderson": 7, "forecasts": 0}, "conventions": "jdemetra"}
    trend = amb.adjust(amb.datasets.load("ukgas"), GIVEN, **options).adjustment.split().details
    last = trend.filters.trend(np.eye(20))[-1, -4:]
    # Musgrave's end weights for 7 terms and an I/C ratio of 4.5.
    np.testing.assert_allclose(last, [-0.03379, 0.11601, 0.38329, 0.53449], atol=1e-5)
