"""Real series, whose truth is unknown: what is left in them, forecast errors and revisions."""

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

# Each series of ten years or more is also adjusted as it stood this many months before its end.
MONTHS_BACK = (29, 40, 51)


def load(folder, every=1):
    """Every column of the CSV files in `folder`; without one, the series of the tests."""
    if folder is None:
        return [real_series(name) for name in (*MONTHLY, *QUARTERLY)][::every]
    tables = [amb.read(path) for path in sorted(folder.glob("*.csv"))]
    return [observe(y).regular() for table in tables for _, y in table.items()][::every]


def rows(run, series):
    """One row a series; that of a series with a failed run holds only "failed"."""
    found = []
    for y in series:
        try:
            found.append({"failed": 0} | _row(run, y))
        except Exception as error:  # a peer may fail in any way, and that is a figure
            print(f"failed: {y.name}: {error!r:.100}", file=sys.stderr)
            found.append({"failed": 1})
    return pd.DataFrame(found, dtype=float)


def _row(run, y):
    period, final = periods_a_year(y), run(y)
    row = _left_in(final.sa, y) | {"outliers": final.outliers}
    if len(y) >= 10 * period and y.notna().all():
        errors, revisions = [], []
        for end in (len(y) - months * period // 12 for months in MONTHS_BACK):
            early = run(y.iloc[:end])
            errors.append(np.abs(early.forecast - y.to_numpy()[end:][:period]))
            revisions.append(np.abs(np.diff(early.sa - final.sa[:end])[-3:]))
        row |= {"forecast error": np.mean(errors), "revision": np.mean(revisions)}
    return row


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
    relative = ["forecast error", "revision"]
    positive = own[relative].where(own[relative] > 1e-9) / base[relative].where(
        base[relative] > 1e-9
    )
    ratios = np.exp(np.log(positive).clip(-1.5, 1.5).mean())
    return pd.Series({**own.mean(), "failed": own["failed"].sum(), **ratios})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engines", nargs="*", default=["jdemetra", "amb"], help="the base first")
    parser.add_argument("--folder", type=Path, help="of CSV files with monthly or quarterly series")
    parser.add_argument("--every", type=int, default=1, help="take every Nth series")
    args = parser.parse_args()
    series = load(args.folder, args.every)
    found = {name: rows(ENGINES[name], series) for name in available(args.engines)}
    table = {name: figures(own, next(iter(found.values()))) for name, own in found.items()}
    print(f"{len(series)} series\n{pd.DataFrame(table).round(3).to_string()}")


if __name__ == "__main__":
    main()
