"""What the report of each subject holds, and its short view in a notebook."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from amb.frequent.result import FrequentResult
from amb.production.batch_result import Batch
from amb.production.workspace.views.release_report import ReleaseReport
from amb.report.options import call
from amb.report.page import Page
from amb.report.pages import batch, comparison, frequent, release, result, revisions
from amb.results.result import Result
from amb.studies.comparison import Comparison, TableComparison
from amb.studies.revisions import RevisionStudies, RevisionStudy
from tramo import InputError

Makers = tuple[Callable[..., Page], Callable[[Any], Page]]  # the report, and the short view
_PAGES: dict[type, Makers] = {
    Result: (result.page, result.glance),
    FrequentResult: (frequent.page, frequent.glance),
    Batch: (batch.page, batch.glance),
    Comparison: (comparison.page, comparison.glance),
    TableComparison: (comparison.table_page, comparison.table_glance),
    RevisionStudy: (revisions.page, revisions.glance),
    RevisionStudies: (revisions.table_page, revisions.table_glance),
    ReleaseReport: (release.page, release.page),
}


def _makers(subject: object) -> Makers:
    if type(subject) not in _PAGES:
        raise InputError(
            "A report shows what amb.adjust, amb.adjust_many, amb.compare or amb.revisions "
            f"returned; got {type(subject).__name__}."
        )
    return _PAGES[type(subject)]


def page_of(subject: object, options: Mapping[str, Any]) -> Page:
    own = dict(options)
    title = own.pop("title", None)
    page = call(_makers(subject)[0], subject, own, "Besides title, this report")
    return page if title is None else replace(page, title=str(title))


def glance_at(subject: object) -> Page:
    return _makers(subject)[1](subject)
