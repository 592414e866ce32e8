"""The revision studies of a table of series, and one advice for them all."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd

from amb.production.policies import POLICIES
from amb.progress import track
from amb.studies.revisions import comparison
from amb.studies.revisions.advice import TOLERANCE, Advice, advise, require_tolerance
from amb.studies.revisions.comparison import Evidence
from amb.studies.revisions.study import AnyPolicy, RevisionStudy, listed
from tramo import InputError

T = TypeVar("T")
SHOWN = 15  # series in a summary


def each(
    names: Sequence[Hashable], work: Callable[[Hashable], T], description: str, progress: bool
) -> tuple[dict[Hashable, T], dict[Hashable, str]]:
    """The results by name, and the reasons of those that failed. It is an error if all do."""
    done, failures = {}, {}
    for name in track(names, description, progress=progress):
        try:
            done[name] = work(name)
        except InputError as error:
            failures[name] = str(error)
        except Exception as error:
            failures[name] = f"An unexpected {type(error).__name__}: {error}"
    if not done:
        raise InputError(f"No series could be studied. {names[0]!r}: {failures[names[0]]}")
    return done, failures


@dataclass(frozen=True, eq=False, repr=False)
class RevisionStudies(Mapping[Hashable, RevisionStudy]):
    """A `RevisionStudy` by each series' name.

    `failures` gives the reason for each series that is missing here, or from a later analysis.
    """

    _studies: Mapping[Hashable, RevisionStudy]
    failures: dict[Hashable, str]
    _progress: bool

    def __getitem__(self, name: Hashable) -> RevisionStudy:
        return self._studies[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._studies)

    def __len__(self) -> int:
        return len(self._studies)

    def _each(self, work: Callable[[RevisionStudy], T], description: str) -> dict[Hashable, T]:
        done, failures = each(list(self), lambda n: work(self[n]), description, self._progress)
        self.failures.update(failures)
        return done

    def statistics(self, *args: Any, **options: Any) -> pd.DataFrame:
        """`RevisionStudy.statistics` of every series, one below the other."""
        return _stacked(self._each(lambda study: study.statistics(*args, **options), "Revisions"))

    def policies(self, policies: Iterable[AnyPolicy] = POLICIES) -> pd.DataFrame:
        """The policies side by side, averaged over the series."""
        chosen = listed(policies)
        found = self._each(lambda study: study._evidence(chosen), "Comparing policies")
        return Evidence.pooled(list(found.values())).tested()

    def _windows(self, policy: AnyPolicy) -> list[pd.DataFrame]:
        return list(self._each(lambda study: study.windows(policy), "Windows").values())

    def windows(self, policy: AnyPolicy = "concurrent") -> pd.DataFrame:
        """`RevisionStudy.windows`, averaged over the series."""
        tables = self._windows(policy)
        return comparison.pooled([one for one in tables if len(one)] or tables).sort_index()

    def advice(self, tolerance: float = TOLERANCE) -> Advice:
        """One policy and one window for all series, for a tolerance in points of growth."""
        require_tolerance(tolerance)
        table, histories = self.policies(), [study._history for study in self.values()]
        opening = (
            f"We replayed up to {max(len(history.vintages) for history in histories)} vintages of "
            f"{len(self)} series, and averaged over them."
        )
        if self.failures:
            opening += f" Some series could not be studied in full ({len(self.failures)})."
        return advise(table, self._windows, tolerance, histories[0].span.period, opening)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each series' tables, one below the other; "pooled_policies"; and "failures"."""
        found = self._each(RevisionStudy.tables, "Studying series")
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
