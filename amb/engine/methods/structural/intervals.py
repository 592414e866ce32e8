"""Likelihood-ratio intervals for the parameters of a structural fit.

An interval spans the values of one parameter at which the likelihood, maximised over the others,
is within 1.92 of its top. Two standard errors either way would mislead: variances lie near zero,
and cycles can trade their shares of the variance at almost no cost.
"""

import math
from dataclasses import replace

import numpy as np

from amb.engine.methods.structural.climbing import Peak, climb
from amb.engine.methods.structural.estimation import Fit
from amb.engine.methods.structural.uncertainty import Uncertainty
from tramo.arrays import Array

_Z = 1.959964  # for 95%
_CLOSE = 0.03  # to _Z
_MOST_POINTS = 12


def intervals(fit: Fit, uncertainty: Uncertainty) -> tuple[Array, Array]:
    """The lower and upper ends of 95% intervals, NaN if fixed or not converged."""
    surface, ends = fit.surface, np.full((2, len(fit.point)), np.nan)
    if not fit.converged:
        return ends[0], ends[1]
    peaks = [peak for peak in fit.peaks if _distance(fit, peak) < _Z]
    spreads = uncertainty.standard_errors / surface.slopes(fit.point, fit.values)
    strides = np.clip(_Z * np.nan_to_num(spreads, nan=0.3), 0.01, 1.0)
    for i in np.flatnonzero(surface.free).tolist():
        peaks.sort(key=lambda peak: peak.point[i])
        ends[0, i] = _end(fit, i, peaks[0], -strides[i], max(surface.bounds[0][i], 0.0))
        ends[1, i] = _end(fit, i, peaks[-1], strides[i], surface.bounds[1][i])
    lower, upper = (np.where(surface.free, surface.values(end), np.nan) for end in ends)
    return lower, upper


def _distance(fit: Fit, peak: Peak) -> float:
    """The root of the likelihood-ratio statistic, which is nearly linear in a coordinate."""
    return math.sqrt(2 * min(max(fit.loglik - peak.height, 0.0), 1e6))


def _end(fit: Fit, i: int, inner: Peak, stride: float, bound: float) -> float:
    """Follows the ridge from `inner` along coordinate `i`, out to the end of its interval."""
    outer = None
    for _ in range(_MOST_POINTS):
        here = float(inner.point[i])
        if outer is None:
            if abs(bound - here) < 1e-12:
                return bound
            place = here + stride if abs(stride) < abs(bound - here) else bound
            stride *= 1.5
        else:
            near, far = _distance(fit, inner), _distance(fit, outer)
            place = here + (outer.point[i] - here) * min(max((_Z - near) / (far - near), 0.1), 0.9)
        found = _ridge(fit, i, place, inner.point)
        if abs(_distance(fit, found) - _Z) < _CLOSE:
            break
        inner, outer = (found, outer) if _distance(fit, found) < _Z else (inner, found)
    return place


def _ridge(fit: Fit, i: int, place: float, start: Array) -> Peak:
    """The peak with coordinate `i` held at `place`."""
    surface, k = fit.surface, len(fit.surface.units)
    point = start.copy()
    point[:k] = np.maximum(point[:k], 0.03)  # a climb cannot leave exactly zero
    point[i] = place
    free = surface.free & (np.arange(len(point)) != i)
    return climb(replace(surface, free=free, given=surface.values(point)), point, enough=2e-3)
