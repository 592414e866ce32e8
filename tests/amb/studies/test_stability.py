import numpy as np
import pytest

import amb
import seats
from amb.studies.revisions import revisions
from tests.census import run_census

Y = amb.datasets.load("airline")


def test_a_row_of_the_stability_table_describes_that_vintage():
    table = revisions(Y, vintages=4, interventions=["AO1960-03"]).stability(3)
    result, row = amb.adjust(Y[:"1960-11"], interventions=["AO1960-03"]), table.loc["1960-11"]
    assert list(table.index) == ["1960-10", "1960-11", "1960-12"]
    coefficients = result.model.coefficients
    assert row["sma1"] == coefficients.loc["sma1", "estimate"]
    assert row["t AO1960-03"] == pytest.approx(coefficients.loc["AO1960-03", "t"])
    assert row["out_of_sample_rmse"] == result.diagnostics.quality_row()["out_of_sample"]
    revision = seats.errors(result.decomposition, "sa").revision
    assert row["revision_sd"] == pytest.approx(result.model.sigma * revision**0.5)
    left = seats.errors(result.decomposition, "sa", after=12).revision
    assert row["revision_gone_in_a_year"] == pytest.approx(100 * (1 - left / revision))


@pytest.mark.parametrize("n", [144, 139, 110])
def test_sliding_spans_agree_with_the_census_program(n):
    options = {"arima": "(0 1 1)(0 1 1)", "mean": False, "outliers": "none", "easter": "none"}
    options |= {"trading_days": "none", "leap_year": False, "transform": "log", "method": "x11"}
    spec = amb.Spec(**options, conventions="x13", x11={"seasonal_filter": "3x5", "henderson": 13})
    run = run_census(
        Y[:n],
        "transform{function=log} arima{model=(0 1 1)(0 1 1)} estimate{tol=1e-10}\n"
        "x11{seasonalma=s3x5 trendma=13} slidingspans{save=(sfs chs)}",
    )
    found = revisions(Y[:n], spec, vintages=2).sliding_spans()
    for measure, name in (("seasonal", "sfs"), ("growth", "chs")):
        theirs = run.table(name, -1)
        theirs = theirs[theirs > -999]
        np.testing.assert_allclose(found.differences[measure].dropna(), theirs, atol=1e-3)
        flagged = found.shares.loc[measure, "percent_flagged"]
        assert flagged == pytest.approx(100 * np.mean(theirs >= 3))


def test_sliding_spans_flag_an_erratic_series_and_refuse_a_short_one():
    noisy = Y * np.exp(np.random.default_rng(2).normal(0, 0.2, len(Y)))
    study = revisions(noisy, vintages=2, method="x11")
    assert study.sliding_spans().shares.loc["seasonal", "verdict"] == "much too high"
    with pytest.raises(amb.InputError, match="need 156 periods"):
        study.sliding_spans(12)


def test_disturbances_that_lie_before_a_span_take_their_fixed_variances_with_them():
    early = {"turbulent": "1949-03:1949-11", "volatility_changes": "1949-09"}
    frozen = amb.adjust(Y, **early).frozen_spec(coefficients=True)
    assert "turbulent1949-03 was ignored" in " ".join(amb.adjust(Y["1950":], frozen).notes)
    assert len(revisions(Y, vintages=2, **early).sliding_spans().spans) == 4
