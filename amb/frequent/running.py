"""From a weekly or daily series and a spec to its adjustment."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from amb.frequent import options
from amb.frequent.adjustment import Adjustment
from amb.frequent.closures import closures_of
from amb.frequent.days_off import moving_holidays
from amb.frequent.grid import Grid
from amb.frequent.model import outliers, procedure
from amb.frequent.model.events import Event
from amb.frequent.model.fit import Fit
from amb.frequent.model.problem import Problem
from amb.frequent.model.procedure import Choices
from amb.frequent.observed import Observed
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.errors import InputError

_UNTOLD = 20.0  # the deviation, in usual changes, of a coefficient that only its prior holds


def run(observed: Observed, spec: Spec) -> Adjustment:
    grid, calendar = observed.grid, spec.calendar_options.full_calendar()
    if spec.week_dated_by == "first":
        if observed.weeks_known:
            raise InputError(
                "week_dated_by='first' applies only to weekly dates, not to periods or days."
            )
        grid = replace(grid, dated_by_first=True)
    aside = options.set_aside(spec, grid)
    values = np.where(aside, np.nan, observed.values)
    if 2 * np.count_nonzero(aside) > np.count_nonzero(~np.isnan(observed.values)):
        raise InputError("set_aside takes more than half of the values.")
    closures = closures_of(grid, values, calendar)
    values[closures.parts(grid, values) != ""] = np.nan
    positive = bool(np.nanmin(values) > 0)
    if spec.transform == "log" and not positive:
        at = int(np.argmax(values <= 0))
        raise InputError(
            f"Logs need positive values, and the series is {values[at]:g} on {grid.label(at)}. "
            "Use transform='none', or list such days in set_aside."
        )
    asked = _with_gross_values_tamed(values, grid, spec)
    log = positive and spec.transform != "none"
    moving, regressors = moving_holidays(spec.calendar_options), options.user_columns(spec)
    choices = _choices(Problem(values, grid, log, calendar, moving, regressors), observed, asked)
    fit = procedure.estimate(choices, spec.coefficients)
    _require_told_apart(fit, spec)
    return Adjustment(replace(observed, grid=choices.problem.grid), spec, closures, choices, fit)


def _with_gross_values_tamed(values: Array, grid: Grid, spec: Spec) -> Spec:
    """Makes each an additive outlier. Its size then has no bearing on the fit, and is cut."""
    given, names = {Event.parse(name, grid) for name in spec.interventions}, []
    search = options.search_of(spec, grid)
    for at, median in zip(*outliers.gross(values, grid.length / grid.per_year), strict=True):
        event = Event(int(at), int(at), "AO")
        if event in given or ("AO" in search.kinds and search.first <= at <= search.last):
            values[at] = median
            names.append(event.name(grid))
    return replace(spec, interventions=[*spec.interventions, *names]) if names else spec


def _choices(problem: Problem, observed: Observed, spec: Spec) -> Choices:
    request = options.request_of(spec, problem)
    tries_levels = problem.log and spec.transform == "auto"
    tries_first = spec.week_dated_by == "auto" and not observed.weeks_known and problem.calendar
    searches = request.search.kinds or request.seeks_turbulence
    if spec.starting_values and not (searches or tries_levels or tries_first):
        return Choices(problem, request.events, request.stretches, spec.starting_values)

    fit = procedure.first_fit(problem, request)
    if tries_levels:
        in_levels = procedure.first_fit(replace(problem, log=False), request)
        fit = in_levels if procedure.clearly_better(in_levels, fit) else fit
    choices = procedure.choose(fit, request)
    if tries_first:  # the holidays show which days a week holds
        later = replace(choices.problem, sample=replace(problem.sample, dated_by_first=True))
        with suppress(InputError):  # unless the regressors or the holidays stop short of them
            if procedure.suits_better(later, choices):
                return _choices(replace(problem, sample=later.sample), observed, _as_first(spec))
    return choices


def _as_first(spec: Spec) -> Spec:
    return replace(spec, week_dated_by="first")


def _require_told_apart(fit: Fit, spec: Spec) -> None:
    problem = fit.model.problem
    for name in spec.coefficients.keys() - set(fit.model.system.names):
        raise InputError(
            f"coefficients names {name!r}, but the variances of this series' model are "
            f"{', '.join(fit.model.system.names)}."
        )
    deviations = fit.posterior.deviations[len(problem.columns.groups) :]
    untold = [r.name for r, x in zip(problem.regressors, deviations, strict=False) if x > _UNTOLD]
    if untold:
        raise InputError(
            f"The effect of {', '.join(map(repr, untold))} cannot be told from that of the other "
            "regressors or of the seasonal pattern. Leave out what is there twice."
        )
