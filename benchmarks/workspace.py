"""Measures the file size and the CPU time of a workspace of simulated monthly series of 25 years.

CPU time is that of this process and its workers together (not on Windows).
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from amb.production.workspace import Workspace
from benchmarks.simulation import simulated

LENGTH = 300
POLICIES = (
    *[{"name": "partial"}] * 5,  # the first three add factors, and later ones replace them
    {"name": "partial", "window": 13},
    *[{"name": "current"}] * 5,  # the same for the data behind the factors
)


def measure(label: str, path: Path, command: Callable[[], object]) -> None:
    size, before = path.stat().st_size if path.exists() else 0, os.times()
    command()
    after = os.times()
    own, whole = (sum(after[:n]) - sum(before[:n]) for n in (2, 4))
    growth = (path.stat().st_size - size) / 1e6
    print(f"{label:<48} {growth:+6.1f} MB  {whole:5.1f} s of CPU, {own:4.1f} s outside workers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=500)
    length = LENGTH + len(POLICIES)
    cases = simulated(9, parser.parse_args().series, length)
    columns = {f"s{k}": case.y.to_numpy().round(3) for k, case in enumerate(cases)}
    table = pd.DataFrame(columns, pd.period_range("2000-01", periods=length, freq="M"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "workspace.amb")
        create = partial(Workspace.create, path, table[:LENGTH], country="DE", progress=False)
        measure("create", path, create)
        workspace = Workspace(path, progress=False)
        for length, policy in enumerate(POLICIES, LENGTH + 1):
            measure(f"refresh {policy}", path, partial(workspace.refresh, table[:length], policy))
        measure("export", path, partial(workspace.export, folder))


if __name__ == "__main__":
    main()
