"""Check values are those of the R package deseats 1.1.2, to six decimals, but for the monthly
seasonal filter 22, which is pinned at the value that its regressions give."""

import numpy as np
import pytest

from amb.engine.methods.bv4.filters import decompose, seasonal_filter, shortest_series, trend_filter
from tramo import InputError

WEIGHTS = [
    (trend_filter, 12, 13, [0, 1, 6, 12, 13], [-10593, -16087, 25766, 109412, 115506]),
    (trend_filter, 12, 0, [0, 1, 2, 12, 26], [335804, 252734, 184442, -211607, -16492]),
    (seasonal_filter, 12, 23, [0, 11, 12, 22, 23], [-492, 231577, -21192, -45191, 453514]),
    (seasonal_filter, 12, 22, [0, 10, 22, 23, 45], [-1329, 231554, 453542, -45413, -482]),
    (seasonal_filter, 12, 0, [0, 1, 12, 24, 47], [322336, -69958, 447827, 117205, 333]),
    (trend_filter, 4, 4, [0, 1, 2, 3, 4], [-49006, 4261, 125000, 245739, 348011]),
    (trend_filter, 4, 0, [0, 1, 2, 4, 9], [601721, 338100, 202656, -308922, -19333]),
    (seasonal_filter, 4, 7, [0, 1, 3, 6, 7], [-10677, -25000, 191667, -118490, 366667]),
    (seasonal_filter, 4, 0, [0, 1, 4, 8, 15], [245524, -198616, 387978, 89474, 1463]),
]
COMPONENTS = {
    (12, 72): {
        1: (119.764955, -14.574553),
        36: (136.459372, -17.228196),
        50: (143.459372, -11.240039),
        72: (154.584642, -15.901945),
    },
    (4, 24): {
        1: (106.265509, -0.446110),
        12: (112.655540, -3.242922),
        23: (117.812500, 6.101008),
        24: (118.737883, -4.578508),
    },
}


@pytest.mark.parametrize(("of", "period", "point", "lags", "millionths"), WEIGHTS)
def test_weights(of, period, point, lags, millionths):
    weights = of(period)(np.eye(60))[point, lags]
    np.testing.assert_allclose(weights * 1e6, millionths, atol=1, rtol=0)


@pytest.mark.parametrize(("period", "n"), COMPONENTS)
def test_base_model(period, n):
    t = np.arange(1, n + 1)
    seasonal, trend = decompose(100 + t / 2 + 3 * (t % period) + t**2 % 7, period)
    for date, expected in COMPONENTS[period, n].items():
        assert (trend[date - 1], seasonal[date - 1]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("period", "n"), [(12, 51), (12, 100), (4, 17), (4, 30)])
def test_a_line_and_a_fixed_pattern_are_split_exactly(period, n):
    pattern = np.random.default_rng(0).standard_normal(period)
    pattern = np.resize(pattern - pattern.mean(), n)
    line = 10 + 0.2 * np.arange(n)
    np.testing.assert_allclose(decompose(line + pattern, period), [pattern, line], atol=1e-11)


def test_columns_are_filtered_alike_and_time_can_be_reversed():
    y = np.random.default_rng(1).standard_normal(70)
    both = np.array(decompose(np.column_stack([y, y[::-1]]), 12))
    np.testing.assert_allclose(both[..., 0], decompose(y, 12), atol=1e-13)
    np.testing.assert_allclose(both[:, ::-1, 1], both[..., 0], atol=1e-13)


def test_shortest_series():
    assert (shortest_series(12), shortest_series(4)) == (51, 17)


@pytest.mark.parametrize(
    ("y", "period", "message"),
    [
        (np.ones(50), 12, "needs 51 months"),
        (np.ones(16), 4, "needs 17 quarters"),
        (np.ones(60), 6, "monthly and quarterly"),
        (np.full(60, np.nan), 12, "every period"),
    ],
)
def test_refusals(y, period, message):
    with pytest.raises(InputError, match=message):
        decompose(y, period)
