"""Numbers and tables as the Census program writes them."""

import math
import re
from collections.abc import Iterable, Mapping

from amb.programs.x13.output.requests import Output
from tramo import Span
from tramo.arrays import Array


def fortran(x: float, digits: int = 15) -> str:
    """So many digits after "0.", as +0.123450000000000E+03."""
    if not math.isfinite(x):
        return "NaN"
    mantissa, exponent = f"{abs(x):.{digits - 1}e}".replace(".", "").split("e")
    return f"{'-' if x < 0 else '+'}0.{mantissa}E{int(exponent) + bool(x):+03d}"


def plain(text: str, length: int = 80) -> str:
    """A user's text without what would end a field or a line, or open a quotation."""
    return re.sub(r"[^ -~]|[:#\"']", "_", text)[:length].strip()


def tabbed(rows: Iterable[Iterable[str]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)


def dated(span: Span, columns: Mapping[str, Array], output: Output) -> str:
    rule = "-" * (23 if len(columns) == 1 else output.digits + 7)
    rows = [["date", *columns], ["-" * 6, *[rule] * len(columns)]]
    for ordinal, *values in zip(range(span.start, span.stop), *columns.values(), strict=True):
        year, place = divmod(ordinal, span.period)
        date = f"{year - output.year_offset}{place + 1:02d}"
        rows.append([date, *(fortran(x, output.digits) for x in values)])
    return tabbed(rows)


def heading(table: str, stem: str, output: Output) -> str:
    return f"{plain(output.name or stem, 64)}.{table:<3}"
