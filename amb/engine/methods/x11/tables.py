"""What a run of X-11 yields."""

from dataclasses import dataclass

import numpy as np

from amb.engine.methods.x11.henderson import Henderson
from amb.engine.methods.x11.seasonal import SeasonalFilter
from tramo.arrays import Array
from tramo.errors import InputError, suggestion
from tramo.span import Span


@dataclass(frozen=True, kw_only=True)
class X11Filters:
    """The filters of part D, which make the final estimates, and the span that they ran over."""

    span: Span
    first_seasonal: SeasonalFilter  # D5
    first_trend: Henderson  # D7
    seasonal: SeasonalFilter  # D10
    trend: Henderson  # D12


@dataclass(frozen=True, kw_only=True, eq=False)
class X11Tables:
    """The B, C and D tables by name, as in `run["D10"]`, and the choices that led to them.

    Every table covers `span`, backcasts and forecasts included. It is NaN where X-11 has no
    value: in the outer half years of steps 2 to 4, and in B4, B9 and D9 wherever nothing was
    replaced. In the log-additive mode only B1 and D10 to D13 are in levels, the others in logs.
    """

    mode: str
    span: Span
    backcasts: int
    forecasts: int
    tables: dict[str, Array]
    filters: X11Filters
    ic_ratio: float  # measured for D12
    is_ratio: float  # the moving seasonality ratio, up to the last observation
    seasonal_undecided: bool  # the I/S ratio chose no filter, so that 3x5 stood in
    chosen_seasonal: str  # as in `X11Settings`
    hendersons: tuple[int, ...]  # the lengths for B7, C7, D7 and D12
    notes: tuple[str, ...]

    def __getitem__(self, name: str) -> Array:
        if (key := str(name).upper()) not in self.tables:
            raise InputError(
                f"X-11 has no table {name!r}; it has {', '.join(self.tables)}."
                + suggestion(name, self.tables)
            )
        return self.tables[key]

    @property
    def observed(self) -> slice:
        """The part of each table that lies between the backcasts and the forecasts."""
        return slice(self.backcasts, self.span.length - self.forecasts)

    @property
    def seasonal(self) -> Array:
        return self.tables["D10"]

    @property
    def sa(self) -> Array:
        return self.tables["D11"]

    @property
    def trend(self) -> Array:
        return self.tables["D12"]

    @property
    def irregular(self) -> Array:
        return self.tables["D13"]

    @property
    def si_ratios(self) -> Array:
        """Table D8, on the scale of the seasonal factors in every mode."""
        return np.exp(self["D8"]) if self.mode == "log-additive" else self["D8"]

    @property
    def seasonal_filters(self) -> tuple[str, ...]:
        """The filter that made D10 in each period of the year, January first."""
        return self.filters.seasonal.used(self.span)

    @property
    def henderson(self) -> int:
        """The length of the filter that made D12."""
        return self.filters.trend.length
