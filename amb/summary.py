"""One screen of text about a result."""

import math
import textwrap
from typing import TYPE_CHECKING

from amb.bands import band, change_band, growth_band

if TYPE_CHECKING:
    from amb.result import Result

METHOD_NAMES = {
    "seats": "TRAMO-SEATS",
    "x11": "X-11",
    "structural": "the structural model",
    "bv4": "BV4.1",
    "classical": "classical decomposition",
}
WIDTH = 88


def summary(result: "Result") -> str:
    observed = result.adjustment.observed
    name = "Series" if observed.name is None else str(observed.name)
    method = METHOD_NAMES[result.spec.method]
    lines = [f"{name}: {observed.span}, {observed.span.length} periods, adjusted by {method}", ""]
    lines += [*_latest(result), "", f"Model {result.model}"]
    if result.calendar_model:
        lines.append(f"Calendar factors from {result.calendar_model}")
    if result.notes:
        lines += ["", "Notes"]
        lines += [
            textwrap.fill(note, WIDTH, initial_indent="  - ", subsequent_indent="    ")
            for note in result.notes
        ]
    return "\n".join(lines)


def _latest(result: "Result") -> list[str]:
    span, estimate = result.adjustment.observed.span, result.adjustment.estimate("sa", lags=1)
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


def number_format(value: float, width: float) -> str:
    """Enough decimals to show two or three digits of the band's width."""
    unit = max(width, 1e-6 * abs(value)) or 1.0
    decimals = 2 - math.floor(math.log10(unit))
    return f"{{:,.{max(decimals, 0)}f}}" if -9 < decimals < 7 else "{:.5g}"
