"""What the user has settled, and what is left to identification."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from tramo.arima.model import MAX_ORDERS, Orders, Sarima
from tramo.conventions import OURS, Conventions
from tramo.errors import InputError
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice

KINDS = ("AO", "LS", "TC", "RP")  # of outlier that the search knows


@dataclass(frozen=True)
class OrderLimits:
    """The range of each of the six orders."""

    least: Orders = Orders(0, 0, 0)  # noqa: RUF009
    most: Orders = MAX_ORDERS

    @classmethod
    def parse(cls, text: str) -> "OrderLimits":
        """Reads "auto", "(0 1 1)(0 1 1)", or orders with ? for those to be identified."""
        if text == "auto":
            return cls()
        part = r"\(\s*([\d?])[\s,]+([\d?])[\s,]+([\d?])\s*\)\s*"
        found = re.fullmatch(f"{part}(?:{part})?", text.strip()) if isinstance(text, str) else None
        if not found:
            raise InputError(
                "arima must be 'auto' or orders like '(0 1 1)(0 1 1)', with ? for any that is to "
                f"be identified; got {text!r}."
            )
        pairs = list(zip(found.groups("0"), MAX_ORDERS, strict=True))
        if any(given != "?" and int(given) > most for given, most in pairs):
            raise InputError(f"arima={text!r} exceeds the largest model, {MAX_ORDERS}.")
        return cls(
            Orders(*(0 if given == "?" else int(given) for given, _ in pairs)),
            Orders(*(most if given == "?" else int(given) for given, most in pairs)),
        )

    @property
    def settled(self) -> bool:
        return self.least == self.most

    def allow(self, orders: Orders) -> bool:
        return self.nearest(orders) == orders

    def nearest(self, orders: Orders) -> Orders:
        return Orders(*map(min, map(max, orders, self.least), self.most))

    def holding(self, coefficients: Mapping[str, float]) -> "OrderLimits":
        """The limits within which a model has each of these coefficients that it can have."""
        least = self.least._asdict()
        for name in coefficients.keys() & self.most.coefficient_names:
            order = {"ar": "p", "ma": "q", "sar": "P", "sma": "Q"}[name[:-1]]
            least[order] = max(least[order], int(name[-1]))
        return OrderLimits(Orders(**least), self.most)

    def without_seasonal(self) -> "OrderLimits":
        return OrderLimits(self.least, Orders(*self.most[:3], *self.least[3:]))


@dataclass(frozen=True, kw_only=True)
class OutlierSearch:
    """Which outliers are searched for, where, and how strictly."""

    kinds: tuple[str, ...] = KINDS
    critical_value: float | None = None  # None: by the length of the series
    first: int | None = None  # ordinals; None: the end of the series
    last: int | None = None


@dataclass(frozen=True, kw_only=True)
class Request:
    """None, in any field that takes it, leaves the choice to identification."""

    log: bool | None = None
    seasonal: bool | None = None
    mean: bool | None = None
    orders: OrderLimits = field(default_factory=OrderLimits)
    calendar: tuple[Choice, ...] = ()
    given: tuple[Regressor, ...] = ()  # interventions and the user's regressors
    search: OutlierSearch = field(default_factory=OutlierSearch)
    fixed: Mapping[str, float] = field(default_factory=dict)  # coefficients, by name
    start: Mapping[str, float] = field(default_factory=dict)  # of the ARMA coefficients
    shrinkage: bool = False  # the final estimates use the priors of `tramo.priors`
    conventions: Conventions = OURS
    # Whether a model suits what follows. One that does not must fit clearly better to be chosen.
    usable: Callable[[Sarima], bool] = lambda model: True
