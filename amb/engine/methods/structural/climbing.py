"""From one start to one peak of the likelihood, by Newton steps on the average information.

This takes less than half the evaluations of scipy's L-BFGS-B, and spares its import.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from amb.engine.methods.structural.surface import Surface
from tramo.arrays import Array

MOST_TRIALS = 300
_REACH = (2.0, 4.0)  # of a coordinate in one step: at first, and at most
_NEAR = 0.5  # to a peak, in log likelihood


class Peak(NamedTuple):
    height: float
    point: Array
    converged: bool


def climb(surface: Surface, start: Array, known: Sequence[Peak] = (), enough: float = 1e-9) -> Peak:
    """The peak above `start`, reached when a step promises to rise by less than `enough`.

    The climb is given up once it is clearly bound for a `known` peak.
    """
    lower, upper = surface.bounds
    point, filtered, reach = start, surface.filter(start), _REACH[0]
    if filtered.loglik == -np.inf:
        return Peak(-np.inf, point, False)
    gradient, curvature = surface.derivatives(point, filtered)
    for _ in range(MOST_TRIALS):
        moving = surface.free & np.where(gradient > 0, point < upper, point > lower)
        step = _newton_step(gradient * moving, curvature * (moving[:, None] & moving), reach)
        promise = float(gradient @ step)
        if promise < enough:
            # A step that shrank to nothing on a slope is a failure, not a peak.
            level = np.abs(gradient * moving).max() < 0.01
            return Peak(filtered.loglik, np.abs(point), bool(level))
        trial = np.minimum(np.maximum(point + step, lower), upper)
        if promise < _NEAR and any(
            peak.height > filtered.loglik and _is_near(np.abs(trial) - peak.point, curvature)
            for peak in known
        ):
            break
        tried = surface.filter(trial)
        gain = tried.loglik - filtered.loglik
        if gain > 0.25 * promise:
            reach = min(2 * reach, _REACH[1])
        elif gain < 0.1 * promise:
            reach = min(reach, np.abs(step).max()) / 2
        if gain > 0:
            before, (gradient, curvature) = gradient, surface.derivatives(trial, tried)
            curvature = _corrected(curvature, trial - point, before - gradient)
            point, filtered = trial, tried
    return Peak(filtered.loglik, np.abs(point), False)


def _newton_step(gradient: Array, curvature: Array, reach: float) -> Array:
    """With a ridge that keeps each coordinate's step near `reach` at most."""
    ridge = np.abs(gradient) / reach + 1e-9 * (1 + curvature.diagonal())
    _, step, failed = lapack.dposv(curvature + np.diag(ridge), gradient)
    return np.asarray(gradient / (ridge + np.abs(curvature.diagonal())) if failed else step)


def _corrected(curvature: Array, moved: Array, turned: Array) -> Array:
    """The BFGS update by the last step, if that was short enough to tell of this place."""
    expected = curvature @ moved
    found, predicted = moved @ turned, moved @ expected
    if not (0 < predicted < 1 and found > 0.05 * predicted):
        return curvature
    return np.asarray(
        curvature + turned[:, None] * (turned / found) - expected[:, None] * (expected / predicted)
    )


def _is_near(away: Array, curvature: Array) -> bool:
    return bool(np.abs(away).max() < 0.5 and away @ curvature @ away < _NEAR)
