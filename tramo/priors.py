"""What is known of economic series before one is seen."""

import math

import numpy as np

from tramo.arima.model import Orders
from tramo.arrays import Array


def order_price(orders: Orders, m: int) -> float:
    """Minus twice the log prior of the orders, with the BIC's penalty for their coefficients."""
    p, d, q, seasonal_p, seasonal_d, seasonal_q = orders
    price = (p + q + seasonal_p + seasonal_q) * math.log(m)
    if d and (p, q) != (0, 1):
        price += 2.0 + (math.log(m) if p + q == 0 else 0.0)
    if seasonal_d and (seasonal_p, seasonal_q) != (0, 1):
        price += 4.0 + (math.log(m) if seasonal_p + seasonal_q == 0 else 0.0)
    return price


def arma_prior(orders: Orders) -> Array:
    """a and b of the density (1 + x)^a (1 - x)^b of each reflection coefficient."""
    prior = np.zeros((len(orders.coefficient_names), 2))
    if orders.D and orders.Q:
        prior[-1] = 1.0, 4.0
    return prior
