"""The methods that lead from a batch or a study to `amb.report`, which is imported on first use."""

from collections.abc import Hashable
from os import PathLike
from pathlib import Path
from typing import Any

from amb import door


class _Reported:
    def report(self, path: str | PathLike[str], **options: Any) -> Path:
        """Writes one HTML file that needs no network. docs/plots-and-reports.md has the options."""
        return door.write_report(self, path, **options)

    def _repr_html_(self) -> str:
        return door.notebook_html(self)


class ShownSeries(_Reported):
    """For what is about one series."""

    def plot(self, chart: str | None = None, ax: Any = None, **options: Any) -> Any:
        """Draws a chart by its name, by default the main one, and returns the matplotlib axes."""
        return door.plot(self, chart, ax, **options)


class ShownTable(_Reported):
    """For what gives the part about each series by its label."""

    def plot(
        self: Any, series: Hashable, chart: str | None = None, ax: Any = None, **options: Any
    ) -> Any:
        """Draws a chart of one of the series, and returns the matplotlib axes."""
        return door.plot(self[series], chart, ax, **options)
