"""Signs that the series needs another treatment, though its residuals may pass every test."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from amb.engine.adjustment import Adjustment
from amb.engine.effects import effects
from diagnostics.innovations import has_noise
from diagnostics.verdict import Finding, severity
from tramo.arrays import Array
from tramo.identify.calendar import p_within_months
from tramo.regressors.calendar.christmas import ChristmasBreak

MOST_SHIFT = 0.01  # of the level, by a regressor
MOST_GAP = 0.02  # between a year's totals, unless the series is noisier than that
MOST_IN_CLOSED_SEASON = 0.25  # of the trend
SURGE = 2.0  # times the highest median of an earlier year
FEWEST_IN_SURGE = 3
CHRISTMAS_LEVEL = 1e-4


def of_treatment(adjustment: Adjustment) -> Iterator[Finding]:
    shifts = list(_shifted_level(adjustment))
    yield from shifts or _totals_apart(adjustment)
    yield from _reopened(adjustment)
    if adjustment.preadjusted.fit.seasonal and has_noise(adjustment.preadjusted.fit.estimation):
        yield from _scaled_surge(adjustment)
        yield from _christmas_left(adjustment)


def _shifted_level(adjustment: Adjustment) -> Iterator[Finding]:
    """Seasonal and calendar effects must cancel in the long run."""
    spec, span = adjustment.spec, adjustment.observed.span
    if not spec.regressors:
        return
    whole, size = span.length // span.period * span.period, np.abs(adjustment.values()["y"]).mean()
    for name, component, values, log, own in effects(adjustment):
        if own and component in ("calendar", "seasonal") and spec.centring_of(name) == "none":
            shift = math.expm1(-values[:whole].mean()) if log else -values[:whole].mean() / size
            if scale := spec.scale:
                sa = adjustment.values()["sa"]
                centred = scale.back(scale.forward(sa) / (1 + shift))
                shift = (sa - centred).mean() / np.abs(centred).mean()
            if abs(shift) > MOST_SHIFT:
                yield Finding(
                    "level",
                    1 + min(10 * abs(shift), 1.5),
                    f"The regressor {name!r} is not centred, and moves the level of the adjusted "
                    f"series by {shift:+.1%}. Try centre_regressors='mean'.",
                )


def _totals_apart(adjustment: Adjustment) -> Iterator[Finding]:
    """Seasonal adjustment only moves amounts within a year. Calendar effects and priors do more."""
    fit, values = adjustment.preadjusted.fit, adjustment.values()
    span, prior = fit.span, values["prior"]
    raw = adjustment.on_scale(values["calendar_adjusted"])
    raw = raw / prior if adjustment.is_factor("prior") else raw - prior
    raw = scale.back(raw) if (scale := adjustment.spec.scale) else raw
    first = -span.start % span.period
    years = np.arange(first, span.length - span.period + 1, span.period)[:, None]
    years = years + np.arange(span.period)
    gaps, sizes = (values["sa"] - raw)[years].sum(axis=1), np.abs(raw[years]).sum(axis=1)
    slopes = scale.slope(raw)[years].sum(axis=1) if scale else sizes
    noise = math.sqrt(fit.variance) * (slopes if fit.log else span.period)
    limits = np.maximum(MOST_GAP * sizes, noise)
    excess = np.divide(np.abs(gaps), limits, np.zeros(len(gaps)), where=sizes > 0)
    if excess.max(initial=0.0) > 1:
        worst, named = excess.argmax(), [str(year) for year in span.years[years[excess > 1, 0]]]
        listed = ", ".join(named[:6]) + f" and {len(named) - 6} more years" * (len(named) > 6)
        where = f" in {span.years[years[worst, 0]]}" * (len(named) > 1)
        yield Finding(
            "annual_totals",
            1.5 - 0.5 / excess.max(),
            f"The adjusted totals of {listed} are far from the raw ones, by "
            f"{gaps[worst] / sizes[worst]:+.1%}{where}. Look for a break in the pattern or the "
            "level; amb.force_totals makes the totals agree.",
        )


def _reopened(adjustment: Adjustment) -> Iterator[Finding]:
    """What a closed season holds comes on top of the level, which is right only if it is a blip."""
    span, closed = adjustment.observed.span, adjustment.preadjusted.closed
    held = adjustment.observed.values > MOST_IN_CLOSED_SEASON * adjustment.values()["trend"]
    held &= closed.off_season(span)
    if latest := np.flatnonzero(held[-span.period :]).tolist():
        first = span.length - span.period + latest[0]
        while first >= span.period and held[first - span.period]:
            first -= span.period
        label = span.label(span.start + first)
        yield Finding(
            "reopened",
            1.3,
            f"The series is far from 0 in {label}, in a season that is taken as closed, and the "
            "adjusted series has that amount on top of its level. If the season has opened for "
            f"good, try closed_seasons='none' with the intervention 'SO{label}'.",
        )


def _scaled_surge(adjustment: Adjustment) -> Iterator[Finding]:
    """In logs a sudden surge is taken to be as seasonal as the rest, which the past cannot show.

    If it is, its logs follow the seasonal's with a slope of 1, and if not, of 0. A short surge must
    show that the slope is above a half; a long one is doubted only if it is clearly below.
    """
    fit, values = adjustment.preadjusted.fit, adjustment.values()
    sa, seasonal, year = values["sa"], values["seasonal"], fit.span.period
    if not fit.log or adjustment.spec.scale or min(sa.min(), seasonal.min()) <= 0:
        return
    if sa.max() < SURGE * sa.min() or np.abs(np.log(seasonal)).max() < 2 * math.sqrt(fit.variance):
        return
    usual = np.maximum.accumulate(np.median(sliding_window_view(sa[:-1], year), axis=1))
    for onset in np.flatnonzero(sa[year:] > SURGE * usual):
        high = np.append(sa[year + onset :] > SURGE * usual[onset], False)
        periods = year + onset + np.arange(high.argmin())
        if len(periods) < FEWEST_IN_SURGE:
            continue
        slope, error = _response(np.log((sa * seasonal)[periods]), np.log(seasonal[periods]))
        if slope + (2 * error if len(periods) >= 2 * year else -2 * error) < 0.5:
            yield Finding(
                "surge",
                1.3,
                f"In {fit.span.listed(periods)} the series is far above all its earlier levels. "
                "Its seasonal is scaled up with it, and nothing shows that this is right. Try "
                "transform='none', or give the extra amounts as a temporary amb.Prior.",
            )
        return


def _response(y: Array, x: Array) -> tuple[float, float]:
    """The slope of the changes in y on those in x, beside a constant, and its standard error."""
    dy, dx = (np.diff(z) - np.diff(z).mean() for z in (y, x))
    if len(dy) < 3 or not dx.any():
        return 0.0, math.inf
    slope = float(dx @ dy / (dx @ dx))
    return slope, math.sqrt(((dy - slope * dx) ** 2).sum() / (len(dy) - 2) / (dx @ dx))


def _christmas_left(adjustment: Adjustment) -> Iterator[Finding]:
    """Whether December depends on the weekday of Christmas, where no test has looked."""
    spec, preadjusted = adjustment.spec, adjustment.preadjusted
    fit, days = (preadjusted.calendar_fit or preadjusted.fit).estimation, preadjusted.trading_days
    effect = ChristmasBreak(spec.calendar_options.full_calendar())
    names = {name for regressor in fit.regressors for name in regressor.names}
    if not days or days.stock or fit.model.period != 12 or names & set(effect.names):
        return
    wider = fit.with_regressors((*fit.regressors, effect))
    if abs(wider.t_values[effect.names[0]]) < 2:  # spares most series the slower test
        return
    p = p_within_months(fit, wider, [12])
    yield Finding(
        "christmas",
        severity(p, CHRISTMAS_LEVEL),
        f"December depends on the weekday of Christmas (p = {p:.1g}), and the adjusted series "
        "keeps that. Try christmas_break=True, best with country=.",
    )
