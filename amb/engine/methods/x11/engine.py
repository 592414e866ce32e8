"""X-11 on arrays: parts B and C find the extreme values, and part D makes the final estimates."""

import numpy as np

from amb.engine.methods.x11.henderson import Henderson
from amb.engine.methods.x11.modes import ARITHMETIC
from amb.engine.methods.x11.moving_seasonality import (
    choose_seasonal_filter,
    moving_seasonality_ratio,
)
from amb.engine.methods.x11.notes import seasonal_notes, trend_notes
from amb.engine.methods.x11.seasonal import FEWEST_YEARS_3X15, SeasonalFilter
from amb.engine.methods.x11.steps import Steps
from amb.engine.methods.x11.tables import X11Filters, X11Tables
from amb.settings.x11 import MODES, X11Settings
from tramo.arrays import Array
from tramo.errors import InputError, require_choice
from tramo.span import PERIODS, Span

_DEFAULTS = X11Settings()


def decompose(
    b1: Array,
    span: Span,
    mode: str,
    settings: X11Settings = _DEFAULTS,
    *,
    backcasts: int = 0,
    forecasts: int = 0,
    true_seven: bool = False,
) -> X11Tables:
    """Splits `b1`, a series in levels and free of regression effects, into its components.

    `b1` and `span` include the `backcasts` and `forecasts`. The mode and extension are those
    passed here: the caller has already acted on what `settings` says of them.
    """
    b1 = np.array(b1, dtype=float)
    _check_length(b1, span, backcasts + forecasts, settings)
    _check_values(b1, span, mode)
    names = _seasonal_names(settings, span)
    steps = Steps(
        span=span,
        observed=slice(backcasts, span.length - forecasts),
        arithmetic=ARITHMETIC[mode],
        settings=settings,
        true_seven=true_seven,
        first_seasonal=_resolve(names, settings, auto="3x3", default="3x3"),
        second_seasonal=_resolve(names, settings, auto="3x5", default="3x5"),
    )
    with np.errstate(divide="ignore", invalid="ignore"):  # judged by the outcome, below
        run = _run(b1, mode, names, steps)
    if not np.isfinite(run.irregular).all():
        raise InputError(
            f"X-11's {mode} mode meets a trend or a seasonal factor of zero in this series, and "
            "cannot divide by it; use the additive mode."
        )
    return run


def _run(b1: Array, mode: str, names: tuple[str, ...], steps: Steps) -> X11Tables:
    span, arithmetic = steps.span, steps.arithmetic
    series = np.log(b1) if mode == "log-additive" else b1
    b = steps.to_extremes(series, None)
    c = steps.to_extremes(series, b)
    d = steps.to_trend(steps.modified(series, c), c)

    si = steps.final_si(c, d)
    known = span.extended(steps.observed.stop - span.length)
    choice = _seasonal_choice(si, known, steps) if "auto" in names else None
    seasonal_filter = _resolve(names, steps.settings, auto=choice or "3x5", default="3x5")
    seasonal = seasonal_filter(si, span, arithmetic)
    trend = steps.trend(arithmetic.adjusted(d.tables[1], seasonal, d.trend.values), d.trend)
    final_trend = trend.values
    if mode == "log-additive":
        seasonal = np.exp(seasonal)
        final_trend = _unbiased_trend(trend.values, seasonal, c.tables[13], span.period)
    levels = ARITHMETIC["multiplicative" if mode == "log-additive" else mode]
    sa = levels.adjusted(b1, seasonal, final_trend)

    parts = {"B": b, "C": c, "D": d}
    tables = {f"{name}{n}": table for name in parts for n, table in parts[name].tables.items()}
    tables |= {
        "B1": b1,
        "D8": arithmetic.combine(arithmetic.remove(d.tables[1], d.trend.values), c.tables[20]),
        "D9": np.where(c.tables[17] < 1, si, np.nan),
        "D10": seasonal,
        "D11": sa,
        "D12": final_trend,
        "D13": levels.remove(sa, final_trend),
    }
    undecided = "auto" in names and choice is None
    asked = steps.settings.seasonal_filters(span.period)
    trends = {"B7": b.trend, "C7": c.trend, "D7": d.trend, "D12": trend}
    return X11Tables(
        mode=mode,
        span=span,
        backcasts=steps.observed.start,
        forecasts=span.length - known.length,
        tables=tables,
        filters=X11Filters(
            span=span,
            first_seasonal=steps.first_seasonal,
            first_trend=d.trend.filter,
            seasonal=seasonal_filter,
            trend=trend.filter,
        ),
        ic_ratio=trend.ic_ratio,
        is_ratio=moving_seasonality_ratio(si[: known.length], span.period, arithmetic),
        seasonal_undecided=undecided,
        chosen_seasonal=choice or ("undecided" if undecided else "auto"),
        hendersons=trend.lengths,
        notes=(
            *seasonal_notes(asked, seasonal_filter, span, undecided),
            *trend_notes(trends, span),
        ),
    )


def _seasonal_choice(si: Array, known: Span, steps: Steps) -> str | None:
    held = steps.settings.chosen_seasonal
    if held == "auto":
        return choose_seasonal_filter(si, known, steps.arithmetic)
    return None if held == "undecided" else held


def _unbiased_trend(log_trend: Array, seasonal: Array, log_irregular: Array, period: int) -> Array:
    """exp(trend) is a geometric mean; the mean levels of I and S raise it to the arithmetic one."""
    level = Henderson.of_length(max(2 * period - 1, 5), period)(seasonal)
    return np.asarray(np.exp(log_trend + np.mean(log_irregular**2) / 2) * level)


def _seasonal_names(settings: X11Settings, span: Span) -> tuple[str, ...]:
    names = settings.seasonal_filters(span.period)
    if (span.stop - 1) // span.period - span.start // span.period + 1 >= FEWEST_YEARS_3X15:
        return names
    return tuple("stable" if name == "3x15" else name for name in names)


def _resolve(
    names: tuple[str, ...], settings: X11Settings, auto: str, default: str
) -> SeasonalFilter:
    chosen = {"auto": auto, "x11default": default}
    return SeasonalFilter(tuple(chosen.get(name, name) for name in names), settings.short_moving)


def _check_length(b1: Array, span: Span, extension: int, settings: X11Settings) -> None:
    require_choice("The number of periods a year", span.period, PERIODS)
    if b1.shape != (span.length,):
        raise ValueError(f"{span} has {span.length} periods, but the series has shape {b1.shape}")
    if span.length - extension < 3 * span.period:
        raise InputError(
            f"X-11 needs three years, {3 * span.period} observations; "
            f"the series has {span.length - extension}."
        )
    if settings.henderson != "auto" and settings.henderson > span.length + 1:
        raise InputError(
            f"A Henderson filter of {settings.henderson} terms needs {settings.henderson - 1} "
            f"values, and the series has {span.length} with its extension; choose a shorter one."
        )


def _check_values(b1: Array, span: Span, mode: str) -> None:
    require_choice("X-11's mode", mode, MODES)
    if not (finite := np.isfinite(b1)).all():
        place = span.label(span.start + int(finite.argmin()))
        if np.isinf(b1).any():
            raise InputError(
                f"The series that X-11 is to split overflows in {place}. Look for a regressor or "
                "an intervention that grows without bound."
            )
        raise InputError(f"X-11 needs a value in every period, and {place} has none.")
    zeros_allowed = mode == "pseudo-additive"
    if mode != "additive" and (bad := b1 < 0 if zeros_allowed else b1 <= 0).any():
        t = int(bad.argmax())
        remedy = "additive" if b1.min() < 0 else "additive or the pseudo-additive"
        raise InputError(
            f"X-11's {mode} mode needs {'non-negative' if zeros_allowed else 'positive'} values, "
            f"and {span.label(span.start + t)} has {b1[t]:g}; use the {remedy} mode."
        )
