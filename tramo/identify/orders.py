"""The search for the ARMA orders, under given differences."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import Optimum, Parameters, optimise
from tramo.arima.likelihood import Whitener
from tramo.arima.model import Orders, Sarima
from tramo.fit import ROUGHLY, Fit, climb, named
from tramo.identify.request import OrderLimits
from tramo.priors import order_price

# Regular parts this near the best, in twice the log posterior, get their exact likelihood.
SHORTLIST = 3.0
# Each ARMA coefficient needs this many differenced observations to be tried.
OBSERVATIONS_A_COEFFICIENT = 10


class Scored(NamedTuple):
    score: float  # minus twice the log posterior of the orders, up to a constant
    optimum: Optimum


def search(fit: Fit, limits: OrderLimits) -> Fit:
    """`fit` under the orders with the highest posterior: likelihood, BIC penalty and prior.

    The regular and seasonal parts are nearly independent. So the regular ones are ranked on the
    series whitened by the seasonal part, which is quick; the leaders are fitted exactly; and the
    seasonal parts are then tried under the winner.
    """
    if limits.settled or fit.exact:
        return fit
    current = named(fit.model)
    leaders = [
        _scored(climb(fit, orders, current | start), fit)
        for orders, start in _leading_regular_parts(fit, limits)
    ]
    best = min(leaders, key=lambda scored: scored.score)
    winner = best.optimum.model
    for orders in _seasonal_parts(winner, fit, limits):
        trial = _scored(climb(fit, orders, named(winner)), fit)
        if trial.score < best.score:
            best = trial
    return fit.with_model(best.optimum.model)


def _scored(optimum: Optimum, fit: Fit) -> Scored:
    price = order_price(optimum.parameters.orders, fit.regression.observations)
    return Scored(2 * optimum.cost + price, optimum)


def _affordable(orders: Orders, fit: Fit, limits: OrderLimits) -> bool:
    count = len(orders.coefficient_names)
    free = len(fit.model.coefficients) + fit.degrees_of_freedom
    most = max(free // OBSERVATIONS_A_COEFFICIENT, len(fit.model.coefficients))
    return limits.allow(orders) and count <= most


def _leading_regular_parts(fit: Fit, limits: OrderLimits) -> list[tuple[Orders, dict[str, float]]]:
    model, fixed, m = fit.model, fit.sample.fixed, fit.regression.observations
    seasonal = Sarima(
        period=model.period, seasonal_ar=model.seasonal_ar, seasonal_ma=model.seasonal_ma
    )
    white = Whitener.of(seasonal, fit.rows.shape[1]).whiten(fit.corrected)
    candidates = [model.orders._replace(p=p, q=q) for p in range(4) for q in range(4)]
    priced = sorted((order_price(o, m), o) for o in candidates if _affordable(o, fit, limits))
    optima: dict[tuple[int, int], Optimum] = {}
    scores: dict[Orders, float] = {}
    best = math.inf
    for price, orders in priced:
        p, q = orders.p, orders.q
        parameters = Parameters.of(Orders(p, 0, q), model.period, fixed)
        nested = [optima[key] for key in ((p - 1, q), (p, q - 1)) if key in optima]
        parent = min(nested, key=lambda optimum: optimum.cost, default=None)
        if parent and p + q > 2 and p * q and 2 * parent.cost + price > best + 4 * SHORTLIST:
            continue  # one more coefficient will not close the gap
        start = parameters.encode(named(parent.model) if parent else {})
        optima[p, q] = optimise(parameters, start, white, tolerance=5 * ROUGHLY, iterations=12)
        scores[orders] = 2 * optima[p, q].cost + price
        best = min(best, scores[orders])
    leaders = sorted(scores, key=scores.__getitem__)[:3]
    zeros = dict.fromkeys(Orders(3, 0, 3).coefficient_names, 0.0)
    return [
        (orders, zeros | named(optima[orders.p, orders.q].model))
        for orders in leaders
        if scores[orders] <= best + SHORTLIST
    ]


def _seasonal_parts(model: Sarima, fit: Fit, limits: OrderLimits) -> Iterator[Orders]:
    for seasonal_p, seasonal_q in np.ndindex(2, 2):
        orders = model.orders._replace(P=seasonal_p, Q=seasonal_q)
        if orders != model.orders and _affordable(orders, fit, limits):
            yield orders
