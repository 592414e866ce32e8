"""The reports of comparisons, on one series and on a table."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from amb.report.charts import filters
from amb.report.charts import studies as charts
from amb.report.charts.time import name_of
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Table, cell, part, table
from amb.report.pages.answer import answer
from amb.report.pages.overview import Detail, chosen_rows, overview
from amb.studies.comparison import STUDIES, Comparison, TableComparison
from amb.studies.comparison.ranking import MEASURES
from amb.studies.comparison.studies import chosen

_DIFFERENCES = {
    "mean": "mean (%)",
    "largest": "largest (%)",
    "growth_rms": "growth, RMS",
    "opposite_signs": "opposite signs (%)",
}
_MOST_NOTES = 50


def page(comparison: Comparison, studies: Iterable[str] = STUDIES) -> Page:
    studies = chosen(studies)
    # Every year is there; the reader zooms.
    whole = {"Adjusted": charts.adjusted, "Differences": charts.differences, "Trend": charts.trends}
    sa, gaps, trend = (part(k, partial(f, years=None), comparison) for k, f in whole.items())
    quality: list[Block] = [_measures(comparison.measures(studies))]
    if "filters" in studies:
        quality.append(part("Filters", filters.compared, comparison))
    sections = [
        Section("", [_latest(comparison), Items("Notes", comparison.notes(studies)), sa]),
        Section("Differences", [gaps, _differences(comparison.differences)]),
        Section("Growth and trend", [part("Growth", charts.growth, comparison), trend]),
        Section("Which does better", quality),
        Section("Models", [table("", comparison.models)]),
    ]
    return Page(*_heading(comparison), sections)


def glance(comparison: Comparison) -> Page:
    done = [name for name in STUDIES if name in comparison._studies]
    blocks: list[Block] = [_latest(comparison), _differences(comparison.differences)]
    blocks += [_measures(comparison.measures(done)), Items("Notes", comparison.notes(done))]
    return Page(*_heading(comparison), [Section("", blocks)])


def _heading(comparison: Comparison) -> tuple[str, str]:
    observed = comparison._observed
    return name_of(observed), f"{observed.span}, comparing {', '.join(comparison.results)}"


def _latest(comparison: Comparison) -> Facts:
    cards = []
    for name, result in comparison.results.items():
        level, change, verdict = answer(result, outlook=False).cards
        detail = f"{level.label}; change {change.value}; verdict {verdict.value.lower()}"
        cards.append(Fact(name, level.value, detail))
    return Facts(cards)


def _differences(pairs: pd.DataFrame, title: str = "Differences of the adjusted series") -> Table:
    note = "The last two columns count the periods in which one lies outside the other's band."
    return table(title, pairs.rename(columns=_DIFFERENCES), note)


def _measures(by_entry: pd.DataFrame, title: str = "Measures") -> Table:
    rows = [
        [text, *(cell(float(f"{x:.3g}")) for x in by_entry[name])]
        for name, text in MEASURES.items()
        if name in by_entry
    ]
    header = ["measure", *map(str, by_entry.index)]
    return Table(title, header, rows, [False, *[True] * len(by_entry)], "Less is better.")


def table_page(
    comparison: TableComparison, studies: Iterable[str] = STUDIES, detail: Detail = None
) -> Page:
    studies, frame = chosen(studies), _widest(comparison)
    detailed = chosen_rows(frame, detail, comparison)
    ranking, *rest = _pooled(comparison, studies)
    columns: dict[str, Mapping[str, Any]] = {
        "pair": {"title": "furthest apart", "kind": "long"},
        **{
            name: {"title": title, "kind": "fixed", "wide": name != "mean"}
            for name, title in _DIFFERENCES.items()
        },
    }
    listed = overview(frame, columns, detailed, lambda label: page(comparison[label], studies))
    sections = [Section("", [ranking]), Section("Over all series", rest)]
    return Page(*_table_heading(comparison), sections, listed)


def table_glance(comparison: TableComparison) -> Page:
    parts = comparison.comparisons.values()
    done = tuple(name for name in STUDIES if all(name in one._studies for one in parts))
    return Page(*_table_heading(comparison), [Section("", _pooled(comparison, done))])


def _table_heading(comparison: TableComparison) -> tuple[str, str]:
    return f"Comparison on {len(comparison):,} series", ", ".join(comparison._entries)


def _widest(comparison: TableComparison) -> pd.DataFrame:
    """For each series the pair that differs most; the failures first, then the widest."""
    rows: list[dict[Any, Any]] = [
        {"pair": f"Not compared. {reason}"} for reason in comparison.failures.values()
    ]
    for one in comparison.comparisons.values():
        pairs = one.differences.sort_values("mean", ascending=False)
        rows.append({"pair": " and ".join(pairs.index[0]), **pairs.iloc[0].to_dict()})
    labels = pd.Index([*comparison.failures, *comparison], tupleize_cols=False)
    return pd.DataFrame(rows, labels).sort_values("mean", ascending=False, na_position="first")


def _pooled(comparison: TableComparison, studies: tuple[str, ...]) -> list[Block]:
    def medians(found: pd.DataFrame) -> pd.DataFrame:
        levels = list(found.index.names[1:])
        return found.groupby(level=levels, sort=False).median(numeric_only=True)

    ranking = comparison.ranking(studies).rename(index=MEASURES)
    notes = list(comparison.notes(studies))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES:,} more are in the table of notes."]
    return [
        table("Which does better", ranking, "A sign test of the best against its closest rival."),
        _differences(medians(comparison.differences), "Median differences"),
        _measures(medians(comparison.measures(studies)), "Median measures"),
        Items("Notes", notes),
    ]
