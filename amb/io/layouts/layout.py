"""Finds which way the dates run through a grid of cells."""

from dataclasses import dataclass, replace

from amb.io.cells import words
from amb.io.cells.grid import Grid
from amb.io.cells.stamps import is_written_date, readings
from amb.io.layouts.axis import FEW, Axis, find_column, numeric_axes, searched_columns, written_axes
from amb.io.layouts.month_ranges import as_quarters, range_column
from amb.io.layouts.year_grid import unfold
from amb.io.options import ReadOptions, option
from tramo.errors import InputError


@dataclass(frozen=True, eq=False)
class Layout:
    """A grid turned so that time runs down it, and the columns that hold the dates."""

    grid: Grid
    axes: list[Axis]
    notes: tuple[str, ...] = ()

    @property
    def dates(self) -> int:
        return self.axes[0].distinct

    @property
    def is_clear(self) -> bool:
        return self.dates > FEW


def find_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    """How the dates run through `grid`; None if it has none."""
    if not grid.cells.size:
        return None
    views = [] if options.layout == "rows" else [grid]
    if options.layout in ("rows", "grid") or (
        options.layout is None and options.date_column is None
    ):
        views.append(grid.flipped())
    written = _written(views, options)
    for view in (grid, grid.flipped()):
        if (j := range_column(view)) is not None and not _dated_elsewhere(written, view, j):
            spelt = as_quarters(view, j)
            layout = find_layout(spelt.flipped() if view.transposed else spelt, options)
            note = "The ranges 1-3, 4-6, 7-9 and 10-12 were read as the months of the quarters."
            return layout and replace(layout, notes=(note, *layout.notes))
    if options.layout == "grid":
        return _year_grid(views)
    clear = [layout for layout in written if layout.is_clear]
    if len(clear) == 2:
        return _either_way(*clear)
    # Months down the side and years along the top look like dates whose year is given once.
    may_fold = options.layout is None and not (clear and _has_years(clear[0]))
    if may_fold and (folded := _year_grid(views)):
        return folded
    numeric = [
        Layout(view, axes)
        for view in views
        if not clear and (axes := numeric_axes(view, _columns(view, options)))
    ]
    return max(clear or written + numeric, key=lambda layout: layout.dates, default=None)


def _written(views: list[Grid], options: ReadOptions) -> list[Layout]:
    found = ((view, written_axes(view, _columns(view, options))) for view in views)
    return [Layout(view, axes) for view, axes in found if axes]


def _dated_elsewhere(layouts: list[Layout], view: Grid, column: int) -> bool:
    """Then ranges such as 1-3 are classes of age or size."""
    return any(
        layout.is_clear
        and not axis.doubtful
        and (layout.grid.transposed, axis.column) != (view.transposed, column)
        for layout in layouts
        for axis in layout.axes
    )


def _has_years(layout: Layout) -> bool:
    return layout.axes[0].year_column is not None or layout.dates > 13


def _columns(grid: Grid, options: ReadOptions) -> list[int]:
    if options.date_column is None:
        return searched_columns(grid)
    return [find_column(grid, options.date_column, "date_column")]


def _year_grid(views: list[Grid]) -> Layout | None:
    for view in views:
        notes: list[str] = []
        if (stacked := unfold(view, notes)) is not None:
            return Layout(stacked, [Axis(stacked.width - 2, stacked.height - 1)], tuple(notes))
    return None


def _is_ordered(layout: Layout) -> bool:
    """Periods follow one another; the dates on which series start do not."""
    texts = filter(is_written_date, layout.grid.sample(layout.axes[0].column))
    stamps = [min(readings(text).values()) for text in texts]
    return sorted(set(stamps)) in (stamps, stamps[::-1])


def _either_way(down: Layout, across: Layout) -> Layout:
    """Dates run both ways: one run is metadata ("Series start"), or names such as vintages."""
    if down.axes[0].doubtful != across.axes[0].doubtful:
        return across if down.axes[0].doubtful else down
    at = across.axes[0].column, down.axes[0].column
    corner = down.grid.text(*at)
    if words.consists_of(corner, words.TIME):
        return down
    if words.mentions(corner, words.METADATA):
        return down if across.axes[0].column > 0 else across
    ordered = [layout for layout in (down, across) if _is_ordered(layout)]
    if len(ordered) == 1 and ordered[0].dates > min(down.dates, across.dates):
        return ordered[0]
    raise InputError(
        f"Dates run both down and across from {down.grid.place(*at)}. "
        f"Say where the series are: set {option('layout', 'columns', 'rows')}."
    )
