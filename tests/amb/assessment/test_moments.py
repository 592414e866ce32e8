"""The finite-sample moments and the features, against the estimates, simulation and the paper."""

import numpy as np
import pytest

import seats
from benchmarks.verdicts import AIRLINE, GIVEN, TS0, adjust, airline, simulate
from diagnostics.quality import significance

KNOWN = {**GIVEN, "mean": False, "coefficients": {"ma1": -0.4, "sma1": -0.6}}


def differenced(result, name):
    delta = seats.signal_model(result.decomposition, name).delta
    z = result.adjustment.preadjusted.fit.stochastic
    return np.convolve(seats.extract(result.decomposition, z)[name], delta, "valid")


def test_estimates_are_the_moments_of_the_components():
    z = simulate(np.random.default_rng(0), airline(), 120)
    z[[30, 77]] = np.nan
    result = adjust(z, arima=AIRLINE, trading_days="six")
    trend, seasonal = differenced(result, "trend"), differenced(result, "seasonal")
    regression = result.adjustment.preadjusted.fit.estimation.regression
    variance = regression.ssq / (107 - len(regression.beta))
    found = result.diagnostics.moments["estimate"]
    assert found["trend", "variance"] == pytest.approx(np.mean(trend**2) / variance)
    assert found["trend", "lag 2"] == pytest.approx(trend[2:] @ trend[:-2] / (trend @ trend))
    trend = trend[-len(seasonal) :]
    cosine = trend @ seasonal / np.linalg.norm(trend) / np.linalg.norm(seasonal)
    assert result.diagnostics.cross_correlations["estimate"].iloc[0] == pytest.approx(cosine)


def test_expected_variance_and_its_error_are_those_of_simulated_estimates():
    rng, model = np.random.default_rng(1), airline(period=4)
    result = adjust(simulate(rng, model, 32), 4, **KNOWN)
    row = result.diagnostics.moments.loc["seasonal", "variance"]
    series = np.array([simulate(rng, model, 32) / 0.02 for _ in range(4000)])
    seasonal = seats.extract(result.decomposition, series)["seasonal"]
    squares = (np.lib.stride_tricks.sliding_window_view(seasonal, 4, 1).sum(2) ** 2).mean(1)
    assert row["expected"] == pytest.approx(squares.mean(), abs=3 * squares.std() / 4000**0.5)
    assert row["standard_error"] == pytest.approx(squares.std(), rel=0.07)
    assert row["expected"] < 0.8 * row["estimator"]  # the bias of the usual test


def test_statistics_stay_standard_normal_when_the_model_is_estimated():
    rng, options = np.random.default_rng(2), {**GIVEN, "mean": False}
    results = (adjust(simulate(rng, airline(period=4), 80), 4, **options) for _ in range(150))
    z = np.array([r.diagnostics.to_frame().loc["variance_trend", "statistic"] for r in results])
    assert abs(z.mean()) < 0.25  # three standard errors
    assert 0.8 < z.std() < 1.2


def test_the_papers_model_has_the_papers_tables():
    coefficients = dict(zip(TS0.orders.coefficient_names, TS0.coefficients, strict=True))
    options = {**GIVEN, "arima": str(TS0.orders), "coefficients": coefficients}
    result = adjust(simulate(np.random.default_rng(3), TS0, 243), stochastic_td=True, **options)
    found = result.diagnostics
    irregular = found.moments.loc["irregular", "estimator"].to_numpy()
    assert irregular[:5] == pytest.approx([0.008, -0.35, -0.08, -0.23, 0.16], abs=0.005)
    pair = found.cross_correlations.loc["stochastic_td", "irregular"]
    assert pair["estimator"] == pytest.approx(0.79, abs=0.005)
    # Table 4, whose coefficients are rounded, has 0.44, 0.18 and 0.68.
    features = found.features * 0.0128 / found.quality_row()["residual_se"]
    assert features.to_numpy()[:5] == pytest.approx([0.455, 0.178, 0.69, 0.837, 0.65], abs=0.002)
    assert found.criteria["met"].all()


def test_a_fleeting_seasonal_fails_the_first_criterion():
    z = 0.02 * np.random.default_rng(4).standard_normal(120)
    options = {**GIVEN, "arima": "(0 0 0)(1 0 0)", "coefficients": {"sar1": -0.3}}
    assert not adjust(z, conventions="x13", **options).diagnostics.criteria["met"].iloc[0]


@pytest.mark.parametrize(
    ("largest", "word"),
    [
        ([3.1], "significant"),
        ([2.1] * 3, "significant"),
        ([2.6], "borderline"),
        ([2.4], "not significant"),
    ],
)
def test_significance_counts_the_large_ratios(largest, word):
    assert significance(np.pad(largest, (12 - len(largest), 0)), 12) == word
