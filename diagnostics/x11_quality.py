"""X-11's quality statistics M1 to M11, Q and Q2, and the months for cyclical dominance."""

from dataclasses import dataclass

import numpy as np

from tramo.arrays import Array

# The weights of M1 to M11 in Q, and of M1 to M7 where the others are not computed.
_WEIGHTS = (10, 11, 10, 8, 11, 10, 18, 7, 7, 4, 4)
_SHORT_WEIGHTS = (14, 15, 10, 8, 11, 10, 32)
_WORST = 3.0


@dataclass(frozen=True, kw_only=True, eq=False)
class QualityInputs:
    """A decomposition as the M statistics see it.

    Arrays cover the observations, as factors around 1 if `ratios` and as differences otherwise.
    """

    period: int
    ratios: bool
    series: Array  # with level shifts and calendar effects, but without AO and TC outliers
    trend: Array  # D12 without level shifts
    seasonal: Array  # D10, and before it its values over any backcasts
    irregular: Array  # D13 without AO and TC outliers
    weights: Array  # C17
    calendar: Array
    prior: Array  # all other effects that were taken out: outliers, user regressors and priors
    ic_ratio: float
    is_ratio: float
    m7: float
    any_stable: bool  # some month's seasonal filter was set to stable
    all_3x5: bool  # every month's was 3x5, the filter that M6 judges


@dataclass(frozen=True)
class Quality:
    """M1 to M11 by name, their weighted mean Q, and Q2, which leaves out M2.

    Each lies in [0, 3] and fails from 1 on. M8 to M11 are absent below six years and with a stable
    filter. `mcd` counts the periods over which the trend comes to move more than the irregular.
    """

    m: dict[str, float]
    q: float
    q2: float
    mcd: int


def quality_statistics(x: QualityInputs) -> Quality:
    """The statistics as the Census program defines and weighs them."""
    months = 12 / x.period
    neutral = 1.0 if x.ratios else 0.0
    moderate = np.where(x.weights == 0, neutral, x.irregular)
    mcd, interpolated = _cyclical_dominance(x)
    values = [
        _irregular_share_of_change(x, moderate),
        _irregular_share_of_variance(x, moderate),
        (months * x.ic_ratio - 1) / 2,
        _runs(x.irregular, len(x.seasonal)),
        (months * interpolated - 0.5) / 5,
        abs(x.is_ratio - 4) / 2.5,
        x.m7,
    ]
    short = x.any_stable or len(x.seasonal) < 6 * x.period
    if not short:
        values += _seasonal_movement(x.seasonal - neutral, x.period)
    m = np.clip(values, 0, _WORST)
    weights = np.array(_SHORT_WEIGHTS if short else _WEIGHTS)
    weights[5] *= x.all_3x5
    return Quality(
        {f"M{number}": float(value) for number, value in enumerate(m, 1)},
        float(np.average(m, weights=weights)),
        float(np.average(np.delete(m, 1), weights=np.delete(weights, 1))),
        mcd,
    )


def _quotient(top: float, bottom: float) -> float:
    """top / bottom, where nothing over nothing is 0."""
    return float(top / bottom) if bottom else (np.inf if top else 0.0)


def _mean_change(part: Array, lag: int, x: QualityInputs) -> float:
    changes = np.abs(part[lag:] - part[:-lag])
    if not x.ratios:
        return float(changes.mean())
    # A pseudo-additive series or its irregular can reach zero; no change is measured from there.
    usable = ((x.series > 0) & (x.irregular > 0))[:-lag] & (part[:-lag] != 0)
    return float(np.mean(changes[usable] / part[:-lag][usable]))


def _irregular_share_of_change(x: QualityInputs, irregular: Array) -> float:
    """M1 = 10 I² / (I² + C² + S² + calendar²), of mean absolute changes over a quarter."""
    parts = (irregular, x.trend, x.seasonal[-len(irregular) :], x.calendar)
    squares = [_mean_change(part, max(x.period // 4, 1), x) ** 2 for part in parts]
    return 10 * _quotient(squares[0], sum(squares))


def _irregular_share_of_variance(x: QualityInputs, moderate: Array) -> float:
    """M2 = 10 V(I) / |V(series less a line) − V(prior)|, in logs for ratios."""
    extremes = np.where(x.weights == 0, x.irregular, 1.0 if x.ratios else 0.0)
    series = x.series / extremes if x.ratios else x.series - extremes
    time = np.arange(len(series)) - (len(series) - 1) / 2
    line = time * (time @ (np.log(x.trend) if x.ratios else x.trend)) / (time @ time)
    parts = np.array([series, moderate, x.prior])
    if x.ratios:  # zeros of a pseudo-additive series have no logarithm
        positive = (parts > 0).all(axis=0)
        parts, line = np.log(parts[:, positive]), line[positive]
    series, irregular, prior = parts
    stationary = series - line
    return 10 * _quotient(np.mean(irregular**2), abs(stationary.var() - prior.var()))


def _runs(irregular: Array, n: int) -> float:
    """M4: how far the count of rises and falls is from that of noise, over its 1% limit."""
    signs = np.sign(np.diff(irregular))
    runs = 1 + np.count_nonzero(np.diff(signs[signs != 0]))
    duration = (len(irregular) - 1) / runs
    return float(abs(3 * (n - 1) / duration - 2 * n + 1) / (2.577 * np.sqrt(1.6 * n - 2.9)))


def _cyclical_dominance(x: QualityInputs) -> tuple[int, float]:
    """The first lag from which on I/C stays below 1, and the lag at which it crosses 1."""
    ratio = [
        _quotient(_mean_change(x.irregular, lag, x), _mean_change(x.trend, lag, x))
        for lag in range(1, x.period + 1)
    ]
    last_above = max((lag for lag, value in enumerate(ratio, 1) if value >= 1), default=0)
    mcd = min(last_above + 1, x.period)
    if mcd == 1:
        return 1, float(np.clip(1 + _quotient(ratio[0] - 1, ratio[0] - ratio[1]), 0.5, 1))
    before, at = ratio[mcd - 2], ratio[mcd - 1]
    return mcd, mcd + (at - 1) / (before - at) if before > at else np.inf


def _seasonal_movement(deviations: Array, period: int) -> list[float]:
    """M8 to M11: ten times the mean yearly change of the standardised seasonal.

    M8 takes each change and M9 each month's net change; M10 and M11 do the same for the three
    changes that end two years before the last.
    """
    z = deviations / (np.sqrt(np.mean(deviations**2)) or 1.0)
    columns = [z[month::period] for month in range(period)]
    values = []
    for part in (columns, [column[-6:-2] for column in columns]):
        changes = [np.diff(column) for column in part]
        values += [
            np.abs(np.concatenate(changes)).mean(),
            np.mean([abs(c.mean()) for c in changes]),
        ]
    return [10 * float(value) for value in values]
