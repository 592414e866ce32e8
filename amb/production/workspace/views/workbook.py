"""The publication workbook: one xlsx file with the figures of a vintage, rounded."""

from collections.abc import Iterable, Iterator
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from amb.io.output.book import write_workbook
from amb.io.output.targets import PathLike
from amb.production.workspace.state import FORCED, RAW, RECONCILED
from amb.production.workspace.vintage import Vintage
from amb.version import __version__
from tramo import InputError, Span
from tramo.arrays import Array

MOST_DECIMALS = 10
_LEVELS = {
    RAW: ("Raw", "The series as they were given."),
    "sa": ("Adjusted", "Seasonally and calendar adjusted."),
    "trend": ("Trend", "The trend."),
    "calendar_adjusted": ("Calendar adjusted", "Adjusted for the calendar alone."),
    FORCED: ("Forced", "Adjusted, with the annual totals forced."),
    RECONCILED: ("Reconciled", "Adjusted, with the parts made to add up to their totals."),
}


def base_mean(values: Array, span: Span, year: object, name: str) -> float:
    if isinstance(year, bool) or not isinstance(year, Integral):
        raise InputError(f"The base must be a year, such as 2015; got {year!r}.")
    own = values[span.years == year]
    if len(own) < span.period or not own.mean() > 0:
        raise InputError(
            f"{name!r} cannot have the base {year}: that needs a value in each period of the "
            "year, and a positive mean."
        )
    return float(own.mean())


def growth(figures: pd.DataFrame, lag: int = 1) -> pd.DataFrame:
    """In percent, and empty where the earlier figure is not positive."""
    earlier = figures.shift(lag)
    return 100 * (figures / earlier.where(earlier > 0) - 1)


def write_publication(
    path: PathLike,
    vintage: Vintage,
    previous: Vintage | None,
    decimals: int,
    base: int | None,
    protect: Iterable[PathLike],
) -> Path:
    if isinstance(decimals, bool) or decimals not in range(MOST_DECIMALS + 1):
        raise InputError(f"decimals must be from 0 to {MOST_DECIMALS}; got {decimals!r}.")
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"The workbook's name must end in .xlsx; got {path}.")
    sheets, about = {}, {"Vintage": repr(vintage)}
    if vintage.is_draft:
        about["Draft"] = "These figures have not been published."
    about["Base"] = f"{base} = 100, in each table of levels" if base else "The unit of the data"
    about["Rounding"] = f"To {decimals} decimals, after growth and revisions were computed."
    for title, meaning, table in _tables(vintage, previous, base):
        sheets[title], about[title] = _rounded(table, decimals), meaning
    about["Made by"] = f"amb {__version__}"
    about |= {f"Not up to date: {name}": why for name, why in vintage.failures.items()}
    sheets["About"] = pd.DataFrame({"item": about.keys(), "meaning": about.values()})
    return write_workbook(path, sheets, decimals=int(decimals), protect=protect)


def _rounded(table: pd.DataFrame, decimals: int) -> pd.DataFrame:
    """Halves go away from zero, as in a spreadsheet: 102.25 is 102.3, where NumPy gives 102.2."""
    values = table.to_numpy()
    scaled = np.abs(values) * 10**decimals
    whole = np.floor(scaled)
    # A half such as 1.005 has no exact float, and may lie a last bit below. Past 2^40 that
    # allowance would no longer be small beside the last decimal.
    whole += scaled - whole >= 0.5 - 2 * np.spacing(np.fmin(scaled, 2.0**40))
    rounded = np.copysign(whole, values) / 10**decimals + 0.0
    return pd.DataFrame(rounded, table.index, table.columns)


def _tables(
    vintage: Vintage, previous: Vintage | None, base: int | None
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    span = vintage._state.span
    for name in filter(vintage._names().__contains__, _LEVELS):
        yield (*_LEVELS[name], _on_base(vintage.table(name), span, base))
    sa = _on_base(vintage.sa, span, base)
    yield "Growth on period", "Of the adjusted series on the period before, in %.", growth(sa)
    yield (
        "Growth on year",
        "Of the adjusted series on a year before, in %.",
        growth(sa, span.period),
    )
    old = previous.sa.reindex_like(sa) if previous else sa * np.nan
    against = f"vintage {previous.number}" if previous else "nothing: this is the first vintage"
    if base is not None:
        year = old[span.years == base]
        old = 100 * old / year.mean(skipna=False)
    yield "Revisions", f"The adjusted figures less those of {against}.", sa - old
    yield "Revisions of growth", f"In points, against {against}.", growth(sa) - growth(old)


def _on_base(table: pd.DataFrame, span: Span, base: int | None) -> pd.DataFrame:
    if base is None:
        return table
    means = [
        base_mean(column.to_numpy(), span, base, str(name)) if column.notna().any() else np.nan
        for name, column in table.items()
    ]
    return 100 * table.div(means)
