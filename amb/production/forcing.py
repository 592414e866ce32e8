"""Forcing annual totals as a setting asks, and for a result."""

from typing import Any

import numpy as np
import pandas as pd

from amb.engine.annual_totals import force_annual_totals
from amb.results.result import Result
from amb.series.effects import built
from amb.settings.totals import TARGETS, AnnualTotals
from tramo.arrays import Array
from tramo.span import Span


def force(totals: AnnualTotals, sa: Array, target: Array, span: Span) -> Array:
    return force_annual_totals(
        sa,
        target,
        span,
        totals.method,
        rho=totals.rho,
        lambda_=totals.lambda_,
        first_period=totals.first_period,
    )


def force_within(totals: AnnualTotals, sa: Array, target: Array, span: Span) -> Array:
    """As `force`, for a series that is NaN before its start and after its end."""
    known = np.flatnonzero(~np.isnan(sa))
    first, stop = int(known[0]), int(known[-1]) + 1
    own = span.extended(after=stop - span.length, before=-first)
    forced = sa.copy()
    forced[first:stop] = force(totals, sa[first:stop], target[first:stop], own)
    return forced


def force_totals(
    result: Result, method: str = "proportional", **settings: Any
) -> "pd.Series[float]":
    """`result.sa`, changed smoothly so that each complete year sums to that of the raw series.

    `settings` are the fields of `AnnualTotals`, such as target="calendar_adjusted".
    """
    totals: AnnualTotals = built(AnnualTotals, {"method": method, **settings}, "force_totals")
    observed, values = result.adjustment.observed, result.adjustment.values()
    forced = force(totals, values["sa"], values[TARGETS[totals.target]], observed.span)
    return observed.series(forced, "sa_forced")
