"""A chart as data, which both renderers draw. All its text is plain text, never markup."""

from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from amb.frequent.grid import Grid
from tramo import Span
from tramo.arrays import Array

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, PURPLE, ORANGE, SKY = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
)  # fmt: skip
INK, GREY = "#222222", "#9aa0a6"
DIVERGING = (RED, "#f4f4f4", BLUE)
_COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, INK)

Dash = Literal["solid", "dash", "dot"]
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")


@dataclass(frozen=True, eq=False)
class Mark:
    """One layer of a panel. It enters the legend if it has a name.

    A "band" runs from `y` to `upper`. "rules" are vertical lines at `x`, and take no `y`. "cells"
    colour `z`[row, column] at `y`[row] and `x`[column], with zero in the middle of the scale.
    "shades" cover each pair of `x`, from the bottom up to the share `width` of the panel.
    """

    kind: Literal["line", "band", "points", "flags", "bars", "rules", "cells", "shades"]
    name: str
    x: NDArray[Any]  # numbers, or days
    y: NDArray[Any] | None = None
    colour: str = BLUE
    upper: Array | None = None
    z: Array | None = None
    width: float = 1.5
    dash: Dash = "solid"
    labels: tuple[str, ...] = ()  # one for each point


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. `span` is set where x is time, and `baseline` is a line across it."""

    title: str
    y_label: str
    marks: tuple[Mark, ...]
    x_label: str = ""
    span: Span | Grid | None = None
    baseline: float | None = None
    ticks: dict[float, str] = field(default_factory=dict)
    y_range: tuple[float, float] | None = None
    log_y: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    caption: str  # how to read it
    panels: tuple[Panel, ...]


def days(span: Span | Grid) -> NDArray[Any]:
    """Each period is drawn at its first day, but a week at its date."""
    return span.dates.astype("datetime64[D]") if isinstance(span, Grid) else span.edges()[:-1]


def band_mark(name: str, x: NDArray[Any], table: Array, colour: str = BLUE) -> Mark:
    """From the columns estimate, lower and upper."""
    return Mark("band", name, x, table[:, 1], colour, upper=table[:, 2])


def nth_line(number: int, name: str, x: NDArray[Any], y: Array) -> Mark:
    """One of several lines of equal rank; the dashes change when the colours run out."""
    lap, place = divmod(number, len(_COLOURS))
    return Mark("line", name, x, y, _COLOURS[place], dash=_DASHES[lap % len(_DASHES)], width=1.3)
