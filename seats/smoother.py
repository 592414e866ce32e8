"""Estimates of the components and their errors where the shocks' variances change over time.

A Kalman smoother (Durbin and Koopman, 2012, chapter 4) runs on the components. The starting values
of the trend and the seasonal are regression effects (de Jong, 1991), so with constant variances
the results equal those of `seats.extraction`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seats.component import Component
from seats.decomposition import Decomposition
from tramo.arima.kernels import orthogonalise
from tramo.arrays import Array, Integers
from tramo.disturbances.kinds import LEVEL, NOISE, PATTERN, SCALE, pattern_jump
from tramo.jit import kernel


@dataclass(frozen=True, eq=False)
class Smoother:
    """`profile` holds the variances of `tramo.disturbances`, over n periods and the horizon."""

    decomposition: Decomposition
    profile: Array
    n: int

    def extract(self, rows: Array) -> dict[str, Array]:
        """E[component | z] for each row z, with its extra shocks."""
        parts, errors = _smooth(*self._transition, *self._gains, np.ascontiguousarray(rows))
        basis, moves = self._starting_values
        parts += (errors @ basis.T) @ moves
        return dict(zip(self.decomposition.components, parts, strict=True))

    def covariances(self, signal: tuple[str, ...], lags: int) -> Array:
        """[j, t] = Cov(e[t], e[t - j]) of the errors in the sum `signal`."""
        chosen = np.array([name in signal for name in self.decomposition.components], float)
        columns, inverse = self._gains
        own = np.tensordot(columns, chosen, (1, 0))
        out = _covariances(*self._transition, columns.sum(axis=1), inverse, own, chosen, lags)
        moves = np.tensordot(chosen, self._starting_values[1], 1)
        for lag in range(lags + 1):
            out[lag, lag:] += np.einsum("it,it->t", moves[:, lag:], moves[:, : len(own) - lag])
        return out

    @cached_property
    def _transition(self) -> tuple[Array, Integers]:
        """Each component is a block of the state: a[j] <- a[j + 1] - ar[j + 1] a[0] + ma[j] b."""
        components = self.decomposition.components.values()
        sizes = [max(len(c.ar) + len(c.delta) - 2, len(c.numerator)) for c in components]
        ar = [_padded(c.full_ar[1:], size) for c, size in zip(components, sizes, strict=True)]
        return np.concatenate(ar), np.cumsum([0, *sizes])

    @cached_property
    def _gains(self) -> tuple[Array, Array]:
        ar, edges = self._transition
        start, shocks = np.zeros((len(ar), len(ar))), []
        for at, (name, component) in enumerate(self.decomposition.components.items()):
            block = slice(*edges[at : at + 2])
            size = block.stop - block.start
            own = _padded(_loading(component), size)
            start[block, block] = self.profile[SCALE, 0] * _earlier_shocks(component.ar, own)
            for row, loading in [(SCALE, own), *self._extra_shocks(name, component)]:
                shocks.append((_padded(np.append(np.zeros(block.start), loading), len(ar)), row))
        loadings, rows = zip(*shocks, strict=True)
        return _filter(ar, edges, np.array(loadings), self.profile[list(rows)], start, self.n)

    def _extra_shocks(self, name: str, component: Component) -> list[tuple[int, Array]]:
        if name == "irregular":
            return [(NOISE, np.ones(1))]
        if len(component.delta) == 1:
            return []
        if name == "trend":
            return [(LEVEL, np.cumsum(component.full_ar)[:-1])]
        return [(PATTERN, np.convolve(component.ar, pattern_jump(len(component.delta))))]

    @cached_property
    def _starting_values(self) -> tuple[Array, Array]:
        """Their whitened paths, orthonormal; and by component, what the filter misses of each."""
        length, paths = self.profile.shape[1], []
        time = np.arange(length)
        for at, (name, component) in enumerate(self.decomposition.components.items()):
            for j in range(order := len(component.delta) - 1):
                if name == "trend":
                    paths.append((at, (time / self.n - 0.5) ** j))
                else:
                    paths.append((at, (time % (order + 1) == j) - 1 / (order + 1)))
        rows = np.array([*(path[: self.n] for _, path in paths), np.zeros(self.n)])
        parts, errors = _smooth(*self._transition, *self._gains, rows)
        for row, (at, path) in enumerate(paths):
            parts[at, row] -= path
        root = orthogonalise(errors)[1]
        return errors[:-1], -root.T @ parts[:, :-1]


def _padded(values: Array, size: int) -> Array:
    return np.append(values, np.zeros(size - len(values)))


def _loading(component: Component) -> Array:
    if len(component.numerator) == 1:
        return np.sqrt(np.maximum(component.numerator, 0.0))
    return np.asarray(component.ma * component.variance**0.5)


def _earlier_shocks(ar: Array, loading: Array) -> Array:
    """The stationary covariance that the shocks before period 0 leave in a block, by doubling."""
    power = np.eye(len(loading), k=1)
    power[: len(ar) - 1, 0] = -ar[1:]
    moved = power @ loading
    total = np.outer(moved, moved)
    while np.abs(power).max() > 1e-9:
        total += power @ total @ power.T
        power = power @ power
    return total


@kernel
def _forward(ar: Array, edges: Integers, x: Array) -> None:
    """x <- T x, for each column."""
    first = np.empty(x.shape[1])
    for block in range(len(edges) - 1):
        last = edges[block + 1] - 1
        for k in range(x.shape[1]):
            first[k] = x[edges[block], k]
        for j in range(edges[block], last):
            for k in range(x.shape[1]):
                x[j, k] = x[j + 1, k] - ar[j] * first[k]
        for k in range(x.shape[1]):
            x[last, k] = -ar[last] * first[k]


@kernel
def _backward(ar: Array, edges: Integers, gain: Array, inverse: float, x: Array) -> None:
    """x <- (1 - Z' gain' inverse) T' x, for each column."""
    total = np.empty(x.shape[1])
    for block in range(len(edges) - 1):
        total[:] = 0.0
        for j in range(edges[block + 1] - 1, edges[block] - 1, -1):
            for k in range(x.shape[1]):
                total[k] -= ar[j] * x[j, k]
                x[j, k] = x[j - 1, k] if j > edges[block] else total[k]
    total[:] = 0.0
    for j in range(len(ar)):
        for k in range(x.shape[1]):
            total[k] += gain[j] * x[j, k]
    for block in range(len(edges) - 1):
        for k in range(x.shape[1]):
            x[edges[block], k] -= inverse * total[k]


@kernel
def _transpose(x: Array) -> None:
    for i in range(len(x)):
        for j in range(i):
            x[i, j], x[j, i] = x[j, i], x[i, j]


@kernel
def _filter(
    ar: Array, edges: Integers, loadings: Array, variances: Array, start: Array, n: int
) -> tuple[Array, Array]:
    """Each component's column of the predicted covariance P, and 1 / F, which is 0 from n on."""
    size, count, length = len(ar), len(edges) - 1, variances.shape[1]
    columns, inverse = np.empty((length, count, size)), np.zeros(length)
    p, gain = start.copy(), np.empty(size)
    for t in range(length):
        for shock in range(len(loadings)):
            for i in range(size):
                weight = variances[shock, t] * loadings[shock, i]
                for j in range(size if weight != 0.0 else 0):
                    p[i, j] += weight * loadings[shock, j]
        gain[:] = 0.0
        for block in range(count):
            for j in range(size):
                columns[t, block, j] = p[edges[block], j]
                gain[j] += p[edges[block], j]
        variance = 0.0
        for block in range(count):
            variance += gain[edges[block]]
        inverse[t] = 1.0 / variance if t < n else 0.0
        for i in range(size):
            for j in range(i + 1):
                p[i, j] = p[j, i] = p[i, j] - gain[i] * gain[j] * inverse[t]
        _forward(ar, edges, p)
        _transpose(p)
        _forward(ar, edges, p)
    return columns, inverse


@kernel
def _smooth(
    ar: Array, edges: Integers, columns: Array, inverse: Array, rows: Array
) -> tuple[Array, Array]:
    """[component, row, t] from a state that starts at 0, and the standardised innovations."""
    (length, count, size), (width, n) = columns.shape, rows.shape
    parts, errors = np.empty((length, count, width)), np.zeros((length, width))
    state, gains = np.zeros((size, width)), np.zeros((length, size))
    for t in range(length):
        for k in range(width if t < n else 0):
            errors[t, k] = rows[k, t]
        for block in range(count):
            for k in range(width):
                parts[t, block, k] = state[edges[block], k]
                errors[t, k] -= state[edges[block], k]
            for j in range(size):
                gains[t, j] += columns[t, block, j]
        for j in range(size):
            weight = gains[t, j] * inverse[t]
            for k in range(width):
                state[j, k] += weight * errors[t, k]
        _forward(ar, edges, state)
    state[:] = 0.0
    out, standardised = np.empty((count, width, length)), np.empty((width, n))
    for t in range(length - 1, -1, -1):
        _backward(ar, edges, gains[t], inverse[t], state)
        for block in range(count):
            for k in range(width):
                state[edges[block], k] += inverse[t] * errors[t, k]
        for block in range(count):
            for j in range(size):
                weight = columns[t, block, j]
                for k in range(width):
                    parts[t, block, k] += weight * state[j, k]
            for k in range(width):
                out[block, k, t] = parts[t, block, k]
        for k in range(width if t < n else 0):
            standardised[k, t] = errors[t, k] * inverse[t] ** 0.5
    return out, standardised


@kernel
def _covariances(
    ar: Array, edges: Integers, gains: Array, inverse: Array, own: Array, chosen: Array, lags: int
) -> Array:
    """Cov(e[t], e[u]) = z' P[t] L[t]' ... L[u - 1]' (1 - N[u - 1] P[u]) z, where `own` is P z."""
    length, size = own.shape
    out, big_n = np.zeros((lags + 1, length)), np.zeros((size, size))
    # Column u % (lags + 1) carries the product from period u back.
    carried = np.zeros((size, lags + 1))
    for t in range(length - 1, -1, -1):
        _backward(ar, edges, gains[t], inverse[t], big_n)
        _transpose(big_n)
        _backward(ar, edges, gains[t], inverse[t], big_n)
        _backward(ar, edges, gains[t], inverse[t], carried)
        for i in edges[:-1]:
            for j in edges[:-1]:
                big_n[i, j] += inverse[t]
        slot = t % (lags + 1)
        for i in range(size):
            total = 0.0
            for j in range(size):
                total -= big_n[i, j] * own[t, j]
            carried[i, slot] = total
        for block in range(len(chosen)):
            carried[edges[block], slot] += chosen[block]
        for lag in range(min(lags + 1, length - t)):
            total, slot = 0.0, (t + lag) % (lags + 1)
            for j in range(size):
                total += own[t, j] * carried[j, slot]
            out[lag, t + lag] = total
    return out
