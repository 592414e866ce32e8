"""The details that every method has, as pandas values."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from amb.assessment import battery
from amb.engine.adjustment import Adjustment
from diagnostics import quality
from diagnostics import residuals as residual_tests
from diagnostics import spectra as spectral
from diagnostics.innovations import has_noise, innovations
from tramo.arrays import Array

_SPECTRA = {"kind": str, "ar": float, "tukey": float, "ar_peak": bool, "tukey_peak": bool}


def tests(rows: Sequence[battery.Row]) -> pd.DataFrame:
    outcomes = [row.outcome for row in rows]
    columns = {
        "group": [row.group for row in rows],
        "description": [row.title for row in rows],
        "statistic": [outcome.statistic for outcome in outcomes],
        "p_value": [outcome.p_value for outcome in outcomes],
        "flagged": pd.array([outcome.flagged for outcome in outcomes], "boolean"),
        "note": [outcome.note for outcome in outcomes],
    }
    return pd.DataFrame(columns, pd.Index([row.name for row in rows], name="test"))


def residuals(adjustment: Adjustment) -> "pd.Series[float]":
    estimation, observed = adjustment.preadjusted.fit.estimation, adjustment.observed
    errors, stop = innovations(estimation), estimation.sample.span.stop - observed.span.start
    index = observed.labels(np.arange(stop - len(errors), stop))
    return pd.Series(errors, index, name="residuals", copy=True)


def autocorrelations(adjustment: Adjustment) -> pd.DataFrame:
    fit = adjustment.preadjusted.fit
    errors = innovations(fit.estimation) / fit.variance**0.5
    count = int((~np.isnan(errors)).sum()) if has_noise(fit.estimation) else 0
    lags = min(max(3 * fit.span.period, 16), count // 2)
    table = np.empty((3, lags))
    if lags:
        table[0], variances = residual_tests.autocorrelations(errors, lags)
        table[1] = residual_tests.autocorrelations((errors - np.nanmean(errors)) ** 2, lags)[0]
        table[2] = np.sqrt(variances)
    index = pd.RangeIndex(1, lags + 1, name="lag")
    return pd.DataFrame(table.T, index, ["residuals", "squares", "standard_error"])


def spectra(adjustment: Adjustment) -> pd.DataFrame:
    """A series that is too short, or without variation, is left out."""
    period, floor = adjustment.observed.span.period, battery.resolution(adjustment)
    rows = [
        (name, *row)
        for name, x in _stationary(adjustment).items()
        if len(x) >= spectral.fewest(period) and np.ptp(x) > floor
        for row in zip(*spectral.spectra(x, period), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["series", "frequency", *_SPECTRA])
    return table.astype(_SPECTRA).set_index(["series", "frequency"])


def _stationary(adjustment: Adjustment) -> dict[str, Array]:
    return {
        "sa": np.diff(battery.linearised(adjustment, "sa")),
        "irregular": battery.linearised(adjustment, "irregular"),
        "residuals": np.nan_to_num(innovations(adjustment.preadjusted.fit.estimation)),
    }


def seasonality(adjustment: Adjustment) -> pd.DataFrame:
    index = pd.Index(["middle", "last", "next"], name="year")
    columns = ["largest_ratio", "significant_periods", "verdict"]
    if not battery.removes_seasonal(adjustment):
        return pd.DataFrame([(np.nan, 0, "no seasonal component")] * 3, index, columns)
    n, period = adjustment.observed.span.length, adjustment.observed.span.period
    ratios = battery.seasonal_ratios(adjustment, horizon=period)
    years = [ratios[first : first + period] for first in ((n - period) // 2, n - period, n)]
    rows = [(r.max(), int((r > 1.96).sum()), quality.significance(r, period)) for r in years]
    return pd.DataFrame(rows, index, columns)
