"""The charts by name. Each is a function of its subject that returns a `Chart`.

A chart that its subject cannot have raises `InputError`, with the reason.
"""

from collections.abc import Callable, Mapping
from typing import Any

from amb.frequent.result import FrequentResult
from amb.report.chart import Chart
from amb.report.charts import checks, filters, frequent, series, structural, studies
from amb.report.options import call
from amb.results.result import Result
from amb.studies.comparison import Comparison
from amb.studies.revisions import RevisionStudy
from tramo.errors import InputError, require_choice

# The first of each kind is its default.
CHARTS: dict[type, dict[str, Callable[..., Chart]]] = {
    Result: {
        "series": series.overview,
        "components": series.components,
        "growth": series.growth,
        "fan": series.fan,
        "si": checks.si_ratios,
        "residuals": checks.residuals,
        "spectra": checks.spectra,
        "component_spectra": filters.component_spectra,
        "filters": filters.filters,
        "x11": studies.beside_x11,
        "coefficients": structural.coefficients,
        "cycles": structural.cycles,
    },
    FrequentResult: {
        "series": frequent.overview,
        "components": frequent.components,
        "growth": frequent.growth,
        "weekdays": frequent.weekdays,
        "residuals": frequent.residuals,
    },
    Comparison: {
        "sa": studies.adjusted,
        "trend": studies.trends,
        "growth": studies.growth,
        "differences": studies.differences,
        "filters": filters.compared,
    },
    RevisionStudy: {"fan": studies.vintages, "triangle": studies.triangle, "ages": studies.ages},
}


def describe(subject: object, name: str | None, options: Mapping[str, Any]) -> Chart:
    if (charts := CHARTS.get(type(subject))) is None:
        raise InputError(
            "A plot shows the result, comparison or revision study of one series; got "
            f"{type(subject).__name__}. Pick one from a table by its name, as in batch['total']."
        )
    name = next(iter(charts)) if name is None else name
    require_choice("chart", name, charts)
    return call(charts[name], subject, options, f"The chart {name!r}")
