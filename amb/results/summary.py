"""One screen of text about a result."""

import textwrap
from collections.abc import Sequence

from amb.engine.adjustment import Adjustment
from amb.engine.bands import Estimate, band, change_band, growth_band
from amb.engine.effects import Effect, effects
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
    labels = (observed.span.label(observed.span.stop - back) for back in (1, 2))
    lines += [*latest_lines(adjustment.estimate("sa", lags=1), *labels), "", f"Model {model}"]
    if calendar_model:
        lines.append(f"Calendar factors from {calendar_model}")
    return "\n".join([*lines, *_effect_lines(adjustment), *note_lines(notes)])


def _effect_lines(adjustment: Adjustment) -> list[str]:
    names: dict[str, list[str]] = {}
    for effect in effects(adjustment):
        names.setdefault(effect.component, []).append(effect.name + _gloss(effect))
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    lines = [wrapper.fill(f"  {component}: {', '.join(own)}") for component, own in names.items()]
    return ["", "Effects, by component", *lines] if lines else []


def _gloss(effect: Effect) -> str:
    return " (of the disturbances)" * (effect.name.endswith("_shocks") and not effect.own)


def note_lines(notes: Sequence[str]) -> list[str]:
    lines = [
        textwrap.fill(x, WIDTH, initial_indent="  - ", subsequent_indent="    ") for x in notes
    ]
    return ["", "Notes", *lines] if notes else []


def latest_lines(estimate: Estimate, last: str, before: str) -> list[str]:
    value, lower, upper = band(estimate, 0.95)[-1]
    relative = estimate.values.min() > 0
    step, low, high = (growth_band if relative else change_band)(estimate, 1, 1, 0.95)[-1]
    shown = number_format(value, upper - lower)
    moved = "{:+.2f}%" if relative else shown.replace(":", ":+")
    verdict = "significant" if low * high > 0 else "not significant"
    return [
        f"Adjusted, {last}: "
        + f"{shown} (95% band {shown} to {shown})".format(value, lower, upper),
        f"Change on {before}: "
        + f"{moved} ({moved} to {moved}), {verdict}".format(step, low, high),
    ]
