"""The wide regression: bumps in the year and in the month, and the days around holidays.

Every column is built by day and averaged over its period. So a 53rd week, a leap day and a
holiday's place in its week need no case of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    """Columns whose coefficients share a scale, and the part of the series that they belong to."""

    group: str
    part: str
    values: Array


@dataclass(frozen=True, eq=False)
class Columns:
    """`values` has a column for each entry of `groups` and `parts`."""

    values: Array
    groups: NDArray[Any]
    parts: NDArray[Any]


def joined(blocks: list[Block], rows: int, seen: Flags, typical: Flags) -> Columns:
    """The columns that are not zero in all `seen` rows, less their means over the `typical`."""
    kept = [block.values[:, block.values[: len(seen)][seen].any(axis=0)] for block in blocks]
    values, counts = np.hstack([np.empty((rows, 0)), *kept]), [x.shape[1] for x in kept]
    values -= typical @ values[: len(typical)] / typical.sum()
    groups, parts = (np.repeat(np.array([b[k] for b in blocks], str), counts) for k in (0, 1))
    return Columns(values, groups, parts)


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


def _bumps(grid: Grid, share: Array, count: int) -> Array:
    """`count` triangles around a cycle, of which each day has passed `share`."""
    left, part = np.divmod(share * count, 1.0)
    cells = np.repeat(np.arange(grid.length) * count, grid.step)
    size = grid.length * count
    sums = np.bincount(cells + left.astype(int) % count, 1 - part, size)
    sums += np.bincount(cells + (left.astype(int) + 1) % count, part, size)
    return sums.reshape(grid.length, count).round(9) / grid.step


def year_blocks(grid: Grid, off: DaysOff) -> Iterator[Block]:
    place = day_of_year(grid.days())
    for count in _YEAR_BUMPS[grid.step]:
        bumps, end = _bumps(grid, place / 365, count), at_year_end(np.arange(count) * 365 / count)
        yield Block(f"year_{count}", "day_of_year", bumps[:, ~end])
        yield Block(f"year_end_{count}", "day_of_year", bumps[:, end])
    if grid.step == 1:  # the weekend stands out less when hardly anybody works
        weekend = off.weekend[grid.dates - off.days[0]]
        bumps = _bumps(grid, place / 365, 73)[:, at_year_end(np.arange(0.0, 365.0, 5.0))]
        yield Block("year_end_weekend", "weekday", bumps * (weekend - 2 / 7)[:, None])


def month_blocks(grid: Grid, off: DaysOff) -> Iterator[Block]:
    days = grid.days()
    for count in _MONTH_BUMPS:
        yield Block(f"month_{count}", "day_of_month", _bumps(grid, month_share(days), count))
    if grid.step == 1:
        # Payments follow the working days around the turn of the month, and stocks rest between.
        works, (start, stop) = ~off.weekend & (off.share < 0.5), _edges(days, "M")
        done = np.concatenate([[0], np.cumsum(works)])
        turn = np.where(days - start < 15, start, stop) - off.days[0]
        count = done[days - off.days[0] + 1] - done[np.clip(turn, 0, len(works))]
        columns = count[:, None] == np.arange(-7, 8)
        yield Block("month_working_days", "day_of_month", columns.astype(float))


def holiday_blocks(grid: Grid, off: DaysOff) -> Iterator[Block]:
    """An effect common to all holidays, and the departures of each from it."""
    at = grid.days() - off.days[0]

    def block(group: str, by_day: list[Array]) -> Block:
        table = np.array(by_day, float).reshape(len(by_day), len(at))
        return Block(group, "calendar", grid.averaged(table.T))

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
        if _moves(off.days[x > 0])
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
    firsts = day_of_year(days[np.diff(days, prepend=days[0] - 365) > 180][:3])
    return bool(np.abs((firsts - firsts[0] + 182) % 365 - 182).max() > 7)
