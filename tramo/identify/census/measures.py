"""The figures by which X-13 judges a fit."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from tramo.arima.filters import difference
from tramo.arima.forecasts import conditional_forecasts
from tramo.arima.likelihood import Whitener
from tramo.arrays import Array
from tramo.fit import Fit
from tramo.regarima import RegArima


def parameter_count(fit: Fit) -> int:
    """All that was estimated, the variance too."""
    return fit.regression.observations - fit.degrees_of_freedom + 1


def jacobian(fit: Fit) -> float:
    """What turns the log likelihood of the logs into that of the series."""
    sample = fit.sample
    observed = sample.values.copy()
    observed[sample.gaps] = 0.0
    return -float(observed[-fit.rows.shape[1] :].sum()) if sample.log else 0.0


def aicc(fit: Fit) -> float:
    """-2 L + 2 k m / (m - k - 1), of the untransformed series (Hurvich and Tsai, 1989)."""
    m, k = fit.regression.observations, parameter_count(fit)
    return -2 * (fit.loglik + jacobian(fit)) + (2 * k * m / (m - k - 1) if m > k + 1 else math.inf)


def shocks(fit: Fit) -> Array:
    """X-13's residuals: E[a | u] = Theta' Omega^-1 u, for the moving average u = phi(B) w.

    They begin q periods before u does. Before them stand the prediction errors of the first p
    values of w, which have no u.
    """
    model, p = fit.model, len(fit.model.phi) - 1
    if p >= fit.rows.shape[1]:
        return fit.regression.residuals
    u = difference(model.phi, fit.corrected)
    solved = Whitener.of(replace(model, ar=(), seasonal_ar=()), u.shape[1]).solve(u)[0]
    return np.concatenate([fit.regression.residuals[:p], np.convolve(solved, model.theta[::-1])])


def robust_deviation(fit: Fit) -> float:
    return float(np.median(np.abs(shocks(fit)[-fit.rows.shape[1] :]))) / 0.6745


def ljung_box(fit: Fit) -> tuple[float, int]:
    """Q and its number of lags: 24 for months, and three years for longer periods."""
    e = shocks(fit)[-fit.rows.shape[1] :]
    e, n, period = e - e.mean(), len(e), fit.model.period
    lags = range(1, min(24 if period == 12 else 3 * period, n - 1) + 1)
    if fit.exact or not e.any():
        return 0.0, len(lags)
    q = n * (n + 2) * sum((e[lag:] @ e[:-lag] / (e @ e)) ** 2 / (n - lag) for lag in lags)
    return float(q), len(lags)


def ljung_box_p_value(fit: Fit) -> float:
    q, lags = ljung_box(fit)
    free = len(fit.model.orders.coefficient_names - fit.sample.fixed.keys())
    return float(chdtrc(max(lags - free, 1), q))


def forecast_error(fitted: RegArima) -> float:
    """The mean absolute percentage error of a year's forecasts, from each of the last three year
    ends, with the coefficients of the whole span. NaN if the series is too short."""
    fit, period = fitted.estimation, fitted.span.period
    z, model = fit.sample.values, fit.model
    x = fitted.stochastic[fit.sample.span.start - fitted.span.start :][: len(z)]
    if len(z) - 3 * period <= len(model.delta) + len(model.phi):
        return math.nan
    errors = []
    for origin in range(len(z) - 3 * period, len(z), period):
        year = slice(origin, origin + period)
        miss = conditional_forecasts(model, x[:origin], period) - x[year]
        errors.append(np.expm1(miss) if fitted.log else miss / np.where(z[year], z[year], np.nan))
    return 100 * float(np.abs(errors).mean())
