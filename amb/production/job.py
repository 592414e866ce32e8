"""What a worker does with one series of a batch, and the little that it sends back."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from amb.engine.bands import band
from amb.engine.signals import SIGNALS
from amb.production.measures import distance
from amb.production.workers import Failure, attempt
from amb.results.pipeline import adjust
from amb.results.result import Result
from amb.series.dates import dates_of
from amb.settings.spec import Spec
from tramo.arrays import Array

BAND_TABLES = ("sa_lower", "sa_upper")
X11_TABLE = "sa_x11"
LEVEL = 0.95


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What is kept of each series besides its components and its row of quality.

    collect: functions of a `Result` by name, which workers can import. Their values are kept.
    """

    bands: bool = False
    x11: bool = False
    collect: Mapping[str, Callable[[Result], Any]] = field(default_factory=dict)

    @property
    def tables(self) -> tuple[str, ...]:
        extra = BAND_TABLES * self.bands + (X11_TABLE,) * self.x11
        return ("y", "sa", *extra, *(name for name in SIGNALS if name not in ("y", "sa")))


@dataclass(frozen=True, eq=False, slots=True)
class Kept:
    """One adjusted series. A constant component, as an absent one is, takes a single number."""

    place: slice  # in the table's span
    tables: dict[str, Array | float]
    quality: dict[str, Any]
    collected: dict[str, Any]

    def over(self, length: int, table: str) -> Array:
        values = np.full(length, np.nan)
        values[self.place] = self.tables.get(table, np.nan)
        return values


def adjust_one(periods: pd.PeriodIndex, wanted: Wanted, item: tuple[str, Array, Spec]) -> Kept:
    name, y, spec = item
    result = adjust(pd.Series(y, periods, name=name, copy=False), spec)
    values = result.adjustment.values()
    tables = {signal: values[signal] for signal in SIGNALS}
    if np.array_equal(values["calendar_adjusted"], values["y"]):
        tables["calendar_adjusted"] = values["y"]  # one array serves for both
    quality = _model_row(result) | result.diagnostics.quality_row()
    if wanted.bands:
        ends = band(result.adjustment.estimate("sa"), LEVEL)[:, 1:].T
        tables.update(zip(BAND_TABLES, ends, strict=True))
    if wanted.x11:
        second = attempt(_x11, result)
        if isinstance(second, Failure):
            quality["x11_failure"] = second.reason
        else:
            tables[X11_TABLE] = second
            quality |= {f"x11_{k}": x for k, x in distance(values["sa"], second)._asdict().items()}
    quality["notes"] = " ".join(result.notes)
    first = result.adjustment.observed.span.start - dates_of(periods[:1]).ordinals.item()
    return Kept(
        slice(first, first + len(values["y"])),
        {table: float(x[0]) if (x == x[0]).all() else x for table, x in tables.items()},
        {sys.intern(key): entry for key, entry in quality.items()},  # one copy of each key
        {key: function(result) for key, function in wanted.collect.items()},
    )


def _model_row(result: Result) -> dict[str, Any]:
    model, span = result.model, result.adjustment.observed.span
    return {
        "first": span.label(span.start),
        "last": span.label(span.stop - 1),
        "method": result.spec.method,
        "transform": model.transform,
        "arima": str(model.orders),
        "trading_days": (result.calendar_model or model).trading_days,
        "outliers": " ".join(map(str, model.outliers)),
    }


def _x11(result: Result) -> Array:
    return result.x11.adjustment.values()["sa"]
