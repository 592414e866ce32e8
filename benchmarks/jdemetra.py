"""Times `amb workspace import` on a JDemetra+ workspace: your own, or one of simulated series."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from amb.cli.app import run
from benchmarks.simulation import simulated
from tests.jdemetra import item, stored, write_workspace

SERIES, LENGTH = 750, 228


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace", nargs="?", type=Path)
    index = parser.parse_args().workspace
    with tempfile.TemporaryDirectory() as folder:
        if index is None:
            items = [
                item(stored(("tramoseats", "x13")[k % 2], transform={}), case.y, f"s{k}")
                for k, case in enumerate(simulated(9, SERIES, LENGTH))
            ]
            index = write_workspace(Path(folder), items)
        start, before = time.perf_counter(), sum(os.times()[:4])
        run(["workspace", "import", str(index), "-o", f"{folder}/out"])
        print(f"{time.perf_counter() - start:.1f} s, {sum(os.times()[:4]) - before:.1f} s of CPU")


if __name__ == "__main__":
    main()
