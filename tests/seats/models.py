"""Models that the tests of `seats` share."""

from hypothesis import strategies as st

from tramo import Sarima
from tramo.arima.polynomials import from_partials


def airline(ma=-0.4, seasonal_ma=-0.6, period=12, **others):
    return Sarima(period=period, d=1, seasonal_d=1, ma=[ma], seasonal_ma=[seasonal_ma], **others)


# Maravall and Pérez's model of European industrial production, and its innovation s.d. in %.
TS0 = Sarima(period=12, d=1, seasonal_d=1, ar=[0.04, -0.2, -0.35], seasonal_ma=[-0.41])
TS0_SIGMA = 1.28

# Their filters die out within a few hundred periods.
ADMISSIBLE = {
    "airline": airline(),
    "TS-0": TS0,
    "quarterly": airline(-0.3, -0.5, period=4, ar=[0.3]),
    "excess MA": Sarima(period=4, d=1, seasonal_d=1, ma=[-0.3, -0.1, -0.2], seasonal_ma=[-0.7]),
    "stationary seasonal": Sarima(period=4, d=1, ma=[-0.4], seasonal_ar=[-0.8]),
    "no seasonal": Sarima(period=12, d=2, ma=[-1.2, 0.35]),
    "no MA": Sarima(period=12, d=1),
    "stationary": Sarima(period=12, ar=[-0.7], ma=[0.2]),
}


def polynomials(order, bound=0.99):
    partial = st.floats(-bound, bound) | st.sampled_from([0.0, -0.5, bound, -bound])
    return st.lists(partial, max_size=order).map(from_partials)


MODELS = st.builds(
    Sarima,
    period=st.sampled_from([12, 4, 2, 3, 6, 1]),
    d=st.integers(0, 2),
    seasonal_d=st.integers(0, 1),
    ar=polynomials(3),
    ma=polynomials(3),
    seasonal_ar=polynomials(1),
    seasonal_ma=polynomials(1),
)
