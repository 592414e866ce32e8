"""From the disturbances of a spec to those of a fit, and back."""

from collections.abc import Iterable, Iterator
from typing import Any

from amb.engine.fitting.model_span import model_span_of
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.disturbances.kinds import (
    Disturbance,
    NoisySeasons,
    SeasonalBreak,
    Turbulence,
    VolatilityChange,
    shows_in,
)
from tramo.regarima import RegArima

_OPTIONS: dict[str, type[Disturbance]] = {
    "turbulent": Turbulence,
    "noisy_months": NoisySeasons,
    "volatility_changes": VolatilityChange,
    "seasonal_breaks": SeasonalBreak,
}
# Fewer periods can be fitted almost exactly, and then their variance is estimated as 0.
LEAST_SINCE_CHANGE = 6


def sought(spec: Spec) -> tuple[type[Disturbance], ...]:
    """The structural method has variances of its own."""
    automatic = spec.chooses_freely and spec.method != "structural"
    names = list(_OPTIONS) * automatic if spec.disturbances == "auto" else spec.disturbances
    return tuple(kind for name, kind in _OPTIONS.items() if name in list(names))


def stated(spec: Spec, span: Span) -> Iterator[Disturbance]:
    for stretch in spec.turbulent:
        start, end = stretch.split(":")
        first, last = span.ordinal(start), span.ordinal(end) if end else None
        if last is not None and last < first:
            raise InputError(f"The turbulent stretch {stretch!r} must not end before it starts.")
        yield Turbulence(span.label(first), first, last)
    if spec.noisy_months:
        months = (month - 1 - span.month_offset for month in spec.noisy_months)
        seasons = {month // span.months % span.period for month in months}
        if len(seasons) == span.period:
            raise InputError("noisy_months covers the whole year; name only the noisier part.")
        yield NoisySeasons(tuple(sorted(seasons)))
    for first in sorted(set(map(span.ordinal, spec.volatility_changes))):
        yield VolatilityChange(span.label(first), first)
    for first in sorted(set(map(span.ordinal, spec.seasonal_breaks))):
        yield SeasonalBreak(span.label(first), first)


def inside(spec: Spec, span: Span, notes: list[str]) -> tuple[Disturbance, ...]:
    """The stated ones that the series shows; the others get a note."""
    found = []
    for one in stated(spec, span):
        if reason := _obstacle(one, spec, span):
            notes.append(f"{one.names[0]} was ignored, since {reason}.")
        else:
            found.append(one)
    if len({one.names for one in found}) < len(found):
        raise InputError("Two turbulent stretches begin in the same period; keep one of them.")
    return tuple(found)


def waiting(spec: Spec, fit: RegArima) -> list[Disturbance]:
    """The stated ones that were ignored, and that this model can take once the series has grown."""
    return [
        one
        for one in stated(spec, fit.span)
        if _obstacle(one, spec, fit.span)
        and (fit.model.seasonal_d or not isinstance(one, SeasonalBreak))
    ]


def _obstacle(one: Disturbance, spec: Spec, span: Span) -> str | None:
    if not isinstance(one, NoisySeasons | Turbulence) and one.first == span.start:
        return "the series has nothing before it to compare with"
    if not shows_in(one, span):
        return f"it lies outside the series ({span})"
    if isinstance(one, VolatilityChange) and one.names[0] not in spec.coefficients:
        since = model_span_of(span, spec).stop - one.first
        if 0 < since < LEAST_SINCE_CHANGE:
            return (
                f"its size needs {LEAST_SINCE_CHANGE} periods to be estimated and has {since}; "
                "coefficients can fix it"
            )
    return None


def as_frozen(each: Iterable[Disturbance], span: Span) -> dict[str, Any]:
    """The options that hold a run to these."""
    options: dict[str, list[Any]] = {name: [] for name in _OPTIONS}
    for one in each:
        if isinstance(one, NoisySeasons):
            months = (season * span.months + span.month_offset for season in one.seasons)
            options["noisy_months"] = [month % 12 + 1 for month in months]
        elif isinstance(one, Turbulence):
            options["turbulent"].append(f"{one.label}:{span.label(one.last) if one.last else ''}")
        else:
            own = "seasonal_breaks" if isinstance(one, SeasonalBreak) else "volatility_changes"
            options[own].append(one.label)
    return {"disturbances": "none", **options}
