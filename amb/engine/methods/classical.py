"""The classical decomposition: a moving average for the trend, and one fixed seasonal pattern."""

import numpy as np

from amb.engine.methods.base import Split
from amb.engine.methods.filtering import FilterErrors, completed
from amb.engine.methods.moving_average import annual_average
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.errors import InputError


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    """Multiplicative after a fit in logs. The model extends the series for the trend."""
    fit = preadjusted.fit
    period, half = fit.span.period, fit.span.period // 2
    y = fit.linearised(half, half)
    found = decompose(
        np.exp(y) if fit.log else y, period, multiplicative=fit.log, backcasts=half, forecasts=half
    )
    seasonal, trend = (np.log(x[half:-half]) if fit.log else x[half:-half] for x in found)
    parts = completed(fit, seasonal, trend, horizon)
    return Split(parts, FilterErrors(preadjusted, spec, parts))


def decompose(
    y: Array, period: int, *, multiplicative: bool = False, backcasts: int = 0, forecasts: int = 0
) -> tuple[Array, Array]:
    """The seasonal and the trend of `y`, whose ends may be `backcasts` and `forecasts`.

    The trend is the centred average over a year. A month's seasonal is its mean difference from
    the trend, or ratio to it, centred so that the year's average 0, or 1. The seasonal rests on the
    observations alone; the extension serves the trend. Where half a year is missing on one side,
    the trend goes on at the least-squares slope of the outer year of the adjusted series (in logs
    if `multiplicative`, so that it stays positive).
    """
    observed = y[backcasts : len(y) - forecasts]
    _check(y, len(observed), period, multiplicative)
    remove, half = np.divide if multiplicative else np.subtract, period // 2
    months = np.arange(len(y)) % period
    inner = months[backcasts + half : len(y) - forecasts - half]
    si = remove(observed[half:-half], annual_average(observed, period))
    means = np.bincount(inner, si) / np.bincount(inner)
    seasonal = remove(means, means.mean())[months]

    middle, sa = annual_average(y, period), remove(y, seasonal)
    first = _continued(middle[0], sa[2 * half :: -1], multiplicative)[::-1]
    last = _continued(middle[-1], sa[-2 * half - 1 :], multiplicative)
    return seasonal, np.concatenate([first, middle, last])


def _continued(start: float, sa: Array, multiplicative: bool) -> Array:
    """The trend after the middle of `sa`, where it is `start`, at the slope of `sa`."""
    time = np.arange(len(sa)) - len(sa) // 2
    rise = time[time > 0] * (time @ (np.log(sa) if multiplicative else sa)) / (time @ time)
    return np.asarray(start * np.exp(rise) if multiplicative else start + rise)


def _check(y: Array, observations: int, period: int, multiplicative: bool) -> None:
    if observations < 2 * period:
        raise InputError(
            f"The classical decomposition needs two years, {2 * period} observations; "
            f"the series has {observations}."
        )
    if not np.isfinite(y).all():
        raise InputError("The classical decomposition needs a value in every period.")
    if multiplicative and y.min() <= 0:
        raise InputError(
            "The multiplicative classical decomposition needs positive values, and the series "
            f"has {y.min():g}; use the additive one."
        )
