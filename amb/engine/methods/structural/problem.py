"""What the structural model takes over from the pre-adjustment, and what it leaves there.

Outliers stay with the pre-adjustment. The calendar effect and the user's regressors go back into
the series, and the model estimates them with coefficients that may drift.
"""

from dataclasses import dataclass

import numpy as np

from amb.engine.methods.structural.ladder import Problem
from amb.engine.methods.structural.likelihood import redundant_column
from amb.engine.methods.structural.model import Model
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from amb.settings.structural import StructuralSettings
from tramo.arrays import Array, Flags
from tramo.errors import InputError, suggestion
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import TradingDays, day_counts
from tramo.regressors.calendar.days import present_weekend
from tramo.regressors.calendar.months import DAY_NAMES
from tramo.regressors.calendar.notes import calendar_notes
from tramo.regressors.calendar.trading import CalendarEffect
from tramo.regressors.tabulated import Tabulated

Columns = dict[str, Array]

MOST_REGRESSORS = 40  # of the user's


@dataclass(frozen=True, eq=False)
class Handover:
    """The `problem` over the sample, and how to continue it."""

    fit: RegArima
    spec: Spec
    taken_over: tuple[Regressor, ...]
    series: Array  # all of it; the problem's has gaps outside the model span
    problem: Problem
    counts_days: bool
    notes: tuple[str, ...]

    def regressors(self, horizon: int) -> Columns:
        """Every column on offer, over the sample and `horizon` periods after it."""
        return _columns(self.fit, self.spec, self.taken_over, self.counts_days, horizon)

    def component(self, name: str) -> str:
        return next((r.component for r in self.taken_over if name in r.names), "calendar")

    def extra_day_effect(self, paths: Columns) -> Array:
        """The effect of a working day less that of a day of the weekend, from the coefficients."""
        span = self.fit.span
        total = np.zeros(span.length)
        if self.counts_days:
            size = len(present_weekend(self.spec.calendar_options.full_calendar()))
            shares = {"weekdays": 1, "saturdays": 1 / size - 1, "sundays_and_holidays": -1 / size}
            total += sum(share * paths.get(name, 0.0) for name, share in shares.items())
        for days in self.taken_over:
            # Without groups of months, the counts hold all of this effect.
            if isinstance(days, TradingDays) and (days.month_groups or not self.counts_days):
                for name, unit in zip(days.names, np.eye(len(days.names)), strict=True):
                    total += paths.get(name, 0.0) * days.extra_day_effect(unit, span)
        return total


def hand_over(
    preadjusted: Preadjusted, spec: Spec, settings: StructuralSettings, *, on_demand: bool
) -> Handover:
    """With `on_demand`, days are counted only if the pre-adjustment found that they matter."""
    fit, notes = preadjusted.fit, []
    counts_days = _counts_days(preadjusted, spec, settings, on_demand)
    calendar = spec.calendar_options.full_calendar()
    if counts_days and calendar:
        notes += [n for n in calendar_notes(calendar, fit.span) if n not in preadjusted.notes]
    shared = [r for r in fit.regressors if isinstance(r, CalendarEffect)]
    held = [name for r in shared for name in r.names if name in spec.coefficients]
    if held and settings.calendar == "auto":
        notes.append(
            f"The fixed coefficients of {', '.join(held)} served only the search for outliers, "
            "since the structural model estimates the calendar effect itself."
        )
    own = _own_regressors(fit, spec, settings)
    if len(own) > MOST_REGRESSORS:
        raise InputError(
            f"The structural model takes up to {MOST_REGRESSORS} regressors; got {len(own)}. Name "
            "those whose coefficients may drift in structural.regressors."
        )
    columns = _columns(fit, spec, (*shared, *own), counts_days, 0)
    seen = _in_model_span(fit)
    for name in _redundant(fit, columns, seen):
        del columns[name]
        if name in (r.name for r in own):
            notes.append(
                f"The regressor {name!r} keeps its constant coefficient from the pre-adjustment, "
                "since the structural model cannot tell it from its other components."
            )
    own = [r for r in own if r.name in columns]
    series = fit.linearised() + fit.effect([*shared, *own])
    series[fit.sample.gaps] = np.nan
    theirs = {r.name: columns.pop(r.name) for r in own}
    # Bridging days that the pre-adjustment has are on every rung with a calendar.
    optional = {"bridging_days"} - {name for r in shared for name in r.names}
    bridging = {name: columns.pop(name) for name in optional & set(columns)}
    problem = Problem(
        y=np.where(seen, series, np.nan),
        span=fit.span,
        working=columns,
        bridging=bridging,
        own=theirs,
        constant=frozenset(n for n in columns if counts_days and n in _contrasts(shared)),
    )
    return Handover(fit, spec, (*shared, *own), series, problem, counts_days, tuple(notes))


def _counts_days(
    preadjusted: Preadjusted, spec: Spec, settings: StructuralSettings, on_demand: bool
) -> bool:
    if settings.calendar in ("working", "bridging"):
        if preadjusted.calendar_fit:
            raise InputError(
                "transform='mixed' takes the calendar effect from its fit in logs. Leave "
                "structural.calendar at 'auto', or use another transform."
            )
        return True
    if settings.calendar != "auto" or preadjusted.calendar_fit:
        return False
    if days := preadjusted.trading_days:
        return not days.stock
    return not (on_demand or spec.trading_days == "none" or spec.calendar_options.of_stock)


def _own_regressors(fit: RegArima, spec: Spec, settings: StructuralSettings) -> list[Tabulated]:
    own = [r for r in fit.regressors if isinstance(r, Tabulated)]
    if settings.regressors == "auto":
        return [r for r in own if r.name not in spec.coefficients]
    known = [r.name for r in spec.regressors]
    for name in settings.regressors:
        if name not in known:
            raise InputError(
                f"structural.regressors names {name!r}, which is not among the regressors."
                f"{suggestion(name, known)}"
            )
    return [r for r in own if r.name in settings.regressors]


def _contrasts(regressors: list[CalendarEffect]) -> set[str]:
    """The pre-adjustment's trading days, unless they are our own counts by another formula."""
    days = [r for r in regressors if isinstance(r, TradingDays)]
    return {name for r in days if r.group != "three" or r.month_groups for name in r.names}


def _columns(
    fit: RegArima, spec: Spec, regressors: tuple[Regressor, ...], counts_days: bool, horizon: int
) -> Columns:
    """The counts of days first, so that the pre-adjustment's columns give way to them."""
    span = fit.span.extended(horizon)
    counts = day_counts(spec.calendar_options, span) if counts_days else {}
    columns = dict(counts)
    for regressor in regressors:
        values = regressor.columns(span)
        if counts and isinstance(regressor, TradingDays) and regressor.group == "six":
            values = _within_the_week(regressor, values)
        for name, column in zip(regressor.names, values.T, strict=True):
            if name in columns and isinstance(regressor, Tabulated):
                raise InputError(
                    f"The structural model has a regressor {name!r} of its own; rename yours."
                )
            columns.setdefault(name, column)
    return columns


def _within_the_week(days: TradingDays, values: Array) -> Array:
    """Each working day against their mean, so that `weekdays` remains the mean effect of one."""
    if days.month_groups:
        return values
    weekend = {DAY_NAMES[day] for day in present_weekend(days.calendar)}
    working = np.array([name not in weekend for name in days.names])
    return np.asarray(working * (values - values[:, working].mean(axis=1, keepdims=True)))


def _in_model_span(fit: RegArima) -> Flags:
    """The observed periods from which parameters are estimated."""
    ordinals, model_span = fit.span.ordinals, fit.estimation.sample.span
    seen = (ordinals >= model_span.start) & (ordinals < model_span.stop)
    seen[fit.sample.gaps] = False
    return seen


def _redundant(fit: RegArima, columns: Columns, seen: Flags) -> list[str]:
    """The columns that add nothing to the trend, the seasonal and the columns before them."""
    kept: Columns = {}
    for name, column in columns.items():
        design = Model(span=fit.span, regressors={**kept, name: column}).design[seen]
        if redundant_column(design) != design.shape[1] - 1:
            kept[name] = column
    return [name for name in columns if name not in kept]
