"""Times the report of a table of simulated monthly series of 25 years.

Writing it must take no more CPU time than adjusting the table did, and it must open in Chromium
within `MOST_SECONDS`. Exit status 1 means a missed target.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import amb
from amb.report import write_report
from benchmarks.simulation import simulated

LENGTH, MOST_SECONDS = 300, 5.0


def seconds_to_open(path):
    """Until the overview has rows; None without Chromium."""
    if not (chromium := shutil.which("chromium")):
        return None
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#overview tbody tr")
        return time.perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2700)
    count = parser.parse_args().series
    values = np.array([one.y for one in simulated(0, count, LENGTH)]).T
    frame = pd.DataFrame(values, pd.period_range("2000-01", periods=LENGTH, freq="M"))
    amb.adjust(frame[0]).x11  # noqa: B018  (loads the kernels)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        batch = amb.adjust_many(frame, workers=1, progress=False)
        adjusting = time.process_time() - began
        path = write_report(batch, Path(folder) / "report.html")
        writing = time.process_time() - began - adjusting
        opening, size = seconds_to_open(path), path.stat().st_size / 1e6
    print(f"{batch}\nCPU seconds: adjusting {adjusting:.1f}, writing {writing:.1f}; {size:.1f} MB")
    print("Not opened: no Chromium." if opening is None else f"Opens in {opening:.1f} s")
    return int(writing > adjusting or (opening or 0) > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
