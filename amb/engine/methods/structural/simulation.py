"""Series drawn from a structural model, with their true states."""

from collections.abc import Mapping

import numpy as np

from amb.engine.methods.structural.model import Model
from tramo.arrays import Array


def simulate(
    model: Model,
    values: Array,
    rng: np.random.Generator,
    coefficients: Mapping[str, float] | None = None,
) -> tuple[Array, Array]:
    """The series and its states [t, state] over the model's span.

    The named `coefficients` start at the given values, the other diffuse states at zero, and the
    cycles from their stationary distribution.
    """
    system = model.system(values)
    states = np.sqrt(system.shocks) * rng.standard_normal(system.loadings.shape)
    states[0] = np.sqrt(system.initial) * rng.standard_normal(len(system.initial))
    states[0, : model.diffuse] = 0.0
    for name, value in (coefficients or {}).items():
        states[0, model.coefficient_state(name)] = value
    for t in range(1, len(states)):
        states[t] += system.damping * states[t - 1]
        states[t, 0] += states[t - 1, 1]
    noise = np.sqrt(system.noise) * rng.standard_normal(len(states))
    return (system.loadings * states).sum(axis=1) + noise, states
