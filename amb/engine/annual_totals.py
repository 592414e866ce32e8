"""Forcing the annual totals of an adjusted series to those of a target."""

import numpy as np

from amb.settings.totals import require_first_period, rho_and_lambda
from tramo.arrays import Array, Integers
from tramo.errors import InputError
from tramo.span import Span


def force_annual_totals(
    sa: Array,
    target: Array,
    span: Span,
    method: str = "proportional",
    *,
    rho: float | None = None,
    lambda_: float | None = None,
    first_period: int = 1,
) -> Array:
    """`sa`, changed as smoothly as can be so that each complete year sums to that of `target`.

    The result is sa + |sa|^λ u, where u minimises, subject to the totals,

        (1 − ρ²) u[0]² + Σ (u[t] − ρ u[t − 1])².

    "proportional" (ρ = 1, λ = 1) and "additive" (ρ = 1, λ = 0) are the modified Denton method.
    "regression" takes `rho` and `lambda_`, by default 0.9 a month and 0, as the Census program
    does. Outside the complete years u dies away as powers of ρ. Years begin with `first_period`,
    counted from 1; a year in which `target` has a gap (NaN) counts as incomplete.
    """
    rho, power = rho_and_lambda(method, rho, lambda_, span.period)
    _check_series(sa, target, span)
    years = complete_years(target, span, first_period)
    scale = correction_scale(sa, power, years, span)
    # With each year's constraint divided by its size, the system is free of the data's unit.
    sizes = scale[years].sum(axis=1)
    gaps = (target[years] - sa[years]).sum(axis=1) / sizes
    return sa + scale * _smoothest(rho, span.length, years, scale[years] / sizes[:, None], gaps)


def negative_note(sa: Array, forced: Array, span: Span) -> str:
    """What to say if forcing has made figures of a series negative that had none; else nothing."""
    made = np.flatnonzero(forced < -1e-9 * np.nanmax(np.abs(sa)))
    if not len(made) or (sa < 0).any():
        return ""
    return (
        f"Forcing the annual totals makes the adjusted series negative in {span.listed(made, 3)}. "
        "The proportional method keeps zeros at 0 and small figures small; where it fails too, "
        "leave the series unforced."
    )


def _smoothest(rho: float, n: int, years: Integers, shares: Array, gaps: Array) -> Array:
    """Solves [[Q, A'], [A, 0]] [u, m] = [0, gaps], for the criterion u'Qu and the totals A u.

    Each year's multiplier m is placed before the year's values, which makes the system banded.
    """
    from scipy.linalg import solve_banded  # slow to import, and few runs force totals

    width = years.shape[1]
    u_at = np.arange(n) + np.searchsorted(years[:, 0], np.arange(n), side="right")
    m_at = u_at[years[:, :1]] - 1
    bands = np.zeros((2 * width + 1, n + len(years)))
    bands[width, u_at] = 1 + rho**2
    bands[width, u_at[[0, -1]]] = 1
    for rows, columns, values in ((u_at[1:], u_at[:-1], -rho), (u_at[years], m_at, shares)):
        bands[width + rows - columns, columns] = values
        bands[width + columns - rows, rows] = values
    right = np.zeros(n + len(years))
    right[m_at[:, 0]] = gaps
    return np.asarray(solve_banded((width, width), bands, right)[u_at])


def _check_series(sa: Array, target: Array, span: Span) -> None:
    if not sa.shape == target.shape == (span.length,):
        raise InputError(
            f"The adjusted series and its target must both cover {span}, {span.length} periods; "
            f"they have {len(sa)} and {len(target)}."
        )
    if (bad := ~np.isfinite(sa) | np.isinf(target)).any():
        place = span.label(span.start + int(bad.argmax()))
        raise InputError(f"Annual totals need finite values, and {place} has none.")


def complete_years(target: Array, span: Span, first_period: int) -> Integers:
    """The positions of each complete year, one year a row."""
    period = span.period
    require_first_period(first_period, period)
    starts = np.arange((first_period - 1 - span.start) % period, span.length - period + 1, period)
    years = starts[:, None] + np.arange(period)
    years = years[~np.isnan(target[years]).any(axis=1)]
    if not len(years):
        raise InputError(f"Annual totals need one complete year, and {span} holds none.")
    return np.asarray(years)


def correction_scale(sa: Array, power: float, years: Integers, span: Span) -> Array:
    """|sa|^λ, up to a factor."""
    size = np.abs(sa) / (np.abs(sa).max() or 1.0)
    if power < 0 and not size.all():
        place = span.label(span.start + int(size.argmin()))
        raise InputError(f"A negative lambda cannot weigh the zero in {place}; use 0 or more.")
    scale = size**power
    if (empty := ~scale[years].any(axis=1)).any():
        place = span.label(span.start + int(years[empty.argmax(), 0]))
        raise InputError(
            f"The adjusted series is zero throughout the year from {place}, so no proportional "
            "change can move its total; use the additive method."
        )
    return np.asarray(scale)
