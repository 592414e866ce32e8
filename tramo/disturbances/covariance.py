"""The covariance of a disturbed series, factored in linear time, and its expected shocks."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from tramo.arima.filters import convolve, solve_forward
from tramo.arima.likelihood import Whitener
from tramo.arima.model import Sarima
from tramo.arima.polynomials import differences
from tramo.arrays import Array, Integers
from tramo.disturbances.kinds import LEVEL, NOISE, PATTERN, SCALE, Disturbances, pattern_jump
from tramo.jit import kernel
from tramo.span import Span


@cache
def signatures(d: int, seasonal_d: int, period: int) -> Array:
    """What one shock of each kind leaves in the differenced series.

    A model without the differences that end a shock's effect cannot have that kind: its row is 0.
    """
    delta = differences(d, seasonal_d, period)
    rows = np.zeros((SCALE, len(delta)))
    rows[NOISE] = delta
    if d or seasonal_d:
        rows[LEVEL] = np.cumsum(delta)
    if seasonal_d:
        rest = np.convolve(differences(d + 1, seasonal_d - 1, period), pattern_jump(period))
        rows[PATTERN, : len(rest)] = rest
    return rows


def profile_of(found: Disturbances, span: Span) -> Array:
    """The variances over `span`, in the rows `NOISE`, `LEVEL`, `PATTERN` and `SCALE`."""
    table = np.array(found.table(span), np.int64).reshape(-1, 3)
    return _profile(table, np.array(found.values), span.length, span.period)


def disturbed(calm: Whitener, model: Sarima, profile: Array) -> Whitener:
    """The whitener of `model` with the variances of `profile`, given that of `model` alone."""
    shapes = signatures(model.d, model.seasonal_d, model.period)
    return Whitener(calm.phi, *_refactor(calm.phi, calm.band, calm.scale, shapes, profile))


def whitened_under(
    calm: Whitener, model: Sarima, tables: Integers, values: Array, series: Array
) -> tuple[Array, Array, Array]:
    """The residuals, their inverse deviations and log|Omega|, for each table and its values."""
    shapes = signatures(model.d, model.seasonal_d, model.period)
    filtered = convolve(calm.phi, series, 0, series.shape[1])[0]
    return _whiten_each(
        calm.phi, calm.band, calm.scale, shapes, tables, values, model.period, filtered
    )


@kernel
def _profile(table: Integers, values: Array, length: int, period: int) -> Array:
    profile, at = np.zeros((4, length)), 0
    profile[SCALE] = 1.0
    for row in range(len(table)):
        kind, first, stop, variance = table[row, 0], table[row, 1], table[row, 2], values[at] ** 2
        for t in range(length if kind == NOISE else 0):
            profile[NOISE, t] += variance * (first >> t % period & 1)
        for t in range(max(first, 0), min(stop, length)):
            if kind == LEVEL:
                own = variance * math.exp(max(-2.0 * values[at + 2] * (t - first) / period, -60.0))
                profile[LEVEL, t] += own
                profile[NOISE, t] += own * values[at + 1] ** 2
            elif kind == PATTERN:
                profile[PATTERN, t] += variance
            else:
                profile[SCALE, t] /= variance
        at += 3 if kind == LEVEL else 1
    for kind in range(SCALE):
        for t in range(length):
            profile[kind, t] *= profile[SCALE, t]
    return profile


@kernel
def _whiten_each(
    phi: Array, band: Array, scale: Array, shapes: Array,
    tables: Integers, values: Array, period: int, filtered: Array,
) -> tuple[Array, Array, Array]:  # fmt: skip
    count, m = len(tables), len(scale)
    errors, scales, logdets = np.empty((count, m)), np.empty((count, m)), np.empty(count)
    for k in range(count):
        profile = _profile(tables[k], values[k], m + shapes.shape[1] - 1, period)
        wide, inverse, logdets[k] = _refactor(phi, band, scale, shapes, profile)
        r = wide.shape[1]
        ahead = np.zeros(m + r)
        for t in range(m):
            error = filtered[t] - ahead[t]
            errors[k, t], scales[k, t] = error * inverse[t], inverse[t]
            for j in range(r):
                ahead[np.uint64(t + 1 + j)] += wide[r + t, j] * error
    return errors, scales, logdets


@kernel
def _refactor(
    phi: Array, band: Array, scale: Array, shapes: Array, profile: Array
) -> tuple[Array, Array, float]:
    """As `kernels.factorise`, for C (F S) C' + the sum of v (Phi g)(Phi g)' over all extra shocks.

    C F C' is the calm factor, S the scale, v a shock's variance and g its signature. The sum is
    banded (Ansley, 1979). Column t of C is that of the calm model until a shock reaches it.
    """
    m, calm, order = len(scale), band.shape[1], shapes.shape[1] - 1
    r = max(calm, order + len(phi) - 1)
    # Row t holds the entries [t, t], [t + 1, t], ..., [t + r, t].
    work, shape, first = np.zeros((m + r, r + 1)), np.zeros(r + 1), m
    for kind in range(len(shapes)):
        for t in range(m + order):
            if profile[kind, t] > 0.0:
                start, skip = max(t - order, 0), max(order - t, 0)
                first = min(first, start)
                shape[:] = 0.0
                for i in range(skip, order + 1):
                    for lag in range(len(phi) if shapes[kind, i] != 0.0 else 0):
                        shape[i - skip + lag] += shapes[kind, i] * phi[lag]
                for i in range(r + 1):
                    weight, row = profile[kind, t] * shape[i], work[start + i]
                    for j in range(r + 1 - i if weight != 0.0 else 0):
                        row[j] += weight * shape[np.uint64(i + j)]
    out, inverse, logdet, product = np.zeros((m + r, r)), np.empty(m), 0.0, 1.0
    old, new = np.zeros(r + 1), np.zeros(r + 1)
    for t in range(m):
        variance = profile[len(shapes), t + order] / (scale[t] * scale[t])
        pivot = variance
        for j in range(calm):
            out[r + t, j] = old[j + 1] = band[calm + t, j]
        if t >= first:
            pivot += work[t, 0]
            for j in range(1, r + 1):
                out[r + t, j - 1] = new[j] = (work[t, j] + variance * old[j]) / pivot
            for i in range(1, r + 1):
                gained, lost, row = variance * old[i], pivot * new[i], work[t + i]
                for j in range(r + 1 - i):
                    row[j] += gained * old[np.uint64(i + j)] - lost * new[np.uint64(i + j)]
        inverse[t], product = 1.0 / math.sqrt(pivot), product * pivot
        if not 1e-100 < product < 1e100:
            logdet, product = logdet + math.log(product), 1.0
    return out, inverse, logdet + math.log(product)


def coloured(whitener: Whitener, errors: Array) -> Array:
    """The row that `whitener` turns into these errors."""
    row = _spread(whitener.band, errors / whitener.scale)[None]
    solve_forward(whitener.phi, row, 0)
    return row


@kernel
def _spread(band: Array, errors: Array) -> Array:
    """C e."""
    m, r = len(errors), band.shape[1]
    out = np.zeros(m + r)
    for t in range(m):
        out[t] += errors[t]
        for j in range(r):
            out[t + 1 + j] += band[r + t, j] * errors[t]
    return out[:m]


@dataclass(frozen=True, eq=False)
class Shocks:
    """The expected extra shocks over `span`, given the series: a row of each kind."""

    span: Span
    values: Array

    @classmethod
    def of(cls, span: Span, model: Sarima, profile: Array, dual: Array) -> "Shocks":
        """E[shock | w] = v g' Omega^-1 w, where `dual` is Omega^-1 w as a row."""
        shapes = signatures(model.d, model.seasonal_d, model.period)
        scores = [convolve(shape[::-1].copy(), dual, 0, span.length)[0] for shape in shapes]
        return cls(span, profile[:SCALE] * scores)

    def effect(self, component: str, after: int = 0, before: int = 0) -> Array:
        """What they add to a component. Lasting ones count backward, as level shifts do."""
        values, period = self.values, self.span.period
        if before or after:
            values = np.pad(values, ((0, 0), (before, after)))
        if component == "trend":
            return -_later(values[LEVEL], 1)
        if component == "seasonal":
            return _later(values[PATTERN], 1) / period - _later(values[PATTERN], period)
        return values[NOISE] if component == "irregular" else np.zeros(values.shape[1])

    def total(self, after: int = 0, before: int = 0) -> Array:
        noise, *lasting = (
            self.effect(c, after, before) for c in ("irregular", "trend", "seasonal")
        )
        return sum(lasting, noise)


def _later(x: Array, step: int) -> Array:
    """x[t + step] + x[t + 2 step] + ..."""
    padded = np.append(x[step:], np.zeros(step + -len(x) % step)).reshape(-1, step)
    return padded[::-1].cumsum(axis=0)[::-1].ravel()[: len(x)]
