"""The orders of differencing, read off the roots of a fitted model.

The search starts from d = D = 1, which suits most series and nests a fixed seasonal pattern. As in
TRAMO's final checks, an AR root near 1 then calls for one difference more and an MA root near 1
for one less. The likelihood of the observations that both models predict has the last word.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tramo.arima.model import Sarima
from tramo.fit import Fit, refit
from tramo.identify import orders as order_search
from tramo.identify.request import Request
from tramo.priors import order_price
from tramo.regressors.mean import Mean

UNIT_AR_ROOT = 0.94
UNIT_MA_ROOT = 0.94
# A change of differences must gain this much in twice the log posterior.
MARGIN = 2.0
# D = 0 is tried only if the test for a fixed seasonal pattern has a p-value above this. A weak one
# would be left in the adjusted series.
NO_FIXED_PATTERN = 0.3


def review(fit: Fit, request: Request, stable_seasonality: bool) -> Fit:
    """`fit`, or a better one with one difference more or less."""
    for model in _neighbours(fit.model, stable_seasonality):
        orders = request.orders.nearest(model.orders)
        if (orders.d, orders.D) != (model.d, model.seasonal_d) or fit.exact:
            continue
        regressors = [r for r in fit.regressors if not isinstance(r, Mean)]
        if request.mean is not False:
            regressors.insert(0, Mean.of(model, fit.sample.span.start))
        if orders != model.orders or fit.sample.fixed.keys() & orders.coefficient_names:
            model = fit.sample.starting_model(orders)
        trial = order_search.search(refit(Fit.of(fit.sample, model, regressors)), request)
        common = min(fit.rows.shape[1], trial.rows.shape[1])
        if _misfit(trial, common) + MARGIN < _misfit(fit, common) and _is_clear(trial, fit):
            return trial
    return fit


def _neighbours(model: Sarima, stable_seasonality: bool) -> Iterator[Sarima]:
    if model.d < 2 and _largest_real_root(model.ar) > UNIT_AR_ROOT:
        yield replace(model, d=model.d + 1, ar=(), ma=(-0.5,))
    if model.d and _largest_real_root(model.ma) > UNIT_MA_ROOT:
        yield replace(model, d=model.d - 1, ar=() if model.d > 1 else (-0.3,), ma=(0.0,))
    if model.seasonal_d and not stable_seasonality:
        yield replace(model, seasonal_d=0, seasonal_ar=(-0.5,), seasonal_ma=())


def _is_clear(trial: Fit, fit: Fit) -> bool:
    """Whether the trial's roots don't ask to go straight back."""
    model = trial.model
    if model.d > fit.model.d:
        return _largest_real_root(model.ma) <= UNIT_MA_ROOT
    if model.d < fit.model.d:
        return _largest_real_root(model.ar) <= UNIT_AR_ROOT
    return _largest_real_root(model.seasonal_ar) <= 0.8


def _largest_real_root(coefficients: Sequence[float]) -> float:
    """The largest inverse root on or near the positive real axis; 0 if there is none above 0.9."""
    if 1 + sum(coefficients) > 0.5:  # at degree 3, a root of 0.9 leaves at most 0.1 * 2 * 2
        return 0.0
    if len(coefficients) == 1:
        return -coefficients[0]
    roots = np.roots([1.0, *coefficients])
    return float(roots.real[np.abs(roots.imag) < 0.05].max(initial=0.0))


def _misfit(fit: Fit, last: int) -> float:
    """Minus twice the log posterior, from the `last` observations given those before them."""
    errors = fit.regression.residuals[-last:]
    variance = max(float(errors @ errors) / last, fit.sample.rounding)
    logdet = -2 * float(np.log(fit.regression.whitener.scale[-last:]).sum())
    coefficients = len(fit.rows) * 2.0
    return last * math.log(variance) + logdet + order_price(fit.model.orders, last) + coefficients
