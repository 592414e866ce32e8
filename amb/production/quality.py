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
_FAULTS = {
    "seasonality_left": "still seasonal",
    "trading_days_left": "weekday effects are left",
    "seasonal_outliers": "outliers recur in one season",
    "autocorrelation": "residuals are autocorrelated",
    "seasonal_autocorrelation": "residuals repeat from year to year",
    "drift": "residuals do not average zero",
    "last_year": "the last year was forecast badly",
    "spread": "the noise changes with the level",
    "volatility": "calm and turbulent stretches alternate",
    "normality": "residuals are not normal",
    "outliers": "many outliers",
    "transform": "the other transform fits better",
    "no_noise": "the model fits exactly",
    "short": "too short to test",
    "gaps": "many gaps",
    "negative": "negative adjusted values",
    "unsettled": "the estimates did not settle",
    "faint_seasonal": "the seasonal is not significant",
    "replaced": "the model had to be replaced",
    "recent_break": "the pattern has just broken",
    "annual_totals": "annual totals are far from the raw ones",
    "level": "a regressor moves the level",
    "surge": "the seasonal is scaled up with a surge",
    "reopened": "a closed season has opened",
    "christmas": "December depends on the weekday of Christmas",
}


def faults_in_words(codes: str) -> str:
    """For people; the column `faults` keeps the codes for programs."""
    return "; ".join(_FAULTS.get(code, code.replace("_", " ")) for code in codes.split())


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
