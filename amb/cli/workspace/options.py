"""What the commands of a workspace share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from amb.cli.commands import SOME_FAILED
from amb.cli.console import Console, shortened
from amb.cli.running import Running
from amb.cli.source import Text
from amb.io import check_targets, write_tables
from amb.io.output.writing import table_paths
from amb.production.policies import POLICIES
from amb.production.workspace import Changes, Vintage, Workspace
from amb.production.workspace.changes import explanation
from amb.production.workspace.storage import DRAFT
from amb.production.workspace.views.reader import WAIT
from tramo.errors import InputError

_EXPLANATION = ("series", "moves")

File = Annotated[Path, Argument(metavar="WORKSPACE", help="The workspace's file.")]
Note = Annotated[str, Option(metavar="TEXT", help="A remark to keep in the log.")]
Number = Annotated[int | None, Option(metavar="N", help="The vintage, from 1.")]
Series = Annotated[list[str], Argument(metavar="SERIES...", help="The names of the series.")]
Draft = Annotated[bool, Option("--draft", help="Store a draft, and publish nothing yet.")]
Which = Annotated[bool, Option("--draft", help="The draft, in place of a vintage.")]
Wait = Annotated[float, Option(metavar="SECONDS", help="How long to wait for another writer.")]
Some = Annotated[
    list[str] | None, Option("--series", metavar="NAME", help="Only this one. May be repeated.")
]


@dataclass(frozen=True, kw_only=True)
class Publishing:
    """What changes the default policy, from now on."""

    policy: Annotated[Text, Option(metavar="NAME", help=f"{', '.join(POLICIES)}.")] = None
    window: Annotated[
        int | None, Option(metavar="N", help="How many periods before the latest may be revised.")
    ] = None
    frozen_before: Annotated[
        Text, Option(metavar="PERIOD", help="Earlier figures never change.")
    ] = None

    def settings(self) -> dict[str, Any] | None:
        given = {"name": self.policy, "window": self.window, "frozen_before": self.frozen_before}
        return {key: value for key, value in given.items() if value is not None} or None


@dataclass(frozen=True, kw_only=True)
class Changing:
    """The options of every command that may add a vintage."""

    workspace: File
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show what would change, and store nothing.")
    ] = False
    note: Note = ""
    explain: Annotated[
        Path | None, Option(metavar="DIR", help="Write series.csv and moves.csv in this folder.")
    ] = None
    wait: Wait = WAIT

    @contextmanager
    def opened(self, running: Running, console: Console, *inputs: Path) -> Iterator[Workspace]:
        if self.explain:
            paths = table_paths(self.explain, _EXPLANATION, "csv")
            check_targets(paths, protect=[self.workspace, *inputs])
        with running.executor() as executor:
            yield Workspace(
                self.workspace,
                wait=self.wait,
                workers=running.workers,
                executor=executor,
                progress=console.progress,
            )

    @property
    def options(self) -> dict[str, Any]:
        return {"dry_run": self.dry_run, "note": self.note}

    def tell(self, changes: Changes, console: Console) -> int:
        values = _values(changes.vintage, changes.series)
        values |= {"stored": changes.stored, "undecided": changes.undecided}
        console.result(repr(changes), values)
        code = status(changes.vintage, console)
        if self.explain:
            try:
                write_tables(self.explain, {name: getattr(changes, name) for name in _EXPLANATION})
            except InputError as error:  # status 2 would say that nothing was stored
                console.warn(str(error))
                return SOME_FAILED
        return code


def _values(vintage: Vintage, series: Any) -> dict[str, Any]:
    return {
        "vintage": vintage.number,
        "draft": vintage.is_draft,
        "failures": vintage.failures,
        "series": series.to_dict("index"),
    }


def show(vintage: Vintage, console: Console, decisions: Any = ()) -> None:
    text = "\n".join([repr(vintage), *explanation(vintage.series)])
    made = decisions.to_dict("records") if len(decisions) else []
    text += f"\n\n{decisions.to_string(index=False)}" if made else ""
    console.result(text, _values(vintage, vintage.series) | {"decisions": made})


def status(vintage: Vintage, console: Console) -> int:
    lines = [f"Failed: {name!r}. {reason}" for name, reason in vintage.failures.items()]
    console.warn(*shortened(lines, "see the table of series"))
    return SOME_FAILED if lines else 0


def chosen(vintage: int | None, draft: bool) -> int | str | None:
    if draft and vintage is not None:
        raise InputError("Give either --vintage or --draft.")
    return DRAFT if draft else vintage
