"""Times the command `amb`, each time in a new process, as three ratios.

- The first `amb demo`, with no compiled kernels, against another checkout of amb.
- `amb adjust` on a small table, against that checkout.
- `amb adjust` with all its files, against `adjust_many` with bands, on 2,700 simulated series.

Times are wall-clock seconds, so the machine must be idle; the CPU seconds of all processes stand
beside them. Exit status 1 means a missed target. The targets are set against version 1.0.0.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import amb
from amb.io import write_tables
from benchmarks.simulation import simulated

HERE = Path(__file__).parents[1]
PACKAGES = ("amb", "diagnostics", "seats", "tramo")
LENGTH, SMALL = 300, 56
Seconds = tuple[float, float]  # by the clock, and of CPU


def timed(work: Callable[[], object]) -> Seconds:
    began, before = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - began, sum(os.times()[:4]) - before


def installed(checkout: Path, folder: Path) -> Path:
    """A copy as pip leaves it: with its bytecode, and with no compiled kernels."""
    for name in PACKAGES:
        shutil.copytree(
            checkout / name, folder / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    compileall.compile_dir(folder, quiet=1)
    return folder


def command(copy: Path, *words: object) -> Seconds:
    line = [sys.executable, "-m", "amb", *map(str, words), "--quiet"]
    return timed(partial(subprocess.run, line, cwd=copy, check=True))


def table_of(count: int) -> pd.DataFrame:
    series = (case.y.round(3) for case in simulated(9, count, LENGTH))
    return pd.DataFrame({f"s{k}": y for k, y in enumerate(series)})


def large_table(ours: Path, count: int) -> tuple[Seconds, Seconds]:
    frame = table_of(count)
    large, part = write_tables(ours, {"large": frame, "part": frame.iloc[:, :100]})
    command(ours, "adjust", part, "-o", "out")  # these two compile what is not yet cached
    amb.adjust_many(frame.iloc[:, :100], with_bands=True, workers=1, progress=False)
    library = timed(partial(amb.adjust_many, frame, with_bands=True, progress=False))
    return command(ours, "adjust", large, "-o", "out"), library


def small_table(ours: Path, theirs: Path, path: Path, runs: int) -> tuple[Seconds, Seconds]:
    """The copies take turns, and the first turn, which may compile, does not count."""
    turns = [
        [command(copy, "adjust", path, "-o", "out") for copy in (ours, theirs)]
        for _ in range(runs + 1)
    ]
    first, second = np.median(turns[1:], axis=0)
    return tuple(first), tuple(second)


def report(what: str, most: float, ours: Seconds, theirs: Seconds) -> bool:
    ratio = ours[0] / theirs[0]
    times = "{:.1f} s ({:.1f} of CPU) against {:.1f} s ({:.1f})".format(*ours, *theirs)
    verdict = "met" if ratio <= most else "MISSED"
    print(f"{what}: {times}; ratio {ratio:.2f}, {verdict}: at most {most}", flush=True)
    return ratio <= most


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--against", type=Path, help="another checkout, for the first two ratios")
    parser.add_argument("--small", type=Path, help=f"a file in place of {SMALL} simulated series")
    parser.add_argument("--series", type=int, default=2700, help="of the large table; 0 skips it")
    parser.add_argument("--runs", type=int, default=3, help="on the small table, for a median")
    given, met = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        ours = installed(HERE, Path(folder, "ours"))
        if given.against:
            theirs = installed(given.against, Path(folder, "theirs"))
            met.append(report("The first demo", 1, command(ours, "demo"), command(theirs, "demo")))
            small = given.small or write_tables(folder, {"small": table_of(SMALL)})[0]
            times = small_table(ours, theirs, small.resolve(), given.runs)
            met.append(report("A small table", 0.5, *times))
        if given.series:
            times = large_table(ours, given.series)
            met.append(report(f"{given.series:,} series, against adjust_many", 2, *times))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
