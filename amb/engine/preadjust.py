"""From the user's series and spec to the regARIMA fit that every method starts from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

import seats
from amb.engine.conventions import Conventions, conventions_of
from amb.engine.fitting.fit import fit_model
from amb.engine.fitting.mixed import level_spec, log_spec
from amb.engine.jdemetra_seats import replacement
from amb.engine.zeros import Closed, closed_notes, find_closed, for_fit
from amb.limits import MAX_DESIGN
from amb.series.effects import prior_terms
from amb.series.observed import Observed
from amb.settings.spec import Spec
from tramo import InputError
from tramo.arrays import Array, Flags, Integers
from tramo.regarima import RegArima
from tramo.regressors.calendar import TradingDays


@dataclass(frozen=True, eq=False)
class Preadjusted:
    """The fit, and for the mixed model the fit in logs that gave its calendar factors."""

    fit: RegArima
    calendar_fit: RegArima | None
    conventions: Conventions
    notes: tuple[str, ...]
    closed: Closed = field(default_factory=Closed)

    @cached_property
    def decomposed(self) -> tuple[seats.Decomposition, tuple[str, ...]]:
        """The canonical decomposition of the model or of its replacement, and notes on that."""
        fit, conventions = self.fit, self.conventions
        stepwise = conventions.stepwise and not fit.shocks
        model = replacement(fit, conventions.roots) if stepwise else fit.model
        decomposition, notes = conventions.decomposed(model)
        if model is fit.model:
            return decomposition, notes
        note = (
            f"The model {fit.model} has no admissible decomposition. By JDemetra+'s rules, "
            f"{model} was decomposed instead."
        )
        return decomposition, (note, *notes)

    @property
    def gaps(self) -> Integers:
        """The positions that are missing or set aside, closed seasons apart."""
        gaps = self.fit.sample.gaps
        return gaps[~self.closed.off_season(self.fit.span)[gaps]]

    @property
    def seen(self) -> Flags:
        """Where the fit had a value of the series: no gap, and none made up for a closed season."""
        seen = ~self.closed.off_season(self.fit.span)
        seen[self.fit.sample.gaps] = False
        return seen

    @property
    def trading_days(self) -> TradingDays | None:
        regressors = (self.calendar_fit or self.fit).regressors
        return next((r for r in regressors if isinstance(r, TradingDays)), None)


def calendar_effect(fit: RegArima, horizon: int = 0) -> Array:
    """On the scale of the fit."""
    return fit.effect([r for r in fit.regressors if r.component == "calendar"], horizon)


def preadjust(observed: Observed, spec: Spec) -> Preadjusted:
    if observed.within(spec.series_span) is not observed:
        raise InputError("series_from and series_until do not apply here; cut the series instead.")
    notes = list(observed.notes)
    span, closed = observed.span, find_closed(observed.values, observed.span, spec)
    y = _without_priors(observed, spec, closed, notes)
    if closed:
        y, spec = for_fit(y, span, spec, closed)
        notes += closed_notes(closed, span)
    _require_size(y, spec)
    conventions = conventions_of(spec)
    if spec.transform != "mixed":
        fit = fit_model(y, span, spec, notes)
        return Preadjusted(fit, None, conventions, tuple(notes), closed)
    log_notes: list[str] = []
    calendar_fit = fit_model(y, span, log_spec(spec), log_notes)
    fit = fit_model(y / np.exp(calendar_effect(calendar_fit)), span, level_spec(spec), notes)
    notes += [f"Fit in logs: {note}" for note in log_notes if note not in notes]
    return Preadjusted(fit, calendar_fit, conventions, tuple(notes), closed)


def _require_size(y: Array, spec: Spec) -> None:
    columns = int(np.isnan(y).sum()) + len(spec.regressors) + len(spec.interventions)
    if columns * len(y) > MAX_DESIGN:
        raise InputError(
            f"The series has {columns} gaps, regressors and interventions; with {len(y):,} periods "
            f"the limit is {MAX_DESIGN // len(y)}. Adjust a shorter stretch."
        )


def _without_priors(observed: Observed, spec: Spec, closed: Closed, notes: list[str]) -> Array:
    """The values to be modelled: less prior adjustments, and with gaps where they are set aside."""
    y, span = observed.values.copy(), observed.span
    aside = []
    for label in spec.set_aside:
        if span.start <= (ordinal := span.ordinal(label)) < span.stop:
            aside.append(ordinal - span.start)
        else:
            notes.append(f"{label} was not set aside, since it lies outside the series ({span}).")
    if scale := spec.scale:
        scale.require_inside(y, span, [*aside, *np.flatnonzero(closed.covers(span)).tolist()])
        y = scale.forward(y)
    for permanent in (True, False) if spec.priors else ():
        factor, amount = prior_terms(spec.priors, permanent, span)
        y = (y - amount) / factor
    y[aside] = np.nan
    if np.isnan(y).sum() > len(y) / 2:
        raise InputError("With set_aside, more than half of the series is missing.")
    return y
