"""Which series each row of a long table belongs to."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from amb.io.cells.grid import JOINER, Grid, check_size
from amb.io.cells.values import is_flag
from amb.io.layouts.axis import FEW, Dated
from tramo.arrays import Integers
from tramo.errors import InputError

Coded = tuple[Integers, list[str]]
ALL = "all"  # the name for an empty label


def group_rows(
    grid: Grid,
    dated: Dated,
    coded: Callable[[int], Coded],
    named: list[int],
    candidates: list[int],
    notes: list[str],
) -> tuple[list[str], Integers]:
    """Takes columns into the key, one by one, until no series has a period twice."""
    columns = list(dict.fromkeys(named + candidates))
    groups = np.zeros(len(dated.rows), dtype=np.int64)
    parts: dict[int, Coded] = {}
    pairs = int(np.count_nonzero(np.bincount(dated.positions)))
    carries = None
    for j in columns:
        if pairs == len(groups) and j not in named:
            break
        codes, texts = coded(j)
        if "" in texts:
            if carries is None:
                carries = _names_are_given_once(dated, [coded(k) for k in columns])
            if carries and (carried := _carried_down(codes, texts)) is not None:
                codes = carried
            elif not _blank_is_a_label(dated, codes, texts):
                if not texts[0] and j not in named:
                    continue
                where = grid.place(int(dated.rows[(codes == texts.index("")).argmax()]), j)
                raise InputError(f"The name of the series is missing at {where}. Fill it in.")
        finer = _finer(groups, codes)
        finer_pairs = len(groups) - int(dated.repeats(finer).sum())
        # A column that only tells a few repeated rows apart would hide them as a new series.
        needed = min(2 * (finer.max() - groups.max()), len(groups) // 4)
        if j in named or finer_pairs - pairs >= max(needed, 1):
            groups, pairs, parts[j] = finer, finer_pairs, (codes, texts)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
    ordered = [parts[j] for j in sorted(parts)]
    labels = [[grid.as_name(texts[codes[k]]) for codes, texts in ordered] for k in firsts]
    if not all(map(all, labels)):
        notes.append(f"An empty label was read as {ALL!r}, not as the label above it.")
    return _in_stable_order(_keys(labels), groups, dated.positions)


def _finer(groups: Integers, codes: Integers) -> Integers:
    return pd.factorize(groups * (int(codes.max()) + 1) + codes)[0]


def _keys(labels: list[list[str]]) -> list[str]:
    """Empty labels are left out of the names, unless their places tell the series apart."""
    keys = [JOINER.join(filter(None, each)) or ALL * bool(each) for each in labels]
    if len(set(keys)) == len(keys):
        return keys
    return [JOINER.join(label or ALL for label in each) for each in labels]


def _carried_down(codes: Integers, texts: list[str]) -> Integers | None:
    """Each name over the blanks after it; None unless the column looks as if that were meant."""
    given = codes != (texts.index("") if "" in texts else -1)
    if not given[0] or given.mean() > 0.5 or (given[1:] & (np.diff(codes) == 0)).any():
        return None
    return codes[np.maximum.accumulate(np.arange(len(codes)) * given)]


def _names_are_given_once(dated: Dated, columns: list[Coded]) -> bool:
    """Whether carrying names down tells the rows apart as well as reading blanks as labels."""
    plain = filled = np.zeros(len(dated.rows), dtype=np.int64)
    for codes, texts in columns:
        carried = _carried_down(codes, texts)
        plain, filled = _finer(plain, codes), _finer(filled, codes if carried is None else carried)
    return bool(dated.repeats(filled).sum() <= dated.repeats(plain).sum())


def _blank_is_a_label(dated: Dated, codes: Integers, texts: list[str]) -> bool:
    """A total has a history like the others', whereas lost names leave holes in theirs."""
    if all(is_flag(text) for text in texts if text):
        return False
    blank = texts.index("")
    check_size(cells=(int(codes.max()) + 1) * len(dated.index))
    seen = np.zeros((int(codes.max()) + 1, len(dated.index)), dtype=bool)
    seen[codes, dated.positions] = True
    own, others = seen[blank], np.delete(seen, blank, axis=0)
    usual = np.median(others.sum(axis=1))
    if min(own.sum(), usual) <= FEW or 2 * own.sum() < usual:
        return False
    return bool((others & own).any(axis=1).all())


def _in_stable_order(
    keys: list[str], groups: Integers, positions: Integers
) -> tuple[list[str], Integers]:
    """The file's order of series if its rows have an order, else the alphabet's."""
    steps = np.diff(positions)
    if (np.diff(groups) >= 0).all() or (steps >= 0).all() or (steps <= 0).all():
        return keys, groups
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [keys[k] for k in order], np.argsort(order)[groups]
