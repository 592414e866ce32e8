"""Times the desk on a draft of 2,700 monthly series of 25 years, from the click to the page.

It needs Chromium and the extras desk and test. Each time is the median of five, after a first use.
On Linux it also gives the CPU time of the desk and the browser, which other work disturbs less.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page, sync_playwright

from amb.production.workspace import Workspace
from amb.settings.plan import Plan
from benchmarks.simulation import simulated

LENGTH, GROUP, TIMES = 300, 27, 5
PAUSE = 500  # milliseconds between two steps


def drafted(path: Path, count: int) -> None:
    """With a sum of every 27 series."""
    cases = simulated(9, count, LENGTH + 1)
    columns = {f"s{k}": case.y.to_numpy().round(3) for k, case in enumerate(cases)}
    table = pd.DataFrame(columns, pd.period_range("2000-01", periods=LENGTH + 1, freq="M"))
    sums = {f"sum{k}": {"sum": list(columns)[k : k + GROUP]} for k in range(0, count, GROUP)}
    plan = Plan(aggregates=sums, policy={"window": 13})
    Workspace.create(path, table[:LENGTH], plan, country="DE").refresh(table, draft=True)


def cpu_below(process: str = "self") -> float:
    """The seconds that the living descendants of a process have used; 0 without /proc."""
    used = 0.0
    for listing in Path("/proc", process, "task").glob("*/children"):
        with suppress(OSError):  # it may end meanwhile
            for child in listing.read_text().split():
                user, system = (
                    Path("/proc", child, "stat").read_text().rpartition(")")[2].split()[11:13]
                )
                used += (int(user) + int(system)) / os.sysconf("SC_CLK_TCK") + cpu_below(child)
    return used


def visit(page: Page, address: str) -> None:
    def wait(selector: str, text: str = "") -> None:
        """Looks at every frame; `wait_for_selector` would pause for up to half a second."""
        found = "([s, text]) => document.querySelector(s)?.textContent.includes(text)"
        page.wait_for_function(found, arg=[selector, text])

    def measure(label: str, step: Callable[[int], object]) -> None:
        times, cpu = [], []
        for k in range(TIMES + 1):
            used, start = cpu_below(), time.perf_counter()
            step(k)
            times.append(time.perf_counter() - start)
            cpu.append(cpu_below() - used)
            # What a page does while the user reads it is not charged to the next click.
            page.wait_for_function("() => Boolean(window.Plotly)")
            page.wait_for_timeout(PAUSE)
        median, used = statistics.median(times[1:]), statistics.median(cpu[1:])
        print(f"{label:<30} {median:5.2f} s  (CPU {used:.2f} s; the first time {times[0]:.2f} s)")

    def listed(_: int) -> None:
        page.goto(address, wait_until="commit")
        wait("#overview tbody tr")

    def following(key: str, k: int) -> None:
        page.keyboard.press(key)
        wait("#place", f"{k + 2} of")
        wait("#present .nsewdrag")

    def tried(year: int) -> None:
        page.evaluate(
            "x => document.querySelector('[name=add_interventions]').value = x",
            name := f"AO{year}-05",
        )
        page.dispatch_event("[name=add_interventions]", "change")
        wait("#trial-details code", name)
        wait("#trial .nsewdrag")

    def kept(k: int) -> None:
        tried(2012 + k)
        page.keyboard.press("s")
        wait("#told code", f"AO{2012 + k}-05")

    measure("The list", listed)
    page.get_by_role("button", name="Undecided").click()
    page.locator("#overview tbody a").first.click()
    wait("#present .nsewdrag")
    measure("Accept, and the next series", lambda k: following("a", k))
    measure("Reject, and the next series", lambda k: following("r", TIMES + 1 + k))
    measure("A trial", lambda k: tried(2018 + k))
    measure("A trial, and keeping it", kept)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=2700)
    parser.add_argument("--keep", type=Path, help="keep the workspace here for the next run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        if not (made := options.keep or Path(folder, "made.amb")).exists():
            drafted(made, options.series)
        shutil.copy(made, path := Path(folder, "office.amb"))
        command = [sys.executable, "-m", "amb", "workspace", "desk", str(path), "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                visit(page, server.stdout.readline().strip())
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
