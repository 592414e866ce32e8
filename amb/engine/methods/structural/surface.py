"""The likelihood as the optimiser sees it: in coordinates of order one, free of the data's unit.

    standard deviation = unit * sinh(theta)
    damping = 1 - exp(-theta)
    period = exp(theta / PERIOD_STRETCH)

The first is like a logarithm for large values, yet reaches zero, where the likelihood is smooth
and has a peak exactly if the variance belongs at its bound.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.engine.methods.structural.information import average_information
from amb.engine.methods.structural.likelihood import Filtered, augmented, run_filter, score
from amb.engine.methods.structural.model import Model
from tramo.arrays import Array, Flags
from tramo.errors import InputError

DAMPING_RANGE = (0.3, 0.999)  # below, a cycle is a second irregular; at 1 it has no variance
PERIOD_STRETCH = 2.0
LARGEST_THETA = 12.0

# The size at which each kind of shock begins to matter, against the series' change in a period.
_UNITS = {
    "level": 0.2,
    "slope": 0.005,
    "seasonal": 0.02,
    "drift": 0.02,
    "cycle": 0.1,
    "irregular": 0.3,
}


@dataclass(frozen=True, eq=False)
class Surface:
    """A model, its data and its fixed parameters. A point has a coordinate for every parameter."""

    model: Model
    data: Array
    free: Flags
    given: Array  # the values of the fixed parameters
    units: Array  # one for each standard deviation
    cycle_years: Sequence[float]

    def values(self, point: Array) -> Array:
        """The parameters at a point."""
        k = len(self.units)
        values = np.empty(len(point))
        values[:k] = self.units * np.abs(np.sinh(point[:k]))
        values[k::2] = -np.expm1(-point[k::2])
        values[k + 1 :: 2] = np.exp(point[k + 1 :: 2] / PERIOD_STRETCH)
        return np.where(self.free, values, self.given)

    def point(self, values: Array) -> Array:
        """The inverse of `values`."""
        k = len(self.units)
        point = np.empty(len(values))
        point[:k] = np.arcsinh(values[:k] / self.units)
        point[k::2] = -np.log1p(-values[k::2])
        point[k + 1 :: 2] = PERIOD_STRETCH * np.log(values[k + 1 :: 2])
        return point

    def slopes(self, point: Array, values: Array) -> Array:
        """The derivative of each parameter by its coordinate."""
        k = len(self.units)
        slopes = values / PERIOD_STRETCH
        slopes[:k] = self.units * np.cosh(point[:k])
        slopes[k::2] = np.exp(-point[k::2])
        return slopes

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest point."""
        largest = self.units * math.sinh(LARGEST_THETA)
        lower, upper = (
            self.point(np.concatenate([sign * largest, np.tile(shape, self.model.cycles)]))
            for sign, *shape in zip((-1, 1), DAMPING_RANGE, self.cycle_years, strict=True)
        )
        return lower, upper

    def filter(self, point: Array) -> Filtered:
        return run_filter(self.model, self.data, self.values(point))

    def height(self, point: Array) -> float:
        """The log likelihood."""
        return self.filter(point).loglik

    def derivatives(self, point: Array, filtered: Filtered) -> tuple[Array, Array]:
        """The gradient, and a matrix near minus the second derivatives that is not indefinite."""
        chain, k = self.slopes(point, filtered.values), len(self.units)
        by_value, u = score(self.model, filtered)
        chain[:k] = self.units**2 * np.sinh(2 * point[:k])
        curvature = average_information(self.model, filtered, u, chain)
        # Where a variance is pressed toward zero, the bend of its coordinate makes the peak.
        bend = np.zeros(len(point))
        bend[:k] = np.maximum(-2 * self.units**2 * by_value[:k], 0)
        return by_value * chain, curvature + np.diag(bend)


def make_surface(
    model: Model, y: Array, fixed: Mapping[str, float], cycle_years: Sequence[float]
) -> Surface:
    observed = np.flatnonzero(~np.isnan(y))
    sizes = np.sqrt(np.mean(model.design[observed] ** 2, axis=0))
    design = model.design[observed] / sizes
    residuals = y[observed] - design @ np.linalg.lstsq(design, y[observed])[0]
    change = float(np.std(np.diff(residuals)))
    if not change > 1e-12 * np.abs(y[observed]).max():
        raise InputError(
            "The series is exactly a line plus a fixed seasonal pattern and regression effects, "
            "so the structural method has no variance to estimate. Use method='classical'."
        )
    units = change * np.array([_UNITS[name.split("_")[0]] for name in model.deviations])
    for name in model.regressors:
        state = model.coefficient_state(name)
        units[model.state_parameters[state]] /= sizes[state]
    return Surface(
        model=model,
        data=augmented(model, y),
        free=np.array([name not in fixed for name in model.names]),
        given=np.array([fixed.get(name, math.nan) for name in model.names]),
        units=units,
        cycle_years=cycle_years,
    )
