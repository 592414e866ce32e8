"""Drawing a chart with matplotlib, without touching its global settings."""

from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from amb.frequent.grid import Grid
from amb.report.chart import DIVERGING, GREY, INK, Chart, Mark, Panel
from tramo import InputError, Span

MOST_LABELS = 8  # with more, outliers are marked but not named
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_LONGEST = 80  # characters of a title or a name


def draw(chart: Chart, ax: Any = None) -> Any:
    count = len(chart.panels)
    axes = _new_axes(chart) if ax is None else np.array(ax, dtype=object).ravel()
    if len(axes) != count or not all(isinstance(one, Axes) for one in axes):
        raise InputError(
            f"ax must be {count} matplotlib axes, one for each panel of this chart, as from "
            f"plt.subplots({count}); got {ax!r:.80}."
        )
    explained: set[str] = set()
    for one, panel in zip(axes, chart.panels, strict=True):
        drawn = {mark.name: _draw_mark(one, mark) for mark in panel.marks}
        _frame(one, panel)
        alone = f"{chart.title}, {panel.title}" if panel.title else chart.title
        title = _cut(alone if count == 1 else panel.title)
        size = 12 if count == 1 else 10
        one.set_title(title, loc="left", fontsize=size, fontweight="bold", parse_math=False)
        new = {k: handle for k, handle in drawn.items() if k and handle and k not in explained}
        explained |= new.keys()
        _legend(one, new, below=count == 1)
    return axes[0] if count == 1 else axes


def _new_axes(chart: Chart) -> Any:
    from matplotlib import pyplot

    count, first = len(chart.panels), chart.panels[0]
    together = all(panel.span and panel.span == first.span for panel in chart.panels)
    height = 4.5 if count == 1 else 0.8 + count * (1.8 if together else 2.4)
    figure, axes = pyplot.subplots(
        count, figsize=(9, height), layout="constrained", squeeze=False, sharex=together
    )
    if count > 1:
        figure.suptitle(_cut(chart.title), x=0.01, ha="left", fontweight="bold", parse_math=False)
    return axes.ravel()


def _cut(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 31]}…{text[-30:]}"


def _draw_mark(ax: Any, mark: Mark) -> Any:
    """Returns its handle for the legend, if it has one."""
    x, y, colour, dash = mark.x, mark.y, mark.colour, _DASHES[mark.dash]
    match mark.kind:
        case "line":
            return ax.plot(x, y, color=colour, linewidth=mark.width, linestyle=dash)[0]
        case "band":
            return ax.fill_between(x, y, mark.upper, color=colour, alpha=0.2, linewidth=0)
        case "points":
            return ax.plot(x, y, "o", color=colour, markersize=3.2)[0]
        case "bars":
            return ax.vlines(x, 0, y, color=colour, linewidth=min(300 / len(x), 6), zorder=3)
        case "rules":
            style = {"color": colour, "linewidth": 0.8, "linestyle": dash, "zorder": 1}
            return ax.vlines(x, 0, 1, transform=ax.get_xaxis_transform(), **style)
        case "shades":
            style = {"color": colour, "alpha": 0.18, "linewidth": 0, "zorder": 0}
            return [ax.axvspan(*ends, ymax=mark.width, **style) for ends in x.reshape(-1, 2)][-1]
        case "flags":
            return _flags(ax, mark)
    return _cells(ax, mark)


def _flags(ax: Any, mark: Mark) -> Any:
    assert mark.y is not None
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}
    for group in _crowds(ax, mark) if 0 < len(mark.labels) <= MOST_LABELS else ():
        ax.annotate(
            "\n".join(mark.labels[at] for at in group),
            (mark.x[group[0]], mark.y[group].max()),
            (0, 7),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=7.5,
            bbox=box,
            parse_math=False,
        )
    return ax.plot(mark.x, mark.y, "D", color=mark.colour, markersize=5, fillstyle="none")[0]


def _crowds(ax: Any, mark: Mark) -> list[list[int]]:
    """The points in groups that lie a label's width apart. Each group gets one stack of labels."""
    left, right = ax.get_xlim()
    points = ax.get_position().width * ax.figure.bbox.width * 72 / ax.figure.dpi
    room = (5.0 * max(map(len, mark.labels)) + 6) * (right - left) / points
    x, groups = ax.convert_xunits(mark.x), list[list[int]]()
    for at in np.argsort(x).tolist():
        if groups and x[at] - x[groups[-1][0]] < room:
            groups[-1].append(at)
        else:
            groups.append([at])
    return groups


def _cells(ax: Any, mark: Mark) -> None:
    assert mark.z is not None
    reach = float(np.abs(np.nan_to_num(mark.z)).max()) or 1.0
    colours = LinearSegmentedColormap.from_list("revisions", DIVERGING)
    mesh = ax.pcolormesh(mark.x, mark.y, mark.z, cmap=colours, vmin=-reach, vmax=reach)
    ax.figure.colorbar(mesh, ax=ax, label=mark.name).outline.set_visible(False)


def _dates(axis: Any, span: Span | Grid) -> None:
    """A few years of quarters get no names of months."""
    locator: Any = dates.AutoDateLocator(minticks=3, maxticks=10)  # type: ignore[no-untyped-call]
    if span.period < 12 and span.period < span.length < 5 * span.period:
        locator = dates.YearLocator()  # type: ignore[no-untyped-call]
    axis.set_major_locator(locator)
    axis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]


def _frame(ax: Any, panel: Panel) -> None:
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(GREY)
    ax.tick_params(labelsize=9, color=GREY)
    ax.tick_params(axis="y", which="both", length=0)
    ax.grid(axis="y", color="#e6e8ea", linewidth=0.8)
    ax.set_axisbelow(True)
    ax.margins(x=0.01)
    ax.set_xlabel(panel.x_label, fontsize=9, parse_math=False)
    ax.set_ylabel(panel.y_label, fontsize=9, parse_math=False)
    if panel.baseline is not None:
        ax.axhline(panel.baseline, color=INK, linewidth=0.6, zorder=1)
    if panel.span:
        _dates(ax.xaxis, panel.span)
        if panel.marks[0].kind == "cells":
            _dates(ax.yaxis, panel.span)
    if panel.ticks:
        ax.set_xticks(list(panel.ticks), list(panel.ticks.values()))
    if panel.log_y:
        ax.set_yscale("log")
    elif isinstance(formatter := ax.yaxis.get_major_formatter(), ticker.ScalarFormatter):
        formatter.set_useOffset(False)
    if panel.y_range:
        ax.set_ylim(panel.y_range)


def _legend(ax: Any, handles: dict[str, Any], below: bool) -> None:
    """Outside the axes, where it hides no data."""
    if not handles:
        return
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    if below:
        drop = 4.2 if ax.get_xlabel() else 2.2  # in font sizes
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": drop}
    names = [_cut(name) for name in handles]
    columns = max(min(len(names), 110 // (max(map(len, names)) + 4)), 1)
    # The names go in afterwards, since matplotlib drops one that starts with an underscore.
    blanks, style = ["-"] * len(names), {"fontsize": 9, "frameon": False, "columnspacing": 1.2}
    legend = ax.legend(handles.values(), blanks, ncols=columns, **style, **place)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
