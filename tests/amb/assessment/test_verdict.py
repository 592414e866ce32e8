"""Verdicts on series with known faults, and diagnostics of results at the edges."""

import numpy as np
import pandas as pd
import pytest

import amb
from amb.settings.spec import METHODS
from benchmarks.verdicts import AIRLINE, FAULTS, GIVEN, adjust, airline, plain, simulate

TABLES = (
    *("residuals", "autocorrelations", "spectra", "peaks", "seasonality"),
    *("moments", "cross_correlations", "criteria", "features"),
)


def series(n, period=12, missing=(), zero=()):
    y = 100 * np.exp(simulate(np.random.default_rng(n), airline(period=period), n))
    y[list(missing)], y[list(zero)] = np.nan, 0.0
    return y


def diagnose(y, period=12, **options):
    return amb.adjust(y, start=(2000, 1), period=period, **options).diagnostics


def test_correct_models_are_mostly_good():
    rng = np.random.default_rng(0)
    verdicts = [adjust(plain(rng, 144)).diagnostics.verdict for _ in range(60)]
    assert verdicts.count("good") >= 51
    assert "bad" not in verdicts


@pytest.mark.parametrize("title", FAULTS)
def test_each_fault_is_found_by_its_test(title):
    fault = FAULTS[title]
    found = adjust(fault.series(np.random.default_rng(1), 240), **fault.options).diagnostics
    assert found.to_frame()["flagged"][fault.tests[0]]
    assert found.verdict != "good" or not fault.plainly_wrong


@pytest.mark.parametrize(
    ("title", "advice", "peak"),
    [
        ("seasonal series, seasonal=False", "seasonal=True", "seasonal"),
        ("trading days left out", "trading_days='six'", "trading_day"),
        ("levels for a series that grows twentyfold", "transform='log'", None),
    ],
)
def test_the_reasons_name_the_cure(title, advice, peak):
    fault = FAULTS[title]
    found = adjust(fault.series(np.random.default_rng(2), 240), **fault.options).diagnostics
    assert advice in " ".join(found.reasons)
    assert peak is None or peak in set(found.peaks.loc["sa", "kind"])


def test_it_says_when_no_seasonality_was_found():
    found = diagnose(np.random.default_rng(3).standard_normal(120).cumsum())
    assert found.verdict == "good"
    assert found.reasons == ("No seasonality was found, so none was taken out.",)
    assert found.quality_row()["seasonality"] == "none"
    assert "No seasonality was found" in repr(found)


def test_out_of_sample_errors_are_those_of_forecasts_from_the_shorter_fit():
    y, options = series(144), {**GIVEN, "mean": False}
    start = {"start": (2000, 1), "period": 12}
    held = amb.adjust(y[:-12], **start, **options).frozen_spec(coefficients=True)
    ahead = [amb.adjust(y[:t], held, **start).forecast(1).iloc[0, 0] for t in range(132, 144)]
    rmse = np.sqrt(np.mean(np.log(y[-12:] / ahead) ** 2))
    # The estimation without the last year stops within 0.02 of its log likelihood.
    assert diagnose(y, **options).quality_row()["out_of_sample"] == pytest.approx(rmse, rel=0.02)


def test_forecast_error_is_that_of_three_yearly_forecasts():
    y, start = series(144), {"start": (2000, 1), "period": 12}
    result = amb.adjust(y, **start, **GIVEN, mean=False)
    held = result.frozen_spec(coefficients=True)
    ahead = [amb.adjust(y[:t], held, **start).forecast(12)["estimate"] for t in (108, 120, 132)]
    percent = 100 * np.abs(np.concatenate(ahead) / y[108:] - 1).mean()
    assert result.diagnostics.quality_row()["forecast_error"] == pytest.approx(percent)


@pytest.mark.parametrize("unit", [1e-80, 1e80])
@pytest.mark.parametrize("transform", ["none", "log"])
def test_the_unit_does_not_matter(unit, transform):
    y = series(120, missing=[50])
    first, second = (diagnose(y * u, transform=transform) for u in (1, unit))
    assert first.score == pytest.approx(second.score, rel=1e-3)
    frames = [found.to_frame().drop("out_of_sample") for found in (first, second)]
    pd.testing.assert_frame_equal(*frames, atol=1e-3, rtol=1e-3)


T = np.arange(96)
EDGES = {
    "12 quarters": (series(12, 4), 4, {}, "short"),
    "6 half-years": (series(6, 2), 2, {}, "short"),
    "constant": (np.full(60, 5.0), 12, {}, "no_noise"),
    "zeros": (np.zeros(60), 12, {}, "no_noise"),
    "steps": (5.0 + (T > 30) + (T > 70), 12, {}, "no_noise"),
    "exact": (10 + T + np.sin(T * np.pi / 6), 12, {}, "no_noise"),
    "gaps": (series(120, missing=[1, 2, 50, 51, 118]), 12, {}, None),
    "many gaps": (series(120, missing=range(40, 70)), 12, {}, "gaps"),
    "a zero": (series(120, zero=[40]), 12, {}, None),
    "mixed": (series(120), 12, {"transform": "mixed", "trading_days": "six"}, None),
    "model span": (series(150), 12, {"model_from": "2002-01", "model_until": "2010-12"}, None),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", EDGES)
def test_every_result_has_diagnostics(case, method):
    y, period, options, fault = EDGES[case]
    try:
        result = amb.adjust(y, start=(2000, 1), period=period, method=method, **options)
    except amb.InputError:
        assert method != "seats"
        return
    found = result.diagnostics
    row, frame = found.quality_row(), found.to_frame()
    assert row.keys() == diagnose(series(60)).quality_row().keys()
    assert fault is None or fault in row["faults"].split()
    assert fault != "no_noise" or (found.verdict == "check" and pd.isna(frame["flagged"].iloc[0]))
    assert frame["statistic"].isna().equals(frame["note"].str.startswith("not made"))
    assert found.verdict in repr(found)
    assert all(isinstance(getattr(found, name), pd.DataFrame | pd.Series) for name in TABLES)
    assert method == "seats" or found.moments.empty


def test_the_longest_series_has_all_its_tests():
    z = simulate(np.random.default_rng(5), airline(-0.9, -0.9), 20_000)
    found = diagnose(1e3 + z, **{**GIVEN, "transform": "none"})
    # Fitting an MA coefficient this near to -1 fixes the irregular's variance.
    assert found.to_frame()["flagged"].drop("variance_irregular").notna().all()


def test_residuals_cover_the_model_span_and_skip_gaps():
    found = diagnose(series(150, missing=[60]), arima=AIRLINE, model_until="2010-12").residuals
    assert [str(found.index[at]) for at in (0, -1)] == ["2001-02", "2010-12"]
    assert [str(period) for period in found.index[found.isna()]] == ["2005-01"]


def test_a_name_stays_text_in_html():
    index = pd.period_range("2000-01", periods=60, freq="M")
    page = amb.adjust(pd.Series(series(60), index, name="<b>x</b>")).diagnostics._repr_html_()
    assert "&lt;b&gt;x" in page
    assert "<b>" not in page
