"""Changing adjusted parts so that they add up to a directly adjusted total."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from amb.settings.scheme import Scheme, indirect_order
from tramo.arrays import Array
from tramo.errors import InputError

Weights = dict[str, float]
_TOLERANCE = 1e-9


def constraints(scheme: Scheme) -> list[dict[str, Weights]]:
    """Each total that is to be met, as a sum of directly adjusted series; from the top down."""
    waiting = {name: _expanded(scheme, name) for name, a in scheme.items() if a.reconcile}
    levels = []
    while waiting:
        parts = {part for weights in waiting.values() for part in weights}
        levels.append({name: waiting.pop(name) for name in list(waiting) if name not in parts})
        if not levels[-1]:
            raise InputError(
                f"{next(iter(waiting))!r} cannot be reconciled, since the totals above it are "
                "parts of themselves. Leave reconcile out for one of them."
            )
    return levels


def _expanded(scheme: Scheme, total: str) -> Weights:
    weights: Weights = defaultdict(float)
    for part, weight in scheme[total].terms.items():
        below = scheme.get(part)
        if below and not below.is_direct and not below.sum:
            raise InputError(
                f"{total!r} cannot be reconciled, since its part {part!r} is an indirect product "
                "or ratio. Set adjust='direct' for that part."
            )
        inner = _expanded(scheme, part) if below and not below.is_direct else {part: 1.0}
        for name, share in inner.items():
            weights[name] += scheme[total].scale * weight * share
    return {name: weight for name, weight in weights.items() if weight}


def reconciled(scheme: Scheme, sa: Mapping[str, Array]) -> dict[str, Array]:
    """`sa` with the parts of each total changed, and indirect aggregates derived again.

    A higher total is met first, and what it has changed stays fixed below it.
    """
    series, settled = dict(sa), set[str]()
    for level in constraints(scheme):
        series |= _met(level, series, settled)
        settled.update(level, *level.values())
    for name in indirect_order(scheme):
        series[name] = scheme[name].of(series)
    return series


def _met(level: dict[str, Weights], sa: dict[str, Array], settled: set[str]) -> dict[str, Array]:
    """x + V W'(W V W')⁻¹ (totals − W x) in each period: the least Σ change² / V with W x = totals.

    With V = |x| / |weight|, all parts of a single total change by the same percentage. In a period
    where a total or one of its parts is unknown, so are the reconciled parts.
    """
    parts = sorted({part for weights in level.values() for part in weights})
    weights = np.array([[row.get(part, 0.0) for part in parts] for row in level.values()])
    x, totals = (np.array([sa[name] for name in names]).T for names in (parts, level))
    free = np.array([part not in settled for part in parts]) / np.abs(weights).max(axis=0)
    for t, (values, total) in enumerate(zip(x, totals, strict=True)):
        known = ~np.isnan(total) & ~((weights != 0) @ np.isnan(values))
        lost = (weights[~known] != 0).any(axis=0)
        w, values = weights[known], np.nan_to_num(values)
        sizes = np.abs(w) @ np.abs(values) + np.abs(total[known])
        # Each constraint in its own unit, so that small totals are met as closely as large ones.
        unit = np.sqrt(np.where(sizes > 0, sizes, 1.0))
        root = np.sqrt(np.abs(values) * free)
        gaps = (total[known] - w @ values) / unit
        values = values + root * np.linalg.lstsq(w * root / unit[:, None], gaps)[0]
        if (missed := np.abs(total[known] - w @ values) > _TOLERANCE * sizes).any():
            name = list(level)[np.flatnonzero(known)[missed.argmax()]]
            raise InputError(
                f"The parts of {name!r} cannot be reconciled to it: they are all zero in some "
                "period, or other totals already settle them. Leave reconcile out for one."
            )
        x[t] = np.where(lost, np.nan, values)
    return dict(zip(parts, x.T, strict=True))
