"""The seasonal and calendar factors of a vintage.

They are what leads from the raw value of its time to each published figure, so frozen figures
keep theirs. Only those that the figures cannot give are stored: of gaps, of zeros, and forecasts.
"""

from dataclasses import replace

import numpy as np

from amb.production.policies import Factors
from amb.production.workspace.standing import source_of
from amb.production.workspace.state import (
    CALENDAR,
    FORECAST,
    FORECAST_CALENDAR,
    RAW,
    SEASONAL,
    Entry,
    Figures,
)
from tramo import Span
from tramo.arrays import Array

MULTIPLICATIVE, ADDITIVE, MIXED = "multiplicative", "additive", "mixed"
MODES = {"log": MULTIPLICATIVE, "none": ADDITIVE}


def mode_of(entry: Entry) -> str:
    """An indirect aggregate has no factors of its own, so it gets the implied ones."""
    if mode := entry.report.get("factors"):
        return str(mode)
    if "sa" not in entry.figures:
        return ""
    return ADDITIVE if (entry.figures["sa"].values <= 0).any() else MULTIPLICATIVE


def factor_table(entry: Entry, span: Span, name: str, mode: str | None = None) -> Array:
    """One of `FACTOR_TABLES`. `SEASONAL` and `CALENDAR` can be had in another mode."""
    if name in (FORECAST, FORECAST_CALENDAR):
        return np.where(np.isnan(entry.over(span, "sa")), entry.over(span, name), np.nan)
    own = mode_of(entry)
    implied = _implied(entry, span, name, mode or own)
    return (
        np.where(np.isnan(implied), entry.over(span, name), implied)
        if mode in (None, own)
        else implied
    )


def _implied(entry: Entry, span: Span, name: str, mode: str) -> Array:
    between = entry.over(span, "calendar_adjusted")
    first = between if name == SEASONAL else source_of(entry, span)
    second = entry.over(span, "sa") if name == SEASONAL else between
    if mode == ADDITIVE or (mode, name) == (MIXED, SEASONAL):
        return first - second
    with np.errstate(all="ignore"):
        return np.where(second != 0, first / second, np.nan)


def with_factors(
    entry: Entry, before: Entry, factors: Factors, transform: str, whole: Span
) -> Entry:
    """The entry with its mode, and with what `factor_table` and the forecasts need stored."""
    raw, figures = entry.figures[RAW], entry.without(SEASONAL, CALENDAR)
    span = replace(whole, start=raw.start, length=len(raw.values))
    mode, fresh = _in_mode(factors, transform)
    stayed = (entry.over(whole, "sa") == before.over(whole, "sa")) & (mode == mode_of(before))
    for name in (SEASONAL, CALENDAR):
        own, old = Figures(span.start, fresh[name]).over(whole), factor_table(before, whole, name)
        lacking = np.isnan(_implied(entry, whole, name, mode)) & ~np.isnan(entry.over(whole, "sa"))
        if lacking.any():
            values = np.where(stayed & ~np.isnan(old), old, own)
            figures[name] = Figures.of(np.where(lacking, values, np.nan), whole)
    # From the end of their run on, so that a release with the same factors adds only one.
    ahead = slice(len(factors.basis), span.length + span.period)
    for name, key in ((FORECAST, FORECAST), (FORECAST_CALENDAR, CALENDAR)):
        figures[name] = Figures(span.start + ahead.start, fresh[key][ahead].copy())
    return replace(entry, figures=figures, report={**entry.report, "factors": mode})


def _in_mode(factors: Factors, transform: str) -> tuple[str, dict[str, Array]]:
    divisor, amount = factors.divisors["sa"], factors.amounts["sa"]
    by_calendar, less_calendar = (
        x["calendar_adjusted"] for x in (factors.divisors, factors.amounts)
    )
    if transform != "log" and (divisor == 1).all() and transform != "mixed":
        parts = {SEASONAL: amount - less_calendar, CALENDAR: less_calendar, FORECAST: amount}
        return ADDITIVE, parts
    if np.abs(amount).max() <= 1e-9 * np.nanmax(np.abs(factors.basis)):
        parts = {SEASONAL: divisor / by_calendar, CALENDAR: by_calendar, FORECAST: divisor}
        return MULTIPLICATIVE, parts
    return MIXED, {SEASONAL: amount, CALENDAR: divisor, FORECAST: amount}
