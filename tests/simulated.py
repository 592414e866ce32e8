"""Small multiplicative series whose true adjusted series is known."""

import numpy as np
import pandas as pd


def level(seed, years=15, freq="M", walk=0.008, noise=0.01, start="2005"):
    """A random walk with noise, in logs, from about 100."""
    rng, n = np.random.default_rng(seed), years * (12 if freq == "M" else 4)
    logs = (walk * rng.standard_normal(n)).cumsum() + noise * rng.standard_normal(n)
    return pd.Series(100 * np.exp(logs), pd.period_range(start, periods=n, freq=freq))


def wave(series, depth=0.2):
    """Seasonal factors that average 1 and peak in July."""
    return 1 + depth * np.cos(np.pi * (series.index.month.to_numpy() - 7) / 6)


def error(estimate, truth):
    """The root mean square of the relative errors."""
    return float(np.sqrt(((estimate / truth - 1) ** 2).mean()))


def weekdays(series, first, last):
    """For each month, how many of these days of it are Monday to Friday."""
    starts = series.index.to_timestamp().to_numpy().astype("datetime64[D]")
    return np.busday_count(
        starts + first - 1, starts + np.minimum(last, series.index.day.to_numpy())
    )


def working_days(series):
    """Monday to Friday, less 5/2 times the other days of the month."""
    return 3.5 * weekdays(series, 1, 31) - 2.5 * series.index.day.to_numpy()
