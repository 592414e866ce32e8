"""The charts of a weekly or daily series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.engine import bands
from amb.frequent.adjustment import COMPONENTS
from amb.frequent.grid import WEEKDAYS, Grid, weekday_of
from amb.frequent.result import FrequentResult
from amb.report.chart import GREY, INK, RED, Chart, Mark, Panel, band_mark, days, nth_line
from amb.report.charts.time import COMPONENT_NAMES, UNIT
from tramo.arrays import Array
from tramo.errors import InputError, require_choice

_NAMES = COMPONENT_NAMES | {
    "weekday": "Day of the week",
    "day_of_month": "Day of the month",
    "day_of_year": "Day of the year",
    "calendar": "Holidays",
}
_PARTS = ("weekday", "day_of_month", "day_of_year", "calendar", "prior", "transitory", "irregular")
_MOST_WEEKDAY_POINTS = 600  # days; with more, a panel of the weekdays is a blur


@dataclass(frozen=True, eq=False)
class _Window:
    """The last periods of a series. Calling it cuts an array down to them."""

    grid: Grid

    @classmethod
    def of(cls, result: FrequentResult, years: int | None, weeks: int | None = None) -> "_Window":
        grid, shown = result.adjustment.observed.grid, float("inf")
        if years is not None:
            shown = bands.require_count("years", years, 10_000) * grid.per_year
        elif weeks is not None:
            shown = weeks * grid.per_week
        return cls(grid.last(round(min(shown, grid.length))))

    def __call__(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[-self.grid.length :]

    def line(self, name: str, values: Array, colour: str = Mark.colour, width: float = 1.0) -> Mark:
        return Mark("line", name, days(self.grid), self(values), colour, width=width)


def overview(
    result: FrequentResult, years: int | None = None, level: float = 0.95, unit: str = UNIT
) -> Chart:
    adjustment, last = result.adjustment, _Window.of(result, years)
    observed, values, x = adjustment.observed, adjustment.values, days(last.grid)
    marks = [
        last.line("Original", observed.values, GREY, 0.6),
        last.line("Adjusted", values["sa"]),
        band_mark(f"{100 * level:g}% band", x, last(bands.band(adjustment.estimate("sa"), level))),
        last.line("Trend", values["trend"], RED, 1.2),
    ]
    hidden = observed.grid.length - last.grid.length
    if shown := [outlier for outlier in result.model.outliers if outlier.first >= hidden]:
        at, names = np.array([o.first for o in shown]), tuple(o.name for o in shown)
        marks.append(Mark("flags", "Outlier", x[at - hidden], values["sa"][at], INK, labels=names))
    caption = "The band is that of the adjusted series. AO is a single value, and LS a shift."
    return Chart(observed.title, caption, (Panel("", unit, tuple(marks), span=last.grid),))


def components(result: FrequentResult, years: int | None = None, unit: str = UNIT) -> Chart:
    """Only those that the series has."""
    adjustment, last = result.adjustment, _Window.of(result, years)
    observed, values, baseline = adjustment.observed, adjustment.values, float(adjustment.log)
    marks = (
        last.line("Original", observed.values, GREY, 0.6),
        last.line("Trend", values["trend"], RED, 1.5),
    )
    panels = [Panel("Series and trend", unit, marks, span=last.grid)]
    for name in (name for name in _PARTS if (values[name] != baseline).any()):
        lines: tuple[Mark, ...] = (last.line("", values[name], width=0.8),)
        if name == "weekday" and last.grid.length > _MOST_WEEKDAY_POINTS:
            lines = _by_weekday(last, values[name])
        y_label = "Factor" if adjustment.log else unit
        panels.append(Panel(_NAMES[name], y_label, lines, span=last.grid, baseline=baseline))
    caption = "Factors multiply the trend to give the series; other components are added to it."
    return Chart(f"{observed.title}: components", caption, tuple(panels))


def _by_weekday(last: _Window, values: Array) -> tuple[Mark, ...]:
    x, own = days(last.grid), weekday_of(last.grid.dates)
    return tuple(
        nth_line(day, WEEKDAYS[day][:3], x[own == day], last(values)[own == day])
        for day in last.grid.weekdays
    )


def weekdays(result: FrequentResult, years: int | None = None, unit: str = UNIT) -> Chart:
    adjustment, last = result.adjustment, _Window.of(result, years)
    if last.grid.per_week == 1:
        raise InputError("A weekly series has no pattern by the day of the week.")
    marks, log = _by_weekday(last, adjustment.values["weekday"]), adjustment.log
    panel = Panel("", "Factor" if log else unit, marks, span=last.grid, baseline=float(log))
    caption = "How each day of the week has stood to the average day."
    return Chart(f"{adjustment.observed.title}: the days of the week", caption, (panel,))


def movement(
    result: FrequentResult,
    component: str = "sa",
    lag: int = 1,
    average: int = 1,
    level: float = 0.95,
) -> tuple[Array, bool]:
    """Growth with its band and True; or, if some values are not positive, change and False."""
    estimate = result.adjustment.for_changes(component, lag, average)
    relative = bool(estimate.values.min() > 0)
    of = bands.growth_band if relative else bands.change_band
    return of(estimate, lag, average, level), relative


def growth(
    result: FrequentResult,
    component: str = "sa",
    lag: int | None = None,
    average: int | None = None,
    years: int | None = None,
    level: float = 0.95,
    unit: str = UNIT,
) -> Chart:
    """By default each week against the one before: for a year of weeks, or half a year of days."""
    require_choice("component", component, COMPONENTS)
    grid = result.adjustment.observed.grid
    average = (grid.per_week if lag is None else 1) if average is None else average
    lag = average if lag is None else lag
    last = _Window.of(result, years, 26 if grid.step == 1 else 52)
    table, relative = movement(result, component, lag, average, level)
    table, x = last(table), days(last.grid)
    clear = np.sign(table[:, 1]) * np.sign(table[:, 2]) > 0
    marks = (
        Mark("line", _NAMES[component], x, table[:, 0], width=1.2),
        band_mark(f"{100 * level:g}% band", x, table),
        Mark("points", "Significant", x[clear], table[clear, 0], RED),
    )
    means = f" of {average}-{grid.unit} means" * (average > 1)
    over = f"{lag} {grid.unit}s" if lag > 1 else f"a {grid.unit}"
    kind = "growth" if relative else "change"
    return Chart(
        f"{result.adjustment.observed.title}: {kind}{means} over {over}",
        "A change is significant where its band leaves out zero.",
        (Panel("", "Percent" if relative else unit, marks, span=last.grid, baseline=0.0),),
    )


def residuals(result: FrequentResult, years: int | None = None) -> Chart:
    fit, last = result.adjustment.fit, _Window.of(result, years)
    line = last.line("", np.where(fit.model.problem.seen, fit.residuals, np.nan), width=0.6)
    return Chart(
        f"{result.adjustment.observed.title}: residuals",
        "The errors of forecasts one period ahead. Most should lie between −2 and 2.",
        (Panel("", "Standard deviations", (line,), span=last.grid, baseline=0.0),),
    )
