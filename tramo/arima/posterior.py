"""The compiled log posterior of the ARMA coefficients and the variances.

`layout` holds p, q, P, Q, the period, and for each of the four polynomials whether it goes by its
plain coefficients instead of its reflection coefficients. A parameter vector lists the polynomials
in that order. Then come the logs of the parameters of the disturbances in `table`; `shapes` holds
their shocks' signatures. `limits` has a row for each parameter.
"""

import math

import numpy as np

from tramo.arima.kernels import (
    autocovariances,
    dot,
    empty_band,
    least_squares,
    recursions,
    subtract,
)
from tramo.arrays import Array, Integers
from tramo.disturbances.covariance import disturbed_band, refactor, variances
from tramo.jit import compact, inner

# The columns of `limits`: 1 for a free parameter, its largest size, and a and b of its prior.
FREE, BOUND, A, B = range(4)

# The factors of the last point tried, of which the next one can often keep a part: its ARMA
# parameters, the calm band and scale, its profile, and the disturbed band and pivots.
Kept = tuple[Array, Array, Array, Array, Array, Array]


@inner
def _polynomial(x: Array, layout: Integers, side: int) -> Array:
    """The whole AR (side 0) or MA (side 1) polynomial of the parameter vector."""
    order, period = layout[side], layout[4]
    at = layout[0] * side
    out = np.zeros(order + layout[2 + side] * period + 1)
    out[0] = 1.0
    for j in range(1, order + 1):
        out[j] = x[at + j - 1]
        if not layout[5 + side]:
            for i in range(1, j // 2 + 1):
                out[i], out[j - i] = out[i] + out[j] * out[j - i], out[j - i] + out[j] * out[i]
    at, years = layout[0] + layout[1] + layout[2] * side, layout[2 + side]
    seasonal = x[at : at + years]
    if years > 1 and not layout[7 + side]:
        seasonal = seasonal.copy()
        for j in range(1, years):
            for i in range((j + 1) // 2):
                low, high = seasonal[i], seasonal[j - 1 - i]
                seasonal[i] = low + seasonal[j] * high
                seasonal[j - 1 - i] = high + seasonal[j] * low
    for j in range(order, -1, -1):
        for year in range(years):
            out[j + (year + 1) * period] += seasonal[year] * out[j]
    return out


@inner
def arma_count(layout: Integers) -> int:
    return layout[0] + layout[1] + layout[2] + layout[3]  # type: ignore[no-any-return]


@inner
def nothing_kept(x: Array, layout: Integers, shapes: Array, rows: Array) -> Kept:
    """`shapes` is empty for a calm series, and a single row of that needs no band."""
    m, phi = rows.shape[1], _polynomial(x, layout, 0)
    r = max(len(phi) - 1, layout[1] + layout[3] * layout[4])
    calm = empty_band(m if len(shapes) or len(rows) > 1 else 0, r)
    band = disturbed_band(phi, calm, shapes, m if len(shapes) else 0)
    profile = np.zeros((4, m + shapes.shape[1] if len(shapes) else 0))
    return np.zeros(len(x)), calm, np.zeros(m), profile, band, np.zeros(len(band))


@inner
def scaled_residuals(
    x: Array, layout: Integers, table: Integers, shapes: Array, rows: Array, gaps: int, kept: Kept
) -> tuple[Array, Array, Array]:
    """Residuals times |Omega|^(1/2m), whose sum of squares ML minimises; the coefficients; and
    one over the deviation of each prediction error.

    With gaps, |Omega| and m are those of the observed values.
    """
    last, band, calm_scale, last_profile, own_band, pivots = kept
    phi, theta, m = _polynomial(x, layout, 0), _polynomial(x, layout, 1), rows.shape[1]
    # A single row is whitened along with the factoring, which is about twice as quick.
    series, scale = np.zeros(m + own_band.shape[1] if len(rows) == 1 else 0), np.zeros(m)
    for lag in range(min(len(phi), m) if len(series) else 0):
        if phi[lag] != 0.0:
            subtract(series[lag:], -phi[lag], rows[0, : m - lag])
    if len(table):
        count, values, same = arma_count(layout), np.zeros(len(x)), calm_scale[0] > 0.0
        for j in range(count):
            same, last[j] = same and last[j] == x[j], x[j]
        for j in range(count, len(x)):
            values[j - count] = math.exp(x[j])
        if not same:
            recursions(phi, theta, band, calm_scale, series[:0])
        profile = variances(table, values, m + shapes.shape[1] - 1, layout[4])
        start = max(_exchange(profile, last_profile) - shapes.shape[1] + 1, 0)
        scale, logdet = refactor(
            phi, theta, band, calm_scale, shapes, profile,
            own_band, pivots, start if same else 0, series,
        )  # fmt: skip
        band = own_band
    else:
        logdet = recursions(phi, theta, band, scale, series)
    if (layout[6] or layout[8]) and math.isnan(autocovariances(theta, theta[:1], len(theta))[0]):
        logdet = math.nan  # not invertible
    beta, residuals = series[:0], np.zeros(m)
    if len(series):
        factor = math.exp(0.5 * logdet / m)
        for t in range(m):
            residuals[t] = factor * series[t] * scale[t]
    else:
        white, beta, _, _, _, of_gaps = least_squares(phi, band, scale, rows, gaps)
        subtract(residuals, -math.exp(0.5 * (logdet + of_gaps) / (m - gaps)), white[len(beta)])
    return residuals, beta, scale


@inner
def _exchange(profile: Array, last: Array) -> int:
    """Copies `profile` to `last`, and returns the first period in which they differed."""
    first: int = profile.shape[1]
    for kind in range(len(profile)):
        for t in range(profile.shape[1]):
            if last[kind, t] != profile[kind, t]:
                last[kind, t], first = profile[kind, t], min(first, t)
    return first


@inner
def cost_of(x: Array, layout: Integers, limits: Array, residuals: Array, gaps: int) -> float:
    """Minus the log posterior, up to a constant."""
    cost = 0.5 * (len(residuals) - gaps) * math.log(dot(residuals, residuals))
    for j in range(len(x)):
        cost += minus_log_prior(x[j], limits[j, A], limits[j, B], j >= arma_count(layout))[0]
    return cost


@compact
def costs(
    points: Array, layout: Integers, tables: Integers, shapes: Array, limits: Array, series: Array
) -> Array:
    """The cost of each point under its table, for a series without regressors."""
    out, kept = np.zeros(len(points)), nothing_kept(points[0], layout, shapes, series)
    for j in range(len(points)):
        residuals = scaled_residuals(points[j], layout, tables[j], shapes, series, 0, kept)[0]
        out[j] = cost_of(points[j], layout, limits, residuals, 0)
    return out


@inner
def minus_log_prior(x: float, a: float, b: float, is_log: bool) -> tuple[float, float, float]:
    """And its two derivatives. The density is (1 + x)^a (1 - x)^b; for a log, normal(a, b^2)."""
    if is_log:
        return 0.5 * ((x - a) / b) ** 2, (x - a) / (b * b), 1.0 / (b * b)
    if a == 0.0 and b == 0.0:
        return 0.0, 0.0, 0.0
    up, down = 1.0 + x, 1.0 - x
    return -a * math.log(up) - b * math.log(down), b / down - a / up, a / up / up + b / down / down
