"""What only the structural method has, as pandas values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from amb.engine import bands
from amb.engine.methods.structural.intervals import intervals
from amb.engine.methods.structural.ladder import Rung
from amb.engine.methods.structural.smoothing import Smoothed
from amb.engine.methods.structural.uncertainty import Uncertainty
from amb.series.dates import period_index
from tramo.arrays import Array
from tramo.errors import InputError, suggestion


@dataclass(frozen=True, eq=False, repr=False)
class StructuralDetails:
    """The parameters, the cycles and the coefficients' paths of a structural adjustment.

    Parameters and coefficients are on the scale of the model, which may be that of the logs.
    """

    _rung: Rung
    _uncertainty: Uncertainty
    _smoothed: Smoothed
    _log: bool

    @property
    def rung(self) -> str:
        return self._rung.name

    @property
    def converged(self) -> bool:
        return self._rung.fit.converged

    @property
    def loglik(self) -> float:
        """The exact diffuse log likelihood."""
        return self._rung.fit.loglik

    @property
    def parameters(self) -> pd.DataFrame:
        """estimate, standard_error, the 95% interval from lower to upper, and status."""
        fit, uncertainty = self._rung.fit, self._uncertainty
        table = {
            "estimate": fit.values,
            "standard_error": uncertainty.standard_errors,
            "lower": self._intervals[0],
            "upper": self._intervals[1],
            "status": uncertainty.status,
        }
        return pd.DataFrame(table, pd.Index(fit.model.names, name="parameter"))

    @cached_property
    def _intervals(self) -> tuple[Array, Array]:
        return intervals(self._rung.fit, self._uncertainty)

    @property
    def residuals(self) -> "pd.Series[float]":
        """The standardised one-step prediction errors; NaN where there is none."""
        return pd.Series(self._rung.errors[0], self._index, name="residuals", copy=True)

    @property
    def cycle_years(self) -> "pd.Series[float]":
        """The period of each cycle; NaN for one whose variance is zero."""
        named = self._rung.fit.named
        years = {name: named[f"{name}_years"] if named[name] else np.nan for name in self._cycles}
        return pd.Series(years, dtype=float, name="years")

    @property
    def cycles(self) -> pd.DataFrame:
        """Each cycle, one a column; with logs, as factors around 1. They are part of the trend."""
        paths = {name: self.cycle(name)["estimate"] for name in self._cycles}
        return pd.DataFrame(paths, self._index)

    def cycle(self, name: str = "total", level: float = 0.95) -> pd.DataFrame:
        """estimate, lower and upper of one column of `cycles`, or of all together."""
        total = [state for states in self._cycles.values() for state in states]
        known = {**self._cycles, "total": total}
        states = known[_one_of("cycle", name, list(known))]
        path, variance = self._smoothed.signal(states), self._smoothed.covariances(states)[0]
        return self._band(np.exp(path) if self._log else path, variance, self._log, level)

    @property
    def coefficients(self) -> pd.DataFrame:
        """The path of each regressor's coefficient, one a column."""
        model, states = self._smoothed.model, self._smoothed.states
        paths = {name: states[:, model.coefficient_state(name)] for name in model.regressors}
        return pd.DataFrame(paths, self._index)

    def coefficient(self, name: str, level: float = 0.95) -> pd.DataFrame:
        """estimate, lower and upper of one column of `coefficients`."""
        smoothed, model = self._smoothed, self._smoothed.model
        state = model.coefficient_state(_one_of("regressor", name, list(model.regressors)))
        return self._band(smoothed.states[:, state], smoothed.state_variance(state), False, level)

    @property
    def _cycles(self) -> dict[str, list[int]]:
        model = self._smoothed.model
        return {f"cycle_{cycle + 1}": model.cycle_states(cycle) for cycle in range(model.cycles)}

    @property
    def _index(self) -> pd.PeriodIndex:
        return period_index(self._smoothed.model.span)

    def _band(self, path: Array, variance: Array, log: bool, level: float) -> pd.DataFrame:
        table = bands.band(bands.Estimate(path, variance[None], log, None), level)
        return pd.DataFrame(table, self._index, list(bands.COLUMNS))

    def __repr__(self) -> str:
        table = self.parameters.to_string(float_format="{:.4g}".format, na_rep="")
        return f"Structural model, rung {self.rung}, log likelihood {self.loglik:.2f}\n\n{table}"


def _one_of(kind: str, name: str, known: list[str]) -> str:
    if name not in known:
        raise InputError(
            f"The structural model has no {kind} {name!r}; it has {', '.join(known) or 'none'}."
            f"{suggestion(name, known)}"
        )
    return name
