"""The running sums behind the signs give what their definitions do."""

import numpy as np
import pytest

from tests import dense
from tramo import Sarima, Span
from tramo.fit import Fit
from tramo.identify.signs import MOST_SQUARE, signs
from tramo.sample import Sample

SPAN = Span(12, 24_005, 110)
MODEL = Sarima(period=12, d=1, seasonal_d=1, ar=[0.3], seasonal_ma=[-0.6])


def fit_with(extra):
    y = dense.simulate(MODEL, SPAN.length, np.random.default_rng(0))
    return Fit.of(Sample.of(y + extra, SPAN, False), MODEL, ())


def squared_t_values(fit, columns):
    delta = dense.difference_matrix(MODEL.delta, SPAN.length)
    omega = dense.arma_covariance(MODEL.phi, MODEL.theta, len(delta))
    p = delta.T @ np.linalg.solve(omega, delta)
    sizes = np.einsum("it,iu,ut->t", columns, p, columns)
    return (fit.sample.values @ p @ columns) ** 2 / np.maximum(sizes, 1e-9) / fit.variance


def two_variances(squares, chosen):
    parts = squares[chosen], squares[~chosen]
    return len(squares) * np.log(squares.mean()) - sum(len(x) * np.log(x.mean()) for x in parts)


def test_a_change_of_volatility_is_where_two_variances_fit_best():
    noise = np.random.default_rng(1).normal(0, 3, SPAN.length)
    fit = fit_with(noise * (np.arange(SPAN.length) >= 70))
    squares = np.minimum(fit.regression.residuals**2 / fit.variance, MOST_SQUARE)
    time = SPAN.ordinals[-len(squares) :]
    gains = {first: two_variances(squares, time >= first) for first in time[24:-23]}
    sign = next(signs(fit, []))
    assert sign.gain == pytest.approx(max(gains.values()))
    assert sign.gain == pytest.approx(gains[sign.disturbance.first])


def test_a_break_is_in_the_year_with_the_largest_jumps():
    time = np.arange(SPAN.length)
    fit = fit_with(9.0 * (time >= 60) * (time % 12 == 3))
    ahead = time[:, None] - time
    squares = squared_t_values(fit, 1.0 * (ahead >= 0) * (ahead % 12 == 0))
    means = {t: squares[t : t + 12].mean() for t in range(24, SPAN.length - 12)}
    sign = list(signs(fit, []))[1]
    assert sign.size**2 + 1 == pytest.approx(max(means.values()))
    assert sign.size**2 + 1 == pytest.approx(means[sign.disturbance.first - SPAN.start])


def test_noisy_seasons_are_those_with_the_most_noise():
    winter = np.isin(SPAN.seasons, (0, 11))
    fit = fit_with(winter * np.random.default_rng(2).normal(0, 8, SPAN.length))
    squares = np.minimum(squared_t_values(fit, np.eye(SPAN.length)), MOST_SQUARE)
    sign = list(signs(fit, []))[2]
    assert {0, 11} <= set(sign.disturbance.seasons)
    chosen = np.isin(SPAN.seasons, sign.disturbance.seasons)
    assert sign.gain == pytest.approx(two_variances(squares, chosen))
