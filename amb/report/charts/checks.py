"""The charts by which an adjustment is checked: SI ratios, residuals and spectra."""

import numpy as np

from amb.assessment.battery import linearised
from amb.engine.adjustment import Adjustment
from amb.report.chart import BLUE, GREY, INK, ORANGE, RED, Chart, Mark, Panel, days
from amb.report.charts.time import UNIT, name_of, period_name
from amb.results.result import Result
from diagnostics.innovations import has_noise
from diagnostics.spectra import TRADING_DAYS, fewest
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.kinds import LEVEL

CYCLES = "Cycles a year"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SPECTRA = {"sa": "Adjusted, differenced", "irregular": "Irregular", "residuals": "Residuals"}


def si_ratios(result: Result, unit: str = UNIT) -> Chart:
    adjustment, span = result.adjustment, result.adjustment.observed.span
    si, seasonal = _seasonal_irregular(adjustment), adjustment.values()["seasonal"]
    si = np.where(adjustment.preadjusted.seen, si, np.nan)
    years = span.years - span.years[0]
    x = span.seasons + 0.8 * (years / years[-1] - 0.5)
    # Season by season, with a break in the line between them.
    order = np.argsort(x)
    breaks = np.flatnonzero(np.diff(span.seasons[order])) + 1
    line = (np.insert(values[order], breaks, np.nan) for values in (x, seasonal))
    factor = adjustment.is_factor("seasonal")
    marks = (
        Mark("points", "SI", x, si, GREY, labels=tuple(map(span.label, span.ordinals.tolist()))),
        Mark("line", "Seasonal", next(line), next(line), width=1.8),
    )
    ticks = {float(season): _season_name(span, season) for season in range(span.period)}
    x_label = f"Each {period_name(span)} from {span.years[0]} to {span.years[-1]}"
    return Chart(
        f"{name_of(adjustment.observed)}: SI {'ratios' if factor else 'differences'}",
        "The series without its trend, calendar effects and outliers, and the seasonal drawn "
        "through it. A run of points on one side of the line suggests a seasonal break.",
        (Panel("", "Factor" if factor else unit, marks, x_label, None, float(factor), ticks),),
    )


def _seasonal_irregular(adjustment: Adjustment) -> Array:
    """The result's seasonal, with its breaks and fixed pattern, and the noise about it."""
    fit, seasonal = adjustment.preadjusted.fit, adjustment.values()["seasonal"]
    factor, noise = adjustment.is_factor("seasonal"), np.zeros(fit.span.length)
    if fit.shocks:  # those of a turbulent stretch stand for outliers
        calm = profile_of(fit.sample.disturbances, fit.span)[LEVEL] == 0
        noise = calm * fit.shocks.effect("irregular")
    run = adjustment.split().details if adjustment.spec.method == "x11" else None
    if run and factor == (run.mode != "additive"):
        si, own = run.si_ratios[run.observed], run.seasonal[run.observed]
        if factor and not fit.log:  # pseudo-additive, with nothing taken out
            return np.asarray(si)
        seasonal = seasonal * si / own if factor else seasonal + si - own
    else:
        noise += linearised(adjustment, "irregular") + linearised(adjustment, "transitory")
    return seasonal * np.exp(noise) if fit.log else seasonal + noise


def _season_name(span: Span, season: int) -> str:
    if span.period == 4:
        return f"Q{season + 1}"
    return _MONTHS[(season * span.months + span.month_offset) % 12]


def residuals(result: Result) -> Chart:
    estimation = result.adjustment.preadjusted.fit.estimation
    if not has_noise(estimation):
        raise InputError("The model fits the series exactly, so there are no residuals to show.")
    errors = result.diagnostics.residuals.to_numpy() / result.model.sigma
    span = estimation.sample.span
    span = span.extended(before=len(errors) - span.length)
    bars = (Mark("bars", "", days(span), errors),)
    panels = [Panel("Residuals", "Standard deviations", bars, span=span, baseline=0.0)]
    if len(table := result.diagnostics.autocorrelations):
        lags, reach = table.index.to_numpy(float), 1.96 * table["standard_error"].to_numpy()
        marks = (
            Mark("band", "95% range of white noise", lags, -reach, GREY, upper=reach),
            Mark("bars", "", lags, table["residuals"].to_numpy()),
        )
        x_label = f"Lag in {period_name(span)}s"
        panels.append(Panel("Their autocorrelations", "Correlation", marks, x_label, baseline=0.0))
    return Chart(
        f"{name_of(result.adjustment.observed)}: residuals",
        "The model's one-step forecast errors should show no pattern. One autocorrelation in "
        "twenty leaves the range by chance.",
        tuple(panels),
    )


def frequency_rules(period: int) -> list[Mark]:
    rules = [Mark("rules", "Seasonal frequency", np.arange(1.0, period // 2 + 1), None, GREY)]
    if period in TRADING_DAYS:
        at = period * np.array(TRADING_DAYS[period])
        rules.append(Mark("rules", "Trading day", at, None, ORANGE, dash="dash"))
    return rules


def spectra(result: Result) -> Chart:
    observed, panels = result.adjustment.observed, []
    period = observed.span.period
    for name, table in result.diagnostics.spectra.groupby(level="series", sort=False):
        x = period * table.index.get_level_values("frequency").to_numpy(float)
        ar, tukey = table["ar"].to_numpy(), table["tukey"].to_numpy()
        peak = (table["ar_peak"] | table["tukey_peak"]).to_numpy()
        height = np.where(table["ar_peak"], ar, tukey)
        marks = [
            Mark("line", "Autoregressive", x, ar, BLUE),
            Mark("line", "Tukey", x, tukey, RED, width=1.0),
            *frequency_rules(period),
            *([Mark("flags", "Peak", x[peak], height[peak], INK)] if peak.any() else []),
        ]
        panels.append(Panel(_SPECTRA[str(name)], "Decibels", tuple(marks), CYCLES))
    if not panels:
        raise InputError(
            f"Spectra need more than {period_name(observed.span, fewest(period))} of a series "
            "that varies."
        )
    return Chart(
        f"{name_of(observed)}: spectra",
        "A peak on a vertical line means that seasonality or a trading-day effect is left.",
        tuple(panels),
    )
