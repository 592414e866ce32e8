"""The revision studies of a table of series, and one advice for them all."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from amb.io.output.targets import PathLike
from amb.production.policies import POLICIES
from amb.production.workers import Failure, map_by_key
from amb.results.showing import ShownTable
from amb.series.observed import observe
from amb.settings.spec import Spec
from amb.studies.revisions import comparison
from amb.studies.revisions.advice import TOLERANCE, Advice, advise, require_tolerance
from amb.studies.revisions.comparison import Evidence
from amb.studies.revisions.history import History
from amb.studies.revisions.study import AnyPolicy, RevisionStudy, listed
from tramo import InputError

T = TypeVar("T")
SHOWN = 15  # series in a summary


class Replay(NamedTuple):
    """One series of a table, with its own arguments of `amb.revisions`."""

    y: Any
    spec: Spec
    raw: pd.DataFrame | None = None
    start: object = None
    period: int | None = None


def replay_table(
    series: Mapping[Hashable, Replay],
    vintages: int | None,
    workers: int | None,
    progress: bool,
    problems: Mapping[Any, str] | None = None,
) -> "RevisionStudies":
    """Those in `problems` have failed already."""
    failures = dict(problems or {})
    items = {name: replay for name, replay in series.items() if name not in failures}
    studies = _each(partial(_study, vintages), items, "Replaying", workers, progress, failures)
    return RevisionStudies(studies, failures, progress, workers)


def _study(vintages: int | None, replay: Replay) -> RevisionStudy:
    observed = observe(replay.y, replay.start, replay.period, replay.spec.series_span)
    return RevisionStudy.of(History.of(observed, replay.spec, vintages, replay.raw, False))


def _each(
    work: Callable[[Any], T],
    items: Mapping[Hashable, Any],
    description: str,
    workers: int | None,
    progress: bool,
    failures: dict[Hashable, str],
) -> dict[Hashable, T]:
    """The results by name; the reasons for the others go to `failures`. Not all may fail."""
    outcomes = map_by_key(
        work, items, description, progress=progress, workers=workers, least_per_worker=2
    )
    failures |= {name: x.reason for name, x in outcomes.items() if isinstance(x, Failure)}
    done = {name: x for name, x in outcomes.items() if not isinstance(x, Failure)}
    if not done:
        name = next(iter(items or failures))
        raise InputError(f"No series could be studied. {name!r}: {failures[name]}")
    return done


def _with_replays(work: Callable[[RevisionStudy], T], study: RevisionStudy) -> tuple[T, Any]:
    """A worker sends back what the study has kept, so that no run is made twice."""
    return work(study), (study._by_policy, study._by_age)


@dataclass(frozen=True, eq=False, repr=False)
class RevisionStudies(ShownTable, Mapping[Hashable, RevisionStudy]):
    """A `RevisionStudy` by each series' name.

    `failures` gives the reason for each series that is missing here, or from a later analysis.
    """

    _studies: Mapping[Hashable, RevisionStudy]
    failures: dict[Hashable, str]
    _progress: bool
    _workers: int | None
    _tolerance: float = TOLERANCE

    def __getitem__(self, name: Hashable) -> RevisionStudy:
        return self._studies[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._studies)

    def __len__(self) -> int:
        return len(self._studies)

    def _each(
        self, work: Callable[[RevisionStudy], T], description: str, *, costly: bool = False
    ) -> dict[Hashable, T]:
        """Only `costly` work is worth sending the studies to workers."""
        workers, keeping = self._workers if costly else 1, partial(_with_replays, work)
        done = _each(keeping, self._studies, description, workers, self._progress, self.failures)
        for name, (_, (by_policy, by_age)) in done.items():
            self[name]._by_policy.update(by_policy)
            self[name]._by_age.update(by_age)
        return {name: value for name, (value, _) in done.items()}

    def statistics(self, *args: Any, **options: Any) -> pd.DataFrame:
        """`RevisionStudy.statistics` of every series, one below the other."""
        return _stacked(self._each(lambda study: study.statistics(*args, **options), "Revisions"))

    def policies(self, policies: Iterable[AnyPolicy] = POLICIES) -> pd.DataFrame:
        """The policies side by side, averaged over the series."""
        chosen = listed(policies)
        costly = any(policy not in s._by_policy for s in self.values() for policy in chosen)
        found = self._each(methodcaller("_evidence", chosen), "Comparing policies", costly=costly)
        return Evidence.pooled(list(found.values())).tested()

    def _windows(self, policy: AnyPolicy) -> list[pd.DataFrame]:
        return list(self._each(lambda study: study.windows(policy), "Windows").values())

    def windows(self, policy: AnyPolicy = "concurrent") -> pd.DataFrame:
        """`RevisionStudy.windows`, averaged over the series."""
        tables = self._windows(policy)
        return comparison.pooled([one for one in tables if len(one)] or tables).sort_index()

    def advice(self, tolerance: float | None = None) -> Advice:
        """One policy and one window for all series; the tolerance is as for one series."""
        require_tolerance(tolerance := self._tolerance if tolerance is None else tolerance)
        table, histories = self.policies(), [study._history for study in self.values()]
        opening = (
            f"We replayed up to {max(len(history.vintages) for history in histories)} vintages of "
            f"{len(self)} series, and averaged over them."
        )
        if self.failures:
            opening += f" Some series could not be studied in full ({len(self.failures)})."
        return advise(table, self._windows, tolerance, histories[0].span.period, opening)

    def report(self, path: PathLike, *, tolerance: float = TOLERANCE, **options: Any) -> Path:
        """Writes one HTML file, with the advice for `tolerance`."""
        require_tolerance(tolerance)
        studies = {name: replace(study, _tolerance=tolerance) for name, study in self.items()}
        whole = replace(self, _studies=studies, _tolerance=tolerance)
        return ShownTable.report(whole, path, **options)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each series' tables, one below the other; "pooled_policies"; and "failures"."""
        found = self._each(RevisionStudy.tables, "Studying series", costly=True)
        tables = {
            kind: _stacked({name: own[kind] for name, own in found.items() if kind in own})
            for kind in dict.fromkeys(kind for own in found.values() for kind in own)
        }
        tables["pooled_policies"] = self.policies()
        names = pd.Index(list(self.failures), name="series", tupleize_cols=False)
        return tables | {"failures": pd.DataFrame({"reason": [*self.failures.values()]}, names)}

    def summary(self) -> str:
        """The series with the largest revisions of growth, and the failures."""
        rows = {}
        for name, study in self.items():
            table = study.statistics("sa", "growth").drop(columns="bias_t")
            at = max(int((table.index <= study._history.span.period).sum()), 1)
            rows[str(name)] = table.iloc[at - 1 : at].reset_index()
        table = pd.concat(rows).droplevel(1).sort_values("mean_absolute", ascending=False)
        lines = [f"Revisions of {len(self)} series in points of growth, the largest first"]
        lines.append(table[:SHOWN].to_string(float_format="{:.2f}".format))
        if self.failures:
            lines += ["", f"Failures ({len(self.failures)})"]
            lines += [f"  {name}: {why}" for name, why in list(self.failures.items())[:SHOWN]]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.summary()


def _stacked(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    names = pd.Index(list(tables), tupleize_cols=False)
    return pd.concat(list(tables.values()), keys=names, names=["series"])
