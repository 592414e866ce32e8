"""Whether an adjustment is worth making, given that its model is right.

Maravall and Pérez, sections 8 and 9. They call the limits of their criteria a matter of judgement
and give one only for the first; the others are ours.
"""

import math
from typing import NamedTuple

import numpy as np

import seats
from seats.finite import MAX_LENGTH
from tramo.arrays import Array

SIGNIFICANCE = ("significant", "borderline", "not significant")
# X-13's limits for the largest, second and third ratio of a year; passing one is enough.
_MONTHLY = (3.0, 2.5, 2.0), (2.5, 2.0, 1.85)
_QUARTERLY = (2.5, 2.2, 2.0), (2.2, 1.9, math.inf)
_CYCLE_YEARS = np.linspace(2, 8, 25)

FEATURES = (
    *("seasonal_innovation", "stochastic_td_innovation", "sa_innovation"),
    *("concurrent_error", "concurrent_revision", "revision_in_one_year", "change_error"),
)


class Criterion(NamedTuple):
    value: float
    limit: float  # the most that is acceptable


def significance(ratios: Array, period: int) -> str:
    """One of `SIGNIFICANCE`, from a year of |seasonal| / standard error."""
    largest = np.sort(ratios)[::-1]
    for word, limits in zip(SIGNIFICANCE, _MONTHLY if period > 4 else _QUARTERLY, strict=False):
        if any(ratio > limit for ratio, limit in zip(largest, limits, strict=False)):
            return word
    return SIGNIFICANCE[-1]


def criteria(
    decomposition: seats.Decomposition, sa: tuple[str, ...], n: int
) -> dict[str, Criterion]:
    """For a model with a seasonal component, whose adjusted series is the sum `sa`.

    Variances are shares of the innovation variance, and the delay is in months.
    """
    model, errors = decomposition.model, seats.errors(decomposition, sa)
    concurrent = seats.finite_filter(decomposition, sa, min(n, MAX_LENGTH))
    delays = concurrent.phase_delay(2 * np.pi / (_CYCLE_YEARS * model.period))
    seasonal_ar = -1.0 if model.seasonal_d else (*model.seasonal_ar, 0.0)[0]
    return {
        "persistence": Criterion(seasonal_ar, -0.5),
        "stability": Criterion(decomposition.components["seasonal"].variance, 0.25),
        "historical_error": Criterion(errors.historical, 0.5),
        "revision": Criterion(errors.revision, 0.5),
        "delay": Criterion(float(np.abs(delays).max()) * 12 / model.period, 3.0),
    }


def features(
    decomposition: seats.Decomposition, sa: tuple[str, ...], deviation: float
) -> dict[str, float]:
    """Table 4: `FEATURES`, for innovations with the standard deviation `deviation`.

    All are standard deviations, but for the percentage of the revision's variance that is gone
    after a year.
    """
    components, errors = decomposition.components, seats.errors(decomposition, sa)
    year = decomposition.model.period
    variances = (
        components["seasonal"].variance,
        components["stochastic_td"].variance if "stochastic_td" in components else 0.0,
        seats.signal_model(decomposition, sa).variance,
        errors.total,
        errors.revision,
    )
    values = (
        *(deviation * math.sqrt(variance) for variance in variances),
        100 * (1 - float(seats.revision_left(decomposition, sa, year)[-1])),
        deviation * math.sqrt(seats.errors(decomposition, sa, change=1).total),
    )
    return dict(zip(FEATURES, values, strict=True))
