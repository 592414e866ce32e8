"""Series drawn from a fitted model, with their true components."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov

from amb.engine.adjustment import Adjustment
from amb.engine.bands import require_count
from amb.engine.methods.base import correct_bias
from amb.engine.signals import IN_UNITS, KEPT
from amb.results.result import Result
from seats.component import Component
from seats.extraction import extract
from tramo.arima.filters import convolve, solve_forward
from tramo.arrays import Array
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.kinds import SCALE
from tramo.errors import InputError
from tramo.regressors.mean import Mean

MAX_VALUES = 5_000_000  # series times periods
_COMPONENTS = (*KEPT, "seasonal", "calendar", "stochastic_td")


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Simulated series and the truth about them, each a table with one column a series.

    The components are scaled, and make up `y` and `sa`, as those of a SEATS result do.
    """

    y: pd.DataFrame
    sa: pd.DataFrame
    trend: pd.DataFrame
    transitory: pd.DataFrame
    irregular: pd.DataFrame
    seasonal: pd.DataFrame
    calendar: pd.DataFrame
    stochastic_td: pd.DataFrame

    def __repr__(self) -> str:
        return (
            f"{self.y.shape[1]} simulated series, {self.y.index[0]} to {self.y.index[-1]}, in y; "
            f"the truth is in sa, {', '.join(_COMPONENTS)}"
        )


def simulate(result: Result, count: int = 100, *, seed: int = 0) -> Simulation:
    """Draws `count` series from the canonical components of the result's regARIMA model.

    They cover the result's periods, without gaps or prior adjustments, and carry its calendar
    effects, outliers and regressors at their estimated sizes. The first series of a seed are the
    same whatever the count.
    """
    if not isinstance(result, Result):
        raise InputError(f"simulate takes the result of amb.adjust; got {type(result).__name__}.")
    observed = result.adjustment.observed
    count = require_count("count", count, MAX_VALUES // observed.span.length)
    drawn = draw(result.adjustment, count, require_seed(seed))
    index = observed.labels(np.arange(observed.span.length))
    return Simulation(**{name: pd.DataFrame(rows.T, index) for name, rows in drawn.items()})


def require_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number from 0 on; got {seed!r}.")
    return int(seed)


def draw(adjustment: Adjustment, count: int, seed: int) -> dict[str, Array]:
    """The fields of `Simulation`, with one row a series."""
    fit, parts = adjustment.preadjusted.fit, _parts(adjustment, count, seed)
    scaled = {}
    for name in _COMPONENTS:
        own = [r for r in fit.regressors if r.component == name and not isinstance(r, Mean)]
        shocks = fit.shocks.effect(name) if fit.shocks else 0.0
        effect = np.tile(fit.effect(own) + shocks, (count, 1))
        scaled[name] = sum((parts[p] for p in adjustment.parts(name) if p in parts), effect)
    if (closed := adjustment.preadjusted.closed).seasons:
        share = closed.log_share(scaled["seasonal"], fit.span)
        scaled["trend"] = scaled["trend"] + share
        scaled["seasonal"] = np.where(
            closed.off_season(fit.span), -np.inf, scaled["seasonal"] - share
        )
    scaled |= {"y": np.sum([*scaled.values()], 0), "sa": np.sum([scaled[p] for p in KEPT], 0)}
    drawn = {name: np.exp(rows) if fit.log else rows for name, rows in scaled.items()}
    if scale := adjustment.spec.scale:
        drawn |= {name: scale.back(rows) for name, rows in drawn.items() if name in IN_UNITS}
    if adjustment.preadjusted.calendar_fit:
        drawn["calendar"] = np.tile(adjustment.values()["calendar"], (count, 1))
        drawn["y"] = drawn["y"] * drawn["calendar"]
    return drawn


def _parts(adjustment: Adjustment, count: int, seed: int) -> dict[str, Array]:
    """The stochastic components on the scale of the fit, each from a stream of its own."""
    fit, canonical = adjustment.preadjusted.fit, adjustment.preadjusted.decomposed[0]
    n, estimates = fit.span.length, extract(canonical, fit.stochastic)
    parts = {"trend": np.zeros((count, n))}
    scale = np.sqrt(profile_of(fit.sample.disturbances, fit.span)[SCALE])
    for stream, (name, component) in enumerate(canonical.components.items()):
        rng = np.random.default_rng([seed, stream])
        differenced = math.sqrt(fit.variance) * _stationary(component, count, scale, rng)
        parts[name] = _integrated(differenced, np.array(component.delta), estimates[name])
    parts["trend"] += fit.drift()
    for k in range(count if fit.log else 0):
        one = {name: rows[k] for name, rows in parts.items()}
        correct_bias(one, n, fit.span.period)
        for name, values in one.items():
            parts[name][k] = values
    return parts


def _stationary(component: Component, count: int, scale: Array, rng: np.random.Generator) -> Array:
    """u = ma(B) v with ar(B) v = b. v starts from its stationary law, so nothing is burnt in."""
    ar, p, q = np.array(component.ar), len(component.ar) - 1, len(component.ma) - 1
    n = len(scale)
    v = rng.standard_normal((count, p + q + n)) * np.append(np.full(p + q, scale[0]), scale)
    if p:
        companion = np.vstack([-ar[1:], np.eye(p)[:-1]])
        values, vectors = np.linalg.eigh(solve_discrete_lyapunov(companion, np.diag(np.eye(p)[0])))
        v[:, :p] = (v[:, :p] * np.sqrt(np.maximum(values, 0))) @ vectors.T
        solve_forward(ar, v, p)
    return math.sqrt(max(component.variance, 0)) * convolve(np.array(component.ma), v, p + q, n)


def _integrated(differenced: Array, delta: Array, estimate: Array) -> Array:
    """The s with delta(B) s = u that lies nearest to `estimate`.

    The model leaves the level, the slope and the fixed seasonal pattern open. Taking them from the
    real series keeps the draws on its scale.
    """
    if not (order := len(delta) - 1):
        return differenced
    free = np.eye(order, len(estimate))
    solve_forward(delta, free, order)
    solve_forward(delta, differenced, 0)
    basis = np.linalg.qr(free.T)[0]
    return np.asarray(differenced + (estimate - differenced) @ basis @ basis.T)
