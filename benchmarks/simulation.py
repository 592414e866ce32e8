"""Monthly series whose true adjusted series is known, with an innovation variance of 1."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import seats
from tramo import Sarima

# Three airline models in five, and four other regular parts.
_AIRLINES = [({"ma": [ma]}, s) for ma in (-0.7, -0.5, -0.3) for s in (-0.85, -0.7, -0.55, -0.4)]
_OTHERS = [{"ar": [0.4]}, {"ar": [0.5, 0.35]}, {"ma": [-0.35, -0.25]}, {"ar": [0.04, -0.2, -0.35]}]
MODELS = [
    Sarima(period=12, d=1, seasonal_d=1, seasonal_ma=[seasonal], **regular)
    for regular, seasonal in _AIRLINES + [(other, s) for other in _OTHERS for s in (-0.8, -0.6)]
]


@dataclass(frozen=True)
class Simulated:
    y: pd.Series
    sa: np.ndarray
    model: Sarima
    trading_days: str
    interventions: tuple[str, ...]


def simulated(seed, count, length=None, slump=False):
    """Canonical components, trading days and up to two outliers, over 8, 12 or 20 years.

    A `slump` is a steady fall of 4 to 9 months that ends one to four years before the series does.
    """
    rng = np.random.default_rng(seed)
    return [_series(rng, length or int(rng.choice([96, 144, 240])), slump) for _ in range(count)]


def _series(rng, n, slump):
    model = MODELS[rng.integers(len(MODELS))]
    index = pd.period_range(pd.Period("1985-01") + int(rng.integers(240)), periods=n)
    paths = {name: _path(c, n, rng) for name, c in seats.decompose(model).components.items()}
    fixed = rng.normal(0, 5, 12)
    seasonal = paths.pop("seasonal") + (fixed - fixed.mean())[index.month - 1]
    events = [_outlier(index, rng) for _ in range(rng.integers(3))]
    if slump:
        events.append(_slump(index, rng))
    sa = 1000 + sum(paths.values()) + sum(effect for _, effect in events)
    trading_days, calendar = _calendar(index, rng)
    y = pd.Series(sa + seasonal + calendar, index)
    return Simulated(y, sa, model, trading_days, tuple(name for name, _ in events))


def _path(component, n, rng):
    shocks = np.sqrt(component.variance) * rng.standard_normal(n + 100)
    return lfilter([1.0], component.delta, lfilter(component.ma, component.ar, shocks)[100:])


def _outlier(index, rng):
    at, kind = int(rng.integers(12, len(index) - 12)), str(rng.choice(["AO", "LS", "TC"]))
    shock = np.zeros(len(index))
    shock[at] = rng.uniform(5, 8) * rng.choice([-1, 1])
    kept = {"AO": 0.0, "LS": 1.0, "TC": 0.7}[kind]
    return f"{kind}{index[at]}", lfilter([1.0], [1.0, -kept], shock)


def _slump(index, rng):
    months, last = int(rng.integers(4, 10)), len(index) - int(rng.integers(12, 48))
    fall = np.interp(np.arange(len(index)), [last - months, last], [0, months * rng.uniform(2, 4)])
    return f"RP{index[last - months]}:{index[last]}", -fall


def _calendar(index, rng):
    kind = str(rng.choice(["none", "working", "six"]))
    by_day = np.zeros(7)
    if kind == "working":
        by_day[:] = rng.uniform(0.1, 0.4) * np.array([1, 1, 1, 1, 1, -2.5, -2.5])
    elif kind == "six":
        by_day[:6] = rng.normal(0, 0.4, 6)
        by_day[6] = -by_day.sum()
    # Four whole weeks cancel, which leaves the days after the 28th.
    first, extra = index.start_time.day_of_week.to_numpy(), index.days_in_month.to_numpy() - 28
    return kind, sum(by_day[(first + day) % 7] * (day < extra) for day in range(3))
