"""The errors of a signal's estimators, given an endless past (Pierce, 1979 and 1980).

The error of a preliminary estimator has two uncorrelated parts: the historical error, which no
further data remove, and the revision that is still to come.
"""

from dataclasses import dataclass

import numpy as np

from seats.decomposition import Decomposition
from seats.estimators import Estimator, estimator
from seats.ratios import LinearModel, autocovariances, require_count
from seats.signals import Signal
from tramo.arrays import Array

MAX_DISTANCE = 10_000


@dataclass(frozen=True, eq=False)
class Errors:
    """Variances in units of the innovation variance, and autocorrelations from lag 1.

    The autocorrelations are those between the errors of successive periods, each estimated the
    same number of periods after its date. They are NaN for an error that is zero.
    """

    historical: float
    revision: float
    total: float
    historical_autocorrelations: Array
    revision_autocorrelations: Array


def errors(
    decomposition: Decomposition, signal: Signal, *, after: int = 0, change: int = 0, lags: int = 0
) -> Errors:
    """The error of the estimator of s[t] from the observations up to t + after.

    So after=0 is the concurrent estimator, and after=-12 a forecast 12 periods ahead. With
    change=l it is the error of s[t] - s[t - l], which in logs is a growth rate. With psi_j the
    estimator's weight on a[t + j], and g the autocovariances of the spectrum N_s N_n / |theta|^2,

        level:   historical = g(0),             revision = sum over j > after of psi_j^2
        change:  historical = 2 (g(0) - g(l)),  revision = the same of (psi_j - psi_(j+l))^2.
    """
    require_count("after", after, -MAX_DISTANCE, MAX_DISTANCE)
    require_count("change", change, 0, MAX_DISTANCE)
    require_count("lags", lags, 0, MAX_DISTANCE)
    found = estimator(decomposition, signal)
    parts = found.parts
    spectra = [parts.signal.terms, parts.rest.terms]
    level = autocovariances(spectra, parts.theta, lags + change)
    at = np.arange(lags + 1)
    historical = 2 * level[at] - level[at + change] - level[abs(at - change)] if change else level
    revision = _revision_covariances(found, after, change, lags)
    variances = max(float(historical[0]), 0.0), max(float(revision[0]), 0.0)
    return Errors(
        *variances,
        total=sum(variances),
        historical_autocorrelations=historical[1:] / (variances[0] or np.nan),
        revision_autocorrelations=revision[1:] / (variances[1] or np.nan),
    )


def revision_left(decomposition: Decomposition, signal: Signal, periods: int) -> Array:
    """The share of the concurrent estimator's revision variance left after 0, ..., `periods`."""
    require_count("periods", periods, 0, MAX_DISTANCE)
    found = estimator(decomposition, signal)
    last = max(_revision_covariances(found, periods, 0, 0)[0], 0.0)
    left = np.cumsum(np.r_[last, found.revision.weights(periods)[::-1] ** 2])[::-1]
    # What rounding leaves of a revision of zero, such as that of the series itself, is none.
    return np.asarray(left / left[0]) if left[0] > 1e-20 else np.zeros(periods + 1)


def _revision_covariances(found: Estimator, after: int, change: int, lags: int) -> Array:
    """sum over j > after of u_j u_(j+k), for k = 0, ..., lags, where u_j = psi_j - psi_(j+change).

    From j = 1 on, u is the expansion of a ratio with the denominator theta; the earlier terms
    are few, and are summed.
    """
    theta = found.revision.ar
    past, start = max(-after - 1, 0), max(after, 0) + 1
    order = max(len(found.revision.ma), len(theta))
    psi = found.psi_weights(past, start + order + lags + change)
    u = psi[:-change] - psi[change:] if change else psi
    numerator = np.convolve(u[past + start :][:order], theta)[:order]
    covariances = LinearModel(found.parts.theta, [numerator]).autocovariances(lags)
    if after < 0:
        covariances += np.correlate(u[: past + 1 + lags], u[: past + 1])
    return covariances
