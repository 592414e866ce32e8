"""What the commands say of a single result."""

import textwrap
from typing import Any

import pandas as pd

from amb.io import period_labels
from amb.results.result import Result
from amb.series.formats import WIDTH

_LATEST = 6


def latest(result: Result) -> pd.DataFrame:
    table = result.bands().rename(columns={"estimate": "sa"}).assign(trend=result.trend)
    table.insert(0, "y", result.components["y"])
    return table.set_axis(period_labels(pd.PeriodIndex(table.index))).tail(_LATEST)


def described(result: Result) -> dict[str, Any]:
    """The main facts, for JSON."""
    return {
        "series": result.adjustment.observed.name,
        "verdict": result.diagnostics.verdict,
        "transform": result.model.transform,
        "arima": str(result.model.orders),
        "outliers": list(map(str, result.model.outliers)),
        "notes": result.notes,
        "latest": latest(result).to_dict("index"),
    }


def bullet(note: str) -> str:
    return textwrap.fill(note, WIDTH, initial_indent="  - ", subsequent_indent="    ")
