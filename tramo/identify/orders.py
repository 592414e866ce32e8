"""The search for the ARMA orders, under given differences."""

import math
from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import Optimum, Parameters, optimise
from tramo.arima.likelihood import Whitener
from tramo.arima.model import AIRLINE, Orders, Sarima
from tramo.fit import ROUGHLY, Fit, climb, named
from tramo.identify.request import OrderLimits, Request
from tramo.priors import NOT_SEASONAL_MA, UNUSABLE, order_price

# Regular parts this near the best, in twice the log posterior, get their exact likelihood.
SHORTLIST = 3.0
# A mixed part is not fitted if its one further coefficient would have to gain more than this.
HOPELESS = 12.0
# Each ARMA coefficient needs this many differenced observations to be tried.
OBSERVATIONS_A_COEFFICIENT = 10


class Scored(NamedTuple):
    score: float  # minus twice the log posterior of the orders, up to a constant
    optimum: Optimum
    usable: bool


def search(fit: Fit, request: Request) -> Fit:
    """`fit` under the orders with the highest posterior: likelihood, BIC penalty and prior.

    The regular and seasonal parts are nearly independent. So the regular ones are ranked on the
    series whitened by the seasonal part, which is quick; the leaders are fitted exactly; and the
    seasonal parts are then tried under the winner.
    """
    limits = request.orders
    if limits.settled or fit.exact:
        return fit
    current = named(fit.model)
    best: Scored | None = None
    reach = SHORTLIST
    for behind, orders, start in _leading_regular_parts(fit, limits):
        if best and behind > reach:
            break
        trial = _scored(climb(fit, orders, current | named(start.model)), fit, request)
        if best is None or trial.score < best.score:
            best, reach = trial, SHORTLIST + UNUSABLE * (not trial.usable)
    assert best is not None
    winner = best.optimum.model
    for orders in _seasonal_parts(winner, fit, limits):
        trial = _scored(climb(fit, orders, named(winner)), fit, request)
        if trial.score < best.score:
            best = trial
    if best.optimum.parameters.orders == fit.model.orders:
        return fit
    return fit.with_model(best.optimum.model)


def _scored(optimum: Optimum, fit: Fit, request: Request) -> Scored:
    score = 2 * optimum.cost + order_price(optimum.parameters.orders, fit.regression.observations)
    usable = optimum.parameters.orders == AIRLINE or request.usable(optimum.model)
    return Scored(score + UNUSABLE * (not usable), optimum, usable)


def _most_coefficients(fit: Fit) -> int:
    own = len(fit.model.coefficients)
    return max((own + fit.degrees_of_freedom) // OBSERVATIONS_A_COEFFICIENT, own)


@lru_cache(maxsize=256)
def _regular_parts(orders: Orders, limits: OrderLimits, most: int) -> list[Orders]:
    """Each after those that it nests."""
    parts = sorted(np.ndindex(4, 4), key=lambda pq: (sum(pq), min(pq), pq))
    listed = (orders._replace(p=p, q=q) for p, q in parts)
    return [o for o in listed if limits.allow(o) and len(o.coefficient_names) <= most]


def _leading_regular_parts(fit: Fit, limits: OrderLimits) -> list[tuple[float, Orders, Optimum]]:
    """The best few, best first: how far each is behind, its orders and its rough optimum."""
    model, fixed, m = fit.model, fit.sample.fixed, fit.regression.observations
    part, own = Orders(0, 0, 0, model.orders.P, 0, model.orders.Q), model.seasonal_ar
    seasonal = Sarima.unchecked(model.period, part, (*own, *model.seasonal_ma))
    white = Whitener.of(seasonal, fit.rows.shape[1]).whiten(fit.calmed)
    optima: dict[tuple[int, int], Optimum] = {}
    scores: dict[Orders, float] = {}
    best = math.inf
    for orders in _regular_parts(model.orders, limits, _most_coefficients(fit)):
        p, q, price = orders.p, orders.q, order_price(orders, m)
        nested = [optima[key] for key in ((p - 1, q), (p, q - 1)) if key in optima]
        parent = min(nested, key=attrgetter("cost"), default=None)
        if p * q > 1 and optima and (not parent or 2 * parent.cost + price > best + HOPELESS):
            continue
        parameters = Parameters.of(Orders(p, 0, q), model.period, fixed)
        start = parameters.extending(parent) if parent else parameters.encode({})
        optima[p, q] = optimise(parameters, start, white, tolerance=5 * ROUGHLY, iterations=12)
        scores[orders] = 2 * optima[p, q].cost + price
        best = min(best, scores[orders])
    leaders = sorted(scores, key=scores.__getitem__)[:4]
    return [(scores[orders] - best, orders, optima[orders.p, orders.q]) for orders in leaders]


def _seasonal_parts(model: Sarima, fit: Fit, limits: OrderLimits) -> Iterator[Orders]:
    """The other seasonal parts; none if (0 1 1) leaves no seasonal autocorrelation to explain."""
    if model.orders[3:] == (0, 1, 1) and _seasonal_ljung_box(fit) < NOT_SEASONAL_MA / 2:
        return
    for seasonal_p, seasonal_q in ((0, 0), (0, 1), (1, 0), (1, 1)):
        orders = model.orders._replace(P=seasonal_p, Q=seasonal_q)
        affordable = len(orders.coefficient_names) <= _most_coefficients(fit)
        if orders != model.orders and affordable and limits.allow(orders):
            yield orders


def _seasonal_ljung_box(fit: Fit) -> float:
    e, period = fit.regression.residuals, fit.model.period
    lags = range(period, min(3 * period + 1, len(e)), period)
    return len(e) * sum(float(e[lag:].dot(e[:-lag]) / fit.regression.ssq) ** 2 for lag in lags)
