"""The report of a table of series: an overview, worst first, that leads to each one."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from amb.production.batch_result import Batch
from amb.production.job import Kept
from amb.production.quality import faults_in_words
from amb.production.workers import map_by_key
from amb.report.chart import BLUE, GREY, days
from amb.report.charts.time import UNIT
from amb.report.html import date_format
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Text, part, table
from amb.report.pages import page_of
from amb.report.pages.overview import DETAILED, Detail, chosen_rows, overview
from amb.results.pipeline import adjust
from amb.settings.spec import Spec
from amb.settings.spec_file import spec_text
from amb.version import __version__
from tramo.arrays import Array

MOST_SKETCHED = 1_200_000  # periods over all series; each takes 11 bytes
_LONGEST_SPEC = 20_000  # characters
_COLUMNS: dict[str, Mapping[str, Any]] = {
    "verdict": {"title": "verdict", "kind": "verdict"},
    "score": {"title": "severity (check from 1, bad from 2)", "kind": "fixed", "wide": True},
    "latest": {"title": "latest", "kind": "number", "wide": True},
    "growth": {"title": "growth (%)", "kind": "signed"},
    "last": {"title": "ends", "wide": True},
    "arima": {"title": "model", "wide": True},
    "faults": {"title": "faults", "kind": "long", "wide": True},
    **{
        name: {"title": name.replace("_", " "), "hidden": True}
        for name in ("method", "transform", "trading_days", "outliers", "reasons", "notes")
    },
}
_EXTRA: dict[str, Mapping[str, Any]] = {
    "x11_mean_difference": {"title": "from X-11 (%)", "kind": "fixed", "wide": True},
    "totals_failure": {"title": "annual totals", "hidden": True},
}


def page(batch: Batch, detail: Detail = None) -> Page:
    quality = batch.quality
    columns = _COLUMNS | {name: column for name, column in _EXTRA.items() if name in quality}
    outcomes = [batch._outcomes[str(label)] for label in quality.index]
    kept = {row: x for row, x in enumerate(outcomes) if isinstance(x, Kept)}
    length = batch._panel.span.length
    latest = np.array([_latest(kept.get(row), length) for row in range(len(quality))])
    frame = quality.assign(latest=latest[:, 0], growth=latest[:, 1], faults=_faults(batch))
    subjects = list(batch)
    if detail is None and len(subjects) > DETAILED:
        subjects = list(set(subjects) & set(quality.index[quality["verdict"] != "good"]))
    detailed = set(chosen_rows(frame, detail, subjects))
    sketches = _sketches(batch, {row: x for row, x in kept.items() if row not in detailed})
    inputs = {label: batch._input(str(label)) for label in quality.index[sorted(detailed)]}
    pages = map_by_key(
        _own_page, inputs, "Reporting", progress=False, workers=batch._workers, least_per_worker=1
    )
    listed = overview(frame, columns, sorted(detailed), pages.__getitem__, sketches)
    sections = [Section("", _opening(batch))]
    if batch.plan.aggregates:
        sections.append(Section("Aggregates", [part("Aggregates", _aggregates, batch)]))
    sections.append(Section("Repeat this run", _repeat(batch)))
    return Page(*_heading(batch), sections, listed)


def _own_page(run: tuple[pd.DataFrame, Spec]) -> Page:
    return page_of(adjust(*run), {})


def glance(batch: Batch) -> Page:
    worst = batch.quality[["verdict", "arima"]].assign(faults=_faults(batch)).head(10)
    blocks = [*_opening(batch), table("The worst first", worst)]
    return Page(*_heading(batch), [Section("", blocks)])


def _faults(batch: Batch) -> list[str]:
    return [faults_in_words(codes) for codes in batch.quality["faults"].fillna("")]


def _heading(batch: Batch) -> tuple[str, str]:
    return f"Seasonal adjustment of {len(batch.quality):,} series", str(batch._panel.span)


def _opening(batch: Batch) -> list[Block]:
    cards = [
        Fact(verdict.capitalize(), f"{count:,}", tone=verdict if count else "")
        for verdict, count in batch.counts().items()
    ]
    order = Text("The series with the worst test results come first.", "aside")
    return [Facts(cards), order, Items("Notes", batch.notes)]


def _aggregates(batch: Batch) -> Block:
    return table("Direct against indirect adjustment", batch.direct_against_indirect)


def _repeat(batch: Batch) -> list[Block]:
    def settings(batch: Batch) -> Text:
        if len(text := spec_text(batch.plan)) <= _LONGEST_SPEC:
            return Text(text, "code")
        return Text("They are too long for this page; amb.write_spec(batch.plan, path) saves them.")

    opening = f"The run was made by amb {__version__} with these settings; the rest are defaults."
    return [Text(opening), part("The settings", settings, batch)]


def _own_span(kept: Kept, length: int) -> tuple[int, Array]:
    """Where the series starts in the table, and the rows y and sa from there to its end."""
    values = np.array([kept.over(length, name) for name in ("y", "sa")])
    known = np.flatnonzero(~np.isnan(values[1]))
    return (int(known[0]), values[:, known[0] : known[-1] + 1]) if len(known) else (0, values)


def _latest(kept: Kept | None, length: int) -> tuple[float, float]:
    """The last adjusted figure, and its growth if the series is positive."""
    if kept is None:
        return np.nan, np.nan
    sa = _own_span(kept, length)[1][1]
    return sa[-1], 100 * (sa[-1] / sa[-2] - 1) if len(sa) > 1 and not (sa <= 0).any() else np.nan


def _sketches(batch: Batch, kept: Mapping[int, Kept]) -> dict[str, Any]:
    """The series and its adjustment as 32-bit floats, worst first, while `MOST_SKETCHED` lasts."""
    span, series, room = batch._panel.span, {}, MOST_SKETCHED
    for row, one in kept.items():
        start, values = _own_span(one, span.length)
        if (room := room - values.shape[1]) < 0:
            break
        scale = float(np.abs(np.nan_to_num(values)).max()) or 1.0
        packed = base64.b64encode((values / scale).astype("<f4").tobytes()).decode("ascii")
        series[row] = start, scale, packed
    lines = [
        {"name": "Original, gaps estimated", "colour": GREY, "width": 0.9},
        {"name": "Adjusted", "colour": BLUE, "width": 1.5},
    ]
    axis = {"x": days(span), "format": date_format(span), "period": span.period, "unit": UNIT}
    return {**axis, "lines": lines, "series": series}
