"""A made-up table of series, for batches and commands."""

import numpy as np
import pandas as pd


def monthly_table(count, length=96, seed=0):
    """Positive seasonal series s0, s1, ... from 2001-01."""
    rng = np.random.default_rng(seed)
    trend = np.cumsum(0.002 + 0.008 * rng.standard_normal((length, count)), axis=0)
    seasonal = 0.1 * rng.standard_normal((12, count))[np.arange(length) % 12]
    logs = trend + seasonal + 0.01 * rng.standard_normal((length, count))
    periods = pd.period_range("2001-01", periods=length, freq="M", name="period")
    return pd.DataFrame(100 * np.exp(logs), periods, [f"s{i}" for i in range(count)])
