"""The comparison on every series of a table."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from amb.production.workers import Failure, map_by_key
from amb.results.showing import ShownTable
from amb.series.observed import Observed
from amb.settings.spec import Spec
from amb.studies.comparison import text
from amb.studies.comparison.measures import by_entry
from amb.studies.comparison.of_series import Comparison
from amb.studies.comparison.ranking import rank
from amb.studies.comparison.studies import STUDIES, Effort, Study, chosen
from tramo.errors import InputError, suggestion


@dataclass(frozen=True, eq=False, repr=False)
class TableComparison(ShownTable):
    """A `Comparison` for each series, by its label, and which entry does better over all of them.

    Its tables are those of a `Comparison`, with the series as the first level of the index.
    """

    comparisons: dict[Hashable, Comparison]
    failures: dict[Hashable, str]  # why a series has no comparison
    _entries: tuple[str, ...]
    _effort: Effort
    _workers: int | None

    def __getitem__(self, label: Hashable) -> Comparison:
        if label not in self.comparisons:
            reason = self.failures.get(label) or suggestion(label, map(str, self.comparisons))
            raise InputError(f"There is no comparison for {label!r}. {reason.strip()}".strip())
        return self.comparisons[label]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.comparisons)

    def __len__(self) -> int:
        return len(self.comparisons)

    def _stacked(self, table: Callable[[Comparison], pd.DataFrame]) -> pd.DataFrame:
        tables = dict(enumerate(map(table, self.comparisons.values())))
        filled = {k: found for k, found in tables.items() if not found.empty} or {0: tables[0]}
        stacked = pd.concat(filled, names=["series"])
        # Numbers stand in until now, since pandas would spread a tuple over several levels.
        index, labels = stacked.index, pd.Index(list(self.comparisons), tupleize_cols=False)
        inner = [index.get_level_values(level) for level in range(1, index.nlevels)]
        outer = labels.take(index.get_level_values(0).to_numpy())
        return stacked.set_axis(pd.MultiIndex.from_arrays([outer, *inner], names=index.names))

    def _series(self, name: str) -> pd.DataFrame:
        table = self._stacked(lambda c: getattr(c, name).rename_axis("period"))
        return table.reindex(columns=list(self._entries)).dropna(how="all")

    @property
    def sa(self) -> pd.DataFrame:
        return self._series("sa")

    @property
    def trend(self) -> pd.DataFrame:
        return self._series("trend")

    @property
    def growth(self) -> pd.DataFrame:
        return self._series("growth")

    @property
    def models(self) -> pd.DataFrame:
        return self._stacked(lambda c: c.models)

    @cached_property
    def differences(self) -> pd.DataFrame:
        return self._stacked(lambda c: c.differences)

    @property
    def outside_bands(self) -> pd.DataFrame:
        return self._stacked(lambda c: c.outside_bands)

    def _run(self, studies: Iterable[str]) -> tuple[str, ...]:
        """Runs the studies that are still to be run, in worker processes."""
        names = chosen(studies)
        for name in names:
            waiting = {
                label: (c._observed, {entry: result.spec for entry, result in c.results.items()})
                for label, c in self.comparisons.items()
                if name not in c._studies
            }
            if not waiting:
                continue
            done = map_by_key(
                partial(_study, name, replace(self._effort, progress=False)),
                waiting,
                name.title(),
                progress=self._effort.progress,
                workers=self._workers,
                least_per_worker=4,
            )
            for label, study in done.items():
                comparison = self.comparisons[label]
                if isinstance(study, Failure):
                    note = f"The study of {name} failed. {study.reason}"
                    study = Study(pd.DataFrame(), by_entry({}, comparison.results), (note,))
                comparison._studies[name] = study
        return names

    def _table_of(self, study: str) -> pd.DataFrame:
        self._run([study])
        return self._stacked(lambda c: getattr(c, study))

    @property
    def revisions(self) -> pd.DataFrame:
        return self._table_of("revisions")

    @property
    def filters(self) -> pd.DataFrame:
        return self._table_of("filters")

    @property
    def simulation(self) -> pd.DataFrame:
        return self._table_of("simulation")

    def measures(self, studies: Iterable[str] = STUDIES) -> pd.DataFrame:
        studies = self._run(studies)
        return self._stacked(lambda c: c.measures(studies))

    def ranking(self, studies: Iterable[str] = STUDIES) -> pd.DataFrame:
        """For each measure the best entry, its closest rival, and the sign test between them."""
        return rank(self.measures(studies), list(self._entries))

    def _notes(self, studies: Iterable[str]) -> list[tuple[Hashable, str]]:
        studies = self._run(studies)
        failed = [(label, f"Not compared. {reason}") for label, reason in self.failures.items()]
        return failed + [
            (k, note) for k, c in self.comparisons.items() for note in c.notes(studies)
        ]

    def notes(self, studies: Iterable[str] = STUDIES) -> tuple[str, ...]:
        """What was left out, and why."""
        return tuple(f"{label}: {note}" for label, note in self._notes(studies))

    def tables(self, studies: Iterable[str] = STUDIES) -> dict[str, pd.DataFrame]:
        """Everything, by names fit for files."""
        studies = self._run(studies)
        quick = ("sa", "growth", "trend", "models", "differences", "outside_bands")
        measures = self.measures(studies)
        return {
            **{name: getattr(self, name) for name in (*quick, *studies)},
            "measures": measures,
            "ranking": rank(measures, list(self._entries)),
            "notes": pd.DataFrame(self._notes(studies), None, ["series", "note"]).set_index(
                "series"
            ),
        }

    def summary(self, studies: Iterable[str] = STUDIES) -> str:
        studies = self._run(studies)
        measures, pairs = self.measures(studies), self.differences.drop(columns="largest_in")
        failed = f" ({len(self.failures)} more failed)" if self.failures else ""
        return "\n".join([
            f"{len(self)} series{failed}, comparing {', '.join(self._entries)}",
            *text.ranking(rank(measures, list(self._entries))),
            *text.differences(_medians(pairs), "Median differences in sa (%)"),
            *text.measures(_medians(measures), "Median measures (less is better)"),
            *text.closing(self.notes(studies), studies),
        ])  # fmt: skip

    def __repr__(self) -> str:
        parts = self.comparisons.values()
        return self.summary([name for name in STUDIES if all(name in c._studies for c in parts)])


def _study(name: str, effort: Effort, item: tuple[Observed, Mapping[str, Spec]]) -> Study:
    """Adjusting again costs little beside a study, and spares sending the fits to a worker."""
    return Comparison.of(*item, effort)._study(name)


def _medians(table: pd.DataFrame) -> pd.DataFrame:
    return table.groupby(level=list(table.index.names[1:]), sort=False).median()
