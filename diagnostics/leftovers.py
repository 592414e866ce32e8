"""Tests for the seasonality and the trading days that an adjustment has left in."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import bdtrc, fdtrc

from diagnostics.outcome import NO_NOISE, TOO_SHORT, Outcome
from tramo.arima.filters import difference
from tramo.arima.kernels import orthogonalise
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.calendar import TradingDays
from tramo.regressors.outliers import Outlier
from tramo.statistics.seasonality import qs, stable_seasonality

RECENT_YEARS = 8  # as in X-13
LAST_YEARS = 3
FEWEST = 11
MOST_OUTLIERS = 5.0  # percent
_WEEKDAYS = TradingDays("six")


def seasonality_left(
    sa: Array, irregular: Array, period: int, differences: int, resolution: float
) -> dict[str, Outcome]:
    """QS finds a pattern that moves, and the F test of seasonal dummies one that stands still.

    The series are on the scale of the fit and free of outliers. For QS the adjusted series is
    differenced as often as the model says, but once or twice, as in X-13. Variation below
    `resolution` is rounding.
    """
    changes, stationary = np.diff(sa), np.diff(sa, min(max(differences, 1), 2))
    recent, last = RECENT_YEARS * period, max(LAST_YEARS * period, 16)

    def moving(x: Array) -> Outcome:
        return _obstacle(x, period, resolution) or Outcome(*qs(x, period))

    def fixed(x: Array) -> Outcome:
        return _obstacle(x, period, resolution) or Outcome(*stable_seasonality(x, period))

    return {
        "sa_qs": moving(stationary),
        "sa_qs_recent": moving(stationary[-recent:]),
        "irregular_qs": moving(irregular),
        "sa_seasonal": fixed(changes),
        "sa_seasonal_recent": fixed(changes[-last - 2 :]),
    }


def trading_days_left(fit: RegArima) -> dict[str, Outcome]:
    """The F test of six weekday contrasts, over the whole series and over its last years.

    A seasonal filter passes them on, so they are sought in the linearised series, by generalised
    least squares. In the adjusted series itself the test would reject too often, since adjustment
    leaves troughs in the spectrum that no short autoregression can follow.
    """
    span, model, names = fit.span, fit.model, ("sa_trading_days", "sa_trading_days_recent")
    if span.period < 4:
        return dict.fromkeys(names, Outcome(obstacle="not for fewer than 4 periods a year"))
    rows = difference(model.delta, np.vstack([_WEEKDAYS.columns(span).T, fit.rough]))
    whitener, estimation = fit.sample.whitener(model), fit.estimation
    white, seen = whitener.whiten(rows), np.ones(rows.shape[1])
    if len(fit.sample.gaps):  # what the contrasts do in a gap says nothing
        basis = whitener.whiten(fit.sample.rows(model, ()))
        orthogonalise(basis)
        white -= white @ basis[:-1].T @ basis[:-1]
        seen -= (basis[:-1] ** 2).sum(axis=0)
    periods = estimation.rows.shape[1] - len(estimation.sample.gaps)
    share = (estimation.degrees_of_freedom + 1) / max(periods, 1)

    def test(part: slice) -> Outcome:
        block = white[:, part].copy()
        total = float(block[-1] @ block[-1])
        if total <= fit.sample.rounding * block.shape[1]:
            return NO_NOISE
        count = int(np.count_nonzero(orthogonalise(block)[1].diagonal()))
        freedom, left = int(share * seen[part].sum() + 1e-6) - count, float(block[-1] @ block[-1])
        if not count or freedom < FEWEST:
            return TOO_SHORT
        value = max(total - left, 0.0) / count / (max(left, 1e-20 * total) / freedom)
        return Outcome(value, float(fdtrc(count, freedom, value)))

    parts = slice(None), slice(-RECENT_YEARS * span.period, None)
    return dict(zip(names, map(test, parts), strict=True))


def _obstacle(x: Array, period: int, resolution: float) -> Outcome | None:
    if len(x) < max(2 * period, FEWEST):
        return TOO_SHORT
    return NO_NOISE if x.max() - x.min() <= resolution else None


def outlier_share(outliers: Sequence[Outlier], observations: int) -> Outcome:
    """In percent of the observations."""
    return Outcome(100 * len(outliers) / observations, limit=MOST_OUTLIERS)


def outlier_season(outliers: Sequence[Outlier], period: int, open_seasons: int) -> Outcome:
    """The most additive outliers in one season, which would hide seasonality from other tests.

    The p-value is Bonferroni's bound for outliers that fall on all open seasons alike.
    """
    seasons = Counter(o.first % period for o in outliers if o.kind == "AO")
    most = max(seasons.values(), default=0)
    tail = float(bdtrc(most - 1, seasons.total(), 1 / open_seasons)) if most else 1.0
    return Outcome(float(most), min(open_seasons * tail, 1.0))
