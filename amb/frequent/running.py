"""From a weekly or daily series and a spec to its adjustment."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from amb.frequent import options
from amb.frequent.adjustment import Adjustment
from amb.frequent.closures import closures_of
from amb.frequent.days_off import moving_holidays
from amb.frequent.model import procedure
from amb.frequent.model.fit import Fit
from amb.frequent.model.problem import Problem
from amb.frequent.model.procedure import Choices
from amb.frequent.observed import Observed
from amb.settings.spec import Spec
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
    log = positive and spec.transform != "none"
    moving, regressors = moving_holidays(spec.calendar_options), options.user_columns(spec)
    choices = _choices(Problem(values, grid, log, calendar, moving, regressors), observed, spec)
    fit = procedure.estimate(choices, spec.coefficients)
    _require_told_apart(fit, spec)
    return Adjustment(replace(observed, grid=choices.problem.grid), spec, closures, choices, fit)


def _choices(problem: Problem, observed: Observed, spec: Spec) -> Choices:
    request = options.request_of(spec, problem)
    tries_levels = problem.log and spec.transform == "auto"
    tries_first = spec.week_dated_by == "auto" and not observed.weeks_known and problem.calendar
    searches = request.search.kinds or request.seeks_turbulence
    if spec.starting_values and not (searches or tries_levels or tries_first):
        return Choices(problem, request.events, request.stretches, spec.starting_values)

    def best(usual: Fit, other: Problem) -> Fit:
        fit = procedure.first_fit(other, options.request_of(spec, other))
        return fit if procedure.clearly_better(fit, usual) else usual

    fit = procedure.first_fit(problem, request)
    if tries_levels:
        fit = best(fit, replace(problem, log=False))
    if tries_first:  # the holidays show which days a week holds
        with suppress(InputError):  # unless the regressors or the holidays stop short of them
            later = replace(problem.sample, dated_by_first=True)
            fit = best(fit, replace(fit.model.problem, sample=later))
    return procedure.choose(fit, options.request_of(spec, fit.model.problem))


def _require_told_apart(fit: Fit, spec: Spec) -> None:
    problem = fit.model.problem
    for name in spec.coefficients.keys() - set(fit.model.system.names):
        raise InputError(
            f"coefficients names {name!r}, but the variances of this series' model are "
            f"{', '.join(fit.model.system.names)}."
        )
    deviations = fit.posterior.deviations[len(problem.columns.parts) :]
    untold = [r.name for r, x in zip(problem.regressors, deviations, strict=False) if x > _UNTOLD]
    if untold:
        raise InputError(
            f"The effect of {', '.join(map(repr, untold))} cannot be told from that of the other "
            "regressors or of the seasonal pattern. Leave out what is there twice."
        )
