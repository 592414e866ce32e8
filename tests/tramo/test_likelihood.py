import numpy as np
import pytest
from scipy.optimize import minimize

from tests import dense
from tramo import InputError, Sarima
from tramo.arima import filters, kernels
from tramo.arima.estimation import Parameters, optimise
from tramo.arima.likelihood import Whitener, regress
from tramo.arima.model import Orders
from tramo.arima.polynomials import from_partials, is_stable, to_partials

MODELS = {
    "white noise": Sarima(period=12),
    "airline": Sarima(period=12, ma=[-0.4], seasonal_ma=[-0.6]),
    "unit roots": Sarima(period=4, ma=[-1.0], seasonal_ma=[-1.0]),
    "autoregression": Sarima(period=12, ar=[0.04, -0.2, -0.35], seasonal_ar=[-0.7]),
    "largest": Sarima(
        period=12, ar=[0.5, 0.3, 0.1], ma=[-0.3, -0.1, -0.2], seasonal_ar=[0.3], seasonal_ma=[-0.8]
    ),
    "overlapping lags": Sarima(period=2, ma=[-0.3, 0.2, 0.1], seasonal_ma=[-0.5]),
}


def concentrated(regression):
    m = regression.observations
    return -(m * np.log(2 * np.pi * regression.ssq / m) + m + regression.logdet) / 2


@pytest.mark.parametrize("m", [1, 7, 150])
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_whitening_matches_the_cholesky_factor(model, m):
    rows = np.random.default_rng(0).standard_normal((3, m))
    rows[1, : m // 2] = 0
    omega = dense.arma_covariance(model.phi, model.theta, m)
    whitener = Whitener.of(model, m)
    expected = np.linalg.solve(np.linalg.cholesky(omega), rows.T).T
    solved = np.linalg.solve(omega, rows.T).T
    assert whitener.whiten(rows) == pytest.approx(expected, abs=1e-8)
    assert whitener.solve(rows) == pytest.approx(solved, abs=1e-8 * np.abs(solved).max())
    assert whitener.logdet == pytest.approx(np.linalg.slogdet(omega)[1], abs=1e-8)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_regression_matches_dense_gls(model):
    rows = np.random.default_rng(1).standard_normal((5, 60))
    omega = dense.arma_covariance(model.phi, model.theta, 60)
    beta, unscaled, loglik = dense.gls(omega, rows[:-1].T, rows[-1])
    found = regress(Whitener.of(model, 60), rows)
    assert found.beta == pytest.approx(beta, abs=1e-8)
    assert found.root @ found.root.T == pytest.approx(unscaled, abs=1e-8)
    assert concentrated(found) == pytest.approx(loglik, abs=1e-8)


def test_impulses_at_gaps_give_the_likelihood_of_the_observed_values():
    model, missing = MODELS["largest"], [0, 17, 18, 59]
    x, w = np.random.default_rng(2).standard_normal((2, 60))
    seen = np.delete(np.arange(60), missing)
    omega = dense.arma_covariance(model.phi, model.theta, 60)[np.ix_(seen, seen)]
    found = regress(Whitener.of(model, 60), np.vstack([np.eye(60)[missing], x, w]), len(missing))
    assert concentrated(found) == pytest.approx(
        dense.gls(omega, x[seen, None], w[seen])[2], abs=1e-8
    )


def test_a_collinear_regressor_is_left_out():
    a, b, w = np.random.default_rng(3).standard_normal((3, 40))
    beta, root = kernels.orthogonalise(np.array([a, b, a - 2 * b, w]))
    assert beta == pytest.approx([*np.linalg.lstsq(np.c_[a, b], w)[0], 0])
    assert not root[2].any()


@pytest.mark.parametrize(
    ("orders", "fixed"),
    [
        ((0, 0, 1, 0, 0, 1), {}),
        ((2, 0, 1, 1, 0, 0), {}),
        ((3, 0, 0, 0, 0, 1), {"ar2": 0.0}),
        ((5, 0, 0, 0, 0, 0), {}),
        ((1, 0, 0, 3, 0, 0), {}),
        ((0, 0, 4, 0, 0, 2), {"ma2": 0.0, "ma3": 0.0}),
        ((1, 0, 0, 0, 0, 2), {"sma1": 0.0}),
    ],
)
def test_the_optimum_is_that_of_the_dense_likelihood(orders, fixed):
    rng, orders = np.random.default_rng(4), Orders(*orders)
    truth = Sarima(period=4, ar=[0.3, 0.2], ma=[-0.5], seasonal_ma=[-0.5])
    x = rng.standard_normal(70)
    w = dense.simulate(truth, 70, rng) + 0.5 * x
    parameters = Parameters.of(orders, 4, fixed)
    found = optimise(parameters, parameters.encode({}), np.array([x, w]))

    def cost(free):
        values = np.array(found.model.coefficients)
        values[parameters.free] = free
        model = Sarima.from_orders(4, orders, values)
        return -dense.gls(dense.arma_covariance(model.phi, model.theta, 70), x[:, None], w)[2]

    ours = np.array(found.model.coefficients)[parameters.free]
    assert found.converged
    best = minimize(cost, ours * 0.97, method="Nelder-Mead", options={"xatol": 1e-5})
    assert best.x == pytest.approx(ours, abs=1e-4)


def test_standard_errors_are_the_asymptotic_ones_in_a_long_series():
    truth, m = Sarima(period=12, ar=[0.5, 0.35]), 20_000
    parameters = Parameters.of(truth.orders, 12, {})
    w = dense.simulate(truth, m, np.random.default_rng(5))
    covariance = optimise(parameters, parameters.encode({}), w[None]).covariance()
    expected = np.linalg.inv(dense.arma_covariance(truth.phi, [1.0], 2)) / m
    assert covariance == pytest.approx(expected, rel=0.1)


def test_a_fixed_unit_root_is_refused():
    with pytest.raises(InputError, match="unit circle"):
        Parameters.of(Orders(1, 0, 0), 12, {"ar1": -1.0}).encode({})


def test_reflection_coefficients_tell_stability():
    for c in np.random.default_rng(6).uniform(-1.2, 1.2, (200, 3)):
        stable = np.abs(np.roots([1, *c])).max() < 1
        assert is_stable(c) == stable
        assert not stable or from_partials(to_partials(c)) == pytest.approx(c)


def test_filters_match_their_matrices():
    delta, rows = np.array([1.0, -1, 0, 0, -1, 1]), np.random.default_rng(7).random((2, 20))
    matrix = dense.difference_matrix(delta, 20)
    assert filters.difference(delta, rows) == pytest.approx(rows @ matrix.T)
    whitener = Whitener.of(MODELS["largest"], 15)
    transposed = kernels.whiten_transposed(*whitener[:3], rows[:, 5:].copy(), delta)[:, :2]
    assert transposed == pytest.approx(whitener.whiten(matrix.T) @ rows[:, 5:].T)
    solved = rows.copy()
    filters.solve_forward(delta, solved, 5)
    assert solved @ matrix.T == pytest.approx(rows[:, 5:])


def test_a_change_to_one_models_polynomial_reaches_no_other():
    Sarima(period=12).theta[0] = 2.0
    assert Sarima(period=4).phi.tolist() == [1.0]
