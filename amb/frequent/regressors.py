"""The user's regressors on the days or weeks of a series."""

from dataclasses import dataclass

import numpy as np

from amb.frequent.grid import Grid, days_named, weekday_of
from amb.series.effects import Regressor
from tramo.arrays import Array
from tramo.errors import InputError

_STEPS = {365: 1, 52: 7}  # the days of a period, by `Regressor.period`


@dataclass(frozen=True)
class UserColumn:
    """A regressor, and the part of the series that its effect belongs to."""

    regressor: Regressor
    part: str

    @property
    def name(self) -> str:
        return self.regressor.name

    def over(self, grid: Grid) -> Array:
        """Daily values are averaged over a week."""
        step = _STEPS.get(self.regressor.period, 0)
        if not 0 < step <= grid.step:
            raise InputError(
                f"The regressor {self.name!r} needs a value for each {grid.unit} of the series, "
                f"but has {self.regressor.period} a year."
            )
        days = grid.days() if step == 1 else grid.dates
        start = days_named(self.regressor.start)[0]
        if (days[0] - start) % step:
            days = grid.first_days + 6  # periods, which stand for their last day
        if (days[0] - start) % step:
            own, other = weekday_of(np.array([start, grid.first]))
            raise InputError(
                f"The weeks of the regressor {self.name!r} are dated {(own - other) % 7} days "
                "after those of the series. Give both the same dates, or the regressor by day."
            )
        at, given = (days - start) // step, np.array([*self.regressor.values, np.nan])
        values = given[np.where((at >= 0) & (at < len(given)), at, -1)]
        values = grid.averaged(values) if step == 1 else values
        if np.isnan(values).any():
            raise InputError(
                f"The regressor {self.name!r} has no value for "
                f"{grid.label(int(np.isnan(values).argmax()))}. It needs one for each {grid.unit} "
                "of the series, and of any forecast."
            )
        return values
