"""The reports of revision studies, of one series and of a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from amb.report.charts import studies as charts
from amb.report.charts.time import name_of, period_name
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Table, Text, part, table
from amb.report.pages.overview import Detail, chosen_rows, overview
from amb.settings.spec import METHODS
from amb.studies.revisions import RevisionStudies, RevisionStudy

_COLUMNS: dict[str, Mapping[str, Any]] = {
    "growth": {"title": "revision of growth (points)", "kind": "fixed"},
    "level": {"title": "of the level (%)", "kind": "fixed"},
    "signs": {"title": "signs flipped (%)", "kind": "fixed", "wide": True},
    "age": {"title": "after periods", "kind": "number", "wide": True},
    "changes": {"title": "model changes", "kind": "number", "wide": True},
    "failure": {"title": "failure", "kind": "long"},
}


def page(study: RevisionStudy, advice: bool = True) -> Page:
    """The `advice` replays every policy."""
    opening = [part("Revisions", _answer, study), Items("Notes", study.notes)]
    sizes = [part("Revisions by age", charts.ages, study), *_by_age(study)]
    if advice:
        opening.append(part("Advice", _advice, study))
        sizes.append(part("Against the model", _against_model, study))
    sections = [
        Section("", [*opening, part("Vintages", charts.vintages, study)]),
        Section("Size of the revisions", [part("Triangle", charts.triangle, study), *sizes]),
        *([Section("Policies", [part("Policies", _policies, study)])] if advice else []),
        Section("Models", [table("The first vintage, and each change", _changes(study))]),
    ]
    return Page(*_heading(study), sections)


def glance(study: RevisionStudy) -> Page:
    blocks = [part("Revisions", _answer, study), *_by_age(study), Items("Notes", study.notes)]
    return Page(*_heading(study), [Section("", blocks)])


def _heading(study: RevisionStudy) -> tuple[str, str]:
    method = METHODS[study._history.spec.method]
    return name_of(study._history.latest), f"Revisions in {study._extent}, adjusted by {method}"


def _changes(study: RevisionStudy) -> pd.DataFrame:
    models = study.models
    return models[(models != models.shift()).any(axis=1)]


def _headline(study: RevisionStudy) -> dict[str, Any]:
    """After a year, or as near to it as the study goes."""
    growth, level = study.statistics("sa", "growth"), study.statistics("sa", "level")
    row = max(int((growth.index <= study._history.span.period).sum()), 1) - 1
    return {
        "growth": growth["mean_absolute"].iloc[row],
        "level": level["mean_absolute"].iloc[row],
        "signs": growth["sign_changes"].iloc[row],
        "age": int(growth.index[row]),
        "changes": len(_changes(study)) - 1,
    }


def _answer(study: RevisionStudy) -> Facts:
    found, span = _headline(study), study._history.span
    after = f"after {'one ' * (found['age'] == 1)}{period_name(span, found['age'])}"
    return Facts([
        Fact("Revision of growth", f"{found['growth']:.2f} points", f"mean absolute, {after}"),
        Fact("Revision of the level", f"{found['level']:.2f}%", f"mean absolute, {after}"),
        Fact("Signs flipped", f"{found['signs']:.0f}%", f"of first changes, {after}"),
        Fact("Model changes", str(found["changes"]), f"in {len(study.models)} vintages"),
    ])  # fmt: skip


def _by_age(study: RevisionStudy) -> list[Block]:
    year, tables = study._history.span.period, list[Block]()
    for of, title in (("growth", "Of growth, in points"), ("level", "Of the level, in percent")):
        found = study.statistics("sa", of).drop(columns="bias_t")
        shown = found[(found.index <= 3) | (found.index % year == 0)]
        tables.append(table(title, shown.rename(columns={"sign_changes": "signs flipped (%)"})))
    return tables


def _against_model(study: RevisionStudy) -> Table:
    note = "A ratio above 1 means that figures were revised more than the model expects."
    return table("Against the model", study.against_model(), note)


def _advice(study: RevisionStudy | RevisionStudies) -> Text:
    return Text(study.advice().text, "advice")


def _policies(study: RevisionStudy | RevisionStudies) -> Table:
    note = (
        "The error is the mean distance of a first release from the final figure. It and the "
        "revisions are in points of growth; p tests the error against the smallest."
    )
    return table("", study.policies(), note)


def table_page(studies: RevisionStudies, advice: bool = True, detail: Detail = None) -> Page:
    opening = [part("Advice", _advice, studies)] if advice else []
    policies = [Section("Policies", [part("Policies", _policies, studies)])] if advice else []
    frame = _largest_first(studies)
    detailed = chosen_rows(frame, detail, studies)
    columns = {name: column for name, column in _COLUMNS.items() if name in frame}
    listed = overview(frame, columns, detailed, lambda label: page(studies[label], advice))
    return Page(*_table_heading(studies), [Section("", opening), *policies], listed)


def table_glance(studies: RevisionStudies) -> Page:
    titles = {name: column["title"] for name, column in _COLUMNS.items()}
    largest = table("The largest first", _largest_first(studies).head(10).rename(columns=titles))
    return Page(*_table_heading(studies), [Section("", [largest])])


def _table_heading(studies: RevisionStudies) -> tuple[str, str]:
    failed = f"; {len(studies.failures):,} could not be studied in full" if studies.failures else ""
    return (
        f"Revisions of {len(studies):,} series",
        f"Mean absolute revisions of first releases{failed}",
    )


def _largest_first(studies: RevisionStudies) -> pd.DataFrame:
    rows = {label: _headline(study) for label, study in studies.items()}
    for label, reason in studies.failures.items():
        rows[label] = rows.get(label, {}) | {"failure": reason}
    frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), tupleize_cols=False))
    return frame.sort_values("growth", ascending=False)
