"""The options of every command that writes a folder of tables."""

import textwrap
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from amb.cli.commands import flags_in
from amb.cli.console import Console, shortened
from amb.io import FORMATS, check_targets
from amb.io.output.targets import PathLike, replacing
from amb.io.output.writing import Frames, table_paths, write_draft
from amb.production.processes import can_fork, meanwhile
from amb.production.workers import cores
from amb.series.formats import WIDTH
from tramo.errors import InputError

Content = str | Callable[[Path], object]  # a text, or what writes it


@dataclass(frozen=True, kw_only=True)
class Output:
    """Tables go by their names without a suffix, and texts by their file names."""

    directory: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ]
    format: Annotated[str, Option(metavar="NAME", help=f"{', '.join(FORMATS)}.")] = "csv"

    def __post_init__(self) -> None:
        suffix = self.directory.suffix.lower()[1:]
        if suffix in (*FORMATS, "html") and not self.directory.is_dir():
            hint = f" --format {suffix}" if suffix in FORMATS else ""
            raise InputError(
                f"-o names a folder, since several files are written, and {self.directory} looks "
                f"like a file. Try -o out{hint}."
            )

    def paths(self, tables: Iterable[str], texts: Iterable[str] = ()) -> list[Path]:
        listed = table_paths(self.directory, tables, self.format)
        return listed + [self.directory / name for name in texts]

    def check(
        self, tables: Iterable[str], texts: Iterable[str] = (), *, protect: Collection[PathLike]
    ) -> None:
        """Refuses now, before the work, what `write` would refuse after it."""
        check_targets(self.paths(tables, texts), protect=protect)

    def write(
        self,
        tables: Mapping[str, Frames],
        texts: Mapping[str, Content] | None = None,
        *,
        protect: Collection[PathLike],
        workers: int | None = 1,
    ) -> list[Path]:
        """Writes all of the files or none, and never over one in `protect`.

        With several `workers`, a fork writes CSV tables while this process makes the report.
        """
        texts = texts or {}
        paths = self.paths(tables, texts)
        writers = [partial(write_draft, frames=x, format=self.format) for x in tables.values()]
        with replacing(paths, protect=protect) as drafts:
            files = list(zip(drafts, [*writers, *texts.values()], strict=True))
            # The libraries of the other formats keep threads or temporary files of their own.
            if self.format == "csv" and (workers or cores()) > 1 and can_fork():
                with meanwhile(partial(_fill, files[: len(tables)])):
                    _fill(files[len(tables) :])
            else:
                _fill(files)
        return paths


def _fill(files: Iterable[tuple[Path, Content]]) -> None:
    for draft, content in files:
        if callable(content):
            content(draft)
        else:
            draft.write_text(content, encoding="utf-8", newline="")


@dataclass(frozen=True, kw_only=True)
class OptionalOutput:
    """For a command that has something to show without a folder."""

    directory: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ] = None
    format: Annotated[str, Option(metavar="NAME", help=f"{', '.join(FORMATS)}.")] = "csv"

    def given(self, *dependent: object) -> Output | None:
        """Without a folder, refuses any flag of the `dependent` groups."""
        if self.directory is not None:
            return Output(directory=self.directory, format=self.format)
        if flags := flags_in(self, *dependent):
            raise InputError(f"{flags[0]} needs a folder to write in: add -o DIR.")
        return None


def note_stale(console: Console, possible: Iterable[Path], written: Collection[Path]) -> None:
    """Points out files of an earlier run, which could be taken for part of this one."""
    stale = [str(path) for path in sorted({*possible} - {*written}) if path.exists()]
    lines = [f"{path} was there before, and is not from this run." for path in stale]
    console.note(*shortened(lines, "an empty folder avoids that"))


def wrote(paths: Sequence[Path]) -> str:
    """Names the files; those in folders below the first one's are only counted."""
    folder = paths[0].parent
    below = Counter(path.parent.name for path in paths if path.parent != folder)
    names = [path.name for path in paths if path.parent == folder]
    names += [f"{name}/ ({count:,})" for name, count in below.items()]
    text = f"Wrote in {folder if folder.parts else 'this folder'}: {', '.join(names)}"
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)
