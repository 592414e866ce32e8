"""The revisions that lie ahead, according to the model.

The run is repeated, with its choices kept and its coefficients estimated again, on a set of
continuations of the series. Their mean and covariance are exactly those of the forecasts. So the
mean and variance of a revision are exact where it is linear in the new data, as it is for given
ARMA coefficients; the rest, from new ARMA estimates or X-11's extreme values, is sampled.

An automatic run will make its choices again, and real shocks come in bursts. So its revisions get
a share of the model's own uncertainty on top, a scale that follows the last year, and heavy tails.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from amb.engine import bands
from amb.engine.adjustment import Adjustment, run
from amb.engine.bands import Estimate
from amb.engine.freezing import frozen_spec
from amb.engine.signals import IN_UNITS, SIGNALS
from amb.limits import MAX_LAG
from amb.progress import track
from amb.series.dates import period_index
from tramo.arrays import Array, Flags
from tramo.errors import require_choice
from tramo.regarima import RegArima
from tramo.regressors.outliers import Outlier

MEASURES = ("level", "change", "growth")
MAX_AFTER = 600  # periods; each costs two runs
MAX_WORK = 2_000_000  # `after` times the length of the series, which bounds the memory
FEWEST_PAIRS = 24  # of continuations
# For automatic runs; docs/revisions.md shows how the ranges then hold on real series.
CHOSEN_AGAIN = 0.75  # of the error variance that the model's coefficients cause, within a year
LAST_YEAR = 0.4  # the weight of its residuals in the variance to come
AFTER_OUTLIER = 2.5  # times the variance, since the type of an outlier shows only in the next year
TAILS = 5  # degrees of freedom
_ONE_DEVIATION = 0.6827  # the level of such a band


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
    law = _law(adjustment, component, after, of, lag)
    now, log = law.now, law.log
    reach = law.scale * Estimate(now, now, False, law.freedom).quantile(level)
    ends = law.centre + np.array([-reach, reach])
    lower, upper = np.exp(ends, out=ends, where=log)
    if (scale := adjustment.spec.scale) and of == "level" and component in IN_UNITS:
        lower, upper = np.maximum(lower, scale.lower), np.minimum(upper, scale.upper)
    table = np.array([now, np.minimum(lower, now), np.maximum(upper, now)]).T
    observed = adjustment.observed
    return pd.DataFrame(observed.on_index(table), observed.index, list(bands.COLUMNS))


def reversal_probability(adjustment: Adjustment, component: str, after: int, lag: int) -> float:
    """That the latest change has the other sign later; 0 if it has no sign."""
    law = _law(adjustment, component, after, "change", lag)
    if abs(law.now[-1]) <= 1e-12 * np.abs(adjustment.values()[component]).max():
        return 0.0
    same_way = np.sign(law.now[-1]) * law.centre[-1]
    if not law.scale[-1]:
        return float(same_way < 0)
    return float(stdtr(law.freedom or np.inf, -same_way / law.scale[-1]))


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


class _Law(NamedTuple):
    """The later figures, or where `log` says so their logs, are centre + scale t(freedom)."""

    now: Array
    log: Flags
    centre: Array
    scale: Array
    freedom: int | None


def _law(adjustment: Adjustment, component: str, after: int, of: str, lag: int) -> _Law:
    require_choice("component", component, SIGNALS)
    span = adjustment.observed.span
    after = bands.require_count("after", after, longest_outlook(span.length))
    now = measured(adjustment.values()[component], of, lag)
    ahead = futures(adjustment, after)
    later = measured(ahead.figures[component], of, lag)
    log = (later.min(axis=0) > 0) & (of == "level" and adjustment.is_factor(component))
    if (scale := adjustment.spec.scale) and component in IN_UNITS:
        log &= scale.lower >= 0  # or else 0 is a figure like any other
    scaled = np.log(later, out=later.copy(), where=log)
    centre, variance = scaled.mean(axis=0), scaled.var(axis=0)
    if not adjustment.spec.chooses_freely or adjustment.preadjusted.fit.estimation.exact:
        return _Law(now, log, centre, np.sqrt(variance), ahead.forecast.freedom)
    share = min(CHOSEN_AGAIN * (after / span.period) ** 0.5, 1.0)
    variance += share * _model_variance(adjustment, component, of, lag, log)
    variance *= _unrest(adjustment.preadjusted.fit) * (TAILS - 2) / TAILS
    return _Law(now, log, centre, np.sqrt(variance), TAILS)


def _model_variance(adjustment: Adjustment, component: str, of: str, lag: int, log: Flags) -> Array:
    """What the coefficients add to each figure's error variance."""
    lags = 0 if of == "level" else lag
    whole, filters = (adjustment.estimate(component, 0, lags, known) for known in (False, True))
    own = replace(filters, covariances=whole.covariances - filters.covariances)
    if of == "level":
        ends = bands.band(own, _ONE_DEVIATION)[:, 1:].T.copy()
        np.log(ends, out=ends, where=log & (ends > 0).all(axis=0))
    else:
        measure = bands.change_band if of == "change" else bands.growth_band
        ends = measure(own, lag, 1, _ONE_DEVIATION)[:, 1:].T
    return np.asarray((ends[1] - ends[0]) ** 2 / 4)


def _unrest(fit: RegArima) -> float:
    """The variance of the coming year's revisions over the model's, going by the last year."""
    span, last = fit.span, fit.residuals[-fit.span.period :]
    ratio = 1 - LAST_YEAR + LAST_YEAR * float(last @ last) / (len(last) * fit.variance)
    recent = (r.last >= span.stop - span.period for r in fit.regressors if isinstance(r, Outlier))
    return ratio * (AFTER_OUTLIER if any(recent) else 1.0)


@lru_cache(maxsize=2)  # so that the trend and the growth rates reuse the runs
def futures(adjustment: Adjustment, after: int, progress: bool = True) -> Futures:
    observed, spec = adjustment.observed, frozen_spec(adjustment, False)
    if variances := adjustment.preadjusted.fit.sample.disturbances.named:
        spec = replace(spec, coefficients={**spec.coefficients, **variances})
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
