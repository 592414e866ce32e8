"""The figures of each vintage, and their revisions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from amb.engine.outlook import measured
from amb.series.dates import period_index
from tramo import Span
from tramo.arrays import Array, Integers
from tramo.errors import require_choice

COMPONENTS = ("sa", "trend")


@dataclass(frozen=True, eq=False)
class Triangle:
    """One row a vintage and one column a period of `span`, with NaN after the vintage's end."""

    span: Span
    ends: Integers  # the position of each vintage's last period
    figures: Mapping[str, Array]  # each of `COMPONENTS`

    @classmethod
    def of(cls, span: Span, vintages: Iterable[tuple[Span, Mapping[str, Array]]]) -> "Triangle":
        ends, rows = [], {name: list[Array]() for name in COMPONENTS}
        for own, figures in vintages:
            ends.append(own.stop - 1 - span.start)
            for name, listed in rows.items():
                listed.append(laid_on(span, own, figures[name]))
        return cls(span, np.array(ends), {name: np.array(listed) for name, listed in rows.items()})

    def values(self, component: str, of: str, lag: int = 1) -> Array:
        require_choice("component", component, COMPONENTS)
        return measured(self.figures[component], of, lag)

    def growth(self, scale: "Scale") -> Array:
        """Of the adjusted series, on which policies and windows are judged."""
        return scale.measured(self.figures["sa"], "growth")

    def frame(self, values: Array) -> pd.DataFrame:
        """With the periods as rows, as such triangles are printed."""
        index = period_index(self.span)
        return pd.DataFrame(
            values.T, index.rename("period"), index[self.ends].rename("vintage"), copy=True
        )

    @cached_property
    def scale(self) -> "Scale":
        if all(np.nanmin(figures) > 0 for figures in self.figures.values()):
            return Scale(None)
        return Scale(float(np.abs(self.figures["sa"][-1]).mean()) or 1.0)

    def pairs(self, age: int | None) -> tuple[Integers, Integers]:
        """The rows of first releases, and those of the vintages `age` periods later or the last."""
        if age is None:
            return np.arange(len(self.ends) - 1), np.full(len(self.ends) - 1, len(self.ends) - 1)
        first = np.flatnonzero(np.isin(self.ends + age, self.ends))
        return first, np.searchsorted(self.ends, self.ends[first] + age)


def laid_on(span: Span, own: Span, values: Array) -> Array:
    """Values over `own` as a row over `span`, which ends no sooner."""
    row, first = np.full(span.length, np.nan), max(own.start, span.start)
    row[first - span.start : own.stop - span.start] = values[first - own.start :]
    return row


@dataclass(frozen=True)
class Scale:
    """What the percentages of a study refer to: each figure, or one `size` for all.

    The second is for a series that is not always positive, and so has no growth rates.
    """

    size: float | None

    def measured(self, figures: Array, of: str, lag: int = 1) -> Array:
        if of == "growth" and self.size:
            return 100 * measured(figures, "change", lag) / self.size
        return measured(figures, of, lag)

    def revision(self, first: Array, later: Array, of: str) -> Array:
        """In percent for a level, in points for growth, and in the series' unit for a change."""
        return 100 * (later - first) / (self.size or first) if of == "level" else later - first
