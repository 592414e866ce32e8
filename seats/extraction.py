"""Exact finite-sample estimates of the components and their errors, in linear time.

Starting values are taken as independent of the differenced components, as in Bell and Hillmer
(1984). The results equal those of McElroy's (2008) matrix formulas, without an n x n matrix.
"""

from functools import cache

import numpy as np

from seats.component import Component
from seats.decomposition import Decomposition
from tramo.arima.filters import convolve, difference, solve_forward
from tramo.arima.kernels import autocovariances
from tramo.arima.likelihood import Whitener
from tramo.arima.polynomials import differences, multiply
from tramo.arrays import Array
from tramo.errors import InputError


def extract(decomposition: Decomposition, z: Array, horizon: int = 0) -> dict[str, Array]:
    """E[component | z] for each component, over the sample and `horizon` periods after it.

    `z` is one series without gaps, or several as rows.
    """
    rows = np.array(z, float, order="C", ndmin=2)
    parts, _ = _estimates(decomposition, rows, 0, horizon)
    return {name: part[0] if np.ndim(z) == 1 else part for name, part in parts.items()}


def error_covariances(
    decomposition: Decomposition, signal: tuple[str, ...], n: int, horizon: int = 0, lags: int = 0
) -> Array:
    """[j, t] = Cov(e[t], e[t - j]) of the errors in the sum `signal`, from n observations.

    It is in units of the innovation variance, and zero where t < j. One more observation after
    the sample lowers the covariance C by g g', where g holds the revisions that its standardised
    innovation causes; one before it does so by the mirror image of g. The two longer samples
    differ only by a shift, so

        C[t + 1, u + 1] = C[t, u] + g[t + 1] g[u + 1] - g[n - 1 - t] g[n - 1 - u],

    and one row of C gives all of it.
    """
    if not 0 <= lags < n:
        raise InputError(f"lags must lie between 0 and {n - 1}; got {lags}.")
    out = np.zeros((lags + 1, n + horizon))
    names = [name for name in decomposition.components if name in signal]
    if not names:
        return out
    covariances = _covariances_with_last(decomposition, names, n + 1)
    rows = np.zeros((2, n + 1))
    rows[0, n], rows[1] = 1.0, sum(covariances.values())
    parts, whitener = _estimates(decomposition, rows, horizon, horizon)
    revision, fitted = sum((parts[name] for name in names[1:]), parts[names[0]])
    last_row = sum(covariances[name] for name in names) - fitted[horizon : horizon + n + 1]
    revision = revision / whitener.scale[-1]
    g, mirrored = revision[horizon:-1], revision[horizon + n - 1 :: -1]
    for lag in range(lags + 1):
        size = n + horizon - lag
        steps = g[lag + 1 :] * g[1:size] - mirrored[lag:-1] * mirrored[: size - 1]
        np.cumsum(steps, out=out[lag, lag + 1 :])
        out[lag, lag:] += last_row[n - lag] + g[0] * g[lag] - out[lag, n - 1]
    return out


def _estimates(
    decomposition: Decomposition, rows: Array, before: int, after: int
) -> tuple[dict[str, Array], Whitener]:
    """The components from `before` periods before the sample to `after` periods after it.

    Each differenced component u = delta_i(B) s is stationary, and with w the differenced series

        E[u | w] = Gamma_i(B, F) delta_others(F) Omega^-1 w.

    Undoing the differences, so that the components sum to the series, gives the rest.
    """
    model, components = decomposition.model, decomposition.components
    n, order = rows.shape[1], len(model.delta) - 1
    if n <= order:
        raise InputError(f"The model {model.orders} needs more than {order} observations.")
    whitener = Whitener.of(model, n - order)
    dual = whitener.solve(difference(model.delta, rows))
    inside, parts, integrated = slice(before, before + n), {}, rows.copy()
    for name, component in components.items():
        others = _other_differences(name, len(component.delta), decomposition)
        skip = len(others) - 1 - order - before
        weights = convolve(others[::-1].copy(), dual, skip, before + n + after)
        parts[name] = _apply_autocovariances(component, weights)
        if len(component.delta) == 1:
            integrated -= parts[name][:, inside]
    if model.seasonal_d:
        seasonal, trend = components["seasonal"].delta, components["trend"].delta
        sums = parts["seasonal"][:, before + len(seasonal) - 1 : before + order]
        changes = difference(trend, integrated[:, :order].copy())
        changes -= parts["trend"][:, before + len(trend) - 1 : before + order]
        known = _beside([sums, changes])
        start = known @ _starting_values(model.d, model.seasonal_d, model.period).T
        _integrate(seasonal, parts["seasonal"], start, before)
        integrated -= parts["seasonal"][:, inside]
    if order:
        _integrate(components["trend"].delta, parts["trend"], integrated, before)
    return parts, whitener


def _beside(blocks: list[Array]) -> Array:
    return np.concatenate(blocks, axis=1)


def _other_differences(name: str, own_length: int, decomposition: Decomposition) -> Array:
    """The model's unit roots that are not the component's."""
    if own_length == 1:
        return decomposition.model.delta
    other = decomposition.components.get("trend" if name == "seasonal" else "seasonal")
    return np.ones(1) if other is None else other.delta


def _apply_autocovariances(component: Component, rows: Array) -> Array:
    """Gamma(B, F) x for the differenced component, with x zero outside its row.

    With an AR part, Gamma = G(B) / ar(B) + G(F) / ar(F), so no infinite sum is cut short.
    """
    numerator, length = component.numerator, rows.shape[1]
    if len(component.ar) == 1:
        symmetric = np.concatenate([numerator[:0:-1], numerator])
        return convolve(symmetric, rows, len(numerator) - 1, length)
    ar = np.array(component.ar)
    gamma = autocovariances(ar, np.array(numerator), max(len(ar), len(numerator)) - 1)
    gamma[0] /= 2
    both = convolve(
        np.convolve(ar, gamma)[: len(gamma)], np.concatenate([rows, rows[:, ::-1]]), 0, length
    )
    solve_forward(ar, both, 0)
    return both[: len(rows)] + both[len(rows) :, ::-1]


def _integrate(delta: Array, rows: Array, known: Array, first: int) -> None:
    """Turns delta(B) s into s in place, given the values `known` from period `first` on."""
    degree, stop, delta = len(delta) - 1, first + known.shape[1], np.array(delta)
    if first:
        # Unit roots are their own mirror image, up to the sign delta[-1].
        earlier = _beside([delta[-1] * rows[:, degree : first + degree], known[:, :degree]])
        earlier = np.ascontiguousarray(earlier[:, ::-1])
        solve_forward(delta, earlier, degree)
        rows[:, :first] = earlier[:, : degree - 1 : -1]
    rows[:, first:stop] = known
    solve_forward(delta, rows, stop)


@cache
def _starting_values(d: int, seasonal_d: int, period: int) -> Array:
    """The matrix that gives d + sD values of s from its seasonal sums and its trend differences.

    It inverts the Sylvester matrix of the two polynomials, which share no root.
    """
    seasonal = multiply(*[np.ones(period)] * seasonal_d)
    identity = np.eye(d + seasonal_d * period)
    trend = differences(d + seasonal_d, 0, period)
    sylvester = _beside([difference(seasonal, identity), difference(trend, identity)]).T
    return np.linalg.inv(sylvester).astype(float)


def _covariances_with_last(
    decomposition: Decomposition, signal: list[str], n: int
) -> dict[str, Array]:
    """Each component's covariance with a stationary x whose error is the signal's at t = n - 1.

    x is the signal less a function of the data, written in the differenced components. These
    covariances, less their estimates from their own sum, are the last row of the error covariance.
    """
    model, components = decomposition.model, decomposition.components
    stationary = [name for name, component in components.items() if len(component.delta) == 1]
    weights = {name: np.zeros((1, n)) for name in components}
    # The trend is the series less everything else.
    by_trend = float("trend" in signal and "trend" not in stationary)
    for name in stationary:
        weights[name][0, -1] = (name in signal) - by_trend
    if model.seasonal_d:
        trend = components["trend"].delta
        row = _starting_values(model.d, model.seasonal_d, model.period)[-1]
        row = row * (("seasonal" in signal) - by_trend)
        on_sums, on_differences = row[: len(trend) - 1], row[len(trend) - 1 :]
        weights["seasonal"][0, -len(on_sums) :] = on_sums
        weights["trend"][0, -len(on_differences) :] = -on_differences
        for name in stationary:
            weights[name][0, -len(row) :] -= np.convolve(on_differences, trend[::-1])
    covariances = {}
    for name, component in components.items():
        differenced = _apply_autocovariances(component, weights[name])
        solve_forward(np.array(component.delta), differenced, 0)
        covariances[name] = differenced[0]
    return covariances
