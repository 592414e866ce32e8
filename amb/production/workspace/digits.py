"""Figures as JSON text, and back to the same bits."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from amb.production.workspace.state import Figures
from tramo import InputError
from tramo.arrays import Array, read_only

Pieces = list[tuple[str, int | None]]  # JSON lists, the last first, and how much of each counts


def parsed(start: int, pieces: Pieces, most: int | None = None) -> Figures:
    """With `most`, only so many at the end: it is the reading of digits that takes the time."""
    try:
        words: list[str] = []
        for text, count in pieces[::-1]:
            words += text[1:-1].split(",")[:count] if text != "[]" else []
        first = 0 if most is None else max(len(words) - most, 0)
        return Figures(start + first, as_array(json.loads(f"[{','.join(words[first:])}]")))
    except (ValueError, TypeError) as error:
        raise InputError(f"The workspace is damaged ({error}). Restore it from a copy.") from None


class StoredFigures(Mapping[str, Figures]):
    """Parsed on first use, since a list of thousands of series needs few of them."""

    def __init__(self, stored: dict[str, Figures | tuple[int, Pieces]]) -> None:
        self._stored = stored

    def __getitem__(self, component: str) -> Figures:
        if not isinstance(found := self._stored[component], Figures):
            found = self._stored[component] = parsed(*found)
        return found

    def __contains__(self, component: object) -> bool:
        return component in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)


def as_text(arrays: Any) -> str:
    """Python prints a float with the digits that give it back exactly. JSON has no NaN."""
    text = json.dumps(arrays, separators=(",", ":"), default=np.ndarray.tolist)
    return text.replace("NaN", "null")


def as_array(values: list[float | None]) -> Array:
    return read_only(np.array(values, float))
