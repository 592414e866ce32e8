"""Tests that residuals are Gaussian white noise (Maravall and Pérez, Table 1).

Residuals have NaN at gaps. Without gaps each statistic has its textbook form.
"""

import math

import numpy as np
from scipy.special import chdtrc, stdtr

from diagnostics.outcome import NO_NOISE, TOO_SHORT, Outcome, two_sided
from tramo.arrays import Array
from tramo.statistics.seasonality import median

NAMES = (
    *("ljung_box", "key_lags", "qs", "mean", "runs"),
    *("normality", "skewness", "kurtosis", "mcleod_li", "spread"),
)
FEWEST = 12


def residual_tests(
    residuals: Array, level: Array, period: int, estimated: int
) -> dict[str, Outcome]:
    """All of `NAMES`, given the series' `level` and the count of `estimated` ARMA coefficients."""
    present = ~np.isnan(residuals)
    n = int(present.sum())
    if n < FEWEST:
        return dict.fromkeys(NAMES, TOO_SHORT)
    mean, deviation = float(residuals[present].mean()), float(residuals[present].std())
    if deviation <= 1e-9 * abs(mean):
        return dict.fromkeys(NAMES, NO_NOISE)
    spaced = (residuals - mean) / deviation
    z, lags = spaced[present], portmanteau_lags(period, n)
    squares = z * z
    skewness = float(squares @ z) / n * math.sqrt(n / 6)
    kurtosis = (float(squares @ squares) / n - 3) * math.sqrt(n / 24)
    jarque_bera, t = skewness**2 + kurtosis**2, mean / deviation * math.sqrt(n - 1)
    return {
        "ljung_box": ljung_box(spaced, lags, estimated),
        "key_lags": key_lags(spaced, period),
        "qs": qs(spaced, period) if n >= 2 * period else TOO_SHORT,
        "mean": Outcome(t, 2 * float(stdtr(n - 1, -abs(t)))),
        "runs": runs(z),
        "normality": Outcome(jarque_bera, math.exp(-jarque_bera / 2)),
        "skewness": two_sided(skewness),
        "kurtosis": two_sided(kurtosis),
        "mcleod_li": ljung_box(spaced * spaced, lags),
        "spread": spread(z, level[present]),
    }


def portmanteau_lags(period: int, n: int) -> int:
    """24 months or 16 quarters, as in TRAMO, but at most half the residuals."""
    return min(4 * period, 24, n // 2)


def autocorrelations(x: Array, lags: int) -> tuple[Array, Array]:
    """r[1..lags], and their variances under white noise: (pairs at that lag) / (n (n + 2)).

    Without variation in x they are NaN.
    """
    present = ~np.isnan(x)
    n = int(present.sum())
    centred = np.where(present, x - x[present].sum() / n, 0.0)
    products = _lagged_products(centred, lags)
    pairs = n - np.arange(lags + 1.0) if n == len(x) else _lagged_products(present * 1.0, lags)
    varies = products[0] > 1e-18 * float(x[present] @ x[present])
    return products[1:] / (products[0] if varies else math.nan), pairs[1:] / (n * (n + 2))


def _lagged_products(x: Array, lags: int) -> Array:
    return np.correlate(np.concatenate([x, np.zeros(lags)]), x)


def ljung_box(x: Array, lags: int, estimated: int = 0) -> Outcome:
    """n (n + 2) sum of r[k]^2 / (n - k), against chi-squared(lags - estimated)."""
    return _portmanteau(*autocorrelations(x, lags), estimated)


def key_lags(x: Array, period: int) -> Outcome:
    """Ljung-Box's sum over the lags 1, 2, s and 2s alone, where a wrong model shows most.

    Fitting shrinks these very autocorrelations, so the test is conservative.
    """
    r, variances = autocorrelations(x, 2 * period)
    at = [lag - 1 for lag in sorted({1, 2, period, 2 * period}) if lag <= len(x) // 2]
    return _portmanteau(r[at], variances[at], 0)


def qs(x: Array, period: int) -> Outcome:
    """Ljung-Box's sum over the lags s and 2s, up to the first that is not positive."""
    r, variances = (each[period - 1 :: period] for each in autocorrelations(x, 2 * period))
    counted = np.logical_and.accumulate(r > 0)
    value = float((r[counted] ** 2 / variances[counted]).sum())
    return Outcome(value, float(chdtrc(2, value)))


def _portmanteau(r: Array, variances: Array, estimated: int) -> Outcome:
    seen = variances > 0
    freedom = int(seen.sum()) - estimated
    if freedom < 1:
        return TOO_SHORT
    value = float((r[seen] ** 2 / variances[seen]).sum())
    return NO_NOISE if math.isnan(value) else Outcome(value, float(chdtrc(freedom, value)))


def runs(x: Array) -> Outcome:
    """The runs above and below the median, standardised; negative if there are too few."""
    centred = x - median(x)
    above = centred[np.abs(centred) > 1e-9 * np.abs(centred).max()] > 0
    n, ups = len(above), int(above.sum())
    if min(ups, n - ups) < 2:
        return NO_NOISE
    mixed = 2 * ups * (n - ups) / n
    changes = int((above[1:] != above[:-1]).sum())
    return two_sided((changes - mixed) / math.sqrt(mixed * (mixed - 1) / (n - 1)))


def spread(x: Array, level: Array) -> Outcome:
    """sqrt(n) Corr(|x|, level): positive if the residuals grow with the series' level."""
    size, height = np.abs(x), level - level.sum() / len(x)
    size -= size.sum() / len(x)
    if np.abs(height).max() <= 1e-9 * np.abs(level).max() or size @ size <= 1e-18 * (x @ x):
        return NO_NOISE
    return two_sided(float(size @ height / math.sqrt(size @ size / len(x) * (height @ height))))
