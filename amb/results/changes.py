"""The changes and growth rates of a result, whatever the frequency of its series."""

from abc import ABC, abstractmethod

import pandas as pd

from amb.engine import bands
from amb.engine.bands import Estimate
from tramo.arrays import Array


class WithChanges(ABC):
    @abstractmethod
    def _frame(self, table: Array) -> pd.DataFrame:
        """A band on the user's index."""

    @abstractmethod
    def _lagged(self, component: str, lag: int, average: int, classical: bool) -> Estimate:
        """With the covariances that such a change needs."""

    def change(
        self,
        component: str = "sa",
        lag: int = 1,
        level: float = 0.95,
        *,
        average: int = 1,
        classical: bool = False,
    ) -> pd.DataFrame:
        """The difference from `lag` periods before, with its band.

        lag=3 with average=3 sets the last three periods against the three before them. For days,
        lag=7 with average=7 does so for the last week.
        """
        estimate = self._lagged(component, lag, average, classical)
        return self._frame(bands.change_band(estimate, lag, average, level))

    def growth(
        self,
        component: str = "sa",
        lag: int = 1,
        level: float = 0.95,
        *,
        average: int = 1,
        classical: bool = False,
    ) -> pd.DataFrame:
        """As `change`, in percent. It is NaN where the earlier value is not positive."""
        estimate = self._lagged(component, lag, average, classical)
        return self._frame(bands.growth_band(estimate, lag, average, level))
