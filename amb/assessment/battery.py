"""The tests that every series gets: in linear time, and without pandas."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from amb.engine.adjustment import Adjustment
from diagnostics import forecasting, leftovers, residuals
from diagnostics.innovations import has_noise, innovations
from diagnostics.outcome import NO_NOISE, Outcome
from diagnostics.transform import other_transform
from tramo.arrays import Array
from tramo.regressors.base import Regressor
from tramo.regressors.outliers import Outlier
from tramo.regressors.regimes import whole_effect
from tramo.regressors.seasonal import FixedSeasonal

TITLES = {
    "ljung_box": "Autocorrelation (Ljung-Box)",
    "key_lags": "At lags 1 and 2, and 1 and 2 years",
    "qs": "Seasonal autocorrelation (QS)",
    "mean": "Mean (t)",
    "runs": "Runs of signs (t)",
    "normality": "Normality (Jarque-Bera)",
    "skewness": "Skewness (t)",
    "kurtosis": "Kurtosis (t)",
    "mcleod_li": "Autocorrelated squares (McLeod-Li)",
    "spread": "Spread against level (t)",
    "out_of_sample": "Last year out of sample (RMSE)",
    "other_transform": "Lead of the other transform",
    "forecast_error": "Forecast error, last 3 years (%)",
    "outlier_share": "Outliers (% of observations)",
    "outlier_season": "Most outliers in one season",
    "sa_qs": "Seasonality (QS)",
    "sa_qs_recent": "Seasonality (QS), last 8 years",
    "irregular_qs": "Seasonality in the irregular (QS)",
    "sa_seasonal": "Fixed seasonality (F)",
    "sa_seasonal_recent": "Fixed seasonality (F), last years",
    "sa_trading_days": "Trading days (F)",
    "sa_trading_days_recent": "Trading days (F), last 8 years",
}
WITHOUT_P_VALUE = ("other_transform", "forecast_error", "outlier_share")
_MIXED = Outcome(obstacle="the mixed model uses both")


class Row(NamedTuple):
    """A test as it is shown."""

    name: str
    group: str
    title: str
    outcome: Outcome


def rows(tests: Mapping[str, Outcome]) -> list[Row]:
    return [Row(name, _group_of(name), title, tests[name]) for name, title in TITLES.items()]


def _group_of(name: str) -> str:
    if name in residuals.NAMES:
        return "Residuals"
    return "Left in the adjusted series" if name.startswith(("sa_", "irregular_")) else "Fit"


def run_tests(adjustment: Adjustment) -> dict[str, Outcome]:
    """All of `TITLES`. The residuals are those of the model span."""
    fit, span = adjustment.preadjusted.fit, adjustment.observed.span
    sa, irregular = linearised(adjustment, "sa"), linearised(adjustment, "irregular")
    seen, scale = adjustment.preadjusted.seen, adjustment.spec.scale
    open_seasons = span.period - len(adjustment.preadjusted.closed.seasons)
    differences = fit.model.d + fit.model.seasonal_d
    # Without noise, the faintest trace that a filter leaves would be significant.
    floor = resolution(adjustment) if has_noise(fit.estimation) else math.inf
    return {
        **_of_residuals(adjustment),
        "forecast_error": forecasting.forecast_error(fit, seen, scale.back if scale else None),
        "outlier_share": leftovers.outlier_share(outliers(adjustment), int(seen.sum())),
        "outlier_season": leftovers.outlier_season(outliers(adjustment), span.period, open_seasons),
        **leftovers.seasonality_left(sa, irregular, span.period, differences, floor),
        **leftovers.trading_days_left(fit),
    }


def _of_residuals(adjustment: Adjustment) -> dict[str, Outcome]:
    fit = adjustment.preadjusted.fit
    if not has_noise(fit.estimation):
        return dict.fromkeys((*residuals.NAMES, "out_of_sample", "other_transform"), NO_NOISE)
    errors, period = innovations(fit.estimation), fit.span.period
    no_other = _MIXED if adjustment.preadjusted.calendar_fit else None
    if adjustment.spec.scale:
        no_other = Outcome(obstacle=f"the fit is in {adjustment.spec.scale}")
    if adjustment.preadjusted.closed.seasons:
        no_other = Outcome(obstacle="closed seasons need logs")
    estimated = int(fit.optimum.parameters.free.sum())
    level = _level_before(fit.estimation.sample.values, period)[-len(errors) :]
    return {
        **residuals.residual_tests(errors, level, period, estimated),
        "out_of_sample": forecasting.out_of_sample(fit),
        "other_transform": no_other or other_transform(fit.estimation),
    }


def _level_before(z: Array, period: int) -> Array:
    """The mean of the year before each period, which its innovation has no part in."""
    means = np.convolve(z[:-1], np.full(period, 1 / period), "valid")
    return np.concatenate([np.full(period, means[0]), means])


def linearised(adjustment: Adjustment, name: str) -> Array:
    """One of the result's series on the scale of the fit, without regression effects."""
    split, fit = adjustment.split(), adjustment.preadjusted.fit
    parts = adjustment.parts(name)
    total = sum((split.parts[p] for p in parts if p in split.parts), np.zeros(fit.span.length))
    inside = [r for r in split.own.regressors if isinstance(r, Outlier) and r.component in parts]
    return total - fit.effect(inside) if inside else total


def resolution(adjustment: Adjustment) -> float:
    """Variation in a component below this is rounding, which the filters have magnified."""
    return 1e3 * math.sqrt(adjustment.preadjusted.fit.sample.rounding)


def outliers(adjustment: Adjustment) -> list[Outlier]:
    """Found or given: freezing a spec must not change its verdict."""
    return [r for r in adjustment.preadjusted.fit.regressors if isinstance(r, Outlier)]


def fixed_pattern(adjustment: Adjustment) -> list[Regressor]:
    """The regressors of a fixed seasonal, and of its regimes."""
    regressors = adjustment.preadjusted.fit.regressors
    return [r for r in regressors if isinstance(whole_effect(r), FixedSeasonal)]


def has_moving_seasonal(adjustment: Adjustment) -> bool:
    return adjustment.preadjusted.fit.seasonal and "seasonal" in adjustment.split().parts


def removes_seasonal(adjustment: Adjustment) -> bool:
    return has_moving_seasonal(adjustment) or bool(fixed_pattern(adjustment))


def seasonal_ratios(adjustment: Adjustment, horizon: int = 0) -> Array:
    """|seasonal| / its standard error, with known coefficients as in SEATS.

    A fixed pattern has no error but its coefficients', so there these count. The factor 0 of a
    closed season is infinitely far from 1.
    """
    split, fit = adjustment.split(horizon), adjustment.preadjusted.fit
    closed, pattern = adjustment.preadjusted.closed, fixed_pattern(adjustment)
    taken_out = [r for r in pattern if r not in split.own.regressors]
    seasonal = split.parts.get("seasonal", 0.0) + fit.effect(taken_out, horizon)
    if fit.shocks:
        seasonal += fit.shocks.effect("seasonal", horizon)
    variances = split.errors.covariances(("seasonal",), fit.share(pattern), 0, not pattern)[0]
    if closed.seasons:
        seasonal -= closed.log_share(seasonal, fit.span)
        seasonal[closed.off_season(fit.span.extended(horizon))] = -np.inf
    else:  # in logs the bias correction has moved the seasonal off zero
        seasonal -= seasonal[: fit.span.length // fit.span.period * fit.span.period].mean()
    ratios: Array = np.abs(seasonal) / np.sqrt(np.maximum(variances, resolution(adjustment) ** 2))
    return ratios
