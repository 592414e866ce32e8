"""How well the model forecasts the last years of the linearised series."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import fdtrc

from diagnostics.innovations import innovations
from diagnostics.outcome import TOO_SHORT, Outcome
from diagnostics.residuals import FEWEST
from tramo.arima.estimation import optimise
from tramo.arima.forecasts import forecasts
from tramo.arima.likelihood import regress
from tramo.arrays import Array, Flags
from tramo.fit import ROUGHLY
from tramo.regarima import RegArima

YEARS = 3
MOST_PERCENT = 15.0  # X-13's limit for accepting a model


def out_of_sample(fit: RegArima) -> Outcome:
    """The RMSE of the last year's one-step forecasts, on the scale of the fit.

    The ARMA coefficients are estimated again without that year; the regression effects are kept.
    Its square over the variance of the years before is referred to the F law.
    """
    estimation, year, parameters = fit.estimation, fit.span.period, fit.optimum.parameters
    freedom = estimation.degrees_of_freedom - year
    if freedom < FEWEST:
        return TOO_SHORT
    gaps = len(estimation.sample.gaps)
    rows = np.concatenate([estimation.rows[:gaps], estimation.corrected])
    known = int((estimation.sample.gaps < estimation.sample.span.length - year).sum())
    earlier = np.concatenate([rows[:known, :-year], rows[-1:, :-year]])
    if estimation.sample.disturbances:
        earlier, known = estimation.calmed[:, :-year].copy(), 0
    model = optimise(parameters, fit.optimum.x, earlier, known, tolerance=ROUGHLY).model
    errors = innovations(estimation, regress(estimation.sample.whitener(model), rows, gaps))
    last = errors[-year:][~np.isnan(errors[-year:])]
    if not len(last):
        return Outcome(obstacle="the last year is missing")
    before = float(np.nansum(errors[:-year] ** 2)) / (freedom + year - len(last))
    mean_square = float(last @ last) / len(last)
    ratio = mean_square / max(before, estimation.sample.rounding)
    return Outcome(math.sqrt(mean_square), float(fdtrc(len(last), freedom, ratio)))


def forecast_error(fit: RegArima, seen: Flags, back: Callable[[Array], Array] | None) -> Outcome:
    """The mean absolute error, in percent, of forecasting each of the last three years whole.

    The coefficients are those of the whole fit, as in X-13's within-sample figure. Only the
    periods `seen` count. If the logs are those of a function of the series, `back` undoes it.
    """
    x, year = fit.stochastic, fit.span.period
    first = len(x) - YEARS * year
    if first < len(fit.model.delta) + year // 2:
        return TOO_SHORT
    ahead = [forecasts(fit.model, x[:stop], year) for stop in range(first, len(x), year)]
    errors = (np.concatenate(ahead) - x[first:])[seen[first:]]
    values = fit.sample.values[first:][seen[first:]]
    if not len(values):
        return Outcome(obstacle="the last years are missing")
    pair = np.array([values, values + errors])
    if fit.log:
        pair = np.exp(np.minimum(pair, values + 100.0))
    actual, forecast = back(pair) if back else pair
    if actual.min() <= 0:
        return Outcome(obstacle="percentages need a positive series")
    return Outcome(100 * float(np.abs(forecast / actual - 1).mean()), limit=MOST_PERCENT)
