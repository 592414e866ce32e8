"""The arima, automdl and outlier specs."""

import math
import re
from typing import Any, NamedTuple

from amb.programs.x13.series import narrowed
from amb.programs.x13.syntax import Argument, Block
from tramo import Span
from tramo.arima.model import MAX_ORDERS, Orders

_LAGS = r"(\d{1,3}|\[(?: \d{1,3})+ \])"
_FACTOR = re.compile(rf"\( {_LAGS} (\d{{1,3}}) {_LAGS} \) (?:(\d{{1,3}}) )?", re.ASCII)


class _Factor(NamedTuple):
    ar: list[int]  # the lags that have a coefficient
    d: int
    ma: list[int]

    @property
    def orders(self) -> tuple[int, int, int]:
        return max(self.ar, default=0), self.d, max(self.ma, default=0)


def arima_options(block: Block, period: int) -> dict[str, Any]:
    """X-13 writes a polynomial as 1 - c B, so each coefficient changes its sign."""
    if not (model := block.get("model")):
        raise block.error("it needs a model, as model = (0 1 1)(0 1 1).")
    factors, none = _factors(model, period), _Factor([], 0, [])
    orders = Orders(*factors.get("", none).orders, *factors.get("s", none).orders)
    if any(order > most for order, most in zip(orders, MAX_ORDERS, strict=True)):
        raise model.error(f"{orders} exceeds the largest model that is supported, {MAX_ORDERS}.")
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


def _factors(model: Argument, period: int) -> dict[str, _Factor]:
    """The regular factor under "" and the seasonal one under "s", in the file's order."""
    text = "".join(f"{token.text} " for token in model.tokens if token.kind != ",")
    factors: dict[str, _Factor] = {}
    at = 0
    while at < len(text) or not factors:
        if not (found := _FACTOR.match(text, at)):
            raise model.error("it must read like (0 1 1)(0 1 1) or ([1 3] 1 0)(0 1 1)12.")
        ar, d, ma, stated = found.groups()
        spacing = int(stated) if stated else period if "" in factors else 1
        key = "" if spacing == 1 else "s"
        if key in factors or spacing not in (1, period):
            raise model.error(f"only one regular factor and one of period {period} are supported.")
        factors[key] = _Factor(_lags(ar, model), int(d), _lags(ma, model))
        at = found.end()
    return factors


def _lags(text: str, model: Argument) -> list[int]:
    if text.isdigit():
        return list(range(1, int(text) + 1))
    lags = [int(lag) for lag in text[1:-1].split()]
    if lags != sorted(set(lags) - {0}):
        raise model.error("the lags in brackets must rise from 1 or more.")
    return lags


def automdl_options(block: Block) -> dict[str, Any]:
    """X-13 has no test of seasonality before its search, so none is made here."""
    differences: list[int | str] = ["?", "?"]
    if diff := block.get("diff"):
        limits = zip(diff.pair(), (MAX_ORDERS.d, MAX_ORDERS.D), strict=True)
        differences = [diff.whole(0, most, token) if token else "?" for token, most in limits]
    return {
        "arima": "(? {} ?)(? {} ?)".format(*differences) if diff else "auto",
        "seasonal": True,
        "mean": "auto" if block.says_yes("checkmu", "yes") else False,
    }


def outlier_options(block: Block, model_span: Span) -> dict[str, Any]:
    if not block:
        return {"outliers": "none"}
    types = block.get("types")
    words = types.words(("ao", "ls", "tc", "all", "none")) if types else ["ao", "ls"]
    span = narrowed(model_span, block.get("span"))
    options = {
        "outliers": [k.upper() for k in ("ao", "ls", "tc") if k in words or "all" in words],
        "critical_value": default_critical_value(span.length),
    }
    if block.get("span"):
        options["outliers_from"] = span.label(span.start)
        options["outliers_until"] = span.label(span.stop - 1)
    if critical := block.get("critical"):
        values = {token and critical.number(token) for token in critical.entries()}
        if len(values) != 1 or (value := values.pop()) is None or not 2 <= value <= 100:
            raise critical.error("only one value for all types is supported, from 2 to 100.")
        options["critical_value"] = value
    return options


def default_critical_value(n: int) -> float:
    """X-13's for a search over n periods: an extreme-value curve, fitted to what it prints."""
    if n == 1:
        return 2.0  # the least that amb takes; X-13 has 1.96
    a = math.sqrt(2 * math.log(n))
    b = math.log(2 * math.pi * a * a) / (2 * a)
    return round(8.46183 - 0.05662 * a - 6.70053 * b, 3)
