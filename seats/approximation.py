"""The nearest model that can be decomposed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seats.allocation import JDEMETRA_RULES, RootRules, allocate
from seats.bounds import bound_notes, bounded
from seats.decomposition import Decomposition, split
from seats.reduction import FREQUENCIES, arma_spectrum, reduced
from tramo.arima.model import Sarima
from tramo.arima.polynomials import from_partials, is_stable, multiply, to_partials
from tramo.arrays import Array

# The irregular variance that the search aims at, so that it ends on the admissible side.
_MARGIN = 1e-4
_MAX_STEPS = 12
_LONGEST_STEP = 0.4
# Divergences beyond which it is worth searching from other starts, and with more MA terms.
_NEAR, _FAR = 0.02, 0.1
# What a unit of negative slack costs in divergence when starts are compared.
_PENALTY = 0.5
_PARTS = ("ar", "ma", "seasonal_ar", "seasonal_ma")


def decomposable(
    model: Sarima, rules: RootRules = JDEMETRA_RULES
) -> tuple[Decomposition, tuple[str, ...]]:
    """The decomposition of `model` or of a model near it, and a note on each change.

    MA roots are kept off the unit circle. A model that is inadmissible, or of too high orders,
    gives way to the one with the same differences that forecasts it best, as far as a local search
    finds.
    """
    smaller, notes = reduced(model), list[str]()
    if smaller is not model:
        notes.append(
            f"The orders of {model.orders} are too high for a decomposition, which uses {smaller} "
            f"instead; its one-step forecast errors have "
            f"{math.expm1(divergence(model, smaller)):.2%} more variance."
        )
    invertible = bounded(smaller, rules)
    notes += bound_notes(smaller, invertible, rules)
    decomposition = split(invertible, rules)
    if not decomposition.admissible:
        decomposition = _nearest(decomposition, rules)
        loss = math.expm1(divergence(invertible, decomposition.model))
        notes.append(
            f"The model {invertible} has no admissible decomposition, since its irregular would "
            "have a negative variance. The nearest admissible model found, "
            f"{decomposition.model}, was decomposed instead; its one-step forecast errors have "
            f"{loss:.2%} more variance."
        )
    if "transitory" in decomposition.components and "stochastic_td" not in decomposition.components:
        notes += [
            "The AR roots at the trading-day frequency stay in the transitory, since the model "
            "has no admissible decomposition with a stochastic trading day of its own."
            for name, _ in allocate(decomposition.model, rules)
            if name == "stochastic_td"
        ]
    return decomposition, tuple(notes)


def divergence(truth: Sarima, model: Sarima) -> float:
    """ln mean(g_truth / g_model) over frequencies, for invertible models with equal differences.

    That is the log of the one-step error variance of `model` on series from `truth`, and twice
    the Kullback-Leibler divergence an observation once the innovation variance is fitted.
    """
    return _distance(arma_spectrum(truth)[0], model)


def _nearest(start: Decomposition, rules: RootRules) -> Decomposition:
    """Searches from the model itself, then from its neighbours, then from a safe model."""
    truth, rules = start.model, replace(rules, ma_snap=None)
    target = arma_spectrum(truth)[0]

    def distance(candidate: Decomposition) -> float:
        return _distance(target, candidate.model)

    def near_enough(limit: float) -> bool:
        return any(distance(candidate) < limit for candidate in found)

    found = _search(target, start, rules)
    neighbours = [split(bounded(model, rules), rules) for model in _neighbours(truth)]
    found += [neighbour for neighbour in neighbours if neighbour.admissible]
    if not near_enough(_NEAR):
        for neighbour in sorted(neighbours, key=lambda n: _merit(target, n, _PENALTY))[:2]:
            found += _search(target, neighbour, rules)
    if not near_enough(_FAR):
        found += _search(target, _bisect(truth, rules), rules)
    return min(found, key=distance)


def _neighbours(model: Sarima) -> Iterator[Sarima]:
    """Models across the limits of the root allocation, where the irregular's variance jumps."""
    for part in _PARTS:
        if coefficients := getattr(model, part):
            lower: dict[str, Any] = {part: from_partials([*to_partials(coefficients)[:-1], 0.0])}
            yield replace(model, **lower)
    for scale in (0.6, 0.8, 0.9, 1.1, 1.25) if model.ar else ():
        if is_stable(ar := [c * scale**lag for lag, c in enumerate(model.ar, 1)]):
            yield replace(model, ar=ar)


def _search(target: Array, current: Decomposition, rules: RootRules) -> list[Decomposition]:
    """The last admissible model, if any, that sequential quadratic programming meets."""
    found = [current] if current.admissible else []
    penalty = 0.0
    for _ in range(_MAX_STEPS if current.model.coefficients else 0):
        step, multiplier = _step(target, current, rules)
        length = np.abs(step).max()
        if not math.isfinite(length) or (current.admissible and length < 2e-3):
            break
        step *= _LONGEST_STEP / max(length, _LONGEST_STEP)
        penalty = max(2 * multiplier, penalty / 2, 0.01)
        before = _merit(target, current, penalty)
        models = filter(None, (_moved(current.model, step / 2**k) for k in range(5)))
        trials = (split(bounded(model, rules), rules) for model in models)
        better = next((t for t in trials if _merit(target, t, penalty) < before), None)
        if better is None:
            break
        current = better
        if current.admissible:
            found = [current]
        if before - _merit(target, current, penalty) < 0.003 * before:
            break
    if not current.admissible and (inside := _restored(target, current, rules)):
        found.append(inside)
    return found


def _restored(target: Array, current: Decomposition, rules: RootRules) -> Decomposition | None:
    """Steps that only seek admissibility, and overshoot, so as to pass kinks in the constraint."""
    for margin in (1e-3, 3e-3, 1e-2, 3e-2) if current.model.coefficients else ():
        step = _step(target, current, rules, margin, descend=False)[0]
        length = np.abs(step).max()
        moved = _moved(current.model, step) if length < _LONGEST_STEP else None
        if moved is None:
            break
        current = split(bounded(moved, rules), rules)
        if current.admissible:
            return current
    return None


def _merit(target: Array, candidate: Decomposition, penalty: float) -> float:
    return _distance(target, candidate.model) + penalty * max(_MARGIN - _slack(candidate), 0.0)


def _step(
    target: Array,
    current: Decomposition,
    rules: RootRules,
    margin: float = _MARGIN,
    descend: bool = True,
) -> tuple[Array, float]:
    """The u that minimises s'u + u'Iu / 2 subject to k + k'u >= margin, and its multiplier.

    s is the gradient of the divergence, I Fisher's information and k the slack.
    """
    spectrum, scores = arma_spectrum(current.model)
    ratio = target / spectrum
    gradient = descend * scores @ (1 - ratio / ratio.mean()) / FREQUENCIES
    # The ridge keeps the step short where AR and MA roots cancel.
    information = scores @ scores.T / FREQUENCIES + 0.02 * np.eye(len(scores))
    slack = _slack(current)
    slopes = np.zeros(len(scores))
    for i, nudge in enumerate(1e-6 * np.eye(len(scores))):
        if moved := _moved(current.model, nudge):
            slopes[i] = (_slack(split(moved, rules)) - slack) / nudge[i]
    with np.errstate(all="ignore"):  # the callers stop at a step that is not finite
        free, inward = np.linalg.solve(information, np.array([-gradient, slopes]).T).T
        multiplier = max(margin - slack - slopes @ free, 0.0) / (slopes @ inward)
        return free + multiplier * inward, float(multiplier)


def _slack(decomposition: Decomposition) -> float:
    """The irregular's variance, on a scale that is nearer to linear where it plunges."""
    return math.asinh(decomposition.components["irregular"].numerator[0])


def _distance(target: Array, model: Sarima) -> float:
    return max(math.log((target / arma_spectrum(model)[0]).mean()), 0.0)


def _moved(model: Sarima, step: Array) -> Sarima | None:
    """The model with `step` added to its coefficients, unless that is not stationary."""
    values = (step + model.coefficients).tolist()
    p, _, q, seasonal_p, _, _ = model.orders
    if is_stable(values[:p]) and is_stable(values[p + q : p + q + seasonal_p]):
        return Sarima.from_orders(model.period, model.orders, values)
    return None


def _safe_model(model: Sarima) -> Sarima:
    """An admissible model with the same differences, each nearly cancelled by an MA root."""
    ma = multiply(*[(1.0, -0.7)] * model.d)[1:].tolist()
    return replace(
        model,
        ar=[0.0] * len(model.ar),
        ma=_padded(ma, len(model.ma)),
        seasonal_ar=[0.0] * len(model.seasonal_ar),
        seasonal_ma=_padded([-0.7] * model.seasonal_d, len(model.seasonal_ma)),
    )


def _padded(coefficients: Sequence[float], size: int) -> list[float]:
    return [*coefficients, *[0.0] * (size - len(coefficients))]


def _bisect(model: Sarima, rules: RootRules) -> Decomposition:
    """An admissible model near the edge, on the way from the reflection coefficients of `model`
    to those of the safe model, whose orders it has."""
    safe = _safe_model(model)
    best, low, high = split(safe, rules), 0.0, 1.0
    for _ in range(8):
        share = (low + high) / 2
        values = []
        for part in _PARTS:
            far = np.array(to_partials(getattr(safe, part)))
            near = np.array(_padded(to_partials(getattr(model, part)), len(far)))
            values += from_partials((near + share * (far - near)).tolist())
        between = Sarima.from_orders(model.period, safe.orders, values)
        trial = split(bounded(between, rules), rules)
        if trial.admissible:
            best, high = trial, share
        else:
            low = share
    return best
