"""The options of every command that reads a file of series."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from amb.cli.console import Console
from amb.io import ReadOptions, Table, read_table
from tramo.errors import InputError, suggestion

Text = str | None


@dataclass(frozen=True, kw_only=True)
class Source:
    """The file, and which of its series."""

    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="CSV, a workbook, Parquet, JSON, PC-Axis, Stata, SAS or SPSS; "
            "- for standard input.",
        ),
    ]
    columns: Annotated[
        list[str] | None, Option(metavar="A,B", help="Take only these series. May be repeated.")
    ] = None

    @property
    def is_spc(self) -> bool:
        return self.file.lower().endswith(".spc")

    @property
    def is_jdemetra(self) -> bool:
        if not self.file.lower().endswith((".xml", ".zip")):
            return False
        from amb.programs.jdemetra.archive import is_workspace

        return is_workspace(Path(self.file))

    def selected(self, table: Table) -> Table:
        """The table with only the series that --columns names."""
        if not self.columns:
            return table
        names = pick(self.columns, table.frame.columns)
        problems = {name: why for name, why in table.problems.items() if name in names}
        return replace(table, frame=table.frame[names], problems=problems)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What settles a file that can be read in two ways. Mostly none is needed."""

    sheet: Annotated[Text, Option(metavar="NAME", help="The sheet, or its number from 1.")] = None
    encoding: Annotated[Text, Option(metavar="NAME", help="Such as utf-8 or cp1252.")] = None
    separator: Annotated[Text, Option(metavar="MARK", help="Such as ';', tab or space.")] = None
    decimal: Annotated[Text, Option(metavar="MARK", help="point or comma.")] = None
    date_order: Annotated[Text, Option(metavar="ORDER", help="dmy, mdy or ymd.")] = None
    layout: Annotated[Text, Option(metavar="FORM", help="columns, rows, long or grid.")] = None
    date_column: Annotated[Text, Option(metavar="NAME", help="Its title or its number.")] = None
    value_column: Annotated[Text, Option(metavar="NAME", help="Of a long table.")] = None
    frequency: Annotated[Text, Option(metavar="CODE", help="M, Q, 2M, 4M, 6M, Q-NOV, ...")] = None
    missing: Annotated[Text, Option(metavar="MARK", help="One more mark for a gap.")] = None

    def read(self, source: Source, console: Console) -> Table:
        """The whole file. Says what was read, since a misread must not pass unseen."""
        if source.is_spc:
            raise InputError(f"Only amb adjust runs an X-13 spec file such as {source.file}.")
        if source.is_jdemetra:
            raise InputError(
                f"Only amb adjust and amb workspace import read a JDemetra+ workspace such as "
                f"{source.file}."
            )
        options = ReadOptions(**{field.name: getattr(self, field.name) for field in fields(self)})
        table = read_table(source.file, options)
        name = "standard input" if source.file == "-" else source.file
        console.note(f"Read {name}: {table.description}.", *table.notes)
        return table


def pick(given: list[str], known: Collection[str]) -> list[str]:
    """The names in a repeated option. Each is one name if it is known, or else a list by commas."""
    names = [n for text in given for n in ([text] if text in known else split_at_commas(text))]
    if not names:
        raise InputError("The list of series is empty.")
    for name in names:
        if name not in known:
            start = ", ".join(map(repr, list(known)[:8])) + (", ..." if len(known) > 8 else ".")
            raise InputError(
                f"There is no series {name!r}.{suggestion(name, known)} The series are {start}"
            )
    return list(dict.fromkeys(names))


def split_at_commas(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]
