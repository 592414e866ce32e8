"""The result for a weekly or daily series, as pandas values on the user's index."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from amb.engine import bands
from amb.engine.bands import Estimate
from amb.frequent import options
from amb.frequent.adjustment import COMPONENTS, Adjustment
from amb.frequent.counterpart import Counterpart
from amb.frequent.model_view import Model
from amb.frequent.notes import notes_on
from amb.frequent.observed import observe
from amb.frequent.running import run
from amb.limits import MAX_HORIZON
from amb.results.changes import WithChanges
from amb.results.result import Result
from amb.results.showing import ShownSeries
from amb.results.summary import latest_lines, note_lines
from amb.settings.spec import Spec
from tramo.arrays import Array
from tramo.errors import InputError, require_choice

if TYPE_CHECKING:
    from amb.frequent.checks import Diagnostics


def adjust_frequent(y: Any, spec: Spec, period: object = None) -> "FrequentResult":
    """What `amb.adjust` does with a Series, or a table of one column, of weeks or days."""
    if period is not None:
        raise InputError("A weekly or daily series needs no period=; its dates say all.")
    options.require_applicable(spec)
    y = y.iloc[:, 0] if isinstance(y, pd.DataFrame) else y
    return FrequentResult(run(observe(y, spec.series_span), spec))


@dataclass(frozen=True, eq=False, repr=False)
class FrequentResult(ShownSeries, WithChanges, Counterpart):
    """An adjusted weekly or daily series with its components, bands, model and notes.

    In levels y = sa + seasonal + calendar + prior, sa = trend + transitory + irregular, and
    seasonal = weekday + day_of_month + day_of_year. With logs these are products, and all but y,
    sa and trend are factors around 1.
    """

    adjustment: Adjustment  # the arrays behind this view; not part of the public interface
    _monthly = Result

    def _series(self, name: str) -> "pd.Series[float]":
        observed = self.adjustment.observed
        return pd.Series(observed.on_index(self.adjustment.values[name]), observed.index, name=name)

    def _frame(self, table: Array) -> pd.DataFrame:
        observed = self.adjustment.observed
        return pd.DataFrame(observed.on_index(table), observed.index, list(bands.COLUMNS))

    @property
    def y(self) -> "pd.Series[float]":
        """The series, with its gaps estimated."""
        return self._series("y")

    @property
    def sa(self) -> "pd.Series[float]":
        """The series without its seasonal patterns and holidays."""
        return self._series("sa")

    @property
    def trend(self) -> "pd.Series[float]":
        """The trend, with level shifts and ramps."""
        return self._series("trend")

    @property
    def seasonal(self) -> "pd.Series[float]":
        """`weekday`, `day_of_month` and `day_of_year` together."""
        return self._series("seasonal")

    @property
    def weekday(self) -> "pd.Series[float]":
        return self._series("weekday")

    @property
    def day_of_month(self) -> "pd.Series[float]":
        return self._series("day_of_month")

    @property
    def day_of_year(self) -> "pd.Series[float]":
        return self._series("day_of_year")

    @property
    def calendar(self) -> "pd.Series[float]":
        """The effects of holidays and of the days around them."""
        return self._series("calendar")

    @property
    def irregular(self) -> "pd.Series[float]":
        """Noise and short-lived movement, additive outliers and values that were set aside."""
        return self._series("irregular")

    @property
    def transitory(self) -> "pd.Series[float]":
        """The effects of regressors that were assigned to it."""
        return self._series("transitory")

    @property
    def prior(self) -> "pd.Series[float]":
        """The effects of regressors that were assigned to it."""
        return self._series("prior")

    @property
    def calendar_adjusted(self) -> "pd.Series[float]":
        """The series without `calendar`, its seasonal left in."""
        return self._series("calendar_adjusted")

    @property
    def components(self) -> pd.DataFrame:
        """The series and all of the above, one a column."""
        observed, table = self.adjustment.observed, np.array([*self.adjustment.values.values()]).T
        return pd.DataFrame(observed.on_index(table), observed.index, list(COMPONENTS))

    @property
    def gaps(self) -> pd.DataFrame:
        """The estimates of missing values, with 95% bands."""
        at = np.flatnonzero(self.adjustment.signals.balancing == "")
        table = bands.band(self.adjustment.estimate("y"), 0.95)[at]
        return pd.DataFrame(table, self.adjustment.observed.labels(at), list(bands.COLUMNS))

    def bands(
        self, component: str = "sa", level: float = 0.95, *, classical: bool = False
    ) -> pd.DataFrame:
        """estimate, lower and upper for any column of `components`.

        The band counts the errors of the filter, of the coefficients and of the variances. A
        `classical` one counts the filter's alone.
        """
        require_choice("component", component, COMPONENTS)
        return self._frame(
            bands.band(self.adjustment.estimate(component, classical=classical), level)
        )

    def _lagged(self, component: str, lag: int, average: int, classical: bool) -> Estimate:
        require_choice("component", component, COMPONENTS)
        return self.adjustment.for_changes(component, lag, average, classical)

    def forecast(
        self, h: int, component: str = "y", level: float = 0.95, *, classical: bool = False
    ) -> pd.DataFrame:
        """The next `h` periods of the series or of a component, with their band."""
        require_choice("component", component, COMPONENTS)
        h, observed = bands.require_count("h", h, MAX_HORIZON), self.adjustment.observed
        estimate = self.adjustment.extended(h).estimate(component, classical=classical)
        index = observed.labels(observed.grid.length + np.arange(h))
        return pd.DataFrame(bands.band(estimate, level)[-h:], index, list(bands.COLUMNS))

    @property
    def spec(self) -> Spec:
        """The settings as they were given."""
        return self.adjustment.spec

    def frozen_spec(self, *, coefficients: bool = False) -> Spec:
        """A spec that repeats this run with nothing left automatic.

        The variances are estimated again, unless `coefficients` fixes them.
        """
        fixed = self.adjustment.variances if coefficients else {}
        return options.frozen(self.spec, self.adjustment.choices, fixed)

    @cached_property
    def model(self) -> Model:
        return Model(self.adjustment)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was decided or substituted, and why."""
        return notes_on(self.adjustment)

    @cached_property
    def diagnostics(self) -> "Diagnostics":
        """The tests of the adjustment, and a verdict."""
        from amb.frequent.checks import Diagnostics

        return Diagnostics(self.adjustment)

    def summary(self) -> str:
        """One screen of text: the latest figure, the model and the notes."""
        observed, grid = self.adjustment.observed, self.adjustment.observed.grid
        labels = grid.label(grid.length - 1), grid.label(grid.length - 2)
        lines = [f"{observed.title}: {grid}, {grid.length:,} {grid.unit}s", ""]
        lines += [*latest_lines(self.adjustment.estimate("sa", (0, 1)), *labels), ""]
        return "\n".join([*lines, repr(self.model), *note_lines(self.notes)])

    def __repr__(self) -> str:
        return self.summary()
