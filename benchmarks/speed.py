"""The automatic run with its band beside the peers, and its cost at ten times the length."""

import argparse
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import amb
from benchmarks.peers import available, jdemetra_seconds, run_amb, run_x13, warm_jdemetra
from benchmarks.real import load
from benchmarks.simulation import simulated

TIMERS = {
    "amb": lambda y: run_amb(y).seconds,
    "jdemetra": jdemetra_seconds,
    "x13": lambda y: run_x13(y).seconds,
}
# Everything but the regressors and the disturbances stays automatic.
SAME_REGRESSORS = {
    "trading_days": "six",
    "leap_year": True,
    "easter": 8,
    "outliers": "none",
    "disturbances": "none",
    "interventions": ["AO2001-05", "LS2003-02"],
}


def beside_peers(engines, real, count):
    groups = {"real": real, "simulated, 25 years": [c.y for c in simulated(7, count, length=300)]}
    if "jdemetra" in engines:
        warm_jdemetra(real)
    for y in real:
        run_amb(y)
    for name, series in groups.items():
        # Engines take turns on each series, so that a busy moment costs them alike.
        ms = pd.DataFrame([{e: 1000 * TIMERS[e](y) for e in engines} for y in series])
        table = pd.DataFrame({"mean ms": ms.mean(), "worst ms": ms.max()})
        table["mean over amb's"] = table["mean ms"] / table.loc["amb", "mean ms"]
        print(f"\n{len(series)} series, {name}\n{table.round(1).to_string()}")


def at_ten_times_the_length(title, **more):
    rows, options = {}, SAME_REGRESSORS | more
    for length in (300, 3000):
        index = pd.period_range("1995-01", periods=length, freq="M")
        series = [case.y.set_axis(index) for case in simulated(7, 20, length=length)]
        run_amb(series[0], **options)
        seconds = np.mean([run_amb(y, **options).seconds for y in series])
        tracemalloc.start()
        amb.adjust(series[0], **options).bands("sa")
        rows[f"{length} months"] = {
            "mean ms": 1000 * seconds,
            "peak MB": tracemalloc.get_traced_memory()[1] / 1e6,
        }
        tracemalloc.stop()
    table = pd.DataFrame(rows).T
    table.loc["ratio"] = table.iloc[1] / table.iloc[0]
    print(f"\n{title}\n{table.round(2).to_string()}")


def new_process():
    script = "import amb; amb.adjust(amb.datasets.load('airline')).bands('sa')"
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", script], check=True)
    print(f"\nA new process adjusts one series in {time.perf_counter() - began:.2f} s.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", nargs="*", default=["jdemetra", "x13"], help="jdemetra, x13")
    parser.add_argument("--count", type=int, default=40, help="of simulated series")
    parser.add_argument("--folder", type=Path, help="of real series, as for benchmarks.real")
    parser.add_argument("--every", type=int, default=1, help="take every Nth real series")
    args = parser.parse_args()
    beside_peers(["amb", *available(args.peers)], load(args.folder, args.every), args.count)
    at_ten_times_the_length("The same regressors")
    at_ten_times_the_length("And noisy months", noisy_months=[12, 1, 2])
    new_process()


if __name__ == "__main__":
    main()
