"""Shrinking weak calendar coefficients, instead of keeping them whole or not at all."""

from collections.abc import Iterator

import numpy as np

from tramo.arrays import Array
from tramo.fit import Fit
from tramo.regressors.calendar import TradingDays
from tramo.regressors.calendar.trading import CalendarEffect

# 1 would be the empirical Bayes rule. An effect that was chosen for being large has been
# overestimated by that choice, and is drawn in further.
STRENGTH = 1.5
# What six contrasts add to working days: differences among Monday to Friday, and between Saturday
# and Sunday.
_BEYOND_WORKING_DAYS = np.vstack([np.diff(np.eye(6)[:5], axis=0), [1, 1, 1, 1, 1, 2]])


def shrunk(fit: Fit) -> Array:
    """The regression coefficients, with each calendar effect drawn toward a simpler one.

    For q contrasts c = A beta with the Wald statistic W, the estimate is c max(0, 1 - k q / W),
    where k is `STRENGTH`. The other coefficients follow by their covariance V:

        beta - min(1, k q / W) V A' (A V A')^-1 c.
    """
    beta, root = fit.regression.beta, fit.regression.root
    for contrasts in _contrasts(fit):
        projected, values = contrasts @ root, contrasts @ beta
        covariance = projected @ projected.T
        solved = values / covariance[0] if len(values) == 1 else np.linalg.solve(covariance, values)
        wald = float(values @ solved) / fit.variance
        q = len(values) * STRENGTH
        beta = beta - q / max(wald, q, 1e-300) * (root @ (solved @ projected))
    return beta


def _contrasts(fit: Fit) -> Iterator[Array]:
    identity = np.eye(len(fit.regression.beta))
    for effect in fit.regressors:
        if isinstance(effect, CalendarEffect) and fit.row_of.keys() >= set(effect.names):
            own = identity[[fit.row_of[name] for name in effect.names]]
            if not (own @ fit.regression.root).any(axis=1).all():
                continue
            if isinstance(effect, TradingDays) and effect.group == "six" and len(own) == 6:
                yield _BEYOND_WORKING_DAYS @ own
            else:
                yield own
