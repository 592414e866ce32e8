"""The seasonal ARIMA model."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import le
from typing import NamedTuple

from tramo.arima.polynomials import differences, is_stable, multiplicative
from tramo.arrays import Array
from tramo.errors import InputError
from tramo.lazy import cached_property


class Orders(NamedTuple):
    """(p d q)(P D Q)."""

    p: int
    d: int
    q: int
    P: int = 0
    D: int = 0
    Q: int = 0

    @property
    def coefficient_names(self) -> tuple[str, ...]:
        """ar1, ..., ma1, ..., sar1, sma1."""
        return _coefficient_names(self)

    def within(self, most: "Orders") -> bool:
        return all(map(le, self, most))

    def __str__(self) -> str:
        return "({} {} {})({} {} {})".format(*self)


@cache
def _coefficient_names(orders: Orders) -> tuple[str, ...]:
    kinds = (("ar", orders.p), ("ma", orders.q), ("sar", orders.P), ("sma", orders.Q))
    return tuple(f"{kind}{lag + 1}" for kind, count in kinds for lag in range(count))


MAX_ORDERS = Orders(3, 2, 3, 1, 1, 1)  # that are identified, and that SEATS decomposes
MAX_GIVEN_ORDERS = Orders(36, 2, 36, 3, 1, 3)
AIRLINE = Orders(0, 1, 1, 0, 1, 1)


@dataclass(frozen=True, kw_only=True)
class Sarima:
    """phi(B) Phi(B^s) (1 - B)^d (1 - B^s)^D x[t] = theta(B) Theta(B^s) a[t], with Var a = 1.

    Every polynomial is 1 + c1 B + c2 B^2 + ...; the fields list c1, c2, ... So a typical airline
    model has ma=[-0.4] and seasonal_ma=[-0.6].
    """

    period: int
    d: int = 0
    seasonal_d: int = 0
    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    seasonal_ar: Sequence[float] = ()
    seasonal_ma: Sequence[float] = ()

    def __post_init__(self) -> None:
        for name in ("ar", "ma", "seasonal_ar", "seasonal_ma"):
            object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
        if self.period < 1 or self.d < 0 or self.seasonal_d < 0:
            raise InputError("period must be positive, and d and seasonal_d not negative.")
        if not all(map(math.isfinite, self.coefficients)):
            raise InputError(f"ARMA coefficients must be finite; got {self.coefficients}.")
        if not (is_stable(self.ar) and is_stable(self.seasonal_ar)):
            raise InputError(
                f"ar={self.ar} and seasonal_ar={self.seasonal_ar} must be stationary; "
                "write a unit root as a difference."
            )

    @classmethod
    def from_orders(cls, period: int, orders: Orders, coefficients: Iterable[float]) -> "Sarima":
        """The model whose coefficients come in the order of `Orders.coefficient_names`."""
        return replace(cls.unchecked(period, orders, tuple(coefficients)))

    @classmethod
    def unchecked(cls, period: int, orders: Orders, values: tuple[float, ...]) -> "Sarima":
        """As `from_orders`, for a search whose coefficients are stationary by construction."""
        p, d, q, seasonal_p, seasonal_d, _ = orders
        model, seasonal = object.__new__(cls), values[p + q :]
        vars(model).update(
            period=period, d=d, seasonal_d=seasonal_d, ar=values[:p], ma=values[p : p + q],
            seasonal_ar=seasonal[:seasonal_p], seasonal_ma=seasonal[seasonal_p:],
            orders=orders, coefficients=values, delta=differences(d, seasonal_d, period),
        )  # fmt: skip
        return model

    @cached_property
    def orders(self) -> Orders:
        seasonal = len(self.seasonal_ar), self.seasonal_d, len(self.seasonal_ma)
        return Orders(len(self.ar), self.d, len(self.ma), *seasonal)

    @cached_property
    def coefficients(self) -> tuple[float, ...]:
        """In the order of `Orders.coefficient_names`."""
        return (*self.ar, *self.ma, *self.seasonal_ar, *self.seasonal_ma)

    @cached_property
    def phi(self) -> Array:
        """The whole stationary AR polynomial, from lag 0."""
        return multiplicative(self.ar, self.seasonal_ar, self.period)

    @cached_property
    def theta(self) -> Array:
        """The whole MA polynomial, from lag 0."""
        return multiplicative(self.ma, self.seasonal_ma, self.period)

    @cached_property
    def delta(self) -> Array:
        """The differences, from lag 0."""
        return differences(self.d, self.seasonal_d, self.period)

    def __str__(self) -> str:
        named = zip(self.orders.coefficient_names, self.coefficients, strict=True)
        return " ".join([str(self.orders), *(f"{name}={value:.3f}" for name, value in named)])
