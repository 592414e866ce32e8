"""A comparison's tables as plain text."""

import textwrap
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from amb.series.formats import WIDTH
from amb.studies.comparison.ranking import MEASURES
from amb.studies.comparison.studies import STUDIES

_MOST_NOTES = 10


def measures(table: pd.DataFrame, heading: str) -> list[str]:
    """Measures by entry, turned so that each measure is a line."""
    rows = [[heading, *map(str, table.index)]]
    for name, title in MEASURES.items():
        if name in table:
            rows.append([f"  {title}", *(_number(x) for x in table[name])])
    return ["", *_aligned(rows)]


def differences(table: pd.DataFrame, heading: str) -> list[str]:
    rows = [[heading, "mean", "largest", "growth", "opposite signs", "outside band"]]
    for (first, second), row in zip(table.index, table.to_dict("records"), strict=True):
        sizes = (_number(row[name]) for name in ("mean", "largest", "growth_rms"))
        outside = f"{row['first_outside']:g}, {row['second_outside']:g}"
        rows.append([f"  {first}, {second}", *sizes, f"{row['opposite_signs']:.1f}", outside])
    return ["", *_aligned(rows)]


def ranking(table: pd.DataFrame) -> list[str]:
    rows = [["Which does better", "best", "against", "won-lost", "p", ""]]
    for name, row in zip(table.index, table.to_dict("records"), strict=True):
        p = "<0.001" if row["p_value"] < 0.001 else f"{row['p_value']:.3f}"
        score, title = f"{row['wins']}-{row['losses']}", MEASURES[name].removesuffix(" (%)")
        rows.append([f"  {title}", row["best"], row["rival"], score, p, row["verdict"]])
    return ["", *_aligned(rows)]


def closing(notes: Sequence[str], studies: Iterable[str]) -> list[str]:
    shown = list(notes[:_MOST_NOTES])
    if len(notes) > len(shown):
        shown.append(f"{len(notes) - len(shown)} more are in tables()['notes'].")
    lines = [
        textwrap.fill(n, WIDTH, initial_indent="  - ", subsequent_indent="    ") for n in shown
    ]
    lines = ["", "Notes", *lines] if lines else []
    if missing := [name for name in STUDIES if name not in studies]:
        lines += ["", f"summary() adds what takes longer: {', '.join(missing)}."]
    return lines


def _number(x: float) -> str:
    return "-" if np.isnan(x) else f"{x:.3f}" if x < 100 else f"{x:.0f}"


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    cells = ([row[0].ljust(first), *map(str.rjust, row[1:], widths)] for row in rows)
    return ["  ".join(row).rstrip() for row in cells]
