"""What a revision window costs.

Statistics Denmark (2005, section 2.7.1) asks for a window so long that new observations would
revise the figures outside it only a little. A figure closes at its value in the release before,
so one replay without a window serves every window.
"""

import numpy as np
import pandas as pd

from amb.production.policies import Policy
from amb.studies.revisions.triangle import Triangle
from tramo.arrays import Array

# Windows of so many years and one period; the first is Statistics Denmark's least.
YEARS = range(1, 9)
COLUMNS = ["closed", "forgone", "largest_forgone", "from_final", "mean_break", "largest_break"]


def windows(published: Triangle, final: Triangle) -> pd.DataFrame:
    """A row for each window that closed some figures a year or more before the last vintage."""
    lengths = (years * final.span.period + 1 for years in YEARS)
    rows = {window: row for window in lengths if (row := _cost(window, published, final))}
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="window"), COLUMNS)


def _cost(window: int, published: Triangle, final: Triangle) -> tuple[float, ...]:
    span, ends, scale, policy = final.span, final.ends, final.scale, Policy(window=window)
    spans = (span.extended(int(end) + 1 - span.length) for end in ends)
    opens = np.array([policy.first_open(own) - span.start for own in spans])
    growth, sa, last = published.growth(scale), published.figures["sa"], final.growth(scale)[-1]
    forgone, left, breaks = [], [], []
    for v in np.flatnonzero(np.diff(opens) > 0):  # the last releases before a year closes
        closing, edge = slice(opens[v], opens[v + 1]), opens[v + 1] - 1
        breaks.append(scale.revision(sa[v, edge], sa[opens == edge + 1, edge], "level"))
        if (year_on := np.searchsorted(ends, ends[v] + span.period)) < len(ends):
            forgone.append(growth[year_on, closing] - growth[v, closing])
            left.append(last[closing] - growth[v, closing])
    sizes, jumps = _sizes(forgone), _sizes(breaks)
    if not len(sizes):
        return ()
    return len(sizes), sizes.mean(), sizes.max(), _sizes(left).mean(), jumps.mean(), jumps.max()


def _sizes(parts: list[Array]) -> Array:
    values: Array = np.abs(np.concatenate([np.zeros(0), *parts]))
    return values[~np.isnan(values)]
