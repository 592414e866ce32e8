"""Forecasts and backcasts with X-13's intervals."""

import numpy as np
from scipy.special import ndtri

from amb.engine.adjustment import Adjustment
from amb.series.effects import prior_terms
from tramo import Span
from tramo.arima.forecasts import conditional_forecasts
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.mean import Mean


def forecast_table(adjustment: Adjustment, horizon: int, coverage: float) -> dict[str, Array]:
    """With a constant, X-13 gives those of the series plus the constant."""
    fit = adjustment.preadjusted.fit
    point = adjustment.on_scale(adjustment.values(horizon)["y"][-horizon:])
    variances = _variances(fit, fit.design(horizon), horizon)
    return _intervals(adjustment, "forecast", point, variances, coverage)


def backcast_table(adjustment: Adjustment, count: int, coverage: float) -> dict[str, Array]:
    fit, span = adjustment.preadjusted.fit, adjustment.observed.span
    behind = Span(span.period, span.start - count, count)
    blocks = [r.columns(behind).T for r in fit.regressors]
    earlier = np.concatenate([np.zeros((len(fit.sample.gaps), count)), *blocks])
    effects = fit.share([r for r in fit.regressors if not isinstance(r, Mean)]) * fit.beta
    point = fit.linearised(before=count)[:count] + effects @ earlier
    point = np.exp(point) if fit.log else point
    for permanent in (False, True):
        factor, amount = prior_terms(adjustment.spec.priors, permanent, behind)
        point = point * factor + amount
    variances = _variances(fit, np.hstack([earlier, fit.design()])[:, ::-1], count)[::-1]
    return _intervals(adjustment, "backcast", point, variances, coverage)


def _intervals(
    adjustment: Adjustment, name: str, point: Array, variances: Array, coverage: float
) -> dict[str, Array]:
    width, spec = ndtri(0.5 + coverage / 2) * np.sqrt(variances), adjustment.spec
    log = adjustment.preadjusted.fit.log
    lower, upper = (point * np.exp(w) if log else point + w for w in (-width, width))
    table = {name: point, "lowerci": lower, "upperci": upper}
    if spec.scale and spec.transform == "logit":
        return {name: spec.scale.back(column) for name, column in table.items()}
    return table


def _variances(fit: RegArima, design: Array, horizon: int) -> Array:
    """As X-13 has them: s² Σψ² and the regression's error, with the likelihood's s²."""
    model, regression = fit.model, fit.estimation.regression
    ar, psi = np.convolve(model.phi, model.delta), np.pad(model.theta, (0, horizon))[:horizon]
    for lag in range(1, horizon):
        earlier = psi[:lag][::-1][: len(ar) - 1]
        psi[lag] -= ar[1 : len(earlier) + 1] @ earlier
    surprises = [
        row[-horizon:] - conditional_forecasts(model, row[:-horizon].copy(), horizon)
        for row in design
    ]
    errors = fit.beta_root.T @ np.reshape(surprises, (len(design), horizon))
    relative = np.cumsum(psi**2) + (errors**2).sum(axis=0) / fit.variance
    return np.asarray(regression.ssq / regression.observations * relative)
