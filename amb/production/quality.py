"""The table of quality: one row a series, the worst first."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from amb.production.job import Kept
from amb.production.measures import Distance
from amb.production.workers import Failure

FAILED = "failed"
_FIRST = ("verdict", "score", "faults", "reasons")
_MODEL = ("first", "last", "method", "transform", "arima", "trading_days", "outliers")
_X11 = (*(f"x11_{measure}" for measure in Distance._fields), "x11_failure")
_TEXT = ("faults", "reasons", *_MODEL, "seasonality", "x11_failure", "totals_failure", "notes")


def quality_table(
    outcomes: Mapping[str, Kept | Failure], with_x11: bool, unforced: Mapping[str, str]
) -> pd.DataFrame:
    """`unforced` says why series lack the annual totals that they asked for."""
    rows = {name: _row(outcome) for name, outcome in outcomes.items()}
    for name, reason in unforced.items():
        rows[name] = rows[name] | {"totals_failure": reason}
    names = sorted(rows, key=lambda name: (-rows[name].get("score", math.inf), name))
    front = [*_FIRST, *_MODEL, *(_X11 * with_x11), *(["totals_failure"] if unforced else [])]
    tests = max(rows.values(), key=len)
    columns = [*front, *(key for key in tests if key not in (*front, "notes")), "notes"]
    table = {
        column: [rows[name].get(column, "" if column in _TEXT else math.nan) for name in names]
        for column in columns
    }
    return pd.DataFrame(table, names)


def _row(outcome: Kept | Failure) -> dict[str, Any]:
    if isinstance(outcome, Failure):
        return {"verdict": FAILED, "reasons": outcome.reason}
    return outcome.quality
