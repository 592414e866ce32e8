"""The fit under X-13's rules of choice."""

from dataclasses import replace

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR, LengthFactor
from tramo import Span
from tramo.arrays import Array
from tramo.identify.census.choosing import choose
from tramo.identify.census.rules import X13Rules
from tramo.identify.request import Request
from tramo.regarima import RegArima
from tramo.regressors.calendar import Choice, LeapYear, TradingDays


def by_census_rules(
    y: Array, span: Span, request: Request, rules: X13Rules, leap_year_tied: bool
) -> RegArima:
    """A leap year that is tied to the trading days is tested with them, and never alone."""
    if not leap_year_tied:
        return choose(y, span, request, rules, lambda request: request)
    others = tuple(choice for choice in request.calendar if choice.kind != "leap_year")
    return choose(y, span, replace(request, calendar=others), rules, _with_leap_year)


def _with_leap_year(request: Request) -> Request:
    choices = list(request.calendar)
    days = [at for at, c in enumerate(choices) if isinstance(c.alternatives[0], TradingDays)]
    if not days:
        return request
    effect = LengthFactor(LEAP_YEAR_FACTOR) if request.log else LeapYear()
    choices.insert(days[0] + 1, Choice("leap_year", (effect,)))
    fixed = {**request.fixed, LEAP_YEAR_FACTOR: 1.0} if request.log else request.fixed
    return replace(request, calendar=tuple(choices), fixed=fixed)
