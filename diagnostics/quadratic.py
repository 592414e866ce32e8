"""Tests of quadratic forms in the residuals, allowing for what fitting the model has fixed.

The variance and each ARMA coefficient are fitted by setting a quadratic form, their score, to
zero. A form that resembles the scores is so pulled to its mean, and a test that ignores this
hardly ever rejects. Here only its part orthogonal to them is tested (Neyman's C(alpha)).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagnostics.outcome import Outcome, two_sided
from tramo.arima.estimation import Optimum
from tramo.arima.kernels import orthogonalise
from tramo.arima.likelihood import Regression, Whitener
from tramo.arrays import Array

_STEP = 1e-5
# With less than this share of a form's size left, second-order effects would decide its test.
_LEAST_LEFT = 0.02


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals e = P a of a regression, where a is white and P removes the regressors."""

    regression: Regression
    optimum: Optimum

    @cached_property
    def projection(self) -> Array:
        basis = self.regression.white[:-1]
        return np.eye(basis.shape[1]) - basis.T @ basis

    @cached_property
    def freedom(self) -> int:
        return round(float(self.projection.trace()))

    @cached_property
    def responses(self) -> Array:
        """R with e @ R the differenced series less its regression effects."""
        return self.projection @ np.linalg.inv(self._whitening)

    @cached_property
    def values(self) -> Array:
        """e, scaled to a mean square of 1 a degree of freedom."""
        return self.regression.residuals * math.sqrt(self.freedom / self.regression.ssq)

    @cached_property
    def _whitening(self) -> Array:
        return self.regression.whitener.whiten(np.eye(len(self.projection)))

    @cached_property
    def _scores(self) -> Array:
        """An orthonormal basis of the scores' matrices, each as one row; the variance's first."""
        parameters, x, size = self.optimum.parameters, self.optimum.x, len(self.projection)
        forms = [self.projection]
        for j in np.flatnonzero(parameters.free):
            moved = parameters.decode(x - math.copysign(_STEP, x[j]) * (np.arange(len(x)) == j))
            change = Whitener.of(moved, size).whiten(self.responses) @ self.projection
            forms.append(change + change.T - 2 * self.projection)
        rows = np.array([*(form.ravel() for form in forms), np.zeros(size * size)])
        orthogonalise(rows)
        return rows[:-1]

    def standard_error(self, form: Array) -> float:
        """Of e'Me for a symmetric M = PMP, if the model were known: sqrt(2 tr M^2)."""
        return math.sqrt(2 * float(np.vdot(form, form)))

    def test(self, form: Array) -> Outcome:
        """Whether e'Me is at its mean, as a standard normal statistic.

        With N the part of M orthogonal to the scores and k the degrees of freedom, e'Ne has

            variance 2 tr N^2 k / (k + 2),   third moment 8 tr N^3 k^2 / ((k + 2) (k + 4)).

        Wilson and Hilferty's cube root removes that skewness.
        """
        rest = form - ((self._scores @ form.ravel()) @ self._scores).reshape(form.shape)
        size, k = float(np.vdot(rest, rest)), self.freedom
        if size <= _LEAST_LEFT**2 * float(np.vdot(form, form)):
            return Outcome(obstacle="fitting the model fixes this moment")
        variance = 2 * size * k / (k + 2)
        third = 8 * float(np.vdot(rest @ rest, rest)) * k * k / ((k + 2) * (k + 4))
        z = float(self.values @ rest @ self.values) / math.sqrt(variance)
        skewness = third / variance**1.5
        if abs(skewness) > 1e-6:
            z = 6 / skewness * (math.cbrt(1 + skewness * z / 2) - 1) + skewness / 6
        return two_sided(z)
