"""What `result.diagnostics` is."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from amb.assessment import battery, display, judgement, model_tables, tables
from amb.engine.adjustment import Adjustment
from diagnostics.moments import Estimates
from diagnostics.outcome import Outcome
from diagnostics.verdict import Finding, verdict_of


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics:
    """A verdict with its reasons, and the tests behind it. Tables are made on first use."""

    _adjustment: Adjustment
    _tests: dict[str, Outcome]
    _findings: list[Finding]

    @property
    def verdict(self) -> str:
        """One of "good", "check" and "bad"."""
        return verdict_of(self.score)

    @property
    def score(self) -> float:
        """The higher, the worse: "check" from 1 and "bad" from 2."""
        return self._findings[0].severity

    @cached_property
    def reasons(self) -> tuple[str, ...]:
        """Each fault with what to try, worst first; and whether no seasonality was taken out."""
        faults = (finding.reason for finding in self._findings if finding.severity >= 1)
        return (*faults, *judgement.remarks(self._adjustment))

    def quality_row(self) -> dict[str, float | str]:
        """The same columns for every series. A test that was not made has NaN."""
        fit = self._adjustment.preadjusted.fit
        row: dict[str, float | str] = {
            "verdict": self.verdict,
            "score": self.score,
            "faults": " ".join(f.name for f in self._findings if f.severity >= 1),
            "seasonality": "removed" if battery.removes_seasonal(self._adjustment) else "none",
            "residual_se": fit.variance**0.5,
        }
        for name, test in self._tests.items():
            row[name] = test.statistic
            if name not in battery.WITHOUT_P_VALUE:
                row[f"{name}_p"] = test.p_value
        return {**row, "reasons": " ".join(self.reasons)}

    def to_frame(self) -> pd.DataFrame:
        """Every test, with those of the estimates' variances and cross-correlations.

        `flagged` is at 5%, and missing for a test that was not made; `note` then says why.
        """
        return tables.tests([*battery.rows(self._tests), *self._moment_tests])

    @cached_property
    def residuals(self) -> "pd.Series[float]":
        """The one-step forecast errors that were tested, on the scale of the fit."""
        return tables.residuals(self._adjustment)

    @cached_property
    def autocorrelations(self) -> pd.DataFrame:
        """Of the residuals and of their squares, by lag."""
        return tables.autocorrelations(self._adjustment)

    @cached_property
    def spectra(self) -> pd.DataFrame:
        """By series ("sa", "irregular", "residuals") and frequency; 80 months are needed."""
        return tables.spectra(self._adjustment)

    @property
    def peaks(self) -> pd.DataFrame:
        """The rows of `spectra` with a seasonal or trading-day peak."""
        return self.spectra[self.spectra["ar_peak"] | self.spectra["tukey_peak"]]

    @cached_property
    def seasonality(self) -> pd.DataFrame:
        """Whether the seasonal is significant in the middle year, the last and the next."""
        return tables.seasonality(self._adjustment)

    @cached_property
    def moments(self) -> pd.DataFrame:
        """Variances and autocorrelations of component, estimator and estimate; SEATS only."""
        return model_tables.moments(self._estimates)

    @cached_property
    def cross_correlations(self) -> pd.DataFrame:
        """Between the estimates, laid out as `moments`."""
        return model_tables.cross_correlations(self._estimates)

    @cached_property
    def criteria(self) -> pd.DataFrame:
        """Whether the seasonal lasts, moves slowly, is well estimated and delays little."""
        return model_tables.criteria(self._adjustment)

    @cached_property
    def features(self) -> "pd.Series[float]":
        """The sizes of the innovations, errors and revisions; with logs, in percent."""
        return model_tables.features(self._adjustment)

    @cached_property
    def _estimates(self) -> Estimates | None:
        return model_tables.estimates(self._adjustment)

    @cached_property
    def _moment_tests(self) -> list[battery.Row]:
        return model_tables.moment_tests(self._adjustment, self._estimates)

    @property
    def _heading(self) -> str:
        observed = self._adjustment.observed
        return f"{'Series' if observed.name is None else observed.name}, {observed.span}"

    def __repr__(self) -> str:
        return display.text(self._heading, self.verdict, self.reasons, battery.rows(self._tests))

    def _repr_html_(self) -> str:
        return display.html(self._heading, self.verdict, self.reasons, battery.rows(self._tests))


def diagnose(adjustment: Adjustment) -> Diagnostics:
    tests = battery.run_tests(adjustment)
    return Diagnostics(adjustment, tests, judgement.judge(adjustment, tests))
