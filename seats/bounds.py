"""Keeps MA roots off the unit circle, where the Wiener-Kolmogorov filters do not converge."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from seats.allocation import RootRules, real_factors
from seats.reduction import reduced
from tramo.arima.model import Sarima
from tramo.arima.polynomials import from_partials, is_stable, multiply, to_partials


def bounded(model: Sarima, rules: RootRules) -> Sarima:
    """The model with orders that can be decomposed, and MA parts within the bound of `rules`."""
    model = reduced(model)
    ma, seasonal_ma = _bounded_ma(model.ma, rules), _bounded_ma(model.seasonal_ma, rules)
    if ma is model.ma and seasonal_ma is model.seasonal_ma:
        return model
    return replace(model, ma=ma, seasonal_ma=seasonal_ma)


def _bounded_ma(ma: Sequence[float], rules: RootRules) -> Sequence[float]:
    """`ma` itself if it is within the bound. Roots outside the unit circle are reflected first."""
    bound, snap = rules.ma_bound, rules.ma_snap
    if snap is not None and is_stable(ma):
        partials = to_partials(ma)
        snapped = [math.copysign(bound, k) if abs(k) > snap else k for k in partials]
        return ma if snapped == partials else from_partials(snapped)
    if is_stable([c / (bound + 1e-9) ** lag for lag, c in enumerate(ma, 1)]):
        return ma

    def shrinkage(modulus: float) -> float:
        return min(modulus, 1 / modulus, bound) / modulus if modulus else 1.0

    reals, pair = real_factors(ma)
    factors = [[1.0, -root * shrinkage(abs(root))] for root in reals]
    if pair:
        scale = shrinkage(math.sqrt(pair[1]))
        factors.append([1.0, pair[0] * scale, pair[1] * scale**2])
    return [*multiply(*factors)[1:], *[0.0] * len(ma)][: len(ma)]


def bound_notes(model: Sarima, used: Sarima, rules: RootRules) -> Iterator[str]:
    """A sentence on each MA part that was moved."""
    for part, before, after in (
        ("regular", model.ma, used.ma),
        ("seasonal", model.seasonal_ma, used.seasonal_ma),
    ):
        if before != after:
            old, new = (", ".join(f"{c:.4f}" for c in ma) for ma in (before, after))
            yield (
                f"The {part} MA part was moved from {old} to {new} for the decomposition, since "
                f"it lay beyond {rules.ma_snap or rules.ma_bound}, too near to non-invertibility."
            )
