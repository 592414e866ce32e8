import numpy as np
import pytest

import seats
from seats.extraction import error_covariances, extract
from tests import dense
from tramo import Sarima

MODELS = {
    "airline": Sarima(period=12, d=1, seasonal_d=1, ma=[-0.4], seasonal_ma=[-0.6]),
    "stable": Sarima(period=12, d=1, seasonal_d=1, ma=[-0.9], seasonal_ma=[-0.99]),
    "trading day": Sarima(period=12, d=1, seasonal_d=1, ar=[0.04, -0.2, -0.35], seasonal_ma=[-0.4]),
    "twice differenced": Sarima(period=4, d=2, seasonal_d=1, ma=[-1.2, 0.35], seasonal_ma=[-0.6]),
    "seasonal AR": Sarima(period=12, d=1, ma=[-0.4], seasonal_ar=[-0.9], seasonal_ma=[-0.4]),
    "no regular difference": Sarima(period=4, seasonal_d=1, ar=[-0.8], seasonal_ma=[-0.5]),
    "not seasonal": Sarima(period=12, d=1, ma=[-0.3, -0.2]),
    "stationary": Sarima(period=4, ar=[-0.7]),
    "half-yearly": Sarima(period=2, d=1, seasonal_d=1, ma=[-0.3], seasonal_ma=[-0.5]),
}
SIGNALS = [
    ("trend",),
    ("seasonal",),
    ("irregular",),
    ("trend", "transitory", "irregular"),
    ("trend", "seasonal", "transitory", "stochastic_td", "irregular"),
]


@pytest.mark.parametrize(("years", "horizon"), [(3, 0), (7, 15)])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_estimates_and_errors_match_dense_kriging(model, years, horizon):
    decomposition, n = seats.decompose(model), years * model.period + 1
    z = dense.simulate(model, n, np.random.default_rng(0)) + 50
    parts = extract(decomposition, z, horizon)
    for signal in SIGNALS:
        mean, covariance = dense.kriging(decomposition.components, signal, z, horizon)
        estimate = sum((parts[name] for name in signal if name in parts), np.zeros(n + horizon))
        assert estimate == pytest.approx(mean, abs=1e-6)
        banded = error_covariances(decomposition, signal, n, horizon, lags=n - 1)
        for lag in (0, 1, model.period, n - 1):
            assert banded[lag, lag:] == pytest.approx(np.diag(covariance, lag), abs=1e-6)


def test_a_long_series_keeps_the_published_errors():
    # JDemetra+ and X-13 both give a final variance of 0.100266 and a revision's of 0.103398.
    variance = error_covariances(seats.decompose(MODELS["airline"]), ("seasonal",), 20_000)[0]
    assert variance[[0, 10_000, -1]] == pytest.approx([0.203664, 0.100266, 0.203664], abs=2e-6)
