"""The variables of a regression spec, as options of a `Spec`."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR
from amb.limits import MAX_REGRESSORS
from amb.programs.x13.series import Source
from amb.programs.x13.syntax import Argument, Token, shown
from amb.series.effects import Regressor
from amb.settings.x11 import LONGEST_EXTENSION
from tramo import Span
from tramo.arrays import Array
from tramo.regressors.calendar import Easter, MovingHoliday, TradingDays
from tramo.regressors.calendar.feasts import easter_days
from tramo.regressors.calendar.months import by_period, edge_days, monthly
from tramo.regressors.outliers import RAMPS, Outlier
from tramo.regressors.regimes import DAY_GROUPS, regime_names
from tramo.regressors.seasonal import FixedSeasonal
from tramo.regressors.us_holidays import WINDOW_LIMITS

# The day groups, and whether a leap year comes with them.
TRADING_DAYS = {
    "td": ("six", True),
    "tdnolpyear": ("six", False),
    "td1coef": ("working", True),
    "td1nolpyear": ("working", False),
}
STOCK_DAYS = {"tdstock": "stock", "tdstock1coef": "stock_working"}
US_HOLIDAYS = {"labor": "labor_day", "thank": "thanksgiving"}
_DAY_EFFECTS = {group: effect for effect, group in DAY_GROUPS.items()}
_WINDOWED = re.compile(r"(easter|easterstock|sceaster|labor|thank)\[(.+)\]")
_DATED = re.compile(r"(ao|ls|tc|so)(\d[^-]*)|(rp|qi|qd|tl|aos|lss)(\d[^-]*)-([^-]+)")
_PERIODIC = re.compile(
    r"(?P<name>\w+)(?:\[(?P<list>.+)\])?(?:(?P<open>//?)(?P<date>[^/]+)(?P<close>//?))?"
)


@dataclass
class Terms:
    """What the variables read so far ask for. `names` has one entry for each value of b."""

    source: Source
    transform: str
    options: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, Any] = field(default_factory=dict)  # fields of `X13Rules`
    names: list[str] = field(default_factory=list)
    fixed: dict[str, float] = field(default_factory=dict)
    outliers: list[Outlier] = field(default_factory=list)
    extra: dict[str, Regressor] = field(default_factory=dict)  # Easters that no option names
    users: list[Regressor] = field(default_factory=list)
    user_types: dict[str, str] = field(default_factory=dict)
    brings_leap_year: bool = False

    def set(self, option: str, value: object, argument: Argument, token: Token) -> None:
        rivals = {"leap_year", "length_of_period"}
        if self.options.keys() & (rivals if option in rivals else {option}):
            raise _repeated(argument, token)
        self.options[option] = value


def _repeated(argument: Argument, token: Token) -> Exception:
    return argument.error(
        f"{shown(token.text)} repeats an effect that the model has already.", token
    )


def add_variable(terms: Terms, argument: Argument, token: Token) -> None:
    word = token.text.lower()
    if word == "const":
        terms.set("mean", True, argument, token)
        terms.names.append("mean")
    elif found := _WINDOWED.fullmatch(word):
        _add_holiday(terms, found[1], argument, token._replace(text=found[2]))
    elif found := _DATED.fullmatch(word):
        parts = [part for part in found.groups() if part]
        for outlier in _outliers(parts, terms.source.span, argument, token):
            if outlier in terms.outliers or len(terms.outliers) == MAX_REGRESSORS:
                raise argument.error(
                    f"{outlier} is given twice, or passes the limit of {MAX_REGRESSORS}.", token
                )
            terms.outliers.append(outlier)
            terms.names.append(outlier.name)
    elif not (
        (found := _PERIODIC.fullmatch(word)) and _add_periodic(terms, found, argument, token)
    ):
        raise argument.error(
            f"{shown(token.text)} is none of X-13's variables. Any other effect can be given as a "
            "user regressor.",
            token,
        )


@dataclass(frozen=True)
class _Part:
    """One effect of a variable: what asks for it as a whole, and its name in a regime."""

    option: str
    value: object
    effect: str
    names: tuple[str, ...]


def _add_periodic(terms: Terms, found: re.Match[str], argument: Argument, token: Token) -> bool:
    """td/date/ is the whole effect and its change before the date; td/date// is the effect before
    the date alone, and td//date/ that from the date on. False for an unknown variable."""
    parts, span = _parts(terms, found["name"], found["list"], argument, token), terms.source.span
    if not parts or found["open"] == found["close"] == "//":
        return False
    brings = TRADING_DAYS.get(found["name"], ("", False))[1]
    whole = found["open"] == found["close"]
    for part in parts if whole else ():
        terms.set(part.option, part.value, argument, token)
        terms.names += part.names
        terms.brings_leap_year |= brings
    if not found["date"]:
        return True
    if terms.transform == "auto" and brings:
        raise argument.error("a change of regime in td or td1coef needs a given transform.", token)
    label = span.label(argument.date(span.period, token._replace(text=found["date"])))
    side, regimes = (
        "from" if found["open"] == "//" else "before",
        terms.options.setdefault("regimes", []),
    )
    if found["name"] == "sincos" and terms.options.get("fixed_seasonal") != parts[0].value:
        raise argument.error("a regime of sincos needs the same sincos before it.", token)
    if found["name"] == "seasonal" and terms.options.get("fixed_seasonal", True) is not True:
        raise argument.error("a regime of seasonal cannot stand beside sincos.", token)
    for part in (part for part in parts if part.names):
        regimes.append(f"{part.effect} {side} {label}")
        terms.names += regime_names(part.names, side, label)
    if brings and terms.transform != "none" and not terms.brings_leap_year:
        regimes.append(f"{LEAP_YEAR_FACTOR} {side} {label}")
        terms.fixed[regime_names([LEAP_YEAR_FACTOR], side, label)[0]] = 1.0
    return True


def _parts(
    terms: Terms, name: str, listed: str | None, argument: Argument, token: Token
) -> list[_Part]:
    period = terms.source.span.period
    numbers = [token._replace(text=text) for text in listed.split(",")] if listed else []
    if name in STOCK_DAYS and len(numbers) == 1:
        day, group = argument.whole(1, 31, numbers[0]), STOCK_DAYS[name]
        if terms.options.setdefault("stock_day", day) != day:
            raise _repeated(argument, token)
        return [_Part("trading_days", group, _DAY_EFFECTS[group], TradingDays(group).names)]
    if name == "sincos" and numbers:
        harmonics = tuple(sorted({argument.whole(1, period // 2, j) for j in numbers}))
        return [
            _Part("fixed_seasonal", harmonics, "seasonal", FixedSeasonal(period, harmonics).names)
        ]
    if numbers:
        return []
    if name in TRADING_DAYS:
        (group, brings), estimated = TRADING_DAYS[name], terms.transform == "none"
        days = _Part("trading_days", group, _DAY_EFFECTS[group], TradingDays(group).names)
        leap_year = _Part("leap_year", estimated or "auto", "leap_year", ("leap_year",) * estimated)
        return [days, leap_year] if brings else [days]
    if name == "seasonal":
        return [_Part("fixed_seasonal", True, "seasonal", FixedSeasonal(period).names)]
    option = {"lpyear": "leap_year", "lom": "length_of_period", "loq": "length_of_period"}.get(name)
    return [_Part(option, True, option, (option,))] if option else []


def _add_holiday(terms: Terms, name: str, argument: Argument, window: Token) -> None:
    if own := US_HOLIDAYS.get(name):
        if own in terms.names:
            raise _repeated(argument, window._replace(text=name))
        terms.options.setdefault("us_holidays", {})[own] = argument.whole(
            *WINDOW_LIMITS[own], window
        )
        terms.names.append(own)
        return
    days = argument.whole(name != "easter", 25, window)
    if days and name != "sceaster" and "easter" not in terms.options:
        terms.options |= {"easter": days, "kind": "stock" if name == "easterstock" else "flow"}
        terms.names.append("easter")
        return
    label, reach = (
        f"{name}[{days}]",
        terms.source.span.extended(LONGEST_EXTENSION, LONGEST_EXTENSION),
    )
    if label in terms.extra:
        raise _repeated(argument, window._replace(text=label))
    if name == "sceaster":
        column = _canadian_easter(days, reach)
    else:
        effect = Easter(days, stock=name != "easter") if days else MovingHoliday("easter", after=1)
        column = effect.columns(reach)[:, 0]
    terms.extra[label] = Regressor(label, reach.label(reach.start), reach.period, column.tolist())
    terms.names.append(label)


def _canadian_easter(days: int, span: Span) -> Array:
    """The share in March of the `days` days that end on Easter Sunday; minus that in April."""
    months = monthly(span)
    march, april, edges = months.seasons == 2, months.seasons == 3, edge_days(months)
    first_of_april = np.where(march, edges[1:], edges[:-1])
    share = np.clip((first_of_april - easter_days("easter", months.years) + days - 1) / days, 0, 1)
    return by_period(share * march - share * april, span)


def _outliers(parts: list[str], span: Span, argument: Argument, token: Token) -> list[Outlier]:
    """A sequence, aos or lss, has one for each of its periods; its end 0.0 is the series'."""
    kind = parts[0].upper()
    first, last = (
        span.stop - 1 if text == "0.0" else argument.date(span.period, token._replace(text=text))
        for text in (parts[1], parts[-1])
    )
    if last < first + (kind in RAMPS):
        raise argument.error(f"{shown(token.text)} must end after it starts.", token)
    if len(kind) == 2:
        return [Outlier.at(kind, first, last, span)]
    return [Outlier.at(kind[:2], at, at, span) for at in range(first, last + 1)]
