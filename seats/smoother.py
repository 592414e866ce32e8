"""Estimates of the components and their errors where the shocks' variances change over time.

A Kalman smoother (Durbin and Koopman, 2012, chapter 4) runs on the components. The starting values
of the trend and the seasonal are regression effects (de Jong, 1991), so with constant variances
the results equal those of `seats.extraction`.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from seats import kalman
from seats.component import Component
from seats.decomposition import Decomposition
from tramo.arima.kernels import orthogonalise
from tramo.arrays import Array, Integers
from tramo.disturbances.kinds import LEVEL, NOISE, PATTERN, SCALE, pattern_jump
from tramo.lanes import rounded_up
from tramo.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Smoother:
    """`profile` holds the variances of `tramo.disturbances`, over n periods and the horizon.

    The `components` of one `series` come at no cost, along with the starting values.
    """

    decomposition: Decomposition
    profile: Array
    n: int
    series: Array | None = None

    @property
    def components(self) -> dict[str, Array]:
        """As `extract`, of `series` as a row."""
        return dict(zip(self.decomposition.components, self._starting_values[3], strict=True))

    def extract(self, rows: Array) -> dict[str, Array]:
        """E[component | z] for each row z, with its extra shocks."""
        parts, errors = kalman.smoothed(*self._filter, np.ascontiguousarray(rows))
        basis, root, missed, _ = self._starting_values
        parts -= errors.dot(basis.T).dot(root.T) @ missed
        return dict(zip(self.decomposition.components, parts, strict=True))

    def covariances(self, signal: tuple[str, ...], lags: int) -> Array:
        """[j, t] = Cov(e[t], e[t - j]) of the errors in the sum `signal`."""
        chosen = np.array([name in signal for name in self.decomposition.components], float)
        ar, edges, rows, gains, inverse = self._filter
        out = kalman.error_covariances(ar, edges, gains, inverse, chosen @ rows, chosen, lags)
        _, root, missed, _ = self._starting_values
        moves = root.T.dot(chosen @ missed.swapaxes(0, 1))
        for lag in range(lags + 1):
            out[lag, lag:] += np.einsum("it,it->t", moves[:, lag:], moves[:, : len(rows) - lag])
        return out

    @cached_property
    def _filter(self) -> tuple[Array, Integers, Array, Array, Array]:
        components = self.decomposition.components
        edges = [0]
        for one in components.values():
            edges.append(edges[-1] + max(len(one.ar) + len(one.delta) - 2, len(one.numerator)))
        ar, width = np.zeros(edges[-1]), rounded_up(edges[-1])
        start, loadings = np.zeros((len(ar), width)), np.zeros((2 * len(components), width))
        variances: list[int] = []
        for (name, one), first, stop in zip(components.items(), edges, edges[1:], strict=False):
            whole, own = one.full_ar, loadings[len(variances)]
            ar[first : first + len(whole) - 1] = whole[1:]
            kalman.fill_block(one.ar.copy(), one.numerator.copy(), first, stop - first, own, start)
            variances.append(SCALE)
            if extra := _extra_shocks(name, one, whole):
                loadings[len(variances), first : first + len(extra[1])] = extra[1]
                variances.append(extra[0])
        start *= self.profile[SCALE, 0]
        system = ar, np.array(edges)
        shocks = loadings[: len(variances)], self.profile[variances]
        return *system, *kalman.filtered(*system, *shocks, start, self.n)

    @cached_property
    def _starting_values(self) -> tuple[Array, Array, Array, Array]:
        """An orthonormal basis of their whitened paths, the inverse of its triangular factor, by
        component what the filter misses of each path, and the components of `series`."""
        components = self.decomposition.components
        trend, seasonal = (
            len(components[name].delta) - 1 if name in components else 0
            for name in ("trend", "seasonal")
        )
        paths = _paths(trend, seasonal, self.profile.shape[1])
        rows = paths[:, : self.n].copy()
        if self.series is not None:
            rows[-1] = self.series
        parts, errors = kalman.smoothed(*self._filter, rows)
        if trend:
            parts[0, :trend] -= paths[:trend]
        if seasonal:
            parts[1, trend:-1] -= paths[trend:-1]
        (beta, root), missed = orthogonalise(errors), parts[:, :-1]
        return errors[:-1], root, missed, parts[:, -1:] - beta[None] @ missed


@lru_cache(maxsize=4)
def _paths(trend: int, seasonal: int, length: int) -> Array:
    """What the starting values of these numbers of unit roots lead to, and a row of zeros."""
    time = np.arange(length)
    powers = (time / length - 0.5) ** np.arange(trend)[:, None]
    patterns = (time % (seasonal + 1) == np.arange(seasonal)[:, None]) - 1 / (seasonal + 1)
    return np.concatenate([powers, patterns, np.zeros((1, length))])


def _extra_shocks(name: str, component: Component, whole: Array) -> tuple[int, Array] | None:
    """The row of the profile that disturbs this component, and the loading of those shocks.

    `whole` is its AR polynomial with the unit roots.
    """
    if name == "irregular":
        return NOISE, component.ar
    if len(component.delta) == 1:
        return None
    if name == "trend":
        return LEVEL, whole.cumsum()[:-1]
    jump = pattern_jump(len(component.delta))
    return PATTERN, np.convolve(component.ar, jump) if len(component.ar) > 1 else jump
