"""Forcing annual totals where the first forced figures are published and must stay."""

import numpy as np
from scipy.linalg import solve_banded

from amb.engine.annual_totals import complete_years, correction_scale
from amb.production.forcing import force
from amb.settings.totals import AnnualTotals, rho_and_lambda
from tramo import Span
from tramo.arrays import Array, Integers


def force_rest(totals: AnnualTotals, sa: Array, target: Array, span: Span, kept: Array) -> Array:
    """The forced series that begins with `kept`, under the criterion of `force_annual_totals`.

    With uₜ = ρ uₜ₋₁ + eₜ from the last kept correction on, e is the shortest vector that meets
    the total of each complete year with a period that is not kept.
    """
    first, count = len(kept), span.length - len(kept)
    if not first or not count:
        return kept if first else force(totals, sa, target, span)
    rho, power = rho_and_lambda(totals.method, totals.rho, totals.lambda_, span.period)
    years = complete_years(target, span, totals.first_period)
    years = years[years[:, -1] >= first]
    scale = correction_scale(sa, power, years, span)
    last = (kept[-1] - sa[first - 1]) / scale[first - 1] if scale[first - 1] else 0.0
    forced = np.append(kept, sa[first:] + scale[first:] * last * rho ** np.arange(1, count + 1))
    if len(years):
        weights = np.zeros((span.length, len(years)))
        weights[years, np.arange(len(years))[:, None]] = scale[years]
        ones, lagged = np.ones(count), np.full(count, -rho)
        effects = solve_banded((0, 1), np.array([lagged, ones]), weights[first:]).T
        sizes = scale[years].sum(axis=1)
        gaps = (target[years] - forced[years]).sum(axis=1)
        steps = np.linalg.lstsq(effects / sizes[:, None], gaps / sizes)[0]
        forced[first:] += scale[first:] * solve_banded((1, 0), np.array([ones, lagged]), steps)
    return forced


def unaffected(totals: AnnualTotals, first_news: int, target: Array, span: Span) -> int:
    """How many periods can stay: those before the news, or before its year if that is complete."""
    years = complete_years(target, span, totals.first_period)
    holding = years[(years == first_news).any(axis=1)]
    return int(holding[0, 0]) if len(holding) else first_news


def missed_years(totals: AnnualTotals, forced: Array, target: Array, span: Span) -> Integers:
    """The positions at which the complete years begin whose totals do not hold."""
    years = complete_years(target, span, totals.first_period)
    gaps = np.abs((forced[years] - target[years]).sum(axis=1))
    return np.asarray(years[gaps > 1e-9 * np.abs(target[years]).sum(axis=1), 0])
