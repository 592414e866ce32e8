"""The report of a vintage or a draft, and the parts of it that the desk shows too."""

import math
from collections.abc import Mapping
from typing import Any

from amb.production.workspace.causes import CAUSES
from amb.production.workspace.changes import move_in_words
from amb.production.workspace.views.inspection import Inspection
from amb.production.workspace.views.release_report import ReleaseReport
from amb.report.charts import releases as charts
from amb.report.charts.releases import RELEASES, Words
from amb.report.page import Block, Fact, Facts, Items, Page, Section, Table, Text, part, table
from amb.report.pages.answer import VERDICTS
from amb.report.pages.overview import DETAILED, Detail, chosen_rows, overview
from amb.series.formats import number_format
from amb.settings.spec import METHODS, Spec

MOST_LOOKS = 200  # series in full, unless the user asks for more
_RECENT = 6  # periods in a table
_COLUMNS: dict[str, Mapping[str, Any]] = {
    "look": {"title": "needs a look", "kind": "long"},
    "verdict": {"title": "verdict", "kind": "verdict", "wide": True},
    "growth": {"title": "latest growth (%)", "kind": "signed", "wide": True},
    "largest_move": {"title": "largest revision (%)", "kind": "signed"},
    "period": {"title": "in", "wide": True},
    "decision": {"title": "decision", "wide": True},
    **{name: {"title": name, "hidden": True} for name in ("status", "policy", "reasons", "notes")},
}
ACTIONS = {
    "factors": "The old factors were applied to the data",
    "fixed": "The filter ran again with all coefficients fixed",
    "outlier": "All coefficients stayed, and the newest period was tested for an outlier",
    "partial": "The model was estimated again",
    "review": "The model was identified afresh",
    "derived": "Derived from its parts",
    "withdrawn": "Restored from an earlier vintage",
    "rescaled": "Rescaled",
}
_TRANSFORMS = {"log": "logs", "none": "levels"}


def page(release: ReleaseReport, detail: Detail = None) -> Page:
    rows = release.vintage.latest()
    looks = int((rows["look"] != "").sum())
    detail = max(min(looks, MOST_LOOKS), DETAILED) if detail is None else detail
    able = rows.index[(rows["last"] != "") & (rows["status"] != "retired")]
    frame = rows.assign(verdict=rows["verdict"].astype(object).where(rows["verdict"] != "", None))
    listed = overview(
        frame,
        _COLUMNS,
        chosen_rows(frame, detail, able),
        lambda name: series_page(release.inspect(str(name))),
    )
    counts = release.vintage.counts()
    cards = [Fact("Need a look", f"{looks:,}", tone="check" if looks else "good")]
    cards += [
        Fact(status.capitalize(), f"{count:,}", tone="failed" * (status == "failed"))
        for status, count in counts.items()
        if count
    ]
    sections = [Section("", [Facts(cards)])]
    if len(release.decisions):
        sections.append(Section("Decisions", [table("", release.decisions, index=False)]))
    title, _, extent = repr(release.vintage).partition(":")[0].partition(", ")
    unpublished = ". Not published." if release.vintage.is_draft else ""
    return Page(title, f"{release.workspace}, {extent}{unpublished}", sections, listed)


def series_page(series: Inspection) -> Page:
    sections = [
        Section("", [*opening(series), part("The adjusted series", charts.figures, series)]),
        *details(series),
    ]
    return Page(series.name, subtitle(series), sections)


def subtitle(series: Inspection) -> str:
    row = series.row
    done = ACTIONS.get(row["action"], str(row["status"]).capitalize())
    return f"{done}. Policy: {row['policy']}."


def opening(series: Inspection) -> list[Block]:
    row = series.row
    look = [Text(row["look"], "look")] if row["look"] else []
    return [*look, part("The latest figure", cards, series)]


def details(series: Inspection) -> list[Section]:
    row = series.row
    moved: list[Block] = [Text(move_in_words(row) or "No published figure moved.")]
    if round(row["largest_move"], 2) and series.moves[list(CAUSES)].to_numpy().any():
        moved += [part("Causes", charts.causes, series), part("Moves", _largest_moves, series)]
    if len(series.vintages.columns) > 1:
        moved.append(part("Earlier vintages", charts.vintages, series))
    figures = [part("Growth", charts.growth, series), part("Figures", recent, series)]
    sections = [Section("Growth", figures), Section("Revisions", moved)]
    if series.parts:
        return [*sections, Section("Parts", [Items("It follows from", series.parts)])]
    model = [
        Items("Reasons for the verdict", series.reasons),
        part("Model", models, series),
        Items("Notes", [row["notes"]] if row["notes"] else []),
    ]
    seasonal = [part("SI ratios", charts.si_ratios, series)]
    return [*sections, Section("Seasonal factors", seasonal), Section("Model", model)]


def signed(value: float, unit: str = "") -> str:
    if math.isnan(value):
        return ""
    return (f"{value:+,.2f}" if round(value, 2) else "0.00").replace("-", "−") + unit


def cards(series: Inspection) -> Facts:
    row, known = series.row, series.figures.dropna(subset="sa")
    latest = known.iloc[-1]
    banded = not math.isnan(latest["lower"])
    shown = format_of(series).format
    band = f"95% band {shown(latest['lower'])} to {shown(latest['upper'])}" if banded else ""
    before = signed(known["growth"].iloc[-2], "%")
    growth = Fact("Growth", signed(latest["growth"], "%"), before and f"after {before}")
    if not growth.value:
        growth = Fact("Change", shown(known["sa"].diff().iloc[-1]), "in the series' unit")
    found = [
        Fact(f"Adjusted, {row['last']}", shown(latest["sa"]), band),
        growth,
        Fact(
            "Largest revision",
            signed(row["largest_move"], "%"),
            row["period"] and f"in {row['period']}",
        ),
    ]
    if verdict := row["verdict"]:
        found.append(Fact("Verdict", verdict.capitalize(), VERDICTS[verdict], verdict))
    return Facts(found)


def format_of(series: Inspection) -> str:
    sa = series.figures["sa"].dropna()
    return number_format(float(sa.iloc[-1]), float(sa.diff().abs().median()))


def recent(series: Inspection, words: Words = RELEASES) -> Table:
    shown, span = format_of(series).format, series.span
    known = series.figures.reset_index(drop=True).dropna(subset="sa")
    rows = [
        [
            span.label(span.start + int(str(at))),
            *("" if math.isnan(row[key]) else shown(row[key]) for key in ("raw", "old_sa", "sa")),
            *(signed(row[key]) for key in ("old_growth", "growth")),
        ]
        for at, row in known.tail(_RECENT)[::-1].iterrows()
    ]
    old, new = (word.lower() for word in words)
    header = ["period", "raw", old, new, f"{old} growth (%)", f"{new} growth (%)"]
    return Table("", header, rows, [False, *[True] * 5])


def _largest_moves(series: Inspection) -> Table:
    moves = series.moves.loc[series.moves["percent"].abs().nlargest(_RECENT).index]
    shares = moves[list(CAUSES)].mul(moves["percent"] / moves["move"], axis=0)
    shares = shares.loc[:, shares.abs().max() >= 0.005]
    rows = [
        [str(period), *map(signed, (move, *own))]
        for period, move, own in zip(moves.index, moves["percent"], shares.to_numpy(), strict=True)
    ]
    header = ["period", "move (%)", *(str(cause).replace("_", " ") for cause in shares)]
    return Table("The largest moves", header, rows, [False, *[True] * (len(header) - 1)])


def models(series: Inspection, words: Words = RELEASES) -> Table:
    """Choices that differ are marked; coefficients differ as a rule, and are not."""
    old, new = (_described(spec) if spec else {} for spec in (series.old_model, series.model))
    names = [name for name in {**old, **new} if old.get(name) or new.get(name)]
    rows = [[name, old.get(name, ""), new.get(name, "")] for name in names]
    marked = {k for k, (_, before, after) in enumerate(rows) if old and before != after}
    values = [spec.coefficients if spec else {} for spec in (series.old_model, series.model)]
    rows.append(["Coefficients"])
    for name in {**values[0], **values[1]}:
        rows.append([name, *(f"{own[name]:.4g}" if name in own else "" for own in values)])
    header = ["", *(word.lower() for word in words)]
    return Table("", header, rows, [False] * 3, "● has changed." * bool(marked), frozenset(marked))


def _stated(option: object) -> str:
    """Nothing for an option that is off."""
    if not option or option in ("auto", "none"):
        return ""
    if isinstance(option, tuple):
        return ", ".join(map(str, option))
    return "yes" if option is True else str(option)


def _described(model: Spec) -> dict[str, str]:
    calendar = model.calendar_spec or model
    holidays = () if isinstance(calendar.moving_holidays, str) else calendar.moving_holidays
    return {
        "Method": METHODS[model.method],
        "Transform": str(model.scale or _TRANSFORMS.get(model.transform, model.transform)),
        "ARIMA orders": model.arima + " with a mean" * (model.mean is True),
        "Trading days": calendar.trading_days + ", leap year" * (calendar.leap_year is True),
        "Month groups": _stated(calendar.month_groups),
        "Christmas break": _stated(calendar.christmas_break),
        "Bridging days": _stated(calendar.bridging_days),
        "Easter": "none" if calendar.easter == "none" else f"{calendar.easter} days",
        "Moving holidays": ", ".join([*(holiday.name for holiday in holidays), *model.us_holidays]),
        "Fixed seasonal": _stated(model.fixed_seasonal),
        "Regimes": _stated(model.regimes),
        "Outliers": ", ".join(model.interventions) or "none",
        "Turbulent": ", ".join(x + " (goes on)" * x.endswith(":") for x in model.turbulent),
        "Noisy months": ", ".join(map(str, model.noisy_months)),
        "Volatility changes": ", ".join(model.volatility_changes),
        "Seasonal breaks": ", ".join(model.seasonal_breaks),
        "Closed seasons": _stated(model.closed_seasons),
        "Shortest closure": _stated(model.closures),
        "Set aside": ", ".join(model.set_aside),
        "Regressors": ", ".join(regressor.name for regressor in model.regressors),
    }
