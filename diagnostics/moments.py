"""The moments of the estimated components against those that the model implies.

SEATS compares an estimate's moments with those of the estimator of an endless series, which a
finite one falls short of (Findley, McElroy and Wills, 2004). Here each differenced estimate is
written as u = e @ U in the residuals e. Its sums of products are then quadratic forms, whose means
and variances in this very sample are traces. That takes n x n matrices.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

import seats
from diagnostics.outcome import Outcome
from diagnostics.quadratic import Residuals
from tramo.arima.filters import difference, solve_forward
from tramo.arima.likelihood import Whitener, regress
from tramo.arrays import Array
from tramo.regarima import RegArima

MAX_LENGTH = 600  # of a longer series, the last so many differenced periods are used
_NEGLIGIBLE = 1e-12  # of the innovation variance


class Moment(NamedTuple):
    """A variance, in units of the innovation variance, or a correlation."""

    component: float  # of the component's model
    estimator: float  # of its estimator in an endless series
    expected: float  # of its estimator in this sample
    estimate: float
    standard_error: float  # of the estimate, if the model were known
    test: Outcome  # positive if the estimate is too large


@dataclass(frozen=True, eq=False)
class Estimates:
    """The differenced estimates of some signals, as linear functions of the residuals."""

    decomposition: seats.Decomposition
    signals: Mapping[str, tuple[str, ...]]
    residuals: Residuals
    weights: Mapping[str, Array]  # U of each signal whose variance is not zero

    @classmethod
    def of(
        cls,
        fit: RegArima,
        decomposition: seats.Decomposition,
        signals: Mapping[str, tuple[str, ...]],
    ) -> "Estimates":
        """Over the model span. The filters are `decomposition`'s, and the series follows `fit`."""
        rows = np.ascontiguousarray(fit.estimation.rows[:, -MAX_LENGTH:])
        residuals = Residuals(regress(Whitener.of(fit.model, rows.shape[1]), rows), fit.optimum)
        delta = np.array(fit.model.delta)
        series = np.pad(residuals.responses, ((0, 0), (len(delta) - 1, 0)))
        solve_forward(delta, series, 0)
        parts, weights = seats.extract(decomposition, series), {}
        for name, signal in signals.items():
            own = seats.signal_model(decomposition, signal).delta
            u = difference(own, np.sum([parts[part] for part in signal], axis=0))
            if np.vdot(u, u) > _NEGLIGIBLE * u.shape[1]:
                weights[name] = u
        return cls(decomposition, signals, residuals, weights)

    def variance(self, name: str) -> Moment:
        u, signal = self.weights[name], self.signals[name]
        form = u @ u.T / u.shape[1]
        return Moment(
            seats.component_moments(self.decomposition, signal, 0).variance,
            seats.estimator_moments(self.decomposition, signal, 0).variance,
            float(form.trace()),
            self._value(form),
            self.residuals.standard_error(form),
            self.residuals.test(form),
        )

    def autocorrelations(self, name: str, lags: Sequence[int]) -> dict[int, Moment]:
        u, signal = self.weights[name], self.signals[name]
        component = seats.component_moments(self.decomposition, signal, max(lags))
        estimator = seats.estimator_moments(self.decomposition, signal, max(lags))
        squares = u @ u.T
        return {
            lag: self._correlation(
                u[:, lag:] @ u[:, :-lag].T,
                (squares, squares),
                float(component.autocorrelations[lag - 1]),
                float(estimator.autocorrelations[lag - 1]),
            )
            for lag in lags
            if lag < u.shape[1]
        }

    def cross_correlations(self) -> dict[tuple[str, str], Moment]:
        """At lag 0 and over their common periods, for the signals that share no component."""
        found = {}
        for pair in combinations(self.weights, 2):
            first, second = (self.signals[name] for name in pair)
            if "sa" not in pair and set(first).isdisjoint(second):
                length = min(self.weights[name].shape[1] for name in pair)
                u, v = (self.weights[name][:, -length:] for name in pair)
                estimator = seats.cross_correlation(self.decomposition, first, second)
                found[pair] = self._correlation(u @ v.T, (u @ u.T, v @ v.T), 0.0, estimator)
        return found

    def _value(self, form: Array) -> float:
        return float(self.residuals.values @ form @ self.residuals.values)

    def _correlation(
        self, products: Array, squares: tuple[Array, Array], component: float, estimator: float
    ) -> Moment:
        """e'Ce / sqrt(e'Ae e'Be), whose error is a quadratic form to first order."""
        a, b = (float(square.trace()) for square in squares)
        expected = float(products.trace()) / math.sqrt(a * b)
        estimate = self._value(products) / math.sqrt(math.prod(map(self._value, squares)))
        form = (products + products.T) / (2 * math.sqrt(a * b))
        form -= expected / 2 * (squares[0] / a + squares[1] / b)
        error, test = self.residuals.standard_error(form), self.residuals.test(form)
        return Moment(component, estimator, expected, estimate, error, test)
