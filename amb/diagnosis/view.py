"""What `result.diagnostics` is."""

from dataclasses import dataclass
from functools import cached_property

from amb.adjustment import Adjustment
from amb.diagnosis import battery, judgement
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
            if name not in ("forecast_error", "outlier_share"):
                row[f"{name}_p"] = test.p_value
        return {**row, "reasons": " ".join(self.reasons)}


def diagnose(adjustment: Adjustment) -> Diagnostics:
    tests = battery.run_tests(adjustment)
    return Diagnostics(adjustment, tests, judgement.judge(adjustment, tests))
