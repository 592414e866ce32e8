"""What was decided or substituted for a weekly or daily series, in plain sentences."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from amb.frequent import options
from amb.frequent.adjustment import Adjustment
from amb.frequent.grid import WEEKDAYS, Grid, year_of
from amb.frequent.model.problem import Problem
from tramo.arrays import Flags
from tramo.regressors.calendar.days import known_years
from tramo.regressors.calendar.feasts import easter_days

_MOST_NAMED = 6
_LEAST_RECURRENCES = 3
_EASTER_REACH = 70  # days, which hold Carnival and Corpus Christi


def notes_on(adjustment: Adjustment) -> tuple[str, ...]:
    steps = (_dates, _gaps, _transform, _holidays, _regressors, _events, _missed_feasts)
    return (*adjustment.observed.notes, *(note for step in steps for note in step(adjustment)))


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _listed(grid: Grid, flags: Flags) -> str:
    return _some([grid.label(int(at)) for at in np.flatnonzero(flags)])


def _dates(adjustment: Adjustment) -> Iterator[str]:
    observed, grid = adjustment.observed, adjustment.observed.grid
    if not observed.weeks_known and adjustment.spec.week_dated_by == "auto":
        yield (
            "Each date was taken as the first day of its week, since the holidays fit clearly "
            "better so. week_dated_by='last' overrules that."
            if grid.dated_by_first
            else "Each date was taken as the last day of its week. If it is the first, set "
            "week_dated_by='first'."
        )
    for name in ("series_from", "series_until", "outliers_from", "outliers_until"):
        if len(label := getattr(adjustment.spec, name) or "") == len("2020-03"):
            yield (
                f"{name} was taken as the whole month {label}. To name a day, give it as text, "
                f"such as '{label}-15'."
            )
    if grid.step == 1 and grid.per_week < 7:
        absent = " or ".join(name for day, name in enumerate(WEEKDAYS) if day not in grid.weekdays)
        yield f"The series has no value on a {absent}, so its week has {grid.per_week} days."
    if not adjustment.choices.problem.has_year:
        yield (
            "With under two years of days, only the pattern of the weekdays was taken out. Those "
            "of the month and the year, and the holidays, stay in the adjusted series."
        )


def _gaps(adjustment: Adjustment) -> Iterator[str]:
    grid, closures = adjustment.observed.grid, adjustment.closures
    if (gaps := adjustment.signals.balancing == "").any():
        yield f"Missing values were estimated: {_listed(grid, gaps)}."
    if (aside := options.set_aside(adjustment.spec, grid)).any():
        yield f"These values were set aside, and stay in the irregular: {_listed(grid, aside)}."
    on_holidays = "calendar" in adjustment.signals.balancing
    if shut := [f"{WEEKDAYS[day]}s" for day in closures.weekdays] + ["holidays"] * on_holidays:
        yield (
            f"The zeros on {' and '.join(shut)} were taken as closures. The adjusted series is "
            "that of an average open day, and on a closed day it is an estimate."
        )


def _transform(adjustment: Adjustment) -> Iterator[str]:
    problem = adjustment.choices.problem
    if adjustment.spec.transform == "auto":
        if problem.log:
            yield "Logs were taken, since the series is positive and levels fit no better."
        elif np.nanmin(problem.values) > 0:
            yield "The series was left in levels, which fit clearly better than logs."
        else:
            yield "The series was left in levels, since it has zeros or negative values."
    if (shares := adjustment.fit.model.shares) is not None:
        first, last = np.flatnonzero(shares < 1)[[0, -1]]
        yield (
            f"From {problem.grid.label(first)} to {problem.grid.label(last)} the series surged, to "
            f"{1 / shares.min():.1f} times its level. There the factors apply to that earlier "
            "level alone, and do not multiply the surge."
        )
    if adjustment.lifted.any():
        yield (
            "Less than the usual seasonal amount was taken from values so low that little or "
            f"nothing would be left: {_listed(problem.grid, adjustment.lifted)}."
        )


def _holidays(adjustment: Adjustment) -> Iterator[str]:
    problem: Problem = adjustment.choices.problem
    if not problem.has_year:
        return
    if problem.calendar is None:
        yield "No country was given, so holidays that move stay in the series. Set country."
        return
    first, last = known_years(problem.calendar)
    if year_of(problem.grid.dates[0]) < first or year_of(problem.grid.dates[-1]) > last:
        yield f"The holidays are known from {first} to {last}; other years follow the same rules."


def _regressors(adjustment: Adjustment) -> Iterator[str]:
    named = adjustment.spec.regressor_components
    if staying := [repr(r.name) for r in adjustment.spec.regressors if r.name not in named]:
        yield (
            f"The effect of {_some(staying)} stays in the adjusted series, with any yearly pattern "
            "that it has. To take it out, give it the component 'calendar' in regressor_components."
        )


def _events(adjustment: Adjustment) -> Iterator[str]:
    spec, choices = adjustment.spec, adjustment.choices
    grid, given = choices.problem.grid, options.request_of(spec, choices.problem)
    for stretch in (each for each in choices.stretches if each not in given.stretches):
        end = "on" if stretch.last is None else f"to {grid.label(stretch.last)}"
        yield (
            f"The series is turbulent from {grid.label(stretch.first)} {end}, so those "
            f"{grid.unit}s count for less in the seasonal pattern."
        )
    if found := [event.name(grid) for event in choices.events if event not in given.events]:
        yield f"Outliers were found, and stay in the adjusted series: {_some(found)}."
    if untold := [event.name(grid) for event in adjustment.fit.untold_events]:
        yield (
            f"The series cannot tell {_some(untold)} apart, so the split between the trend and the "
            "irregular is arbitrary there. Leave one of them out."
        )
    idle = options.idle_interventions(spec, choices.problem) + options.idle_stretches(spec, grid)
    if idle:
        yield f"These were left out, since the series has no values that show them: {_some(idle)}."


def _missed_feasts(adjustment: Adjustment) -> Iterator[str]:
    """A regional feast is missing from the country's list. As outliers, it would pass the tests."""
    grid, events = adjustment.observed.grid, adjustment.choices.events
    days = grid.dates[[event.first for event in events if event.kind == "AO"]]
    lags = days - easter_days("easter", np.array([*map(year_of, days)], int))
    for lag, count in Counter(lags[np.abs(lags) <= _EASTER_REACH].tolist()).items():
        if grid.step == 1 and count >= _LEAST_RECURRENCES:
            yield (
                f"Outliers fall on the day easter{lag:+d} in {count} years, so a holiday seems to "
                "be missing. Name the region in country, or add that day to the calendar."
            )
