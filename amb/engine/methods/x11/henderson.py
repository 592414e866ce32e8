"""Henderson's trend filters, Musgrave's end weights, and the choice of a length."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from amb.engine.methods.moving_average import MovingAverage, slide
from amb.engine.methods.x11.modes import Arithmetic
from tramo.arrays import Array, read_only
from tramo.errors import InputError

# By period, the lengths for a smooth, a middling and a rough series. Those for 6 periods are half
# the monthly ones; 2 and 3 periods take the quarterly ones, as 3 terms would not smooth at all.
_LENGTHS = {12: (9, 13, 23), 6: (5, 7, 11), 4: (5, 5, 7), 3: (5, 5, 7), 2: (5, 5, 7)}
_LOCAL_LINE = 0.001  # an I/C ratio so small that the end weights follow a line


@dataclass(frozen=True)
class Henderson:
    """A Henderson filter of odd `length`, whose end weights assume the I/C ratio `end_ratio`."""

    length: int
    end_ratio: float

    @classmethod
    def of_length(cls, length: int, period: int, true_seven: bool = False) -> "Henderson":
        """The filter with the end weights that X-11 gives to this length.

        With `true_seven`, as in JDemetra+, 7 terms have end weights of their own.
        """
        if length == 7 and true_seven:
            return cls(length, 4.5)
        if length == 7 or (period != 12 and length <= 5):
            return cls(length, _LOCAL_LINE)
        if period != 12 or length >= 15:
            return cls(length, 4.5)
        return cls(length, 1.0 if length <= 9 else 3.5)

    def __call__(self, x: Array) -> Array:
        return _moving_average(self.length, self.end_ratio)(x)


@cache
def henderson_weights(length: int) -> Array:
    """The symmetric weights: with n = (length + 3) / 2, that at lag j is proportional to

        ((n − 1)² − j²) (n² − j²) ((n + 1)² − j²) (3n² − 16 − 11j²).

    They are the smoothest weights that reproduce a cubic.
    """
    n = length // 2 + 2
    j2 = np.arange(2.0 - n, n - 1) ** 2
    weights = ((n - 1) ** 2 - j2) * (n**2 - j2) * ((n + 1) ** 2 - j2) * (3 * n**2 - 16 - 11 * j2)
    return read_only(weights / weights.sum())


def musgrave_weights(weights: Array, kept: int, ratio: float) -> Array:
    """The weights for a point that has only the first K = `kept` values of its window.

        u[i] = w[i] + Σ w[j] / K + (i − c) β / (1 + β K (K² − 1) / 12) Σ (j − c) w[j]

    The sums run over the lost weights, c is the middle of the kept ones, and β = 4 / (π ratio²).
    They minimise the revision for a line plus noise with that I/C ratio.
    """
    offsets = np.arange(len(weights)) - (kept - 1) / 2
    beta = 4 / (np.pi * ratio**2)
    slope = beta / (1 + beta * kept * (kept**2 - 1) / 12) * (offsets[kept:] @ weights[kept:])
    return np.asarray(weights[:kept] + weights[kept:].sum() / kept + slope * offsets[:kept])


@cache
def _moving_average(length: int, ratio: float) -> MovingAverage:
    # The Census program gives the three outer points of the 7-term filter to the 5-term one.
    outer = henderson_weights(5 if (length, ratio) == (7, _LOCAL_LINE) else length)
    first = len(outer) // 2 + 1
    rows = [musgrave_weights(outer, first + j, ratio)[::-1] for j in range(length // 2)]
    return MovingAverage.from_rows(henderson_weights(length), rows)


def ic_ratio(x: Array, period: int, arithmetic: Arithmetic) -> float:
    """The mean absolute change of the irregular over that of the trend; 999 for a flat trend.

    The trend is the symmetric Henderson average over a year, and over at least five values.
    """
    half = max(period // 2, 2)
    trend = slide(henderson_weights(2 * half + 1), x)
    of_trend = arithmetic.movement(trend).sum()
    of_irregular = arithmetic.movement(arithmetic.remove(x[half:-half], trend)).sum()
    return float(of_irregular / of_trend) if of_trend else 999.0


def choose_length(ratio: float, period: int, first: bool) -> int:
    """The length for a measured I/C `ratio`. The run's `first` filter is never long."""
    short, middle, long = _LENGTHS[period]
    monthly_ratio = ratio * 12 / period
    if monthly_ratio < 1:
        return short
    return long if monthly_ratio >= 3.5 and not first else middle


def chosen_henderson(
    length: int, period: int, previous: Henderson | None, true_seven: bool = False
) -> Henderson:
    """The filter of a length that was chosen automatically."""
    if length not in _LENGTHS[period]:
        raise InputError(
            f"X-11's chosen_hendersons holds {length}, which it never chooses with {period} "
            "periods a year. Leave them out, or set henderson."
        )
    if previous and length == (5 if true_seven else 13):
        # The Census program's 13 terms, and JDemetra+'s 5, inherit the ratio of the step before.
        return Henderson(length, previous.end_ratio)
    return Henderson.of_length(length, period, true_seven)
