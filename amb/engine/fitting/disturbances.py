"""From the disturbances of a spec to those of a fit, and back."""

from collections.abc import Iterable, Iterator
from typing import Any

from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.disturbances.kinds import (
    Disturbance,
    Disturbances,
    NoisySeasons,
    SeasonalBreak,
    Turbulence,
    VolatilityChange,
    shows_in,
)

_OPTIONS: dict[str, type[Disturbance]] = {
    "turbulent": Turbulence,
    "noisy_months": NoisySeasons,
    "volatility_changes": VolatilityChange,
    "seasonal_breaks": SeasonalBreak,
}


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
        if shows_in(one, span):
            found.append(one)
        else:
            notes.append(f"{one.names[0]} was ignored, since it lies outside the series ({span}).")
    if len({one.names for one in found}) < len(found):
        raise InputError("Two turbulent stretches begin in the same period; keep one of them.")
    return tuple(found)


def as_frozen(found: Disturbances, spec: Spec, span: Span) -> dict[str, Any]:
    """The options that hold a run to these. One that is still ahead waits for the series."""
    ahead = [one for one in stated(spec, span) if not shows_in(one, span)]
    return {"disturbances": "none", **_as_options([*found.each, *ahead], span)}


def _as_options(each: Iterable[Disturbance], span: Span) -> dict[str, Any]:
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
    return options
