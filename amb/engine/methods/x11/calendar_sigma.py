"""Extreme values judged against a sigma of their own month, instead of their own years."""

import numpy as np
from scipy.special import betaincinv

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.span import Span

Sigma = str | tuple[int, ...]  # a value of `X11Settings.calendar_sigma`
_LEVEL, _MOST_YEARS = 0.05, 40


def settled(asked: Sigma, deviations: Array, span: Span) -> Sigma:
    """`asked`, with "significant" decided on these irregulars."""
    if asked == "significant":
        return "all" if _months_differ(deviations, span) else "none"
    if not isinstance(asked, str) and asked[-1] > span.period:
        raise InputError(
            f"X-11's calendar_sigma lists {asked[-1]}, but the series has {span.period} periods "
            "a year."
        )
    return asked


def _months_differ(deviations: Array, span: Span) -> bool:
    """Cochran's (1941) test: the largest of k variances, as a share of their sum.

    With n degrees of freedom each, a share follows Beta(n / 2, (k - 1) n / 2).
    """
    counts = np.bincount(span.seasons)
    variances = np.bincount(span.seasons, deviations**2) / (counts + 1)
    k, n = span.period, min(int(counts.min()), _MOST_YEARS)
    limit = betaincinv(n / 2, (k - 1) * n / 2, 1 - _LEVEL / k)
    return bool(variances.max() > limit * variances.sum())


def weights_by_group(
    deviations: Array, span: Span, asked: Sigma, limits: tuple[float, float]
) -> Array:
    """As `extreme_weights`, with each group's root mean square over all years for sigma."""
    lower, upper = limits
    groups = span.seasons if isinstance(asked, str) else np.isin(span.seasons + 1, asked)
    sizes, weights = np.abs(deviations), np.ones(len(deviations))
    for group in np.unique(groups):
        own = sizes[groups == group]
        ordinary = own <= upper * np.sqrt(np.mean(own**2))
        sigma = np.sqrt(np.mean(own[ordinary] ** 2)) if ordinary.any() else 0.0
        graded = np.clip((upper - own / sigma) / (upper - lower), 0, 1) if sigma else ordinary
        weights[groups == group] = graded
    return weights
