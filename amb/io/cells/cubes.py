"""Reads PC-Axis and JSON-stat, which list a figure for each combination of some categories."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from amb.io.cells import words
from amb.io.cells.grid import JOINER, Cells, Grid, check_size, make_grid
from amb.io.cells.stamps import is_season, is_small_count, is_written_date, is_year, readings
from tramo.errors import InputError

_PX_ENTRY = re.compile(r'\s*([A-Z][\w-]*)\s*(\[[^]]*\])?\s*(\((?:"[^"]*"|[^")])*+\))?\s*=')
_PX_VALUE = re.compile(r'((?:"[^"]*"|[^";]+)*+);')
_PX_UNITS = {"H": "H", "Q": "Q", "M": "M", "W": "W", "A": ""}


@dataclass(frozen=True)
class Dimension:
    """The categories of one side of a cube. `periods` are those that the file declares as time."""

    name: str
    labels: list[str]
    codes: list[str]
    periods: list[str] | None = None

    def spellings(self) -> list[list[str]]:
        known = (self.labels, self.periods, self.codes)
        return [texts for texts in known if texts and len(texts) == len(self.labels)]

    def names(self) -> list[str]:
        """The labels; with their codes, where two are alike."""
        counts = Counter(self.labels)
        if len(self.codes) != len(self.labels):
            return self.labels
        pairs = zip(self.labels, self.codes, strict=True)
        return [label if counts[label] == 1 else f"{label} ({code})" for label, code in pairs]


def read_px(content: str, notes: list[str]) -> Grid:
    """A PC-Axis file, in its main language."""
    entries, data = _px_entries(content.lstrip("\ufeff"))
    if any(keyword == "KEYS" for keyword, _ in entries):
        raise InputError(
            "The file is PC-Axis in its sparse form (KEYS), which amb does not read. "
            "Save it as an ordinary PC-Axis file or as CSV."
        )

    def listed(keyword: str, variable: str = "") -> list[str]:
        # A long text is broken over lines as quoted pieces with no comma between them.
        text = re.sub(r'"\s+"(?!\s*(?:,|$))', "", entries.get((keyword, variable), ""))
        return [item.strip() for item in re.findall(r'"([^"]*)"', text)]

    dimensions = []
    for name in listed("STUB") + listed("HEADING"):
        unit = re.match(r"\s*TLIST\s*\(\s*([HQMWA])", entries.get(("TIMEVAL", name), ""))
        periods = unit and [p[:4] + _PX_UNITS[unit[1]] + p[4:] for p in listed("TIMEVAL", name)]
        dimensions.append(Dimension(name, listed("VALUES", name), listed("CODES", name), periods))
    size = _size(dimensions)
    figures = re.sub(r'[",;\x1a]', " ", data).split(maxsplit=size)
    _check_count("PC-Axis", len(figures), size)
    cells = np.fromiter(map(_px_figure, figures), dtype=object, count=size)
    return _grid(dimensions, cells, "".join(listed("CONTENTS")), notes)


def _px_entries(content: str) -> tuple[dict[tuple[str, str], str], str]:
    """The text of each KEYWORD("variable")=...; and that of DATA, which comes last."""
    entries, at = {}, 0
    while (head := _PX_ENTRY.match(content, at)) and head[1] != "DATA":
        if not (value := _PX_VALUE.match(content, head.end())):
            break
        if not head[2]:
            entries[head[1], (head[3] or "")[1:-1].strip(' "')] = value[1]
        at = value.end()
    if not head or head[1] != "DATA":
        line = content.count("\n", 0, at) + 1
        raise InputError(f"The PC-Axis file is damaged after line {line}: no DATA follows.")
    data = content[head.end() :]
    if ";" not in data[-1000:] and not data.endswith("\n"):
        raise InputError("The PC-Axis file is cut short within its DATA. Download it again.")
    return entries, data


def _px_figure(text: str) -> str | float:
    """A number always has a decimal point here, and a run of dots is missing."""
    try:
        return float(text)
    except ValueError:
        return text if text.strip(".") else ""


def is_json_stat(document: Any) -> bool:
    return bool(_datasets(document))


def _datasets(document: Any) -> list[dict[str, Any]]:
    """Version 2 is one dataset, and version 1 holds each under a name."""
    found = [document, *document.values()] if isinstance(document, dict) else []
    return [each for each in found if isinstance(each, dict) and "dimension" in each]


def read_json_stat(document: Any, notes: list[str]) -> Grid:
    dataset, *others = _datasets(document)
    if others:
        raise InputError(f"The JSON-stat file holds {len(others) + 1} datasets. Keep one of them.")
    try:
        about = dataset["dimension"] | dataset
        time = (about.get("role") or {}).get("time") or ()
        sides = dataset["dimension"]
        dimensions = [_dimension(key, sides[key], key in time) for key in about["id"]]
        size, values = _size(dimensions), dataset["value"]
        if isinstance(values, list):
            _check_count("JSON-stat", len(values), size)
        cells = np.full(size, "", dtype=object)
        for place, value in enumerate(values) if isinstance(values, list) else values.items():
            if int(place) < 0:
                raise IndexError(place)
            if value is not None:
                cells[int(place)] = value if type(value) is float else str(value).strip()
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"The JSON-stat file is damaged or incomplete ({error!r:.100}). Download it again."
        ) from None
    return _grid(dimensions, cells, str(dataset.get("label") or ""), notes)


def _dimension(key: str, about: dict[str, Any], is_time: bool) -> Dimension:
    labels = about["category"].get("label") or {}
    index = about["category"].get("index") or list(labels)
    if isinstance(index, dict):
        by_place = {int(place): code for code, place in index.items()}
        index = [by_place[place] for place in range(len(index))]
    codes = [str(code) for code in index]
    texts = [str(labels.get(code, code)).strip() for code in codes]
    return Dimension(str(about.get("label", key)), texts, codes, codes if is_time else None)


def _size(dimensions: list[Dimension]) -> int:
    size = math.prod(len(dimension.labels) for dimension in dimensions)
    if not size or not dimensions:
        raise InputError("The file does not list the categories of its figures. Download it again.")
    check_size(cells=size)
    return size


def _check_count(kind: str, found: int, size: int) -> None:
    if found != size:
        raise InputError(
            f"The {kind} file has {'more' if found > size else f'{found:,}'} figures where its "
            f"categories call for {size:,}. Download it again."
        )


def _time(dimensions: list[Dimension]) -> tuple[list[int], list[str]]:
    """The dimension of the dates, or those of the year and of its parts; and their texts."""

    def best(test: Callable[[str], bool]) -> tuple[int, list[str]] | None:
        found = [
            ((dimension.periods is not None, count), k, texts)
            for k, dimension in enumerate(dimensions)
            for texts in dimension.spellings()
            if 2 * (count := sum(map(test, texts))) > len(texts)
        ]
        return max(found, key=lambda each: each[0])[1:] if found else None

    dates, years, seasons = best(is_written_date), best(is_year), best(is_season)
    declared = [k for k, dimension in enumerate(dimensions) if dimension.periods is not None]
    if dates and (not declared or dates[0] in declared):
        return [dates[0]], dates[1]
    if not seasons and (counts := best(is_small_count)):
        seasons = counts if words.mentions(dimensions[counts[0]].name, words.TIME) else None
    if years and seasons:
        return [years[0], seasons[0]], [" ".join(pair) for pair in product(years[1], seasons[1])]
    titled = [k for k, each in enumerate(dimensions) if words.mentions(each.name, words.TIME)]
    for k in [*declared, *titled, *([years[0]] if years else [])]:
        return [k], dimensions[k].labels
    names = ", ".join(repr(dimension.name) for dimension in dimensions[:10])
    raise InputError(f"None of the file's variables holds dates: {names}.")


def _grid(dimensions: list[Dimension], figures: Cells, title: str, notes: list[str]) -> Grid:
    """A row for each period and a column for each series, named by the categories that vary."""
    time, periods = _time(dimensions)
    others = [dimension for k, dimension in enumerate(dimensions) if k not in time]
    check_size(series=len(figures) // len(periods))
    naming = [dimension for dimension in others if len(dimension.labels) > 1] or others
    names = [JOINER.join(parts) for parts in product(*(each.names() for each in naming))]
    cube = figures.reshape([len(dimension.labels) for dimension in dimensions])
    cells = np.empty((len(periods) + 1, len(names) + 1), dtype=object)
    cells[0] = ["period", *(name or title or "value" for name in names)]
    cells[1:, 0] = periods
    cells[1:, 1:] = np.moveaxis(cube, time, range(len(time))).reshape(len(periods), -1)
    dated = np.array([True, *(bool(readings(period)) for period in periods)])
    if dated[1:].any() and not dated.all():
        first = cells[dated.argmin(), 0]
        notes.append(f"Figures for no calendar period, such as {first!r}, were left out.")
        cells = cells[dated]
    return make_grid(cells, separator=",")
