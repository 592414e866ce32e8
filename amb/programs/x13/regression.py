"""The regression spec."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR, LENGTH_FACTOR
from amb.limits import MAX_REGRESSORS
from amb.programs.x13.data import Folder, has_data, read_data
from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Argument, Block, Blocks, Token, shown
from amb.series.effects import Regressor
from tramo import Span
from tramo.regressors.calendar import TradingDays
from tramo.regressors.outliers import Outlier

# The day groups, and whether a leap year comes with them.
TRADING_DAYS = {
    "td": ("six", True),
    "tdnolpyear": ("six", False),
    "td1coef": ("working", True),
    "td1nolpyear": ("working", False),
}
USER_TYPES = {
    **dict.fromkeys(("td", "lom", "loq", "lpyear", "holiday"), "calendar"),
    **dict.fromkeys(("holiday2", "holiday3", "holiday4", "holiday5"), "calendar"),
    "ao": "irregular",
    "ls": "trend",
    "so": "seasonal",
    "seasonal": "seasonal",
    "user": "transitory",  # in the adjusted series, but in neither its trend nor its irregular
}
_SUPPORTED = (
    "const, td, tdnolpyear, td1coef, td1nolpyear, tdstock[w], lpyear, lom, loq, easter[w], ao, ls, "
    "tc, so, rp, tl, aos and lss"
)
_WINDOWED = re.compile(r"(easter|tdstock)\[(.+)\]")
_DATED = re.compile(r"(ao|ls|tc|so)(\d[^-]*)|(rp|tl|aos|lss)(\d[^-]*)-([^-]+)")


@dataclass
class _Terms:
    """What the variables read so far ask for. `names` has one entry for each value of b."""

    source: Source
    transform: str
    options: dict[str, Any] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    outliers: list[Outlier] = field(default_factory=list)
    brings_leap_year: bool = False

    def set(self, option: str, value: object, argument: Argument, token: Token) -> None:
        rivals = {"leap_year", "length_of_period"}
        if self.options.keys() & (rivals if option in rivals else {option}):
            raise argument.error(
                f"{shown(token.text)} repeats an effect that the model has already.", token
            )
        self.options[option] = value


def regression_options(
    blocks: Blocks, folder: Folder, source: Source, transform: str, notes: list[str]
) -> dict[str, Any]:
    block, terms = blocks["regression"], _Terms(source, transform)
    if variables := block.get("variables"):
        for token in variables.values():
            _add_variable(terms, variables, token)
    if tests := block.get("aictest"):
        _add_tests(terms, tests, blocks["series"])
    _add_user_regressors(terms, block, folder, bool(blocks["seats"]))
    fixed = _length_factor(terms, blocks["transform"], bool(blocks["seats"]))
    if b := block.get("b"):
        if terms.brings_leap_year and transform == "auto":
            raise b.error("with td or td1coef it needs a given transform.")
        entries = zip(terms.names, b.coefficients(len(terms.names)), strict=True)
        fixed |= {name: entry[0] for name, entry in entries if entry and entry[1]}
    notes += _census_faults(terms, block, fixed)
    interventions = []
    for outlier in terms.outliers:
        if is_within(outlier, source.model_span):
            interventions.append(outlier.name)
        else:
            fixed.pop(outlier.name, None)
            notes.append(
                f"{outlier} was left out, as in X-13, since it is not within {source.model_span}."
            )
    off = {"trading_days": "none", "leap_year": False, "easter": "none", "moving_holidays": "none"}
    return {**off, **terms.options, "interventions": interventions, "coefficients": fixed}


def is_within(outlier: Outlier, span: Span) -> bool:
    """As X-13 judges it: a temporary level shift must have a period before it."""
    return span.start + (outlier.kind == "TL") <= outlier.first and outlier.last < span.stop


def _census_faults(terms: _Terms, block: Block, fixed: dict[str, float]) -> Iterator[str]:
    """Where the Census program does not do what the file says, and amb does."""
    usertype = block.get("usertype")
    types = usertype.words(USER_TYPES) if usertype else []
    if any(kind == "user" != before for before, kind in pairwise(types)):
        yield "X-13 may give a regressor of the type user the type before it; amb keeps user."
    held = {name in fixed for name in terms.options.get("regressor_components", ())}
    if len(held) > 1:
        yield "Only some user regressors are fixed. X-13 can then misestimate the others."


def _add_variable(terms: _Terms, argument: Argument, token: Token) -> None:
    word, span = token.text.lower(), terms.source.span
    if word == "const":
        terms.set("mean", True, argument, token)
        terms.names.append("mean")
    elif word in TRADING_DAYS:
        group, terms.brings_leap_year = TRADING_DAYS[word]
        terms.set("trading_days", group, argument, token)
        terms.names += TradingDays(group).names
        if terms.brings_leap_year:
            estimated = terms.transform == "none"
            terms.set("leap_year", estimated or "auto", argument, token)
            terms.names += ["leap_year"] * estimated
    elif word in ("lpyear", "lom", "loq"):
        name = "leap_year" if word == "lpyear" else "length_of_period"
        terms.set(name, True, argument, token)
        terms.names.append(name)
    elif found := _WINDOWED.fullmatch(word):
        days = argument.whole(1, 25 if found[1] == "easter" else 31, token._replace(text=found[2]))
        if found[1] == "easter":
            terms.set("easter", days, argument, token)
            terms.names.append("easter")
        else:
            terms.set("trading_days", "stock", argument, token)
            terms.options["stock_day"] = days
            terms.names += TradingDays("stock").names
    elif found := _DATED.fullmatch(word):
        for outlier in _outliers([part for part in found.groups() if part], span, argument, token):
            if outlier in terms.outliers or len(terms.outliers) == MAX_REGRESSORS:
                raise argument.error(
                    f"{outlier} is given twice, or passes the limit of {MAX_REGRESSORS}.", token
                )
            terms.outliers.append(outlier)
            terms.names.append(outlier.name)
    else:
        raise argument.error(
            f"{shown(token.text)} is not supported; amb takes {_SUPPORTED}. Any other effect can "
            "be given as a user regressor.",
            token,
        )


def _outliers(parts: list[str], span: Span, argument: Argument, token: Token) -> list[Outlier]:
    """A sequence, aos or lss, has one for each of its periods; its end 0.0 is the series'."""
    kind = parts[0].upper()
    first, last = (
        span.stop - 1 if text == "0.0" else argument.date(span.period, token._replace(text=text))
        for text in (parts[1], parts[-1])
    )
    if last < first + (kind == "RP"):
        raise argument.error(f"{shown(token.text)} must end after it starts.", token)
    if len(kind) == 2:
        return [Outlier.at(kind, first, last, span)]
    return [Outlier.at(kind[:2], at, at, span) for at in range(first, last + 1)]


def _add_tests(terms: _Terms, tests: Argument, series: Block) -> None:
    options = terms.options
    for word in tests.words((*TRADING_DAYS, "easter", "lpyear")):
        if word == "easter":
            options["easter"] = "auto"
        elif word == "lpyear":
            if options.get("trading_days", "none") != "none" or len(tests.values()) > 1:
                raise tests.error("lpyear can be tested only alone and without trading days.")
            options["leap_year"] = "auto"
        elif options.get("trading_days") == "stock" or _is_stock(series):
            raise tests.error("a stock trading day cannot be tested; list tdstock[31] or not.")
        else:
            if "trading_days" not in options and TRADING_DAYS[word][1]:
                terms.brings_leap_year = not options.keys() & {"leap_year", "length_of_period"}
            options["trading_days"] = "auto"
            if terms.brings_leap_year:
                options["leap_year"] = "auto"


def _is_stock(series: Block) -> bool:
    return series.word("type", ("flow", "stock"), "flow") == "stock"


def _length_factor(terms: _Terms, transform: Block, seats: bool) -> dict[str, float]:
    """transform{adjust}, which replaces the factor that td brings along in logs."""
    if not (adjust := transform.get("adjust")):
        return {}
    word = adjust.word(("none", "lpyear", "lom", "loq"))
    if terms.transform == "none" and word == "none":
        return {}
    if terms.transform != "log":
        raise adjust.error("it needs function = log.")
    if terms.brings_leap_year:
        terms.options["leap_year"] = False
    if word == "none":
        return {}
    if seats and "trading_days" not in terms.options:
        raise adjust.error("with seats it is supported only beside trading days.")
    return {LEAP_YEAR_FACTOR if word == "lpyear" else LENGTH_FACTOR: 1.0}


def _add_user_regressors(terms: _Terms, block: Block, folder: Folder, seats: bool) -> None:
    if not (user := block.get("user")):
        if has_data(block):
            raise block.error("its data need names, as user = (strike).")
        return
    names, span = [token.text for token in user.values()], terms.source.span
    if not 0 < len(names) <= MAX_REGRESSORS or len(set(names)) < len(names):
        raise user.error(f"it takes 1 to {MAX_REGRESSORS} different names.")
    types = ["user"] * len(names)
    if usertype := block.get("usertype"):
        types = usertype.words(USER_TYPES)
        types = types * len(names) if len(types) == 1 else types
        if len(types) != len(names):
            raise usertype.error(f"it lists {len(types)} types for {len(names)} regressors.")
        if seats and "seasonal" in types:
            raise usertype.error("seasonal is not supported with seats; so takes the effect out.")
    data = read_data(block, folder, span.period, len(names), span.start)
    data.require_cover(span)
    start = span.label(data.span.start)
    terms.names += names
    terms.options["regressors"] = [
        Regressor(name, start, span.period, column.tolist())
        for name, column in zip(names, data.values.T, strict=True)
    ]
    terms.options["regressor_components"] = {
        name: USER_TYPES[kind] for name, kind in zip(names, types, strict=True)
    }
    if "td" in types:
        terms.options["stochastic_td"] = True
