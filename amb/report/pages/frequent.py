"""The report of a weekly or daily series."""

from collections.abc import Callable

import numpy as np

from amb.engine.bands import band
from amb.frequent.result import FrequentResult
from amb.report.charts import frequent as charts
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Table, cell, part, table
from amb.report.pages.answer import VERDICTS
from amb.report.pages.result import repeating, tests_table
from amb.series.formats import number_format


def page(result: FrequentResult) -> Page:
    def parts(*makers: tuple[str, Callable[[FrequentResult], Block]]) -> list[Block]:
        return [part(title, make, result) for title, make in makers]

    sections: dict[str, list[Block]] = {
        "": [_answer(result), _reasons(result), *parts(("Series", charts.overview))],
        "Latest figures": parts(("Growth", charts.growth), ("Figures", _recent)),
        "Model": [_model(result), _notes(result), *_estimates(result)],
        "Components": parts(("Components", charts.components)),
        "Diagnostics": parts(("Tests", tests_table), ("Residuals", charts.residuals)),
        "Repeat this run": repeating(result),
    }
    return Page(*_heading(result), [Section(*section) for section in sections.items()])


def glance(result: FrequentResult) -> Page:
    blocks: list[Block] = [_answer(result), _reasons(result), _model(result), _notes(result)]
    return Page(*_heading(result), [Section("", blocks)])


def _heading(result: FrequentResult) -> tuple[str, str]:
    observed, grid = result.adjustment.observed, result.adjustment.observed.grid
    return observed.title, f"{grid}, {grid.length:,} {grid.unit}s"


def _formats(result: FrequentResult, relative: bool) -> tuple[str, str]:
    """For a value and for a movement."""
    value, lower, upper = band(result.adjustment.estimate("sa"), 0.95)[-1]
    shown = number_format(value, upper - lower)
    return shown, "{:+,.2f}%" if relative else shown.replace(":", ":+")


def _answer(result: FrequentResult) -> Facts:
    grid, verdict = result.adjustment.observed.grid, result.diagnostics.verdict

    def moved(label: str, periods: int) -> Fact:
        moves, relative = charts.movement(result, "sa", periods, periods)
        signed = _formats(result, relative)[1]
        step, low, high = (signed.format(x).replace("-", "−") for x in moves[-1])
        clear = np.sign(moves[-1, 1]) * np.sign(moves[-1, 2]) > 0
        word = "Significant" if clear else "Not significant"
        return Fact(label, step, f"{word}: 95% band {low} to {high}")

    latest = band(result.adjustment.estimate("sa"), 0.95)[-1]
    value, lower, upper = map(_formats(result, False)[0].format, latest)
    longer = ("The last week on the one before", grid.per_week)
    return Facts([
        Fact(f"Adjusted, {grid.label(grid.length - 1)}", value, f"95% band {lower} to {upper}"),
        moved(f"Change on {grid.label(grid.length - 2)}", 1),
        moved(*(longer if grid.step == 1 else ("The last four weeks on those before", 4))),
        Fact("Verdict", verdict.capitalize(), VERDICTS[verdict], verdict),
    ])  # fmt: skip


def _reasons(result: FrequentResult) -> Items:
    return Items("Reasons for the verdict", result.diagnostics.reasons)


def _notes(result: FrequentResult) -> Items:
    return Items("Decisions taken", result.notes)


def _recent(result: FrequentResult) -> Table:
    observed, values = result.adjustment.observed, result.adjustment.values
    moves, relative = charts.movement(result)
    level, move = _formats(result, relative)
    rows = [
        [
            observed.grid.label(t),
            *(
                "missing" if np.isnan(x[t]) else level.format(x[t])
                for x in (observed.values, values["sa"], values["trend"])
            ),
            move.format(moves[t, 0]),
            f"{move} to {move}".format(*moves[t, 1:]),
        ]
        for t in range(observed.grid.length - 1, 0, -1)[:7]
    ]
    header = [
        observed.grid.unit,
        "original",
        "adjusted",
        "trend",
        "growth" if relative else "change",
    ]
    return Table("", [*header, "95% band"], rows, [False, *[True] * 5])


def _model(result: FrequentResult) -> Facts:
    model = result.model
    names = [outlier.name for outlier in model.outliers]
    scale = "Logs" if model.transform == "log" else "Levels"
    return Facts([
        Fact("Transform", scale, f"σ {cell(model.sigma)}"),
        Fact("Holidays", str(len(model.holidays))),
        Fact("Turbulent stretches", str(len(model.turbulent)), ", ".join(model.turbulent)),
        Fact("Outliers", str(len(names)), ", ".join(names[:4]) + ", …" * (len(names) > 4)),
    ])  # fmt: skip


def _estimates(result: FrequentResult) -> list[Block]:
    model = result.model
    kind = "factor" if model.transform == "log" else "effect"
    found = [
        ("Holidays", model.holidays, f"The mean {kind} where the holiday falls on a working day."),
        ("Regressors and outliers", model.coefficients, ""),
    ]
    return [table(title, frame, note) for title, frame, note in found if len(frame)]
