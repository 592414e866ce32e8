"""The search for additive outliers and level shifts (de Jong and Penzer 1998).

One backward pass gives the score and the information of a pulse and of a step at every date. The
strongest joins the model, both are updated exactly, and the search goes on.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.frequent.model.events import Event
from amb.frequent.model.fit import Model
from amb.frequent.model.states import from_end
from tramo.arrays import Array, Integers

KINDS = ("AO", "LS")
_ROUGH = 1.25  # a false level shift found early would teach the level to stand still
_GROSS = 8.0
_MOST_SHARE, _MOST = 0.05, 150


@dataclass(frozen=True)
class Search:
    """Which kinds are sought, from which position to which, and above which t-value."""

    kinds: tuple[str, ...]
    first: int
    last: int
    critical: float


class Found(NamedTuple):
    outliers: tuple[Event, ...]
    remainder: Array  # without their effects, and those of the given events
    innovations: Array  # of that


def critical_value(length: int) -> float:
    """It grows as the largest of that many normal values does."""
    return float(np.sqrt(2 * np.log(length) + 2))


def gross(values: Array, years: float) -> tuple[Integers, Array]:
    """The values that lie absurdly far from the median of their neighbours, and those medians.

    Such a one, as from a misplaced decimal point, would spoil the first regression. It is measured
    against the lesser of the largest distances, so that a spike which comes every year is none.
    """
    at = np.flatnonzero(~np.isnan(values))
    medians = np.median(sliding_window_view(np.pad(values[at], 2, "reflect"), 5), axis=1)
    distances = np.abs(values[at] - medians)
    usual = np.sort(distances)[-min(int(years / 2) + 2, len(at))]
    far = (distances > _GROSS * usual) & (usual > 0)
    return at[far], medians[far]


def find(
    model: Model, remainder: Array, given: tuple[Event, ...], search: Search, *, rough: bool = False
) -> Found:
    """The outliers beside the `given` events.

    A `rough` search does not trust the model's variances, and takes only the plainest.
    """
    grid, seen = model.problem.grid, model.problem.seen
    passed = model.system.filter(model.vector, remainder)
    smoothed = passed.smooth()
    u, information = smoothed.u[:, 0].copy(), np.array([smoothed.pulse, smoothed.step])
    allowed = np.array([seen & (kind in search.kinds) for kind in KINDS])
    allowed[:, : max(search.first, 0)] = allowed[:, max(search.last + 1, 0) :] = False
    allowed[1, np.flatnonzero(seen)[[0, 1, -1]]] = False  # there a step is a pulse
    least = 1e-3 * information  # what the others explain but for this much cannot be told apart
    most = min(int(_MOST_SHARE * seen.sum()), _MOST) + len(given)
    columns, solved = np.zeros((2, most, grid.length))
    events, remainder = list(given), remainder.copy()
    for count in range(most):
        if count == len(events):
            usable = allowed & (information > np.maximum(least, 0))
            t = np.abs([u, from_end(u)]) / np.sqrt(np.where(usable, information, np.inf))
            kind, at = np.unravel_index(t.argmax(), t.shape)
            if t[kind, at] <= search.critical * (
                _ROUGH * _spread(u, information[0]) if rough else 1
            ):
                break
            events.append(Event(int(at), int(at), KINDS[kind]))
        x = events[count].column(grid)
        x -= (solved[:count] @ x) @ columns[:count]
        q = passed.solve(x)
        if (size := x @ q) > 1e-12:
            columns[count], solved[count] = x / np.sqrt(size), q / np.sqrt(size)
            effect = columns[count] @ u
            remainder -= effect * columns[count]
            u -= effect * solved[count]
            information -= np.array([solved[count], from_end(solved[count])]) ** 2
    return Found(tuple(events[len(given) :]), remainder, passed.whiten(remainder[:, None])[:, 0])


def _spread(u: Array, information: Array) -> float:
    """The deviation of the pulses' t-values, by a quantile that outliers hardly move."""
    known = information > 1e-6 * information.max()
    return max(
        float(np.quantile(np.abs(u[known]) / np.sqrt(information[known]), 0.8)) / 1.2816, 1e-3
    )
