"""Writes several tables as the sheets of one xlsx file, for people to read."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from amb.io.output.targets import PathLike, replacing
from amb.io.output.writing import _SHEET_COLUMNS, _flat, _rows, _write_sheet_row
from tramo.errors import InputError

_NARROWEST, _WIDEST = 10, 90  # characters


def write_workbook(
    path: PathLike,
    sheets: Mapping[str, pd.DataFrame],
    *,
    decimals: int,
    protect: Iterable[PathLike] = (),
) -> Path:
    """Numbers are shown with `decimals`. The file is written whole or not at all."""
    import xlsxwriter

    if any(table.shape[1] >= _SHEET_COLUMNS for table in sheets.values()):
        raise InputError(f"A sheet holds {_SHEET_COLUMNS - 1:,} series. Export CSV instead.")
    with replacing([Path(path)], protect=protect) as (draft,):
        try:
            with xlsxwriter.Workbook(draft, {"constant_memory": True, "use_zip64": True}) as book:
                numbers = book.add_format({"num_format": f"#,##{0:.{decimals}f}"})
                bold = book.add_format({"bold": True})
                for title, table in sheets.items():
                    sheet, flat = book.add_worksheet(title), _flat(table)
                    sheet.freeze_panes(1, 1)
                    sheet.set_row(0, None, bold)
                    for j, width in enumerate(_widths(flat)):
                        sheet.set_column(j, j, width, numbers)
                    for i, row in enumerate([[*flat.columns], *_rows(flat)]):
                        _write_sheet_row(sheet, i, row)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
    return Path(path)


def _widths(table: pd.DataFrame) -> list[int]:
    texts = (
        [str(name), *(map(str, column) if column.dtype.kind != "f" else [f"{column.max():,.3f}"])]
        for name, column in table.items()
    )
    return [min(max(_NARROWEST, 2 + max(map(len, own))), _WIDEST) for own in texts]
