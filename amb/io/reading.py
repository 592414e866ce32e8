"""Reads series from a file."""

import pandas as pd

from amb.io.options import ReadOptions
from amb.io.table import Table
from amb.io.targets import PathLike


def read_table(source: PathLike, options: ReadOptions | None = None) -> Table:
    """Reads a clean CSV file."""
    frame = pd.read_csv(source, index_col=0, float_precision="round_trip").astype(float)
    frequency = "Q" if "Q" in frame.index[0] else "M"
    return Table(frame.set_axis(pd.PeriodIndex(frame.index, freq=frequency)), {}, ())


def read(source: PathLike) -> pd.DataFrame:
    """The series of a clean CSV file."""
    return read_table(source).frame
