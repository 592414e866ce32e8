"""Plots, HTML reports and notebook views.

`charts/` describes each chart once, as data; `axes.py` draws it with matplotlib and
`assets/charts.js` with plotly.js. `pages/` says what a report holds, and `html.py` writes it.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from amb.io.output.targets import PathLike, check_targets, replacing

__all__ = ["notebook_html", "plot", "write_report"]


def plot(subject: Any, chart: str | None = None, ax: Any = None, **options: Any) -> Any:
    """Draws a chart of a result, a comparison or a revision study with matplotlib.

    Args:
        chart: its name, as listed in docs/plots-and-reports.md; by default the main one.
        ax: the axes to draw on, one for each panel of the chart; by default a new figure's.
        options: the chart's own, such as years=5.

    Returns:
        The axes; for a chart of several panels, an array of them.
    """
    from amb.report.axes import draw
    from amb.report.charts.catalogue import describe

    return draw(describe(subject, chart, options), ax)


def write_report(
    subject: Any, path: PathLike, *, protect: Iterable[PathLike] = (), **options: Any
) -> Path:
    """Writes one HTML file that needs no network, and never over a file in `protect`.

    Args:
        subject: a result, a batch, or a comparison or revision study of a series or a table.
        options: `title`; for a table, `detail`, the series to show in full or their number; for
            a comparison, the `studies` to run; for revisions, `advice=False` to skip the policies.
    """
    from amb.report.html import write_document
    from amb.report.pages import page_of

    protect = tuple(protect)
    check_targets([Path(path)], protect=protect)
    page = page_of(subject, options)
    with replacing([Path(path)], protect=protect) as (draft,):
        write_document(page, draft)
    return Path(path)


def notebook_html(subject: Any) -> str:
    """A small view without scripts. It starts no study that has not run yet."""
    from amb.report.html import fragment
    from amb.report.pages import glance_at

    return fragment(glance_at(subject))
