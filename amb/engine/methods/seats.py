"""SEATS: the conditional expectations of the fitted model's canonical components."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.engine.methods.base import Split, banded_products, correct_bias
from amb.engine.methods.census_seats import census_parts
from amb.engine.preadjust import Preadjusted
from amb.settings.spec import Spec
from seats import Decomposition, decomposition
from seats.extraction import error_covariances, extract
from tramo.arrays import Array
from tramo.uncertainty import Alternative, alternatives


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    fit, (canonical, notes) = preadjusted.fit, preadjusted.decomposed
    if fit.sample.conventions.exact_forecasts:
        parts = extract(canonical, fit.stochastic, horizon)
        parts["trend"] = parts.get("trend", 0.0) + fit.drift(horizon)
    else:
        parts = census_parts(fit, canonical, horizon)
    if horizon and canonical.model != fit.model:
        # The series keeps the forecasts of the model that was fitted.
        parts["irregular"] += fit.linearised(horizon) - sum(parts.values())
    if fit.log:
        correct_bias(parts, fit.span.length, fit.span.period)
    return Split(parts, ModelErrors(preadjusted, horizon), notes)


@dataclass(frozen=True, eq=False)
class ModelErrors:
    """The mean squared error of the SEATS estimates, from three sources that add up.

    The filter's error is that of known coefficients. An error b in the regression coefficients
    adds (X_own - F X) b, where F is the filter and X_own holds the signal's own regressors. The
    ARMA coefficients add the spread of the estimates over their posterior.
    """

    preadjusted: Preadjusted
    horizon: int

    def covariances(
        self, parts: tuple[str, ...], share: Array, lags: int, classical: bool
    ) -> Array:
        fit, canonical = self.preadjusted.fit, self.preadjusted.decomposed[0]
        n = fit.span.length
        models = [] if classical else self._alternatives
        shares = [(a.weight, other) for a, other in models if a.own_variance and other.admissible]
        if (rest := 1 - sum(weight for weight, _ in shares)) > 1e-9:
            shares.append((rest, canonical))
        total = fit.variance * sum(
            weight * error_covariances(other, parts, n, self.horizon, lags)
            for weight, other in shares
        )
        if classical:
            return np.asarray(total)
        estimates = self._sum(self._filtered, parts)
        own = share[:, None] * fit.design(self.horizon) if share.any() else 0.0
        rows = [fit.beta_root.T @ (own - estimates[1:])]
        for (alternative, _), moved in zip(models, self._moved, strict=True):
            rows.append(math.sqrt(alternative.weight) * (self._sum(moved, parts) - estimates[:1]))
        return total + banded_products(np.concatenate(rows), lags)

    @staticmethod
    def _sum(estimates: dict[str, Array], parts: tuple[str, ...]) -> Array:
        zeros = np.zeros(estimates["irregular"].shape)
        return sum((estimates[name] for name in parts if name in estimates), zeros)

    @cached_property
    def _filtered(self) -> dict[str, Array]:
        """The components of the series and of each regressor."""
        fit = self.preadjusted.fit
        rows = np.concatenate([fit.stochastic[None], fit.design()])
        return extract(self.preadjusted.decomposed[0], rows, self.horizon)

    @cached_property
    def _alternatives(self) -> list[tuple[Alternative, Decomposition]]:
        fit, rules = self.preadjusted.fit, self.preadjusted.conventions.roots
        found = []
        for alternative in alternatives(fit):
            other = decomposition.split(alternative.model, rules)
            # Slightly inadmissible models still give sound estimates, but no sound variances.
            if other.components["irregular"].numerator[0] > -0.1:
                found.append((alternative, other))
        return found

    @cached_property
    def _moved(self) -> list[dict[str, Array]]:
        series = self.preadjusted.fit.stochastic[None]
        return [extract(other, series, self.horizon) for _, other in self._alternatives]
