"""The report of one series: the answer, the charts, the model, the tests and the spec."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from amb.production.measures import distance
from amb.report.charts import checks, filters, series, structural, studies
from amb.report.charts.time import name_of, period_name
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Table, Text, cell, part, table
from amb.report.pages.answer import answer
from amb.results.result import Result
from amb.settings.spec import METHODS
from amb.settings.spec_file import spec_text
from amb.version import __version__

if TYPE_CHECKING:
    from amb.frequent.result import FrequentResult

Maker = tuple[str, Callable[[Result], Block]]  # with the title to show if it fails
_TRANSFORMS = {"log": "Logs", "none": "Levels", "mixed": "Mixed", "logit": "Logit"}


def page(result: Result) -> Page:
    def parts(*makers: Maker) -> list[Block]:
        return [part(title, make, result) for title, make in makers]

    method = result.spec.method
    of_method: dict[str, list[Maker]] = {
        "seats": [("Spectra of the components", filters.component_spectra)],
        "structural": [
            ("Parameters", _parameters),
            ("Coefficients", structural.coefficients),
            ("Cycles", structural.cycles),
        ],
    }
    beside: list[Maker] = [("X-11", studies.beside_x11), ("Differences", _distance)]
    sections = {
        "": [
            answer(result, outlook=True),
            *parts(("Reasons", _reasons), ("Series", series.overview)),
        ],
        "Latest figures": parts(
            ("Growth", series.growth), ("Figures", _recent), ("Revisions to expect", series.fan)
        ),
        "Model": parts(("Model", _model), ("Decisions", _notes), ("Coefficients", _coefficients)),
        "Components": parts(
            ("Components", series.components),
            ("SI ratios", checks.si_ratios),
            *of_method.get(method, []),
            ("Filters", filters.filters),
        ),
        "Diagnostics": parts(
            ("Tests", tests_table), ("Residuals", checks.residuals), ("Spectra", checks.spectra)
        ),
        "X-11": parts(*beside * (method != "x11"), ("X-11's quality statistics", _x11_quality)),
        "Repeat this run": repeating(result),
    }
    return Page(*_heading(result), [Section(*section) for section in sections.items()])


def repeating(result: Result | FrequentResult) -> list[Block]:
    return [
        Text(
            f"With amb {__version__}, save this spec as spec.toml and call "
            'amb.adjust(y, amb.read_spec("spec.toml")). It leaves no choice automatic.'
        ),
        part("The spec", lambda r: Text(spec_text(r.frozen_spec()), "code"), result),
    ]


def glance(result: Result) -> Page:
    makers = (_reasons, _model, _coefficients, _notes)
    blocks = [answer(result, outlook=False), *(part("", make, result) for make in makers)]
    return Page(*_heading(result), [Section("", blocks)])


def _heading(result: Result) -> tuple[str, str]:
    observed = result.adjustment.observed
    length, method = period_name(observed.span, observed.span.length), result.spec.method
    return name_of(observed), f"{observed.span}, {length}, adjusted by {METHODS[method]}"


def _reasons(result: Result) -> Items:
    return Items("Reasons for the verdict", result.diagnostics.reasons)


def _notes(result: Result) -> Items:
    return Items("Decisions taken", result.notes)


def _recent(result: Result) -> Table:
    adjustment, span = result.adjustment, result.adjustment.observed.span
    moves, relative = series.movement(adjustment)
    values = adjustment.values()
    levels = adjustment.observed.values, values["sa"], values["trend"]
    size = max(abs(values["sa"][-1]), abs(values["sa"]).mean())
    level = "{:,.1f}" if 100 <= size < 1e12 else "{:,.3f}" if 1 <= size < 100 else "{:.4g}"
    move = "{:+,.2f}" if relative else level.replace(":", ":+")
    rows = [
        [
            span.label(span.start + t),
            *("missing" if pd.isna(x[t]) else level.format(x[t]) for x in levels),
            move.format(moves[t, 0]),
            f"{move} to {move}".format(*moves[t, 1:]),
        ]
        for t in range(span.length - 1, span.length - 7, -1)
        if t > 0
    ]
    header = ["period", "original", "adjusted", "trend", "growth (%)" if relative else "change"]
    return Table("", [*header, "95% band"], rows, [False, *[True] * 5])


def _model(result: Result) -> Facts:
    model = result.model
    names = [outlier.name for outlier in model.outliers]
    fit = f"σ {cell(model.sigma)}, AIC {model.aic:,.1f}, BIC {model.bic:,.1f}"
    return Facts([
        Fact("Transform", _TRANSFORMS[model.transform]),
        Fact("ARIMA orders", str(model.orders), fit),
        Fact("Trading days", (result.calendar_model or model).trading_days),
        Fact("Outliers", str(len(names)), ", ".join(names[:6]) + ", …" * (len(names) > 6)),
    ])  # fmt: skip


def _coefficients(result: Result) -> Table:
    found = result.model.coefficients
    found = found if found["fixed"].any() else found.drop(columns="fixed")
    return table("Coefficients", found, "Polynomials are 1 + c₁B + c₂B² + …")


def _parameters(result: Result) -> Table:
    return table(f"Structural model, rung {result.details.rung}", result.details.parameters)


def tests_table(result: Result | FrequentResult) -> Table:
    tests = result.diagnostics.to_frame()
    rows: list[list[str]] = []
    marked = set()
    for group, own in tests.groupby("group", sort=False):
        rows.append([str(group)])
        shown = own[["description", "statistic", "p_value", "note"]].astype({"statistic": object})
        shown["statistic"] = [cell(float(f"{x:.3g}")) for x in own["statistic"]]
        marked |= {len(rows) + k for k, fails in enumerate(own["flagged"].fillna(False)) if fails}
        rows += map(list, table("", shown, index=False).rows)
    note = "● fails at 5%, as one test in twenty does by chance. The verdict asks for more."
    header, numeric = ["test", "statistic", "p", "note"], [False, True, True, False]
    return Table("", header, rows, numeric, note, frozenset(marked))


def _distance(result: Result) -> Facts:
    found = distance(*(r.adjustment.values()["sa"] for r in (result, result.x11)))
    percent = partial(str.format, "{:.2f}%")
    return Facts([
        Fact("Mean difference", percent(found.mean_difference), "over the whole series"),
        Fact("Largest difference", percent(found.largest_difference)),
        Fact("Opposite signs", f"{found.sign_disagreements:.0f}%", "of the changes"),
    ])  # fmt: skip


def _x11_quality(result: Result) -> Block:
    if (details := result.x11.details) is None:
        return Items("X-11", result.x11.adjustment.split().notes)
    measures = {**details.m.to_dict(), "Q": details.q, "Q2": details.q2}
    note = (
        f"Each fails from 1 on. Mode {details.mode}, seasonal filter "
        f"{' '.join(dict.fromkeys(details.seasonal_filters))}, Henderson of {details.henderson} "
        f"terms. Identifiable seasonality: {details.seasonality.identifiable}."
    )
    row = [f"{x:.2f}" for x in measures.values()]
    return Table("X-11's quality statistics", list(measures), [row], [True] * len(row), note)
