"""Real series, whose truth is unknown: what is left in them, forecast errors and revisions.

Each --ends gives dates at which the series are cut, and gets rows of its own. Their revisions are
of growth rates, since a crisis can move the level of a series many times over.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import amb
from amb.series.observed import observe
from benchmarks.peers import ENGINES, available, periods_a_year
from tests.real import MONTHLY, QUARTERLY, real_series
from tramo.regressors.calendar import TradingDays
from tramo.statistics.seasonality import (
    added_columns,
    median,
    qs,
    robust_deviation,
    stable_seasonality,
)

# Without --ends, each series of ten years or more is cut this many months before its end.
MONTHS_BACK = (29, 40, 51)
RELATIVE = ("forecast error", "revision")


def load(folder, every=1):
    """Every column of the CSV files in `folder`; without one, the series of the tests."""
    if folder is None:
        return [real_series(name) for name in (*MONTHLY, *QUARTERLY)][::every]
    tables = [amb.read(path) for path in sorted(folder.glob("*.csv"))]
    return [observe(y).regular() for table in tables for _, y in table.items()][::every]


def rows(run, series, ends=()):
    """One row a series; that of a series with a failed run holds only "failed"."""
    found = []
    for y in series:
        try:
            found.append({"failed": 0} | _row(run, y, ends))
        except Exception as error:  # a peer may fail in any way, and that is a figure
            print(f"failed: {y.name}: {error!r:.100}", file=sys.stderr)
            found.append({"failed": 1})
    return pd.DataFrame(found, dtype=float)


def _row(run, y, ends):
    period, final = periods_a_year(y), run(y)
    row, lowest = _left_in(final.sa, y) | {"outliers": final.outliers}, np.nanmin(final.sa)
    moves = _growth if ends else np.diff
    for label, lengths in _cuts(y, ends).items():
        errors, revisions = [], []
        for n in lengths:
            early = run(y.iloc[:n])
            errors.append(np.abs(early.forecast - y.to_numpy()[n:][:period]))
            revisions.append(np.abs(moves(early.sa) - moves(final.sa[:n]))[-3:])
            lowest = min(lowest, np.nanmin(early.sa))
        if lengths:
            row[f"forecast error{label}"] = np.mean(errors)
            row[f"revision{label}"] = np.mean(revisions)
    return row | {"negative %": 100.0 * (lowest < 0 <= y.min())}


def _cuts(y, ends):
    """For each group of dates, the lengths that leave three years before and one after."""
    period, complete = periods_a_year(y), y.notna().all()
    if not ends:
        back = MONTHS_BACK if complete and len(y) >= 10 * period else ()
        return {"": [len(y) - months * period // 12 for months in back]}
    cuts = {}
    for dates in ends if complete else ():
        lengths = (len(y.loc[: pd.Period(date, y.index.freq)]) for date in dates)
        cuts[f", {' '.join(dates)}"] = [n for n in lengths if 3 * period <= n <= len(y) - period]
    return cuts


def _growth(sa):
    """Each change over the mean size of its two values, so that a closure leaves it within ±2."""
    size = (np.abs(sa[:-1]) + np.abs(sa[1:])) / 2
    return np.divide(np.diff(sa), size, out=np.zeros_like(size), where=size > 0)


def _left_in(sa, y):
    """Tests at 1% on the changes, clipped at four robust deviations."""
    period, changes = periods_a_year(y), np.diff(np.log(sa) if min(sa.min(), y.min()) > 0 else sa)
    centre, reach = median(changes), 4 * (robust_deviation(changes) or changes.std())
    changes = changes.clip(centre - reach, centre + reach)
    seasonal = qs(changes, period), stable_seasonality(changes[-8 * period :], period)
    days = np.diff(TradingDays("six").columns(observe(y).span).T)
    return {
        "seasonality left %": 100.0 * (min(test.p_value for test in seasonal) < 0.01),
        "trading day left %": 100.0 * (added_columns(changes, days).p_value < 0.01),
    }


def figures(own, base):
    """Means; errors and revisions as geometric mean ratios to `base`, each within e^(+-1.5)."""
    relative = [name for name in own if name.startswith(RELATIVE)]
    positive = own[own > 1e-9][relative] / base[base > 1e-9].reindex(columns=relative)
    ratios = np.exp(np.log(positive).clip(-1.5, 1.5).mean())
    return pd.Series({**own.mean(), "failed": own["failed"].sum(), **ratios})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engines", nargs="*", default=["jdemetra", "amb"], help="the base first")
    parser.add_argument("--folder", type=Path, help="of CSV files with monthly or quarterly series")
    parser.add_argument("--every", type=int, default=1, help="take every Nth series")
    parser.add_argument("--ends", nargs="+", action="append", default=[], metavar="YYYY-MM")
    args = parser.parse_args()
    series = load(args.folder, args.every)
    found = {name: rows(ENGINES[name], series, args.ends) for name in available(args.engines)}
    table = {name: figures(own, next(iter(found.values()))) for name, own in found.items()}
    print(f"{len(series)} series\n{pd.DataFrame(table).round(3).to_string()}")


if __name__ == "__main__":
    main()
