"""The options of every command that can write the files of JDemetra+'s cruncher."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from amb.cli.output import Content
from tramo.errors import InputError, naming

if TYPE_CHECKING:  # these are imported only if the files are asked for
    from amb.programs.jdemetra.cruncher.figures import Crunched
    from amb.programs.jdemetra.cruncher.stored import Form


@dataclass(frozen=True, kw_only=True)
class Cruncher:
    cruncher: Annotated[
        bool,
        Option("--cruncher", help="Also write series_sa.csv and its fellows, and demetra_m.csv."),
    ] = False
    cruncher_like: Annotated[
        Path | None,
        Option(metavar="DIR", help="The same, in the form of the cruncher's files in this folder."),
    ] = None

    @property
    def asked(self) -> bool:
        return self.cruncher or self.cruncher_like is not None

    def like(self) -> "Form | None":
        if (folder := self.cruncher_like) is None:
            return None
        from amb.programs.jdemetra.archive import content_of
        from amb.programs.jdemetra.cruncher.stored import MATRIX_FILE, SA_FILE, stored_output

        with naming(folder):
            stored = stored_output(
                lambda name: content_of(folder / name) if (folder / name).is_file() else None
            )
        if stored is None:
            raise InputError(f"--cruncher-like: {folder} has no {SA_FILE} and no {MATRIX_FILE}.")
        return stored.form

    def form(self) -> "Form | None":
        """None if the files are not asked for."""
        if not self.asked:
            return None
        from amb.programs.jdemetra.cruncher.stored import Form

        return self.like() or Form()


def contents(series: Mapping[str, "Crunched | None"], form: "Form") -> dict[str, Content]:
    from amb.programs.jdemetra.cruncher.writing import cruncher_files

    files = cruncher_files(series, form)
    return {name: partial(_write, content) for name, content in files.items()}


def _write(content: bytes, path: Path) -> None:
    path.write_bytes(content)
