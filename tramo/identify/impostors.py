"""Outliers that pass for calendar effects in a short series.

A few years hold one or two leap days, or Easters in March. An outlier on one of them is first
fitted as that effect, and would be taken out of the adjusted series.
"""

import numpy as np

from tramo.fit import Fit, refit
from tramo.identify import calendar, outliers
from tramo.identify.request import Request
from tramo.regressors.base import Regressor

# In a longer series the other years tell the two apart.
MOST_YEARS = 12
# A leap day adds about 1/28 to February. It is not believed to add or take this share.
MOST_LEAP_DAY = 0.15


def unmask(fit: Fit, request: Request) -> Fit:
    """`fit`, with outliers in place of each rare calendar effect that they explain better."""
    span = fit.sample.span
    if span.length > MOST_YEARS * span.period or not request.search.kinds:
        return fit
    threshold = outliers.critical_value(request.search, fit) ** 2
    for choice in request.calendar:
        if choice.kind not in ("leap_year", "moving_holiday") or choice.alternatives[0]:
            continue
        effect = next((r for r in fit.regressors if r in choice.alternatives), None)
        if effect is None or max(fit.t_values[name] ** 2 for name in effect.names) < threshold:
            continue
        found = outliers.found_in(fit, request)
        trial = outliers.detect(refit(fit.without(effect, *found)), request)
        more = len(outliers.found_in(trial, request)) - len(found)
        gain = (
            2 * (trial.loglik - fit.loglik) - more * threshold + sum(calendar.PRICES[choice.kind])
        )
        if gain > 0 or (choice.kind == "leap_year" and _is_beyond_belief(effect, fit)):
            fit = calendar.choose(trial, request)
    return fit


def _is_beyond_belief(leap_year: Regressor, fit: Fit) -> bool:
    sample = fit.sample
    level = 1.0 if sample.log else float(np.median(np.abs(sample.values)))
    return abs(float(fit.coefficients(leap_year)[0])) > MOST_LEAP_DAY / sample.span.months * level
