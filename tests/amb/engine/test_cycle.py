import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import amb
from tests.simulated import level, wave


def test_the_cycle_is_the_plain_filter_s_on_the_trend_extended_by_forecasts():
    result = amb.adjust(amb.datasets.load("elecequip"), outliers="none")
    trend = np.log(np.r_[result.trend, result.forecast(300, "trend").estimate])
    cycle, long_term = (result.cycle(p, smoothing=1600) for p in ("cycle", "long_term_trend"))
    # The plain filter lacks the backcasts, so the first years differ.
    assert np.log(cycle.estimate[100:]).tolist() == pytest.approx(
        hpfilter(trend, 1600)[0][100:195], abs=1e-5
    )
    assert (cycle.estimate * long_term.estimate).tolist() == pytest.approx(result.trend.tolist())
    width = cycle.upper / cycle.lower
    assert width.iloc[-1] > width.iloc[100] > 1


@pytest.mark.parametrize(("name", "months"), [("LS2012-01", 1), ("RP2011-12:2012-06", 6)])
def test_a_shift_belongs_to_the_long_term_trend(name, months):
    y = level(1, walk=0.003)
    shift = 0.75 ** np.clip((np.arange(len(y)) - 83) / months, 0, 1)
    result = amb.adjust(y * wave(y) * shift, interventions=[name])
    assert (result.cycle().estimate - 1).abs().max() < 0.03
    assert (result.cycle("long_term_trend").estimate / (y * shift) - 1).abs().max() < 0.06


def test_another_method_has_no_such_cycle():
    with pytest.raises(amb.InputError, match="SEATS"):
        amb.adjust(amb.datasets.load("ukgas")).x11.cycle()


def test_a_turbulent_collapse_belongs_to_the_long_term_trend():
    y, fall = level(1, walk=0.003), np.ones(180)
    fall[100:110] = [0.4, 0.05, 0.1, 0.3, 0.6, 0.5, 0.2, 0.3, 0.6, 0.8]
    calm, result = (amb.adjust(y * wave(y) * factor) for factor in (1, fall))
    assert result.frozen_spec().turbulent
    cycle, long_term = (result.cycle(part).estimate for part in ("cycle", "long_term_trend"))
    np.testing.assert_allclose(cycle, calm.cycle().estimate, atol=0.015)
    np.testing.assert_allclose(cycle * long_term, result.trend)
    assert long_term.iloc[101] < 0.2 * long_term.iloc[99]


def test_the_cycle_s_band_follows_a_change_in_volatility():
    y = level(2, years=30)
    given = {"arima": "(0 1 1)(0 1 1)", "transform": "log", "outliers": "none"}
    bands = []
    for size in (1.0, 3.0):
        fixed = {"ma1": -0.4, "sma1": -0.7, "volatility2020-01": size}
        result = amb.adjust(y * wave(y), volatility_changes="2020-01", coefficients=fixed, **given)
        bands.append(result.cycle(cutoff=24))
    same, changed = (np.log(band.upper / band.lower).to_numpy() for band in bands)
    assert changed[270] / changed[89] == pytest.approx(3 * same[270] / same[89], rel=0.01)
    calm = amb.adjust(y * wave(y), coefficients={"ma1": -0.4, "sma1": -0.7}, **given)
    np.testing.assert_allclose(bands[0], calm.cycle(cutoff=24), rtol=1e-6)
