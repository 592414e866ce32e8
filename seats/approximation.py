"""The nearest model that can be decomposed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from seats.allocation import JDEMETRA_RULES, RootRules, allocate, real_factors
from seats.decomposition import Decomposition, split
from tramo.arima.model import Sarima
from tramo.arima.polynomials import from_partials, is_stable, multiply, to_partials
from tramo.arrays import Array

# The irregular variance that the search aims at, so that it ends on the admissible side.
_MARGIN = 1e-4
_MAX_STEPS = 12
_LONGEST_STEP = 0.4
_FREQUENCIES = 360


def decomposable(
    model: Sarima, rules: RootRules = JDEMETRA_RULES
) -> tuple[Decomposition, tuple[str, ...]]:
    """The decomposition of `model` or of a model near it, and a note on each change.

    MA roots are kept off the unit circle. An inadmissible model gives way to the admissible one
    with the same differences that forecasts it best, as far as a local search finds.
    """
    bounded = _bounded(model, rules)
    notes = list(_bound_notes(model, bounded, rules))
    decomposition = split(bounded, rules)
    if not decomposition.admissible:
        decomposition = _nearest(decomposition, rules)
        loss = math.expm1(divergence(bounded, decomposition.model))
        notes.append(
            f"The model {bounded} has no admissible decomposition, since its irregular would have "
            f"a negative variance. The nearest admissible model found, {decomposition.model}, was "
            f"decomposed instead; its one-step forecast errors have {loss:.1%} more variance."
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
    ratio = _spectrum(truth)[0] / _spectrum(model)[0]
    return max(math.log(ratio.mean()), 0.0)


def _bounded(model: Sarima, rules: RootRules) -> Sarima:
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


def _bound_notes(model: Sarima, bounded: Sarima, rules: RootRules) -> Iterator[str]:
    for part, before, after in (
        ("regular", model.ma, bounded.ma),
        ("seasonal", model.seasonal_ma, bounded.seasonal_ma),
    ):
        if before != after:
            old, new = (", ".join(f"{c:.4f}" for c in ma) for ma in (before, after))
            yield (
                f"The {part} MA part was moved from {old} to {new} for the decomposition, since "
                f"it lay beyond {rules.ma_snap or rules.ma_bound}, too near to non-invertibility."
            )


def _nearest(start: Decomposition, rules: RootRules) -> Decomposition:
    """Searches with the same orders, then with an MA term for each difference."""
    truth = start.model
    found = _search(truth, start, rules) if truth.coefficients else []
    if not found:
        safe = _safe_model(truth)
        padded = replace(
            truth,
            ma=_padded(truth.ma, len(safe.ma)),
            seasonal_ma=_padded(truth.seasonal_ma, len(safe.seasonal_ma)),
        )
        edge = _bisect(padded, safe, rules)
        found = [edge, *_search(truth, edge, rules)]
    return min(found, key=lambda candidate: divergence(truth, candidate.model))


def _search(truth: Sarima, current: Decomposition, rules: RootRules) -> list[Decomposition]:
    """The admissible models that sequential quadratic programming meets on its way."""
    found = []
    target = _spectrum(truth)[0]
    for _ in range(_MAX_STEPS):
        step = _step(target, current, rules)
        length = np.abs(step).max()
        if not math.isfinite(length) or (current.admissible and length < 2e-3):
            break
        step *= _LONGEST_STEP / max(length, _LONGEST_STEP)
        moved = next(filter(None, (_moved(current.model, step / 2**k) for k in range(8))), None)
        if moved is None:
            break
        current = split(_bounded(moved, replace(rules, ma_snap=None)), rules)
        if current.admissible:
            found.append(current)
    return found


def _step(target: Array, current: Decomposition, rules: RootRules) -> Array:
    """Minimises s'u + u'Iu / 2 subject to k + k'u >= margin.

    s is the gradient of the divergence, I Fisher's information and k the irregular's variance.
    """
    spectrum, scores = _spectrum(current.model)
    ratio = target / spectrum
    gradient = scores @ (1 - ratio / ratio.mean()) / _FREQUENCIES
    # The ridge keeps the step short where AR and MA roots cancel.
    information = scores @ scores.T / _FREQUENCIES + 0.02 * np.eye(len(scores))
    noise = _noise(current)
    slopes = np.zeros(len(scores))
    for i, nudge in enumerate(1e-6 * np.eye(len(scores))):
        if moved := _moved(current.model, nudge):
            slopes[i] = (_noise(split(moved, rules)) - noise) / nudge[i]
    with np.errstate(all="ignore"):  # the caller stops at a step that is not finite
        free, inward = np.linalg.solve(information, np.array([-gradient, slopes]).T).T
        shortfall = max(_MARGIN - noise - slopes @ free, 0.0)
        return np.asarray(free + inward * shortfall / (slopes @ inward))


def _noise(decomposition: Decomposition) -> float:
    return float(decomposition.components["irregular"].numerator[0])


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


def _bisect(model: Sarima, safe: Sarima, rules: RootRules) -> Decomposition:
    """An admissible model near the edge, on the line between the reflection coefficients."""
    best, low, high = split(safe, rules), 0.0, 1.0
    for _ in range(8):
        share = (low + high) / 2
        values = []
        for part in ("ar", "ma", "seasonal_ar", "seasonal_ma"):
            near, far = (np.array(to_partials(getattr(end, part))) for end in (model, safe))
            values += from_partials((near + share * (far - near)).tolist())
        between = Sarima.from_orders(model.period, model.orders, values)
        trial = split(_bounded(between, replace(rules, ma_snap=None)), rules)
        if trial.admissible:
            best, high = trial, share
        else:
            low = share
    return best


def _spectrum(model: Sarima) -> tuple[Array, Array]:
    """The ARMA spectrum g on a grid, and a row d ln g / dc for each coefficient c."""
    spectrum, scores = np.ones(_FREQUENCIES), [np.empty((0, _FREQUENCIES))]
    for coefficients, spacing, sign in (
        (model.ar, 1, -1),
        (model.ma, 1, 1),
        (model.seasonal_ar, model.period, -1),
        (model.seasonal_ma, model.period, 1),
    ):
        if coefficients:
            powers = _powers(spacing, len(coefficients))
            response = 1 + np.array(coefficients) @ powers
            spectrum *= (response.real**2 + response.imag**2) ** sign
            scores.append(2 * sign * (powers / response).real)
    return spectrum, np.concatenate(scores)


@cache
def _powers(spacing: int, count: int) -> NDArray[np.complex128]:
    """B^spacing, B^(2 spacing), ... at B = exp(-iw), for midpoints w of [0, pi]."""
    frequencies = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    return np.exp(-1j * spacing * np.outer(np.arange(1, count + 1), frequencies))
