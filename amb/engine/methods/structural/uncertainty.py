"""How well the parameters of a structural fit are known."""

from dataclasses import dataclass

import numpy as np

from amb.engine.methods.structural.estimation import Fit
from amb.engine.methods.structural.surface import LARGEST_THETA
from tramo.arrays import Array, Flags

_STEP = 1e-4
_FLATTEST = 1e-4  # a curvature below this says only that the data do not pin a direction down


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors, NaN where there are none, in the order of the names.

    `neighbours` holds parameters about one standard error away, both ways along each axis of the
    estimates' distribution. For any function f of the parameters, the sum of
    `share * (f(neighbour) - f(estimate))^2` is the variance that their error gives it.
    """

    status: tuple[str, ...]  # "estimated", "at bound", "fixed", "not identified", "not converged"
    standard_errors: Array
    neighbours: tuple[tuple[float, Array], ...]  # (share, parameters)


def assess(fit: Fit) -> Uncertainty:
    """Inverts the observed information of the parameters inside their bounds.

    A variance at zero has one neighbour, where the likelihood has fallen as by one standard error.
    """
    surface, point = fit.surface, fit.point
    least, greatest = surface.bounds
    floor = np.maximum(least, 0.0)
    if not fit.converged:
        words = tuple("not converged" if free else "fixed" for free in surface.free)
        return Uncertainty(words, np.full(len(point), np.nan), ())
    status = _status(fit, (point <= floor + 1e-9) | (point >= greatest - 1e-9))
    inside = np.array([word == "estimated" for word in status])
    axes = _axes(fit, inside)
    spread = np.where(inside, np.sqrt((axes**2).sum(axis=0)), np.nan)
    neighbours = [(0.5, _neighbour(fit, sign * axis)) for axis in axes for sign in (-1, 1)]
    for i in np.flatnonzero(surface.free & (fit.values == 0)).tolist():
        neighbours.append((1.0, surface.values(_raised(fit, i))))
    return Uncertainty(
        status=status,
        standard_errors=spread * surface.slopes(point, fit.values),
        neighbours=tuple(neighbours),
    )


def _status(fit: Fit, at_bound: Flags) -> tuple[str, ...]:
    status = ["at bound" if bound else "estimated" for bound in at_bound]
    for cycle in range(fit.model.cycles):
        shock, damping, years = fit.model.cycle_parameters(cycle)
        if fit.values[shock] == 0:
            status[damping] = status[years] = "not identified"
    return tuple(
        word if free else "fixed" for word, free in zip(status, fit.surface.free, strict=True)
    )


def _axes(fit: Fit, inside: Flags) -> Array:
    """Rows whose outer products sum to the inverse of the observed information."""
    unit = np.eye(len(fit.point))[inside]
    if not len(unit):
        return unit

    def gradient(point: Array) -> Array:
        return fit.surface.derivatives(point, fit.surface.filter(point))[0]

    information = np.array(
        [gradient(fit.point - step) - gradient(fit.point + step) for step in _STEP * unit]
    )[:, inside] / (2 * _STEP)
    curvatures, directions = np.linalg.eigh((information + information.T) / 2)
    return np.asarray((directions / np.sqrt(np.maximum(curvatures, _FLATTEST))).T @ unit)


def _fall(fit: Fit, point: Array) -> float:
    return fit.loglik - fit.surface.height(point)


def _neighbour(fit: Fit, step: Array) -> Array:
    """The parameters a `step` away, or nearer if the likelihood falls far faster than foreseen."""
    for _ in range(20):
        point = np.clip(fit.point + step, *fit.surface.bounds)
        if _fall(fit, point) < 1.5:
            break
        step = 0.7 * step
    return fit.surface.values(point)


def _raised(fit: Fit, i: int) -> Array:
    """The point at which coordinate `i`, raised from zero, has cost the likelihood one half."""
    point = fit.point.copy()
    low, high = 1e-4, LARGEST_THETA
    for _ in range(9):
        point[i] = np.sqrt(low * high)
        low, high = (point[i], high) if _fall(fit, point) < 0.5 else (low, point[i])
    return point
