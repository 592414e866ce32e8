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
