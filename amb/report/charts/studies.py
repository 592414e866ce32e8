"""Methods side by side, and the revisions of the past."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from amb.engine import bands
from amb.engine.outlook import measured
from amb.report.chart import BLUE, GREY, RED, Chart, Mark, Panel, band_mark, days, nth_line
from amb.report.charts.time import COMPONENT_NAMES, UNIT, Window, name_of, period_name
from amb.results.result import Result
from amb.settings.spec import METHODS
from tramo import InputError
from tramo.arrays import Array

if TYPE_CHECKING:
    from amb.studies.comparison import Comparison
    from amb.studies.revisions import RevisionStudy

Results = Mapping[str, Result]


def _values(results: Results, component: str) -> dict[str, Array]:
    return {name: result.adjustment.values()[component] for name, result in results.items()}


def _window(results: Results, years: int | None) -> Window:
    return Window.of(next(iter(results.values())).adjustment.observed.span, years)


def _lines(series: Mapping[str, Array], last: Window) -> list[Mark]:
    return [nth_line(k, name, last.x, last(y)) for k, (name, y) in enumerate(series.items())]


def _levels(results: Results, component: str, last: Window, unit: str, title: str = "") -> Panel:
    name, first = next(iter(results.items()))
    band = last(bands.band(first.adjustment.estimate(component), 0.95))
    lines = _lines(_values(results, component), last)
    marks = (*lines, band_mark(f"95% band of {name}", last.x, band))
    return Panel(title, unit, marks, span=last.span)


def _differences(results: Results, last: Window, unit: str, title: str = "") -> Panel:
    series = _values(results, "sa")
    name, base = next(iter(series.items()))
    band = bands.band(results[name].adjustment.estimate("sa"), 0.95)
    relative = base.min() > 0
    scale = 100 / base if relative else np.ones(len(base))
    lines = _lines({entry: scale * (y - base) for entry, y in series.items()}, last)[1:]
    around = last(scale[:, None] * (band - base[:, None]))
    marks = (*lines, band_mark(f"95% band of {name}", last.x, around))
    return Panel(title, "Percent" if relative else unit, marks, span=last.span, baseline=0.0)


def beside_x11(result: Result, years: int | None = 8, unit: str = UNIT) -> Chart:
    if result.spec.method == "x11":
        raise InputError("This result is X-11's own; amb.compare sets other methods beside it.")
    own = METHODS[result.spec.method]
    results = {own: result, "X-11": result.x11}
    last = _window(results, years)
    panels = (
        _levels(results, "sa", last, unit, "Adjusted series"),
        _differences(results, last, unit, f"X-11 less {own}"),
    )
    title = f"{name_of(result.adjustment.observed)}: X-11 beside {own}"
    return Chart(title, "Both start from the same regression effects and forecasts.", panels)


def _compared(comparison: Comparison, title: str, caption: str, panel: Panel) -> Chart:
    return Chart(f"{name_of(comparison._observed)}: {title}", caption, (panel,))


def adjusted(comparison: Comparison, years: int | None = 8, unit: str = UNIT) -> Chart:
    panel = _levels(comparison.results, "sa", _window(comparison.results, years), unit)
    return _compared(comparison, "adjusted series", "", panel)


def trends(comparison: Comparison, years: int | None = 8, unit: str = UNIT) -> Chart:
    panel = _levels(comparison.results, "trend", _window(comparison.results, years), unit)
    return _compared(comparison, "trends", "", panel)


def differences(comparison: Comparison, years: int | None = 8, unit: str = UNIT) -> Chart:
    panel = _differences(comparison.results, _window(comparison.results, years), unit)
    caption = "Inside the band, a difference is within the first entry's own uncertainty."
    return _compared(
        comparison, f"difference from {next(iter(comparison.results))}", caption, panel
    )


def growth(comparison: Comparison, lag: int = 1, years: int | None = 3, unit: str = UNIT) -> Chart:
    series, last = _values(comparison.results, "sa"), _window(comparison.results, years)
    of = "growth" if all(y.min() > 0 for y in series.values()) else "change"
    lines = _lines({name: measured(y, of, lag) for name, y in series.items()}, last)
    y_label = "Percent" if of == "growth" else unit
    panel = Panel("", y_label, tuple(lines), span=last.span, baseline=0.0)
    return _compared(comparison, f"{of} on the {period_name(last.span, lag)} before", "", panel)


def _replayed(study: RevisionStudy) -> Window:
    """From a year before the first vintage's end."""
    span, ends = study._triangle.span, study._triangle.ends
    return Window(span.extended(before=-max(int(ends[0]) - span.period, 0)))


def vintages(study: RevisionStudy, component: str = "sa", unit: str = UNIT) -> Chart:
    figures, ends = study._triangle.values(component, "level"), study._triangle.ends
    last, x = _replayed(study), days(study._triangle.span)
    # One line for them all: each vintage but the last ends in NaN, which breaks it.
    earlier = last(figures[:-1].T).T
    marks = (
        Mark(
            "line",
            "Earlier vintages",
            np.tile(last.x, len(earlier)),
            earlier.ravel(),
            GREY,
            width=0.6,
        ),
        Mark("line", "Latest vintage", last.x, last(figures[-1]), BLUE, width=1.8),
        Mark("points", "First release", x[ends], figures[np.arange(len(ends)), ends], RED),
    )
    return Chart(
        f"{name_of(study._history.latest)}: {COMPONENT_NAMES[component].lower()}, by vintage",
        "The distance from a point to the latest vintage is that figure's revision so far.",
        (Panel("", unit, marks, span=last.span),),
    )


def _revision_unit(of: str) -> str:
    return {"level": "Percent", "growth": "Points of growth"}.get(of, UNIT)


def triangle(study: RevisionStudy, component: str = "sa", of: str = "level") -> Chart:
    """Each figure against its first release, or for older periods against the first vintage."""
    found, last = study._triangle, _replayed(study)
    found.values(component, of)  # refuses unknown names
    figures = last(found.scale.measured(found.figures[component], of).T).T
    first = figures[np.isfinite(figures).argmax(axis=0), np.arange(figures.shape[1])]
    revisions = found.scale.revision(first, figures, of)
    cells = Mark("cells", _revision_unit(of), last.x, days(found.span)[found.ends], z=revisions)
    return Chart(
        f"{name_of(study._history.latest)}: revision triangle",
        "Each row is a vintage. A cell shows how far the figure for that period had moved from "
        "the first one in the study.",
        (Panel("", "Vintage", (cells,), "Period", last.span),),
    )


def ages(study: RevisionStudy, of: str = "growth") -> Chart:
    lines = []
    for k, component in enumerate(("sa", "trend")):
        sizes = study.statistics(component, of)["mean_absolute"]
        lines.append(
            nth_line(k, COMPONENT_NAMES[component], sizes.index.to_numpy(), sizes.to_numpy())
        )
    x_label = f"{period_name(study._triangle.span).capitalize()}s after the first release"
    return Chart(
        f"{name_of(study._history.latest)}: mean absolute revision",
        "The oldest ages rest on few releases.",
        (Panel("", _revision_unit(of), tuple(lines), x_label, baseline=0.0),),
    )
