"""A result's trend, split into a long-term trend and a cycle (Kaiser and Maravall, 2005)."""

import numpy as np
from scipy.linalg import solveh_banded

import seats
from amb.engine.adjustment import Adjustment
from amb.engine.bands import Estimate
from tramo import InputError
from tramo.arrays import Array
from tramo.errors import require_choice
from tramo.regressors.mean import Mean

PARTS = ("cycle", "long_term_trend")


def cycle_estimate(
    adjustment: Adjustment, part: str, smoothing: float | None, cutoff: float | None
) -> Estimate:
    """The two parts rebuild the trend. Their errors are the filter's alone."""
    require_choice("part", part, PARTS)
    if adjustment.spec.method != "seats":
        raise InputError(f"The cycle splits SEATS's trend, not that of {adjustment.spec.method!r}.")
    fit, canonical = adjustment.preadjusted.fit, adjustment.preadjusted.decomposed[0]
    split = seats.hodrick_prescott(canonical, smoothing=smoothing, cutoff=cutoff)
    found = seats.extract_cycle(split, fit.stochastic)
    shifts = [r for r in fit.regressors if r.component == "trend" and not isinstance(r, Mean)]
    cycle = found.cycle + _cycle_of(fit.effect(shifts), split.smoothing, round(5 * split.cutoff))
    trend = adjustment.values()["trend"]
    if part == "cycle":
        values, variance = np.exp(cycle) if fit.log else cycle, found.cycle_variance
    else:
        values, variance = trend / np.exp(cycle) if fit.log else trend - cycle, found.trend_variance
    return Estimate(values, fit.variance * variance[None], fit.log, None)


def _cycle_of(effect: Array, smoothing: float, margin: int) -> Array:
    """x - x / (1 + lambda |1 - B|^4) for a known effect that stays level beyond both ends.

    A recession that ramps describe is then as much a cycle as one that they don't.
    """
    x = np.pad(effect, margin, mode="edge")
    bands = np.repeat(smoothing * np.array([[1.0], [-4.0], [6.0]]), len(x), axis=1)
    bands[-1] += 1.0
    cycle = solveh_banded(bands, smoothing * np.diff(np.pad(x, 2, mode="edge"), 4))
    return np.asarray(cycle[margin:-margin], float)
