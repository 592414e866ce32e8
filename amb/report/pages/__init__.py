"""What the report of each subject holds, and its short view in a notebook."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from amb.report.options import call
from amb.report.page import Page
from tramo import InputError

# By the subject's class: the module, its report and its short view. Only that module is imported.
_PAGES = {
    "Result": ("result", "page", "glance"),
    "FrequentResult": ("frequent", "page", "glance"),
    "Batch": ("batch", "page", "glance"),
    "Comparison": ("comparison", "page", "glance"),
    "TableComparison": ("comparison", "table_page", "table_glance"),
    "RevisionStudy": ("revisions", "page", "glance"),
    "RevisionStudies": ("revisions", "table_page", "table_glance"),
    "ReleaseReport": ("release", "page", "page"),
}


def _makers(subject: object) -> list[Callable[..., Page]]:
    kind = type(subject)
    if kind.__name__ not in _PAGES or not kind.__module__.startswith("amb."):
        raise InputError(
            "A report shows what amb.adjust, amb.adjust_many, amb.compare or amb.revisions "
            f"returned; got {kind.__name__}."
        )
    module, *names = _PAGES[kind.__name__]
    return [getattr(import_module(f"{__name__}.{module}"), name) for name in names]


def page_of(subject: object, options: Mapping[str, Any]) -> Page:
    own = dict(options)
    title = own.pop("title", None)
    page = call(_makers(subject)[0], subject, own, "Besides title, this report")
    return page if title is None else replace(page, title=str(title))


def glance_at(subject: object) -> Page:
    return _makers(subject)[1](subject)
