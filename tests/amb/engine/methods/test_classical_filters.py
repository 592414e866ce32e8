import numpy as np
import pytest

from amb.engine.methods.classical import decompose
from tramo import InputError

# Statistics Denmark's guide to seasonal adjustment, sections 2.9.1 and 2.9.2. It rounds to two
# decimals at each step, so its factors hold to 0.01.
DANISH = {
    False: (
        [5.0, 6.0, 6.5, 6.3, 7.5, 8.3, 8.4, 7.8, 8.7, 9.4, 9.7, 9.6],
        [6.26, 6.86, 7.39, 7.81, 8.15, 8.44, 8.74, 9.13],
        [0.02, 0.36, 0.23, -0.62],
    ),
    True: (
        [5.0, 6.1, 6.6, 6.2, 7.7, 8.7, 8.7, 7.3, 8.4, 9.2, 9.4, 8.7],
        [6.31, 6.98, 7.56, 7.96, 8.19, 8.34, 8.49, 8.75],
        [1.00, 1.07, 1.05, 0.88],
    ),
}


@pytest.mark.parametrize("multiplicative", DANISH)
def test_danish_examples(multiplicative):
    y, average, factors = DANISH[multiplicative]
    seasonal, trend = decompose(np.array(y), 4, multiplicative=multiplicative)
    np.testing.assert_allclose(trend[2:-2], average, atol=0.00501)
    np.testing.assert_allclose(seasonal, factors * 3, atol=0.01)
    assert seasonal[:4].mean() == pytest.approx(float(multiplicative))


@pytest.mark.parametrize("period", [2, 3, 4, 6, 12])
def test_a_line_and_a_fixed_pattern_are_split_exactly_up_to_the_ends(period):
    t = np.arange(2 * period + 1)
    pattern = t % period - (period - 1) / 2
    seasonal, trend = decompose(5 + 0.3 * t + pattern, period)
    np.testing.assert_allclose(seasonal, pattern, atol=1e-12)
    np.testing.assert_allclose(trend, 5 + 0.3 * t)


def test_a_multiplicative_trend_follows_steady_growth_to_the_ends():
    growth = 1.02 ** np.arange(40)
    _, trend = decompose(growth, 12, multiplicative=True)
    np.testing.assert_allclose(trend[1:] / trend[:-1], 1.02)


def test_an_extension_completes_the_trend_and_leaves_the_seasonal_alone():
    y = np.random.default_rng(0).standard_normal(25)
    seasonal, trend = decompose(y, 4, backcasts=3, forecasts=2)
    np.testing.assert_allclose(seasonal[3:-2], decompose(y[3:-2], 4)[0])
    assert trend[-3] == pytest.approx(y[-5:] @ [1, 2, 2, 2, 1] / 8)


@pytest.mark.parametrize(
    ("y", "message"),
    [(np.ones(7), "8 observations"), (np.arange(9.0), "positive"), (np.full(9, np.nan), "every")],
)
def test_refusals(y, message):
    with pytest.raises(InputError, match=message):
        decompose(y, 4, multiplicative=True)
