"""The adjusted series, its components, its growth and its coming revisions."""

import numpy as np

from amb.engine import bands
from amb.engine.adjustment import Adjustment
from amb.engine.signals import SIGNALS
from amb.report.chart import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Chart,
    Mark,
    Panel,
    band_mark,
)
from amb.report.charts.time import COMPONENT_NAMES, UNIT, Window, name_of, period_name
from amb.results.result import Result
from tramo.arrays import Array
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.kinds import LEVEL, SCALE, NoisySeasons, SeasonalBreak
from tramo.errors import require_choice

_OPTIONAL = ("calendar", "stochastic_td", "prior", "transitory")
_FAN = (0.95, 0.8, 0.5)
_KINDS = {
    "AO": "a single value",
    "TC": "a change that fades",
    "LS": "a shift of the level",
    "RP": "a gradual shift",
    "TL": "a temporary shift",
    "SO": "a change in the seasonal pattern",
}


def overview(
    result: Result, years: int | None = None, level: float = 0.95, unit: str = UNIT
) -> Chart:
    adjustment, observed = result.adjustment, result.adjustment.observed
    last, values = Window.of(observed.span, years), adjustment.values()
    band = last(bands.band(adjustment.estimate("sa"), level))
    marks = (
        Mark("line", "Original", last.x, last(observed.values), GREY, width=0.9),
        Mark("line", "Adjusted", last.x, last(values["sa"])),
        band_mark(f"{100 * level:g}% band", last.x, band),
        Mark("line", "Trend", last.x, last(values["trend"]), RED, width=1.2),
        *disturbance_shades(adjustment, last),
        *_outliers(result, last, last(values["sa"])),
    )
    caption = "The band is that of the adjusted series."
    if kinds := sorted({outlier.kind for outlier in result.model.outliers} & _KINDS.keys()):
        caption += f" Outliers: {'; '.join(f'{kind} is {_KINDS[kind]}' for kind in kinds)}."
    return Chart(name_of(observed), caption, (Panel("", unit, marks, span=last.span),))


def _outliers(result: Result, last: Window, values: Array) -> list[Mark]:
    span = last.span
    shown = [o for o in result.model.outliers if span.start <= o.first < span.stop]
    at, names = [o.first - span.start for o in shown], tuple(o.name for o in shown)
    return [Mark("flags", "Outlier", last.x[at], values[at], INK, labels=names)] if shown else []


def disturbance_shades(adjustment: Adjustment, last: Window) -> list[Mark]:
    """A stretch or a break is shaded in full. Noisy months and louder years get a strip."""
    fit = adjustment.preadjusted.fit
    if not (found := fit.sample.disturbances):
        return []
    span, profile = last.span, last(profile_of(found, fit.span).T).T
    noisy = [s for one in found.each if isinstance(one, NoisySeasons) for s in one.seasons]
    breaks = [one.first for one in found.each if isinstance(one, SeasonalBreak)]
    ages = np.arange(span.start, span.stop)[:, None] - np.array(breaks)
    shades = (
        ("Turbulent", profile[LEVEL] > 0, ORANGE, 1.0),
        ("Seasonal break", ((ages >= 0) & (ages < span.period)).any(axis=1), PURPLE, 1.0),
        ("More volatile", profile[SCALE] > profile[SCALE].min(), INK, 0.03),
        ("Noisy months", np.isin(span.seasons, noisy), GREEN, 0.06),
    )
    return [
        Mark(
            "shades",
            name,
            span.edges()[np.diff(own, prepend=0, append=0) != 0],
            None,
            colour,
            width=height,
        )
        for name, own, colour, height in shades
        if own.any()
    ]


def components(result: Result, years: int | None = None, unit: str = UNIT) -> Chart:
    """Of `_OPTIONAL`, only those that the series has."""
    adjustment, observed = result.adjustment, result.adjustment.observed
    last, values = Window.of(observed.span, years), adjustment.values()
    marks = (
        Mark("line", "Original", last.x, last(observed.values), GREY, width=0.9),
        Mark("line", "Trend", last.x, last(values["trend"]), RED),
        *disturbance_shades(adjustment, last),
    )
    panels = [Panel("Series and trend", unit, marks, span=last.span)]
    for name in ("seasonal", *_OPTIONAL, "irregular"):
        factor = adjustment.is_factor(name)
        if name in _OPTIONAL and (values[name] == float(factor)).all():
            continue
        line = (Mark("line", "", last.x, last(values[name]), width=1.0),)
        title, y_label = COMPONENT_NAMES[name], "Factor" if factor else unit
        panels.append(Panel(title, y_label, line, span=last.span, baseline=float(factor)))
    caption = "Factors multiply the trend to give the series; other components are added to it."
    return Chart(f"{name_of(observed)}: components", caption, tuple(panels))


def movement(
    adjustment: Adjustment, component: str = "sa", lag: int = 1, level: float = 0.95
) -> tuple[Array, bool]:
    """Growth with its band and True; or, if some values are not positive, change and False."""
    lags = bands.lags_needed(lag, 1, adjustment.observed.span.length)
    estimate = adjustment.estimate(component, lags=lags)
    relative = bool(estimate.values.min() > 0)
    return (bands.growth_band if relative else bands.change_band)(estimate, lag, 1, level), relative


def growth(
    result: Result,
    component: str = "sa",
    lag: int = 1,
    years: int | None = 5,
    level: float = 0.95,
    unit: str = UNIT,
) -> Chart:
    require_choice("component", component, SIGNALS)
    observed = result.adjustment.observed
    last = Window.of(observed.span, years)
    table, relative = movement(result.adjustment, component, lag, level)
    table = last(table)
    clear = np.sign(table[:, 1]) * np.sign(table[:, 2]) > 0
    marks = (
        Mark("line", COMPONENT_NAMES[component], last.x, table[:, 0], width=1.2),
        band_mark(f"{100 * level:g}% band", last.x, table),
        Mark("points", "Significant", last.x[clear], table[clear, 0], RED),
        *disturbance_shades(result.adjustment, last),
    )
    word, before = "growth" if relative else "change", period_name(observed.span, lag)
    return Chart(
        f"{name_of(observed)}: {word} on the {before} before",
        "A change is significant where its band leaves out zero.",
        (Panel("", "Percent" if relative else unit, marks, span=last.span, baseline=0.0),),
    )


def fan(
    result: Result,
    component: str = "sa",
    after: int | None = None,
    years: int | None = 3,
    unit: str = UNIT,
) -> Chart:
    """`after` is a year by default."""
    observed = result.adjustment.observed
    last, after = Window.of(observed.span, years), observed.span.period if after is None else after
    ranges = {}
    for level in _FAN:
        table = result.expected_revision(component, after, level).to_numpy()
        ranges[level] = last(observed_order(result, table))
    today = ranges[_FAN[0]][:, :1]
    relative = today.min() > 0
    scale = 100 / today if relative else 1.0
    names = {_FAN[0]: "50, 80 and 95% ranges"}
    levels = (
        Mark("line", f"{COMPONENT_NAMES[component]}, today", last.x, today[:, 0], BLUE),
        *(band_mark(names.get(level, ""), last.x, table) for level, table in ranges.items()),
    )
    revisions = tuple(
        band_mark(names.get(level, ""), last.x, scale * (table - today))
        for level, table in ranges.items()
    )
    y_label = "Percent" if relative else unit
    return Chart(
        f"{name_of(observed)}: revisions to expect",
        "Where the model expects each figure to lie after the next "
        f"{period_name(observed.span, after)}. Revisions of the raw data come on top.",
        (
            Panel("The figures", unit, levels, span=last.span),
            Panel("Their revision", y_label, revisions, span=last.span, baseline=0.0),
        ),
    )


def observed_order(result: Result, rows: Array) -> Array:
    """Rows on the user's index, which may have any order and holes, put on the regular span."""
    observed = result.adjustment.observed
    if observed.rows is None:
        return rows
    table, inside = np.full((observed.span.length, rows.shape[1]), np.nan), observed.rows >= 0
    table[observed.rows[inside]] = rows[inside]
    return table
