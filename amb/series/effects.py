"""Effects whose values the user gives: regressors and prior adjustments."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from amb.limits import MAX_OBSERVATIONS, MAX_REGRESSORS
from amb.series.dates import FinerThanMonths, dates_of, label_of
from amb.series.days import days_of
from amb.series.interventions import Intervention
from amb.series.observed import to_numbers
from tramo import InputError, Span
from tramo.arrays import Array, Integers
from tramo.errors import require_choice
from tramo.regressors.tabulated import Tabulated

REGRESSOR_COMPONENTS = ("irregular", "trend", "seasonal", "calendar", "transitory", "prior")
CENTRINGS = ("none", "mean", "seasonal")


@dataclass(frozen=True, eq=False)
class Regressor:
    """A column of the user's as a spec keeps it: `values` from the month `start` on.

    Weekly and daily ones have the `period` 52 or 365, and start on a day.
    """

    name: str
    start: str
    period: int
    values: Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", label_of(f"The start of {self.name!r}", self.start))
        try:
            object.__setattr__(self, "values", tuple(map(float, self.values)))
        except (TypeError, ValueError):
            raise InputError(f"The regressor {self.name!r} must list numbers.") from None

    def tabulated(self, span: Span, component: str, centring: str = "none") -> Tabulated:
        first = span.ordinal(self.start)
        month = Span(12, 0, 0).label(first * span.months + span.month_offset)
        if self.period != span.period or self.start not in (month, span.label(first)):
            raise InputError(
                f"The regressor {self.name!r} has {self.period} periods a year from {self.start}; "
                f"it needs those of the series, which has {span.period} from {span}."
            )
        return Tabulated(self.name, component, first, self._centred(centring))

    def _centred(self, centring: str) -> tuple[float, ...]:
        """The means are those of all values given, so they do not move as the series grows."""
        if centring == "none":
            return tuple(self.values)
        values, step = np.array(self.values), self.period if centring == "seasonal" else 1
        for group in (values[first::step] for first in range(step)):
            if (known := np.isfinite(group)).any():
                group -= group[known].mean()
        return tuple(values.tolist())

    def _key(self) -> tuple[object, ...]:
        """Bytes make NaN equal to itself."""
        return self.name, self.start, self.period, np.array(self.values).tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Regressor) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"Regressor({self.name!r}, {len(self.values)} values from {self.start})"


def regressors_from(given: Any) -> tuple[Regressor | Intervention, ...]:
    """A DataFrame, a named Series, or a list of those, `Regressor` and `Intervention`; by name."""
    if isinstance(given, pd.Series):
        given = given.to_frame("regressor" if given.name is None else given.name)
    found: list[Any]
    if given is None or isinstance(given, list | tuple | Intervention):
        entries = [given] if isinstance(given, Intervention) else given or ()
        found = [regressor for entry in entries for regressor in _entry(entry)]
    elif not isinstance(given, pd.DataFrame):
        raise InputError(f"regressors must be a DataFrame with dates; got {type(given).__name__}.")
    else:
        found = _columns(given) if given.shape[1] <= MAX_REGRESSORS else list(given.columns)
    if len(found) > MAX_REGRESSORS:
        raise InputError(f"There are {len(found)} regressors; the limit is {MAX_REGRESSORS}.")
    return tuple(sorted(found, key=lambda regressor: regressor.name))


def _entry(entry: Any) -> Sequence[Regressor | Intervention]:
    if isinstance(entry, pd.Series | pd.DataFrame):
        return regressors_from(entry)
    described = isinstance(entry, Intervention) or (
        isinstance(entry, Mapping) and "periods" in entry
    )
    return [built(Intervention if described else Regressor, entry, "regressors")]


def _columns(table: pd.DataFrame) -> list[Regressor]:
    if not len(table):
        raise InputError("regressors has no rows.")
    try:
        dates = dates_of(table.index)
    except FinerThanMonths:
        days = days_of(table.index)
        first = int(days.numbers.min())
        start, period = str(np.datetime64(first, "D")), 365 // days.step
        return _laid_out(table, (days.numbers - first) // days.step, start, period)
    except InputError as error:
        raise InputError(f"regressors needs an index of dates like the series'. {error}") from None
    first = int(dates.ordinals.min())
    start = Span(12, 0, 0).label(first * (12 // dates.period) + dates.month_offset)
    return _laid_out(table, dates.ordinals - first, start, dates.period)


def _laid_out(table: pd.DataFrame, rows: Integers, start: str, period: int) -> list[Regressor]:
    length = int(rows.max()) + 1
    if len(set(rows.tolist())) < len(table) or length > 2 * MAX_OBSERVATIONS:
        raise InputError("regressors repeats a period, or has a mistyped one.")
    found = []
    for name, column in table.items():
        values = np.full(length, np.nan)
        values[rows] = to_numbers(column, f"The regressor {name!r}")
        found.append(Regressor(str(name), start, period, values.tolist()))
    return found


def built(kind: type[Any], value: object, option: str) -> Any:
    """`value` if it is of this dataclass, or one built from a mapping of its fields."""
    if isinstance(value, kind):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{option} takes a {kind.__name__} or a dict; got {value!r:.80}.")
    for key in value:
        require_choice(f"A key of {option}", key, tuple(kind.__dataclass_fields__))
    try:
        return kind(**value)
    except TypeError as error:
        raise InputError(f"{option} is incomplete: {error}") from None


@dataclass(frozen=True)
class Prior:
    """A known effect that is taken out before the fit.

    `values` maps periods to factors (1.1 for 10% more) or, with `mode="amount"`, to amounts; a
    Series does too. Periods that it does not list have no effect. A permanent one stays out of the
    adjusted series and is reported as `prior`; a temporary one returns to it, in the irregular.
    """

    values: Any
    mode: str = "factor"
    permanent: bool = True

    def __post_init__(self) -> None:
        require_choice("A prior adjustment's mode", self.mode, ("factor", "amount"))
        require_choice("permanent", self.permanent, (True, False))
        try:
            given = self.values
            pairs = given.items() if isinstance(given, Mapping | pd.Series) else given
            listed = [(label_of("A prior adjustment's period", at), x) for at, x in pairs]
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            raise InputError("A prior adjustment takes a Series or a dict by period.") from None
        least = 0.0 if self.mode == "factor" else -math.inf
        for label, value in listed:
            if not (isinstance(value, Real) and least < float(value) < math.inf):
                wanted = "a positive factor" if self.mode == "factor" else "a finite amount"
                raise InputError(
                    f"The prior adjustment for {label} must be {wanted}; got {value!r}."
                )
        object.__setattr__(self, "values", tuple(sorted((at, float(x)) for at, x in listed)))

    def over(self, span: Span) -> Array:
        out = np.full(span.length, float(self.mode == "factor"))
        ordinals = [span.ordinal(label) for label, _ in self.values]
        if len(set(ordinals)) < len(ordinals):
            raise InputError("A prior adjustment has several values for one period of the series.")
        for ordinal, (_, value) in zip(ordinals, self.values, strict=True):
            if span.start <= ordinal < span.stop:
                out[ordinal - span.start] = value
        return out


def prior_terms(priors: Sequence[Prior], permanent: bool, span: Span) -> tuple[Array, Array]:
    """f and a, where f x + a is the series x with these prior effects in it."""
    factor, amount = np.ones(span.length), np.zeros(span.length)
    for prior in priors:
        if prior.permanent == permanent and prior.mode == "factor":
            factor *= prior.over(span)
        elif prior.permanent == permanent:
            amount += prior.over(span)
    return factor, amount
