"""Times X-11 beside SEATS on monthly series of 30 years; with --bands, scores its bands instead.

The target is under 3 ms of CPU for `result.x11.sa`, in the mean over the series of each one's least
time. Exit status 1 means that it was missed.
"""

import argparse
import sys
import time

import numpy as np
import pandas as pd

import amb
from amb.results.result import Result
from benchmarks.simulation import simulated

SERIES, LENGTH, RUNS, TARGET_MS = 20, 360, 7, 3.0
BAND_SERIES = 300
STEPS = {
    "X-11": lambda result: result.x11.sa,
    "its bands, on request": lambda result: result.x11.bands(),
    "its statistics, on request": lambda result: result.x11.details.q,
}


def least_milliseconds(result: Result) -> np.ndarray:
    times = np.empty((RUNS, len(STEPS)))
    for row in times:
        fresh = Result(result.adjustment)  # the same fit, with nothing of X-11 cached
        for k, step in enumerate(STEPS.values()):
            start = time.process_time()
            step(fresh)
            row[k] = 1000 * (time.process_time() - start)
    return times.min(axis=0)


def speed() -> int:
    missed, cases = False, simulated(0, SERIES, LENGTH)
    for transform, mode in (("none", "additive"), ("log", "multiplicative")):
        results = [amb.adjust(case.y - case.y.min() + 100, transform=transform) for case in cases]
        means = np.mean([least_milliseconds(result) for result in results], axis=0)
        missed |= means[0] >= TARGET_MS
        print(f"{mode}: " + "; ".join(map("{} {:.2f} ms".format, STEPS, means)))
    print(f"The target of {TARGET_MS:g} ms is {'MISSED' if missed else 'met'}.")
    return int(missed)


def bands() -> int:
    """Coverage of the true adjusted series by the 95% band, after an automatic fit."""
    rows = []
    for case in simulated(1, BAND_SERIES):
        compared = amb.compare(case.y, transform="none", stochastic_td=False)
        for method, result in compared.results.items():
            band, change = result.bands(), result.change()[1:]
            inside = (band.lower <= case.sa) & (case.sa <= band.upper)
            moves = np.diff(case.sa)
            rows.append({
                "method": method,
                "sa %": 100 * inside.mean(),
                "last year %": 100 * inside[-12:].mean(),
                "changes %": 100 * ((change.lower <= moves) & (moves <= change.upper)).mean(),
                "width": (band.upper - band.lower).mean(),
            })  # fmt: skip
    print(pd.DataFrame(rows).groupby("method", sort=False).mean().round(2))
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bands", action="store_true")
    sys.exit(bands() if parser.parse_args().bands else speed())
