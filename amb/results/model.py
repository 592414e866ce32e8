"""The fitted model as users see it."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from amb.series.observed import Observed
from amb.series.scale import Scale
from tramo import Sarima
from tramo.arima.model import Orders
from tramo.regarima import RegArima
from tramo.regressors.calendar import TradingDays
from tramo.regressors.outliers import Outlier


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A regression with seasonal ARIMA errors. Polynomials are 1 + c1 B + c2 B^2 + ..."""

    _fit: RegArima
    _observed: Observed
    _scale: Scale | None = None
    transform: str = field(kw_only=True)  # "log", "none", "mixed" or "logit"

    @property
    def orders(self) -> Orders:
        """p, d, q, P, D, Q."""
        return self._fit.model.orders

    @property
    def arima(self) -> Sarima:
        return self._fit.model

    @property
    def seasonal(self) -> bool:
        """False for a series that got a neutral seasonal."""
        return self._fit.seasonal

    @property
    def trading_days(self) -> str:
        """The day groups in the model, or "none"."""
        return next((r.group for r in self._fit.regressors if isinstance(r, TradingDays)), "none")

    @property
    def outliers(self) -> tuple[Outlier, ...]:
        """Those found and those given. Each prints like LS2008-11."""
        return tuple(r for r in self._fit.regressors if isinstance(r, Outlier))

    @property
    def coefficients(self) -> pd.DataFrame:
        """estimate, standard_error, t and fixed, by the coefficient's name.

        Those of disturbances are positive by construction, so they have no t.
        """
        table = pd.DataFrame(
            self._fit.coefficients, columns=["name", "estimate", "standard_error", "fixed"]
        ).set_index("name")
        errors = table["standard_error"]
        tested = ~table.index.isin(self._fit.sample.disturbances.names)
        table.insert(2, "t", table["estimate"] / errors.where((errors > 0) & tested))
        return table

    @property
    def sigma(self) -> float:
        """The innovations' standard deviation, corrected for degrees of freedom."""
        return math.sqrt(self._fit.variance)

    @property
    def loglik(self) -> float:
        """Of the transformed series, as X-13 prints it."""
        return self._fit.loglik

    @property
    def aic(self) -> float:
        """Of the untransformed series, so that logs and levels compare."""
        return self._criterion(2.0)

    @property
    def bic(self) -> float:
        """Of the untransformed series, so that logs and levels compare."""
        return self._criterion(math.log(self._fit.estimation.regression.observations))

    def _criterion(self, price: float) -> float:
        fit = self._fit.estimation
        sample, count = fit.sample, fit.regression.observations - fit.degrees_of_freedom + 1
        lost = sample.span.length - fit.rows.shape[1]
        logs = np.delete(sample.values, sample.gaps)[lost:]
        if self._scale:
            logs = np.log(self._scale.slope(self._scale.back(np.exp(logs))))
        jacobian = -logs.sum() if sample.log else 0.0
        return -2 * (fit.loglik + float(jacobian)) + price * count

    @property
    def residuals(self) -> "pd.Series[float]":
        """The one-step prediction errors, scaled to equal variance."""
        residuals, span = self._fit.residuals, self._fit.estimation.sample.span
        stop = span.stop - self._observed.span.start
        index = self._observed.labels(np.arange(stop - len(residuals), stop))
        return pd.Series(residuals, index, name="residuals", copy=True)

    def __repr__(self) -> str:
        scale = self._scale or ("logs" if self._fit.log else "levels")
        head = f"{self.orders} in {scale}, sigma {self.sigma:.4g}, log likelihood {self.loglik:.2f}"
        rows = [head]
        width = max((len(c.name) for c in self._fit.coefficients), default=0)
        for name, estimate, error, fixed in self._fit.coefficients:
            detail = f"s.e. {error:<9.3g} t {estimate / error:6.1f}" if error else ""
            if error and name in self._fit.sample.disturbances.names:
                detail = f"s.e. {error:.3g}"
            rows.append(f"  {name:<{width}} {estimate:>11.4g}   {'fixed' if fixed else detail}")
        return "\n".join(rows)
