"""What the user has settled, and what is left to identification."""

import re
import string
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from tramo.arima.model import MAX_GIVEN_ORDERS, MAX_ORDERS, Orders, Sarima
from tramo.conventions import OURS, Conventions
from tramo.disturbances.kinds import Disturbance
from tramo.errors import InputError
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice

USUAL_KINDS = ("AO", "LS", "TC", "RP")
KINDS = (*USUAL_KINDS, "SO")  # of outlier that the search knows
_LAGS = r"(\?|\d{1,3}|\[\s*[1-9]\d{0,2}(?:[\s,]+[1-9]\d{0,2})*\s*\])"
_FACTOR = rf"\(\s*{_LAGS}[\s,]+([\d?])[\s,]+{_LAGS}\s*\)\s*"
_ORDERS = re.compile(f"{_FACTOR}(?:{_FACTOR})?")


@dataclass(frozen=True)
class OrderLimits:
    """The range of each of the six orders."""

    least: Orders = Orders(0, 0, 0)  # noqa: RUF009
    most: Orders = MAX_ORDERS
    absent: tuple[str, ...] = ()  # the coefficients of missing lags, which are held at 0

    @classmethod
    def parse(cls, text: str) -> "OrderLimits":
        """Reads "auto", "(0 1 1)(0 1 1)", "([1 4] 1 0)" with only the lags in brackets, or orders
        with ? for those to be identified."""
        if text == "auto":
            return cls()
        found = _ORDERS.fullmatch(text.strip()) if isinstance(text, str) else None
        if not found:
            raise InputError(
                "arima must be 'auto' or orders like '(0 1 1)(0 1 1)' or '([1 4] 1 0)(0 1 1)', "
                f"with ? for any that is to be identified; got {text!r}."
            )
        entries = found.groups("0")
        numbers = [[int(n) for n in re.findall(r"\d+", entry)] for entry in entries]
        least = Orders(*(max(own, default=0) for own in numbers))
        largest = MAX_ORDERS if "?" in entries else MAX_GIVEN_ORDERS
        if not least.within(largest):
            kind = " with orders to be identified" if "?" in entries else ""
            raise InputError(f"arima={text!r} exceeds the largest model{kind}, {largest}.")
        most = (max(own, default=limit) for own, limit in zip(numbers, MAX_ORDERS, strict=True))
        absent = [
            f"{kind}{lag}"
            for kind, at in (("ar", 0), ("ma", 2), ("sar", 3), ("sma", 5))
            for lag in range(1, least[at])
            if entries[at].startswith("[") and lag not in numbers[at]
        ]
        return cls(least, Orders(*most), tuple(absent))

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
            kind = name.rstrip(string.digits)
            order = {"ar": "p", "ma": "q", "sar": "P", "sma": "Q"}[kind]
            least[order] = max(least[order], int(name.removeprefix(kind)))
        return replace(self, least=Orders(**least))

    def with_seasonal_difference(self) -> "OrderLimits":
        return replace(self, least=self.least._replace(D=max(self.least.D, 1)))

    def without_seasonal(self) -> "OrderLimits":
        return replace(self, most=Orders(*self.most[:3], *self.least[3:]))


@dataclass(frozen=True, kw_only=True)
class OutlierSearch:
    """Which outliers are searched for, where, and how strictly."""

    kinds: tuple[str, ...] = USUAL_KINDS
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
    disturbances: tuple[Disturbance, ...] = ()  # those that are stated
    sought: tuple[type[Disturbance], ...] = ()  # the kinds that are searched for
    search: OutlierSearch = field(default_factory=OutlierSearch)
    fixed: Mapping[str, float] = field(default_factory=dict)  # coefficients, by name
    start: Mapping[str, float] = field(default_factory=dict)  # of the ARMA coefficients
    shrinkage: bool = False  # the final estimates use the priors of `tramo.priors`
    afresh: bool = False  # outliers are sought anew once a calendar effect has been rejected
    conventions: Conventions = OURS
    # Whether a model suits what follows. One that does not must fit clearly better to be chosen.
    usable: Callable[[Sarima], bool] = lambda model: True
