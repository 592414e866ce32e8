"""The revisions that lie ahead, according to the model.

The run is repeated, with its choices kept and its coefficients estimated again, on a set of
continuations of the series. Their mean and covariance are exactly those of the forecasts. So the
mean and variance of a revision are exact where it is linear in the new data, as it is for given
ARMA coefficients; the rest, from new ARMA estimates or X-11's extreme values, is sampled.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.special import stdtr

from amb.engine import bands
from amb.engine.adjustment import IN_UNITS, SIGNALS, Adjustment, run
from amb.engine.bands import Estimate
from amb.engine.freezing import frozen_spec
from amb.limits import MAX_LAG
from amb.progress import track
from amb.series.dates import period_index
from tramo.arrays import Array
from tramo.errors import require_choice

MEASURES = ("level", "change", "growth")
MAX_AFTER = 600  # periods; each costs two runs
MAX_WORK = 2_000_000  # `after` times the length of the series, which bounds the memory
FEWEST_PAIRS = 24  # of continuations


@dataclass(frozen=True, eq=False)
class Futures:
    """What the figures for today's periods become in each continuation, one a row."""

    shocks: Array  # the standardised innovations of the new periods
    figures: dict[str, Array]  # by signal
    forecast: Estimate


def expected_revision(
    adjustment: Adjustment, component: str, after: int, level: float, of: str, lag: int
) -> pd.DataFrame:
    """Today's figure, and the range about the expected later one, widened to hold today's."""
    now, later, forecast = _now_and_later(adjustment, component, after, of, lag)
    log = (later > 0).all(axis=0) & (of == "level" and adjustment.is_factor(component))
    scaled = np.log(later, out=later.copy(), where=log)
    reach = forecast.quantile(level) * scaled.std(axis=0)
    ends = scaled.mean(axis=0) + np.array([-reach, reach])
    lower, upper = np.exp(ends, out=ends, where=log)
    if (scale := adjustment.spec.scale) and of == "level" and component in IN_UNITS:
        lower, upper = np.maximum(lower, scale.lower), np.minimum(upper, scale.upper)
    table = np.array([now, np.minimum(lower, now), np.maximum(upper, now)]).T
    observed = adjustment.observed
    return pd.DataFrame(observed.on_index(table), observed.index, list(bands.COLUMNS))


def reversal_probability(adjustment: Adjustment, component: str, after: int, lag: int) -> float:
    """That the latest change has the other sign later; 0 if it has no sign."""
    now, later, forecast = _now_and_later(adjustment, component, after, "change", lag)
    if abs(now[-1]) <= 1e-12 * np.abs(adjustment.values()[component]).max():
        return 0.0
    same_way = np.sign(now[-1]) * later[:, -1]
    if not same_way.std():
        return float(same_way[0] < 0)
    return float(stdtr(forecast.freedom or np.inf, -same_way.mean() / same_way.std()))


def longest_outlook(n: int) -> int:
    """The most periods that a series of n can look ahead."""
    return min(n, MAX_AFTER, MAX_WORK // n)


def measured(figures: Array, of: str, lag: int) -> Array:
    """One of `MEASURES`, with time along the last axis. Growth needs a positive earlier figure."""
    require_choice("of", of, MEASURES)
    lag = bands.require_count("lag", lag, min(figures.shape[-1] - 1, MAX_LAG))
    if of == "level":
        return figures
    before = np.full(figures.shape, np.nan)
    before[..., lag:] = figures[..., :-lag]
    if of == "change":
        return np.asarray(figures - before)
    return 100 * (figures / np.where(before > 0, before, np.nan) - 1)


def _now_and_later(
    adjustment: Adjustment, component: str, after: int, of: str, lag: int
) -> tuple[Array, Array, Estimate]:
    require_choice("component", component, SIGNALS)
    after = bands.require_count("after", after, longest_outlook(adjustment.observed.span.length))
    now = measured(adjustment.values()[component], of, lag)
    ahead = futures(adjustment, after)
    return now, measured(ahead.figures[component], of, lag), ahead.forecast


@lru_cache(maxsize=2)  # so that the trend and the growth rates reuse the runs
def futures(adjustment: Adjustment, after: int, progress: bool = True) -> Futures:
    observed, spec = adjustment.observed, frozen_spec(adjustment, False)
    forecast, shocks = adjustment.estimate("y", horizon=after, lags=after - 1), _shocks(after)
    span = observed.span.extended(after)
    longer = replace(observed, span=span, index=period_index(span), rows=None)
    paths = np.maximum(_paths(forecast, shocks), _least_value(adjustment))
    runs = [
        run(replace(longer, values=np.append(observed.values, path)), spec).values()
        for path in track(paths, "Continuations", progress=progress)
    ]
    figures = {name: np.array([values[name][:-after] for values in runs]) for name in SIGNALS}
    return Futures(shocks, figures, forecast)


def _shocks(after: int) -> Array:
    """Gaussian-like rows, always the same, with mean 0 and covariance I exactly.

    They come in opposite pairs, which keeps a revision's linear part apart from its quadratic one.
    """
    pairs = max(after, FEWEST_PAIRS)
    draws = np.random.default_rng(after).standard_normal((pairs, after))
    half = np.linalg.qr(draws)[0] * np.sqrt(pairs)
    return np.concatenate([half, -half])


def _paths(forecast: Estimate, shocks: Array) -> Array:
    """The forecasts plus L e for each row e, where L L' is the covariance of their errors."""
    after = shocks.shape[1]
    time = np.arange(-after, 0)
    lags, later = np.abs(np.subtract.outer(time, time)), np.maximum.outer(time, time)
    covariance = forecast.covariances[lags, later]
    ridge = 1e-12 * covariance.diagonal() + np.finfo(float).tiny
    errors = shocks @ np.linalg.cholesky(covariance + np.diag(ridge)).T
    return forecast.moved(errors)


def _least_value(adjustment: Adjustment) -> float:
    """Forecast errors in levels may reach below what the run could take as data."""
    if adjustment.preadjusted.calendar_fit:
        return 0.1 * float(np.nanmin(np.abs(adjustment.values()["modelled"])))
    return 0.0 if adjustment.split().pseudo_additive else -np.inf
