"""The errors of an adjustment's series: the method's, carried through all that is put back."""

from typing import TYPE_CHECKING

import numpy as np

from amb.engine.bands import Estimate
from amb.engine.methods.base import banded_products
from amb.engine.signals import IN_UNITS, SIGNALS
from amb.limits import MAX_LAG
from tramo.arrays import Array, Flags

if TYPE_CHECKING:
    from amb.engine.adjustment import Adjustment


def estimate(
    adjustment: "Adjustment", name: str, horizon: int, lags: int, classical: bool
) -> Estimate:
    """One of `SIGNALS`, or "modelled", with its error covariances up to `lags`."""
    fit, signal = adjustment.preadjusted.fit, "y" if name == "modelled" else name
    share = fit.share([r for r in fit.regressors if r.component in SIGNALS[signal]])
    if "irregular" in SIGNALS[signal] and name != "modelled":
        # A value that was set aside is known, and its excess belongs to the irregular.
        share[: len(fit.sample.gaps)] = _known(adjustment, 0)[fit.sample.gaps]
    covariances = adjustment.split(horizon).errors.covariances(
        adjustment.parts(signal), share, lags, classical
    )
    if adjustment.preadjusted.closed.seasons and name in ("sa", "trend", "seasonal"):
        covariances = _with_scaling(adjustment, covariances, name, share, classical)
    if adjustment.preadjusted.calendar_fit:
        covariances = _with_calendar_factors(adjustment, covariances, name, horizon, classical)
    if signal == "y" and adjustment.spec.priors:
        covariances = covariances * banded_products(_prior_slope(adjustment, horizon)[None], lags)
    if (weight := _share_at_stake(adjustment, name, horizon)) is not None:
        covariances = covariances * banded_products(weight[None], lags)
    freedom = None if classical else fit.freedom
    values, log = adjustment.values(horizon), adjustment.is_factor(name)
    if log and not fit.log and adjustment.split().pseudo_additive:
        log = False  # the errors are in levels, and a factor is a ratio to the trend
        if name in SIGNALS["y"] and name != "trend":
            covariances = covariances * banded_products(1 / values["trend"][None], lags)
    scale = adjustment.spec.scale if name in IN_UNITS else None
    return Estimate(values[name], covariances, log, freedom, scale)


def _with_scaling(
    adjustment: "Adjustment", covariances: Array, name: str, share: Array, classical: bool
) -> Array:
    """Those of e - w'e, where w holds each open period's share of the seasonal factors.

    Beside closed seasons the factors are scaled to average 1, which cancels the error that all
    periods have in common. A forecast takes the last year's covariances with that error.
    """
    n, period = adjustment.observed.span.length, adjustment.observed.span.period
    if n > MAX_LAG:  # it takes an n x n matrix; without it the bands are only too wide
        return covariances
    time = np.arange(n)
    weights = (
        adjustment.values()["seasonal"]
        * adjustment.preadjusted.seen
        * (time < n // period * period)
    )
    weights /= weights.sum()
    banded = adjustment.split().errors.covariances(adjustment.parts(name), share, n - 1, classical)
    common = banded[abs(time[:, None] - time), np.maximum.outer(time, time)] @ weights
    common -= weights @ common / 2
    common = np.append(common, np.resize(common[-period:], covariances.shape[1] - n))
    out = covariances.copy()
    for lag, row in enumerate(out):
        row[lag:] -= common[lag:] + common[: len(row) - lag]
    return out


def _prior_slope(adjustment: "Adjustment", horizon: int) -> Array:
    """How y moves with the series that was modelled, on the scale of the fit."""
    fit, y = adjustment.preadjusted.fit, adjustment.on_scale(adjustment.values(horizon)["modelled"])
    inner, inner_amount = adjustment.priors(False, horizon)
    outer, outer_amount = adjustment.priors(True, horizon)
    if not fit.log:
        return inner * outer
    amount = inner_amount * outer + outer_amount
    return 1 - np.divide(amount, y, out=np.zeros(len(y)), where=amount != 0)


def _share_at_stake(adjustment: "Adjustment", name: str, horizon: int) -> Array | None:
    """How much of the model's error a series has: none of it is in a known amount or a 0."""
    if name in ("y", "modelled", "trend", "transitory"):
        return None
    closed, passing, share = adjustment.preadjusted.closed, adjustment.passing_amount(horizon), None
    if adjustment.preadjusted.fit.log and passing is not None:
        whole = adjustment.on_scale(adjustment.values(horizon)["sa"])
        share = 1 - np.divide(passing, whole, out=np.zeros(len(whole)), where=whole != 0)
    if closed and name != "irregular" and (name in IN_UNITS or not adjustment.is_factor(name)):
        shut = closed.in_closure(adjustment.observed.span.extended(horizon))
        share = np.where(shut, 0.0, 1.0 if share is None else share)
    return share


def _known(adjustment: "Adjustment", horizon: int) -> Flags:
    known = ~np.isnan(adjustment.observed.values)
    if adjustment.preadjusted.closed.seasons:
        known &= ~adjustment.preadjusted.closed.off_season(adjustment.observed.span)
    return np.append(known, np.zeros(horizon, bool))


def _with_calendar_factors(
    adjustment: "Adjustment", covariances: Array, name: str, horizon: int, classical: bool
) -> Array:
    """Adds the error of a mixed model's calendar factors D, to first order.

    Where y is known, y / D passes it to the irregular; elsewhere it is part of y's own error.
    """
    fit, values = adjustment.preadjusted.calendar_fit, adjustment.values(horizon)
    assert fit is not None
    lags, known = len(covariances) - 1, _known(adjustment, horizon)
    if name in ("y", "modelled"):
        covariances = covariances * banded_products(values["calendar"][None], lags)
        weight = values["y"] * ~known
    elif "irregular" in SIGNALS[name]:
        passing = adjustment.passing_amount(horizon)
        weight = (values["calendar_adjusted"] - (0.0 if passing is None else passing)) * known
    else:
        weight = np.full(len(known), float(name == "calendar"))
    if classical or not weight.any():
        return covariances
    share = fit.share([r for r in fit.regressors if r.component == "calendar"])
    rows = (fit.beta_root.T * share) @ fit.design(horizon)
    return covariances + banded_products(rows * weight, lags)
