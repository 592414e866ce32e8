"""The regressors of a fit as X-13 knows them: its own variables, or else user regressors."""

from dataclasses import dataclass, field, replace

import numpy as np

from amb.engine.fitting.length_factors import LEAP_YEAR_FACTOR, LengthFactor
from amb.programs.x13.regression import is_within
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.conventions import CENSUS
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Easter, LeapYear, LengthOfPeriod, TradingDays
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import COMPONENTS, FAMILIES, RAMPS, Outlier
from tramo.regressors.regimes import Regime, whole_effect
from tramo.regressors.seasonal import FixedSeasonal
from tramo.regressors.us_holidays import UsHoliday

_USER_TYPES = {
    "irregular": "ao",
    "trend": "ls",
    "seasonal": "so",
    "transitory": "user",
    "calendar": "holiday",
    "prior": "holiday",  # which keeps it out of the adjusted series
}
_MOST_USER_REGRESSORS = 52


@dataclass(frozen=True, eq=False)
class UserColumn:
    name: str  # amb's, which may be any text
    kind: str
    values: Array
    estimate: float


@dataclass
class Variables:
    """`estimates` has an entry for each column of the variables in `names`."""

    names: list[str] = field(default_factory=list)
    estimates: list[float] = field(default_factory=list)
    any_fixed: bool = False
    users: list[UserColumn] = field(default_factory=list)
    adjust: str | None = None  # of the transform spec
    caveats: list[str] = field(default_factory=list)


def census_date(ordinal: int, period: int) -> str:
    return f"{ordinal // period}.{ordinal % period + 1}"


def variables_of(fit: RegArima, reach: Span) -> Variables:
    """`reach` is the span with the backcasts and forecasts that X-13 will make."""
    found, span = Variables(), fit.span
    known = {c.name: c for c in fit.coefficients}
    own_days = any(isinstance(r, TradingDays) and variable_name(r, span) for r in fit.regressors)
    for regressor in fit.regressors:
        coefficients = [known[name] for name in regressor.names]
        is_factor = isinstance(regressor, LengthFactor) and coefficients[0].estimate == 1
        if is_factor and own_days and not found.adjust:
            found.adjust = "lpyear" if regressor.names == (LEAP_YEAR_FACTOR,) else _lom(span)
            continue
        found.any_fixed |= any(c.fixed for c in coefficients)
        if name := variable_name(regressor, span):
            scale = _scale(regressor, span)
            found.names.append(name)
            found.estimates += [scale * c.estimate for c in coefficients]
        else:
            home = (
                COMPONENTS[regressor.kind]
                if isinstance(regressor, Outlier)
                else regressor.component
            )
            kind = "td" if isinstance(whole_effect(regressor), TradingDays) else _USER_TYPES[home]
            columns = _columns(regressor, span, reach, found.caveats)
            for name, column in zip(regressor.names, columns.T, strict=True):
                found.users.append(UserColumn(name, kind, column, known[name].estimate))
    # X-13 gives a regressor of the type user the type of the one before it.
    found.users.sort(key=lambda user: user.kind != "user")
    if any(r.component == "prior" and not isinstance(r, Outlier) for r in fit.regressors):
        found.caveats.append("X-13 counts the regressors of the prior component as calendar.")
    if len(found.users) > _MOST_USER_REGRESSORS:
        found.caveats.append(f"X-13 refuses more than {_MOST_USER_REGRESSORS} user regressors.")
    return found


def variable_name(regressor: Regressor, span: Span) -> str | None:
    """X-13's name for the same columns, if it has them."""
    if isinstance(regressor, Mean):
        return "const"
    if isinstance(regressor, Outlier):
        ends = (regressor.first, regressor.last)[: 1 + (regressor.kind not in FAMILIES)]
        dates = "-".join(census_date(ordinal, span.period) for ordinal in ends)
        final_shift = regressor.kind == "LS" and regressor.first == span.stop - 1
        refused = final_shift or (regressor.kind == "TL" and regressor.first == regressor.last)
        return (
            regressor.kind.lower() + dates if is_within(regressor, span) and not refused else None
        )
    if span.month_offset or span.period not in (4, 12):
        return None
    match regressor:
        case Regime() if whole := variable_name(regressor.effect, span):
            date = census_date(regressor.at, span.period)
            return f"{whole}/{date}//" if regressor.side == "before" else f"{whole}//{date}/"
        case FixedSeasonal(harmonics=harmonics):
            return f"sincos[{','.join(map(str, harmonics))}]" if harmonics else "seasonal"
        case UsHoliday(name=name, days=days) if span.period == 12 and days:
            return f"{'labor' if name == 'labor_day' else 'thank'}[{days}]"
        case TradingDays(stock=True, month_groups=None) if span.period == 12:
            return f"tdstock{'' if regressor.group == 'stock' else '1coef'}[{regressor.stock_day}]"
        case TradingDays(calendar=None, month_groups=None):
            return {"six": "tdnolpyear", "working": "td1nolpyear"}.get(regressor.group)
        case LeapYear():
            return "lpyear"
        case LengthOfPeriod():
            return _lom(span)
        case Easter(orthodox=False, until=None):
            return f"easter{'stock' * regressor.stock}[{regressor.days}]"
    return None


def _lom(span: Span) -> str:
    return "lom" if span.period == 12 else "loq"


def _scale(regressor: Regressor, span: Span) -> float:
    """X-13's coefficient for one of 1 here: its ramps have a slope, and its SO the other sign."""
    if not isinstance(regressor, Outlier) or regressor.kind not in (*RAMPS, "SO"):
        return 1.0
    before = Span(span.period, regressor.first - 1, 1)
    theirs = replace(regressor, conventions=CENSUS).columns(before)
    return float(regressor.columns(before)[0, 0] / theirs[0, 0])


def _columns(regressor: Regressor, span: Span, reach: Span, caveats: list[str]) -> Array:
    """X-13 runs only with values for all of `reach`, though no adjusted value needs them."""
    lead, horizon = span.start - reach.start, reach.stop - span.stop
    before = next(n for n in range(lead, -1, -1) if _reaches(regressor, span.extended(0, n)))
    after = next(n for n in range(horizon, -1, -1) if _reaches(regressor, span.extended(n)))
    known = span.extended(after, before)
    if known != reach:
        caveats.append(
            f"The regressor {regressor.names[0]!r} is known only from {known}. Zeros stand beyond "
            "that, which leave the adjustment as it is but void the forecasts and backcasts."
        )
    return np.pad(regressor.columns(known), ((lead - before, horizon - after), (0, 0)))


def _reaches(regressor: Regressor, span: Span) -> bool:
    try:
        regressor.columns(span)
    except InputError:
        return False
    return True
