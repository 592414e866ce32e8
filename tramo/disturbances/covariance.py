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
from tramo.jit import compact, inner
from tramo.lanes import add, eight, put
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
    return _profile(found.table(span), np.array(found.values), span.length, span.period)


def disturbed(calm: Whitener, model: Sarima, found: Disturbances, span: Span) -> Whitener:
    """The whitener of `model` with these disturbances, given that of `model` alone."""
    shapes, values = signatures(model.d, model.seasonal_d, model.period), np.array(found.values)
    factor = refactor(
        calm.phi, calm.band, calm.scale, shapes, found.table(span), values, span.period
    )
    return Whitener(calm.phi, *factor)


@compact
def _profile(table: Integers, values: Array, length: int, period: int) -> Array:
    profile, at = np.zeros((4, length)), 0
    for t in range(length):
        profile[SCALE, t] = 1.0
    for row in range(len(table)):
        kind, first, stop = table[row, 0], table[row, 1], table[row, 2]
        variance = values[at] * values[at]
        for season in range(period if kind == NOISE else 0):
            for t in range(season, length if first >> season & 1 else 0, period):
                profile[NOISE, t] += variance
                profile[PATTERN, t] += variance * values[at + 1] * values[at + 1]
        for t in range(max(first, 0), min(stop, length)):
            if kind == LEVEL:
                own = variance * math.exp(max(-2.0 * values[at + 2] * (t - first) / period, -60.0))
                profile[LEVEL, t] += own
                profile[NOISE, t] += own * values[at + 1] * values[at + 1]
            elif kind == PATTERN:
                profile[PATTERN, t] += variance
            else:
                profile[SCALE, t] /= variance
        at += 3 if kind == LEVEL else 2 if kind == NOISE else 1
    for kind in range(SCALE):
        for t in range(length):
            profile[kind, t] *= profile[SCALE, t]
    return profile


@inner
def _extra_covariance(phi: Array, shapes: Array, profile: Array, r: int) -> tuple[Array, int]:
    """The sum of v (Phi g)(Phi g)' over all extra shocks, and the first row that they reach.

    v is a shock's variance and g its signature. The sum is banded (Ansley, 1979), and its row t
    holds the entries [t, t], [t + 1, t], ..., [t + r, t].
    """
    order, first = shapes.shape[1] - 1, profile.shape[1]
    out, shape = np.zeros((first + r, r + 8)), np.zeros(r + 8)
    for kind in range(len(shapes)):
        cut = -1  # how much of the signature in `shape` lay before the differenced series
        for t in range(profile.shape[1]):
            if not profile[kind, t] > 0.0:
                continue
            start, skip = max(t - order, 0), max(order - t, 0)
            first = min(first, start)
            if skip != cut:
                cut = skip
                for i in range(r + 1):
                    shape[i] = 0.0
                    for lag in range(max(i + skip - order, 0), min(i + 1, len(phi))):
                        shape[i] += shapes[kind, i + skip - lag] * phi[lag]
            for i in range(r + 1):
                for j in range(0, r + 1 - i if shape[i] != 0.0 else 0, 8):
                    add(profile[kind, t] * shape[i] * eight(shape, i + j), out, start + i, j)
    return out, first


@compact
def refactor(
    phi: Array, band: Array, scale: Array, shapes: Array,
    table: Integers, values: Array, period: int,
) -> tuple[Array, Array, float]:  # fmt: skip
    """As `kernels.factorise`, for C (F S) C' plus the covariance of the extra shocks.

    C F C' is the calm factor and S the scale. Column t of C is that of the calm model until a shock
    reaches it.
    """
    m, calm, order = len(scale), band.shape[1], shapes.shape[1] - 1
    r, profile = max(calm, order + len(phi) - 1), _profile(table, values, m + order, period)
    work, first = _extra_covariance(phi, shapes, profile, r)
    out, inverse, logdet, product = np.zeros((m + r + 7, r)), np.zeros(m), 0.0, 1.0
    old, new, given, entries = np.zeros(r + 8), np.zeros(r + 8), band.ravel(), out.ravel()
    own = np.zeros(calm + 8)  # 0 for what a load takes from the next row
    for j in range(calm):
        own[j] = 1.0
    for t in range(m):
        variance = profile[len(shapes), t + order] / (scale[t] * scale[t])
        pivot = variance + work[t, 0]
        for j in range(0, calm, 8):
            put(eight(own, j) * eight(given, (calm + t) * calm + j), old, j)
        for j in range(0, r, 8):
            column = eight(old, j)
            if t >= first:
                column = 1.0 / pivot * (eight(work, t, j + 1) + variance * column)
            put(column, new, j)
            put(column, entries, (r + t) * r + j)
        for i in range(r if t >= first else 0):
            gained, lost = variance * old[i], pivot * new[i]
            for j in range(0, r - i, 8):
                add(gained * eight(old, i + j) - lost * eight(new, i + j), work, t + 1 + i, j)
        inverse[t], product = 1.0 / math.sqrt(pivot), product * pivot
        if not 1e-100 < product < 1e100:
            logdet, product = logdet + math.log(product), 1.0
    return out, inverse, logdet + math.log(product)


def coloured(whitener: Whitener, errors: Array) -> Array:
    """The row that `whitener` turns into these errors."""
    row = _spread(whitener.band, errors / whitener.scale)[None]
    solve_forward(whitener.phi, row, 0)
    return row


@compact
def _spread(band: Array, errors: Array) -> Array:
    """C e."""
    m, r = len(errors), band.shape[1]
    out = errors.copy()
    for j in range(r):
        for t in range(m - 1 - j):
            out[np.uint64(t + 1 + j)] += band[np.uint64(r + t), j] * errors[t]
    return out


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
