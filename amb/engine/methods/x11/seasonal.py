"""X-11's seasonal filters, which smooth the values of each calendar month over the years."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from amb.engine.methods.moving_average import MovingAverage, annual_average
from amb.engine.methods.x11.modes import Arithmetic
from tramo.arrays import Array, Integers
from tramo.span import Span

FEWEST_YEARS = 5  # with fewer, every filter is stable
FEWEST_YEARS_3X15 = 20

# A divisor and the end weights of each filter; row j estimates a month's value j from its first
# values. The decimals are the Census program's own, roundings included, and follow no formula.
_END_WEIGHTS: dict[str, tuple[int, list[list[float]]]] = {
    "3x1": (100, [[61, 39]]),
    "3x3": (27, [[11, 11, 5], [7, 10, 7, 3]]),
    "3x5": (60, [[17, 17, 17, 9], [15, 15, 15, 11, 4], [9, 13, 13, 13, 8, 4]]),
    "3x9": (
        1000,
        [
            [246, 221, 197, 173, 112, 51],
            [208, 192, 176, 160, 144, 92, 28],
            [173, 163, 154, 143, 133, 123, 79, 32],
            [141, 137, 132, 128, 123, 117, 113, 75, 34],
            [84, 120, 118, 117, 116, 114, 113, 111, 73, 34],
        ],
    ),
    "3x15": (
        100_000,
        [
            [*[16000] * 5, *[6667] * 2, 4444, 2222],
            [*[14667] * 5, *[6667] * 3, 4444, 2220],
            [*[13333] * 5, *[6667] * 4, 4444, 2223],
            [*[12000] * 5, *[6667] * 5, 4444, 2221],
            [*[10667] * 5, *[6667] * 6, 4444, 2219],
            [*[9333] * 5, *[6667] * 7, 4444, 2222],
            [*[8000] * 5, *[6667] * 8, 4444, 2220],
            [4889, *[7111] * 4, *[6667] * 9, 4444, 2220],
        ],
    ),
}


@dataclass(frozen=True)
class SeasonalFilter:
    """One filter for each period of the year, January first."""

    names: tuple[str, ...]
    short_moving: bool = False  # as in `X11Settings`

    def used(self, span: Span) -> tuple[str, ...]:
        """The names, with "stable" for each month that `span` is too short to smooth."""
        years = np.bincount(span.seasons, minlength=span.period)
        short = span.length < FEWEST_YEARS * span.period and not self.short_moving
        return tuple(
            "stable" if short or (name == "3x15" and count < FEWEST_YEARS_3X15) else name
            for name, count in zip(self.names, years, strict=True)
        )

    def __call__(self, si: Array, span: Span, arithmetic: Arithmetic) -> Array:
        """Seasonal factors from the SI values on `span`: smoothed, then centred over each year."""
        groups, level_at = _layout(self, span)
        smoothed = np.empty(si.shape)
        for name, places in groups:
            columns = si[places].reshape(len(places), -1)
            if name == "stable":
                smoothed[places] = columns.mean(axis=0).reshape(-1, *si.shape[1:])
            else:
                smooth = _moving_average(name, min(len(places), FEWEST_YEARS_3X15))
                smoothed[places] = smooth(columns).reshape(*places.shape, *si.shape[1:])
        return arithmetic.remove(smoothed, annual_average(smoothed, span.period)[level_at])


def _month_columns(length: int, period: int, firsts: list[int]) -> list[Integers]:
    """Years × months tables of positions, for the months that begin at `firsts`.

    The months of an incomplete year have one value more, and so a table of their own.
    """
    years, spare = divmod(length, period)
    longer = [first for first in firsts if first < spare]
    shorter = [first for first in firsts if first >= spare]
    return [
        period * np.arange(count)[:, None] + months
        for count, months in ((years + 1, longer), (years, shorter))
        if months
    ]


@lru_cache(maxsize=64)
def _layout(seasonal: SeasonalFilter, span: Span) -> tuple[list[tuple[str, Integers]], Integers]:
    """The months that are smoothed alike, and which annual average centres each point."""
    n, period, half = span.length, span.period, span.period // 2
    used = seasonal.used(span)
    by_first = [used[(span.start + first) % period] for first in range(period)]
    groups = [
        (name, places)
        for name in dict.fromkeys(by_first)
        for places in _month_columns(n, period, [i for i in range(period) if by_first[i] == name])
    ]
    # The ends take the nearest average, but a month set to stable takes that of a year inside.
    level_at = np.clip(np.arange(n), half, n - half - 1)
    for t in (*range(half), *range(n - half, n)):
        if seasonal.names[(span.start + t) % period] == "stable":
            level_at[t] = t + period if t < half else t - period
    return groups, level_at - half


@cache
def _moving_average(name: str, years: int) -> MovingAverage:
    """The 3 × m filter. A point with too few years for its end weights gets the month's mean."""
    terms = int(name.removeprefix("3x"))
    divisor, table = _END_WEIGHTS[name]
    rows = [
        np.array(row) / divisor if len(row) <= years else np.full(years, 1 / years)
        for row in table[: (years + 1) // 2]
    ]
    return MovingAverage.from_rows(np.convolve(np.ones(3), np.ones(terms)) / (3 * terms), rows)


def fill_ends(inner: Array, period: int) -> Array:
    """Adds half a year of factors at each end, copied from the same months a year inside."""
    half = period // 2
    return np.concatenate([inner[period - half : period], inner, inner[-period:][:half]])
