"""Error and coverage on simulated series whose true adjusted series is known."""

import argparse
import sys

import numpy as np
import pandas as pd

from benchmarks.peers import ENGINES, available
from benchmarks.simulation import simulated

AIRLINE = (0, 1, 1, 0, 1, 1)


def figures(run, cases):
    """`run(case)` gives an Answer."""
    rows, failed = [], 0
    for case in cases:
        try:
            rows.append(_row(case, run(case)))
        except Exception as error:  # a peer may fail in any way, and that is a figure
            print(f"failed: {error!r:.100}", file=sys.stderr)
            failed += 1
    return pd.Series({"failed": failed, **pd.DataFrame(rows, dtype=float).mean()})


def _row(case, answer):
    error = answer.sa - case.sa
    miss = np.maximum(np.maximum(answer.lower - case.sa, case.sa - answer.upper), 0)
    rmse, right = np.sqrt(np.mean(error**2)), 100.0 * (answer.orders == case.model.orders)
    low, high = answer.last_change or (np.nan, np.nan)
    held = 100.0 * (low <= case.sa[-1] - case.sa[-2] <= high) if answer.last_change else np.nan
    return {
        "rmse": rmse,
        "rmse, fast seasonal": rmse if case.model.seasonal_ma[0] > -0.5 else np.nan,
        "rmse, last 5 years": np.sqrt(np.mean(error[-60:] ** 2)),
        "cover %": 100 * np.mean(miss == 0),
        "cover, last year %": 100 * np.mean(miss[-12:] == 0),
        "cover, last change %": held,
        "series under 80 %": 100.0 * (np.mean(miss == 0) < 0.8),
        "interval score": np.mean(answer.upper - answer.lower + 40 * miss),
        "orders right %": right,
        "not airline, right %": np.nan if case.model.orders == AIRLINE else right,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engines", nargs="*", default=list(ENGINES), help=", ".join(ENGINES))
    parser.add_argument("--count", type=int, default=600)
    parser.add_argument("--seed", type=int, default=2024)
    parser.add_argument("--slump", action="store_true", help="add a fall near the end")
    args = parser.parse_args()
    cases = simulated(args.seed, args.count, slump=args.slump)
    table = {
        name: figures(lambda case, name=name: ENGINES[name](case.y, levels=True), cases)
        for name in available(args.engines)
    }
    print(pd.DataFrame(table).round(3).to_string())


if __name__ == "__main__":
    main()
