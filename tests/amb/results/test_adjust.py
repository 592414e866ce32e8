"""The main job, as a user sees it."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import amb
from benchmarks.simulation import simulated
from tests.census import run_census
from tests.checks import PLAIN, assert_identities, assert_repeats
from tests.real import MONTHLY, QUARTERLY, real_series

REAL = [*MONTHLY, *QUARTERLY]


@pytest.mark.parametrize("transform", ["auto", "none", "mixed"])
@pytest.mark.parametrize("name", REAL)
def test_components_rebuild_the_series_and_the_frozen_spec_repeats_them(name, transform):
    y = real_series(name)
    result = amb.adjust(y, transform=transform)
    assert result.y.equals(y)
    assert_identities(result)
    assert_repeats(y, result)
    band = result.bands("sa")
    assert ((band.lower < band.estimate) & (band.estimate < band.upper)).all()


@given(st.integers(0, 10_000), st.integers(-8, 10), st.integers(36, 130))
def test_the_unit_does_not_matter(seed, power, length):
    y = simulated(seed, 1, length=130)[0].y[:length] - 900
    y = y if seed % 2 else np.exp(y / 200)
    one, other = amb.adjust(y), amb.adjust(y * 3 * 10.0**power)
    assert_identities(one)
    assert (other.model.orders, other.model.outliers) == (one.model.orders, one.model.outliers)
    scaled = other.bands().to_numpy() / (3 * 10.0**power)
    assert scaled == pytest.approx(one.bands().to_numpy(), abs=1e-5 * y.abs().max())


@pytest.mark.parametrize("name", ["AirPassengers", "elecequip", "USAccDeaths", "UKgas", "qcement"])
@pytest.mark.parametrize("transform", ["log", "none"])
def test_a_given_model_gives_the_census_program_s_figures(name, transform):
    y = real_series(name)
    census = run_census(
        y,
        f"""transform{{function={transform}}} arima{{model=(0 1 1)(0 1 1)}}
        regression{{variables=(td1nolpyear easter[8])}} estimate{{tol=1e-11 maxiter=5000}}
        forecast{{save=fct}} seats{{noadmiss=yes save=(s11 s12)}}""",
    )
    result = amb.adjust(y, transform=transform, **PLAIN | {"trading_days": "working", "easter": 8})
    assert result.model.loglik == pytest.approx(
        float(census.diagnostics["loglikelihood"]), abs=1e-3
    )
    assert result.model.aic == pytest.approx(float(census.diagnostics["aic"]), abs=1e-2)
    assert result.sa.to_numpy() == pytest.approx(census.table("s11")[: len(y)], rel=1e-4)
    assert result.trend.to_numpy() == pytest.approx(census.table("s12")[: len(y)], rel=1e-4)
    assert result.forecast(4).estimate.to_numpy() == pytest.approx(
        census.table("fct")[:4], rel=1e-4
    )


def test_the_airline_model_has_box_and_jenkins_s_exact_estimates():
    model = amb.adjust(amb.datasets.load("airline"), transform="log", **PLAIN).model
    assert model.coefficients.estimate.tolist() == pytest.approx([-0.4018, -0.5569], abs=1e-4)
    assert model.coefficients.standard_error.tolist() == pytest.approx([0.08, 0.075], abs=0.01)
    assert model.loglik == pytest.approx(244.6965, abs=1e-3)


@pytest.mark.parametrize("transform", ["log", "none"])
def test_forecasts_of_the_components_add_up(transform):
    result = amb.adjust(real_series("auscafe"), transform=transform)
    names = ["sa", "seasonal", "calendar", "stochastic_td"]
    parts = pd.concat([result.forecast(48, name).estimate for name in names], axis=1)
    whole = parts.prod(axis=1) if transform == "log" else parts.sum(axis=1)
    assert whole.to_numpy() == pytest.approx(result.forecast(48).estimate.to_numpy())
    assert parts.index[0] == result.sa.index[-1] + 1
    assert parts.iloc[-12:, 1].to_numpy() == pytest.approx(result.seasonal[-12:], abs=0.03)


def test_an_inadmissible_model_is_shown_with_its_replacement():
    result = amb.adjust(real_series("AirPassengers"), coefficients={"sma1": 0.6}, **PLAIN)
    assert result.model.arima.seasonal_ma == (0.6,)
    assert result.decomposition.model.seasonal_ma[0] < 0.3
    assert "no admissible decomposition" in " ".join(result.notes)
    assert_identities(result)
    assert np.isfinite(result.bands().to_numpy()).all()


def test_any_one_choice_can_be_fixed():
    y = real_series("elecequip")
    assert amb.adjust(y, arima="(? 2 ?)(0 1 1)").model.orders.d == 2
    assert amb.adjust(y, trading_days="six").model.trading_days == "six"
    assert amb.adjust(y, coefficients={"sma1": -0.5}).model.arima.seasonal_ma == (-0.5,)
    subset = amb.adjust(y, arima="(3 1 0)(0 1 1)", coefficients={"ar2": 0, "easter": 0.01})
    table = subset.model.coefficients
    assert table.estimate[table.fixed].to_dict() == {"ar2": 0, "easter": 0.01}
    assert table.standard_error[["ar1", "ar3"]].between(0.04, 0.1).all()
    assert_repeats(y, subset)


def test_a_model_span_keeps_later_data_out_of_the_estimates():
    y = real_series("elecequip")
    y["2010-03"] = np.nan
    result = amb.adjust(
        y, model_until="2007-12", trading_days="working", interventions=["LS2009-01"]
    )
    early = amb.adjust(y[:"2007-12"], trading_days="working").model.coefficients
    pd.testing.assert_frame_equal(result.model.coefficients.loc[early.index], early)
    assert result.model.coefficients.estimate["LS2009-01"] < 0
    assert len(result.sa.dropna()) == len(y)
    assert_identities(result)
    assert_repeats(y, result)


def test_a_result_survives_pickling_and_cannot_be_changed_through_its_series():
    y = real_series("UKgas")
    result = amb.adjust(y)
    before = result.sa
    y.iloc[:] = 0
    changed = result.sa
    changed.iloc[:] = 0
    assert pickle.loads(pickle.dumps(result)).sa.equals(before)


def test_the_summary_gives_the_latest_figure_and_the_model():
    result = amb.adjust(amb.datasets.load("airline"))
    text = result.summary()
    assert f"1960-12: {result.sa.iloc[-1]:.1f}" in text
    assert "(0 1 1)(0 1 1) in logs" in text
    assert len(text.splitlines()) < 30


def test_slow_imports_stay_off_the_path():
    slow = ["scipy.stats", "scipy.signal", "scipy.optimize", "sympy", "matplotlib", "holidays"]
    slow += ["amb.frequent"]  # with the kernels of weeks and days
    script = (
        "import sys, amb; amb.adjust(amb.datasets.load('ukgas')).bands();"
        f"print([name for name in {slow} if name in sys.modules])"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"


def test_a_file_that_shadows_a_package_is_named(tmp_path):
    (tmp_path / "diagnostics.py").write_text("")
    command = [sys.executable, "-c", "import amb"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "diagnostics.py" in run.stderr.splitlines()[-1]
