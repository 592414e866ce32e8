"""Reads Parquet files and JSON records, whose columns have names and types."""

import json
from typing import IO, Any

import numpy as np
import pandas as pd

from amb.io.cells.cubes import is_json_stat, read_json_stat
from amb.io.cells.grid import Grid, check_size, make_grid
from amb.io.output.safety import defuse
from amb.io.output.writing import period_labels
from amb.limits import MAX_BYTES
from tramo.errors import InputError

_MAX_TEXT = MAX_BYTES // 10  # characters; parsed, it takes several times as much memory


def read_parquet(file: IO[bytes]) -> Grid:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow: run 'pip install pyarrow'.") from None
    try:
        about = pq.read_metadata(file)
        check_size(series=about.num_columns - 1, cells=about.num_rows * about.num_columns)
        groups = (about.row_group(k) for k in range(about.num_row_groups))
        if sum(group.total_byte_size for group in groups) > MAX_BYTES:
            raise InputError(f"The file unpacks to more than the limit of {MAX_BYTES:,} bytes.")
        schema = about.schema.to_arrow_schema()
        if nested := [field.name for field in schema if pa.types.is_nested(field.type)]:
            raise InputError(f"The column {nested[0]!r} holds lists or records. Leave it out.")
        # As dictionaries, so that a long text repeated in every row is held once.
        texts = [field.name for field in schema if "string" in str(field.type)]
        frame = pq.ParquetFile(file, read_dictionary=texts).read().to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"The Parquet file cannot be read: {error}") from None
    if frame.index.dtype.kind not in "iu" or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True)
    return grid_of(frame)


def whole_text(text: IO[str], kind: str) -> str:
    text.seek(0)
    content = text.read(_MAX_TEXT + 1)
    if len(content) > _MAX_TEXT:
        raise InputError(f"The limit for {kind} is {_MAX_TEXT:,} characters. Use CSV or Parquet.")
    return content


def read_json(text: IO[str], notes: list[str]) -> Grid:
    """JSON-stat, or a list of records, one a row, as `write_tables` writes it."""
    content = whole_text(text, "JSON").lstrip("\ufeff")
    try:
        records = json.loads(content, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The file starts like JSON but cannot be read: {error}.") from None
    if is_json_stat(records):
        return read_json_stat(records, notes)
    if isinstance(records, dict) and '"dataSets"' in content:
        raise InputError("The file is SDMX-JSON, which amb does not read. Ask for SDMX-CSV.")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(
            'JSON must be JSON-stat or a list of records, as [{"period": "2015-01", "food": 1.5}].'
        )
    check_size(cells=len(records) * len({name for record in records for name in record}))
    return grid_of(pd.DataFrame(records))


def grid_of(frame: pd.DataFrame) -> Grid:
    cells = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    for j, (name, column) in enumerate(frame.items()):
        cells[0, j] = defuse(str(name).strip())
        cells[1:, j] = _cells(column)
    return make_grid(cells, separator=",")


def _cells(column: "pd.Series[Any]") -> Any:
    if isinstance(column.dtype, pd.PeriodDtype):
        return period_labels(pd.PeriodIndex(column))
    if column.dtype.kind in "fiu":
        cells = column.to_numpy(dtype=float, na_value=np.nan).astype(object)
    elif column.dtype.kind == "M":
        cells = column.dt.strftime("%Y-%m-%d").to_numpy(dtype=object, copy=True)
    else:
        values = column.tolist()
        cells = np.array([v if type(v) is float else str(v).strip() for v in values], dtype=object)
    cells[column.isna().to_numpy()] = ""
    return cells
