"""From the disturbances of a spec to those of a fit, and back."""

from collections.abc import Iterable, Iterator
from typing import Any

from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.disturbances.kinds import (
    Disturbance,
    NoisySeasons,
    SeasonalBreak,
    Turbulence,
    VolatilityChange,
)

AUTOMATIC = False
_OPTIONS: dict[str, type[Disturbance]] = {
    "turbulent": Turbulence,
    "noisy_months": NoisySeasons,
    "volatility_changes": VolatilityChange,
    "seasonal_breaks": SeasonalBreak,
}


def sought(spec: Spec) -> tuple[type[Disturbance], ...]:
    """The structural method has variances of its own, and stated noisy months are all there are."""
    automatic = AUTOMATIC and spec.chooses_freely and spec.method != "structural"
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


def shows_in(disturbance: Disturbance, span: Span) -> bool:
    if isinstance(disturbance, NoisySeasons):
        return True
    if isinstance(disturbance, Turbulence):
        own = disturbance.periods(span)
        return bool(own.start < own.stop)
    return span.start < disturbance.first < span.stop


def as_options(each: Iterable[Disturbance], span: Span) -> dict[str, Any]:
    """The options of a spec that states these."""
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
