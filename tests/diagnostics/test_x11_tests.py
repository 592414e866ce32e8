import numpy as np
import pytest
from scipy import stats

from diagnostics.x11_tests import SeasonalityTests, SiTest, kruskal_wallis, stable_seasonality


@pytest.mark.parametrize(
    ("ours", "theirs"), [(stable_seasonality, stats.f_oneway), (kruskal_wallis, stats.kruskal)]
)
def test_one_way_tests_match_scipy(ours, theirs):
    si = np.random.default_rng(0).standard_normal(77)
    test, expected = ours(si, 12), theirs(*(si[month::12] for month in range(12)))
    assert (test.statistic, test.p_value) == pytest.approx(tuple(expected))


def test_equal_values_show_no_seasonality():
    assert kruskal_wallis(np.ones(50), 4).p_value == stable_seasonality(np.ones(50), 4).p_value == 1


@pytest.mark.parametrize(
    ("stable", "moving", "rank_p", "verdict"),
    [
        ((50, 0.0), (1, 0.5), 0.0, "present"),
        ((50, 0.0), (1, 0.5), 0.01, "probably not present"),
        ((6, 0.0), (1, 0.5), 0.0, "probably not present"),
        ((6, 0.0), (3, 0.01), 0.0, "not present"),
        ((2, 0.02), (1, 0.5), 0.0, "not present"),
    ],
)
def test_the_combined_verdict(stable, moving, rank_p, verdict):
    tests = (SiTest(value, (11, 100), p) for value, p in (stable, moving, (30, rank_p)))
    assert SeasonalityTests(*tests).identifiable == verdict
