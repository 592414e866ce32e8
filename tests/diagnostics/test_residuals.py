"""The residual tests against statsmodels and scipy, and residuals at gaps against a dense form."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.stats.diagnostic import acorr_ljungbox

from diagnostics.innovations import innovations
from diagnostics.residuals import residual_tests
from diagnostics.verdict import severity, verdict_of
from tramo import Sarima, Span
from tramo.fit import Fit
from tramo.sample import Sample


@pytest.mark.parametrize("unit", [1.0, 1e95, 1e-95])
def test_statistics_have_their_textbook_values(unit):
    rng = np.random.default_rng(0)
    x, level = rng.standard_t(6, 150) + 0.1, rng.standard_normal(150)
    found = residual_tests(x * unit, level * unit, 12, estimated=2)
    centred = x - x.mean()
    spread = np.corrcoef(np.abs(centred), level)[0, 1] * np.sqrt(150)
    expected = {
        "ljung_box": acorr_ljungbox(x, [24], model_df=2).iloc[0],
        "mcleod_li": acorr_ljungbox(centred**2, [24]).iloc[0],
        "normality": stats.jarque_bera(x),
        "mean": stats.ttest_1samp(x, 0),
        "runs": runstest_1samp(x, cutoff="median", correction=False),
        "spread": (spread, 2 * stats.norm.sf(abs(spread))),
    }
    for name, pair in expected.items():
        assert found[name][:2] == pytest.approx(tuple(pair), rel=1e-9), name
    assert found["skewness"].statistic == pytest.approx(stats.skew(x) / np.sqrt(6 / 150))
    assert found["kurtosis"].statistic == pytest.approx(stats.kurtosis(x) / np.sqrt(24 / 150))
    terms = np.diff(acorr_ljungbox(x, 24)["lb_stat"], prepend=0)
    assert found["key_lags"].statistic == pytest.approx(terms[[0, 1, 11, 23]].sum())


def test_a_test_that_cannot_be_made_is_neither_passed_nor_failed():
    short = residual_tests(np.arange(7.0), np.arange(7.0), 4, 2)
    assert {test.flagged for test in short.values()} == {None}
    alternating = residual_tests((-1.0) ** np.arange(60), np.arange(60.0), 12, 0)
    assert alternating["ljung_box"].flagged
    assert alternating["mcleod_li"].flagged is None


@pytest.mark.parametrize("gaps", [[20], [1, 2, 9, 10, 11, 30, 38]])
def test_residuals_around_gaps_are_white(gaps):
    # A row of `shocks` is the series' response to one of its independent shocks.
    model, n = Sarima(period=4, d=1, seasonal_d=1, ma=[-0.5], seasonal_ma=[-0.6]), 40
    differences = np.array([np.pad(model.delta[::-1], (t, n - 6 - t)) for t in range(n - 5)])
    moving = np.array([np.pad(model.theta[::-1], (t, n - 6 - t)) for t in range(n - 5)])
    shocks = (np.linalg.pinv(differences) @ moving).T
    shocks[:, gaps] = np.nan
    fits = (Fit.of(Sample.of(y, Span(4, 8000, n), False), model, ()) for y in shocks)
    responses = np.array([innovations(fit) for fit in fits])
    kept = responses[:, ~np.isnan(responses[0])]
    assert np.isnan(responses[0, gaps[-1] - 5])
    np.testing.assert_allclose(kept.T @ kept, np.eye(n - 5 - len(gaps)), atol=1e-9)


def test_severity_passes_from_good_to_bad_at_the_stated_levels():
    p_values = [1.0, 0.011, 0.009, 1.1e-4, 0.9e-4, 0.0]
    scores = [severity(p, 0.01, 1e-4) for p in p_values]
    assert scores == sorted(scores)
    assert [verdict_of(s) for s in scores] == ["good", "good", "check", "check", "bad", "bad"]
    assert verdict_of(severity(0.0, 0.01)) == "check"
