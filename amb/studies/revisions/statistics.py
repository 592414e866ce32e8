"""The size, bias and sources of the revisions of first releases."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtr

from amb.series.dates import period_index
from amb.studies.revisions.history import History, cut
from amb.studies.revisions.triangle import Triangle, laid_on
from tramo.arrays import Array

FEWEST = 8  # values for a test
COLUMNS = ("count", "mean", "mean_absolute", "rms", "bias_t", "bias_p", "sign_changes")


def mean_is_zero(x: Array) -> tuple[float, float]:
    """t and its two-sided p-value for the mean of autocorrelated values; NaN for too few.

    The long-run variance is the mean square of the k = 0.4 m^(2/3) slowest cosine transforms
    sqrt(2 / m) sum x[t] cos(pi j (t + 1/2) / m), so that t follows Student's law with k degrees.
    """
    m = len(x)
    if m < FEWEST:
        return math.nan, math.nan
    k = max(round(0.4 * m ** (2 / 3)), 2)
    transforms = np.cos(np.pi * np.outer(np.arange(1, k + 1), np.arange(m) + 0.5) / m) @ x
    variance = 2 * float(transforms @ transforms) / (m * k)
    if variance < 1e-24:  # of percentages, so this is rounding
        return 0.0, 1.0
    t = float(x.mean()) * math.sqrt(m / variance)
    return t, 2 * float(stdtr(k, -abs(t)))


def first_and_later(triangle: Triangle, values: Array, age: int | None) -> tuple[Array, Array]:
    first, later = triangle.pairs(age)
    return values[first, triangle.ends[first]], values[later, triangle.ends[first]]


def by_age(triangle: Triangle, component: str, of: str, lag: int) -> pd.DataFrame:
    """A row for each number of periods between a first release and a later vintage."""
    changes, scale = triangle.values(component, "change", lag), triangle.scale
    values = scale.measured(triangle.figures[component], of, lag)
    rounding = 1e-12 * float(np.nanmax(np.abs(triangle.figures[component])))
    signs = np.sign(changes) * (np.abs(changes) > rounding)
    rows = {}
    for age in range(1, int(triangle.ends[-1] - triangle.ends[0]) + 1):
        revised = scale.revision(*first_and_later(triangle, values, age), of)
        known = ~np.isnan(revised)
        if len(x := revised[known]):
            reversed_ = np.multiply(*first_and_later(triangle, signs, age))[known] < 0
            sizes = x.mean(), np.abs(x).mean(), math.sqrt(x @ x / len(x))
            test = mean_is_zero(x / sizes[2] if of == "change" and sizes[2] > rounding else x)
            rows[age] = (len(x), *sizes, *test, 100 * reversed_.mean())
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="age"), list(COLUMNS))


def sources(
    history: History, triangle: Triangle, component: str, of: str, lag: int, age: int | None
) -> pd.DataFrame:
    """Splits each revision at the figure that the later data, cut at the first release, give."""
    first, later = triangle.pairs(age)
    scale, at, figures = triangle.scale, triangle.ends[first], triangle.figures[component]
    between = figures[first]
    if history.real and len(first):
        vintages = history.vintages
        cuts = [cut(vintages[u], vintages[v].span.stop) for v, u in zip(first, later, strict=True)]
        runs = history.runs(cuts, "Revised data")
        rows = [laid_on(triangle.span, a.observed.span, a.values()[component]) for a in runs]
        between = np.array(rows)
    released, revised, final = (
        scale.measured(rows, of, lag)[np.arange(len(at)), at]
        for rows in (figures[first], between, figures[later])
    )
    total, data = scale.revision(released, final, of), scale.revision(released, revised, of)
    table = {"total": total, "revised_data": data, "adjusting_again": total - data}
    return pd.DataFrame(table, period_index(triangle.span)[at].rename("period"))
