"""One regARIMA model fitted to a sample, and the steps from it to its neighbours."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from operator import is_

import numpy as np

from tramo.arima.estimation import Optimum, Parameters, optimise
from tramo.arima.likelihood import Regression, Whitener, regress
from tramo.arima.model import Orders, Sarima
from tramo.arrays import Array
from tramo.disturbances.kinds import Disturbances
from tramo.disturbances.shocks import Shocks
from tramo.lazy import cached_property
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean
from tramo.sample import Sample

# While models are compared, a log likelihood is near enough to its maximum within this.
ROUGHLY = 0.02


@dataclass(eq=False)  # a search makes dozens, and a frozen one takes four times as long to make
class Fit:
    """The regression by generalised least squares under the ARMA coefficients of `model`."""

    sample: Sample
    model: Sarima
    regressors: tuple[Regressor, ...]
    rows: Array
    calm: Whitener  # of the model without the disturbances
    regression: Regression
    # Differenced observations less coefficients, the ARMA and variance ones too.
    degrees_of_freedom: int = field(init=False)
    # Of the innovations, corrected for degrees of freedom; never below rounding.
    variance: float = field(init=False)
    exact: bool = field(init=False)  # nothing but rounding is left to explain

    def __post_init__(self) -> None:
        sample, (rows, m) = self.sample, self.rows.shape
        free = len(self.model.coefficients) + len(sample.disturbances.values)
        if sample.fixed:
            free -= len(sample.fixed.keys() & (*named(self.model), *sample.disturbances.names))
        self.degrees_of_freedom = freedom = m - (rows - 1) - free
        self.variance = max(self.regression.ssq / max(freedom, 1), sample.rounding)
        self.exact = self.variance <= sample.rounding

    @classmethod
    def of(
        cls,
        sample: Sample,
        model: Sarima,
        regressors: Iterable[Regressor],
        like: "Fit | None" = None,
    ) -> "Fit":
        """A fit of the same sample and model, `like`, lends its whiteners."""
        chosen = tuple([Mean.of(model, r.origin) if type(r) is Mean else r for r in regressors])
        rows = sample.rows(model, chosen)
        calm = like.calm if like else Whitener.of(model, rows.shape[1])
        whitener = like.regression.whitener if like else sample.whitener(model, calm)
        return cls(
            sample, model, chosen, rows, calm, regress(whitener, rows, sample.likelihood_gaps)
        )

    def with_regressors(self, regressors: Iterable[Regressor]) -> "Fit":
        chosen = tuple(regressors)
        if len(chosen) == len(self.regressors) and all(map(is_, chosen, self.regressors)):
            return self
        return Fit.of(self.sample, self.model, chosen, self)

    def without(self, *dropped: Regressor) -> "Fit":
        gone = set(map(id, dropped))
        return self.with_regressors([r for r in self.regressors if id(r) not in gone])

    def with_model(self, model: Sarima) -> "Fit":
        if model.delta is not self.model.delta:
            return Fit.of(self.sample, model, self.regressors)
        return self._under(self.sample, model, Whitener.of(model, self.rows.shape[1]))

    def with_disturbances(self, disturbances: Disturbances) -> "Fit":
        return self._under(self.sample.disturbed(disturbances), self.model, self.calm)

    def _under(self, sample: Sample, model: Sarima, calm: Whitener) -> "Fit":
        found = regress(sample.whitener(model, calm), self.rows, sample.likelihood_gaps)
        return Fit(sample, model, self.regressors, self.rows, calm, found)

    @property
    def loglik(self) -> float:
        """-(m log(2 pi SSQ / m) + m + log|Omega|) / 2, kept finite for an exact fit."""
        m = self.regression.observations
        variance = max(self.regression.ssq / m, self.sample.rounding)
        return -0.5 * (m * math.log(2 * math.pi * variance) + m + self.regression.logdet)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Where each estimated coefficient stands in the regression."""
        fixed = self.sample.fixed
        names = [name for r in self.regressors for name in r.names if name not in fixed]
        return dict(zip(names, count(len(self.sample.gaps))))

    @cached_property
    def t_values(self) -> dict[str, float]:
        """Of each estimated regression coefficient; 0 for a collinear one."""
        ratios, deviation = self.regression.ratios.tolist(), math.sqrt(self.variance)
        return {name: ratios[row] / deviation for name, row in self.row_of.items()}

    @cached_property
    def corrected(self) -> Array:
        """The differenced series less all regression effects, as one row."""
        return self.rows[-1:] - np.dot(self.regression.beta, self.rows[:-1])  # type: ignore[no-any-return]

    @cached_property
    def calmed(self) -> Array:
        """`corrected` as it would be with the same residuals and no disturbances.

        The fast likelihood of a calm series can then compare models: the residuals are white
        under the right one, so its score has mean zero there.
        """
        if not self.sample.disturbances.each:
            return self.corrected
        return self.calm.coloured(self.regression.residuals)

    def shocks(self, series: Array) -> Shocks:
        """The disturbances' shocks in a differenced series, which is given as one row."""
        span, dual = self.sample.span, self.regression.whitener.solve(series)
        return Shocks.of(span, self.model, self.sample.profile, dual)

    def linearised(self) -> Array:
        """The transformed series with its gaps estimated, less all effects but the mean."""
        sample, beta = self.sample, self.regression.beta
        z = sample.values - (self.shocks(self.corrected).total() if sample.disturbances else 0.0)
        z[sample.gaps] -= beta[: len(sample.gaps)]
        for regressor in self.regressors:
            if not isinstance(regressor, Mean):
                z -= regressor.columns(sample.span) @ self.coefficients(regressor)
        return z

    def coefficients(self, regressor: Regressor) -> Array:
        beta, fixed = self.regression.beta, self.sample.fixed
        return np.array([fixed[n] if n in fixed else beta[self.row_of[n]] for n in regressor.names])


def named(model: Sarima) -> dict[str, float]:
    """The ARMA coefficients by name."""
    return dict(zip(model.orders.coefficient_names, model.coefficients, strict=True))


def climb(fit: Fit, orders: Orders, start: Mapping[str, float] | None = None) -> Optimum:
    """Rough ARMA coefficients for `orders`, with the regression effects held as in `fit`.

    The two sets of estimates are asymptotically independent, so little is lost, and only one
    series needs whitening at each step.
    """
    parameters = Parameters.of(orders, fit.model.period, fit.sample.fixed)
    x = parameters.point(fit.model) if start is None else parameters.encode(start)
    return optimise(parameters, x, fit.calmed, tolerance=ROUGHLY, iterations=25)


def refit(fit: Fit) -> Fit:
    """`fit` with its ARMA coefficients estimated again, roughly."""
    if fit.exact:
        return fit
    optimum = climb(fit, fit.model.orders)
    return fit.with_model(optimum.model) if optimum.moved else fit
