"""The fixed seasonal pattern, US holidays and regimes of a spec, and the homes of its outliers."""

from dataclasses import replace

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR, LengthFactor
from amb.settings.spec import Spec
from tramo import Span
from tramo.identify.request import Request
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice, LeapYear, LengthOfPeriod, TradingDays
from tramo.regressors.outliers import Outlier, family
from tramo.regressors.regimes import DAY_GROUPS, Regime, split_regime
from tramo.regressors.seasonal import FixedSeasonal
from tramo.regressors.us_holidays import UsHoliday


def with_own_effects(request: Request, spec: Spec, span: Span) -> Request:
    if not (spec.fixed_seasonal or spec.us_holidays or spec.regimes):
        return request
    effects: list[Regressor] = [_pattern(spec, span)] if spec.fixed_seasonal else []
    for effect, side, date in map(split_regime, spec.regimes):
        at = span.ordinal(date)
        effects.append(Regime(_effect(effect, spec, span), side, at, span.label(at)))
    holidays = [Choice("moving_holiday", (UsHoliday(*x),)) for x in spec.us_holidays.items()]
    request = replace(
        request, given=(*effects, *request.given), calendar=(*request.calendar, *holidays)
    )
    if not spec.fixed_seasonal:
        return request
    # A seasonal difference would take the pattern out again.
    limits = request.orders
    return replace(request, seasonal=True, orders=replace(limits, most=limits.most._replace(D=0)))


def _pattern(spec: Spec, span: Span) -> FixedSeasonal:
    harmonics = spec.fixed_seasonal
    return FixedSeasonal(span.period, () if isinstance(harmonics, bool) else tuple(harmonics))


def _effect(name: str, spec: Spec, span: Span) -> Regressor:
    if group := DAY_GROUPS.get(name):
        calendar = None if group.startswith("stock") else spec.calendar_options.full_calendar()
        return TradingDays(group, calendar, stock_day=spec.stock_day)
    if name == "seasonal":
        return _pattern(spec, span)
    if name == LEAP_YEAR_FACTOR:
        return LengthFactor(name)
    return LeapYear() if name == "leap_year" else LengthOfPeriod()


def with_outliers_at_home(fit: RegArima, spec: Spec) -> RegArima:
    """Where an effect goes has no bearing on the fit, so it is set afterwards."""
    if not (homes := spec.outlier_components):
        return fit
    moved = [
        replace(r, home=homes.get(family(r.kind))) if isinstance(r, Outlier) else r
        for r in fit.regressors
    ]
    return replace(fit, regressors=tuple(moved))
