"""The files that `amb adjust` makes of a table of series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter, methodcaller
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from amb.cli import cruncher
from amb.cli.console import Console, shortened
from amb.cli.output import Content, Output, note_stale
from amb.cli.reporting import REPORT_FILE, Reporting
from amb.cli.running import Running
from amb.io import safe_file_name
from amb.io.output.writing import Frames
from amb.production.batch import run_batch
from amb.production.batch_result import FROZEN_SPEC, Batch
from amb.production.compiling import compile_side_by_side
from amb.production.job import X11_TABLE, Wanted
from amb.production.panel import Panel
from amb.production.workers import Failure, attempt
from amb.results.result import Result
from amb.settings.plan import Plan
from amb.settings.spec_file import spec_text
from tramo.errors import InputError

if TYPE_CHECKING:
    from amb.programs.jdemetra.cruncher.stored import Form

FROZEN_FILE, SPC_FOLDER = "frozen.toml", "spc"
FORCED, _RECONCILED = "sa_forced", "sa_reconciled"
_CRUNCHED = "crunched"
_TABLES: dict[str, Callable[[Batch], Frames]] = {
    "sa": attrgetter("sa"),
    X11_TABLE: methodcaller("table", X11_TABLE),
    FORCED: attrgetter(FORCED),
    _RECONCILED: attrgetter(_RECONCILED),
    "sa_direct": attrgetter("sa_direct"),
    "sa_indirect": attrgetter("sa_indirect"),
    "aggregates": attrgetter("direct_against_indirect"),
    "components": methodcaller("component_pieces"),
    "quality": attrgetter("quality"),
}


@dataclass(frozen=True, kw_only=True)
class Extras:
    x11: Annotated[bool, Option("--x11/--no-x11", help="Also run X-11 on each fit.")] = True
    freeze: Annotated[
        bool, Option("--freeze", help=f"Also write {FROZEN_FILE}, the spec that repeats this run.")
    ] = False
    spc: Annotated[
        bool,
        Option("--spc", help=f"Also write each series as an X-13 spec file, in {SPC_FOLDER}/."),
    ] = False

    def wanted(self) -> Wanted:
        collect: dict[str, Callable[[Result], Any]] = {}
        if self.freeze:
            collect[FROZEN_SPEC] = methodcaller("frozen_spec")
        if self.spc:
            collect[SPC_FOLDER] = partial(attempt, Result.to_spc)  # or the series would be lost
        return Wanted(bands=True, x11=self.x11, collect=collect)


class Written(NamedTuple):
    batch: Batch
    failures: dict[str, str]  # of series, and of whatever else was asked for
    paths: list[Path]


@dataclass(frozen=True)
class BatchFiles:
    """Adjusts a table and writes what the options ask for."""

    output: Output
    extras: Extras
    reporting: Reporting
    running: Running
    console: Console
    cruncher: "Form | None" = None  # of the cruncher's files, if they are asked for

    def make(
        self,
        panel: Panel,
        plan: Plan,
        inputs: list[Path],
        more_tables: Mapping[str, Frames] | None = None,
        more_texts: Mapping[str, str] | None = None,
    ) -> Written:
        if panel.is_frequent and (self.extras.spc or self.cruncher):
            raise InputError(
                "The files of X-13 and of the cruncher hold no weekly or daily series."
            )
        output, extras = self.output, self._extras_for(panel)
        names = _table_names(plan, extras.x11)
        series = list(dict.fromkeys([*panel.series, *plan.aggregates]))
        detail = self.reporting.detailed(series)
        spc_files = [_spc_file(name) for name in series if extras.spc]
        files = [*[FROZEN_FILE] * extras.freeze, *spc_files, *self.reporting.files]
        if self.cruncher:
            from amb.programs.jdemetra.cruncher.writing import FILES

            files += FILES
        output.check(names, files, protect=inputs)
        batch = self._adjusted(panel, plan)
        tables, missing = _tables(batch, names)
        texts, unexported = _spc_texts(batch)
        if extras.freeze:
            texts[FROZEN_FILE] = spec_text(batch.frozen_plan())
        if self.cruncher:
            found = batch.collected(_CRUNCHED)
            texts |= cruncher.contents({name: found.get(name) for name in series}, self.cruncher)
        if len(series) == 1:
            texts |= self.reporting.contents(batch[series[0]])
        else:
            texts |= self.reporting.contents(batch, detail=detail)
        paths = output.write(
            {**tables, **(more_tables or {})},
            {**texts, **(more_texts or {})},
            protect=inputs,
            workers=self.running.workers if self.reporting.report and len(series) > 1 else 1,
        )
        possible = output.paths(_TABLES, [FROZEN_FILE, REPORT_FILE])
        note_stale(self.console, [*possible, *output.directory.glob(f"{SPC_FOLDER}/*.spc")], paths)
        return Written(batch, _failures(batch) | missing | unexported, paths)

    def _extras_for(self, panel: Panel) -> Extras:
        """X-11 runs by default, but not on weeks or days."""
        return replace(self.extras, x11=False) if panel.is_frequent else self.extras

    def _adjusted(self, panel: Panel, plan: Plan) -> Batch:
        wanted = self._extras_for(panel).wanted()
        if self.cruncher:
            from amb.programs.jdemetra.cruncher.figures import crunched

            wanted = replace(wanted, collect={**wanted.collect, _CRUNCHED: crunched})
        with self.running.executor() as executor:
            if executor is None and not panel.is_frequent:
                compile_side_by_side(self.running.workers)
            batch = run_batch(
                panel,
                plan,
                wanted,
                workers=self.running.workers,
                executor=executor,
                progress=self.console.progress,
            )
        if len(batch.failures) == len(batch.quality):
            lines = [f"{name!r}: {reason}" for name, reason in batch.failures.items()]
            listed = shortened(lines, "none was written")
            raise InputError("\n".join(["No series could be adjusted.", *listed]))
        quality = batch.quality
        if "x11_failure" in quality and (count := (quality["x11_failure"] != "").sum()):
            self.console.note(f"X-11 failed for {count:,} series; the table of quality says why.")
        return batch


def _table_names(plan: Plan, x11: bool) -> list[str]:
    asked = {
        X11_TABLE: x11,
        FORCED: plan.annual_totals or any(map(plan.annual_totals_for, plan.overrides)),
        _RECONCILED: any(aggregate.reconcile for aggregate in plan.aggregates.values()),
        **dict.fromkeys(("sa_direct", "sa_indirect", "aggregates"), plan.aggregates),
    }
    return [name for name in _TABLES if asked.get(name, True)]


def _tables(batch: Batch, names: list[str]) -> tuple[dict[str, Frames], dict[str, str]]:
    """The tables, and why any is missing: totals that cannot be met must not cost the run."""
    tables, missing = {}, {}
    for name in names:
        try:
            tables[name] = _TABLES[name](batch)
        except InputError as error:
            missing[name] = str(error)
    return tables, missing


def _spc_file(name: str) -> str:
    return f"{SPC_FOLDER}/{safe_file_name(name)}.spc"


def _spc_texts(batch: Batch) -> tuple[dict[str, Content], dict[str, str]]:
    """The texts by their files' names, and why any is missing."""
    found = {_spc_file(name): text for name, text in batch.collected(SPC_FOLDER).items()}
    missing = {file: x.reason for file, x in found.items() if isinstance(x, Failure)}
    return {file: text for file, text in found.items() if file not in missing}, missing


def _failures(batch: Batch) -> dict[str, str]:
    """Of series, and of the annual totals that they asked for."""
    unforced: Any = batch.quality.get("totals_failure", {})
    found = {str(name): reason for name, reason in unforced.items() if reason}
    return {str(name): reason for name, reason in batch.failures.items()} | found
