"""What is known of economic series before one is seen.

Prices are in twice the log likelihood. docs/performance.md shows what each rule gains.
"""

import math

from tramo.arima.model import Orders

# Each coefficient costs this share of the BIC's log m, which is too harsh in samples of our size.
BIC_SHARE = 0.85
# The price of a regular part other than the airline's, and of a seasonal part.
NOT_AIRLINE = 1.5
NOT_SEASONAL_MA = 8.0
# For each coefficient past the first of a mixed regular part. Its nearly cancelling roots fit the
# sample at hand and change with the next observation.
MIXED = 4.0
# For a model without an admissible decomposition, whose replacement would fit worse.
UNUSABLE = 6.0
# a and b of the density (1 + x)^a (1 - x)^b of the seasonal MA coefficient: its mean is -0.72, its
# standard deviation 0.19. It vanishes at -1, where maximum likelihood piles up in short series.
SEASONAL_MA = (0.8, 10.0)
# Bands must hold also for a series that is unlike the rest, so they assume far less.
SEASONAL_MA_FOR_BANDS = (2.0, 2.0)


def order_price(orders: Orders, m: int) -> float:
    """Minus twice the log prior of the orders, with a penalty for their coefficients."""
    p, d, q, seasonal_p, seasonal_d, seasonal_q = orders
    # A difference without its MA term is the airline model with a zero, not a simpler model.
    count = max(p + q, min(d, 1)) + max(seasonal_p + seasonal_q, seasonal_d)
    price = BIC_SHARE * math.log(m) * count
    if d and (p, q) != (0, 1):
        price += NOT_AIRLINE + (MIXED * (p + q - 1) if p and q else 0.0)
    if seasonal_d and (seasonal_p, seasonal_q) != (0, 1):
        price += NOT_SEASONAL_MA
    return price


def seasonal_ma_prior(orders: Orders) -> tuple[float, float]:
    """`SEASONAL_MA` for the seasonal part (0 1 1), and a flat prior for any other."""
    return SEASONAL_MA if orders[3:] == (0, 1, 1) else (0.0, 0.0)
