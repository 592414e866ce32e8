"""The components' spectra, and the filters that estimate them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import seats
from amb.report.chart import GREY, Chart, Mark, Panel, nth_line
from amb.report.charts.checks import CYCLES, frequency_rules
from amb.report.charts.time import COMPONENT_NAMES, name_of, period_name
from amb.results.result import Result
from diagnostics.innovations import has_noise
from seats.finite import MAX_LENGTH
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.disturbances.covariance import profile_of
from tramo.errors import require_choice

if TYPE_CHECKING:
    from amb.studies.comparison import Comparison

SIGNALS = ("sa", "trend")

_WEIGHT_YEARS = 4
_SLOW = 0.9  # cycles a year; the phase turns over at the first seasonal frequency
_READING = (
    "The gain is the share of a cycle that passes, and the phase delay how late it comes out. "
    "Business cycles lie below 0.5 cycles a year."
)


def _cycles(period: int, offset: float) -> Array:
    """With `offset` 1 the grid holds the seasonal frequencies; with 0.5 it avoids these poles."""
    return (np.arange(300) + offset) / 600 * period


def component_spectra(result: Result) -> Chart:
    adjustment, span = result.adjustment, result.adjustment.observed.span
    if result.spec.method != "seats":
        raise InputError("Only SEATS derives its components' spectra from the ARIMA model.")
    if not has_noise(adjustment.preadjusted.fit.estimation):
        raise InputError("The model fits the series exactly, so its components have no spectra.")
    decomposition, x = result.decomposition, _cycles(span.period, 0.5)

    def spectrum(signal: str) -> Array:
        model = seats.signal_model(decomposition, signal)
        return np.maximum(model.spectrum(2 * np.pi * x / span.period), 1e-12)

    lines = [
        nth_line(k, COMPONENT_NAMES[name], x, spectrum(name))
        for k, name in enumerate(decomposition.components)
    ]
    marks = (Mark("line", "Series", x, spectrum("y"), GREY, width=2.5), *lines)
    return Chart(
        f"{name_of(adjustment.observed)}: spectra of the components",
        "How the model shares out the series' variation. The narrower a seasonal peak, the more "
        "stable the seasonal pattern.",
        (Panel("", "Innovation variances", marks, CYCLES, y_range=(1e-3, 1e3), log_y=True),),
    )


def filters(result: Result, component: str = "sa") -> Chart:
    """Weights are known for SEATS; any other method is probed for its gain and phase."""
    require_choice("component", component, SIGNALS)
    adjustment, span = result.adjustment, result.adjustment.observed.span
    if result.spec.method == "seats":
        panels = _of_seats(result, component)
    else:
        from amb.studies.comparison.response import concurrent_filter

        panels = _probed({"Latest figure": concurrent_filter(adjustment)}, component, span)
    what = "adjusted series" if component == "sa" else "trend"
    cut = result.spec.method == "seats" and span.length > MAX_LENGTH
    caption = _READING + f" These are the filters for {MAX_LENGTH:,} periods." * cut
    caption += " The fixed seasonal is taken out before them." * bool(result.spec.fixed_seasonal)
    return Chart(f"{name_of(adjustment.observed)}: filters of the {what}", caption, panels)


def _of_seats(result: Result, component: str) -> tuple[Panel, ...]:
    span, decomposition = result.adjustment.observed.span, result.decomposition
    signal = tuple(p for p in result.adjustment.parts(component) if p in decomposition.components)
    if not signal:
        raise InputError(f"The model has no {component}, so there is no filter for it.")
    n, x = min(span.length, MAX_LENGTH), _cycles(span.period, 1)
    w, weights, gains, delays = 2 * np.pi * x / span.period, [], {}, {}
    disturbances = result.adjustment.preadjusted.fit.sample.disturbances
    shown = span.extended(before=n - span.length)
    profile = profile_of(disturbances, shown) if disturbances else None
    for k, (name, position) in enumerate({"Latest figure": n - 1, "Mid-series": n // 2}.items()):
        found = seats.finite_filter(decomposition, signal, n, position, profile)
        leads = np.arange(n) - position
        near = np.abs(leads) <= _WEIGHT_YEARS * span.period
        weights.append(nth_line(k, name, leads[near], found.weights[near]))
        gains[name], delays[name] = (x, found.gain(w)), (x, found.phase_delay(w))
    x_label = f"{period_name(span).capitalize()}s from the one estimated"
    first = Panel("Weights", "Weight", tuple(weights), x_label, baseline=0.0)
    return first, *_response(gains, delays, span)


def compared(comparison: Comparison, component: str = "sa") -> Chart:
    require_choice("component", component, SIGNALS)
    observed, table = comparison._observed, comparison.filters
    if table.empty:
        raise InputError(" ".join(comparison.notes(["filters"])))
    by_entry = {str(name): own.droplevel(0) for name, own in table.groupby(level=0, sort=False)}
    panels = _probed(by_entry, component, observed.span)
    return Chart(f"{name_of(observed)}: filters of the latest figure", _READING, panels)


def _probed(tables: Mapping[str, pd.DataFrame], component: str, span: Span) -> tuple[Panel, ...]:
    gains, delays = (
        {k: (t.index.to_numpy(float), t[f"{component}_{of}"].to_numpy()) for k, t in tables.items()}
        for of in ("gain", "delay")
    )
    return _response(gains, delays, span)


def _response(
    gains: Mapping[str, tuple[Array, Array]], delays: Mapping[str, tuple[Array, Array]], span: Span
) -> tuple[Panel, ...]:
    gain = [nth_line(k, name, *curve) for k, (name, curve) in enumerate(gains.items())]
    delay = tuple(
        nth_line(k, name, x[x <= _SLOW], y[x <= _SLOW])
        for k, (name, (x, y)) in enumerate(delays.items())
    )
    return (
        Panel("Gain", "Ratio", (*gain, frequency_rules(span.period)[0]), CYCLES, baseline=1.0),
        Panel("Phase delay", f"{period_name(span).capitalize()}s", delay, CYCLES, baseline=0.0),
    )
