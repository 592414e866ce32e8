"""Annual totals as a setting, and for a result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from amb.effects import built
from amb.production.annual_totals import force_annual_totals
from amb.result import Result
from tramo.arrays import Array
from tramo.errors import require_choice
from tramo.span import Span

# Each target, and the series of a result that holds it.
TARGETS = {"raw": "y", "calendar_adjusted": "calendar_adjusted"}


@dataclass(frozen=True, kw_only=True)
class AnnualTotals:
    """How an adjusted series is made to sum, year by year, to what `target` does.

    method: Denton's, "proportional" or "additive"; or "regression", with `rho` and `lambda_`.
    target: "raw" or "calendar_adjusted".
    first_period: the month or quarter, from 1, with which the year begins.
    """

    method: str = "proportional"
    target: str = "raw"
    rho: float | None = None
    lambda_: float | None = None
    first_period: int = 1

    def __post_init__(self) -> None:
        require_choice("The target of annual totals", self.target, TARGETS)
        # A trial lets the method refuse its settings now, not once for every series.
        self.force(np.ones(24), np.ones(24), Span(12, 0, 24))

    def force(self, sa: Array, target: Array, span: Span) -> Array:
        return force_annual_totals(
            sa,
            target,
            span,
            self.method,
            rho=self.rho,
            lambda_=self.lambda_,
            first_period=self.first_period,
        )

    def force_within(self, sa: Array, target: Array, span: Span) -> Array:
        """As `force`, for a series that is NaN before its start and after its end."""
        known = np.flatnonzero(~np.isnan(sa))
        first, stop = int(known[0]), int(known[-1]) + 1
        own = span.extended(after=stop - span.length, before=-first)
        forced = sa.copy()
        forced[first:stop] = self.force(sa[first:stop], target[first:stop], own)
        return forced


def totals_from(given: object) -> AnnualTotals | None:
    """From a dict of settings, a method's name, True for the defaults, or False for none."""
    if given is None or isinstance(given, bool):
        return AnnualTotals() if given else None
    if isinstance(given, str):
        return AnnualTotals(method=given)
    if isinstance(given, dict):
        given = {"lambda_" if key == "lambda" else key: value for key, value in given.items()}
    return built(AnnualTotals, given, "annual_totals")  # type: ignore[no-any-return]


def force_totals(
    result: Result, method: str = "proportional", **settings: Any
) -> "pd.Series[float]":
    """`result.sa`, changed smoothly so that each complete year sums to that of the raw series.

    `settings` are the fields of `AnnualTotals`, such as target="calendar_adjusted".
    """
    totals: AnnualTotals = built(AnnualTotals, {"method": method, **settings}, "force_totals")
    observed, values = result.adjustment.observed, result.adjustment.values()
    forced = totals.force(values["sa"], values[TARGETS[totals.target]], observed.span)
    return observed.series(forced, "sa_forced")
