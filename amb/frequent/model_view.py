"""The fitted model of a weekly or daily series, as users see it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from amb.frequent.adjustment import Adjustment
from amb.frequent.counterpart import Counterpart
from amb.results import model as monthly
from tramo.regressors.outliers import Outlier


@dataclass(frozen=True, eq=False, repr=False)
class Model(Counterpart):
    """A trend, moving patterns, holidays and regressors. Effects are in logs if logs were taken."""

    _adjustment: Adjustment
    _monthly = monthly.Model

    @property
    def transform(self) -> str:
        """One of "log" and "none"."""
        return "log" if self._adjustment.log else "none"

    @property
    def outliers(self) -> tuple[Outlier, ...]:
        """Those found and those given. Each prints like LS2020-03-21."""
        grid = self._adjustment.observed.grid
        return tuple(Outlier(*event, event.name(grid)) for event in self._adjustment.choices.events)

    @property
    def turbulent(self) -> tuple[str, ...]:
        """The stretches found and given, as the option of that name takes them."""
        grid = self._adjustment.observed.grid
        return tuple(stretch.name(grid) for stretch in self._adjustment.choices.stretches)

    @property
    def coefficients(self) -> pd.DataFrame:
        """estimate, standard_error and t of the user's regressors and of the outliers."""
        problem, posterior = self._adjustment.choices.problem, self._adjustment.fit.posterior
        names = [r.name for r in problem.regressors] + [o.name for o in self.outliers]
        units = problem.scale / np.r_[problem.user_values[1], np.ones(len(self.outliers))]
        own = slice(len(problem.columns.groups), None)
        estimate, error = posterior.mean[own] * units, posterior.deviations[own] * units
        y = self._adjustment.observed.values
        for place, outlier in enumerate(self.outliers, len(problem.regressors)):
            if outlier.kind == "AO":  # the fit has seen a gross value cut down
                given, cut = y[outlier.first], problem.values[outlier.first]
                estimate[place] += np.log(given / cut) if problem.log else given - cut
        table = {"estimate": estimate, "standard_error": error, "t": estimate / error}
        return pd.DataFrame(table, pd.Index(names, name="name"))

    @property
    def holidays(self) -> pd.DataFrame:
        """How many periods hold each holiday on a working day, and the mean `calendar` in them."""
        adjustment = self._adjustment
        problem, rows = adjustment.choices.problem, {}
        off, grid = problem.days_off, problem.grid
        for name, share in off.holidays.items() if problem.has_year else ():
            if (held := grid.averaged((share * ~off.weekend)[grid.days() - off.days[0]]) > 0).any():
                rows[name] = int(held.sum()), adjustment.values["calendar"][held].mean()
        index = pd.Index(list(rows), name="holiday")
        return pd.DataFrame(list(rows.values()), index, ["periods", "calendar"])

    @property
    def variances(self) -> "pd.Series[float]":
        """Of the shocks, by the names that `coefficients` in a spec takes."""
        return pd.Series(self._adjustment.variances, name="variance")

    @property
    def sigma(self) -> float:
        """The usual standard deviation of a forecast one period ahead."""
        return self._adjustment.fit.noise * self._adjustment.choices.problem.scale

    def __repr__(self) -> str:
        scale = "logs" if self._adjustment.log else "levels"
        counts = {
            "holidays": len(self.holidays),
            "regressors": len(self._adjustment.choices.problem.regressors),
            "outliers": len(self.outliers),
        }
        listed = "".join(f", {name} {count}" for name, count in counts.items() if count)
        return f"Moving patterns in {scale}, sigma {self.sigma:.4g}{listed}"
