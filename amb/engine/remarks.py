"""What is worth saying about the finished components."""

import numpy as np

from amb.engine.adjustment import KEPT, Adjustment
from tramo.arrays import Array
from tramo.regressors.tabulated import Tabulated

# One working day's share of a month (Arz, 2006).
DAY_SHARE = 0.05
# A regressor's mean is worth a note if it lies this many standard deviations from 0.
OFF_CENTRE = 2.0
_PSEUDO_ADDITIVE = " The pseudo-additive mode of X-11 suits such series."


def working_day_effect(adjustment: Adjustment) -> Array:
    """The relative effect of one more working day: beta / (y - calendar) for a fit in levels."""
    preadjusted, span = adjustment.preadjusted, adjustment.observed.span
    fit, days = preadjusted.calendar_fit or preadjusted.fit, preadjusted.trading_days
    effect = adjustment.split().own.extra_day
    if effect is None:
        if days is None or days.stock:
            return np.zeros(span.length)
        effect = days.extra_day_effect(fit.beta[fit.share([days]) > 0], span)
    if fit.log:
        return np.expm1(effect)
    base = adjustment.values()["calendar_adjusted"]
    return effect / np.where(base > 0, base, np.nan)


def remarks(adjustment: Adjustment) -> list[str]:
    span, values = adjustment.observed.span, adjustment.values()
    found = []
    if gaps := int(np.isnan(adjustment.observed.values).sum()):
        found.append(f"Missing values were estimated from the model ({gaps}); see gaps.")
    lowest = np.nanmin(adjustment.observed.values)
    rounding = 1e-9 * np.abs(values["y"]).max()
    if lowest >= 0 and rounding and (negative := values["sa"] < -rounding).any():
        found.append(
            f"The adjusted series is negative in {span.label(span.start + int(negative.argmax()))} "
            f"({negative.sum()} periods in all), though the series never is. It was not clipped."
            + ("" if adjustment.split().pseudo_additive else _PSEUDO_ADDITIVE)
        )
    limit = DAY_SHARE / span.months
    if lowest > 0 and not adjustment.is_factor("calendar"):
        effect = np.nan_to_num(working_day_effect(adjustment))
        if (over := effect > limit).any():
            found.append(
                f"Calendar over-adjustment: one more working day adds up to {effect.max():.1%} "
                f"({span.label(span.start + int(effect.argmax()))}), above its {limit:.1%} share, "
                f"in {over.sum()} periods. transform='mixed' keeps the effect proportional."
            )
    return found + _uncentred_regressors(adjustment)


def _uncentred_regressors(adjustment: Adjustment) -> list[str]:
    """Differences hide a regressor's mean from the fit, but its effect carries that mean along."""
    preadjusted, found = adjustment.preadjusted, {}
    for fit in filter(None, (preadjusted.calendar_fit, preadjusted.fit)):
        for regressor in fit.regressors:
            if isinstance(regressor, Tabulated) and regressor.component != "trend":
                column = regressor.columns(fit.span)
                if abs(column.mean()) > OFF_CENTRE * column.std():
                    moved = "trend" if regressor.component in KEPT else "adjusted series"
                    found[regressor.name] = (
                        f"The regressor {regressor.name!r} averages {column.mean():.4g}, so its "
                        f"effect shifts the whole level of the {moved}. centre_regressors='mean' "
                        "keeps the level."
                    )
    return list(found.values())
