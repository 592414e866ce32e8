"""What each policy would have published, measured on the growth of `sa`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amb.production.policies import Policy, Release, first_release, next_release
from amb.production.policies.steps import Engine
from amb.series.dates import period_index
from amb.studies.revisions.history import History, naming
from amb.studies.revisions.statistics import mean_is_zero
from amb.studies.revisions.triangle import Triangle
from tramo.arrays import Array, Flags

CRISIS = 5.0  # standard deviations of growth, estimated from its median distance


@dataclass(frozen=True, eq=False)
class Published:
    triangle: Triangle
    breaks: Array  # in percent, one for each release; 0 for none


def replayed(history: History, policy: Policy, engine: Engine) -> Published:
    breaks = []

    def releases() -> Iterator[Release]:
        last = None
        for vintage in history.tracked(history.vintages, f"Policy {policy}"):
            spec = history.spec_for(vintage)
            with naming(vintage):
                if last is None:
                    last = first_release(vintage, spec, policy, engine)
                else:
                    last = next_release(last, vintage, policy, spec, engine)
            breaks.append(last.window_break.percent if last.window_break else 0.0)
            yield last

    triangle = Triangle.of(history.span, ((r.span, r.published) for r in releases()))
    return Published(triangle, np.array(breaks))


@dataclass(frozen=True, eq=False)
class Evidence:
    """The policies side by side, for one series or several."""

    errors: pd.DataFrame  # |first release - final figure|, by period and policy
    table: pd.DataFrame  # by policy
    largest: pd.DataFrame  # revision of a growth rate, by the period of the release and policy

    @classmethod
    def of(cls, published: Mapping[str, Published], final: Triangle) -> "Evidence":
        mature, last = _mature(final), final.growth(final.scale)[-1]
        at, errors, rows, largest = final.ends[mature], {}, {}, {}
        crisis = _in_crisis(last, final.span.period)
        for name, own in published.items():
            growth = own.triangle.growth(final.scale)
            errors[name] = np.abs(growth[mature, at] - last[at])
            largest[name] = np.nan_to_num(np.abs(np.diff(growth, axis=0))).max(axis=1)
            rows[name] = {"error": errors[name].mean(), **_changes(own, growth)}
            for kind, periods in (("calm", ~crisis), ("crisis", crisis)):
                first, later = errors[name][periods[at]], largest[name][periods[final.ends[1:]]]
                rows[name][f"{kind}_error"] = first.mean() if len(first) else np.nan
                rows[name][f"{kind}_largest_revision"] = later.max() if len(later) else np.nan
        table, index = pd.DataFrame(rows).T.rename_axis("policy"), period_index(final.span)
        return cls(
            pd.DataFrame(errors, index[at]), table, pd.DataFrame(largest, index[final.ends[1:]])
        )

    @classmethod
    def pooled(cls, several: Sequence["Evidence"]) -> "Evidence":
        """Errors are averaged by period before any test, since series move together."""
        errors = pd.concat([one.errors for one in several]).groupby(level=0).mean()
        largest = pd.concat([one.largest for one in several]).groupby(level=0).max()
        return cls(errors, pooled([one.table for one in several]), largest)

    def tested(self) -> pd.DataFrame:
        """The table, with the p-value of each policy's excess error over the best one's."""
        table = self.table.copy()
        excess = self.errors.sub(self.errors[table["error"].idxmin()], axis=0)
        table.insert(1, "p_value", [mean_is_zero(excess[name].to_numpy())[1] for name in excess])
        place = list(table).index("largest_revision") + 1
        table.insert(place, "largest_in", self.largest.idxmax().astype(str))
        return table


def pooled(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The mean of tables by row and column; of extremes the largest, and of counts the sum."""
    names = map(str, tables[0].columns)
    how = {c: "max" if "largest" in c else "sum" if c == "closed" else "mean" for c in names}
    return pd.concat(tables).groupby(level=0, sort=False).agg(how)


def _in_crisis(growth: Array, year: int) -> Flags:
    """The year from each period on whose final growth is far out for the series."""
    distance = np.abs(growth - np.nanmedian(growth))
    shocks = distance > max(CRISIS * 1.4826 * float(np.nanmedian(distance)), 1e-6)
    return np.asarray(np.convolve(shocks, np.ones(year))[: len(growth)] > 0)


def _mature(final: Triangle) -> Flags:
    """The vintages that are a year old, or the first half of a replay of under two years.

    The last run is no final figure for later ones, and would favour whatever is most like it.
    """
    age = final.ends[-1] - final.ends
    return np.asarray(age >= min(final.span.period, (age[0] + 1) // 2))


def _changes(published: Published, growth: Array) -> dict[str, float]:
    moved = np.nan_to_num(np.abs(np.diff(growth, axis=0)))
    revised = (np.abs(np.diff(published.triangle.figures["sa"], axis=0)) > 0).sum(axis=1)
    return {
        "percent_revising": 100 * float((revised > 0).mean()),
        "figures_revised": float(revised.mean()),
        "total_revision": float(moved.sum(axis=1).mean()),
        "largest_revision": float(moved.max()),
        "largest_break": float(np.abs(published.breaks).max()),
    }
