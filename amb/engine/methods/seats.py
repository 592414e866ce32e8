"""SEATS: the conditional expectations of the fitted model's canonical components."""

import math
from dataclasses import dataclass

import numpy as np

from amb.engine.jdemetra_seats import jdemetra_parts
from amb.engine.methods.base import Split, banded_products, correct_bias
from amb.engine.methods.census_seats import census_parts
from amb.engine.preadjust import Preadjusted
from amb.engine.roughness import doubtful_seasonal, doubts_breaks
from amb.settings.spec import Spec
from seats import Decomposition, decomposition
from seats.extraction import error_covariances, extract
from seats.smoother import Smoother
from tramo import InputError
from tramo.arrays import Array
from tramo.disturbances.covariance import profile_of
from tramo.disturbances.shocks import Shocks
from tramo.lazy import cached_property
from tramo.regarima import RegArima
from tramo.uncertainty import Alternative, alternatives


def split(preadjusted: Preadjusted, spec: Spec, horizon: int) -> Split:
    fit, (_, notes) = preadjusted.fit, preadjusted.decomposed
    errors = ModelErrors(preadjusted, horizon, doubts_breaks(spec))
    parts = _disturbed(fit, fit.shocks, errors) if fit.shocks else _calm(preadjusted, errors)
    return Split({name: _require_finite(x, fit) for name, x in parts.items()}, errors, notes)


def _calm(preadjusted: Preadjusted, errors: "ModelErrors") -> dict[str, Array]:
    fit, (canonical, _), horizon = preadjusted.fit, preadjusted.decomposed, errors.horizon
    if preadjusted.conventions.stepwise and canonical.model != fit.model:
        parts = jdemetra_parts(fit, canonical, horizon)
    elif fit.sample.conventions.exact_forecasts:
        parts = {name: rows[0].copy() for name, rows in errors.fitted.components.items()}
        parts["trend"] = parts.get("trend", 0.0) + fit.drift(horizon)
    else:
        parts = census_parts(fit, canonical, horizon)
    if horizon and canonical.model != fit.model:
        # The series keeps the forecasts of the model that was fitted.
        parts["irregular"] += fit.linearised(horizon) - sum(parts.values())
    if fit.log:
        correct_bias(parts, fit.span.length, fit.span.period, preadjusted.conventions.joint_bias)
    return parts


def _disturbed(fit: RegArima, shocks: Shocks, errors: "ModelErrors") -> dict[str, Array]:
    """The smoother sees the disturbances' shocks, but like outliers they are no part of a split."""
    horizon = errors.horizon
    parts = {name: rows[0].copy() for name, rows in errors.fitted.components.items()}
    parts["trend"] = parts.get("trend", 0.0) + fit.drift(horizon) - shocks.effect("trend", horizon)
    parts["irregular"] -= shocks.effect("irregular", horizon)
    if horizon and errors.fitted.decomposition.model != fit.model:
        # As without disturbances, the series keeps the forecasts of the model that was fitted.
        ahead = fit.linearised(horizon) - sum(parts.values())
        parts["irregular"][-horizon:] += ahead[-horizon:]
    if fit.log:
        correct_bias(parts, fit.span.length, fit.span.period)
    if "seasonal" in parts:
        parts["seasonal"] -= shocks.effect("seasonal", horizon)
    return parts


def _require_finite(values: Array, fit: RegArima) -> Array:
    if not np.isfinite(values).all():
        raise InputError(
            f"SEATS cannot compute with the model {fit.model}: its AR roots lie so near the unit "
            "circle that all digits are lost. Try fewer AR terms, or a difference in their place."
        )
    return values


@dataclass(frozen=True, eq=False)
class _Filters:
    """What `Smoother` offers, by the faster way that constant variances allow."""

    decomposition: Decomposition
    series: Array
    horizon: int

    @cached_property
    def components(self) -> dict[str, Array]:
        return self.extract(self.series[None])

    def extract(self, rows: Array) -> dict[str, Array]:
        return extract(self.decomposition, rows, self.horizon)

    def covariances(self, signal: tuple[str, ...], lags: int) -> Array:
        return error_covariances(self.decomposition, signal, len(self.series), self.horizon, lags)


@dataclass(frozen=True, eq=False)
class ModelErrors:
    """The mean squared error of the SEATS estimates, from three sources that add up.

    The filter's error is that of known coefficients. An error b in the regression coefficients
    adds (X_own - F X) b, where F is the filter and X_own holds the signal's own regressors. The
    ARMA coefficients add the spread of the estimates over their posterior.
    """

    preadjusted: Preadjusted
    horizon: int
    doubts: bool  # whether a recent break may yet prove passing

    def covariances(
        self, parts: tuple[str, ...], share: Array, lags: int, classical: bool
    ) -> Array:
        fit, models = self.preadjusted.fit, [] if classical else self._alternatives
        shares = [(a.weight, f) for a, f in models if a.own_variance and f.decomposition.admissible]
        if (rest := 1 - sum(weight for weight, _ in shares)) > 1e-9:
            shares.append((rest, self.fitted))
        total = fit.variance * sum(weight * f.covariances(parts, lags) for weight, f in shares)
        if classical:
            return _require_finite(np.asarray(total), fit)
        centre = self._sum(self.fitted.components, parts)
        rows = [centre[:0]]
        if len(fit.beta):
            own = share[:, None] * fit.design(self.horizon) if share.any() else 0.0
            rows.append(fit.beta_root.T.dot(own - self._sum(self._filtered, parts)))
        for alternative, other in models:
            moved = self._sum(other.components, parts)
            rows.append(math.sqrt(alternative.weight) * (moved - centre))
        if self.doubts and ("seasonal" in parts) != ("irregular" in parts):
            rows.append(doubtful_seasonal(fit, self.horizon))
        return _require_finite(total + banded_products(np.concatenate(rows), lags), fit)

    @staticmethod
    def _sum(estimates: dict[str, Array], parts: tuple[str, ...]) -> Array:
        own = [estimates[name] for name in parts if name in estimates]
        return sum(own[1:], own[0]) if own else np.zeros(estimates["irregular"].shape)

    @cached_property
    def _filtered(self) -> dict[str, Array]:
        """The components of each regressor."""
        return self.fitted.extract(self.preadjusted.fit.design())

    @cached_property
    def fitted(self) -> _Filters | Smoother:
        return self._filters(self.preadjusted.decomposed[0])

    def _filters(self, canonical: Decomposition) -> _Filters | Smoother:
        fit = self.preadjusted.fit
        if not fit.sample.disturbances:
            return _Filters(canonical, fit.rough, self.horizon)
        return Smoother(canonical, self._profile, fit.span.length, fit.rough)

    @cached_property
    def _profile(self) -> Array:
        fit = self.preadjusted.fit
        return profile_of(fit.sample.disturbances, fit.span.extended(self.horizon))

    @cached_property
    def _alternatives(self) -> list[tuple[Alternative, _Filters | Smoother]]:
        fit, rules = self.preadjusted.fit, self.preadjusted.conventions.roots
        found = []
        for alternative in alternatives(fit):
            other = decomposition.split(alternative.model, rules)
            # Slightly inadmissible models still give sound estimates, but no sound variances.
            if other.components["irregular"].numerator[0] > -0.1:
                found.append((alternative, self._filters(other)))
        return found
