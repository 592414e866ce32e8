"""X-13's search for outliers: forward addition, then backward deletion."""

import math
from collections.abc import Mapping
from dataclasses import replace

from tramo.arrays import Flags
from tramo.fit import Fit
from tramo.identify.census.measures import robust_deviation
from tramo.identify.census.rules import X13Rules
from tramo.identify.outliers import allowed_places
from tramo.identify.request import KINDS, Request
from tramo.identify.scan import Candidate, scan
from tramo.regarima import RegArima, finalise
from tramo.regressors.outliers import Outlier

_KINDS = ("AO", "LS", "TC")
_MOST_REGRESSORS = 80


def default_critical_value(n: int) -> float:
    """X-13's for a search over n periods: an extreme-value curve, fitted to what it prints."""
    if n <= 1:
        return 2.0  # the least that amb takes; X-13 has 1.96
    a = math.sqrt(2 * math.log(n))
    b = math.log(2 * math.pi * a * a) / (2 * a)
    return round(8.46183 - 0.05662 * a - 6.70053 * b, 3)


def critical_values(fit: Fit, request: Request, rules: X13Rules) -> dict[str, float]:
    """For each type that is searched for."""
    span, search = fit.sample.span, request.search
    first = span.start if search.first is None else max(search.first, span.start)
    stop = span.stop if search.last is None else min(search.last + 1, span.stop)
    usual = search.critical_value or default_critical_value(stop - first)
    return {k: rules.critical_values.get(k, usual) for k in _KINDS if k in search.kinds}


def with_outliers(fitted: RegArima, request: Request, rules: X13Rules) -> RegArima:
    """Adds by t-values with a robust variance, and deletes by those with the likelihood's.

    The whole model is estimated again after each step.
    """
    fit, sample = fitted.estimation, fitted.sample
    limits, found = critical_values(fit, request, rules), list[Outlier]()
    if not limits:
        return fitted
    allowed = allowed_places(sample, request)
    allowed[[kind not in limits for kind in KINDS]] = False
    afresh = replace(request, start={})

    def estimated(fit: Fit) -> RegArima:
        return finalise(fit, afresh, fitted.seasonal, ())

    latest, notes = fitted, list(fitted.notes)
    while new := _significant(fit, allowed, limits, rules.add_all):
        room = min(_MOST_REGRESSORS - len(fit.rows) + 1, fit.degrees_of_freedom // 2)
        if room < 1:
            notes.append("The search for outliers stopped early, since the model is full.")
            break
        dates = [(c.kind, sample.span.start + c.first) for c in new[:room]]
        added = [Outlier.at(kind, at, at, sample.span, sample.conventions) for kind, at in dates]
        found += added
        latest = estimated(fit.with_regressors((*fit.regressors, *added)))
        fit = latest.estimation
    while found:
        scale = math.sqrt(fit.regression.observations / max(fit.degrees_of_freedom, 1))
        spare = [abs(fit.t_values[o.name]) * scale - limits[o.kind] for o in found]
        if min(spare) >= 0:
            break
        latest = estimated(fit.without(found.pop(spare.index(min(spare)))))
        fit = latest.estimation
    return replace(latest, notes=tuple(dict.fromkeys([*notes, *latest.notes])))


def _significant(
    fit: Fit, allowed: Flags, limits: Mapping[str, float], add_all: bool
) -> list[Candidate]:
    """The outlier that passes its critical value furthest; or all that pass, one a period."""
    deviation = 0.0 if fit.exact else robust_deviation(fit)
    if deviation**2 < 1e-6 * fit.variance:  # most residuals are 0, and give no measure
        return []
    allowed, passing = allowed.copy(), list[Candidate]()
    while add_all or not passing:
        best, most = None, 0.0
        for candidate in scan(fit, allowed, 1, (min(limits.values()) * deviation) ** 2):
            excess = math.sqrt(candidate.gain) / deviation - limits[candidate.kind]
            # The margin settles ties, as between AO, LS and TC in the last period, by their order.
            if excess > most + 1e-6:
                best, most = candidate, excess
        if best is None:
            break
        passing.append(best)
        allowed[:, best.first] = False
    return passing
