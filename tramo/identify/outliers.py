"""The search for additive outliers, level shifts, transitory changes and ramps."""

import math
from collections.abc import Collection

import numpy as np

from tramo.arrays import Flags
from tramo.fit import Fit, refit
from tramo.identify.request import OutlierSearch, Request
from tramo.identify.scan import KINDS, scan
from tramo.regressors.outliers import Outlier
from tramo.sample import Sample
from tramo.statistics.seasonality import robust_deviation

# Added to 2 log n for the squared critical value. The largest of the three kinds' t-values then
# passes it in about one clean series in ten.
CRITICAL_OFFSET = 4.5
# What a ramp must add to the squared critical value, since its length is searched for as well.
RAMP_PENALTY = 6.0


def critical_value(search: OutlierSearch, n: int) -> float:
    return search.critical_value or math.sqrt(2 * math.log(n) + CRITICAL_OFFSET)


def found_in(fit: Fit, request: Request) -> list[Outlier]:
    """The outliers of `fit` that the user did not give."""
    return [r for r in fit.regressors if isinstance(r, Outlier) and r not in request.given]


def detect(fit: Fit, request: Request) -> Fit:
    """Adds outliers one at a time, the strongest first, then drops those that have lost weight.

    The ARMA coefficients are estimated again after each, since an outlier distorts them.
    """
    sample, search = fit.sample, request.search
    if not search.kinds:
        return fit
    n, period = sample.span.length, sample.span.period
    threshold = critical_value(search, n) ** 2
    allowed = _allowed(sample, search)
    room = min(30 + n // 100, fit.regression.observations // 5, fit.degrees_of_freedom // 3)
    for _ in range(room - len(found_in(fit, request))):
        if fit.exact:
            break
        candidates = scan(fit, allowed, max(period, 2), 0.3 * threshold * fit.variance)
        if not candidates:
            break
        scores = [c.gain / _scale(fit, c.gain) - _penalty(c.kind) for c in candidates]
        # The margin settles ties, as between AO, LS and TC in the last period, by their order.
        best = next(i for i, score in enumerate(scores) if score >= max(scores) - 1e-6 * abs(score))
        if scores[best] < threshold:
            break
        kind, first, last, _ = candidates[best]
        start = sample.span.start
        outlier = Outlier.at(kind, start + first, start + last, sample.span, sample.conventions)
        fit = refit(fit.with_regressors((*fit.regressors, outlier)))
    return _prune(fit, found_in(fit, request), threshold)


def _penalty(kind: str) -> float:
    return RAMP_PENALTY if kind == "RP" else 0.0


def _scale(fit: Fit, gain: float) -> float:
    """The innovation variance to judge a candidate by.

    Other outliers inflate the usual estimate and would mask it, so a robust one may lower it.
    """
    usual = (fit.regression.ssq - gain) / max(fit.degrees_of_freedom - 1, 1)
    robust = robust_deviation(fit.regression.residuals) ** 2
    return max(min(usual, robust) if robust > 0.01 * usual else usual, fit.sample.rounding)


def _prune(fit: Fit, outliers: Collection[Outlier], threshold: float) -> Fit:
    """Drops the weakest outlier until all pass by their ordinary t-values."""
    left, before = list(outliers), fit
    while left:
        strength = [fit.t_values[o.name] ** 2 - _penalty(o.kind) for o in left]
        if min(strength) >= threshold:
            break
        fit = fit.without(left.pop(strength.index(min(strength))))
    return fit if fit is before else refit(fit)


def _allowed(sample: Sample, search: OutlierSearch) -> Flags:
    """Where each kind may begin to act."""
    span = sample.span
    allowed = np.zeros((len(KINDS), span.length), bool)
    first = 0 if search.first is None else max(search.first - span.start, 0)
    stop = span.length if search.last is None else max(search.last + 1 - span.start, 0)
    allowed[[kind in search.kinds for kind in KINDS], first:stop] = True
    allowed[:, sample.gaps] = False
    allowed[1::2, 0] = False  # there is no level before the first period to shift from
    return allowed
