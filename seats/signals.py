"""A signal, which is a component or a sum of components, and the rest of the series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seats import cosines
from seats.component import Component
from seats.cycle import CycleDecomposition
from seats.decomposition import Decomposition, InadmissibleModelError
from seats.ratios import Terms
from tramo.arima.polynomials import is_stable, multiply
from tramo.arrays import Array
from tramo.errors import InputError, require_choice

# The name of a component, "sa" or "y"; or a tuple of these, for their sum.
Signal = str | tuple[str, ...]

_NOT_IN_SA = ("seasonal", "stochastic_td")
_NAMES = ("trend", "seasonal", "transitory", "stochastic_td", "irregular")


@dataclass(frozen=True, eq=False)
class Sum:
    """Components with no common AR root, added up."""

    parts: Sequence[Component]

    @property
    def ar(self) -> Array:
        return multiply(*(part.ar for part in self.parts))

    @property
    def delta(self) -> Array:
        return multiply(*(part.delta for part in self.parts))

    @property
    def terms(self) -> Terms:
        """The numerator, not yet multiplied out: each part's, with the others' AR polynomials."""
        return [
            (part.numerator, [other.full_ar for other in self.parts if other is not part])
            for part in self.parts
        ]

    def numerator_at(self, frequencies: Array) -> Array:
        total = np.zeros(frequencies.shape)
        for numerator, factors in self.terms:
            gains = (cosines.squared_gain(factor, frequencies) for factor in factors)
            total += math.prod(gains, start=cosines.evaluate(numerator, frequencies))
        return total

    @cached_property
    def model(self) -> Component:
        terms = (cosines.product(n, *map(cosines.square, factors)) for n, factors in self.terms)
        return Component(self.ar, self.delta, cosines.total(*terms))


@dataclass(frozen=True, eq=False)
class SignalAndRest:
    """The two models, and the factors of theta: |theta|^2 = N_s |phi_n|^2 + N_n |phi_s|^2."""

    signal: Sum
    rest: Sum
    theta: tuple[Array, ...]


def signal_model(decomposition: Decomposition, signal: Signal) -> Component:
    """The ARIMA model, and so the pseudo-spectrum, of a component or a sum of components.

    "sa" is all but the seasonal and the stochastic trading day, and "y" is the whole series.
    """
    decomposition, names = _simplest(decomposition, signal)
    return Sum([decomposition.components[name] for name in names]).model


def signal_names(decomposition: Decomposition, signal: Signal) -> tuple[str, ...]:
    """The components that make up `signal`. In a sum, one that the model lacks counts as zero."""
    present = tuple(decomposition.components)
    sums = {"y": present, "sa": tuple(name for name in present if name not in _NOT_IN_SA)}
    wanted: set[str] = set()
    for name in signal if isinstance(signal, tuple | list) else (signal,):
        require_choice("signal", name, dict.fromkeys((*_NAMES, *present, *sums)))
        wanted.update(sums.get(name, (name,)))
    if wanted.isdisjoint(present):
        raise InputError(
            f"The model {decomposition.model} has no component {signal!r}; "
            f"it has {', '.join(present)}."
        )
    return tuple(name for name in present if name in wanted)


def separate(decomposition: Decomposition, signal: Signal) -> SignalAndRest:
    """Refuses a decomposition whose Wiener-Kolmogorov filters do not exist."""
    model = decomposition.model
    if not decomposition.admissible:
        raise InadmissibleModelError(f"The model {model} is inadmissible; use seats.decomposable.")
    if not (is_stable(model.ma) and is_stable(model.seasonal_ma)):
        raise InputError(
            f"The filters of {model} do not converge, since its MA part is not invertible; "
            "seats.decomposable moves its roots inside the unit circle."
        )
    decomposition, names = _simplest(decomposition, signal)
    components = decomposition.components
    theta: tuple[Array, ...] = (model.theta,)
    if isinstance(decomposition, CycleDecomposition):
        # Both sides now have AR factors that the series lacks, so theta must cancel them.
        theta += (decomposition.filter_ar, components["cycle"].ar)
    return SignalAndRest(
        Sum([components[name] for name in names]),
        Sum([component for name, component in components.items() if name not in names]),
        theta,
    )


def _simplest(
    decomposition: Decomposition, signal: Signal
) -> tuple[Decomposition, tuple[str, ...]]:
    """Undoes a split of the trend that `signal` does not need, so that no common factor arises."""
    names = signal_names(decomposition, signal)
    if isinstance(decomposition, CycleDecomposition) and ("cycle" in names) == ("trend" in names):
        return decomposition.whole, tuple(name for name in names if name != "cycle")
    return decomposition, names
