"""How often a spec file's open choices fall here as they do in the Census program.

Both programs run the airline model with function=auto, aictest=(td easter) and outlier{}. The
series are the monthly ones of the tests, or the columns of CSV files whose first column holds the
months. The target is 90% of series with all choices alike; exit status 1 means that it was missed.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

from tests.amb.programs.x13.files import OPEN_CHOICES, choices, spec_with_data, stand_in
from tests.census import run_spec
from tests.real import MONTHLY, real_series

TARGET = 0.9


def monthly_series(files: list[Path]) -> list[pd.Series]:
    if not files:
        return [real_series(name) for name in MONTHLY]
    tables = (pd.read_csv(file, index_col=0) for file in files)
    dated = (table.set_axis(pd.PeriodIndex(table.index, freq="M")) for table in tables)
    columns = (column for table in dated for _, column in table.items())
    return [y.loc[y.first_valid_index() : y.last_valid_index()].fillna(-99999) for y in columns]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every Nth series")
    parser.add_argument("--first", type=int, default=0, help="from this one on")
    args, alike, count = parser.parse_args(), Counter[str](), 0
    for y in monthly_series(args.files)[args.first :: args.every]:
        text = spec_with_data(y) + OPEN_CHOICES
        census = run_spec(text)
        if "aicc" not in census.texts.get("udg", ""):
            print(f"{y.name}: X-13 fails")
            continue
        with tempfile.TemporaryDirectory() as folder:
            ours, theirs = choices(stand_in(Path(folder), text)), choices(census)
        count += 1
        alike.update([name for name in theirs if ours[name] == theirs[name]])
        alike["all"] += ours == theirs
        for name in (name for name in theirs if ours[name] != theirs[name]):
            print(f"{y.name}, {name}: {ours[name]} here, {theirs[name]} in X-13", flush=True)
    for name, number in alike.items():
        print(f"{name}: {number} of {count} ({number / count:.1%})")
    return int(alike["all"] < TARGET * count)


if __name__ == "__main__":
    sys.exit(main())
