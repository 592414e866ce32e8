"""The nearest model whose orders a decomposition takes."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from tramo.arima.model import MAX_ORDERS, Orders, Sarima
from tramo.arima.polynomials import from_partials, is_stable, to_partials
from tramo.arrays import Array

FREQUENCIES = 360
_STEPS = 50
_MOST_PARTIAL = 0.99


def is_too_large(model: Sarima) -> bool:
    regular = max(len(model.ar), len(model.ma))
    seasonal = max(len(model.seasonal_ar), len(model.seasonal_ma))
    return regular > MAX_ORDERS.p or seasonal > MAX_ORDERS.P


def reduced(model: Sarima) -> Sarima:
    """`model` itself, or the one within `MAX_ORDERS` that forecasts it best."""
    return _nearest(model) if is_too_large(model) else model


@lru_cache(maxsize=64)
def _nearest(model: Sarima) -> Sarima:
    """Minimises mean(g_model / g) over frequencies by scoring, from the first partials."""
    p, d, q, seasonal_p, seasonal_d, seasonal_q = model.orders
    # A long seasonal AR part mostly stands for a seasonal MA term.
    seasonal_q = max(seasonal_q, seasonal_p - MAX_ORDERS.P)
    arma = Orders(*map(min, Orders(p, 0, q, seasonal_p, 0, seasonal_q), MAX_ORDERS))
    orders, sizes = arma._replace(d=d, D=seasonal_d), (arma.p, arma.q, arma.P, arma.Q)
    values: list[float] = []
    parts = (model.ar, model.ma, model.seasonal_ar, model.seasonal_ma)
    for part, size in zip(parts, sizes, strict=True):
        partials = np.clip([*to_partials(part), 0.0][:size], -_MOST_PARTIAL, _MOST_PARTIAL)
        values += from_partials(partials.tolist())
    current, target = Sarima.from_orders(model.period, orders, values), arma_spectrum(model)[0]
    for _ in range(_STEPS):
        spectrum, scores = arma_spectrum(current)
        ratio = target / spectrum
        information = scores @ scores.T + 0.02 * FREQUENCIES * np.eye(len(scores))
        step = np.linalg.solve(information, scores @ (ratio / ratio.mean() - 1))
        for halvings in range(8):
            moved = step / 2**halvings + current.coefficients
            if all(is_stable(part.tolist()) for part in np.split(moved, np.cumsum(sizes))):
                trial = Sarima.from_orders(model.period, orders, moved)
                if (target / arma_spectrum(trial)[0]).mean() < ratio.mean() * (1 - 1e-9):
                    break
        else:
            break
        current = trial
    return current


def arma_spectrum(model: Sarima) -> tuple[Array, Array]:
    """The ARMA spectrum g on a grid, and a row d ln g / dc for each coefficient c."""
    spectrum, scores = np.ones(FREQUENCIES), [np.empty((0, FREQUENCIES))]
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
    frequencies = np.pi * (np.arange(FREQUENCIES) + 0.5) / FREQUENCIES
    return np.exp(-1j * spacing * np.outer(np.arange(1, count + 1), frequencies))
