"""X-11's tests for stable, moving and identifiable seasonality, on its SI ratios (table D8)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc

from tramo.arrays import Array
from tramo.span import Span


@dataclass(frozen=True)
class SiTest:
    """An F or chi-squared statistic, its degrees of freedom, and the chance of a larger one."""

    statistic: float
    degrees: tuple[int, ...]
    p_value: float


@dataclass(frozen=True)
class SeasonalityTests:
    """The three tests on the SI ratios, and what they say together."""

    stable: SiTest
    moving: SiTest
    kruskal_wallis: SiTest

    @property
    def _ratios(self) -> tuple[float, float]:
        """T1 = 7 / F_stable and T2 = 3 F_moving / F_stable, each at most 9."""
        stable = self.stable.statistic
        if stable == 0:
            return 9.0, 9.0
        return min(7 / stable, 9.0), min(9.0, 3 * self.moving.statistic / stable)

    @property
    def m7(self) -> float:
        """√((T1 + T2) / 2): moving seasonality against stable."""
        return float(np.sqrt(sum(self._ratios) / 2))

    @property
    def identifiable(self) -> str:
        """The combined test's verdict: "present", "probably not present" or "not present"."""
        if self.stable.p_value >= 0.001 or (self.moving.p_value <= 0.05 and self.m7 >= 1):
            return "not present"
        if max(self._ratios) >= 1 or self.kruskal_wallis.p_value > 0.001:
            return "probably not present"
        return "present"


def seasonality_tests(
    si: Array, span: Span, neutral: float, backcasts: int = 0
) -> SeasonalityTests:
    """All three tests on `si`, which covers `span`: any backcasts, and the observations.

    `neutral` is 1 for ratios and 0 for differences. As in the Census program, only the test for
    stable seasonality leaves out the backcasts.
    """
    return SeasonalityTests(
        stable_seasonality(si[backcasts:], span.period),
        moving_seasonality(si - neutral, span),
        kruskal_wallis(si, span.period),
    )


def stable_seasonality(si: Array, period: int) -> SiTest:
    """The F test of a one-way analysis of variance by month."""
    months = np.arange(len(si)) % period
    means = (np.bincount(months, si) / np.bincount(months))[months]
    return _f_test(means - si.mean(), si - means, (period - 1, len(si) - period))


def moving_seasonality(deviations: Array, span: Span) -> SiTest:
    """The F test for years in a two-way analysis of variance of |SI − neutral|, in whole years."""
    whole = slice(-span.start % span.period, span.length - span.stop % span.period)
    table = np.abs(deviations[whole]).reshape(-1, span.period)
    within_months = table - table.mean(axis=0)
    years = np.broadcast_to(within_months.mean(axis=1, keepdims=True), table.shape)
    free = len(table) - 1
    return _f_test(years, within_months - years, (free, free * (span.period - 1)))


def kruskal_wallis(si: Array, period: int) -> SiTest:
    """H = 12 / (n (n + 1)) Σ R² / k − 3 (n + 1), for months of k values whose ranks sum to R.

    Tied values share their mean rank, with no further correction.
    """
    n, ordered = len(si), np.sort(si)
    ranks = (np.searchsorted(ordered, si) + np.searchsorted(ordered, si, side="right") + 1) / 2
    months = np.arange(n) % period
    spread = np.sum(np.bincount(months, ranks - (n + 1) / 2) ** 2 / np.bincount(months))
    statistic = float(12 * spread / (n * (n + 1)))
    return SiTest(statistic, (period - 1,), float(chdtrc(period - 1, statistic)))


def _f_test(explained: Array, residuals: Array, degrees: tuple[int, int]) -> SiTest:
    between, within = np.sum(explained**2) / degrees[0], np.sum(residuals**2) / degrees[1]
    statistic = float(between / within) if within > 0 else (np.inf if between > 0 else 0.0)
    return SiTest(statistic, degrees, float(fdtrc(*degrees, statistic)))
