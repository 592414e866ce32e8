"""The realised revisions against those that the model expects."""

import math

import numpy as np
import pandas as pd
from scipy.special import fdtr

from amb.engine.adjustment import Adjustment
from amb.engine.outlook import futures
from amb.studies.revisions.history import History
from amb.studies.revisions.statistics import FEWEST, first_and_later
from amb.studies.revisions.triangle import COMPONENTS, Scale, Triangle
from tramo.arrays import Array, Integers

OUTLOOKS = 3  # vintages, spread over the replay, whose expectations are averaged
FIGURES = [(component, of) for component in COMPONENTS for of in ("level", "growth")]
COLUMNS = ["component", "of", "age", "count", "realised_rms", "expected_rms", "ratio", "p_value"]


def against_model(history: History, triangle: Triangle, age: int) -> pd.DataFrame:
    """The mean square of the revisions at one age, over the model's, with a two-sided test.

    Revisions of neighbouring periods share innovations. With C their correlation matrix, the ratio
    is about chi-squared(k) / k, where k = tr(C)^2 / tr(C^2) (Satterthwaite's approximation).
    The model's figure is an estimate too, so the law is F(k, m). Its relative variance 2 / m is
    that of the innovation variance plus that of a mean over so few vintages.
    """
    first, scale = triangle.pairs(age)[0], triangle.scale
    if not len(first):
        return pd.DataFrame(columns=COLUMNS).set_index(COLUMNS[:3])
    chosen = np.unique(first[((np.arange(OUTLOOKS) + 0.5) * len(first) / OUTLOOKS).astype(int)])
    runs = history.runs([history.vintages[row] for row in chosen], "Expected revisions")
    outlooks, freedom = [], []
    for adjustment in runs:
        outlooks.append(_autocovariances(adjustment, age, scale))
        freedom.append(adjustment.preadjusted.fit.estimation.degrees_of_freedom)
    rows = []
    for (component, of), expected in zip(FIGURES, np.swapaxes(outlooks, 0, 1), strict=True):
        gamma = expected.mean(axis=0)
        values = scale.measured(triangle.figures[component], of)
        realised = float(np.mean(scale.revision(*first_and_later(triangle, values, age), of) ** 2))
        ratio = realised / gamma[0] if gamma[0] > 1e-20 else math.nan
        p = _p_value(ratio, expected, triangle.ends[first], float(np.mean(freedom)))
        roots = math.sqrt(realised), math.sqrt(gamma[0]), math.sqrt(ratio)
        rows.append((component, of, age, len(first), *roots, p))
    return pd.DataFrame(rows, columns=COLUMNS).set_index(COLUMNS[:3])


def _autocovariances(adjustment: Adjustment, age: int, scale: Scale) -> Array:
    """For each of `FIGURES`: the mean square revision, then covariances at lags 1 to age - 1."""
    ahead, found = futures(adjustment, age, False), []
    for component, of in FIGURES:
        now = scale.measured(adjustment.values()[component], of)[-1:]
        revised = scale.revision(now, scale.measured(ahead.figures[component], of)[:, -1], of)
        weights = revised @ ahead.shocks / len(revised)
        gamma = np.correlate(weights, weights, "full")[age - 1 :]
        gamma[0] = np.mean(revised**2)
        found.append(gamma)
    return np.array(found)


def _p_value(ratio: float, expected: Array, periods: Integers, fit_freedom: float) -> float:
    """`expected` has the autocovariances of one outlook in each row."""
    if len(periods) < FEWEST or math.isnan(ratio):
        return math.nan
    gamma = expected.mean(axis=0)
    lags = np.minimum(np.abs(np.subtract.outer(periods, periods)), len(gamma))
    freedom = len(periods) ** 2 / float((np.append(gamma / gamma[0], 0.0)[lags] ** 2).sum())
    between = float(np.var(expected[:, 0] / gamma[0], ddof=1)) / len(expected)
    below = float(fdtr(freedom, 2 / (2 / fit_freedom + between), ratio))
    return 2 * min(below, 1 - below)
