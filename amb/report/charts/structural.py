"""The paths that only the structural method has."""

from typing import Any

import pandas as pd

from amb.report.chart import Chart, Mark, Panel, band_mark, days
from amb.report.charts.time import UNIT, name_of
from amb.results.result import Result
from tramo import InputError

MOST_PATHS = 8
_EFFECTS = {"log": "Effect on the log", "logit": "Effect on the logit"}


def _details(result: Result, what: str) -> Any:
    if result.spec.method != "structural" or result.details is None:
        raise InputError(f"Only a structural model has {what}; adjust with method='structural'.")
    return result.details


def _path(
    result: Result, title: str, y_label: str, table: pd.DataFrame, level: float, baseline: float
) -> Panel:
    span = result.adjustment.observed.span
    x, values = days(span), table.to_numpy()[: span.length]
    marks = (
        Mark("line", "Estimate", x, values[:, 0]),
        band_mark(f"{100 * level:g}% band", x, values),
    )
    return Panel(title, y_label, marks, span=span, baseline=baseline)


def coefficients(result: Result, name: str | None = None, level: float = 0.95) -> Chart:
    """The regressor `name`; or up to `MOST_PATHS`, those that move first."""
    details = _details(result, "coefficients that move")
    paths = details.coefficients
    moves = paths.max() - paths.min() > 1e-6 * paths.abs().max()
    names = [name] if name is not None else list(paths.columns[moves]) or list(paths.columns)
    if not names:
        raise InputError("The structural model has no regressors, so no coefficients to show.")
    y_label = _EFFECTS.get(result.model.transform, "Effect")
    panels = (
        _path(result, n, y_label, details.coefficient(n, level), level, 0.0)
        for n in names[:MOST_PATHS]
    )
    caption = "The effect of one unit of each regressor, estimated from the whole series."
    if len(names) > MOST_PATHS:
        caption += f" These are the first {MOST_PATHS} of {len(names)}."
    return Chart(f"{name_of(result.adjustment.observed)}: coefficients", caption, tuple(panels))


def cycles(result: Result, level: float = 0.95, unit: str = UNIT) -> Chart:
    details, factor = _details(result, "cycles"), result.adjustment.is_factor("trend")
    y_label = "Factor" if factor else unit
    panels = tuple(
        _path(
            result,
            f"Cycle of {years:.1f} years",
            y_label,
            details.cycle(name, level),
            level,
            factor * 1.0,
        )
        for name, years in details.cycle_years.dropna().items()
    )
    if not panels:
        raise InputError("The structural model has no cycle.")
    title = f"{name_of(result.adjustment.observed)}: cycles"
    return Chart(title, "The cycles are part of the trend.", panels)
