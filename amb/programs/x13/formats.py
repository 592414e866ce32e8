"""Data files in fixed columns: Fortran's formats, X-11's and TRAMO's."""

import re
from collections.abc import Iterator
from itertools import islice

from amb.programs.x13.syntax import MAX_TOKENS, shown, to_number
from tramo import InputError

# A year's record for months and for quarters. An I field is the year, and an A field the label.
X11_FORMATS = {
    "1r": ("(12f6.{0},i2,a6)", "(4(12x,f6.{0}),i2,a6)"),
    "2r": ("(6f12.{0},/,6f12.{0},i2,a6)", "(4f12.{0},24x,i2,a6)"),
    "1l": ("(a6,i2,12f6.{0})", "(a6,i2,4(12x,f6.{0}))"),
    "2l": ("(a6,i2,6f12.{0},/,8x,6f12.{0})", "(a6,i2,4f12.{0})"),
    "2l2": ("(a8,i4,6f11.{0},/,12x,6f11.{0})", "(a8,i4,4f11.{0})"),
    "cs": ("(a8,i2,10x,12e16.10)", "(a8,i2,10x,4e16.10)"),
    "cs2": ("(a8,i4,12x,12e16.10)", "(a8,i4,12x,4e16.10)"),
}
_ITEM = re.compile(r",|\)|(\d{0,4})(?:([(/x])|([fegdiat])(\d{1,4})(?:\.(\d\d?))?)")
_MOST_FIELDS = 10_000
Field = tuple[str, int, int]  # the letter, the width and the implied decimals


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text.rstrip())


def fortran_numbers(text: str, form: str, name: str) -> list[float]:
    """As in Fortran, a blank field is 0; but the blanks after the last number are no data."""
    fields, again = _fields(form)
    if any(letter in "ia" for letter, _, _ in fields):
        raise InputError(f"the format {shown(form)} may have only F, E, G, D, X, T and / fields.")
    cells = [x for record in _records(text, fields, again, name) for _, x in record]
    while cells and cells[-1] is None:
        cells.pop()
    return [float(x or 0.0) for x in cells]


def x11_numbers(
    text: str, form: str, period: int, decimals: int, label: str | None, name: str
) -> tuple[int, list[float | None]]:
    """The first year as it is written, and all cells from its first period on, of one label."""
    if period not in (4, 12):
        raise InputError(f"the format {form} holds months or quarters.")
    fields = _fields(X11_FORMATS[form][period == 4].format(decimals))[0]
    width = next(width for letter, width, _ in fields if letter == "a")
    years, cells = list[int](), list[float | None]()
    for record in _records(text, fields, 0, name):
        own, year = (next((x for k, x in record if k == kind), None) for kind in "ai")
        label = str(own) if label is None else label
        if own == label[:width].strip() and year is not None:
            if years and (int(year) - years[-1]) % 100 != 1:
                raise InputError(f"the year {year:g} of {label!r} does not follow {years[-1]}.")
            years.append(int(year))
            cells += [x for kind, x in record if kind == "f" and not isinstance(x, str)]
    if not years:
        raise InputError(f"{name} has no series named {shown(label or '')} in the format {form}.")
    return years[0], cells


def tramo_header(text: str, name: str) -> tuple[int, int, int, int]:
    """The length, year, period and periods a year that the second line gives."""
    words = [*lines_of(text), ""][1].split()[:4]
    if len(words) < 4 or not all(re.fullmatch(r"[0-9]{1,6}", word) for word in words):
        raise InputError(f"line 2 of {name} must give the length, year, period and frequency.")
    length, year, place, period = map(int, words)
    return length, year, place, period


def _fields(form: str) -> tuple[list[Field], int]:
    """All fields in turn, and the one at which further records begin: the last outer group."""
    text = form.lower().replace(" ", "")
    wrong = InputError(f"{shown(form)} is no Fortran format that amb reads, such as (12f6.0).")
    if not (text.startswith("(") and text.endswith(")")):
        raise wrong
    fields, groups, again, at = list[Field](), list[tuple[int, int]](), 0, 1
    while at < len(text) - 1:
        if not (found := _ITEM.match(text, at)) or (found[0] == ")" and not groups):
            raise wrong
        count, at = int(found[1] or 1), found.end()
        if found[0] == ")":
            first, times = groups.pop()
            fields += fields[first:] * min(
                times - 1, _MOST_FIELDS // max(len(fields) - first, 1) + 1
            )
        elif found[2] == "(":
            again = again if groups else len(fields)
            groups.append((len(fields), count))
        elif found[2]:
            fields += [("x", count, 0)] if found[2] == "x" else [("/", 0, 0)] * count
        elif found[3]:
            letter = "f" if found[3] in "fegd" else found[3]
            fields += [(letter, int(found[4]), int(found[5] or 0))] * count
        if len(fields) > _MOST_FIELDS:
            raise wrong
    if groups or not any(letter == "f" and width for letter, width, _ in fields[again:]):
        raise wrong
    return fields, again


def _records(
    text: str, fields: list[Field], again: int, name: str
) -> Iterator[list[tuple[str, float | str | None]]]:
    lines, steps = enumerate(lines_of(text), 1), 0
    for number, line in lines:
        record, at = list[tuple[str, float | str | None]](), 0
        for letter, width, decimals in islice(fields, again if number > 1 else 0, None):
            if (steps := steps + 1) > MAX_TOKENS:
                raise InputError(f"{name} passes the limit of {MAX_TOKENS:,} fields.")
            cell, at = line[at : at + width].strip(), at + width
            if letter == "/":
                (number, line), at = next(lines, (number + 1, "")), 0
            elif letter == "t":
                at = max(width - 1, 0)
            elif letter == "a":
                record.append((letter, cell))
            elif letter != "x":
                record.append((letter, _number(cell, decimals, f"line {number} of {name}")))
        yield record


def _number(cell: str, decimals: int, where: str) -> float | None:
    if not cell:
        return None
    if (number := to_number(cell)) is None:
        raise InputError(f"{shown(cell)} in {where} is not a number. Is the format right?")
    return number if "." in cell else number / 10.0**decimals
