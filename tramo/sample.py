"""The transformed series that models are fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tramo.arima.estimation import Parameters
from tramo.arima.filters import difference
from tramo.arima.likelihood import Whitener
from tramo.arima.model import Orders, Sarima
from tramo.arima.polynomials import differences
from tramo.arrays import Array, Integers
from tramo.conventions import OURS, Conventions
from tramo.disturbances.covariance import disturbed, profile_of
from tramo.disturbances.kinds import CALM, Disturbances
from tramo.errors import InputError
from tramo.lazy import cached_property
from tramo.regressors.base import Regressor
from tramo.regressors.calendar.trading import CalendarEffect
from tramo.regressors.mean import Mean
from tramo.regressors.tabulated import Tabulated
from tramo.span import Span

# Residuals below this share of the series' size are rounding.
RESOLUTION = 1e-12
# Added to a gap's impulse. Whitened, that would decay into subnormal numbers, which are slow.
_FLOOR = 1e-60


class _Differenced(NamedTuple):
    regressor: Regressor | None  # held, so that no other object can take its identity
    free: Array  # the columns whose coefficients are estimated
    effect: Array | None  # of the others


@dataclass(frozen=True, eq=False)
class Sample:
    """A series in logs or levels, with provisional values in its gaps."""

    span: Span
    values: Array
    gaps: Integers
    log: bool
    fixed: Mapping[str, float]  # coefficients that are not estimated, by name
    conventions: Conventions
    rounding: float  # the variance below which a fit is exact
    disturbances: Disturbances = CALM
    # Identification asks for the same columns many times: by differences, then by identity.
    _differenced: dict[tuple[int, int], dict[int, _Differenced]] = field(
        default_factory=dict, init=False, repr=False
    )

    @classmethod
    def of(
        cls,
        y: Array,
        span: Span,
        log: bool,
        fixed: Mapping[str, float] | None = None,
        conventions: Conventions = OURS,
        disturbances: Disturbances = CALM,
    ) -> "Sample":
        """`y` is untransformed, with NaN in its gaps."""
        if log and (y <= 0).any():
            raise InputError(
                "Logs need positive values, but the series is 0 or less in "
                f"{span.listed(np.flatnonzero(y <= 0))}. Use transform='none' or 'auto', or "
                "list such periods in set_aside."
            )
        values = np.log(y) if log else y.copy()
        missing = np.isnan(values)
        gaps = missing.nonzero()[0]
        if len(gaps):
            values[gaps] = np.interp(gaps, np.flatnonzero(~missing), values[~missing])
        size = max(float(np.abs(values).max()), float(log)) or 1.0
        rounding = (RESOLUTION * size) ** 2
        return cls(span, values, gaps, log, fixed or {}, conventions, rounding, disturbances)

    def disturbed(self, disturbances: Disturbances) -> "Sample":
        other = object.__new__(Sample)
        (own := vars(other)).update(vars(self), disturbances=disturbances)
        own.pop("profile", None)
        return other

    @cached_property
    def profile(self) -> Array:
        """The variances of the disturbances."""
        return profile_of(self.disturbances, self.span)

    def whitener(self, model: Sarima, calm: Whitener | None = None) -> Whitener:
        """Of the differenced series under `model` and the disturbances; `calm` is without them."""
        calm = calm or Whitener.of(model, self.span.length - len(model.delta) + 1)
        return disturbed(calm, model, self.profile) if self.disturbances.each else calm

    @cached_property
    def likelihood_gaps(self) -> int:
        """How many leading rows the likelihood treats as missing values."""
        return len(self.gaps) if self.conventions.exact_gaps else 0

    def starting_model(self, orders: Orders, start: Mapping[str, float] | None = None) -> Sarima:
        """A model to climb from: the fixed coefficients, then `start`, then typical values."""
        typical = {"ma1": -0.3 if orders.d else 0.0, "sma1": -0.6 if orders.D else 0.0}
        parameters = Parameters.of(orders, self.span.period, self.fixed)
        return parameters.decode(parameters.encode({**typical, **(start or {})}))

    def impulses(self, length: int) -> Array:
        """One row for each gap."""
        rows = np.zeros((len(self.gaps), length))
        rows[np.arange(len(self.gaps)), self.gaps] = 1.0
        return rows

    def rows(self, model: Sarima, regressors: Sequence[Regressor]) -> Array:
        """Differenced: the gaps' impulses, the free regressors, the series less fixed effects."""
        known = self._differenced.setdefault((model.d, model.seasonal_d), {})
        own = (known.get(id(None)) or self._remember(None, model)).free
        blocks, series = ([own[:-1]], own[-1:]) if len(own) > 1 else ([], own)
        for regressor in regressors:
            _, free, effect = known.get(id(regressor)) or self._remember(regressor, model)
            blocks.append(free)
            if effect is not None:
                series = series - effect
        blocks.append(series)
        return np.concatenate(blocks)

    def _remember(self, regressor: Regressor | None, model: Sarima) -> _Differenced:
        if regressor is None:
            rows = np.concatenate([self.impulses(self.span.length), self.values[None]])
            free = difference(model.delta, rows)
            free[:-1] += _FLOOR
        else:
            shared = isinstance(regressor, CalendarEffect | Mean)
            rows_of = _shared_rows if shared else _rows
            free = rows_of(regressor, self.span, model.d, model.seasonal_d)
        effect = None
        if regressor is not None and self.fixed and self.fixed.keys() & regressor.names:
            effect = np.array([self.fixed.get(name, 0.0) for name in regressor.names]) @ free
            free = free[[name not in self.fixed for name in regressor.names]]
        entry = _Differenced(regressor, free, effect)
        self._differenced[model.d, model.seasonal_d][id(regressor)] = entry
        return entry

    def __getstate__(self) -> dict[str, object]:
        """Identities mean nothing in another process."""
        return vars(self) | {"_differenced": {}}


def _rows(regressor: Regressor, span: Span, d: int, seasonal_d: int) -> Array:
    rows = regressor.columns(span).T.copy()
    free = difference(differences(d, seasonal_d, span.period), rows)
    if isinstance(regressor, Tabulated) and np.abs(free).max() < RESOLUTION * np.abs(rows).max():
        free[:] = 0.0  # the differences leave only its rounding
    return free


# The series of a table, and the fits in logs and in levels, try the same calendar effects.
_shared_rows = lru_cache(maxsize=256)(_rows)
