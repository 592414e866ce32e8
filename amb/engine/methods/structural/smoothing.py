"""Smoothed components of the structural model, and the covariances of their errors.

For s <= t, with L = T - K Z (Durbin and Koopman 2001, chapter 4),

    Cov(alpha[t], alpha[s] | y, delta) = (I - P[t] N[t]) L[t - 1] ... L[s] P[s]

The errors of the diffuse first values delta, and of the parameters, each add a term of low rank.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from amb.engine.methods.structural import kalman
from amb.engine.methods.structural.likelihood import Filtered, augmented, run_filter
from amb.engine.methods.structural.model import Model
from tramo.arrays import Array, Flags


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The states given the whole series, over the model's span."""

    model: Model
    observed: Flags
    filtered: Filtered
    states: Array  # [t, state]
    irregular: Array
    predicted: Array  # P
    information: Array  # N
    diffuse_errors: Array  # [t, state, j]: the effect of each independent error of delta
    state_shifts: Array  # the same for each error of the parameters
    effect_shifts: Array  # and for the states times their loadings

    @property
    def effects(self) -> Array:
        """Each state's effect on the series."""
        return self.filtered.system.loadings * self.states

    def signal(self, states: Sequence[int], irregular: bool = False) -> Array:
        """The sum of the effects of `states` on the series, with the irregular if asked."""
        return np.asarray(self.effects[:, list(states)].sum(axis=1) + irregular * self.irregular)

    def selection(self, states: Sequence[int], irregular: bool) -> Array:
        """The weight of each state's effect in the error of that `signal`, at [t, state]."""
        chosen = np.zeros(self.states.shape)
        chosen[:, list(states)] = 1.0
        if irregular:
            # Where the series is known, the irregular's error is minus that of all the rest.
            chosen[self.observed] -= 1.0
        return chosen

    def covariances(
        self, states: Sequence[int], irregular: bool = False, lags: int = 0, parameters: bool = True
    ) -> Array:
        """Cov(e[t], e[t - j]) at [j, t] for the error e of that `signal`; zero where t < j."""
        system, chosen = self.filtered.system, self.selection(states, irregular)
        shifts = parameters * np.einsum("ti,tij->tj", chosen, self.effect_shifts)
        covariances = self._covariances(chosen * system.loadings, shifts, lags)
        covariances[0] += irregular * ~self.observed * system.noise
        return covariances

    def state_variance(self, state: int) -> Array:
        """The variance of the error of one state, such as a coefficient."""
        weights = np.zeros(self.states.shape)
        weights[:, state] = 1.0
        return np.asarray(self._covariances(weights, self.state_shifts[:, state], 0)[0])

    def _covariances(self, weights: Array, shifts: Array, lags: int) -> Array:
        n = len(weights)
        loadings, damping = self.filtered.system[:2]
        factors = np.hstack([np.einsum("ti,tij->tj", weights, self.diffuse_errors), shifts])
        carried = np.einsum("tij,tj->ti", self.predicted, weights)
        reader = weights - np.einsum("tij,tj->ti", self.information, carried)
        covariances = np.zeros((lags + 1, n))
        for lag in range(min(lags + 1, n)):
            covariances[lag, lag:] = _dots(reader[lag:], carried)
            covariances[lag, lag:] += _dots(factors[lag:], factors[: n - lag])
            carried -= self.filtered.gains[lag:] * _dots(loadings[lag:], carried)[:, None]
            carried[:, 0] += carried[:, 1]
            carried = carried[:-1] * damping
        covariances[0] = np.maximum(covariances[0], 0.0)
        return covariances


def smooth(
    model: Model, y: Array, values: Array, neighbours: Sequence[tuple[float, Array]] = ()
) -> Smoothed:
    """Smooths `y`, with NaN at its gaps, and forecasts it to the end of the model's span.

    With the `neighbours` of an `Uncertainty`, the errors count the parameters' too.
    """
    data = augmented(model, y)
    filtered, predicted, information, columns = _smooth_columns(model, data, values)
    states = columns[:, :, 0]
    effects = filtered.system.loadings * states
    state_shifts, effect_shifts = np.zeros((2, *states.shape, len(neighbours)))
    for j, (share, other) in enumerate(neighbours):
        refiltered, _, _, moved = _smooth_columns(model, data, other)
        state_shifts[:, :, j] = share**0.5 * (moved[:, :, 0] - states)
        effect_shifts[:, :, j] = share**0.5 * (
            refiltered.system.loadings * moved[:, :, 0] - effects
        )
    observed = ~np.isnan(data[:, 0])
    return Smoothed(
        model=model,
        observed=observed,
        filtered=filtered,
        states=states,
        irregular=np.where(observed, data[:, 0] - effects.sum(axis=1), 0.0),
        predicted=predicted,
        information=information,
        diffuse_errors=columns[:, :, 1:],
        state_shifts=state_shifts,
        effect_shifts=effect_shifts,
    )


def _smooth_columns(
    model: Model, data: Array, values: Array
) -> tuple[Filtered, Array, Array, Array]:
    """The filter's pass, P, N, and a + P r for each mixed column, less delta's direct effect."""
    n, m, d = len(data), len(model.state_shocks), model.diffuse
    ahead, behind = np.empty((2, n, m, m + 1 + d))
    filtered = run_filter(model, data, values, ahead)
    loadings, damping = filtered.system[:2]
    kalman.backward(filtered.errors, filtered.gains, filtered.weights, loadings, damping, behind)
    predicted = ahead[:, :, :m]
    columns = ahead[:, :, m:] @ filtered.mixing + predicted @ behind[:, :, m:]
    columns[:, :d] -= filtered.mixing[1:]
    columns[:, 0] -= np.outer(np.arange(n), filtered.mixing[2])
    return filtered, predicted.copy(), behind[:, :, :m].copy(), columns


def _dots(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ti,ti->t", left, right))
