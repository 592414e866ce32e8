"""Weekly and daily series whose parts are known."""

import holidays
import numpy as np
import pandas as pd
from scipy.signal import lfilter

WEEK = np.array([2.0, 3.0, 3.0, 2.0, 4.0, -5.0, -9.0])


def days(years=3.0, seed=0, start="2015-01-01", country="DE"):
    """A row a day: `sa`, each part that is to be taken out, and their sum `y`. The noise is 1."""
    rng, index = np.random.default_rng(seed), pd.date_range(start, periods=round(years * 365.25))
    n, angle = len(index), 2 * np.pi * index.day_of_year.to_numpy() / 365.25

    def size():
        return 1 + np.cumsum(rng.normal(0, 0.04 / 365**0.5, n))

    off = holidays.country_holidays(country, years=range(index[0].year, index[-1].year + 1))
    free = np.array([day in off for day in index.date]) & (index.day_of_week < 5)
    from_christmas = (index.day_of_year.to_numpy() + 6 + 182) % 365 - 182
    parts = {
        "weekday": WEEK[index.day_of_week] * size(),
        "day_of_month": 3.0 * (index.day <= 2) * size(),
        "day_of_year": (5 * np.sin(angle) + 2 * np.cos(2 * angle)) * size()
        - 8 * np.exp(-((from_christmas / 5) ** 2)) * size(),
        "calendar": -12.0 * free + 2.0 * np.roll(free, 1),
    }
    table = pd.DataFrame(parts, index)
    table -= table.iloc[: round(int(years) * 365.25) or 7 * (n // 7)].mean()
    noise = lfilter([0.91**0.5], [1, -0.3], rng.normal(size=n))
    sa = 100 + np.cumsum(rng.normal(0, 0.05, n)) + noise
    return table.assign(sa=sa, y=sa + table.sum(axis=1))


def weeks(years=8.0, seed=0, start="2012-01-01", country="DE"):
    """Means of seven days from `start` on, dated by the last. The noise is about 0.5."""
    table = days(years, seed, start, country).drop(columns="weekday")
    table["y"] = table.drop(columns="y").sum(axis=1)
    return table.rolling(7).mean().iloc[6::7]


def error(estimate, truth):
    return float(np.sqrt(np.nanmean((np.asarray(estimate) - np.asarray(truth)) ** 2)))
