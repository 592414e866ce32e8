"""What is worth saying about the finished components."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.bands import band
from amb.engine.effects import regressors
from amb.engine.second_runs import against_negatives, close_calls
from amb.engine.signals import KEPT
from seats.allocation import allocate
from tramo.arrays import Array
from tramo.regressors.tabulated import Tabulated

# One working day's share of a month (Arz, 2006).
DAY_SHARE = 0.05
# A regressor's mean is worth a note if it lies this many standard deviations from 0.
OFF_CENTRE = 2.0
BOUNDS, NEAR_BOUND = (1, 100), 0.8


def working_day_effect(adjustment: Adjustment) -> Array:
    """The relative effect of one more working day: beta / (y - calendar) for a fit in levels."""
    preadjusted, span = adjustment.preadjusted, adjustment.observed.span
    fit, days = preadjusted.calendar_fit or preadjusted.fit, preadjusted.trading_days
    effect = adjustment.split().own.extra_day
    if effect is None:
        if days is None or days.stock:
            return np.zeros(span.length)
        effect = days.extra_day_effect(fit.beta[fit.share([days]) > 0], span)
    base = adjustment.values()["calendar_adjusted"]
    if scale := adjustment.spec.scale:
        effect = scale.back(scale.forward(base) * np.exp(effect)) - base
    elif fit.log:
        return np.expm1(effect)
    return effect / np.where(base > 0, base, np.nan)


def remarks(adjustment: Adjustment) -> list[str]:
    span, found = adjustment.observed.span, []
    if gaps := int(np.isnan(adjustment.observed.values).sum()):
        found.append(f"Missing values were estimated from the model ({gaps}); see gaps.")
    if (negative := np.flatnonzero(adjustment.negative)).size:
        found.append(
            f"The adjusted series is negative in {span.listed(negative, 3)}, though the series "
            f"never is. It was not clipped. {against_negatives(adjustment)}"
        )
    for remark in (_over_adjustment, _unusual_days, _regular_roots, _beyond_bound):
        found += remark(adjustment)
    return found + _uncentred_regressors(adjustment) + close_calls(adjustment)


def _over_adjustment(adjustment: Adjustment) -> Iterator[str]:
    span = adjustment.observed.span
    limit = DAY_SHARE / span.months
    if np.nanmin(adjustment.observed.values) > 0 and not adjustment.is_factor("calendar"):
        effect = np.nan_to_num(working_day_effect(adjustment))
        if (over := effect > limit).any():
            yield (
                f"Calendar over-adjustment: one more working day adds up to {effect.max():.1%} "
                f"({span.label(span.start + int(effect.argmax()))}), above its {limit:.1%} share, "
                f"in {over.sum()} periods. transform='mixed' keeps the effect proportional."
            )


def _unusual_days(adjustment: Adjustment) -> Iterator[str]:
    spec, days = adjustment.spec, adjustment.preadjusted.trading_days
    if days and days.stock and not spec.calendar_options.of_stock:
        yield (
            "The series was taken as a stock, since it depends on the weekday on which a period "
            "ends. kind='flow' says otherwise."
        )
    if days and days.month_groups and spec.month_groups is None and not spec.calendar_spec:
        yield (
            f"A working day counts differently by month, so it has the coefficients "
            f"{' and '.join(days.names)}. month_groups='none' gives one for all months."
        )


def _regular_roots(adjustment: Adjustment) -> Iterator[str]:
    preadjusted = adjustment.preadjusted
    if adjustment.spec.method != "seats" or not preadjusted.fit.seasonal:
        return
    regular = replace(preadjusted.decomposed[0].model, seasonal_ar=[])
    if regular.ar and any(
        to == "seasonal" for to, _ in allocate(regular, preadjusted.conventions.roots)
    ):
        whole = not (regular.seasonal_d or preadjusted.decomposed[0].model.seasonal_ar)
        yield (
            f"{'The' if whole else 'Part of the'} seasonal comes from roots of the regular AR "
            "part, which lie at a seasonal frequency."
            + " The model has no seasonal part; seasonal=False leaves the series as it is."
            * whole
        )


def _beyond_bound(adjustment: Adjustment) -> Iterator[str]:
    """A series that comes close to 1 or 100 and never passes it may well be a share."""
    y, span = adjustment.observed.values, adjustment.observed.span
    lowest, highest = np.nanmin(y), np.nanmax(y)
    bound = next((b for b in BOUNDS if NEAR_BOUND * b <= highest <= b), None)
    if bound is None or lowest < 0 or adjustment.spec.transform == "logit":
        return
    values, limit = adjustment.values(), bound * (1 + 1e-9)
    series = {"adjusted series": values["sa"], "trend": values["trend"]}
    series["band of the adjusted series"] = band(adjustment.estimate("sa"), 0.95)[:, 2]
    for name, figures in series.items():
        if (over := np.flatnonzero(figures > limit)).size:
            on_bound = ", with the periods on a bound in set_aside," * bool(
                highest == bound or not lowest
            )
            yield (
                f"The {name} exceeds {bound} in {span.listed(over, 3)}, though the series never "
                f"does. If it is a rate or a share, transform='logit' with bounds=(0, {bound})"
                f"{on_bound} keeps all figures inside."
            )
            return


def _uncentred_regressors(adjustment: Adjustment) -> list[str]:
    """Differences hide a regressor's mean from the fit, but its effect carries that mean along."""
    found = []
    for fit, regressor in regressors(adjustment):
        if isinstance(regressor, Tabulated) and regressor.component != "trend":
            column = regressor.columns(fit.span)
            if abs(column.mean()) > OFF_CENTRE * column.std():
                moved = "trend" if regressor.component in KEPT else "adjusted series"
                found.append(
                    f"The regressor {regressor.name!r} averages {column.mean():.4g}, so its effect "
                    f"shifts the whole level of the {moved}. centre_regressors='mean' keeps the "
                    "level."
                )
    return found
