"""SEATS by JDemetra+'s rules, where the model that is decomposed is not the one that was fitted."""

from dataclasses import replace

import numpy as np

from seats import Decomposition, RootRules
from seats.allocation import real_factors
from seats.bounds import bounded
from seats.decomposition import split
from seats.extraction import extract
from tramo import Sarima
from tramo.arima.model import MAX_ORDERS, Orders
from tramo.arrays import Array
from tramo.fit import Fit
from tramo.identify import seasonality
from tramo.identify.request import Request
from tramo.regarima import RegArima, finalise
from tramo.regressors.mean import Mean
from tramo.sample import Sample

_ROUNDS = 10


def replacement(fit: RegArima, rules: RootRules) -> Sarima:
    """The first admissible model that JDemetra+'s steps reach; the fitted one if there is none."""
    if any(order > most for order, most in zip(fit.model.orders, MAX_ORDERS, strict=True)):
        return fit.model
    model = fit.model
    for _ in range(_ROUNDS):
        if split(within := bounded(model, rules), rules).admissible:
            return model
        p, d, q, seasonal_p, seasonal_d, seasonal_q = within.orders
        if (p, seasonal_p, seasonal_d, seasonal_q) == (0, 0, 1, 1) and q <= 1:
            model = _airline(within, d)
        else:
            bare = _bare(fit, _sample(fit).starting_model(_simpler(within, fit)))
            model = finalise(bare, Request(), True, ()).model
    return fit.model


def _airline(model: Sarima, d: int) -> Sarima:
    """Such a model is moved to fixed values, by its differences and its regular MA coefficient."""
    ma, seasonal, monthly = sum(model.ma), model.seasonal_ma[0], model.period == 12
    if d == 0:
        seasonal = 0.0
    elif d == 1 and monthly:
        seasonal = -0.2 if -0.7 < ma < -0.36 else -0.1
    elif d == 1:
        seasonal = (
            0.3 if -0.2 < ma <= 0 else 0.24 if 0 < ma < 0.2 else 0.1 if abs(ma) > 0.4 else 0.2
        )
    elif not monthly and ma <= 0.4:
        seasonal = 0.3
    elif not monthly:
        ma, seasonal = (0.4, 0.3) if seasonal > 0.3 else (0.535 - 0.45 * seasonal, seasonal)
    elif ma > 0.4:
        ma, seasonal = 0.5, -0.9
    elif ma > -0.25:
        seasonal = -(4.95 + 4 * ma) / 7
    elif ma > -0.55:
        ma, seasonal = (-0.55, 0.3) if seasonal > 0.3 else (ma, -1.55 - 3.2 * ma)
    else:
        seasonal = (1.15 + ma) / 2
    return replace(model, ma=[ma] * len(model.ma), seasonal_ma=[seasonal])


def _simpler(model: Sarima, fit: RegArima) -> Orders:
    """The seasonal part gives way first, then the AR part, then the MA part."""
    p, d, q, *seasonal = model.orders
    ar, ma = sum(model.seasonal_ar), sum(model.seasonal_ma)
    match seasonal:
        case [1, 1, _]:
            return Orders(p, d, q, 0, 1, 1)
        case [0, 0, 1]:
            return Orders(p, d, q, int(ma > 0), 0, 0)
        case [1, 0, 1]:
            return Orders(p, d, q, 0, 1, 1) if ar < -0.7 and ma > 0 else Orders(p, d, q, 1, 0, 0)
        case [1, 0, 0] if (p, d) == (0, 1) and q > 1:
            return Orders(p, d, q - 1, 1, 0, 0)
        case [1, 0, 0]:
            kept = ar < -0.3 and seasonality.evidence(fit.linearised(), model.period).seasonal
            return Orders(p, d, q, 0, int(kept), int(kept))
    if p:
        d = min(d + any(root > 0.5 for root in real_factors(model.ar)[0]), 2)
        return Orders(p - 1, d, min(q + 1, p - 1 + d, 3), *seasonal)
    return Orders(0, d, max(q - 1, 1), *seasonal) if q != 1 else model.orders._replace(Q=0)


def _sample(fit: RegArima) -> Sample:
    return Sample.of(fit.linearised(), fit.span, False)


def _bare(fit: RegArima, model: Sarima) -> Fit:
    """The linearised series under `model`. It keeps its mean unless a difference was added."""
    same = (model.d, model.seasonal_d) == (fit.model.d, fit.model.seasonal_d)
    mean = same and any(isinstance(regressor, Mean) for regressor in fit.regressors)
    return Fit.of(_sample(fit), model, [Mean.of(model, fit.span.start)] * mean)


def jdemetra_parts(fit: RegArima, canonical: Decomposition, horizon: int) -> dict[str, Array]:
    """The components, with the mean estimated anew under the model that is decomposed."""
    bare, drift = _bare(fit, canonical.model), np.zeros(fit.span.length + horizon)
    for mean in bare.regressors:
        drift = mean.columns(fit.span.extended(horizon)) @ bare.regression.beta
    parts = extract(canonical, fit.linearised() - drift[: fit.span.length], horizon)
    parts["trend"] = parts.get("trend", 0.0) + drift
    return parts
