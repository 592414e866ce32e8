"""Times `amb.read` against `pandas.read_csv` on 2,700 monthly series of 300 periods.

The target is at most twice the time of pandas, or under a second. Times are CPU seconds, the
least of several runs. Exit status 1 means that a form missed the target.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from amb.io import read

SERIES, PERIODS, RUNS = 2700, 300, 3


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    rng = np.random.default_rng(0)
    exact = pd.DataFrame(
        rng.lognormal(6, 1, (PERIODS, SERIES)),
        pd.period_range("2000-01", periods=PERIODS, freq="M", name="period"),
        [f"s{k:04d}" for k in range(SERIES)],
    )
    rounded = exact.round(2)
    gappy = rounded.mask(np.arange(PERIODS)[:, None] < rng.integers(0, 100, SERIES))
    long = rounded.rename_axis(columns="series").unstack().rename("value")
    forms = {
        "columns, 2 decimals": (rounded, rounded, {}),
        "columns, full precision": (exact, exact, {}),
        "columns, uneven starts": (gappy, gappy, {}),
        "columns, decimal comma": (rounded, rounded, {"sep": ";", "decimal": ","}),
        "rows": (rounded, rounded.T, {}),
        "long": (rounded, long, {}),
    }
    missed = False
    print(f"{'form':<26}{'amb':>7}{'pandas':>8}  target")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.csv"
        for name, (expected, written, dialect) in forms.items():
            written.to_csv(path, **dialect)
            pd.testing.assert_frame_equal(read(path), expected, check_exact=True)
            ours = least_seconds(partial(read, path))
            theirs = least_seconds(partial(pd.read_csv, path, **dialect))
            met = ours <= max(2 * theirs, 1)
            missed |= not met
            print(f"{name:<26}{ours:>7.2f}{theirs:>8.2f}  {'met' if met else 'MISSED'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
