"""Dividing a series by the length of its periods, as X-13 does in logs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tramo import InputError, Span
from tramo.arrays import Array
from tramo.fit import Fit
from tramo.identify.request import Request
from tramo.regarima import RegArima, finalise
from tramo.regressors.calendar import LeapYear, TradingDays
from tramo.regressors.calendar.months import edge_days
from tramo.regressors.calendar.trading import CalendarEffect

LEAP_YEAR_FACTOR, LENGTH_FACTOR = "leap_year_factor", "length_factor"


@dataclass(frozen=True)
class LengthFactor(CalendarEffect):
    """log(days of the period / their mean). With a coefficient of 1 it divides by that ratio.

    The mean is that of the same period of the year for `LEAP_YEAR_FACTOR`, so that only February
    moves, and that of all periods for `LENGTH_FACTOR`.
    """

    name: str

    kind = "leap_year"

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def compute(self, span: Span) -> Array:
        days = np.diff(edge_days(span))[:, None]
        if self.name == LENGTH_FACTOR:
            return np.asarray(np.log(days * span.period / 365.25))
        return np.asarray(np.log(days / (days - LeapYear().columns(span))))


def fixed_factors(coefficients: Mapping[str, float], log: bool | None) -> list[LengthFactor]:
    """The factors that a spec asks for, which it does by fixing their coefficients."""
    names = [name for name in (LEAP_YEAR_FACTOR, LENGTH_FACTOR) if name in coefficients]
    if names and not log:
        raise InputError(f"{names[0]} divides the series, so it needs transform='log'.")
    return [LengthFactor(name) for name in names]


def with_census_leap_year(fitted: RegArima, request: Request) -> RegArima:
    """`fitted` estimated again with the leap year that X-13's trading days bring along.

    That is the factor in logs, an estimated coefficient in levels, and none without trading days.
    """
    sample, notes = fitted.sample, list(fitted.notes)
    regressors = [r for r in fitted.regressors if not isinstance(r, LeapYear)]
    days = [at for at, r in enumerate(regressors) if isinstance(r, TradingDays)]
    if days and sample.log:
        regressors.insert(days[0] + 1, LengthFactor(LEAP_YEAR_FACTOR))
        sample = replace(sample, fixed={**sample.fixed, LEAP_YEAR_FACTOR: 1.0})
        notes.append(
            "February was divided by its length over the mean one, as X-13 does with trading days "
            "in logs. leap_year=True estimates the effect instead."
        )
    elif days:
        regressors.insert(days[0] + 1, LeapYear())
    if tuple(regressors) == fitted.regressors:
        return fitted
    again = finalise(Fit.of(sample, fitted.model, regressors), request, fitted.seasonal, notes)
    return replace(again, notes=tuple(dict.fromkeys(again.notes)))
