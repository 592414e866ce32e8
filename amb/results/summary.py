"""One screen of text about a result."""

import textwrap
from collections.abc import Sequence

from amb.engine.adjustment import Adjustment
from amb.engine.bands import band, change_band, growth_band
from amb.results.model import Model
from amb.series.formats import WIDTH, number_format
from amb.settings.spec import METHODS


def summary(
    adjustment: Adjustment, model: Model, calendar_model: Model | None, notes: Sequence[str]
) -> str:
    observed = adjustment.observed
    name = "Series" if observed.name is None else str(observed.name)
    method = METHODS[adjustment.spec.method]
    lines = [f"{name}: {observed.span}, {observed.span.length} periods, adjusted by {method}", ""]
    lines += [*_latest(adjustment), "", f"Model {model}"]
    if calendar_model:
        lines.append(f"Calendar factors from {calendar_model}")
    if notes:
        lines += ["", "Notes"]
        lines += [
            textwrap.fill(note, WIDTH, initial_indent="  - ", subsequent_indent="    ")
            for note in notes
        ]
    return "\n".join(lines)


def _latest(adjustment: Adjustment) -> list[str]:
    span, estimate = adjustment.observed.span, adjustment.estimate("sa", lags=1)
    value, lower, upper = band(estimate, 0.95)[-1]
    relative = estimate.values.min() > 0
    step, low, high = (growth_band if relative else change_band)(estimate, 1, 1, 0.95)[-1]
    shown = number_format(value, upper - lower)
    moved = "{:+.2f}%" if relative else shown.replace(":", ":+")
    verdict = "significant" if low * high > 0 else "not significant"
    return [
        f"Adjusted, {span.label(span.stop - 1)}: "
        + f"{shown} (95% band {shown} to {shown})".format(value, lower, upper),
        f"Change on {span.label(span.stop - 2)}: "
        + f"{moved} ({moved} to {moved}), {verdict}".format(step, low, high),
    ]
