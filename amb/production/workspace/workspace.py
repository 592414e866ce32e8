"""The commands of a workspace."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from amb.io.output.targets import PathLike
from amb.production.batch import SpecSource
from amb.production.panel import Panel, panel_of
from amb.production.workspace import drafts
from amb.production.workspace.changes import Changes, some_of
from amb.production.workspace.database import creating, require_free
from amb.production.workspace.inputs import Command, require_known
from amb.production.workspace.refreshing import Workers, next_state
from amb.production.workspace.remedies.editing import Edit, Interventions
from amb.production.workspace.remedies.rescaling import rescaled
from amb.production.workspace.remedies.withdrawing import restored
from amb.production.workspace.settings import edited
from amb.production.workspace.state import FAILED, RETIRED, State
from amb.production.workspace.storage import DRAFT, Storage
from amb.production.workspace.views.inspection import Inspection
from amb.production.workspace.views.reader import Reader
from amb.progress import Progress
from amb.series.dates import label_of
from amb.settings.options import Options, Settings, shows_options
from amb.settings.plan import POLICY, Plan
from amb.settings.spec import Spec
from tramo import InputError

Names = str | Iterable[str]
Request = Callable[[State], Command]


class Workspace(Reader):
    """One file with the data, the settings and every published vintage; see docs/workspace.md.

    Each command is one transaction and gives its `Changes`. With `dry_run` it stores nothing, and
    `note` is kept in the log. No connection stays open between commands.

    Args:
        path: a file that `Workspace.create` has made.
        wait: for how many seconds to wait if another process is writing.
        workers, executor, progress: as for `amb.adjust_many`. `progress` may also be a function,
            which gets the number of series done and their total.
        unchanged_since: what `stamp` gave earlier. Every call is refused once the file differs.
    """

    @classmethod
    @shows_options
    def create(
        cls,
        path: PathLike,
        data: pd.DataFrame | Panel,
        spec: SpecSource = None,
        *,
        policy: Any = None,
        models: Mapping[str, Spec] | None = None,
        note: str = "",
        workers: int | None = None,
        executor: Any = None,
        progress: Progress = True,
        **options: Unpack[Options],
    ) -> "Workspace":
        """Adjusts every column of `data` and stores vintage 1 in a file that must not exist.

        `spec` is the default `Spec`, a `Plan` or the path of a spec file. `policy` is a `Policy`,
        its name or a dict of its fields. `options` change the default spec. `models` gives some
        series the model to start with, which holds until their first review.
        """
        require_free(Path(path))
        panel, plan = _panel(data), edited(Plan(), spec, {**options, POLICY: policy})
        models = {str(name): model for name, model in (models or {}).items()}
        require_known(models, {*panel.series, *plan.aggregates}, "the data")
        for name in (name for name, model in models.items() if not isinstance(model, Spec)):
            raise InputError(f"The model of {name!r} must be an amb.Spec.")
        empty, request = (
            State(0, panel.span, Plan(), {}),
            Command(plan=plan, data=panel, models=models),
        )
        state = next_state(empty, request, Workers(workers, executor, progress))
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
        reopen: Any = None,
        draft: bool = False,
        dry_run: bool = False,
        note: str = "",
    ) -> Changes:
        """Publishes `data`, the whole series as they now stand. A new column is a new series.

        `policy` changes the default policy and `spec` replaces the settings, from now on. With
        `series`, only these columns are taken and the other series stay as they are. `reopen`
        names a period from which the series with changed raw values, and their aggregates, are
        open this once. With `draft` the result waits for `publish`.
        """
        panel, names = _panel(data), _names(series)
        first = None if reopen is None else label_of("reopen", reopen)

        def request(last: State) -> Command:
            plan = edited(last.plan, spec, {POLICY: policy})
            return Command(plan=plan, data=panel, series=names, reopen=first)

        return self._run("refresh", request, dry_run, note, draft=bool(draft))

    def review(
        self,
        data: pd.DataFrame | Panel | None = None,
        *,
        series: Names | None = None,
        draft: bool = False,
        dry_run: bool = False,
        note: str = "",
    ) -> Changes:
        """Identifies the models again, now, on the stored data or on `data`."""
        panel, names = None if data is None else _panel(data), _names(series)

        def request(last: State) -> Command:
            require_known(() if panel else names or (), last.entries, "the workspace")
            return Command(plan=last.plan, data=panel, series=names, review=True)

        scope = None if panel else names
        return self._run("review", request, dry_run, note, draft=bool(draft), names=scope)

    @shows_options
    def edit(
        self,
        series: Names | None = None,
        spec: SpecSource = None,
        *,
        add_interventions: Interventions = (),
        remove_interventions: Interventions = (),
        keep_model: bool = False,
        draft: bool = False,
        dry_run: bool = False,
        note: str = "",
        **settings: Unpack[Settings],
    ) -> Changes:
        """Changes the settings of these series, or the default ones, and publishes the result.

        `spec` replaces them. `settings` are options of `Spec`, `policy`, `annual_totals` and
        `unset`, as in a spec file. A series whose spec changes is reviewed; with `keep_model` its
        model takes the change and is only estimated again. If a draft is waiting, the edit goes
        into it; `draft` starts one.
        """
        names = _names(series)
        request = Edit(names, spec, settings, add_interventions, remove_interventions, keep_model)
        return self._run("edit", request, dry_run, note, draft=bool(draft) or None, names=names)

    @shows_options
    def trial(
        self,
        series: str,
        *,
        add_interventions: Interventions = (),
        remove_interventions: Interventions = (),
        keep_model: bool = False,
        **settings: Unpack[Settings],
    ) -> Inspection:
        """What this `edit` would make of one series, beside its present run. Nothing is stored."""
        name = str(series)
        with self._storage() as storage:
            which = DRAFT if storage.draft_stamp() else None
            require_known([name], storage.names(which), "the workspace")
            last, present = (storage.load(x, releases=True, only=[name]) for x in (None, which))
        if present.is_indirect(name) or present.entries[name].status == RETIRED:
            raise InputError(f"{name!r} has no model to change: it is retired, or has parts.")
        last, present = _on_its_own(last), _on_its_own(present)
        request = Edit([name], None, settings, add_interventions, remove_interventions, keep_model)
        state = next_state(
            last, request(present), Workers(1, None, False), present if which else None
        )
        if state.entries[name].status == FAILED:
            raise InputError(state.entries[name].failure)
        return Inspection(name, Changes(last, state, dry_run=True), present.entries[name])

    def retire(self, series: Names, *, dry_run: bool = False, note: str = "") -> Changes:
        """Leaves these series out from now on. Earlier vintages keep them."""
        return self._listed("retire", series, dry_run, note)

    def restore(self, series: Names, *, dry_run: bool = False, note: str = "") -> Changes:
        """Takes retired series back, with their last releases."""
        return self._listed("restore", series, dry_run, note)

    def settle(self, series: Names, *, dry_run: bool = False, note: str = "") -> Changes:
        """Lets frozen figures and factors stand although raw values behind them were corrected."""
        return self._listed("settle", series, dry_run, note)

    def _listed(self, command: str, series: Names, dry_run: bool, note: str) -> Changes:
        names = _names(series) or []

        def request(last: State) -> Command:
            require_known(names, last.entries, "the workspace")
            return Command(plan=last.plan, **{command: names})  # type: ignore[arg-type]

        return self._run(command, request, dry_run, note, names=names)

    def _run(
        self,
        command: str,
        request: Request,
        dry_run: bool,
        note: str,
        *,
        draft: bool | None = None,
        names: list[str] | None = None,
    ) -> Changes:
        """With `draft` None, the command goes into the draft if there is one."""
        with self._storage(write=not dry_run) as storage:
            if draft is not False and storage.draft_stamp():
                return self._on_draft(storage, command, request, dry_run, str(note), names)
            last = self._last(storage, dry_run)
            if not dry_run:
                state = replace(
                    next_state(last, request(last), self._workers), is_draft=bool(draft)
                )
                changes = Changes(last, state, dry_run=False)
                if changes.is_new and draft:
                    drafts.start(storage, state, last, command, str(note))
                elif changes.is_new:
                    storage.save(state, last, command, str(note))
                return changes
        return Changes(last, next_state(last, request(last), self._workers), dry_run=True)

    def _on_draft(
        self,
        storage: Storage,
        command: str,
        request: Request,
        dry_run: bool,
        note: str,
        names: list[str] | None,
    ) -> Changes:
        whole = storage.load(DRAFT)
        last, before, state = drafts.revised(storage, request(whole), self._workers, names)
        renewed = drafts.renewed(state, before)
        if not dry_run:
            drafts.store(storage, state, last)
            drafts.record(storage, renewed, command, note)
        if names is not None:
            published = storage.load()
            last = replace(published, entries={**published.entries, **last.entries})
        decisions = {**whole.decisions, **dict.fromkeys(renewed, (command, note))}
        state = replace(state, entries={**whole.entries, **state.entries}, decisions=decisions)
        return Changes(last, state, dry_run, _is_stored=True)

    @staticmethod
    def _last(storage: Storage, dry_run: bool) -> State:
        """The last vintage, for a command that makes the next."""
        if storage.draft_stamp() and not dry_run:
            raise InputError(
                "A draft is waiting, so nothing else can be published. Publish it or discard it; "
                "or, for a refresh or a review, ask for a draft, which changes the one that waits."
            )
        return storage.load(releases=True)

    def accept(self, series: Names, *, note: str = "") -> list[str]:
        """Takes the draft's new factors or model for these series. Gives those still undecided."""
        return self._decide(drafts.accept, series, note)

    def reject(self, series: Names, *, note: str = "") -> list[str]:
        """Keeps their old factors and model, on the draft's data. Gives those still undecided."""
        return self._decide(drafts.reject, series, note)

    def _decide(self, decide: Callable[..., None], series: Names, note: str) -> list[str]:
        names = list(dict.fromkeys(_names(series) or ()))
        with self._storage(write=True) as storage:
            decide(storage, names, str(note), self._workers)
            return drafts.undecided(storage)

    def undecided(self, *, needing_a_look: bool | None = None) -> list[str]:
        """The series of the draft that have a new release, neither accepted nor rejected."""
        return self._read(lambda storage: drafts.undecided(storage, needing_a_look))

    def publish(self, *, note: str = "") -> Changes:
        """Makes the draft a vintage. Undecided series go out as proposed, and are named."""
        with self._storage(write=True) as storage:
            last = storage.load(releases=True)
            drafts.publish(storage, str(note))
            return Changes(last, storage.load(releases=True), False, _is_stored=True)

    def discard(self) -> None:
        """Drops the draft, with its data, its edits and its decisions."""
        with self._storage(write=True) as storage:
            drafts.discard(storage)

    def withdraw(self, note: str = "", *, to: int | None = None, dry_run: bool = False) -> Changes:
        """Adds a vintage that restores the data, settings and figures from before the last one.

        `note` is the reason. Called again, it goes further back; `to` names the vintage instead.
        """
        with self._storage(write=not dry_run) as storage:
            last = self._last(storage, dry_run)
            if not (number := storage.previous(last.number) if to is None else storage.number(to)):
                raise InputError("There is nothing to withdraw: the first vintage is in force.")
            state = restored(storage.load(number, releases=True), last)
            gone = [name for name in last.entries if name not in state.entries]
            remark = f"It restores vintage {number}"
            remark += f", which lacks {some_of(gone)}." if gone else "."
            changes = Changes(last, state, dry_run, number != last.number, remark)
            if changes.stored:
                storage.save(state, last, "withdraw", str(note), number)
        return changes

    def rescale(
        self,
        series: Names | None = None,
        factor: float | None = None,
        *,
        base: int | None = None,
        dry_run: bool = False,
        note: str = "",
    ) -> Changes:
        """Multiplies these series, or all, by `factor`: raw data, frozen figures and models.

        With `base` instead, each gets the factor that makes its raw values average 100 in that
        year. Later data must come in the new unit.
        """
        names = _names(series)
        with self._storage(write=not dry_run) as storage:
            last = self._last(storage, dry_run)
            require_known(names or (), last.entries, "the workspace")
            state = rescaled(last, names, factor, base, self._workers)
            factors = [
                f"{name} by {entry.report['rescaled']:.10g}"
                for name, entry in state.entries.items()
                if "rescaled" in entry.report
            ]
            changes = Changes(last, state, dry_run, _remark=f"Multiplied {some_of(factors)}.")
            if changes.stored:
                storage.save(state, last, "rescale", str(note))
        return changes


def _on_its_own(state: State) -> State:
    """A state with one series, which is no aggregate even if it was."""
    entries = {name: replace(entry, in_data=True) for name, entry in state.entries.items()}
    return replace(state, plan=replace(state.plan, aggregates={}), entries=entries)


def _panel(data: pd.DataFrame | Panel) -> Panel:
    return data if isinstance(data, Panel) else panel_of(data)


def _names(series: Names | None) -> list[str] | None:
    if series is None:
        return None
    listed = isinstance(series, Iterable) and not isinstance(series, str)
    if not (names := [str(name) for name in (series if listed else [series])]):
        raise InputError("The list of series is empty.")
    return names
