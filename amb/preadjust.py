"""From the user's series and spec to the regARIMA fit that every method starts from."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import seats
from amb.conventions import CONVENTIONS, Conventions
from amb.effects import prior_terms
from amb.length_factors import fixed_factors, with_census_leap_year
from amb.limits import MAX_DESIGN
from amb.observed import LARGEST, LEAST_YEARS, Observed
from amb.spec import Spec
from tramo import InputError, Span
from tramo.arima.model import MAX_ORDERS
from tramo.arrays import Array
from tramo.identify.procedure import identify
from tramo.identify.request import OutlierSearch, Request
from tramo.identify.scan import KINDS
from tramo.identify.transform import levels_note, may_set_aside, zeros_note
from tramo.regarima import RegArima, carry_over
from tramo.regressors.calendar import TradingDays, calendar_choices
from tramo.regressors.outliers import Outlier, split_name
from tramo.regressors.tabulated import Tabulated

MOST_LOG_EFFECT = 30.0  # of a regressor: a factor of 1e13
NO_CALENDAR = {
    "trading_days": "none",
    "stock_day": 31,
    "leap_year": False,
    "length_of_period": False,
    "easter": "none",
    "bridging_days": False,
    "moving_holidays": "none",
}


@dataclass(frozen=True, eq=False)
class Preadjusted:
    """The fit, and for the mixed model the fit in logs that gave its calendar factors."""

    fit: RegArima
    calendar_fit: RegArima | None
    conventions: Conventions
    notes: tuple[str, ...]

    @cached_property
    def decomposed(self) -> tuple[seats.Decomposition, tuple[str, ...]]:
        """The canonical decomposition of the model or of its replacement, and notes on that."""
        return self.conventions.decomposed(self.fit.model)

    @property
    def trading_days(self) -> TradingDays | None:
        regressors = (self.calendar_fit or self.fit).regressors
        return next((r for r in regressors if isinstance(r, TradingDays)), None)


def calendar_effect(fit: RegArima, horizon: int = 0) -> Array:
    """On the scale of the fit."""
    return fit.effect([r for r in fit.regressors if r.component == "calendar"], horizon)


def preadjust(observed: Observed, spec: Spec) -> Preadjusted:
    notes = list(observed.notes)
    y, span = _without_priors(observed, spec, notes), observed.span
    _require_size(y, spec)
    conventions = CONVENTIONS[spec.conventions]
    if spec.transform != "mixed":
        return Preadjusted(_fit(y, span, spec, notes), None, conventions, tuple(notes))
    log_notes: list[str] = []
    calendar_fit = _fit(y, span, log_spec(spec), log_notes)
    fit = _fit(y / np.exp(calendar_effect(calendar_fit)), span, _level_spec(spec), notes)
    notes += [f"Fit in logs: {note}" for note in log_notes if note not in notes]
    return Preadjusted(fit, calendar_fit, conventions, tuple(notes))


def _require_size(y: Array, spec: Spec) -> None:
    columns = int(np.isnan(y).sum()) + len(spec.regressors) + len(spec.interventions)
    if columns * len(y) > MAX_DESIGN:
        raise InputError(
            f"The series has {columns} gaps, regressors and interventions; with {len(y):,} periods "
            f"the limit is {MAX_DESIGN // len(y)}. Adjust a shorter stretch."
        )


def _in_levels(name: str, spec: Spec) -> bool:
    """Whether a coefficient of a mixed model belongs to its fit in levels."""
    if name in (regressor.name for regressor in spec.regressors):
        return spec.regressor_components.get(name) != "calendar"
    return name in ("mean", *MAX_ORDERS.coefficient_names) or _is_intervention(name)


def _is_intervention(name: str) -> bool:
    try:
        split_name(name)
    except InputError:
        return False
    return True


def log_spec(spec: Spec) -> Spec:
    """The spec of a mixed model's fit in logs."""
    if spec.calendar_spec:
        return replace(spec.calendar_spec, transform="log")
    own = {name: x for name, x in spec.coefficients.items() if not _in_levels(name, spec)}
    return replace(spec, transform="log", coefficients=own, starting_values={})


def _level_spec(spec: Spec) -> Spec:
    regressors = [r for r in spec.regressors if _in_levels(r.name, spec)]
    components = {n: c for n, c in spec.regressor_components.items() if c != "calendar"}
    own = {name: x for name, x in spec.coefficients.items() if _in_levels(name, spec)}
    return replace(
        spec,
        transform="none",
        calendar_spec=None,
        coefficients=own,
        regressors=regressors,
        regressor_components=components,
        **NO_CALENDAR,  # type: ignore[arg-type]
    )


def _without_priors(observed: Observed, spec: Spec, notes: list[str]) -> Array:
    """The values to be modelled: less prior adjustments, and with gaps where they are set aside."""
    y, span = observed.values.copy(), observed.span
    for permanent in (True, False) if spec.priors else ():
        factor, amount = prior_terms(spec.priors, permanent, span)
        y = (y - amount) / factor
    for label in spec.set_aside:
        if span.start <= (ordinal := span.ordinal(label)) < span.stop:
            y[ordinal - span.start] = np.nan
        else:
            notes.append(f"{label} was not set aside, since it lies outside the series ({span}).")
    if np.isnan(y).sum() > len(y) / 2:
        raise InputError("With set_aside, more than half of the series is missing.")
    return y


def _fit(y: Array, span: Span, spec: Spec, notes: list[str]) -> RegArima:
    regression = CONVENTIONS[spec.conventions].regression
    interventions = sorted({Outlier.parse(name, span, regression) for name in spec.interventions})
    model_span = _model_span(span, spec)
    for outlier in interventions:
        if not _touches(outlier, span):
            notes.append(f"{outlier} was ignored, since it lies outside the series ({span}).")
    inside = [o for o in interventions if _shows_in(o, model_span, span)]
    beyond = [o for o in interventions if _touches(o, span) and o not in inside]
    fixed = {
        Outlier.parse(name, span).name if _is_intervention(name) else name: value
        for name, value in spec.coefficients.items()
    }
    unused = {o.name for o in interventions if o not in inside}
    request = _request(
        spec, span, inside, {n: x for n, x in fixed.items() if n not in unused}, notes
    )
    pseudo_additive = spec.method == "x11" and spec.x11 and spec.x11.mode == "pseudo-additive"
    if pseudo_additive and request.log is None and not (y <= 0).any():
        request = replace(request, log=True)  # in levels that mode can remove no effects
    if model_span == span:
        fit = _identify(y, span, request, spec)
    else:
        fit, y = _identify_on_part(y, span, request, spec, notes)
        fit = carry_over(fit, y, span, beyond, {**fixed, **fit.sample.fixed})
    if (fixed or spec.regressors) and fit.log:
        _require_finite_factors(fit)
    notes += fit.notes
    return fit


def _identify_on_part(
    y: Array, span: Span, request: Request, spec: Spec, notes: list[str]
) -> tuple[RegArima, Array]:
    """The fit to the model span, and `y` with gaps for the zeros that this fit cannot take."""
    model_span, automatic = _model_span(span, spec), request.log is None
    part = slice(model_span.start - span.start, model_span.stop - span.start)
    if automatic and (y <= 0).any() and not may_set_aside(y, span.period):
        request = replace(request, log=False)
        notes.append(levels_note(y, span))
    fit = _identify(y[part], model_span, request, spec)
    notes.append(f"The model was chosen and estimated from {model_span} and applied to {span}.")
    if not (automatic and fit.log):
        return fit, y
    outside = y.copy()
    outside[part] = np.nan
    if (outside == 0).any():
        notes.append(zeros_note(outside, span))
    return fit, np.where(y == 0, np.nan, y)


def _require_finite_factors(fit: RegArima) -> None:
    too_far = np.abs(fit.stochastic).max() > math.log(LARGEST)
    suspects = [r for r in fit.regressors if too_far or isinstance(r, Tabulated)]
    sizes = [float(np.abs(fit.effect([r])).max()) for r in suspects]
    if sizes and (too_far or max(sizes) > MOST_LOG_EFFECT):
        names = ", ".join(suspects[int(np.argmax(sizes))].names)
        raise InputError(
            f"The effect of {names} is far too large for a fit in logs. Is a fixed coefficient "
            "in the series' unit, or a regressor far from 0? Subtract a regressor's usual value."
        )


def _identify(y: Array, span: Span, request: Request, spec: Spec) -> RegArima:
    fit = identify(y, span, request)
    tied_to_trading_days = (
        request.conventions.leap_year_by_length
        and spec.leap_year == "auto"
        and spec.trading_days not in ("none", "stock")
        and not (spec.length_of_period or "leap_year" in spec.coefficients)
        and not fixed_factors(spec.coefficients, spec.log)
    )
    return with_census_leap_year(fit, request) if tied_to_trading_days else fit


def _touches(outlier: Outlier, span: Span) -> bool:
    return outlier.last >= span.start and outlier.first < span.stop


def _shows_in(outlier: Outlier, model_span: Span, span: Span) -> bool:
    """A shift that is complete where a late model span begins shows only in the whole series."""
    complete = outlier.kind in ("LS", "SO", "RP") and outlier.last == model_span.start > span.start
    return _touches(outlier, model_span) and not complete


def _model_span(span: Span, spec: Spec) -> Span:
    first = max(span.ordinal(spec.model_from), span.start) if spec.model_from else span.start
    stop = min(span.ordinal(spec.model_until) + 1, span.stop) if spec.model_until else span.stop
    if stop - first < LEAST_YEARS * span.period:
        raise InputError(
            f"model_from and model_until leave {max(stop - first, 0)} periods of the series "
            f"({span}); a model needs at least {LEAST_YEARS * span.period}."
        )
    return replace(span, start=first, length=stop - first)


def _switch(value: str | bool) -> bool | None:
    return value if isinstance(value, bool) else None


def uses_shrinkage(spec: Spec) -> bool:
    """Left to itself, only where the orders are not all given: a given model gets plain ML."""
    automatic = CONVENTIONS[spec.conventions].shrinkage and not spec.order_limits.settled
    return automatic if spec.shrinkage == "auto" else bool(spec.shrinkage)


def _request(
    spec: Spec, span: Span, interventions: list[Outlier], fixed: dict[str, float], notes: list[str]
) -> Request:
    choices, calendar_notes = calendar_choices(spec.calendar_options, span)
    notes += calendar_notes
    components = spec.regressor_components
    own = [r.tabulated(span, components.get(r.name, "irregular")) for r in spec.regressors]
    search = OutlierSearch(
        kinds=tuple(kind for kind in KINDS if spec.outliers == "auto" or kind in spec.outliers),
        critical_value=spec.critical_value,
        first=span.ordinal(spec.outliers_from) if spec.outliers_from else None,
        last=span.ordinal(spec.outliers_until) if spec.outliers_until else None,
    )
    return Request(
        log=spec.log,
        seasonal=_switch(spec.seasonal),
        mean=_switch(spec.mean),
        orders=spec.order_limits,
        calendar=choices,
        given=(*fixed_factors(fixed, spec.log), *interventions, *own),
        search=search,
        fixed=fixed,
        start=spec.starting_values,
        shrinkage=uses_shrinkage(spec),
        conventions=CONVENTIONS[spec.conventions].regression,
        usable=CONVENTIONS[spec.conventions].is_admissible,
    )
