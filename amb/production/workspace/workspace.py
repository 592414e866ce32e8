"""The commands of a workspace."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from amb.io import write_tables
from amb.io.output.targets import PathLike
from amb.production.batch import SpecSource
from amb.production.panel import Panel, panel_of
from amb.production.workspace.bands import band_tables
from amb.production.workspace.changes import Changes
from amb.production.workspace.database import creating, require_free, transaction
from amb.production.workspace.inputs import Command, require_known
from amb.production.workspace.refreshing import Workers, next_state
from amb.production.workspace.settings import edited, edited_for
from amb.production.workspace.state import STATUSES, State
from amb.production.workspace.storage import Storage
from amb.production.workspace.vintage import Vintage
from amb.settings.plan import POLICY, Plan
from amb.settings.spec import Spec
from tramo import InputError

Names = str | Iterable[str]
Value = TypeVar("Value")
WAIT = 60.0
_LONGEST_WAIT = 86_400


class Workspace:
    """One file with the data, the settings and every published vintage; see docs/workspace.md.

    Each command is one transaction and gives its `Changes`. With `dry_run` it stores nothing, and
    `note` is kept in the log. No connection stays open between commands.

    Args:
        path: a file that `Workspace.create` has made.
        wait: for how many seconds to wait if another process is writing.
        workers, executor, progress: as for `amb.adjust_many`.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        wait: float = WAIT,
        workers: int | None = None,
        executor: Any = None,
        progress: bool = True,
    ) -> None:
        if not (isinstance(wait, int | float) and 0 <= wait <= _LONGEST_WAIT):
            raise InputError(f"wait must be from 0 to {_LONGEST_WAIT:,} seconds; got {wait!r}.")
        self.path, self._wait = Path(path).absolute(), float(wait)
        self._workers = Workers(workers, executor, progress)
        self._read(Storage.number)

    @classmethod
    def create(
        cls,
        path: PathLike,
        data: pd.DataFrame | Panel,
        spec: SpecSource = None,
        *,
        policy: Any = None,
        note: str = "",
        workers: int | None = None,
        executor: Any = None,
        progress: bool = True,
        **options: Any,
    ) -> "Workspace":
        """Adjusts every column of `data` and stores vintage 1 in a file that must not exist.

        `spec` is the default `Spec`, a `Plan` or the path of a spec file. `policy` is a `Policy`,
        its name or a dict of its fields. `options` change the default spec.
        """
        require_free(Path(path))
        panel, plan = _panel(data), edited(Plan(), spec, {**options, POLICY: policy})
        empty = State(0, panel.span, Plan(), {})
        state = next_state(
            empty, Command(plan=plan, data=panel), Workers(workers, executor, progress)
        )
        with creating(Path(path)) as connection:
            Storage(connection).save(state, empty, "create", str(note))
        return cls(path, workers=workers, executor=executor, progress=progress)

    def refresh(
        self,
        data: pd.DataFrame | Panel,
        policy: Any = None,
        *,
        spec: SpecSource = None,
        series: Names | None = None,
        dry_run: bool = False,
        note: str = "",
    ) -> Changes:
        """Publishes `data`, the whole series as they now stand. A new column is a new series.

        `policy` changes the default policy and `spec` replaces the settings, from now on. With
        `series`, only these columns are taken and the other series stay as they are.
        """
        panel, names = _panel(data), _names(series)

        def request(last: State) -> Command:
            plan = edited(last.plan, spec, {POLICY: policy})
            return Command(plan=plan, data=panel, series=names)

        return self._run("refresh", request, dry_run, note)

    def review(
        self,
        data: pd.DataFrame | Panel | None = None,
        *,
        series: Names | None = None,
        dry_run: bool = False,
        note: str = "",
    ) -> Changes:
        """Identifies the models again, now, on the stored data or on `data`."""
        panel, names = None if data is None else _panel(data), _names(series)

        def request(last: State) -> Command:
            require_known(() if panel else names or (), last.entries, "the workspace")
            return Command(plan=last.plan, data=panel, series=names, review=True)

        return self._run("review", request, dry_run, note)

    def edit(
        self,
        series: Names | None = None,
        spec: SpecSource = None,
        *,
        dry_run: bool = False,
        note: str = "",
        **settings: Any,
    ) -> Changes:
        """Changes the settings of these series, or the default ones, and publishes the result.

        `spec` replaces them. `settings` are options of `Spec`, `policy`, `annual_totals` and
        `unset`, as in a spec file. A series whose spec changes is reviewed.
        """
        names = _names(series)

        def request(last: State) -> Command:
            require_known(names or (), last.entries, "the workspace")
            plan = last.plan if names else edited(last.plan, spec, settings)
            return Command(plan=edited_for(plan, names, spec, settings) if names else plan)

        return self._run("edit", request, dry_run, note)

    def retire(self, series: Names, *, dry_run: bool = False, note: str = "") -> Changes:
        """Leaves these series out from now on. Earlier vintages keep them."""
        return self._listed("retire", series, dry_run, note)

    def restore(self, series: Names, *, dry_run: bool = False, note: str = "") -> Changes:
        """Takes retired series back, with their last releases."""
        return self._listed("restore", series, dry_run, note)

    def _listed(self, command: str, series: Names, dry_run: bool, note: str) -> Changes:
        names = _names(series) or []

        def request(last: State) -> Command:
            require_known(names, last.entries, "the workspace")
            retire, restore = (names, []) if command == "retire" else ([], names)
            return Command(plan=last.plan, retire=retire, restore=restore)

        return self._run(command, request, dry_run, note)

    def _run(
        self, command: str, request: Callable[[State], Command], dry_run: bool, note: str
    ) -> Changes:
        if dry_run:
            last = self._read(lambda storage: storage.load(releases=True))
            return Changes(last, next_state(last, request(last), self._workers), dry_run=True)
        with transaction(self.path, self._wait, write=True) as connection:
            storage = Storage(connection)
            last = storage.load(releases=True)
            state = next_state(last, request(last), self._workers)
            changes = Changes(last, state, dry_run=False)
            if changes.is_new:
                storage.save(state, last, command, str(note))
        return changes

    def _read(self, function: Callable[[Storage], Value]) -> Value:
        with transaction(self.path, self._wait) as connection:
            return function(Storage(connection))

    def vintage(self, number: int | None = None) -> Vintage:
        """The vintage with this number, from 1; by default the last."""
        return Vintage(self._read(lambda storage: storage.load(number)))

    def model(self, series: str, vintage: int | None = None) -> Spec:
        """The spec in force for a series, with its choices, coefficients and holidays fixed."""
        return self._read(lambda storage: storage.model(str(series), vintage))

    def bands(self, vintage: int | None = None) -> dict[str, pd.DataFrame]:
        """The tables "sa_lower" and "sa_upper" of a vintage, at 95%. It costs a run a series."""
        state, models = self._read(lambda x: (x.load(vintage), x.free_models(vintage)))
        return band_tables(state, models, self._workers)

    def export(
        self,
        directory: PathLike,
        vintage: int | None = None,
        format: str = "csv",
        *,
        with_bands: bool = False,
    ) -> list[Path]:
        """Writes the tables of a vintage, all of them or none, and gives their paths."""
        chosen = self.vintage(vintage)
        tables = chosen.tables() | (self.bands(chosen.number) if with_bands else {})
        return write_tables(directory, tables, format, protect=[self.path])

    def log(self) -> pd.DataFrame:
        """A row for each vintage: when and how it was made, and how many series had each status."""
        rows = [dict.fromkeys(STATUSES, 0) | row for row in self._read(Storage.log)]
        columns = ["time", "command", "last", *STATUSES, "amb", "note"]
        return pd.DataFrame(rows).set_index("vintage")[columns]

    def __repr__(self) -> str:
        return f"Workspace({str(self.path)!r})"


def _panel(data: pd.DataFrame | Panel) -> Panel:
    return data if isinstance(data, Panel) else panel_of(data)


def _names(series: Names | None) -> list[str] | None:
    if series is None:
        return None
    listed = isinstance(series, Iterable) and not isinstance(series, str)
    if not (names := [str(name) for name in (series if listed else [series])]):
        raise InputError("The list of series is empty.")
    return names
