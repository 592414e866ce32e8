"""The details that only an adjustment by SEATS has. For others these tables have no rows."""

from collections.abc import Mapping

import pandas as pd

from amb.assessment.battery import Row, fixed_pattern, has_moving_seasonal
from amb.engine.adjustment import Adjustment
from diagnostics import quality
from diagnostics.innovations import has_noise
from diagnostics.moments import Estimates, Moment
from diagnostics.outcome import NO_NOISE, TOO_SHORT, Outcome
from diagnostics.residuals import FEWEST

_GROUP = "Moments of the estimates"
_NAMES = {"sa": "adjusted series", "stochastic_td": "stochastic trading day"}
_QUESTIONS = {
    "persistence": "The seasonal lasts (seasonal AR coefficient; -1 for a difference)",
    "stability": "The seasonal moves slowly (share of its innovation variance)",
    "historical_error": "It is well estimated (share of the historical error variance)",
    "revision": "Revisions are moderate (share of their variance)",
    "delay": "The latest figure shows cycles of 2 to 8 years promptly (months)",
}


def _obstacle(adjustment: Adjustment) -> Outcome | None:
    estimation = adjustment.preadjusted.fit.estimation
    if adjustment.spec.method != "seats":
        return Outcome(obstacle="the filters do not come from the ARIMA model")
    if estimation.sample.disturbances:
        return Outcome(obstacle="the shocks' variances change over time")
    if not has_noise(estimation):
        return NO_NOISE
    return TOO_SHORT if estimation.degrees_of_freedom < FEWEST else None


def _sa(adjustment: Adjustment) -> tuple[str, ...]:
    components = adjustment.preadjusted.decomposed[0].components
    return tuple(part for part in adjustment.parts("sa") if part in components)


def estimates(adjustment: Adjustment) -> Estimates | None:
    if _obstacle(adjustment):
        return None
    decomposition = adjustment.preadjusted.decomposed[0]
    signals: dict[str, tuple[str, ...]] = {name: (name,) for name in decomposition.components}
    if has_moving_seasonal(adjustment):
        signals["sa"] = _sa(adjustment)
    return Estimates.of(adjustment.preadjusted.fit, decomposition, signals)


def moment_tests(adjustment: Adjustment, found: Estimates | None) -> list[Row]:
    if found is None:
        return [Row("moments", _GROUP, "All moments", _obstacle(adjustment) or NO_NOISE)]
    rows = []
    for name in found.signals:
        test = found.variance(name).test if name in found.weights else NO_NOISE
        title = f"Variance of the {_NAMES.get(name, name)} (t; positive: over-estimated)"
        rows.append(Row(f"variance_{name}", _GROUP, title, test))
    for pair, moment in found.cross_correlations().items():
        title = "Correlation of {} and {} (t)".format(*(_NAMES.get(name, name) for name in pair))
        rows.append(Row("_".join(("correlation", *pair)), _GROUP, title, moment.test))
    return rows


def moments(found: Estimates | None) -> pd.DataFrame:
    rows = {}
    if found:
        lags = sorted({1, 2, 3, 4, found.decomposition.model.period})
        for name in found.weights:
            rows[name, "variance"] = found.variance(name)
            rows |= {(name, f"lag {k}"): m for k, m in found.autocorrelations(name, lags).items()}
    return _table(rows, ["signal", "moment"])


def cross_correlations(found: Estimates | None) -> pd.DataFrame:
    return _table(found.cross_correlations() if found else {}, ["first", "second"])


def _table(rows: Mapping[tuple[str, str], Moment], names: list[str]) -> pd.DataFrame:
    values = [
        (*moment[:-1], moment.test.statistic, moment.test.p_value) for moment in rows.values()
    ]
    index = pd.MultiIndex.from_tuples(list(rows), names=names)
    return pd.DataFrame(values, index, [*Moment._fields[:-1], "statistic", "p_value"], float)


def _applies(adjustment: Adjustment) -> bool:
    return adjustment.spec.method == "seats" and has_moving_seasonal(adjustment)


def criteria(adjustment: Adjustment) -> pd.DataFrame:
    found = {}
    if _applies(adjustment):
        decomposition, n = adjustment.preadjusted.decomposed[0], adjustment.observed.span.length
        found = quality.criteria(decomposition, _sa(adjustment), n)
        if fixed_pattern(adjustment):  # it lasts, as that of a seasonal difference does
            found["persistence"] = found["persistence"]._replace(value=-1.0)
    rows = [(_QUESTIONS[name], *c, c.value <= c.limit) for name, c in found.items()]
    index = pd.Index(list(found), name="criterion")
    return pd.DataFrame(rows, index, ["description", "value", "limit", "met"])


def features(adjustment: Adjustment) -> "pd.Series[float]":
    found, preadjusted = {}, adjustment.preadjusted
    if _applies(adjustment):
        deviation = preadjusted.fit.variance**0.5 * (100 if preadjusted.fit.log else 1)
        found = quality.features(preadjusted.decomposed[0], _sa(adjustment), deviation)
    return pd.Series(found, dtype=float, name="features")
