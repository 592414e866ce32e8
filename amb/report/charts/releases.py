"""The charts of one series in a vintage or a draft: its new figures against the old."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from amb.production.workspace.causes import CAUSES
from amb.production.workspace.views.inspection import Inspection
from amb.report.chart import BLUE, GREY, INK, ORANGE, Chart, Mark, Panel, nth_line
from amb.report.charts import checks
from amb.report.charts.series import disturbance_shades
from amb.report.charts.time import UNIT, Window, period_name
from tramo import InputError
from tramo.arrays import Array
from tramo.regressors.outliers import Outlier

Words = tuple[str, str]  # for the old and for the new
RELEASES: Words = ("Old", "New")


def _column(series: Inspection, window: Window, name: str) -> Array:
    return window(series.figures[name].to_numpy())


def _pair(series: Inspection, window: Window, name: str, words: Words) -> list[Mark]:
    """The old line is drawn over the new, so that both show where they are the same."""
    old, new = (_column(series, window, key) for key in (f"old_{name}", name))
    marks = [Mark("line", words[1], window.x, new, BLUE, width=1.8)]
    before = Mark("line", words[0], window.x, old, ORANGE, dash="dash", width=1.5)
    return marks if np.isnan(old).all() else [*marks, before]


def figures(series: Inspection, words: Words = RELEASES, years: int | None = None) -> Chart:
    window = Window.of(series.span, years)
    raw, sa, lower, upper = (_column(series, window, n) for n in ("raw", "sa", "lower", "upper"))
    marks = [Mark("line", "Raw", window.x, raw, GREY, width=0.9)]
    if not np.isnan(lower).all():
        marks.append(Mark("band", "95% band", window.x, lower, upper=upper))
    marks += _pair(series, window, "sa", words)
    span = window.span
    if series.result:
        marks += disturbance_shades(series.result.adjustment, window)
    named = [Outlier.parse(x, span) for x in (series.model.interventions if series.model else ())]
    if shown := [outlier for outlier in named if span.start <= outlier.first < span.stop]:
        at, names = [o.first - span.start for o in shown], tuple(o.name for o in shown)
        marks.append(Mark("flags", "Outlier", window.x[at], sa[at], INK, labels=names))
    return Chart("The adjusted series", "", (Panel("", UNIT, tuple(marks), span=span),))


def growth(series: Inspection, words: Words = RELEASES, years: int = 3) -> Chart:
    window = Window.of(series.span, years)
    if np.isnan(_column(series, window, "growth")).all():
        raise InputError("The adjusted series is not positive.")
    marks = tuple(_pair(series, window, "growth", words))
    panel = Panel("", "Percent", marks, span=window.span, baseline=0.0)
    return Chart(f"Growth on the {period_name(series.span)} before", "", (panel,))


def causes(series: Inspection, years: int = 3) -> Chart:
    window = Window.of(series.span, years)
    moves = series.moves.reindex(series.figures.index).fillna(0.0)
    scale = (moves["percent"] / moves["move"]).fillna(0.0)
    shares = {cause: window((moves[cause] * scale).to_numpy()) for cause in CAUSES}
    marks = [Mark("bars", "The move", window.x, window(moves["percent"].to_numpy()), "#c9ced4")]
    marks += [
        nth_line(k, cause.replace("_", " ").capitalize(), window.x, share)
        for k, (cause, share) in enumerate(shares.items())
        if np.abs(share).max() > 1e-6
    ]
    panel = Panel("", "Percent", tuple(marks), span=window.span, baseline=0.0)
    caption = "The causes add up to the move. Large ones of opposite sign mean little alone."
    return Chart("Why published figures moved", caption, (panel,))


def si_ratios(series: Inspection, words: Words = RELEASES) -> Chart:
    if not series.result:
        raise InputError("The series has no model of its own.")
    chart, span = checks.si_ratios(series.result), series.result.adjustment.observed.span
    (panel,), first = chart.panels, span.start - series.span.start
    points, own = panel.marks[0], slice(first, first + span.length)
    order = np.argsort(points.x)
    breaks = np.flatnonzero(np.diff(span.seasons[order])) + 1

    def line(values: Any) -> Array:
        return np.insert(np.asarray(values)[order], breaks, np.nan)

    x, (old, new) = (
        line(points.x),
        (series.figures[k].to_numpy()[own] for k in ("old_seasonal", "seasonal")),
    )
    marks = (
        points,
        Mark(
            "points",
            "Latest SI",
            points.x[-1:],
            np.asarray(points.y)[-1:],
            "#d55e00",
            labels=points.labels[-1:],
        ),
        Mark("line", f"{words[1]} factors", x, line(new), BLUE, width=1.8),
        Mark("line", f"{words[0]} factors", x, line(old), ORANGE, dash="dash"),
    )
    caption = (
        "The series without its trend, calendar effects and outliers. If the latest points lie "
        "to one side of the old factors year after year, the new ones are needed."
    )
    return Chart("SI ratios and seasonal factors", caption, (replace(panel, marks=marks),))


def vintages(series: Inspection, years: int = 3) -> Chart:
    window, earlier = Window.of(series.span, years), series.vintages
    marks = [
        nth_line(k + 1, f"Vintage {number}", window.x, window(pd.Series(column).to_numpy()))
        for k, (number, column) in enumerate(earlier.iloc[:, -5:].items())
    ]
    marks.append(Mark("line", "This one", window.x, _column(series, window, "sa"), width=2.2))
    return Chart("Earlier vintages", "", (Panel("", UNIT, tuple(marks), span=window.span),))
