"""The simulator against the moments of the model that it draws from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import amb
from amb.studies.simulation import simulate
from tests.real import real_series

PLAIN = {"mean": False, "trading_days": "none", "leap_year": False, "easter": "none"}
PLAIN |= {"outliers": "none", "transform": "none"}


@pytest.mark.parametrize(
    ("arima", "coefficients"),
    [
        ("(0 1 1)(0 1 1)", {"ma1": -0.4, "sma1": -0.6}),
        ("(2 1 0)(0 1 1)", {"ar1": 0.5, "ar2": 0.4, "sma1": -0.6}),
        ("(1 0 0)(0 1 1)", {"ar1": -0.95, "sma1": -0.5}),
    ],
)
def test_the_differenced_draws_have_the_models_autocovariances_from_the_start(arima, coefficients):
    result = amb.adjust(real_series("UKgas")[:40], arima=arima, coefficients=coefficients, **PLAIN)
    model, y = result.model.arima, simulate(result, 20_000).y.to_numpy()
    w = lfilter(model.delta, 1, y, axis=0)[len(model.delta) - 1 :] / result.model.sigma
    psi = lfilter(model.theta, model.phi, np.eye(1, 2000)[0])
    expected = [psi[lag:] @ psi[: 2000 - lag] for lag in range(6)]
    for first in (0, 25):  # 4% of the variance is four standard errors
        found = (w[first] * w[first : first + 6]).mean(axis=1)
        assert_allclose(found, expected, atol=0.04 * expected[0])


@pytest.mark.parametrize("transform", ["log", "none", "mixed"])
def test_the_components_make_up_the_series_and_carry_the_effects(transform):
    y = real_series("UKDriverDeaths")
    result = amb.adjust(y, transform=transform, trading_days="six", interventions=["LS1983-02"])
    s = simulate(result, 200)
    if transform == "log":
        whole, sa = (
            s.sa * s.seasonal * s.calendar * s.stochastic_td,
            s.trend * s.irregular * s.transitory,
        )
        assert_allclose(s.seasonal.mean(), 1)
    else:
        rest, sa = s.sa + s.seasonal + s.stochastic_td, s.trend + s.irregular + s.transitory
        whole = rest * s.calendar if transform == "mixed" else rest + s.calendar
    assert_allclose(whole, s.y)
    assert_allclose(sa, s.sa)
    assert_allclose(s.calendar[7], result.calendar)
    assert_allclose(s.y.mean(), y.mean(), rtol=0.03)
    step = (np.log(s.trend) if transform == "log" else s.trend).diff().loc["1983-02"].mean()
    assert step == pytest.approx(result.model.coefficients.estimate["LS1983-02"], rel=0.1)


def test_a_seed_fixes_the_draws_whatever_the_count():
    result = amb.adjust(real_series("UKgas"))
    assert_allclose(simulate(result, 2).y, simulate(result, 5).y[[0, 1]], rtol=1e-12)
    assert not np.allclose(simulate(result, 2, seed=1).y, simulate(result, 2).y)


def test_refusals():
    result = amb.adjust(real_series("UKgas"))
    with pytest.raises(amb.InputError, match="count must be"):
        simulate(result, 10**9)
    with pytest.raises(amb.InputError, match="seed must be"):
        simulate(result, seed=-1)
    with pytest.raises(amb.InputError, match="takes the result"):
        simulate(result.y)
