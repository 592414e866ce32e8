"""The tests of a weekly or daily adjustment, and its verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from amb.assessment import display, tables, view
from amb.assessment.battery import Row
from amb.assessment.judgement import MOST_GAPS
from amb.frequent.adjustment import Adjustment
from amb.frequent.counterpart import Counterpart
from amb.frequent.grid import YEAR, Grid, weekday_of, year_of
from amb.frequent.model.columns import month_share
from amb.frequent.model.problem import TAKEN_OUT, Problem
from diagnostics import recurring
from diagnostics.outcome import NO_NOISE, Outcome
from diagnostics.verdict import Finding, severity, verdict_of
from tramo.arrays import Array, Flags
from tramo.regressors.calendar.feasts import easter_days

FEWEST_YEARS = 3
_RECENT_YEARS = 4
_MOST_OUTLIERS = 3.0  # percent
# Thousands of days make any correlation significant. One below these does no harm.
_HARMFUL = {"year_echo": 0.2, "autocorrelation": 0.3}
_LEFT, _RESIDUALS = "Left in the adjusted series", "Residuals"
_TITLES = {
    "weekday_left": (_LEFT, "Weekdays, last year"),
    "month_left": (_LEFT, "Day of the month, last four years"),
    "year_left": (_LEFT, "Day of the year, last four years"),
    "holidays_left": (_LEFT, "Holidays and Easter"),
    "year_echo": (_RESIDUALS, "Correlation a year apart"),
    "autocorrelation": (_RESIDUALS, "Largest autocorrelation"),
    "outlier_share": (_RESIDUALS, "Outliers (%)"),
}
_SUDDEN = "If it changed abruptly, start the series after that with series_from."
_ADVICE = {
    "weekday_left": f"The adjusted series still depends on the weekday. {_SUDDEN}",
    "month_left": f"The adjusted series still depends on the day of the month. {_SUDDEN}",
    "year_left": f"The adjusted series still has a yearly pattern. {_SUDDEN} A holiday or a "
    "regressor whose effect stays in can also cause it.",
    "holidays_left": "The adjusted series still shows holidays. Give the country or its region, "
    "add days to the calendar, or widen the windows in moving_holidays.",
    "year_echo": "The residuals recur a year later, so part of the pattern is lost. It may follow "
    "week numbers or school holidays, which can be given as regressors.",
    "autocorrelation": "The residuals are autocorrelated, so the bands hold only roughly. Look for "
    "a missing regressor, such as the weather.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Counterpart):
    """A verdict with its reasons, and the tests behind it."""

    _adjustment: Adjustment
    _monthly = view.Diagnostics

    @cached_property
    def _tests(self) -> dict[str, Outcome]:
        return _run_tests(self._adjustment)

    @cached_property
    def _findings(self) -> list[Finding]:
        found = [*_of_tests(self._tests), *_of_data(self._adjustment)]
        return sorted(found, key=lambda finding: -finding.severity)

    @property
    def verdict(self) -> str:
        """One of "good", "check" and "bad"."""
        return verdict_of(self.score)

    @property
    def score(self) -> float:
        """The higher, the worse: "check" from 1 and "bad" from 2."""
        return self._findings[0].severity

    @property
    def reasons(self) -> tuple[str, ...]:
        """Each fault with what to try, worst first."""
        return tuple(finding.reason for finding in self._findings if finding.severity >= 1)

    def quality_row(self) -> dict[str, float | str]:
        """The same columns for every series. A test that was not made has NaN."""
        faults = " ".join(f.name for f in self._findings if f.severity >= 1)
        row: dict[str, float | str] = {
            "verdict": self.verdict,
            "score": self.score,
            "faults": faults,
        }
        for name, test in self._tests.items():
            row[name] = test.statistic
            if name != "outlier_share":
                row[f"{name}_p"] = test.p_value
        return {**row, "reasons": " ".join(self.reasons)}

    def to_frame(self) -> pd.DataFrame:
        """Every test. `flagged` is at 5%, and missing where `note` says why a test was not made."""
        return tables.tests(self._rows)

    @property
    def residuals(self) -> "pd.Series[float]":
        """The one-step forecast errors, each over its standard deviation."""
        at = np.flatnonzero(_tested(self._adjustment))
        index = self._adjustment.observed.labels(at)
        return pd.Series(self._adjustment.fit.residuals[at], index, name="residuals")

    @property
    def _rows(self) -> list[Row]:
        return [Row(name, *_TITLES[name], outcome) for name, outcome in self._tests.items()]

    @property
    def _heading(self) -> str:
        return f"{self._adjustment.observed.title}, {self._adjustment.observed.grid}"

    def __repr__(self) -> str:
        return display.text(self._heading, self.verdict, self.reasons, self._rows)

    def _repr_html_(self) -> str:
        return display.html(self._heading, self.verdict, self.reasons, self._rows)


def _tested(adjustment: Adjustment) -> Flags:
    """The first values go into the state's start, and their residuals say nothing."""
    fit = adjustment.fit
    return fit.model.problem.seen & (
        np.cumsum(fit.model.problem.seen) > fit.model.problem.grid.per_week
    )


def _has_noise(adjustment: Adjustment) -> bool:
    return bool(np.quantile(np.abs(adjustment.fit.residuals[_tested(adjustment)]), 0.8) > 0.05)


def _waves(share: Array, count: int) -> Array:
    angles = 2 * np.pi * np.outer(share, np.arange(1, count + 1))
    return np.hstack([np.cos(angles), np.sin(angles)])


def _holiday_columns(problem: Problem) -> Array:
    """Each holiday on a working day, the days beside any, and Easter, which needs no country."""
    grid, off = problem.grid, problem.days_off
    at, works = grid.days() - off.days[0], ~off.weekend
    easter = easter_days("easter", np.arange(year_of(off.days[0]), year_of(off.days[-1]) + 1))
    columns = [(share * works)[at] for share in off.holidays.values()]
    columns += [(off.share * works)[at - lag] for lag in (-1, 1)]
    columns += [np.isin(off.days[at], easter + lag) for lag in (-2, 0, 1)]
    return grid.averaged(np.array(columns, float).T)


def _run_tests(adjustment: Adjustment) -> dict[str, Outcome]:
    fit, problem = adjustment.fit, adjustment.fit.model.problem
    grid, seen = problem.grid, _tested(adjustment)
    # With the trend left in, the changes show all of a pattern, however smooth.
    adjusted = problem.z - fit.effect(TAKEN_OUT)
    changes, known = np.r_[0.0, np.diff(adjusted)], problem.seen & np.r_[False, problem.seen[:-1]]

    def left(columns: Array, years: float = np.inf) -> Outcome:
        recent = slice(int(max(grid.length - years * grid.per_year, 0)), None)
        moves = np.diff(columns, axis=0, prepend=columns[:1])[recent]
        return recurring.pattern_left(changes[recent], known[recent], moves, 4 + grid.per_week)

    days, tests = grid.days(), {}
    tests["weekday_left"] = Outcome(obstacle="the series is weekly")
    if grid.step == 1:
        tests["weekday_left"] = left(np.eye(7)[weekday_of(grid.dates)], 1)
    if problem.has_year:
        tests["month_left"] = left(
            grid.averaged(_waves(month_share(days), _count(grid, 6, 2))), _RECENT_YEARS
        )
        tests["year_left"] = left(
            grid.averaged(_waves(days / YEAR, _count(grid, 26, 13))), _RECENT_YEARS
        )
        tests["holidays_left"] = left(_holiday_columns(problem))
        lags = round(grid.per_year), 52 * grid.per_week  # the same date, and the same weekday
        echoes = (recurring.echo(fit.residuals, seen, lag) for lag in lags)
        tests["year_echo"] = max(echoes, key=lambda echo: echo.statistic)
    tests["autocorrelation"] = recurring.largest_autocorrelation(
        fit.residuals, seen, _count(grid, 14, 8)
    )
    if not _has_noise(adjustment):
        tests = dict.fromkeys(tests, NO_NOISE)
    share = 100 * len(fit.model.events) / int(problem.seen.sum())
    tests["outlier_share"] = Outcome(share, limit=_MOST_OUTLIERS)
    return {name: tests.get(name, Outcome(obstacle="under two years")) for name in _TITLES}


def _count(grid: Grid, for_days: int, for_weeks: int) -> int:
    return for_days if grid.step == 1 else for_weeks


def _of_tests(tests: dict[str, Outcome]) -> Iterator[Finding]:
    for name, advice in _ADVICE.items():
        p = tests[name].p_value
        grade = severity(p, 0.002, None if name in _HARMFUL else 1e-8)
        if name in _HARMFUL and tests[name].made:
            grade = min(grade, abs(tests[name].statistic) / _HARMFUL[name])
        fault, _, remedy = advice.partition(". ")
        yield Finding(
            name, grade, f"{fault} ({f'p = {p:.1g}' if p >= 1e-4 else 'p < 0.0001'}). {remedy}"
        )
    if (share := tests["outlier_share"]).flagged:
        yield Finding(
            "outliers",
            2 - share.limit / share.statistic,
            f"{share.statistic:.1f}% of the values are outliers, so the model describes the series "
            "poorly. Look for missing holidays, or try the other transform.",
        )


def _of_data(adjustment: Adjustment) -> Iterator[Finding]:
    """Tests that cannot fail must not earn a "good"."""
    grid, values = adjustment.observed.grid, adjustment.values
    if not _has_noise(adjustment):
        yield Finding(
            "no_noise",
            1.0,
            "The model fits exactly, so it cannot be tested. Make sure that the values are "
            "observations, and were not filled in or carried forward.",
        )
    if (years := grid.length / grid.per_year) < FEWEST_YEARS - 0.02:
        yield Finding(
            "short",
            1.0,
            f"The series has {years:.1f} years, too few to know its yearly pattern well. Add "
            "earlier years if there are any.",
        )
    if (share := float(np.mean(adjustment.signals.balancing == ""))) > MOST_GAPS:
        yield Finding(
            "gaps",
            1 + share,
            f"{share:.0%} of the values are missing, and their estimates look more regular than "
            "data would. Fill them from the source, or start the series later.",
        )
    if (
        np.nanmin(adjustment.observed.values) >= 0
        and values["sa"].min() < -1e-9 * values["y"].max()
    ):
        yield Finding(
            "negative",
            1.5,
            "The adjusted series has negative values, though the series has none. Try "
            "transform='log', with its zeros, if they are few, listed in set_aside.",
        )
