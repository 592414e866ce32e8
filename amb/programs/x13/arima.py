"""The arima spec."""

import re
from typing import Any, NamedTuple

from amb.programs.x13.syntax import Argument, Block
from tramo.arima.model import MAX_GIVEN_ORDERS, Orders

_LAGS = r"(\d{1,3}|\[(?: \d{1,3})+ \])"
_FACTOR = re.compile(rf"\( {_LAGS} (\d{{1,3}}) {_LAGS} \) (?:(\d{{1,3}}) )?", re.ASCII)


class Factor(NamedTuple):
    ar: list[int]  # the lags that have a coefficient
    d: int
    ma: list[int]

    @property
    def orders(self) -> tuple[int, int, int]:
        return max(self.ar, default=0), self.d, max(self.ma, default=0)

    def __str__(self) -> str:
        ar, ma = (
            f"[{' '.join(map(str, lags))}]" if len(lags) < max(lags, default=0) else len(lags)
            for lags in (self.ar, self.ma)
        )
        return f"({ar} {self.d} {ma})"


_NONE = Factor([], 0, [])


def arima_options(block: Block, period: int) -> dict[str, Any]:
    """X-13 writes a polynomial as 1 - c B, so each coefficient changes its sign."""
    if not (model := block.get("model")):
        raise block.error("it needs a model, as model = (0 1 1)(0 1 1).")
    factors = _factors(model, period)
    orders = _orders(factors, model)
    names = {
        kind: [f"{s}{kind}{lag}" for s, factor in factors.items() for lag in getattr(factor, kind)]
        for kind in ("ar", "ma")
    }
    fixed = {n: 0.0 for n in orders.coefficient_names if n not in names["ar"] + names["ma"]}
    start: dict[str, float] = {}
    for kind, own in names.items():
        if argument := block.get(kind):
            for name, entry in zip(own, argument.coefficients(len(own)), strict=True):
                if entry:
                    (fixed if entry[1] else start)[name] = -entry[0]
    return {"arima": str(orders), "coefficients": fixed, "starting_values": start}


def model_text(model: Argument, period: int) -> str:
    """As the option `arima` takes it."""
    factors = _factors(model, period)
    _orders(factors, model)
    return "".join(str(factors.get(key, _NONE)) for key in ("", "s"))


def _orders(factors: dict[str, Factor], model: Argument) -> Orders:
    orders = Orders(*factors.get("", _NONE).orders, *factors.get("s", _NONE).orders)
    if not orders.within(MAX_GIVEN_ORDERS):
        raise model.error(f"{orders} exceeds the largest model, {MAX_GIVEN_ORDERS}.")
    return orders


def _factors(model: Argument, period: int) -> dict[str, Factor]:
    """The regular factor under "" and the seasonal one under "s", in the file's order."""
    text = "".join(f"{token.text} " for token in model.tokens if token.kind != ",")
    factors: dict[str, Factor] = {}
    at = 0
    while at < len(text) or not factors:
        if not (found := _FACTOR.match(text, at)):
            raise model.error("it must read like (0 1 1)(0 1 1) or ([1 3] 1 0)(0 1 1)12.")
        ar, d, ma, stated = found.groups()
        spacing = int(stated) if stated else period if "" in factors else 1
        key = "" if spacing == 1 else "s"
        if key in factors or spacing not in (1, period):
            raise model.error(f"only one regular factor and one of period {period} are supported.")
        factors[key] = Factor(_lags(ar, model), int(d), _lags(ma, model))
        at = found.end()
    return factors


def _lags(text: str, model: Argument) -> list[int]:
    if text.isdigit():
        return list(range(1, int(text) + 1))
    lags = [int(lag) for lag in text[1:-1].split()]
    if lags != sorted(set(lags) - {0}):
        raise model.error("the lags in brackets must rise from 1 or more.")
    return lags
