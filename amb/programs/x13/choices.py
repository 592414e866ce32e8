"""The automdl, pickmdl and outlier specs, and the margins of tests: X-13's rules of choice."""

import re
from typing import Any

from amb.programs.x13.arima import model_text
from amb.programs.x13.data import Folder
from amb.programs.x13.series import narrowed
from amb.programs.x13.syntax import Argument, Block, Blocks, tokens_of
from tramo import InputError, Span
from tramo.arima.model import MAX_ORDERS, Orders
from tramo.identify.census.outliers import default_critical_value

_STANDARD_MODELS = ("0 1 1", "0 1 2", "2 1 0", "0 2 2", "2 1 2")
# They steer X-13's own search for the orders, which amb's replaces.
TUNING = (
    "armalimit balanced cancel exactdiff fcstlim hrinitial ljungboxlimit reducecv rejectfcst "
    "seasonaloverdiff ub1 ub2 urfinal firstar"
)
Rules = dict[str, Any]


def automdl_options(block: Block, rules: Rules, notes: list[str]) -> dict[str, Any]:
    """X-13 has no test of seasonality before its search, so none is made here."""
    regular, seasonal = _limits(block.get("maxorder"), (2, 1), (4, 2))
    d, seasonal_d = _limits(block.get("maxdiff"), (2, 1), (2, 1))
    differences: list[int | str] = ["?", "?"]
    if (diff := block.get("diff")) and not block.get("maxdiff"):
        limits = zip(diff.pair(), (MAX_ORDERS.d, MAX_ORDERS.D), strict=True)
        differences = [diff.whole(0, most, token) if token else "?" for token, most in limits]
    asked = Orders(regular, d, regular, seasonal, seasonal_d, seasonal)
    largest = Orders(*map(min, asked, MAX_ORDERS))
    rules |= {
        "largest_model": str(largest),
        "mixed": block.says_yes("mixed", "yes"),
        "accept_airline": block.says_yes("acceptdefault"),
    }
    tuning = [name for name in block.arguments if name in TUNING.split()]
    notes.append(
        f"amb's own search chose the orders, up to {largest}. X-13's may end with other orders, "
        "another constant, and other tested effects and outliers."
        + (f" That search has no use for {', '.join(tuning)}." if tuning else "")
    )
    return {
        "arima": "auto" if differences == ["?", "?"] else "(? {} ?)(? {} ?)".format(*differences),
        "seasonal": True,
        "mean": "auto" if block.says_yes("checkmu", "yes") else False,
    }


def _limits(argument: Argument | None, usual: tuple[int, int], most: tuple[int, int]) -> list[int]:
    if argument is None:
        return list(usual)
    entries = zip(argument.pair(), usual, most, strict=True)
    return [argument.whole(0, top, token) if token else x for token, x, top in entries]


def pickmdl_options(
    block: Block, folder: Folder, period: int, fixed_seasonal: bool, rules: Rules
) -> dict[str, Any]:
    seasonal = "(0 0 0)" if fixed_seasonal else "(0 1 1)"
    rules["models"] = [f"({regular}){seasonal}" for regular in _STANDARD_MODELS]
    if file := block.get("file"):
        try:
            rules |= _listed_models(folder.read(file.one().text), file, period)
        except InputError as error:
            raise file.error(str(error).rpartition(": ")[2]) from None
    limits = {
        "fcstlim": "forecast_limit",
        "qlim": "ljung_box_limit",
        "overdiff": "overdifferencing_limit",
    }
    rules |= {ours: a.number() for theirs, ours in limits.items() if (a := block.get(theirs))}
    rules["best_model"] = block.word("method", ("first", "best"), "first") == "best"
    rules["test_each_model"] = block.word("identify", ("first", "all"), "first") == "all"
    return {"arima": "auto", "seasonal": True}


def _listed_models(text: str, file: Argument, period: int) -> Rules:
    """Each model but the last ends in X, or in * if it stands in when none passes."""
    pieces = re.split(r"([xX*])", re.sub(r"#.*", "", text), maxsplit=100)
    pairs = [
        (m, mark) for m, mark in zip(pieces[::2], [*pieces[1::2], ""], strict=True) if m.strip()
    ]
    if not pairs:
        raise InputError("the file lists no model.")
    arguments = (Argument(file.spec, file.name, file.line, list(tokens_of(m))) for m, _ in pairs)
    return {
        "models": [model_text(argument, period) for argument in arguments],
        "fallback": next((at for at, (_, mark) in enumerate(pairs) if mark == "*"), 0),
    }


def outlier_options(block: Block, model_span: Span, rules: Rules) -> dict[str, Any]:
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
        values = [token and critical.number(token) for token in critical.entries()]
        if not 0 < len(values) <= 3 or not all(x is None or 2 <= x <= 100 for x in values):
            raise critical.error("it takes one value, or those of AO, LS and TC, from 2 to 100.")
        if len(values) == 1:
            options["critical_value"] = values[0]
        else:
            pairs = zip(("AO", "LS", "TC"), values, strict=False)
            rules["critical_values"] = {kind: x for kind, x in pairs if x}
    rules["add_all"] = block.word("method", ("addone", "addall"), "addone") == "addall"
    return options


def tc_rate(blocks: Blocks) -> float | None:
    given = [a for name in ("regression", "outlier") if (a := blocks[name].get("tcrate"))]
    if given and not (0 < given[0].number() == given[-1].number() < 1):
        raise given[-1].error("it must lie between 0 and 1, and be the same in both specs.")
    return given[0].number() if given else None
