"""The automatic procedure, from a series to its fitted model.

It follows TRAMO (Gomez and Maravall, 2001); docs/methods.md lists where it departs, and why.
"""

from dataclasses import replace

import numpy as np

from tramo.arima.model import AIRLINE, Orders
from tramo.arrays import Array
from tramo.disturbances.kinds import Disturbances, SeasonalBreak, shows_in
from tramo.fit import Fit, refit
from tramo.identify import (
    calendar,
    differencing,
    disturbances,
    given,
    impostors,
    orders,
    outliers,
    seasonality,
    transform,
)
from tramo.identify.request import OutlierSearch, Request
from tramo.regarima import RegArima, finalise
from tramo.sample import Sample
from tramo.span import Span

ROUNDS = 3


def identify(y: Array, span: Span, request: Request) -> RegArima:
    """Settles all that `request` leaves open and fits the model. `y` has NaN in its gaps."""
    request, notes = given.honour_fixed(request), list[str]()
    sample = _first_sample(y, span, request, notes)
    if _all_automatic(request) and seasonality.is_mostly_flat(_filled(y, span), span.period):
        return _flat(y, span, request)
    tested = request.seasonal is None and request.orders.least[3:] != request.orders.most[3:]
    tested = tested and request.orders.least[3:] == (0, 0, 0)
    evidence = seasonality.evidence(sample.values, span.period) if tested else None
    seasonal = evidence.seasonal if evidence else request.seasonal is not False
    attempt_notes = notes.copy()
    fit = _model(y, sample, request, seasonal, evidence, attempt_notes)
    if evidence and evidence.stable_p_value > seasonality.BEYOND_DOUBT:
        # Outliers and calendar effects can hide seasonality or mimic it.
        evidence = seasonality.evidence(fit.linearised(), span.period)
        if evidence.seasonal if not seasonal else evidence.p_value > 5 * seasonality.LEVEL:
            seasonal, attempt_notes = not seasonal, notes.copy()
            fit = _model(y, sample, request, seasonal, evidence, attempt_notes)
    if evidence and not seasonal:
        attempt_notes.append(
            f"No seasonality was found (smallest p-value {evidence.p_value:.2g}), so the seasonal "
            "component is neutral. seasonal=True forces an adjustment."
        )
    return finalise(fit, request, seasonal, attempt_notes)


def _all_automatic(request: Request) -> bool:
    return not request.seasonal and request.orders == Request().orders


def _filled(y: Array, span: Span) -> Array:
    return Sample.of(y, span, False).values


def _flat(y: Array, span: Span, request: Request) -> RegArima:
    """A series that seldom moves gives no measure of noise to test anything against."""
    notes = [
        "Apart from steps and blips, the series is nearly constant or a straight line. It has no "
        "seasonal pattern and is returned as it is. seasonal=True forces an adjustment."
    ]
    sample = Sample.of(y, span, bool(request.log), request.fixed, request.conventions)
    settled = tuple(choice for choice in request.calendar if choice.alternatives[0] is not None)
    request = replace(request, calendar=settled, search=OutlierSearch(kinds=()))
    bare = Fit.of(sample, sample.starting_model(Orders(0, 1, 0)), ())
    request = given.estimable(bare, request, notes)
    return finalise(
        calendar.choose(bare.with_regressors(request.given), request), request, False, notes
    )


def _first_sample(y: Array, span: Span, request: Request, notes: list[str]) -> Sample:
    """Logs wherever they may yet be chosen, with a few zeros set aside as gaps."""
    log = request.log is not False
    if request.log is None and (y <= 0).any():
        if log := transform.may_set_aside(y, span.period):
            y = np.where(y == 0, np.nan, y)
        else:
            notes.append(transform.levels_note(y, span))
    shown = (one for one in request.disturbances if shows_in(one, span))
    stated = Disturbances.of(shown, {**request.start, **request.fixed})
    return Sample.of(y, span, log, request.fixed, request.conventions, stated)


def _model(
    y: Array,
    sample: Sample,
    request: Request,
    seasonal: bool,
    evidence: seasonality.Evidence | None,
    notes: list[str],
) -> Fit:
    """The transform, orders and regressors, for a series taken as seasonal or not."""
    if not seasonal:
        request = replace(request, orders=request.orders.without_seasonal())
    default = sample.starting_model(request.orders.nearest(AIRLINE), request.start)
    bare = Fit.of(sample, default, ())
    request = given.estimable(bare, request, notes)
    if not evidence and _repeats_a_run(request, bare):
        return calendar.choose(bare.with_regressors(request.given), request)
    fit = _default_fit(bare, request)
    if sample.log and request.log is None:
        fit = _choose_transform(y, fit, request, notes)
    if request.orders.settled:
        return fit
    if any(isinstance(one, SeasonalBreak) for one in fit.sample.disturbances.each):
        request = replace(request, orders=request.orders.with_seasonal_difference())
    stable = evidence is None or evidence.stable_p_value < differencing.NO_FIXED_PATTERN
    for _ in range(ROUNDS):
        before = fit
        fit = differencing.review(orders.search(fit, request), request, stable)
        if fit is before:
            break
        # What looked like an outlier under the last model may be ordinary under this one.
        fit = outliers.detect(fit.without(*outliers.found_in(fit, request)), request)
        fit = calendar.reconsider(fit, request)
        found, earlier = outliers.found_in(fit, request), outliers.found_in(before, request)
        if set(found) == set(earlier) and fit.model.d == before.model.d:
            break
    return fit


def _repeats_a_run(request: Request, bare: Fit) -> bool:
    """Whether nothing is left to choose, and the final estimate takes nothing from a rough one.

    Where only some coefficients are fixed it starts from the rough one, and so may end elsewhere.
    """
    open_calendar = any(len(c.alternatives) > 1 or c.unusual for c in request.calendar)
    searches = request.search.kinds or request.sought or not request.orders.settled
    if searches or open_calendar or request.log is None or request.mean is None:
        return False
    names = {*bare.model.orders.coefficient_names, *bare.sample.disturbances.names}
    return names <= request.start.keys() or names <= request.fixed.keys()


def _default_fit(bare: Fit, request: Request) -> Fit:
    """The calendar effects and outliers under the default model."""
    fit = bare.with_regressors(request.given)
    fit = disturbances.settle(fit) if fit.sample.disturbances else fit
    fit = refit(calendar.choose(fit, request))
    found = outliers.detect(fit, request)
    # Large outliers mask calendar effects, and a missed calendar effect breeds outliers.
    again = calendar.reconsider(found, request)
    fit = again if again is found else outliers.detect(refit(again), request)
    fit = impostors.unmask(fit, request)
    rough = disturbances.search(fit, request)
    return fit if rough is fit else calendar.reconsider(rough, request)


def _choose_transform(y: Array, logs: Fit, request: Request, notes: list[str]) -> Fit:
    sample, span = logs.sample, logs.sample.span
    zeros = np.flatnonzero(y == 0)
    comparable = np.where(y == 0, np.nan, y)
    levels = Sample.of(comparable, span, False, request.fixed, request.conventions)
    levels = levels.disturbed(sample.disturbances)
    rival, lead = transform.compare(logs, levels, request)
    take_logs = lead + transform.LEAD_OF_LOGS * logs.regression.observations >= 0
    if logs.exact and rival.exact:  # their likelihoods then measure rounding, and so the unit
        take_logs = bool(len(zeros))
        if not take_logs:
            notes.append("Levels were chosen, since they fit exactly.")
            return calendar.choose(rival, request)
    if not len(zeros):
        notes.append(_transform_note(take_logs, lead))
        return (
            logs if take_logs else calendar.reconsider(disturbances.review(rival, request), request)
        )
    # Among noisy values a zero is ordinary, unless it is part of one long stop.
    one_stop = len(zeros) > 1 and zeros[-1] - zeros[0] == len(zeros) - 1
    quiet = logs.variance < transform.MOST_LOG_DEVIATION**2
    if (take_logs and quiet) or (one_stop and lead > 0):
        notes.append(transform.zeros_note(y, span))
        return logs
    notes.append(transform.levels_note(y, span))
    whole = _first_sample(y, span, replace(request, log=False), notes)
    return _default_fit(Fit.of(whole, rival.model, ()), request)


def _transform_note(logs: bool, lead: float) -> str:
    margin = f"by {abs(lead):.1f} in log likelihood"
    if logs and lead < 0:
        return f"Logs were chosen, since levels fit only slightly better, {margin}."
    return f"{'Logs' if logs else 'Levels'} were chosen, since they fit better {margin}."
