"""The result of an adjustment, as pandas values on the user's index."""

from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import seats
from amb import door
from amb.engine import bands
from amb.engine.adjustment import Adjustment
from amb.engine.bands import Estimate
from amb.engine.cycle import cycle_estimate
from amb.engine.effects import effects, regressors
from amb.engine.freezing import frozen_spec
from amb.engine.remarks import remarks, working_day_effect
from amb.engine.signals import SIGNALS
from amb.limits import MAX_HORIZON
from amb.results.changes import WithChanges
from amb.results.model import Model
from amb.results.showing import ShownSeries
from amb.results.summary import summary
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.errors import require_choice

if TYPE_CHECKING:
    from amb.assessment import Diagnostics

_BAND_COLUMNS = pd.Index(bands.COLUMNS)


@dataclass(frozen=True, eq=False, repr=False)
class Result(ShownSeries, WithChanges):
    """An adjusted series with its components, bands, model and notes.

    In levels y = sa + seasonal + calendar + stochastic_td + prior, and sa = trend + transitory +
    irregular. With logs these are products, and all but y, sa and trend are factors around 1.
    """

    adjustment: Adjustment  # the arrays behind this view; not part of the public interface

    def _series(self, name: str) -> "pd.Series[float]":
        return self.adjustment.observed.series(self.adjustment.values()[name], name)

    def _frame(self, table: Array) -> pd.DataFrame:
        observed = self.adjustment.observed
        return pd.DataFrame(observed.on_index(table), observed.index, _BAND_COLUMNS.view())

    @property
    def y(self) -> "pd.Series[float]":
        """The series, with its gaps estimated."""
        return self._series("y")

    @property
    def sa(self) -> "pd.Series[float]":
        """The seasonally and calendar adjusted series."""
        return self._series("sa")

    @property
    def trend(self) -> "pd.Series[float]":
        """The trend-cycle, with level shifts and ramps."""
        return self._series("trend")

    @property
    def seasonal(self) -> "pd.Series[float]":
        return self._series("seasonal")

    @property
    def calendar(self) -> "pd.Series[float]":
        """The regression effects of trading days, leap years and moving holidays."""
        return self._series("calendar")

    @property
    def transitory(self) -> "pd.Series[float]":
        """Short-lived movement that is neither white noise nor seasonal."""
        return self._series("transitory")

    @property
    def irregular(self) -> "pd.Series[float]":
        """White noise, additive outliers, transitory changes and values that were set aside."""
        return self._series("irregular")

    @property
    def stochastic_td(self) -> "pd.Series[float]":
        """A stochastic trading day that was taken out."""
        return self._series("stochastic_td")

    @property
    def prior(self) -> "pd.Series[float]":
        """Permanent prior adjustments."""
        return self._series("prior")

    @property
    def calendar_adjusted(self) -> "pd.Series[float]":
        """The series without `calendar`, its seasonal left in."""
        return self._series("calendar_adjusted")

    @property
    def components(self) -> pd.DataFrame:
        """The series and all of the above, one a column."""
        return self._table({name: self.adjustment.values()[name] for name in SIGNALS})

    @property
    def effects(self) -> pd.DataFrame:
        """One column for each regressor or group: factors or amounts, as its component is.

        `attrs["components"]` and the summary say where each belongs. `trend_shocks`,
        `seasonal_shocks` and `irregular_shocks` are what disturbances add to those components.
        """
        found = effects(self.adjustment)
        table = self._table({e.name: np.exp(e.values) if e.log else e.values for e in found})
        table.attrs["components"] = {effect.name: effect.component for effect in found}
        return table

    @property
    def regressors(self) -> pd.DataFrame:
        """The design of the regression: one column for each of its coefficients."""
        return self._table({
            name: column
            for fit, regressor in regressors(self.adjustment)
            for name, column in zip(regressor.names, regressor.columns(fit.span).T, strict=True)
        })  # fmt: skip

    def _table(self, columns: dict[str, Array]) -> pd.DataFrame:
        observed = self.adjustment.observed
        table = np.reshape(list(columns.values()), (len(columns), observed.span.length)).T
        return pd.DataFrame(observed.on_index(table), observed.index, list(columns))

    @property
    def working_day_effect(self) -> "pd.Series[float]":
        """The effect of one more working day, as a share of the calendar-adjusted series."""
        effect = working_day_effect(self.adjustment)
        return self.adjustment.observed.series(effect, "working_day_effect")

    @property
    def gaps(self) -> pd.DataFrame:
        """The estimates of missing and set-aside values, with 95% bands."""
        at = self.adjustment.preadjusted.gaps
        table = bands.band(self.adjustment.estimate("modelled"), 0.95)[at]
        return pd.DataFrame(table, self.adjustment.observed.labels(at), _BAND_COLUMNS.copy())

    def bands(
        self, component: str = "sa", level: float = 0.95, *, classical: bool = False
    ) -> pd.DataFrame:
        """estimate, lower and upper for any column of `components`.

        The band counts the errors of the filter and of all estimated coefficients. A `classical`
        one counts the filter's alone, as other programs do.
        """
        require_choice("component", component, SIGNALS)
        estimate = self.adjustment.estimate(component, classical=classical)
        return self._frame(bands.band(estimate, level))

    def _lagged(self, component: str, lag: int, average: int, classical: bool) -> Estimate:
        require_choice("component", component, SIGNALS)
        lags = bands.lags_needed(lag, average, self.adjustment.observed.span.length)
        return self.adjustment.estimate(component, lags=lags, classical=classical)

    def forecast(
        self, h: int, component: str = "y", level: float = 0.95, *, classical: bool = False
    ) -> pd.DataFrame:
        """The next `h` periods of the series or of a component, with their band."""
        require_choice("component", component, SIGNALS)
        h, observed = bands.require_count("h", h, MAX_HORIZON), self.adjustment.observed
        estimate = self.adjustment.estimate(component, horizon=h, classical=classical)
        index = observed.labels(observed.span.length + np.arange(h))
        return pd.DataFrame(bands.band(estimate, level)[-h:], index, _BAND_COLUMNS.copy())

    def cycle(
        self,
        part: str = "cycle",
        level: float = 0.95,
        *,
        cutoff: float | None = None,
        smoothing: float | None = None,
    ) -> pd.DataFrame:
        """The trend's "cycle" or its "long_term_trend", by the model-based Hodrick-Prescott split.

        Give the `cutoff` in periods or lambda as `smoothing`; the default is ten years.
        """
        estimate = cycle_estimate(self.adjustment, part, smoothing, cutoff)
        return self._frame(bands.band(estimate, level))

    @property
    def spec(self) -> Spec:
        """The settings as they were given."""
        return self.adjustment.spec

    def frozen_spec(self, *, coefficients: bool = False) -> Spec:
        """A spec that repeats this run with nothing left automatic.

        Its coefficients are estimated again, unless `coefficients` fixes them too.
        """
        return frozen_spec(self.adjustment, coefficients)

    @cached_property
    def model(self) -> Model:
        """The regARIMA model; of a mixed run, the one in levels."""
        fit = self.adjustment.preadjusted.fit
        asked = self.spec.transform
        transform = asked if asked in ("mixed", "logit") else "log" if fit.log else "none"
        return Model(fit, self.adjustment.observed, self.spec.scale, transform=transform)

    @cached_property
    def calendar_model(self) -> Model | None:
        """The model in logs that gave a mixed run its calendar factors."""
        fit = self.adjustment.preadjusted.calendar_fit
        return Model(fit, self.adjustment.observed, transform="log") if fit else None

    @property
    def decomposition(self) -> seats.Decomposition:
        """The components' models. Its `model` is the fitted one unless that had to be replaced."""
        return self.adjustment.preadjusted.decomposed[0]

    @cached_property
    def details(self) -> Any:
        """What only this method has, such as X-11's tables; None for SEATS."""
        details = self.adjustment.split().details
        if self.spec.method != "x11":
            return details
        from amb.results.x11_details import X11Details

        return X11Details(details, self.adjustment)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was decided or substituted, and why."""
        adjustment = self.adjustment
        return (*adjustment.preadjusted.notes, *adjustment.split().notes, *remarks(adjustment))

    # What follows is computed, and imported, on first use.

    @cached_property
    def x11(self) -> "Result":
        """X-11 on the same fit."""
        if self.spec.method == "x11":
            return self
        spec = replace(self.spec, method="x11", structural=None)
        return Result(Adjustment.of(self.adjustment.observed, spec, self.adjustment.preadjusted))

    @cached_property
    def diagnostics(self) -> "Diagnostics":
        """The tests of the fit and of the adjustment, and a verdict."""
        from amb.assessment import diagnose

        return diagnose(self.adjustment)

    def expected_revision(
        self,
        component: str = "sa",
        after: int = 12,
        level: float = 0.95,
        *,
        of: str = "level",
        lag: int = 1,
    ) -> pd.DataFrame:
        """Where each figure will lie once `after` more periods are in.

        `of` is "level", or "change" or "growth" over `lag` periods.
        """
        from amb.engine.outlook import expected_revision

        return expected_revision(self.adjustment, component, after, level, of, lag)

    def reversal_probability(self, component: str = "sa", after: int = 12, lag: int = 1) -> float:
        """That the latest change has the other sign once `after` more periods are in."""
        from amb.engine.outlook import reversal_probability

        return reversal_probability(self.adjustment, component, after, lag)

    def to_spc(self, path: "str | PathLike[str] | None" = None) -> str:
        """The frozen spec and the data as an X-13 spec file; written to `path` if one is given."""
        return door.export(self, path)

    def summary(self) -> str:
        """One screen of text: the latest figure, the model and the notes."""
        return summary(self.adjustment, self.model, self.calendar_model, self.notes)

    def __repr__(self) -> str:
        return self.summary()
