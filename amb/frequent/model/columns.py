"""The wide regression: bumps in the year and in the month, and the days around holidays.

Every column is built by day and averaged over its period. So a 53rd week, a leap day and a
holiday's place in its week need no case of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import block_diag

from amb.frequent.days_off import MARGIN, DaysOff
from amb.frequent.grid import Grid, weekday_of
from tramo.arrays import Array, Flags, Integers

YEAR_END = (349, 8)  # days of the year from 0; the pattern is sharpest between them
_YEAR_BUMPS = {1: (26, 52, 122, 365), 7: (26, 52, 122)}  # how many, by the days of a period
_RAMPS = {1: (7, 14), 7: (7,)}  # their days
_MONTH_BUMPS = (10, 30)
_NEAR = (-1, 1, 2)  # the days after a holiday on which it has an effect of its own
_FAR = (-4, -3, -2, 3, 4)  # and those on which all holidays have the same
_FEAST = (-2, -1, 0, 1)


class Block(NamedTuple):
    """Columns of one part of the series, and the terms that are made of them.

    A term is a weighted sum of columns with a coefficient of its own. The terms of a group share a
    scale, and `groups` has their weights as [column, term].
    """

    part: str
    values: Array
    groups: dict[str, Array]


def _plain(group: str, part: str, values: Array) -> Block:
    """Each column is a term."""
    return Block(part, values, {group: np.eye(values.shape[1])})


@dataclass(frozen=True, eq=False)
class Columns:
    """`parts` has an entry for each column of `values`, and `groups` one for each term."""

    values: Array
    parts: NDArray[Any]
    weights: sparse.csr_array  # [column, term]
    groups: NDArray[Any]


def joined(blocks: list[Block], rows: int, seen: Flags, typical: Flags) -> Columns:
    """The terms that are not zero in all `seen` rows, less their means over the `typical`."""
    tables, weights, parts, groups = [np.empty((rows, 0))], [np.empty((0, 0))], [], []
    for block in blocks:
        terms = np.hstack([*block.groups.values()])
        names = np.repeat([*block.groups], [x.shape[1] for x in block.groups.values()])
        shown = terms[block.values[: len(seen)][seen].any(axis=0)].any(axis=0)
        needed = terms[:, shown].any(axis=1)
        tables.append(block.values if needed.all() else block.values[:, needed])
        weights.append(terms[np.ix_(needed, shown)])
        parts += [block.part] * needed.sum()
        groups += names[shown].tolist()
    values = np.hstack(tables)
    values -= typical @ values[: len(typical)] / typical.sum()
    together = sparse.csr_array(block_diag(*weights))
    return Columns(values, np.array(parts, str), together, np.array(groups, str))


def _edges(days: Integers, unit: str) -> list[Integers]:
    """The first day of each day's month ("M") or year ("Y"), and of the next."""
    own = days.astype("datetime64[D]").astype(f"datetime64[{unit}]")
    return [edge.astype("datetime64[D]").astype(np.int64) for edge in (own, own + 1)]


def month_share(days: Integers) -> Array:
    """How much of its month has passed when each day begins."""
    start, stop = _edges(days, "M")
    return (days - start) / (stop - start)


def day_of_year(days: Integers) -> Array:
    """From 0 to 364, the same for a date in every year. 29 February lies between its neighbours."""
    start, stop = _edges(days, "Y")
    place, leap = days - start, stop - start == 366
    return np.asarray(place - leap * np.clip((place - 58) / 2, 0, 1))


def at_year_end(place: Array) -> Flags:
    return (place >= YEAR_END[0]) | (place <= YEAR_END[1])


def _bumps(share: Array, count: int, step: int = 1) -> Array:
    """`count` triangles around a cycle of which each day has passed `share`, in rows of `step`."""
    left, part = np.divmod(share * count, 1.0)
    cells, size = np.arange(len(share)) // step * count, len(share) // step * count
    sums = np.bincount(cells + left.astype(int) % count, (1 - part).round(9) / step, size)
    sums += np.bincount(cells + (left.astype(int) + 1) % count, part.round(9) / step, size)
    return np.asarray(sums, float).reshape(-1, count)


def _widened(narrowest: int, count: int) -> Array:
    """The weights of `count` bumps as sums of the narrowest, which alone need to be filtered."""
    return _bumps(np.arange(narrowest) / narrowest, count)


def year_blocks(grid: Grid, off: DaysOff) -> Iterator[Block]:
    share, counts = day_of_year(grid.days()) / 365, _YEAR_BUMPS[grid.step]
    groups: dict[str, Array] = {}
    for count in counts:
        weights, end = _widened(counts[-1], count), at_year_end(np.arange(count) * 365 / count)
        groups |= {f"year_{count}": weights[:, ~end], f"year_end_{count}": weights[:, end]}
    yield Block("day_of_year", _bumps(share, counts[-1], grid.step), groups)
    if grid.step == 1:  # the weekend stands out less when hardly anybody works
        weekend = off.weekend[grid.dates - off.days[0]]
        weekend = weekend - weekend[: 52 * grid.per_week].mean()  # nothing in a five-day week
        bumps = _bumps(share, 73)[:, at_year_end(np.arange(0.0, 365.0, 5.0))]
        yield _plain("year_end_weekend", "weekday", bumps * weekend[:, None])


def month_blocks(grid: Grid, off: DaysOff) -> Iterator[Block]:
    days = grid.days()
    groups = {f"month_{count}": _widened(_MONTH_BUMPS[-1], count) for count in _MONTH_BUMPS}
    yield Block("day_of_month", _bumps(month_share(days), _MONTH_BUMPS[-1], grid.step), groups)
    if grid.step == 1:
        # Payments follow the working days around the turn of the month, and stocks rest between.
        works, (start, stop) = ~off.weekend & (off.share < 0.5), _edges(days, "M")
        done = np.concatenate([[0], np.cumsum(works)])
        turn = np.where(days - start < 15, start, stop) - off.days[0]
        count = done[days - off.days[0] + 1] - done[np.clip(turn, 0, len(works))]
        columns = count[:, None] == np.arange(-7, 8)
        yield _plain("month_working_days", "day_of_month", columns.astype(float))


def holiday_blocks(grid: Grid, off: DaysOff, last: int) -> Iterator[Block]:
    """An effect common to all holidays, and the departures of each from it.

    The series ends on the day `last`. Later days must not change which columns there are.
    """
    at = grid.days() - off.days[0]

    def block(group: str, by_day: list[Array]) -> Block:
        table = np.array(by_day, float).reshape(len(by_day), len(at))
        return _plain(group, "calendar", grid.averaged(table.T))

    if off.windows:
        yield block("windows", [window[at] for window in off.windows.values()])
    if off.feasts and grid.step == 1:  # Good Friday shows even where it is no day off
        yield block("feast_days", [x[at - lag] for x in off.feasts for lag in _FEAST])
    if not off.holidays:
        return
    each, share = np.array(list(off.holidays.values())), off.share
    works, rests = ~off.weekend, off.weekend
    on_work, on_rest, weekday = share * works, share * rests, weekday_of(off.days)
    yield block("holidays", [on_work[at], on_rest[at]])
    yield block("holidays_near", [x[at - lag] for x in (on_work, on_rest) for lag in _NEAR])
    yield block("holiday", list((each * works)[:, at]))
    yield block("holiday_weekend", list((each * rests)[:, at]))
    yield block("holiday_near", [x for lag in _NEAR for x in (each * works)[:, at - lag]])
    yield block("holidays_far", [on_work[at - lag] for lag in _FAR])
    yield block("holidays_weekday", [(on_work * (weekday == day))[at] for day in range(7)])
    # Bridging days, and weekends that a holiday makes long.
    plain = works * (1 - share)
    sides = [plain[at] * on_work[at - lag] * rests[at + lag] for lag in (-1, 1)]
    sides += [rests[at] * on_work[at - lag] for lag in (-2, -1, 1, 2)]
    yield block("holidays_bridge", sides)
    # Around a holiday that moves by weeks, the bumps of the year cannot take up what builds up
    # before it and runs down after.
    ramps = [
        np.convolve(x, _ramp(width)[::side], "same")[at]
        for x in each
        if _moves(off.days[(x > 0) & (off.days <= last)])
        for width in _RAMPS[grid.step]
        for side in (1, -1)
    ]
    yield block("holiday_weeks", ramps)


def _ramp(width: int) -> Array:
    """Over the lags from -MARGIN to MARGIN: it falls from 1 on the day after a holiday."""
    lags = np.arange(-MARGIN, MARGIN + 1)
    return np.where(lags > 0, np.maximum(1 - (lags - 1) / width, 0), 0.0)


def _moves(days: Integers) -> bool:
    """Whether a holiday's first three dates differ by more than a week in the year."""
    firsts = day_of_year(days[np.diff(days, prepend=days[:1] - 365) > 180][:3])
    return bool((np.abs((firsts - firsts[:1] + 182) % 365 - 182) > 7).any())
