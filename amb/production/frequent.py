"""What a batch asks of weekly or daily series, and what a worker does with one of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from amb.frequent.adjustment import COMPONENTS
from amb.frequent.options import require_applicable
from amb.frequent.result import adjust_frequent
from amb.production.job import BAND_TABLES, LEVEL, Kept, Wanted
from amb.settings.plan import Plan
from amb.settings.spec import Spec
from tramo.arrays import Array, Integers
from tramo.errors import InputError


@dataclass(frozen=True, kw_only=True)
class FrequentWanted(Wanted):
    @property
    def tables(self) -> tuple[str, ...]:
        return ("y", "sa", *BAND_TABLES * self.bands, *list(COMPONENTS)[2:])


def wanted_of(plan: Plan, wanted: Wanted) -> FrequentWanted:
    """Refuses what only months and quarters have."""
    require_applicable(plan.default)
    totals = plan.annual_totals or any(map(plan.annual_totals_for, plan.overrides))
    asked = {"Aggregates": plan.aggregates, "Annual totals": totals, "Runs of X-11": wanted.x11}
    for name in (name for name, given in asked.items() if given):
        raise InputError(f"{name} need months or longer periods; the table has weeks or days.")
    return FrequentWanted(bands=wanted.bands, collect=wanted.collect)


def adjust_one(
    index: "pd.Index[Any]", rows: Integers, wanted: Wanted, item: tuple[str, Array, Spec]
) -> Kept:
    """The series runs on the user's `index`, since that may say which days a week holds."""
    name, y, spec = item
    result = adjust_frequent(pd.Series(y[rows], index, name=name), spec)
    frame, model, grid = result.components, result.model, result.adjustment.observed.grid
    if wanted.bands:
        frame[list(BAND_TABLES)] = result.bands("sa", LEVEL).to_numpy()[:, 1:]
    values = np.full((frame.shape[1], len(y)), np.nan)
    values[:, rows] = frame.to_numpy().T
    quality = {
        "first": grid.label(0),
        "last": grid.label(grid.length - 1),
        "method": "daily" if grid.step == 1 else "weekly",
        "transform": model.transform,
        "outliers": " ".join(map(str, model.outliers)),
        **result.diagnostics.quality_row(),
        "notes": " ".join(result.notes),
    }
    collected = {key: function(result) for key, function in wanted.collect.items()}  # type: ignore[arg-type]
    return Kept(slice(None), dict(zip(frame.columns, values, strict=True)), quality, collected)
