"""The options of every command that writes a folder of tables."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from amb.io import FORMATS, check_targets, write_tables
from amb.io.targets import PathLike, replacing
from amb.io.writing import Frames, table_paths


@dataclass(frozen=True, kw_only=True)
class Output:
    """Tables go by their names without a suffix, and texts by their file names."""

    directory: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write in.")
    ]
    format: Annotated[str, Option(metavar="NAME", help=f"{', '.join(FORMATS)}.")] = "csv"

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
        texts: Mapping[str, str] | None = None,
        *,
        protect: Collection[PathLike],
    ) -> list[Path]:
        """Writes all of the files or none, and never over one in `protect`."""
        texts = texts or {}
        with replacing(self.paths((), texts), protect=protect) as drafts:
            for draft, text in zip(drafts, texts.values(), strict=True):
                draft.write_text(text, encoding="utf-8", newline="")
            write_tables(self.directory, tables, self.format, protect=protect)
        return self.paths(tables, texts)
