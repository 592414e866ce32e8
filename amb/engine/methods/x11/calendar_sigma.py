"""Extreme values judged against a sigma of their own month, instead of their own years."""

import numpy as np
from scipy.special import betaincinv

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.span import Span

Sigma = str | tuple[int, ...]  # a value of `X11Settings.calendar_sigma`
_LEVEL, _MOST_FREEDOM = 0.05, 40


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
    variances = np.bincount(span.seasons, deviations**2) / counts
    k, n = span.period, np.clip(counts.min() - 1, 1, _MOST_FREEDOM)
    limit = betaincinv(n / 2, (k - 1) * n / 2, 1 - _LEVEL / k)
    return bool(variances.max() > limit * variances.sum())


def weights_by_group(
    deviations: Array,
    span: Span,
    asked: Sigma,
    limits: tuple[float, float],
    margins: tuple[int, int],
) -> Array:
    """As `extreme_weights`, with each group's root mean square over all years for sigma."""
    lower, upper = limits
    groups = span.seasons if isinstance(asked, str) else np.isin(span.seasons + 1, asked)
    sizes, weights = np.abs(deviations), np.ones(len(deviations))
    inner = slice(margins[0], span.length - margins[1])
    for group in np.unique(groups):
        own, counted = sizes[groups == group], sizes[inner][groups[inner] == group]
        ordinary = counted[counted <= upper * np.sqrt(np.mean(counted**2))]
        sigma = np.sqrt(np.mean(ordinary**2)) if len(ordinary) else 0.0
        graded = np.clip((upper - own / sigma) / (upper - lower), 0, 1) if sigma else own == 0
        weights[groups == group] = graded
    return weights
