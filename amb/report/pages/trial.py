"""A trial beside the present run: what a change does to the figures and to the tests."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from amb.assessment import battery
from amb.production.workspace.reports import percent_of
from amb.production.workspace.views.inspection import Inspection
from amb.report.charts import releases as charts
from amb.report.charts.releases import Words
from amb.report.page import Block, Fact, Facts, Items, Table, part
from amb.report.pages import release
from diagnostics.outcome import Outcome
from tramo import InputError

WORDS = ("Present", "Trial")
_CHIEF_TESTS = ("sa_seasonal", "sa_trading_days", "ljung_box", "normality")


def blocks(series: Inspection) -> list[Block]:
    """The first two take the place of a series' cards and main chart."""

    def beside(title: str, make: Callable[[Inspection, Words], Block]) -> Block:
        block = part(title, lambda subject: make(subject, WORDS), series)
        return replace(block, title=title) if isinstance(block, Table) else block

    return [
        part("The effect", _cards, series),
        beside("The series", charts.figures),
        Items("Reasons for the trial's verdict", series.reasons),
        beside("The latest figures", release.recent),
        part("Tests", _tests, series),
        beside("Growth", charts.growth),
        beside("SI ratios", charts.si_ratios),
        beside("The model", release.models),
        Items("Notes", [series.row["notes"]] if series.row["notes"] else []),
    ]


def _cards(series: Inspection) -> Facts:
    table, span = series.figures, series.span
    latest, shown = table.iloc[-1], release.format_of(series).format
    old, new = table["old_sa"].to_numpy(), table["sa"].to_numpy()
    moves = np.nan_to_num(percent_of(new - old, old))
    at, verdict = int(np.abs(moves).argmax()), series.row["verdict"]
    growth, before = (
        release.signed(latest[key], "%") or "none" for key in ("growth", "old_growth")
    )
    present = shown(latest["old_sa"])
    where = f"in {span.label(span.start + at)}" if moves.any() else "No figure differs"
    return Facts([
        Fact(f"Trial, {series.row['last']}", shown(latest["sa"]), f"at present {present}"),
        Fact("Growth", growth, f"at present {before}"),
        Fact("Largest difference", release.signed(moves[at], "%"), where),
        Fact("Verdict", verdict.capitalize(), f"at present {series.old_verdict}", verdict),
    ])  # fmt: skip


def _tests(series: Inspection) -> Table:
    """Those that fail in either run, and the chief ones."""
    if not (series.result and series.old_result):
        raise InputError("One of the two runs has no model.")
    # Not `to_frame`, whose tests of the estimates' moments would take as long as all the rest.
    old, new = (result.diagnostics._tests for result in (series.old_result, series.result))
    rows, marked = list[list[str]](), set[int]()
    for row in battery.rows(new):
        outcomes = old[row.name], row.outcome
        fails = [bool(outcome.flagged) for outcome in outcomes]
        if fails[0] != fails[1]:
            marked.add(len(rows))
        if any(fails) or row.name in _CHIEF_TESTS:
            rows.append([f"{row.group}: {row.title}", *map(_in_words, outcomes)])
    note = (
        "Tests at 5%: the chief ones, and all that fail in either run. ● marks those that differ."
    )
    return Table("Tests", ["test", "present", "trial"], rows, [False] * 3, note, frozenset(marked))


def _in_words(outcome: Outcome) -> str:
    if outcome.flagged is None:
        return "not made"
    p = outcome.p_value
    shown = "" if math.isnan(p) else " (p < 0.001)" if p < 0.001 else f" (p = {p:.3f})"
    return ("fails" if outcome.flagged else "passes") + shown
