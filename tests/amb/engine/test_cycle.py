import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import amb


def test_the_cycle_is_the_plain_filter_s_on_the_trend_extended_by_forecasts():
    result = amb.adjust(amb.datasets.load("elecequip"))
    assert [outlier.kind for outlier in result.model.outliers] == ["RP"]
    trend = np.log(np.r_[result.trend, result.forecast(300, "trend").estimate])
    cycle, long_term = (result.cycle(p, smoothing=1600) for p in ("cycle", "long_term_trend"))
    # The plain filter lacks the backcasts, so the first years differ.
    assert np.log(cycle.estimate[100:]).tolist() == pytest.approx(
        hpfilter(trend, 1600)[0][100:195], abs=1e-5
    )
    assert (cycle.estimate * long_term.estimate).tolist() == pytest.approx(result.trend.tolist())
    width = cycle.upper / cycle.lower
    assert width.iloc[-1] > width.iloc[100] > 1


def test_another_method_has_no_such_cycle():
    with pytest.raises(amb.InputError, match="SEATS"):
        amb.adjust(amb.datasets.load("ukgas")).x11.cycle()
