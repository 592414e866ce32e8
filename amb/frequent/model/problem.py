"""What is given before anything is estimated: the numbers, their calendar and the columns."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from amb.frequent.days_off import DaysOff, days_off
from amb.frequent.grid import Grid, weekday_of
from amb.frequent.model.columns import (
    Block,
    Columns,
    holiday_blocks,
    joined,
    month_blocks,
    year_blocks,
)
from amb.frequent.regressors import UserColumn
from tramo.arrays import Array, Flags
from tramo.errors import InputError
from tramo.regressors.calendar import Calendar, MovingHoliday

SEASONAL_PARTS = ("weekday", "day_of_month", "day_of_year")
TAKEN_OUT = (*SEASONAL_PARTS, "calendar", "prior")


@dataclass(frozen=True, eq=False)
class Problem:
    """`values` are the user's, NaN in gaps. Arrays run `horizon` periods past them."""

    values: Array
    sample: Grid
    log: bool
    calendar: Calendar | None = None
    moving: tuple[MovingHoliday, ...] = ()
    regressors: tuple[UserColumn, ...] = ()
    horizon: int = field(default=0, kw_only=True)

    def extended(self, horizon: int) -> "Problem":
        return replace(self, horizon=horizon)

    @cached_property
    def grid(self) -> Grid:
        return self.sample.extended(self.horizon)

    @property
    def has_year(self) -> bool:
        """Whether there are two years, from which to tell a yearly pattern from the trend."""
        return self.sample.length >= int(2 * self.sample.per_year)

    @cached_property
    def transformed(self) -> Array:
        return np.log(self.values) if self.log else self.values

    @cached_property
    def origin(self) -> float:
        return float(np.median(self.transformed[self.seen[: self.sample.length]][:30]))

    @cached_property
    def scale(self) -> float:
        """A usual change from one week to the next: the unit in which the model works."""
        z, lag = self.transformed, self.sample.per_week
        changes = np.abs(z[lag:] - z[:-lag])
        changes = changes[~np.isnan(changes)]
        if not changes.any():
            changes = np.abs(z[~np.isnan(z)] - self.origin)
        usual = max(np.median(changes), 0.25 * np.quantile(changes, 0.75)) or changes.mean()
        # A series without noise must not make its pattern huge beside the priors.
        return float(max(usual, 1e-3 * np.nanmedian(np.abs(z - self.origin)))) or 1.0

    @cached_property
    def seen(self) -> Flags:
        return np.pad(~np.isnan(self.values), (0, self.horizon))

    @cached_property
    def z(self) -> Array:
        """The series in the model's unit, and zero where it is not `seen`."""
        scaled = (self.transformed - self.origin) / self.scale
        return np.pad(np.nan_to_num(scaled), (0, self.horizon))

    @cached_property
    def usual_weekdays(self) -> tuple[int, ...]:
        """Those that the series has at least half as often as its most frequent one."""
        days = weekday_of(self.sample.dates[~np.isnan(self.values)])
        counts = np.bincount(days, minlength=7)
        return tuple(np.flatnonzero(counts >= counts.max() / 2).tolist())

    @cached_property
    def typical(self) -> Flags:
        """The periods of whole years over which all that is taken out averages zero."""
        days = weekday_of(self.sample.dates[: self.sample.whole_years])
        return np.isin(days, self.usual_weekdays)

    def centred(self, values: Array) -> Array:
        return np.asarray(values - values[: len(self.typical)][self.typical].mean(axis=0))

    @cached_property
    def days_off(self) -> DaysOff:
        return days_off(self.grid, self.calendar, self.moving)

    @cached_property
    def columns(self) -> Columns:
        """Those with shrunken coefficients."""
        blocks: list[Block] = []
        if self.has_year:
            grid, off, last = self.grid, self.days_off, int(self.sample.dates[-1])
            blocks += [*year_blocks(grid, off), *month_blocks(grid, off)]
            blocks += holiday_blocks(grid, off, last)
        return joined(blocks, self.grid.length, self.seen[: self.sample.length], self.typical)

    @cached_property
    def user_values(self) -> tuple[Array, Array]:
        """The user's regressors, centred and with a deviation of 1; and their own deviations."""
        table = np.empty((self.grid.length, len(self.regressors)))
        for column, regressor in zip(table.T, self.regressors, strict=True):
            column[:] = self.centred(regressor.over(self.grid))
        deviations = table[self.seen].std(axis=0)
        for at in np.flatnonzero(np.ptp(table[self.seen], axis=0) == 0):
            raise InputError(f"The regressor {self.regressors[at].name!r} is constant.")
        return table / deviations, deviations
