"""How much a run depends on the stretch of data that it is given."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import seats
from amb.engine.adjustment import Adjustment, run
from amb.engine.bands import require_count
from amb.engine.freezing import frozen_spec
from amb.production.policies.release import percent_base
from amb.results.result import Result
from amb.series.dates import period_index
from amb.series.observed import LEAST_YEARS, Observed, observe
from amb.settings.spec import Spec
from diagnostics.forecasting import out_of_sample
from diagnostics.innovations import innovations
from diagnostics.residuals import residual_tests
from tramo import InputError
from tramo.arrays import Array
from tramo.regressors.outliers import Outlier

SPAN_YEARS, MOST_SPANS = 8, 4
# X-13's limits in percent: of a difference between spans, then of the share of periods that pass
# it ("too high", "much too high").
LIMITS = {
    "seasonal": (3.0, 15.0, 25.0),
    "calendar": (2.0, math.nan, math.nan),
    "sa": (3.0, math.nan, math.nan),
    "growth": (3.0, 35.0, 40.0),
    "yearly_growth": (3.0, 10.0, math.nan),
}
LEAST_SEASONAL_RANGE = 10.0  # percent; a smaller seasonal could hardly fail these limits


def reidentified(runs: Iterable[Adjustment]) -> pd.DataFrame:
    """The choices, fit, residual tests and features of each run (Maravall and Pérez, Table 6)."""
    rows = [
        {"vintage": a.observed.span.label(a.observed.span.stop - 1)} | _fit(a) | _features(a)
        for a in runs
    ]
    return pd.DataFrame(rows).set_index("vintage")


def choices(adjustment: Adjustment) -> dict[str, str]:
    """What the identification settled on, as text."""
    model, preadjusted = Result(adjustment).model, adjustment.preadjusted
    regressors = (preadjusted.calendar_fit or preadjusted.fit).regressors
    calendar = [name for r in regressors if r.component == "calendar" for name in r.names]
    return {
        "transform": model.transform,
        "arima": str(model.orders),
        "calendar": " ".join(calendar),
        "outliers": " ".join(map(str, model.outliers)),
    }


def _fit(adjustment: Adjustment) -> dict[str, Any]:
    fit, model = adjustment.preadjusted.fit, Result(adjustment).model
    estimation, arma = fit.estimation, fit.model.orders.coefficient_names
    outliers = {r.name for r in fit.regressors if isinstance(r, Outlier)}
    uncertain = [c for c in fit.coefficients if c.standard_error]
    residuals, estimated = innovations(estimation), sum(n not in fit.sample.fixed for n in arma)
    level = estimation.linearised()[-len(residuals) :]
    tests = residual_tests(residuals, level, fit.span.period, estimated)
    return {
        **choices(adjustment),
        "sigma": model.sigma,
        "bic": model.bic / estimation.regression.observations,
        **dict(zip(arma, fit.model.coefficients, strict=True)),
        **{f"t {c.name}": c.estimate / c.standard_error for c in uncertain if c.name in outliers},
        **{name: outcome.statistic for name, outcome in tests.items()},
        "out_of_sample_rmse": out_of_sample(fit).statistic,
    }


def _features(adjustment: Adjustment) -> dict[str, float]:
    """Standard deviations on the scale of the fit, from the model's canonical decomposition."""
    fit, decomposition = adjustment.preadjusted.fit, adjustment.preadjusted.decomposed[0]
    if "seasonal" not in decomposition.components:
        return {}
    sa = tuple(name for name in adjustment.parts("sa") if name in decomposition.components)
    errors = seats.errors(decomposition, sa)
    variances = {
        "seasonal_innovation_sd": decomposition.components["seasonal"].variance,
        "sa_innovation_sd": seats.signal_model(decomposition, sa).variance,
        "concurrent_error_sd": errors.total,
        "revision_sd": errors.revision,
        "change_error_sd": seats.errors(decomposition, sa, change=1).total,
    }
    left = float(seats.revision_left(decomposition, sa, fit.span.period)[-1])
    deviations = {name: math.sqrt(fit.variance * x) for name, x in variances.items()}
    return deviations | {"revision_gone_in_a_year": 100 * (1 - left)}


@dataclass(frozen=True, eq=False, repr=False)
class SlidingSpans:
    """How far the adjustments of overlapping spans lie apart, in percent."""

    spans: tuple[str, ...]
    differences: pd.DataFrame  # the largest less the smallest estimate, by period
    shares: pd.DataFrame  # for each measure, the share of periods at or above its limit

    def __repr__(self) -> str:
        return f"Sliding spans {', '.join(self.spans)}\n{self.shares.round(1).to_string()}"


def sliding_spans(observed: Observed, spec: Spec, years: int = SPAN_YEARS) -> SlidingSpans:
    """Up to four spans, a year apart, adjusted with the whole series' model and coefficients."""
    span = observed.span
    starts, length = _spans(observed, years)
    fixed = _on_any_span(frozen_spec(run(observed, spec), True))
    series = observed.regular()
    found = [_measures(run(observe(series.iloc[t : t + length]), fixed)) for t in starts]
    index = period_index(span)[starts[0] :]
    apart, seasonals = {}, pd.concat([table["seasonal"] for table in found])
    for name in LIMITS:
        estimates = pd.concat([table[name] for table in found], axis=1).reindex(index)
        lowest = estimates.min(axis=1)
        base = 1.0 if "growth" in name else lowest / 100
        apart[name] = ((estimates.max(axis=1) - lowest) / base).where(estimates.count(axis=1) > 1)
    differences = pd.DataFrame(apart).dropna(how="all")
    judged = 100 * (seasonals.max() - seasonals.min()) >= LEAST_SEASONAL_RANGE
    labels = (str(replace(span, start=span.start + t, length=length)) for t in starts)
    return SlidingSpans(tuple(labels), differences, _shares(differences, bool(judged)))


def _spans(observed: Observed, years: int) -> tuple[range, int]:
    """Where the spans start, and their length. The first reaches back to the start of a year."""
    span, period = observed.span, observed.span.period
    if require_count("years", years, 1000) < LEAST_YEARS:
        raise InputError(f"A span needs at least {LEAST_YEARS} years; got years={years}.")
    count = min(span.length // period - years + 1, MOST_SPANS)
    if count < 2:
        raise InputError(
            f"Sliding spans of {years} years need {(years + 1) * period} periods; the series has "
            f"{span.length}."
        )
    first = span.length - (years + count - 1) * period
    extra = min((span.start + first) % period, first)
    return range(first - extra, first + (count - 1) * period + 1, period), years * period + extra


def _on_any_span(fixed: Spec) -> Spec:
    in_logs = fixed.calendar_spec and _on_any_span(fixed.calendar_spec)
    return replace(fixed, model_from=None, model_until=None, calendar_spec=in_logs)


def _measures(adjustment: Adjustment) -> pd.DataFrame:
    """Factors and growth rates. An amount counts as a factor by its share of `sa`."""
    values, span = adjustment.values(), adjustment.observed.span
    sa, base = values["sa"], percent_base(values["sa"])

    def growth(lag: int) -> Array:
        return np.append(np.full(lag, np.nan), 100 * (sa[lag:] - sa[:-lag]) / base[:-lag])

    table = {
        name: values[name] if adjustment.is_factor(name) else 1 + values[name] / base
        for name in ("seasonal", "calendar")
    }
    table |= {"sa": np.where(sa > 0, sa, np.nan)}
    table |= {"growth": growth(1), "yearly_growth": growth(span.period)}
    return pd.DataFrame(table, period_index(span))


def _shares(differences: pd.DataFrame, judged: bool) -> pd.DataFrame:
    rows = {}
    for name, (limit, high, far_too_high) in LIMITS.items():
        column = differences[name].dropna()
        share = 100 * (column >= limit).mean()
        verdict = "much too high" if share > far_too_high else "too high" if share > high else "ok"
        verdict = verdict if judged and not math.isnan(high) else "not judged"
        rows[name] = (len(column), column.max(), limit, share, verdict)
    columns = ["periods", "largest", "limit", "percent_flagged", "verdict"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="measure"), columns)
