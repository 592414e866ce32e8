"""The comparison on one series."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from amb.production.workers import Failure, attempt
from amb.results.result import Result
from amb.results.showing import ShownSeries
from amb.series.observed import Observed
from amb.settings.spec import Spec
from amb.studies.comparison import measures, text
from amb.studies.comparison.entries import SharedFits
from amb.studies.comparison.studies import STUDIES, Effort, Study, chosen, run_study
from tramo.arrays import Array
from tramo.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ShownSeries):
    """Several adjustments of one series, called entries; docs/comparison.md defines each column.

    The three studies, `revisions`, `filters` and `simulation`, are run on first use. Methods that
    take `studies` run those listed there.
    """

    results: dict[str, Result]
    failures: dict[str, str]  # why an entry has no result
    _effort: Effort
    _studies: dict[str, Study] = field(default_factory=dict)

    @classmethod
    def of(cls, observed: Observed, entries: Mapping[str, Spec], effort: Effort) -> "Comparison":
        """Raises `InputError` unless two entries succeed."""
        if len(spans := {spec.series_span for spec in entries.values()}) > 1:
            raise InputError("The specs to be compared must agree in series_from and series_until.")
        fits = SharedFits(observed.within(spans.pop()))
        outcomes = {name: attempt(fits.run, spec) for name, spec in entries.items()}
        failures = {name: x.reason for name, x in outcomes.items() if isinstance(x, Failure)}
        results = {name: Result(x) for name, x in outcomes.items() if not isinstance(x, Failure)}
        if len(results) < 2:
            reasons = set(failures.values())
            common = len(reasons) == 1 and not results
            raise InputError(reasons.pop() if common else " ".join(_failure_notes(failures)))
        return cls(results, failures, effort)

    def __getitem__(self, entry: str) -> Result:
        if entry not in self.results:
            reason = self.failures.get(entry, f"The entries are {', '.join(self.results)}.")
            raise InputError(f"There is no result for {entry!r}. {reason}")
        return self.results[entry]

    @property
    def _runs(self) -> measures.Runs:
        return {name: result.adjustment for name, result in self.results.items()}

    @property
    def _observed(self) -> Observed:
        return next(iter(self.results.values())).adjustment.observed

    def _side_by_side(self, series: Iterable[Array]) -> pd.DataFrame:
        table = self._observed.on_index(np.array(list(series)).T)
        return pd.DataFrame(table, self._observed.index, list(self.results))

    @property
    def sa(self) -> pd.DataFrame:
        return self._side_by_side(run.values()["sa"] for run in self._runs.values())

    @property
    def trend(self) -> pd.DataFrame:
        return self._side_by_side(run.values()["trend"] for run in self._runs.values())

    @property
    def growth(self) -> pd.DataFrame:
        """Of `sa` on the period before, in percent; NaN where that one is not positive."""
        sa = np.array([run.values()["sa"] for run in self._runs.values()])
        before = np.pad(sa[:, :-1], ((0, 0), (1, 0)))
        return self._side_by_side(100 * (sa / np.where(before > 0, before, np.nan) - 1))

    @property
    def models(self) -> pd.DataFrame:
        """What each entry fitted."""
        rows = [_model_row(result) for result in self.results.values()]
        return pd.DataFrame(rows, pd.Index(list(self.results), name="entry"))

    @cached_property
    def _bands(self) -> dict[str, Array]:
        return measures.sa_bands(self._runs)

    @property
    def differences(self) -> pd.DataFrame:
        """For each pair: how far apart they are, and how often they disagree."""
        return measures.pairs_table(self._runs, self._bands)

    @property
    def outside_bands(self) -> pd.DataFrame:
        """The periods in which an entry's `sa` lies outside the 95% band of another."""
        return measures.outside_table(self._runs, self._bands)

    def _study(self, name: str) -> Study:
        if name not in self._studies:
            self._studies[name] = run_study(name, self._runs, self._effort)
        return self._studies[name]

    @property
    def revisions(self) -> pd.DataFrame:
        """How much each entry revised its first figures, in a replay of the last years."""
        return self._study("revisions").table.copy()

    @property
    def filters(self) -> pd.DataFrame:
        """The gain and phase delay of each entry's concurrent filters, by cycles a year."""
        return self._study("filters").table.copy()

    @property
    def simulation(self) -> pd.DataFrame:
        """Each entry's error on series drawn from the first entry's model."""
        return self._study("simulation").table.copy()

    def measures(self, studies: Iterable[str] = STUDIES) -> pd.DataFrame:
        """One row for each entry."""
        costly = [self._study(name).measures for name in chosen(studies)]
        return pd.concat([measures.own_measures(self._runs), *costly], axis=1)

    def notes(self, studies: Iterable[str] = STUDIES) -> tuple[str, ...]:
        """What was left out, and why. Each result has notes of its own."""
        notes = _failure_notes(self.failures)
        if size := measures.Scale.of_runs(self._runs).size:
            notes.append(
                f"Percentages refer to {size:.4g}, the mean size of the figures, since not all of "
                "them are positive."
            )
        return (*notes, *(note for name in chosen(studies) for note in self._study(name).notes))

    def tables(self, studies: Iterable[str] = STUDIES) -> dict[str, pd.DataFrame]:
        """Everything, by names fit for files."""
        studies = chosen(studies)
        quick = ("sa", "growth", "trend", "models", "differences", "outside_bands")
        return {
            **{name: getattr(self, name) for name in (*quick, *studies)},
            "measures": self.measures(studies),
            "notes": pd.DataFrame({"note": self.notes(studies)}).rename_axis("number"),
        }

    def summary(self, studies: Iterable[str] = STUDIES) -> str:
        studies, observed = chosen(studies), self._observed
        name = "Series" if observed.name is None else observed.name
        return "\n".join([
            f"{name}: {observed.span}, comparing {', '.join(self.results)}",
            *text.differences(self.differences, "Differences in sa (%)"),
            *text.measures(self.measures(studies), "Measures (less is better)"),
            *text.closing(self.notes(studies), studies),
        ])  # fmt: skip

    def __repr__(self) -> str:
        return self.summary(self._studies)


def _failure_notes(failures: Mapping[str, str]) -> list[str]:
    return [f"{name} failed: {reason}" for name, reason in failures.items()]


def _model_row(result: Result) -> dict[str, object]:
    model = result.model
    return {
        "method": result.spec.method,
        "transform": model.transform,
        "arima": str(model.orders),
        "trading_days": (result.calendar_model or model).trading_days,
        "outliers": " ".join(map(str, model.outliers)),
        "sigma": model.sigma,
        "aic": model.aic,
        "bic": model.bic,
    }
