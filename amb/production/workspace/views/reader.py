"""The half of a workspace that changes nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from amb import door
from amb.io import write_tables
from amb.io.output.targets import PathLike
from amb.production.workspace.changes import Changes, some_of
from amb.production.workspace.database import transaction
from amb.production.workspace.inputs import require_known
from amb.production.workspace.refreshing import Workers
from amb.production.workspace.state import STATUSES, Entry, State
from amb.production.workspace.storage import DRAFT, Storage, Which
from amb.production.workspace.views.bands import band_tables
from amb.production.workspace.views.inspection import Inspection
from amb.production.workspace.views.release_report import ReleaseReport
from amb.production.workspace.views.workbook import write_publication
from amb.production.workspace.vintage import RECENT, Vintage
from amb.progress import Progress
from amb.settings.spec import Spec
from tramo import InputError

Value = TypeVar("Value")
WAIT = 60.0
_LONGEST_WAIT = 86_400
_EARLIER_VINTAGES = 6


class ChangedMeanwhile(InputError):
    """The workspace is no longer as the caller saw it."""


class Reader:
    """A `vintage` is a number from 1, or "draft"; by default it is the last."""

    def __init__(
        self,
        path: PathLike,
        *,
        wait: float = WAIT,
        workers: int | None = None,
        executor: Any = None,
        progress: Progress = True,
        unchanged_since: str | None = None,
    ) -> None:
        if not (isinstance(wait, int | float) and 0 <= wait <= _LONGEST_WAIT):
            raise InputError(f"wait must be from 0 to {_LONGEST_WAIT:,} seconds; got {wait!r}.")
        self.path, self._wait = Path(path).absolute(), float(wait)
        self._workers, self._seen = Workers(workers, executor, progress), unchanged_since
        self._read(Storage.number)

    @contextmanager
    def _storage(self, *, write: bool = False) -> Iterator[Storage]:
        with transaction(self.path, self._wait, write=write) as connection:
            storage = Storage(connection)
            if self._seen not in (None, _stamp(storage)):
                raise ChangedMeanwhile(
                    "The workspace has changed meanwhile, so nothing was done. Look at it again."
                )
            yield storage

    def _read(self, function: Callable[[Storage], Value]) -> Value:
        with self._storage() as storage:
            return function(storage)

    def stamp(self) -> str:
        """A short text that changes with every vintage, and with every change of a draft."""
        return self._read(_stamp)

    @property
    def has_draft(self) -> bool:
        return bool(self._read(Storage.draft_stamp))

    def vintage(self, number: Which = None) -> Vintage:
        """The vintage with this number, from 1, or the "draft"; by default the last vintage."""
        return Vintage(self._read(lambda storage: storage.load(number)))

    def latest(self, vintage: Which = None) -> pd.DataFrame:
        """`Vintage.latest` less its column `factors`, without reading the whole vintage."""
        recent = Vintage(self._read(lambda storage: storage.recent(vintage, RECENT)))
        return recent.latest().drop(columns="factors")

    def model(self, series: str, vintage: Which = None) -> Spec:
        """The spec in force for a series, with its choices, coefficients and holidays fixed."""
        return self._read(lambda storage: storage.model(str(series), vintage))

    def bands(self, vintage: Which = None) -> dict[str, pd.DataFrame]:
        """The tables "sa_lower" and "sa_upper" of a vintage, at 95%. It costs a run a series."""
        state, models = self._read(lambda x: (x.load(vintage), x.free_models(vintage)))
        return band_tables(state, models, self._workers)

    def inspect(self, series: str, vintage: Which = None) -> Inspection:
        """One series of a vintage in full, against the vintage before."""
        name = str(series)
        with self._storage() as storage:
            require_known([name], storage.names(vintage), "that vintage")
            state = storage.load(vintage, releases=True, only=[name])
            last = State(0, state.span, state.plan, {})
            if state.number > 1:
                last = storage.load(state.number - 1, releases=True, only=[name])
            earlier = storage.history(name, state.number, _EARLIER_VINTAGES)
        changes = Changes(last, state, False, _is_stored=True)
        return Inspection(name, changes, last.entries.get(name, Entry()), earlier)

    def export(
        self,
        directory: PathLike,
        vintage: Which = None,
        format: str = "csv",
        *,
        with_bands: bool = False,
    ) -> list[Path]:
        """Writes the tables of a vintage, all of them or none, and gives their paths."""
        chosen = self.vintage(vintage)
        tables = chosen.tables() | (self.bands(vintage or chosen.number) if with_bands else {})
        return write_tables(directory, tables, format, protect=[self.path])

    def workbook(
        self, path: PathLike, vintage: Which = None, *, decimals: int = 1, base: int | None = None
    ) -> Path:
        """Writes the publication workbook, an xlsx file. The year `base` averages 100 in it."""
        chosen = self.vintage(vintage)
        previous = self.vintage(chosen.number - 1) if chosen.number > 1 else None
        return write_publication(path, chosen, previous, decimals, base, [self.path])

    def report(self, path: PathLike, vintage: Which = None, **options: Any) -> Path:
        """Writes one HTML file on a vintage: by default on the draft, if one is waiting.

        `detail` names the series to show in full, or their number; `title` heads the page.
        """
        if vintage is None:
            vintage = DRAFT if self.has_draft else self._read(Storage.number)
        # A draft that changed while the pages were made would give a report at odds with itself.
        stamp = self.stamp() if vintage == DRAFT else None
        held = Reader(self.path, wait=self._wait, unchanged_since=stamp)
        subject = ReleaseReport(
            self.path.name,
            held.vintage(vintage),
            held.decisions(vintage),
            lambda name: held.inspect(name, vintage),
        )
        return door.write_report(subject, path, protect=[self.path], **options)

    def log(self) -> pd.DataFrame:
        """A row for each vintage: when and how it was made, and how many series had each status."""
        rows, decisions = self._read(lambda storage: (storage.log(), storage.decisions()))
        groups: dict[int, dict[tuple[str, str], list[str]]] = defaultdict(dict)
        for number, _, name, decision, note in decisions:
            groups[number].setdefault((decision, note), []).append(name)
        for row in rows:
            row["decisions"] = "; ".join(
                f"{decision} {some_of(names, 3)}" + (f": {note}" if note else "")
                for (decision, note), names in groups[row["vintage"]].items()
            )
        columns = ["time", "command", "last", *STATUSES, "amb", "note", "restores", "decisions"]
        rows = [dict.fromkeys(STATUSES, 0) | row for row in rows]
        return pd.DataFrame(rows).set_index("vintage")[columns]

    def decisions(self, vintage: Which = None) -> pd.DataFrame:
        """Each decision on the draft that a vintage came from, in their order, with its note."""
        rows = self._read(lambda storage: storage.decisions(storage.number(vintage)))
        return pd.DataFrame(
            [row[1:] for row in rows], columns=["time", "series", "decision", "note"]
        )

    def __repr__(self) -> str:
        return f"Workspace({str(self.path)!r})"


def _stamp(storage: Storage) -> str:
    return f"{storage.number()}-{storage.draft_stamp()}"
