"""X-11 as a method of adjustment: from the fit to table B1, and from the D tables to parts."""

from dataclasses import replace

import numpy as np

from amb.engine.methods.base import Choices, OwnEffects, Split
from amb.engine.methods.filtering import FilterErrors, carried, repeated, with_irregular
from amb.engine.methods.x11.engine import decompose
from amb.engine.methods.x11.left_in import effects_left_in
from amb.engine.methods.x11.tables import X11Tables
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from amb.settings.x11 import X11Settings
from tramo.arrays import Array
from tramo.errors import InputError
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean

_DEFAULTS = X11Settings()
# Sigma is a root mean square over some five years, which none of their values exceeds 50-fold.
_NO_EXTREMES = (50.0, 100.0)


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    fit, settings = preadjusted.fit, spec.x11 or _DEFAULTS
    left_in = effects_left_in(fit, settings.left_in, [r.name for r in spec.regressors])
    mode = _mode(settings.mode, fit, spec, left_in)
    before, after = settings.extension(fit.span.period)
    if mode == "pseudo-additive" and not fit.log:
        left_in = tuple(r for r in fit.regressors if not isinstance(r, Mean))
        b1, notes = _with_effects(fit, left_in, after, before)
    else:
        b1, notes = _series(fit, left_in, after, before, not settings.exact_forecasts), []
        with np.errstate(over="ignore"):  # `decompose` names the period
            b1 = np.exp(b1) if fit.log else b1
        b1 = spec.scale.back(b1) if spec.scale and mode == "additive" else b1
    span = fit.span.extended(after, before)
    run = decompose(
        b1,
        span,
        mode,
        settings,
        backcasts=before,
        forecasts=after,
        true_seven=preadjusted.conventions.true_seven,
    )
    parts, settled = _parts(run, fit, spec, left_in, horizon), _settled(settings, run)
    linear = replace(settled, mode="additive", sigma_limits=_NO_EXTREMES)
    return Split(
        parts,
        FilterErrors(preadjusted, spec, parts, left_in),
        (*notes, *run.notes),
        run,
        OwnEffects(left_in),
        Choices({"x11": settled}, linear={"x11": linear}),
        pseudo_additive=mode == "pseudo-additive",
    )


def _mode(asked: str, fit: RegArima, spec: Spec, left_in: tuple[Regressor, ...]) -> str:
    """As in X-13, a fit on the other scale may serve, if it only extends the series."""
    log, taken_out = fit.log, [r for r in fit.regressors if not (type(r) is Mean or r in left_in)]
    extends_only = spec.conventions == "x13" and not (taken_out or spec.priors)
    if asked == "auto":
        return "multiplicative" if log else "additive"
    if asked != "pseudo-additive" and log == (asked == "additive") and not extends_only:
        needed, found, other = ("levels", "logs", "none") if log else ("logs", "levels", "log")
        raise InputError(
            f"X-11's {asked} mode needs a fit in {needed}, but transform={spec.transform!r} gave "
            f"one in {found}. Use transform={other!r}, or leave the mode at 'auto'."
        )
    if asked == "pseudo-additive" and not log and (spec.priors or spec.transform == "mixed"):
        raise InputError(
            "X-11's pseudo-additive mode takes out no effects after a fit in levels, so neither "
            "priors nor transform='mixed' apply. Use the additive mode, or for a series without "
            "zeros transform='log'."
        )
    return asked


def _series(
    fit: RegArima, effects: tuple[Regressor, ...], after: int, before: int, conditional: bool = True
) -> Array:
    """The extended linearised series with these effects, on the scale of the fit."""
    span, series = fit.span.extended(after, before), fit.linearised(after, before, conditional)
    for regressor in effects:
        series += regressor.columns(span) @ fit.beta[fit.share([regressor]) > 0]
    return series


def _with_effects(
    fit: RegArima, effects: tuple[Regressor, ...], after: int, before: int
) -> tuple[Array, list[str]]:
    """B1 for the pseudo-additive mode in levels: the series itself, filled in by the model."""
    n, gaps, notes = fit.span.length, fit.sample.gaps, []
    b1 = _series(fit, effects, after, before)
    if effects:
        names = ", ".join(name for regressor in effects for name in regressor.names)
        notes.append(
            f"The effects of the fit in levels ({names}) were left in the series, since the "
            "pseudo-additive mode takes out factors only. They served for the forecasts."
        )
    observed = np.delete(np.arange(n), gaps)
    estimated = np.delete(np.arange(len(b1)), before + observed)
    b1[before + observed] = fit.sample.values[observed]  # so that a zero is exactly that
    if negative := int((b1[estimated] < 0).sum()):
        b1[estimated] = np.maximum(b1[estimated], 0.0)
        notes.append(
            f"X-11 took 0 for the model's negative forecasts, backcasts or estimates of gaps "
            f"({negative}), since the pseudo-additive mode allows no negative values."
        )
    return b1, notes


def _parts(
    run: X11Tables, fit: RegArima, spec: Spec, left_in: tuple[Regressor, ...], horizon: int
) -> dict[str, Array]:
    period, length = fit.span.period, fit.span.length + horizon
    seasonal, trend = run.seasonal[run.backcasts :], run.trend[run.backcasts :]
    ahead = horizon + period // 2 if horizon > run.forecasts else horizon
    series = fit.linearised(ahead) + (fit.effect(left_in, ahead) if left_in else 0.0)
    if run.mode == "additive" and fit.log:
        b1, sa, trend = (_logs(run[name][run.backcasts :], spec) for name in ("B1", "D11", "D12"))
        seasonal = b1 - sa
    elif fit.log:
        if seasonal.min() <= 0:
            raise InputError(
                f"X-11's {run.mode} mode finds a seasonal factor of {seasonal.min():.3g} in this "
                "series, which a fit in logs cannot hold; use transform='none'."
            )
        seasonal, trend = np.log(seasonal), np.log(trend)
    elif run.mode in ("multiplicative", "log-additive"):
        seasonal = (run["B1"] - run.sa)[run.backcasts :]
    seasonal = repeated(seasonal, period, length)
    trend = carried(trend, series, period, fit.log)[:length]
    if run.mode == "pseudo-additive" and not fit.log:
        seasonal = trend * (seasonal - 1)
    return with_irregular(series, seasonal, trend, length)


def _logs(values: Array, spec: Spec) -> Array:
    positive = spec.scale.forward(values) if spec.scale else values
    if positive.min() <= 0 or (spec.scale and values.max() >= spec.scale.upper):
        raise InputError(
            "X-11's additive mode gives values that the transform cannot hold; use "
            "transform='none', or leave the mode at 'auto'."
        )
    return np.log(positive)


def _settled(settings: X11Settings, run: X11Tables) -> X11Settings:
    return replace(
        settings,
        mode=run.mode,
        forecasts=run.forecasts,
        backcasts=run.backcasts,
        chosen_seasonal=run.chosen_seasonal,
        chosen_hendersons=run.hendersons if settings.henderson == "auto" else (),
    )
