"""Without a country, the regressors are those that X-13 saves in its regression matrix."""

import numpy as np
import pandas as pd
import pytest

from tests.census import run_census
from tramo.regressors.calendar import Easter, LeapYear, LengthOfPeriod, TradingDays
from tramo.span import Span

BOTH = {
    "td1nolpyear": TradingDays("working"),
    "tdnolpyear": TradingDays("six"),
    "lpyear": LeapYear(),
    **{f"easter[{days}]": Easter(days) for days in (1, 8, 15, 25)},
    **{f"easterstock[{days}]": Easter(days, stock=True) for days in (8, 25)},
}
MONTHLY = {
    "lom": LengthOfPeriod(),
    "tdstock[31]": TradingDays("stock"),
    "tdstock1coef[31]": TradingDays("stock_working"),
    "tdstock[15]": TradingDays("stock", stock_day=15),
}
CASES = [(12, *case) for case in (BOTH | MONTHLY).items()]
CASES += [(4, *case) for case in (BOTH | {"loq": LengthOfPeriod()}).items()]


@pytest.mark.parametrize(("period", "variable", "effect"), CASES)
def test_columns_equal_those_of_x13(period, variable, effect):
    span = Span(period, 1985 * period + 1, 30 * period)
    index = pd.period_range(span.label(span.start), periods=span.length, freq="QM"[period == 12])
    y = pd.Series(100 + np.random.default_rng(0).standard_normal(span.length), index)
    run = run_census(
        y, f"regression{{variables=({variable}) save=rmx}} arima{{model=(0 1 0)}} estimate{{}}"
    )
    expected = np.column_stack([run.table("rmx", k + 1) for k in range(len(effect.names))])
    # X-13 holds Easter's long-run shares to a few digits.
    np.testing.assert_allclose(effect.columns(span), expected[: span.length], atol=1e-6)
