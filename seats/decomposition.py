"""The canonical decomposition of a seasonal ARIMA model (Burman, 1980; Hillmer and Tiao, 1982)."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from seats.allocation import JDEMETRA_RULES, RootRules, allocate
from seats.component import Component
from seats.fractions import canonical_fractions
from seats.reduction import is_too_large, reduced
from tramo.arima.model import MAX_ORDERS, Sarima
from tramo.arima.polynomials import differences
from tramo.arrays import Array, read_only
from tramo.errors import InputError

MAX_PERIOD = 12

# The transitory is last, since the last fraction takes any excess of the MA order.
_ROWS = {"trend": 0, "seasonal": 1, "stochastic_td": 2, "transitory": 3}
_ONE = read_only(np.ones(1))
# An irregular variance this little below zero is a zero.
_ROUNDING = 1e-11


class InadmissibleModelError(InputError):
    """The model is no sum of components whose spectra are all non-negative."""


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Uncorrelated components whose pseudo-spectra add up to that of `model`.

    The irregular is always there; trend, seasonal, transitory and stochastic_td where the model
    has them. Only the trend and the seasonal have unit roots.
    """

    model: Sarima
    components: dict[str, Component]

    @property
    def admissible(self) -> bool:
        """Whether the irregular's variance is not negative."""
        return bool(self.components["irregular"].numerator[0] >= 0)


def decompose(model: Sarima, rules: RootRules = JDEMETRA_RULES) -> Decomposition:
    """The decomposition in which the irregular holds all the white noise that can be had.

    The spectrum of every other component touches zero. Raises `InadmissibleModelError` if that
    leaves the irregular a negative variance.
    """
    if is_too_large(model):
        raise InputError(f"The model {model.orders} exceeds the largest, {MAX_ORDERS}.")
    decomposition = split(model, rules)
    if not decomposition.admissible:
        raise InadmissibleModelError(
            f"The model {model} has no admissible decomposition: its irregular would have the "
            f"variance {decomposition.components['irregular'].numerator[0]:.3g}. "
            "seats.decomposable finds the nearest model that has one."
        )
    return decomposition


def split(model: Sarima, rules: RootRules = JDEMETRA_RULES) -> Decomposition:
    """As `decompose`, but an inadmissible model gets an irregular with a negative numerator,
    and one of too high orders is reduced.

    A trading-day pair stays in the transitory if only that makes the model admissible: apart,
    the two components leave less white noise than together.
    """
    unit_roots = _unit_roots(model.period, model.d, model.seasonal_d)
    model = reduced(model)
    factors = allocate(model, rules) if model.ar or model.seasonal_ar else []
    apart = _split(model, factors, unit_roots)
    if apart.admissible or not {"stochastic_td", "transitory"} <= apart.components.keys():
        return apart
    merged = [("transitory" if name == "stochastic_td" else name, ar) for name, ar in factors]
    together = _split(model, merged, unit_roots)
    return together if together.admissible else apart


def _split(
    model: Sarima, factors: list[tuple[str, list[float]]], unit_roots: dict[str, Array]
) -> Decomposition:
    stationary: dict[str, Array] = {}
    for name, factor in factors:
        known = stationary.get(name)
        stationary[name] = np.array(factor) if known is None else np.convolve(known, factor)
    theta = model.theta
    ars = np.zeros((len(_ROWS), max(len(theta), 2 * model.period + 6)))
    ars[:, 0] = 1.0
    for name in stationary.keys() | unit_roots.keys():
        ar, delta = stationary.get(name, _ONE), unit_roots.get(name, _ONE)
        whole = delta if ar is _ONE else ar if delta is _ONE else np.convolve(ar, delta)
        ars[_ROWS[name], : len(whole)] = whole

    numerators, sizes = np.zeros(ars.shape), np.zeros(len(_ROWS), np.int64)
    noise = canonical_fractions(theta, ars, model.period, numerators, sizes)
    if not math.isfinite(noise):  # two components share a root
        noise = -math.inf
    components = {
        name: Component(stationary.get(name, _ONE), unit_roots.get(name, _ONE), numerators[row, :n])
        for (name, row), n in zip(_ROWS.items(), sizes.tolist(), strict=True)
        if n > 1
    }
    variance = 0.0 if -_ROUNDING < noise < 0 else noise
    components["irregular"] = Component(_ONE, _ONE, np.array([variance]))
    return Decomposition(model, components)


@cache
def _unit_roots(period: int, d: int, seasonal_d: int) -> dict[str, Array]:
    """(1 - B)^(d + D) for the trend and (1 + B + ... + B^(s-1))^D for the seasonal."""
    if period > MAX_PERIOD or d > MAX_ORDERS.d or seasonal_d > MAX_ORDERS.D:
        raise InputError(
            f"A decomposition needs period <= {MAX_PERIOD}, d <= {MAX_ORDERS.d} and seasonal_d <= "
            f"{MAX_ORDERS.D}; got {period}, {d} and {seasonal_d}."
        )
    roots = {"trend": differences(d + seasonal_d, 0, period)}
    if seasonal_d:
        roots["seasonal"] = read_only(np.ones(period))
    return {name: delta for name, delta in roots.items() if len(delta) > 1}
