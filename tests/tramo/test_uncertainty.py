"""The other models that the bands allow for."""

import numpy as np
import pytest

from tests import dense
from tramo import Sarima, Span
from tramo.arima.polynomials import is_stable
from tramo.identify.procedure import identify
from tramo.identify.request import OrderLimits, Request
from tramo.uncertainty import alternatives


@pytest.mark.parametrize(("sma1", "sma2"), [(-0.5, 0.0), (-1.2, 0.0), (-1.98, 0.99)])
def test_beside_a_fixed_sma1_only_invertible_seasonals_count(sma1, sma2):
    model = Sarima(period=4, d=1, seasonal_d=1, ma=[-0.4], seasonal_ma=[-0.6])
    y = dense.simulate(model, 20, np.random.default_rng(0))
    orders = OrderLimits.parse("(0 1 1)(0 1 2)")
    request = Request(log=False, orders=orders, fixed={"sma1": sma1}, start={"sma2": sma2})
    seasonal = [a for a in alternatives(identify(y, Span(4, 8000, 20), request)) if a.own_variance]
    assert sum(a.weight for a in seasonal) == pytest.approx(1.0)
    assert all(is_stable(a.model.seasonal_ma) for a in seasonal)
