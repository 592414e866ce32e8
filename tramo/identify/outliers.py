"""The search for additive outliers, level shifts, transitory changes, ramps and seasonal jumps."""

import math
from collections.abc import Collection

import numpy as np

from tramo.arrays import Array, Flags
from tramo.disturbances.kinds import Turbulence
from tramo.fit import Fit, refit
from tramo.identify.request import KINDS, OutlierSearch, Request
from tramo.identify.scan import Candidate, scan
from tramo.regressors.outliers import Outlier
from tramo.sample import Sample
from tramo.statistics.seasonality import robust_deviation

# With this in the critical value, about one clean series in ten gets an outlier.
CRITICAL_OFFSET = 4.0
# What a ramp must add to the squared critical value, since its length is searched for as well.
RAMP_PENALTY = 12.0
# And a seasonal outlier, whose date is seldom sure. A doubtful jump is better left to a break.
SEASONAL_PENALTY = 10.0
_PENALTIES = dict.fromkeys(KINDS, 0.0) | {"RP": RAMP_PENALTY, "SO": SEASONAL_PENALTY}
# An outlier that holds this share of the sum of squares has distorted the ARMA coefficients.
DISTORTING = 0.1


def critical_value(search: OutlierSearch, fit: Fit) -> float:
    """The t-value at which an outlier adds 2 log n + `CRITICAL_OFFSET` to twice the likelihood."""
    if search.critical_value:
        return search.critical_value
    freedom = max(fit.degrees_of_freedom, 4)
    ratio = 2 * math.log(fit.sample.span.length) + CRITICAL_OFFSET
    return math.sqrt(freedom * math.expm1(ratio / freedom))


def found_in(fit: Fit, request: Request) -> list[Outlier]:
    """The outliers of `fit` that the user did not give."""
    return [r for r in fit.regressors if type(r) is Outlier and r not in request.given]


def detect(fit: Fit, request: Request) -> Fit:
    """Adds outliers one at a time, the strongest first, then drops those that have lost weight."""
    sample, search = fit.sample, request.search
    if not search.kinds:
        return fit
    n = sample.span.length
    threshold = critical_value(search, fit) ** 2
    allowed = allowed_places(sample, request)
    room = min(30 + n // 100, fit.regression.observations // 5, fit.degrees_of_freedom // 3)
    stale = False  # whether outliers were added since the ARMA coefficients were estimated
    for _ in range(room - len(found_in(fit, request))):
        best = _strongest(fit, allowed, threshold)
        if best is None and stale and (fresh := refit(fit)) is not fit:
            fit, stale = fresh, False
            best = _strongest(fit, allowed, threshold)
        if best is None:
            break
        first, last = sample.span.start + best.first, sample.span.start + best.last
        stale = best.gain < DISTORTING * fit.regression.ssq
        outlier = Outlier.at(best.kind, first, last, sample.span, sample.conventions)
        if sample.disturbances:  # the scan is then too rough to know what the model holds
            allowed[KINDS.index(best.kind), best.first + (best.kind == "RP")] = False
            if outlier in fit.regressors:
                continue
        fit = fit.with_regressors((*fit.regressors, outlier))
        fit = fit if stale else refit(fit)
    return _prune(fit, found_in(fit, request), threshold)


def prune(fit: Fit, request: Request) -> Fit:
    return _prune(fit, found_in(fit, request), critical_value(request.search, fit) ** 2)


def price(fit: Fit, request: Request) -> float:
    """What the outliers that were found cost, in twice the log likelihood.

    Beside a variance, which is paid for in the likelihood, a large one must pay for its size too.
    """
    given = request.search.critical_value
    each = given**2 if given else 2 * math.log(fit.sample.span.length) + CRITICAL_OFFSET
    t = fit.t_values
    return sum(
        each + _PENALTIES[outlier.kind] + math.log(max(t[outlier.name] ** 2 / each, 1.0))
        for outlier in found_in(fit, request)
    )


def _strongest(fit: Fit, allowed: Flags, threshold: float) -> Candidate | None:
    """The candidate with the largest squared t-value less its penalty, if that is enough.

    Other outliers inflate the usual variance and would mask it, so a robust one may stand in.
    """
    if fit.exact:
        return None
    variance, ssq, freedom = fit.variance, fit.regression.ssq, max(fit.degrees_of_freedom - 1, 1)
    robust = robust_deviation(_free_residuals(fit)) ** 2
    if robust < 1e-6 * variance:  # most residuals are equal
        robust = variance
    # In a short series one outlier can be nearly all of either variance, so its share bounds it.
    least = min(0.7 * threshold * min(robust, variance), threshold / (freedom + threshold) * ssq)
    best, score = None, threshold
    for candidate in scan(fit, allowed, fit.model.period, least):
        usual = max(min((ssq - candidate.gain) / freedom, robust), fit.sample.rounding)
        own = candidate.gain / usual - _PENALTIES[candidate.kind]
        # The margin settles ties, as between AO, LS and TC in the last period, by their order.
        if own > score * (1 + 1e-6):
            best, score = candidate, own
    return best


def _free_residuals(fit: Fit) -> Array:
    """The residuals at their full variance: a gap's estimate draws those near it toward 0."""
    residuals = fit.regression.residuals
    if not len(fit.sample.gaps):
        return residuals
    gaps = fit.regression.white[: len(fit.sample.gaps)]
    left = 1 - np.einsum("it,it->t", gaps, gaps)
    free = left > 0.25 * left.max()
    return np.asarray(residuals[free] / np.sqrt(left[free]))


def _prune(fit: Fit, outliers: Collection[Outlier], threshold: float) -> Fit:
    """Drops the weakest outlier until all pass by their ordinary t-values."""
    left, before = list(outliers), fit
    while left:
        t = fit.t_values
        strength = [t[o.name] ** 2 - _PENALTIES[o.kind] for o in left]
        if min(strength) >= threshold:
            break
        fit = fit.without(left.pop(strength.index(min(strength))))
    return fit if fit is before else refit(fit)


def allowed_places(sample: Sample, request: Request) -> Flags:
    """Where each kind may begin to act."""
    span, search = sample.span, request.search
    allowed = np.zeros((len(KINDS), span.length), bool)
    first = 0 if search.first is None else max(search.first - span.start, 0)
    stop = span.length if search.last is None else max(search.last + 1 - span.start, 0)
    allowed[[kind in search.kinds for kind in KINDS], first:stop] = True
    allowed[:, sample.gaps] = False
    for stretch in sample.disturbances.each:
        if isinstance(stretch, Turbulence):
            allowed[:, stretch.periods(span)] = False
    allowed[1::2, 0] = False  # there is no level before the first period to shift from
    # A seasonal outlier needs its season twice on either side, or it is an additive one.
    allowed[-1, : 2 * span.period] = allowed[-1, -span.period :] = False
    for given in request.given:
        # A fixed intervention is not in the regression, so nothing else keeps its twin out.
        if isinstance(given, Outlier) and given.kind in KINDS and given.name in sample.fixed:
            at = given.first + (given.kind == "RP") - span.start
            if 0 <= at < span.length:
                allowed[KINDS.index(given.kind), at] = False
    return allowed
