"""Why the Census program would not repeat a result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import seats
from amb.engine.adjustment import Adjustment
from amb.engine.conventions import CONVENTIONS, conventions_of
from amb.programs.x13.decomposition import EXCLUDED_FORECASTS, as_x13_reads
from seats.allocation import allocate
from seats.bounds import bounded
from seats.decomposition import split
from seats.reduction import is_too_large
from tramo.arima.polynomials import to_partials
from tramo.identify.census.measures import ljung_box
from tramo.regressors.mean import Mean

# The Census program's limits.
_MOST_OBSERVATIONS, _MOST_REGRESSORS, _LEAST_FOR_SEATS = 780, 80, 16
_NEAR_THE_CIRCLE, _NEAR_QMAX = 0.97, 0.8


def _estimator_caveats(adjustment: Adjustment) -> Iterator[str]:
    """Where X-13 gets slightly other figures from the same coefficients."""
    fit = adjustment.preadjusted.fit
    if len(fit.model.phi) > 1 or fit.estimation.sample.span.start > fit.span.start:
        yield (
            "X-13 forecasts without the first values of an AR model, or those before the model "
            "span. That moves its forecasts and the ends of its adjusted series a little."
        )
    if adjustment.spec.method == "seats" and any(isinstance(r, Mean) for r in fit.regressors):
        yield (
            "X-13's SEATS takes the plain mean of the differenced series for the constant. That "
            "moves the ends of its components a little."
        )


def estimation_caveats(adjustment: Adjustment) -> Iterator[str]:
    """The models whose likelihood X-13's iterations are known not to climb to the top."""
    fit = adjustment.preadjusted.fit
    free = {c.name.rstrip("0123456789") for c in fit.coefficients if not c.fixed}
    advice = (
        "X-13 can then stop short of the maximum, or at another peak, and give other figures. "
        "Compare the log likelihoods."
    )
    partials = [*to_partials(fit.model.ma), *to_partials(fit.model.seasonal_ma)]
    if {"sar", "sma"} <= free or {"ar", "ma"} <= free:
        yield f"The model's AR and MA terms can offset each other. {advice}"
    elif free & {"ma", "sma"} and max(map(abs, partials)) > _NEAR_THE_CIRCLE:
        yield f"The model has an MA root near the unit circle. {advice}"


def seats_caveats(adjustment: Adjustment) -> Iterator[str]:
    """The models that X-13's SEATS changes in another way than amb does."""
    model, rules = adjustment.preadjusted.fit.model, seats.CENSUS_RULES
    if is_too_large(model):
        yield "X-13's SEATS takes no model of such high orders."
        return
    takers = {name for name, _ in allocate(model, rules)}
    effects = {r.component for r in adjustment.preadjusted.fit.regressors}
    if not (model.seasonal_d or "seasonal" in takers) and effects & {"calendar", "seasonal"}:
        yield (
            "The ARIMA model has no seasonal component. X-13's SEATS can then leave the calendar "
            "effects in the adjusted series, or take a fixed seasonal out twice."
        )
    seasonal_ar, seasonal_ma = (sum(part) for part in (model.seasonal_ar, model.seasonal_ma))
    if not split(bounded(model, rules), rules).admissible:
        yield "The model has no admissible decomposition, and X-13 replaces it by other rules."
    elif {"stochastic_td", "transitory"} <= takers and adjustment.preadjusted.trading_days:
        yield (
            "The model has a stochastic trading day beside a transitory root. X-13 may then "
            "decompose a simpler model."
        )
    elif not model.seasonal_d and seasonal_ma < seasonal_ar < 0:
        yield "X-13 drops the seasonal MA term of this model before it decomposes."
    elif len(model.ma) == 3 and bounded(model, rules).ma != model.ma:
        yield "X-13 moves an MA part of order 3 off the unit circle by another rule."
    elif _snapped_otherwise(model.ar, model.seasonal_ar):
        yield "X-13 may turn an AR root of this model into a unit root that amb keeps as it is."
    elif not (model.d or model.seasonal_d or model.ar or model.seasonal_ar):
        yield "X-13 does not decompose a model with neither differences nor AR terms."


def gap_caveats(adjustment: Adjustment, automatic: bool) -> Iterator[str]:
    """`automatic` tells whether the transform was left open."""
    fit = adjustment.preadjusted.fit
    if automatic and fit.log and len(fit.estimation.sample.gaps):
        yield (
            "X-13 counts its placeholder for a missing value against logs, and may choose levels. "
            "amb compares the observed values only."
        )
    if len(fit.sample.gaps) and fit.estimation.sample.span != fit.span:
        yield (
            "amb estimates missing values from the whole series, and X-13 from the model span. "
            "The figures near them can differ."
        )


def refit_caveats(adjustment: Adjustment, qmax: float) -> Iterator[str]:
    """X-13's SEATS has residuals of its own, so a Q somewhat below the limit may pass it there."""
    if (q := ljung_box(adjustment.preadjusted.fit.estimation)[0]) > _NEAR_QMAX * qmax:
        yield (
            f"The Ljung-Box Q is {q:.0f}. Above qmax = {qmax:g}, X-13's SEATS may estimate the "
            "model again, fixed values too, and give other figures. A large qmax prevents that."
        )


def trend_caveats(adjustment: Adjustment) -> Iterator[str]:
    """X-13 corrects the log-additive trend by the level of all seasonal factors."""
    x11, fit = adjustment.spec.x11, adjustment.preadjusted.fit
    if (
        x11
        and x11.mode == "log-additive"
        and any(r.component == "seasonal" for r in fit.regressors)
    ):
        yield "Beside seasonal regressors, X-13's log-additive trend and irregular can differ."


def _snapped_otherwise(ar: Sequence[float], seasonal_ar: Sequence[float]) -> bool:
    """Only unit roots at frequency zero, of AR orders 1 and 2, are snapped here too."""
    limit = CONVENTIONS["x13"].ar_snap
    partials = to_partials(ar)
    beyond = [abs(k) > limit for k in partials]
    if len(ar) in (1, 2) and partials[0] < 0:
        beyond[0] = False
    return any(beyond) or sum(seasonal_ar) > limit


def export_caveats(adjustment: Adjustment) -> Iterator[str]:
    """Whatever of a result its exported file does not give in the Census program."""
    spec, fit = adjustment.spec, adjustment.preadjusted.fit
    span = fit.span
    if fit.sample.conventions.exact_forecasts:
        yield from _estimator_caveats(adjustment)
    yield from gap_caveats(adjustment, automatic=False)
    if spec.method == "x11":
        yield from _x11_caveats(adjustment)
    elif spec.method == "seats":
        yield from seats_caveats(adjustment)
        yield from _root_caveats(adjustment)
    else:
        yield (
            f"X-13 has no method {spec.method!r}. The file repeats the regARIMA fit, and "
            "decomposes it by SEATS."
        )
    if spec.transform == "logit":
        yield "X-13 fits the logits, but adjusts the series itself; amb adjusts its odds."
    if found := fit.sample.disturbances:
        names = ", ".join(one.names[0] for one in found.each)
        yield (
            f"X-13 has no variances that change over time, so the file leaves out {names} and "
            "gives other figures. Export a run with disturbances='none' to compare the programs."
        )
    if not fit.seasonal:
        yield "amb took the series as not seasonal; X-13 may take a seasonal out, or save no table."
    if len(fit.sample.gaps) > np.isnan(adjustment.observed.values).sum():
        yield "Values that were set aside are written as missing, so X-13 replaces them."
    if span.month_offset:
        yield "X-13 has no fiscal periods: its dates only count the periods of the fiscal year."
    if span.length > _MOST_OBSERVATIONS or len(fit.beta) > _MOST_REGRESSORS:
        yield (
            f"X-13 refuses more than {_MOST_OBSERVATIONS} observations, or more than "
            f"{_MOST_REGRESSORS} regressors and gaps."
        )
    if spec.method != "x11" and (span.length < _LEAST_FOR_SEATS or span.period == 3):
        yield f"X-13's SEATS refuses fewer than {_LEAST_FOR_SEATS} observations, and 3 a year."


def _root_caveats(adjustment: Adjustment) -> Iterator[str]:
    preadjusted = adjustment.preadjusted
    ours = preadjusted.decomposed[0]
    spec = adjustment.spec
    written = replace(
        spec, conventions="x13", seats=spec.seats and as_x13_reads(spec.seats.given())
    )
    theirs = conventions_of(written).decomposed(preadjusted.fit.model)[0]
    if ours.model != theirs.model:
        yield f"amb decomposed {ours.model}; under X-13's bounds that is {theirs.model}."
    elif not _same_roots(ours, theirs):
        yield "X-13 shares the AR roots of this model among the components by other rules."
    wanted = preadjusted.trading_days is not None
    if "stochastic_td" in ours.components and adjustment.removes_stochastic_td != wanted:
        yield "X-13 takes a stochastic trading day out only where the model has trading days."


def _same_roots(one: seats.Decomposition, other: seats.Decomposition) -> bool:
    return one.components.keys() == other.components.keys() and all(
        np.array_equal(part.ar, other.components[name].ar) for name, part in one.components.items()
    )


def _x11_caveats(adjustment: Adjustment) -> Iterator[str]:
    spec, fit = adjustment.spec, adjustment.preadjusted.fit
    if fit.span.period not in (4, 12):
        yield "X-13's X-11 refuses all but monthly and quarterly series."
    if adjustment.split().pseudo_additive and (fit.regressors or spec.priors):
        yield "X-13 refuses the pseudo-additive mode beside regression effects or priors."
    yield from trend_caveats(adjustment)
    if adjustment.preadjusted.conventions.true_seven:
        yield "X-13 gives some Henderson filters other end weights than JDemetra+'s conventions."
    if spec.x11 and spec.x11.exclude_forecasts:
        yield EXCLUDED_FORECASTS
    if spec.x11 and (spec.x11.mode, spec.x11.calendar_sigma) == ("log-additive", "significant"):
        yield "X-13 passes over calendarsigma = signif in the mode logadd."
    if spec.x11 and spec.x11.exact_forecasts:
        yield "X-13 has no exact forecasts to extend the series with."
    if spec.x11 and (spec.x11.chosen_seasonal != "auto" or spec.x11.chosen_hendersons):
        yield "X-13 chooses its X-11 filters anew; those of the frozen spec cannot be written."
