"""The cards that open the report of a series."""

from collections.abc import Callable

import numpy as np

from amb.engine.bands import band
from amb.production.workers import Failure, attempt
from amb.report.charts.series import movement, observed_order
from amb.report.page import Fact, Facts
from amb.results.result import Result
from amb.series.formats import number_format as format_for
from tramo.arrays import Array

VERDICTS = {
    "good": "The tests found no fault that calls for a change.",
    "check": "Look at the reasons before you publish.",
    "bad": "Do not publish it as it stands.",
}


def answer(result: Result, *, outlook: bool) -> Facts:
    """The `outlook` on revisions costs some fifty runs."""
    span = result.adjustment.observed.span
    cards: dict[str, Callable[[Result], tuple[str, ...]]] = {
        f"Adjusted, {span.label(span.stop - 1)}": _latest,
        f"Change on {span.label(span.stop - 2)}": _change,
        **({"That change, once revised": _revision} if outlook else {}),
        "Verdict": _verdict,
    }
    made = {label: attempt(make, result) for label, make in cards.items()}
    return Facts([
        Fact(label, "Not known", card.reason) if isinstance(card, Failure) else Fact(label, *card)
        for label, card in made.items()
    ])  # fmt: skip


def _last_band(result: Result) -> tuple[Array, str]:
    """The latest figure with its band, and the format that suits them."""
    figures = band(result.adjustment.estimate("sa"), 0.95)[-1]
    return figures, format_for(figures[0], figures[2] - figures[1])


def _signed(result: Result, relative: bool, figures: Array) -> list[str]:
    shown = "{:+,.2f}%" if relative else _last_band(result)[1].replace(":", ":+")
    return [shown.format(x).replace("-", "−") for x in figures]


def _latest(result: Result) -> tuple[str, str]:
    figures, shown = _last_band(result)
    value, lower, upper = map(shown.format, figures)
    return value, f"95% band {lower} to {upper}"


def _change(result: Result) -> tuple[str, str]:
    table, relative = movement(result.adjustment)
    value, lower, upper = _signed(result, relative, table[-1])
    clear = np.sign(table[-1, 1]) * np.sign(table[-1, 2]) > 0
    return value, f"{'Significant' if clear else 'Not significant'}: 95% band {lower} to {upper}"


def _revision(result: Result) -> tuple[str, str]:
    span, relative = result.adjustment.observed.span, movement(result.adjustment)[1]

    def later(of: str) -> Array:
        table = result.expected_revision("sa", span.period, of=of).to_numpy()
        return np.asarray(observed_order(result, table)[-1, 1:])

    lower, upper = _signed(result, relative, later("growth" if relative else "change"))
    low, high = map(_last_band(result)[1].format, later("level"))
    chance = result.reversal_probability("sa", span.period)
    reversal = "under 1%" if chance < 0.01 else f"{chance:.0%}"
    return (
        f"{lower} to {upper}",
        f"95% range a year from now; the level {low} to {high}. "
        f"Chance that the sign flips: {reversal}.",
    )


def _verdict(result: Result) -> tuple[str, str, str]:
    verdict = result.diagnostics.verdict
    return verdict.capitalize(), VERDICTS[verdict], verdict
