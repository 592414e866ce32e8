"""Estimating the ARMA coefficients by exact maximum likelihood, with or without a prior."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

import numpy as np

from tramo.arima.maximisation import maximise
from tramo.arima.model import Orders, Sarima
from tramo.arima.polynomials import from_partials, is_stable, to_partials
from tramo.arima.posterior import costs
from tramo.arrays import Array, Flags, Integers
from tramo.disturbances.kinds import NO_ROWS
from tramo.errors import InputError

BOUND = 0.9999  # of a reflection coefficient
ITERATIONS = 200
_NO_SHAPES = np.zeros((0, 0))  # a calm series has no signatures

Beta = tuple[float, float]  # a and b of the density (1 + x)^a (1 - x)^b


@dataclass(frozen=True, slots=True)
class Parameters:
    """The ARMA coefficients of one model, in the coordinates in which they are searched.

    A polynomial goes by its reflection coefficients, since a box keeps it stable. One that is
    partly fixed, such as a subset of lags, must go by its plain ones.
    """

    orders: Orders
    period: int
    layout: Integers
    free: Flags
    bounds: Array
    prior: Array  # a `Beta` for each parameter
    fixed: Mapping[str, float]
    parts: tuple[tuple[slice, bool], ...]  # where each polynomial lies, and whether it is plain
    limits: Array = field(init=False)  # `free`, `bounds` and `prior`, as the kernels take them

    def __post_init__(self) -> None:
        object.__setattr__(self, "limits", np.column_stack([self.free, self.bounds, self.prior]))

    @staticmethod
    def of(
        orders: Orders, period: int, fixed: Mapping[str, float], prior: Beta = (0.0, 0.0)
    ) -> "Parameters":
        """`prior` is that of the last coefficient."""
        own = [(n, fixed[n]) for n in orders.coefficient_names if n in fixed] if fixed else ()
        return _parameters(orders, period, tuple(own), prior)

    def encode(self, start: Mapping[str, float]) -> Array:
        """A feasible point near `start`; a coefficient that it lacks begins at zero."""
        names = self.orders.coefficient_names
        x: list[float] = []
        for part, plain in self.parts:
            x += self._encode(names[part], start, plain)
        return np.array(x, dtype=float)

    def point(self, model: Sarima) -> Array:
        """As `encode`, for a model of these orders."""
        values = model.coefficients
        if len(values) == len(self.parts) and not self.fixed:  # each is its own reflection
            return np.array([_inside(x) for x in values])
        return self.encode(dict(zip(self.orders.coefficient_names, values, strict=True)))

    def extending(self, nested: "Optimum") -> Array:
        """The optimum of a model with one regular coefficient less, as a point of this one."""
        if self.fixed:
            smaller = nested.parameters.orders.coefficient_names
            return self.encode(dict(zip(smaller, nested.model.coefficients, strict=True)))
        x, (p, _, q) = nested.x.tolist(), nested.parameters.orders[:3]
        x.insert(p if p < self.orders.p else p + q, 0.0)
        return np.array(x)

    def _encode(self, names: Sequence[str], start: Mapping[str, float], plain: bool) -> list[float]:
        values = [start.get(name, 0.0) for name in names]
        if self.fixed and not plain and names[0] in self.fixed:
            values = [self.fixed[name] for name in names]
            fixed_pattern = tuple(names) == ("sma1",) and abs(values[0]) == 1
            if not (is_stable(values) or fixed_pattern):
                raise _unstable(self.fixed)
            return to_partials(values)
        if not plain:
            return [_inside(x) for x in to_partials(values)]
        trials = [values, [0.0] * len(names)]
        # Failing those, (1 + r B)^n for several r is stable and spans the coefficients' range.
        for root in (0.5, -0.5, 0.8, -0.8):
            trials.append([math.comb(len(names), j) * root**j for j in range(1, len(names) + 1)])
        for trial in trials:
            point = [self.fixed.get(name, x) for name, x in zip(names, trial, strict=True)]
            if is_stable(point):
                return point
        raise _unstable(self.fixed)

    def decode(self, x: Array) -> Sarima:
        values = x.tolist()
        for part, plain in self.parts if len(values) > len(self.parts) else ():
            if part.stop - part.start > 1 and not plain:
                values[part] = from_partials(values[part])
        if self.fixed or not math.isfinite(sum(values)):
            return Sarima.from_orders(self.period, self.orders, values)
        return Sarima.unchecked(self.period, self.orders, tuple(values))

    def costs(self, points: Array, series: Array) -> Array:
        """As that of an `Optimum` for each row of `points`, for a series without regressors."""
        tables = NO_ROWS[None].repeat(len(points), 0)
        return costs(points, self.layout, tables, _NO_SHAPES, self.limits, series)


@lru_cache(maxsize=512)
def _parameters(
    orders: Orders, period: int, pairs: tuple[tuple[str, float], ...], last_prior: Beta
) -> Parameters:
    p, _, q, seasonal_p, _, seasonal_q = orders
    fixed = dict(pairs)
    free = np.array([name not in fixed for name in orders.coefficient_names], bool)
    edges = [0, *accumulate((p, q, seasonal_p, seasonal_q))]
    places = [slice(*pair) for pair in pairwise(edges)]
    plain = np.array([free[part].any() and not free[part].all() for part in places])
    parts = tuple((s, own) for s, own in zip(places, plain.tolist(), strict=True) if len(free[s]))
    bounds, prior = np.full(len(free), BOUND), np.zeros((len(free), 2))
    for part in compress(places, plain):
        size = part.stop - part.start
        bounds[part] = max(3, math.comb(size, size // 2))  # no stable polynomial has a larger one
    if len(free) and free[-1]:
        prior[-1] = last_prior
    layout = np.array([p, q, seasonal_p, seasonal_q, period, *plain])
    return Parameters(orders, period, layout, free, bounds, prior, fixed, parts)


def _unstable(fixed: Mapping[str, float]) -> InputError:
    return InputError(
        f"The fixed coefficients {fixed} leave a root on or inside the unit circle; the model must "
        "be stationary and invertible. Polynomials are 1 + c1 B + c2 B^2 + ..., and a unit root "
        "is a difference."
    )


def _inside(x: float) -> float:
    return x if -BOUND < x < BOUND else max(-BOUND, min(BOUND, x))


class Optimum(NamedTuple):
    parameters: Parameters
    x: Array
    cost: float  # minus the log posterior, up to a constant that is the same for all orders
    curvature: Array
    converged: bool
    moved: bool = True  # from where it started

    @property
    def model(self) -> Sarima:
        return self.parameters.decode(self.x)

    def covariance(self) -> Array:
        """Of the plain coefficients: J H^-1 J', with H the Gauss-Newton curvature."""
        size = len(self.x)
        centre = np.array(self.model.coefficients)
        jacobian = np.eye(size)
        if max(self.parameters.layout[:4].tolist()) > 1:
            for j in np.flatnonzero(self.parameters.free):
                step = -math.copysign(1e-7, self.x[j])
                moved = self.parameters.decode(self.x + step * (np.arange(size) == j))
                jacobian[:, j] = (moved.coefficients - centre) / step
        jacobian *= self.parameters.free
        # No coefficient of a stable polynomial is less certain than a unit variance; the ridge
        # says so where cancelling roots leave the likelihood flat.
        ridge = np.eye(size) * (1 if _is_flat(self.curvature, self.parameters.free) else 0)
        held = np.diag(~self.parameters.free)
        return jacobian @ np.linalg.inv(self.curvature + ridge + held) @ jacobian.T


def _is_flat(curvature: Array, free: Flags) -> bool:
    return bool(free.any() and np.linalg.eigvalsh(curvature + np.diag(~free))[0] < 0.999)


def optimise(
    parameters: Parameters,
    start: Array,
    rows: Array,
    gaps: int = 0,
    tolerance: float = 1e-10,
    iterations: int = ITERATIONS,
) -> Optimum:
    """Climbs from `start`, with the coefficients of the regressors in `rows` concentrated out."""
    form = parameters.layout, NO_ROWS, _NO_SHAPES, parameters.limits
    x, cost, curvature, converged = maximise(start, *form, rows, gaps, tolerance, iterations)
    return Optimum(parameters, x, cost, curvature, converged, x.tolist() != start.tolist())
