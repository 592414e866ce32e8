"""The options of every command that writes a report."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from typer import Option

from amb.cli.output import Content
from amb.cli.source import pick
from tramo.errors import InputError

REPORT_FILE = "report.html"


@dataclass(frozen=True, kw_only=True)
class Reporting:
    report: Annotated[bool, Option("--report/--no-report", help=f"Write {REPORT_FILE}.")] = True
    detail: Annotated[
        list[str] | None,
        Option(
            metavar="A,B",
            help="Show these series in full in a table's report, instead of the worst.",
        ),
    ] = None

    @property
    def files(self) -> list[str]:
        return [REPORT_FILE] * self.report

    def detailed(self, known: Collection[str]) -> list[str] | None:
        """The series that --detail names, which must be among those `known`."""
        if self.detail and not self.report:
            raise InputError("--detail is for the report, which --no-report leaves out.")
        return pick(self.detail, known) if self.detail else None

    def contents(self, subject: Any, **options: Any) -> dict[str, Content]:
        """What writes the report, by its file's name."""
        return dict.fromkeys(self.files, partial(subject.report, **options))
