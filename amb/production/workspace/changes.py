"""What a command did, or would do: the explanation of a vintage."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amb.production.workspace.causes import CAUSES
from amb.production.workspace.reports import percent_of
from amb.production.workspace.settings import same_plan
from amb.production.workspace.state import Entry, State
from amb.production.workspace.vintage import Vintage
from amb.series.dates import period_index

MOST_SERIES = 15


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    """Printed, it lists the series that need a look, and then those that moved most."""

    _last: State
    _state: State
    dry_run: bool

    @cached_property
    def is_new(self) -> bool:
        """Whether anything differs from the last vintage. If not, none is added."""
        before, after = self._last.entries, self._state.entries
        same = before.keys() == after.keys() and all(after[n].same_as(before[n]) for n in after)
        return not (same and same_plan(self._last.plan, self._state.plan))

    @property
    def stored(self) -> bool:
        return self.is_new and not self.dry_run

    @cached_property
    def vintage(self) -> Vintage:
        """The vintage that results: after a dry run, the one that would."""
        return Vintage(self._state if self.is_new else self._last)

    @property
    def failures(self) -> dict[str, str]:
        return self.vintage.failures

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each series, with those that need a look first."""
        return Vintage(self._state).series

    @cached_property
    def moves(self) -> pd.DataFrame:
        """A row for each published `sa` that moved, with the move by cause in the series' unit."""
        span, names, places = self._state.span, [], [np.empty(0, np.int64)]
        columns = ["before", "after", "move", "percent", *CAUSES]
        blocks = [np.empty((0, len(columns)))]
        for name in self.series.index[self.series["moved"] > 0]:
            entry = self._state.entries[name]
            old, new = self._last.entries[name].over(span, "sa"), entry.over(span, "sa")
            shares = Entry(figures=entry.causes)
            causes = [np.nan_to_num(shares.over(span, cause)) for cause in CAUSES]
            moved = np.flatnonzero(np.abs(new - old) > 0)
            table = np.column_stack([old, new, new - old, percent_of(new - old, old), *causes])
            blocks.append(table[moved])
            places.append(span.start + moved)
            names += [name] * len(moved)
        levels = [pd.Index(names), period_index(span, np.concatenate(places))]
        index = pd.MultiIndex.from_arrays(levels, names=["series", "period"])
        return pd.DataFrame(np.concatenate(blocks), index, columns)

    def __repr__(self) -> str:
        if not self.is_new:
            head = f"Nothing has changed since vintage {self._last.number}, so none was added."
        else:
            head = f"{self.vintage}" + ". A dry run: nothing was stored." * self.dry_run
        return "\n".join([head, *explanation(self.series)])


def explanation(series: pd.DataFrame) -> list[str]:
    """The first rows of a table of series, in words."""
    telling = series[(series["look"] != "") | (series["moved"] > 0)]
    lines = []
    for name, row in telling.head(MOST_SERIES).to_dict("index").items():
        texts = filter(None, [row["look"], _move(row)])
        lines.append(f"{'look' if row['look'] else '':>6}  {name}: {' '.join(texts)}")
    if len(rest := telling.iloc[MOST_SERIES:]):
        urgent = (rest["look"] != "").sum()
        lines.append(f"        ... and {len(rest):,} more, of which {urgent:,} need a look.")
    return lines


def _move(row: dict[Any, Any]) -> str:
    if not row["moved"]:
        return ""
    causes = [cause for cause in CAUSES if abs(row[cause]) > 0.01 * abs(row["largest_move"])]
    shares = [f"{cause.replace('_', ' ')} {row[cause]:+.2f}" for cause in causes]
    count = "1 figure moved," if row["moved"] == 1 else f"{row['moved']} figures moved, at most"
    why = f" ({', '.join(shares)})" if shares else ""
    return f"{count} by {row['largest_move']:+.2f}% in {row['period']}{why}."
