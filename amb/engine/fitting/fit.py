"""One regARIMA fit, with the interventions and the model span that a spec gives."""

import math
from dataclasses import replace

import numpy as np

from amb.engine import roughness
from amb.engine.conventions import conventions_of
from amb.engine.fitting.census import by_census_rules
from amb.engine.fitting.length_factors import fixed_factors, with_census_leap_year
from amb.engine.fitting.model_span import model_span_of, shows_in, touches
from amb.engine.fitting.own_effects import with_outliers_at_home, with_own_effects
from amb.engine.fitting.pretest import pretest_notes
from amb.engine.fitting.request import request_for
from amb.series.observed import LARGEST
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.identify.procedure import identify
from tramo.identify.request import Request
from tramo.identify.transform import levels_note, may_set_aside, zeros_note
from tramo.regarima import RegArima, carry_over
from tramo.regressors.calendar.trading import STOCK_GROUPS
from tramo.regressors.outliers import Outlier, is_outlier_name
from tramo.regressors.tabulated import Group, Tabulated

MOST_LOG_EFFECT = 30.0  # of a regressor: a factor of 1e13


def fit_model(y: Array, span: Span, spec: Spec, notes: list[str]) -> RegArima:
    regression = conventions_of(spec).regression
    interventions = sorted({Outlier.parse(name, span, regression) for name in spec.interventions})
    model_span = model_span_of(span, spec)
    for outlier in interventions:
        if not touches(outlier, span):
            notes.append(f"{outlier} was ignored, since it lies outside the series ({span}).")
    inside = [o for o in interventions if shows_in(o, model_span, span)]
    beyond = [o for o in interventions if touches(o, span) and o not in inside]
    fixed = {
        Outlier.parse(name, span).name if is_outlier_name(name) else name: value
        for name, value in spec.coefficients.items()
    }
    unused = {o.name for o in interventions if o not in inside}
    request = request_for(
        spec, span, inside, {n: x for n, x in fixed.items() if n not in unused}, notes
    )
    request = with_own_effects(request, spec, span)
    if spec.x13 and request.log is None and (y <= 0).any():
        request = replace(request, log=False)
        notes.append(levels_note(y, span))
    if spec.pseudo_additive and request.log is None and not (y <= 0).any():
        request = replace(request, log=True)  # in levels that mode can remove no effects
    if model_span == span:
        fit = _identify(y, span, request, spec)
    else:
        fit, y = _identify_on_part(y, span, request, spec, notes)
        fit = carry_over(fit, y, span, beyond, {**fixed, **fit.sample.fixed}, request.disturbances)
    if (fixed or spec.regressors) and fit.log:
        _require_finite_factors(fit)
    notes += [*fit.notes, *roughness.notes(fit), *pretest_notes(fit, spec)]
    return with_outliers_at_home(fit, spec)


def _identify_on_part(
    y: Array, span: Span, request: Request, spec: Spec, notes: list[str]
) -> tuple[RegArima, Array]:
    """The fit to the model span, and `y` with gaps for the zeros that this fit cannot take."""
    model_span, automatic = model_span_of(span, spec), request.log is None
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
    suspects = [r for r in fit.regressors if too_far or isinstance(r, Tabulated | Group)]
    sizes = [float(np.abs(fit.effect([r])).max()) for r in suspects]
    if sizes and (too_far or max(sizes) > MOST_LOG_EFFECT):
        names = ", ".join(suspects[int(np.argmax(sizes))].names)
        raise InputError(
            f"The effect of {names} is far too large for a fit in logs. Is a fixed coefficient "
            "in the series' unit, or a regressor far from 0? Subtract a regressor's usual value."
        )


def _identify(y: Array, span: Span, request: Request, spec: Spec) -> RegArima:
    tied_to_trading_days = (
        request.conventions.leap_year_by_length
        and spec.leap_year == "auto"
        and spec.trading_days != "none"
        and not (spec.calendar_options.of_stock and spec.trading_days in ("auto", *STOCK_GROUPS))
        and not (spec.length_of_period or "leap_year" in spec.coefficients)
        and not fixed_factors(spec.coefficients, spec.log)
    )
    if spec.x13:
        return by_census_rules(y, span, request, spec.x13, tied_to_trading_days)
    fit = identify(y, span, request)
    return with_census_leap_year(fit, request) if tied_to_trading_days else fit
