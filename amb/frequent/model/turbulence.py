"""Crises: stretches of large shocks, and surges on which the seasonal does not act."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.frequent.grid import Grid
from amb.frequent.model.events import Stretch
from amb.frequent.model.fit import Model
from amb.frequent.model.outliers import Found
from tramo.arrays import Array

_CAP = 16.0  # on a squared innovation, so that no few outliers make a stretch
_MEDIAN_SQUARE = 0.455  # of a standard normal variable
_RATIO = 10.0  # of the variances within and without, for which the scan is most sensitive
_PRICE = {7: 30.0, 1: 60.0}  # of a stretch in 2 log likelihood, by the days of a period
_LEAST_WEEKS = {7: 4, 1: 3}
_TAKEN = -1e5  # the evidence of a period that is in a stretch already
_GOES_ON = -6.0
_MOST_STRETCHES = 5
_SURGE = np.log(2.0)
_SURGE_WEEKS = 8
_BACK = np.log(1.1)


def stretches(model: Model, found_so_far: Found) -> list[Stretch]:
    """The runs in which a larger variance is far likelier, by Page's (1954) cumulative sum.

    An outlier counts as the largest innovation, so a stretch can replace a cluster of them.
    """
    grid, seen = model.problem.grid, model.problem.seen
    outliers, _, innovations = found_so_far
    squares = innovations**2 / max(float(np.median(innovations[seen] ** 2)) / _MEDIAN_SQUARE, 0.25)
    squares[[event.first for event in outliers]] = np.inf
    squares = np.minimum(squares / _usual_for_season(grid, np.minimum(squares, _CAP)), _CAP)
    evidence = np.where(seen, squares * (1 - 1 / _RATIO) - np.log(_RATIO), 0.0)
    if model.shares is not None and recedes(model.shares):  # a surge is turbulent to its end
        evidence = np.where(model.shares < 1, np.maximum(evidence, 1.0), evidence)
    for given in model.stretches:
        evidence[given.inside(grid.length) > 0] = _TAKEN
    found: list[Stretch] = []
    while len(found) < _MOST_STRETCHES:
        total = np.r_[0.0, np.cumsum(evidence)]
        rise = total - np.minimum.accumulate(total)
        stop = int(rise.argmax())
        if rise[stop] < _PRICE[grid.step]:
            break
        first = stop - int(total[stop::-1].argmin())
        if stop - first >= _LEAST_WEEKS[grid.step] * grid.per_week:
            # It goes on, unless the periods since speak clearly for calm.
            goes_on = evidence[stop:].sum() > _GOES_ON
            stop = grid.length if goes_on else stop
            found.append(Stretch(first, None if goes_on else stop - 1))
        evidence[first:stop] = _TAKEN
    return found


def _usual_for_season(grid: Grid, squares: Array) -> Array:
    """The mean square in the median year, and at least 1: a yearly rough spell is no crisis."""
    years, reach = int(grid.length / grid.per_year), 2 * grid.per_week
    if years < 3:
        return np.ones(grid.length)
    means = sliding_window_view(np.pad(squares, reach, "reflect"), 2 * reach + 1).mean(axis=1)
    place = np.arange(grid.length) % grid.per_year
    same = np.rint(place + grid.per_year * np.arange(years)[:, None]).astype(int)
    return np.asarray(np.maximum(np.median(means[np.minimum(same, grid.length - 1)], axis=0), 1))


def surge_shares(grid: Grid, adjusted: Array) -> Array | None:
    """The share of each value that is not a surge, from the logs of the adjusted series.

    A surge more than doubles the series within eight weeks, to more than twice its median of the
    last three years, and lasts until it is nearly back. None if there is no surge.
    """
    reach, year = max(grid.per_week // 2, 1), round(grid.per_year)
    level = np.median(sliding_window_view(np.pad(adjusted, reach, "edge"), 2 * reach + 1), axis=1)
    lag, shares, done = _SURGE_WEEKS * grid.per_week, np.ones(grid.length), 0
    for at in lag + np.flatnonzero(level[lag:] - level[:-lag] > _SURGE):
        base = np.median(level[max(at - 2 * lag, 0) : at - lag + 1])
        earlier = np.median(level[max(at - 3 * year, 0) : at - lag + 1])
        if at < done or level[at] < max(base, earlier) + _SURGE:
            continue
        calm = np.flatnonzero(level < base + _BACK)
        first, done = calm[calm < at].max() + 1, calm[calm > at].min(initial=grid.length)
        shares[first:done] = np.exp(base - level[first:done])
    return shares if done else None


def recedes(shares: Array) -> bool:
    """Whether the last surge has lost a third of its height, in logs."""
    return bool(np.log(shares[-1]) > np.log(shares.min()) * 2 / 3)
