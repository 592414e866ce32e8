"""Groups of the days of the week, written as "mon-thu,fri,sat"."""

import re
from functools import cache

import numpy as np

from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regressors.calendar.months import DAY_NAMES

_SHORT = [name[:3] for name in DAY_NAMES]
_DAY = f"(?:{'|'.join(_SHORT)})"
_GROUP = rf"{_DAY}(?:-{_DAY})?(?:\+{_DAY}(?:-{_DAY})?)*"


def lists_days(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(rf"{_GROUP}(?:, ?{_GROUP})*", text))


@cache
def day_groups(text: str) -> dict[str, tuple[int, ...]]:
    """The days of each group, 0 for Monday, by the name of its coefficient."""
    groups = []
    for words in text.replace(" ", "").split(","):
        days: list[int] = []
        for run in words.split("+"):
            first, last = _SHORT.index(run[:3]), _SHORT.index(run[-3:])
            days += [(first + k) % 7 for k in range((last - first) % 7 + 1)]
        name = DAY_NAMES[days[0]] if len(days) == 1 else words
        groups.append((name.replace("-", "_").replace("+", "_and_"), tuple(days)))
    listed = [day for _, days in groups for day in days]
    if len(set(listed)) < len(listed) or len(listed) == 7:
        raise InputError(
            f"trading_days={text!r} must name no day twice, and leave at least one, such as "
            "Sunday, to compare the others with."
        )
    return dict(groups)


def contrasts(text: str) -> Array:
    """From the counts of Monday to Sunday (rows) to each group's contrast with the days left."""
    inside = np.array([[day in days for days in day_groups(text).values()] for day in range(7)])
    left = ~inside.any(axis=1, keepdims=True)
    return np.asarray(inside - left * inside.sum(axis=0) / left.sum())
