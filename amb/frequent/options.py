"""What a spec means for weeks and days, and the spec that repeats a run."""

from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np

from amb.frequent.grid import Grid, days_named, year_of
from amb.frequent.model import outliers
from amb.frequent.model.events import Event, Stretch
from amb.frequent.model.problem import Problem
from amb.frequent.model.procedure import Choices, Request
from amb.frequent.model.states import PRIORS, kind_of
from amb.frequent.regressors import UserColumn
from amb.series.effects import Regressor
from amb.settings.spec import DEFAULT, Spec
from tramo.arrays import Flags
from tramo.errors import InputError, require_choice, suggestion
from tramo.regressors.calendar.frozen import with_dates

OPTIONS = (
    "transform",
    "week_dated_by",
    "series_from",
    "series_until",
    "country",
    "calendar",
    "easter",
    "moving_holidays",
    "outliers",
    "critical_value",
    "outliers_from",
    "outliers_until",
    "interventions",
    "set_aside",
    "regressors",
    "regressor_components",
    "disturbances",
    "turbulent",
    "coefficients",
    "starting_values",
)
_FOR = "for a weekly or daily series"


def require_applicable(spec: Spec) -> None:
    for name in (field.name for field in fields(spec) if field.name not in OPTIONS):
        if getattr(spec, name) != getattr(DEFAULT, name):
            raise InputError(
                f"The option {name} does not apply to a weekly or daily series, which has a model "
                f"of its own. Its options are {', '.join(OPTIONS)}."
            )
    require_choice(f"transform, {_FOR},", spec.transform, ("auto", "log", "none"))
    for name, kinds in (("outliers", outliers.KINDS), ("disturbances", ("turbulent",))):
        for kind in () if isinstance(given := getattr(spec, name), str) else given:
            require_choice(f"Each of {name}, {_FOR},", kind, kinds)
    for name, values in (
        ("coefficients", spec.coefficients),
        ("starting_values", spec.starting_values),
    ):
        for key, value in values.items():
            if kind_of(key) not in PRIORS and not (
                name != "coefficients" and key.startswith("scale_")
            ):
                raise InputError(
                    f"{name}, {_FOR}, names variances such as 'level'; got {key!r}."
                    f"{suggestion(key, PRIORS)}"
                )
            if value <= 0:
                raise InputError(f"{name} must give the variance {key!r} a positive number.")


def user_columns(spec: Spec) -> tuple[UserColumn, ...]:
    for other in (r for r in spec.regressors if not isinstance(r, Regressor)):
        raise InputError(f"Give {other.name!r} as a column of values, or in interventions, {_FOR}.")
    homes = {r.name: spec.regressor_components.get(r.name, "irregular") for r in spec.regressors}
    parts = {name: "day_of_year" if home == "seasonal" else home for name, home in homes.items()}
    return tuple(UserColumn(regressor, parts[regressor.name]) for regressor in spec.regressors)


def set_aside(spec: Spec, grid: Grid) -> Flags:
    flags = np.zeros(grid.length, bool)
    for label in spec.set_aside:
        start, stop = days_named(label)
        if start != stop:  # a spec keeps only the month of a pandas date
            raise InputError(f"set_aside needs days as text, such as '{label}-15'; got {label!r}.")
        first, last = grid.between(start, stop)
        flags[max(first, 0) : max(last + 1, 0)] = True
    return flags


def _estimable(event: Event, problem: Problem) -> bool:
    return bool(np.ptp(event.column(problem.grid)[problem.seen]) > 0)


def idle_interventions(spec: Spec, problem: Problem) -> list[str]:
    """Those on which the series has no value to tell."""
    return [n for n in spec.interventions if not _estimable(Event.parse(n, problem.grid), problem)]


def idle_stretches(spec: Spec, grid: Grid) -> list[str]:
    return [s for s in spec.turbulent if not Stretch.parse(s, grid).inside(grid.length).any()]


def search_of(spec: Spec, grid: Grid) -> outliers.Search:
    first, last = grid.between(
        days_named(spec.outliers_from or grid.label(0))[0],
        days_named(spec.outliers_until or grid.label(grid.length - 1))[1],
    )
    kinds = {"auto": outliers.KINDS, "none": ()}.get(str(spec.outliers), tuple(spec.outliers))
    critical = spec.critical_value or outliers.critical_value(grid.length)
    return outliers.Search(kinds, first, last, critical)


def request_of(spec: Spec, problem: Problem) -> Request:
    grid = problem.grid
    events = {Event.parse(name, grid) for name in spec.interventions}
    idle = idle_stretches(spec, grid)
    stretches = [Stretch.parse(text, grid) for text in spec.turbulent if text not in idle]
    return Request(
        tuple(sorted(event for event in events if _estimable(event, problem))),
        tuple(sorted(stretches, key=Stretch.order)),
        search_of(spec, grid),
        spec.disturbances != "none",
        spec.coefficients,
    )


def frozen(spec: Spec, choices: Choices, variances: Mapping[str, float]) -> Spec:
    """`variances` are those to fix."""
    problem, grid = choices.problem, choices.problem.grid
    calendar = problem.calendar
    if calendar:
        calendar = with_dates(calendar, year_of(grid.dates[0]), year_of(grid.dates[-1]))
    return replace(
        spec,
        transform="log" if problem.log else "none",
        week_dated_by="auto" if grid.step == 1 else "first" if grid.dated_by_first else "last",
        calendar=calendar,
        easter="none",
        moving_holidays=problem.moving,
        outliers="none",
        interventions=[e.name(grid) for e in choices.events] + idle_interventions(spec, problem),
        disturbances="none",
        turbulent=[s.name(grid) for s in choices.stretches] + idle_stretches(spec, grid),
        starting_values=choices.start,
        coefficients={**variances, **spec.coefficients},
    )
