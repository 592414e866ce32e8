"""Times batches of simulated monthly series of 25 years.

- `adjust_many` with its table of quality, on one worker and on two, beside JDemetra+ on as many
  threads. Ours includes starting the workers; theirs is the Java call alone, after a warm-up.
- `amb adjust` with all its default output, at that size and at ten times the size, with the peak
  memory of all its processes together (Linux only).

Times are wall-clock seconds, so the machine must be idle. Exit status 1 means a missed target.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pandas as pd

from amb.io import write_tables
from amb.production.batch import adjust_many
from benchmarks import peers
from benchmarks.simulation import simulated

LENGTH, WORKERS = 300, 2


def batch_seconds(frame, workers):
    began = time.perf_counter()
    batch = adjust_many(frame, workers=workers, progress=False)
    assert batch.counts()["failed"] == 0, batch.failures
    return time.perf_counter() - began


def jdemetra_seconds(series):
    peers.warm_jdemetra(series, runs=min(len(series), 400))
    with ThreadPoolExecutor(WORKERS) as threads:
        return sum(threads.map(peers.jdemetra_seconds, series)) / WORKERS


def command_seconds_and_bytes(frame):
    with tempfile.TemporaryDirectory() as folder:
        (path,) = write_tables(folder, {"data": frame})
        options = ["-o", Path(folder, "out"), "--workers", str(WORKERS), "--quiet"]
        began, peak = time.perf_counter(), 0
        with subprocess.Popen([sys.executable, "-m", "amb", "adjust", path, *options]) as process:
            while process.poll() is None:
                peak = max(peak, memory(process.pid))
                time.sleep(0.2)
        assert process.returncode == 0
        return time.perf_counter() - began, peak


def memory(pid):
    """Bytes of a process and its children. Pages that they share count once."""
    with suppress(OSError, TypeError):  # it may end at any moment
        own = re.search(r"^Pss:\s+(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.M)
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return 1024 * int(own[1]) + sum(map(memory, children))
    return 0


def report(what, value, met, target):
    print(f"{what:<52}{value:>8.2f}  {'met' if met else 'MISSED'}: {target}", flush=True)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--series", type=int, default=2700)
    parser.add_argument("--skip", action="append", default=[], choices=["jdemetra", "command"])
    arguments = parser.parse_args()
    count = arguments.series
    series = [case.y.round(3) for case in simulated(9, count, LENGTH)]
    frame = pd.DataFrame({f"s{k}": y for k, y in enumerate(series)})
    batch_seconds(frame.iloc[:, :20], 1)  # loads the kernels
    one, two = batch_seconds(frame, 1), batch_seconds(frame, WORKERS)
    print(f"adjust_many, {count:,} series: {one:.1f} s on one worker, {two:.1f} s on two")
    met = [report("Two workers against one", one / two, one / two >= 1.7, "at least 1.7")]
    if "command" not in arguments.skip:
        tenfold = pd.concat([frame.add_suffix(f"_{k}") for k in range(10)], axis=1)
        (small, _), (large, peak) = map(command_seconds_and_bytes, (frame, tenfold))
        print(f"amb adjust: {small:.1f} s, and {large:.1f} s for {10 * count:,} series")
        met.append(report("Ten times the series", large / small, large <= 11 * small, "at most 11"))
        met.append(report("Peak memory, GB", peak / 1e9, 0 < peak <= 2e9, "at most 2"))
    # Last, so that Java's threads disturb nothing else.
    if "jdemetra" not in arguments.skip and peers.available(["jdemetra"]):
        theirs = jdemetra_seconds(series)
        print(f"JDemetra+: {theirs:.1f} s on two threads")
        met.append(
            report("Our time against theirs", two / theirs, 4 * two <= theirs, "at most 0.25")
        )
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
