"""What the adjusted series themselves show: their differences, smoothness and leftovers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pandas as pd

from amb.assessment.battery import linearised, resolution
from amb.engine.adjustment import Adjustment
from amb.engine.bands import band
from diagnostics.leftovers import seasonality_left
from tramo.arrays import Array, Flags

LEVEL = 0.95
Runs = Mapping[str, Adjustment]


@dataclass(frozen=True)
class Scale:
    """What a percentage refers to: each figure, or one `size` if some figure is not positive."""

    size: float | None

    @classmethod
    def of(cls, series: Iterable[Array]) -> "Scale":
        values = np.concatenate([x.ravel() for x in series])
        return cls(None if values.min() > 0 else float(np.abs(values).mean()) or 1.0)

    @classmethod
    def of_runs(cls, runs: Runs) -> "Scale":
        return cls.of(run.values()[name] for run in runs.values() for name in ("sa", "trend"))

    def gap(self, x: Array, base: Array) -> Array:
        return 100 * (x - base) / (self.size or base)

    def growth(self, x: Array) -> Array:
        return self.gap(x[..., 1:], x[..., :-1])


def rms(x: Array) -> float:
    return float(np.sqrt(np.mean(x**2)))


def by_entry(rows: Mapping[str, Mapping[str, float]], names: Iterable[str]) -> pd.DataFrame:
    """One row for each of `names`; NaN for those without one."""
    return pd.DataFrame(list(rows.values()), list(rows)).reindex(
        pd.Index(list(names), name="entry")
    )


def own_measures(runs: Runs) -> pd.DataFrame:
    scale = Scale.of_runs(runs)
    return by_entry({name: _of_run(run, scale) for name, run in runs.items()}, runs)


def _of_run(run: Adjustment, scale: Scale) -> dict[str, float]:
    values, fit = run.values(), run.preadjusted.fit
    sa, irregular = linearised(run, "sa"), linearised(run, "irregular")
    differences = fit.model.d + fit.model.seasonal_d
    left = seasonality_left(sa, irregular, fit.span.period, differences, resolution(run))
    return {
        "sa_roughness": float(scale.growth(values["sa"]).std()),
        "trend_roughness": rms(np.diff(scale.growth(values["trend"]))),
        "seasonality_qs": left["sa_qs"].statistic,
        "seasonality_qs_p": left["sa_qs"].p_value,
        "seasonality_f": left["sa_seasonal_recent"].statistic,
        "seasonality_f_p": left["sa_seasonal_recent"].p_value,
    }


def pairs_table(runs: Runs, bands: Mapping[str, Array]) -> pd.DataFrame:
    """One row for each pair of entries."""
    scale, rows = Scale.of_runs(runs), []
    for first, second in combinations(runs, 2):
        span, one, other = runs[first].observed.span, bands[first][:, 0], bands[second][:, 0]
        gaps, moves = np.abs(scale.gap(other, one)), (_moves(one), _moves(other))
        rows.append({
            "first": first,
            "second": second,
            "mean": gaps.mean(),
            "largest": gaps.max(),
            "largest_in": span.label(span.start + int(gaps.argmax())),
            "growth_rms": rms(scale.growth(other) - scale.growth(one)),
            "opposite_signs": 100 * np.mean(moves[0] * moves[1] < 0),
            "first_outside": int(_outside(one, bands[second]).sum()),
            "second_outside": int(_outside(other, bands[first]).sum()),
        })  # fmt: skip
    return pd.DataFrame(rows).set_index(["first", "second"])


def sa_bands(runs: Runs) -> dict[str, Array]:
    return {name: band(run.estimate("sa"), LEVEL) for name, run in runs.items()}


def outside_table(runs: Runs, bands: Mapping[str, Array]) -> pd.DataFrame:
    """One row for each period in which an entry lies outside another's band."""
    observed = next(iter(runs.values())).observed
    rows: list[tuple[Any, ...]] = []
    for entry, other in permutations(runs, 2):
        sa = bands[entry][:, 0]
        at = np.flatnonzero(_outside(sa, bands[other]))
        rows += [(t, entry, other, sa[t], *bands[other][t, 1:]) for t in at]
    table = pd.DataFrame(rows, columns=["t", "entry", "band_of", "sa", "lower", "upper"])
    table = table.sort_values("t", kind="stable")
    return table.set_index(observed.labels(table.pop("t").to_numpy(int)).rename("period"))


def _rounding(x: Array) -> float:
    return 1e-10 * float(np.abs(x).max())


def _moves(x: Array) -> Array:
    changes = np.diff(x)
    return np.asarray(np.sign(changes) * (np.abs(changes) > _rounding(x)))


def _outside(x: Array, ends: Array) -> Flags:
    return np.asarray((x < ends[:, 1] - _rounding(x)) | (x > ends[:, 2] + _rounding(x)))
