"""What a command did, or would do: the explanation of a vintage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from amb.production.workspace.causes import CAUSES, split_moves
from amb.production.workspace.reports import percent_of
from amb.production.workspace.settings import same_plan
from amb.production.workspace.state import UNDECIDED, Entry, Figures, State
from amb.production.workspace.vintage import Vintage
from amb.series.dates import period_index

MOST_SERIES = 15
CANCELLING = 2.0  # a share of so many times the move explains nothing by itself


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    """Printed, it lists the series that need a look, and then those that moved most."""

    _last: State
    _state: State
    dry_run: bool
    _is_stored: bool = False  # already, as a vintage or a draft, whether or not anything differs
    _remark: str = ""

    @cached_property
    def is_new(self) -> bool:
        """Whether anything differs from the last vintage. If not, none is added."""
        if self._is_stored:
            return True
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

    @property
    def undecided(self) -> list[str]:
        """The series that were published from a draft, neither accepted nor rejected."""
        return [name for name, (what, _) in self._state.decisions.items() if what == UNDECIDED]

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
            shares = Entry(figures=entry.causes or self._causes(name))
            causes = [np.nan_to_num(shares.over(span, cause)) for cause in CAUSES]
            moved = np.flatnonzero(np.abs(new - old) > 0)
            table = np.column_stack([old, new, new - old, percent_of(new - old, old), *causes])
            blocks.append(table[moved])
            places.append(span.start + moved)
            names += [name] * len(moved)
        levels = [pd.Index(names), period_index(span, np.concatenate(places))]
        index = pd.MultiIndex.from_arrays(levels, names=["series", "period"])
        return pd.DataFrame(np.concatenate(blocks), index, columns)

    def _causes(self, name: str) -> Mapping[str, Figures]:
        """Of a stored entry, which has kept only those of its largest move."""
        new, old, span = self._state.entries[name], self._last.entries[name], self._state.span
        if self._state.is_indirect(name):
            return {"parts": Figures(span.start, new.over(span, "sa") - old.over(span, "sa"))}
        if not (new.release and old.release) or new.report.get("action") == "withdrawn":
            return {}
        return split_moves(old.release, new.release)

    def __repr__(self) -> str:
        if not self.is_new:
            head = f"Nothing has changed since vintage {self._last.number}, so none was added."
        else:
            head = f"{self.vintage}" + ". A dry run: nothing was stored." * self.dry_run
        lines = [head, self._remark]
        if names := self.undecided:
            lines.append(f"Published as proposed, with no decision: {some_of(names)}.")
        return "\n".join([*filter(None, lines), *explanation(self.series)])


def explanation(series: pd.DataFrame) -> list[str]:
    """Every series that needs a look, and then those that moved most, in words."""
    urgent = int((series["look"] != "").sum())
    telling = series[(series["look"] != "") | (series["moved"] > 0)]
    lines = []
    for name, row in telling.head(shown := max(urgent, MOST_SERIES)).to_dict("index").items():
        texts = filter(None, [row["look"], move_in_words(row)])
        lines.append(f"{'look' if row['look'] else '':>6}  {name}: {' '.join(texts)}")
    if rest := len(telling.iloc[shown:]):
        lines.append(f"        ... and {rest:,} more that moved, and need no look.")
    return lines


def move_in_words(row: Mapping[Any, Any]) -> str:
    if not row["moved"]:
        return ""
    move, one = row["largest_move"], row["moved"] == 1
    count = "1 figure moved" if one else f"{row['moved']} figures moved"
    if abs(move) < 0.005:
        return f"{count}, {'by' if one else 'all by'} less than 0.01%."
    least = max(0.01 * abs(move), 0.005)
    shares = {cause.replace("_", " "): row[cause] for cause in CAUSES if abs(row[cause]) >= least}
    why = ", ".join(f"{cause} {share:+.2f}" for cause, share in shares.items())
    if shares and max(map(abs, shares.values())) > CANCELLING * abs(move):
        up, down = max(shares, key=shares.__getitem__), min(shares, key=shares.__getitem__)
        why = f"what is left of two causes that largely cancel: {up} and {down}"
    why = f" ({why})" if why else ""
    return f"{count},{'' if one else ' at most'} by {move:+.2f}% in {row['period']}{why}."


def some_of(names: Sequence[str], most: int = MOST_SERIES) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
