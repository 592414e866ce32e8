"""Forcing annual totals as a setting asks, and for a result."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from amb.engine.annual_totals import force_annual_totals, negative_note
from amb.results.result import Result
from amb.series.effects import built
from amb.settings.totals import TARGETS, AnnualTotals
from tramo.arrays import Array
from tramo.errors import InputError
from tramo.span import Span

AHEAD = "year_ahead"
Ahead = Mapping[str, Array]  # a year of forecasts of `sa` and of each target


def year_ahead(result: Result, start: int | None = None) -> Ahead:
    """From the ordinal `start` on, if that is later than the end of the run."""
    span = result.adjustment.observed.span
    values = result.adjustment.values((start or span.stop) - span.stop + span.period)
    return {name: values[name][-span.period :] for name in ("sa", *TARGETS.values())}


def with_forecasts(
    totals: AnnualTotals, sa: Array, target: Array, span: Span, ahead: Ahead | None
) -> tuple[AnnualTotals, Array, Array, Span]:
    """The same task with the forecasts that it asks for appended."""
    if not totals.forecasts:
        return totals, sa, target, span
    if ahead is None:
        raise InputError("Annual totals with forecasts=True need a series with a model of its own.")
    sa, target = np.append(sa, ahead["sa"]), np.append(target, ahead[TARGETS[totals.target]])
    return replace(totals, forecasts=False), sa, target, span.extended(span.period)


def force(
    totals: AnnualTotals, sa: Array, target: Array, span: Span, ahead: Ahead | None = None
) -> Array:
    return force_annual_totals(
        *with_forecasts(totals, sa, target, span, ahead)[1:],
        totals.method,
        rho=totals.rho,
        lambda_=totals.lambda_,
        first_period=totals.first_period,
    )[: span.length]


def force_within(
    totals: AnnualTotals, sa: Array, target: Array, span: Span, ahead: Ahead | None = None
) -> Array:
    """As `force`, for a series that is NaN before its start and after its end."""
    known = np.flatnonzero(~np.isnan(sa))
    first, stop = int(known[0]), int(known[-1]) + 1
    own = span.extended(after=stop - span.length, before=-first)
    forced = sa.copy()
    forced[first:stop] = force(totals, sa[first:stop], target[first:stop], own, ahead)
    return forced


def force_totals(
    result: Result, method: str = "proportional", **settings: Any
) -> "pd.Series[float]":
    """`result.sa`, changed smoothly so that each complete year sums to that of the raw series.

    `settings` are the fields of `AnnualTotals`, such as target="calendar_adjusted".
    """
    totals: AnnualTotals = built(AnnualTotals, {"method": method, **settings}, "force_totals")
    observed, values = result.adjustment.observed, result.adjustment.values()
    ahead = year_ahead(result) if totals.forecasts else None
    forced = force(totals, values["sa"], values[TARGETS[totals.target]], observed.span, ahead)
    if note := negative_note(values["sa"], forced, observed.span):
        warnings.warn(note, stacklevel=2)
    return observed.series(forced, "sa_forced")
