"""Errors and bands on rough series, with the search for disturbances and without.

By default the series are simulated. With --folder they are real ones from CSV files, and the range
of `expected_revision` is set against the automatic figure of a year later.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import amb
import seats
from tramo import Sarima

KINDS = ("calm", "crisis", "winter", "volatility", "break")
INDEX = pd.period_range("2002-01", periods=204, freq="M")
SIGMA = 0.02


class Case(NamedTuple):
    y: pd.Series
    sa: np.ndarray
    at_risk: np.ndarray

    def score(self, *band: np.ndarray) -> tuple[float, float, float]:
        """The error, the cover and the interval score, in calm standard deviations."""
        error, low, high = (np.log(np.abs(x) / self.sa)[self.at_risk] / SIGMA for x in band)
        miss = np.maximum(low, 0) - np.minimum(high, 0)
        return np.sqrt(np.mean(error**2)), np.mean(miss == 0), np.mean(high - low + 40 * miss)


def rough(kind: str, rng: np.random.Generator) -> Case:
    """An airline series in logs, with one trouble from three to six years before its end."""
    n = len(INDEX)
    ma, seasonal_ma = rng.uniform(-0.6, -0.2), rng.uniform(-0.8, -0.5)
    model = Sarima(period=12, d=1, seasonal_d=1, ma=[ma], seasonal_ma=[seasonal_ma])
    age = np.arange(n) - (n - rng.integers(36, 72))
    scale = np.where(age >= 0, 3.0 if kind == "volatility" else 1.0, 1.0)
    parts = {
        name: lfilter(c.ma, c.full_ar, scale * rng.normal(0, c.variance**0.5, n))
        for name, c in seats.decompose(model).components.items()
    }
    seasonal = parts.pop("seasonal") + 8 * np.cos(np.pi * INDEX.month.to_numpy() / 6)
    sa, at_risk = sum(parts.values()) + 0.2 * np.arange(n), np.abs(age) < 36
    if kind == "crisis":
        blows = rng.normal(0, 12, n) * (age >= 0) * (age < 18) - 40 * (age == 0)
        sa += lfilter([1], [1, -0.7], blows)
    elif kind == "winter":
        at_risk = np.isin(INDEX.month, (12, 1, 2))
        sa += at_risk * rng.normal(0, 3, n)
    elif kind == "break":
        seasonal += (age >= 0) * 7 * (1.0 * (INDEX.month == 9) - (INDEX.month == 8))
    factors, sa = np.exp(SIGMA * seasonal), 100 * np.exp(SIGMA * sa)
    return Case(pd.Series(sa * factors / factors.mean(), INDEX), sa, at_risk)


def simulated(count: int, seed: int) -> pd.DataFrame:
    rows = {}
    for kind in KINDS:
        cases = [rough(kind, np.random.default_rng([seed, k])) for k in range(count)]
        for sought in ("auto", "none"):
            bands = (amb.adjust(case.y, disturbances=sought).bands() for case in cases)
            scores = [case.score(*b.to_numpy().T) for case, b in zip(cases, bands, strict=True)]
            rows[kind, sought] = np.mean(scores, axis=0)
    return pd.DataFrame(rows, ["error", "cover", "interval score"]).T


def ranges(folder: Path, ends: list[str]) -> pd.Series:
    """By the end of the data, how often the 95% range holds the latest growth of a year later."""
    held = []
    for path in sorted(folder.glob("*.csv")):
        for _, column in amb.read(path).items():
            y, year = column.dropna(), 4 if column.index.freqstr.startswith("Q") else 12
            for end in ends if y.min() > 0 else ():
                n = int((y.index <= pd.Period(end, y.index.freq)).sum())
                if 5 * year <= n <= len(y) - year:
                    now = amb.adjust(y[:n]).expected_revision(after=year, of="growth").iloc[-1]
                    later = amb.adjust(y[: n + year]).growth()["estimate"].iloc[n - 1]
                    held.append((end, now["lower"] - 1e-9 <= later <= now["upper"] + 1e-9))
    return pd.DataFrame(held, columns=["end", "held"]).groupby("end")["held"].mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--ends", nargs="+", default=["2017-12", "2020-06", "2021-02", "2022-11"])
    given = parser.parse_args()
    table = ranges(given.folder, given.ends) if given.folder else simulated(given.count, given.seed)
    print(table.round(3).to_string())
