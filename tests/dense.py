"""Slow textbook versions, with full matrices, that share no numerical code with the product."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from tramo.disturbances import kinds


def arma_covariance(phi, theta, m, variance=1.0):
    """From the psi-weights, followed until they vanish."""
    psi = lfilter(theta, phi, np.r_[1.0, np.zeros(3000 + m)])
    return variance * toeplitz([psi[lag:] @ psi[: len(psi) - lag] for lag in range(m)])


def difference_matrix(delta, n):
    degree = len(delta) - 1
    return np.array([np.pad(delta[::-1], (t, n - degree - 1 - t)) for t in range(n - degree)])


def gls(omega, regressors, w):
    """Coefficients, their unscaled covariance and the concentrated log likelihood."""
    inverse, m = np.linalg.inv(omega), len(w)
    unscaled = np.linalg.inv(regressors.T @ inverse @ regressors)
    beta = unscaled @ regressors.T @ inverse @ w
    u = w - regressors @ beta
    loglik = -(m * np.log(2 * np.pi * (u @ inverse @ u) / m) + m + np.linalg.slogdet(omega)[1]) / 2
    return beta, unscaled, loglik


def all_disturbances(span):
    """One of each kind, and a second stretch that is still going on."""
    at = span.start
    each = (
        kinds.Turbulence("a", at + 8, at + 20),
        kinds.Turbulence("b", span.stop - 5, None),
        kinds.NoisySeasons((0, 11)),
        kinds.VolatilityChange("c", at + 30),
        kinds.SeasonalBreak("d", at + 36),
    )
    return kinds.Disturbances(each, (9.0, 0.5, 1.5, 4.0, 1.0, 0.7, 2.0, 0.4, 1.8, 3.0))


def extra_covariances(profile, period):
    """Of what the extra shocks add to each component, from the paths that they start."""
    lags = np.subtract.outer(*[np.arange(profile.shape[1])] * 2)
    paths = {
        "irregular": 1.0 * (lags == 0),
        "trend": 1.0 * (lags >= 0),
        "seasonal": (lags >= 0) * ((lags % period == 0) - 1 / period),
    }
    return {
        name: path * row @ path.T
        for (name, path), row in zip(paths.items(), profile[:3], strict=True)
    }


def _scaled_covariance(component, scale):
    """Of the differenced component, whose shocks before the sample have its first variance."""
    variances = component.variance * np.r_[np.full(300, scale[0]), scale]
    responses = lfilter(component.ma, component.ar, np.eye(len(variances)), axis=0)[300:]
    return responses * variances @ responses.T


def kriging(components, signal, z, horizon=0, profile=None):
    """A sum of components given z, and its error covariance, with free starting values."""
    n, total = len(z), len(z) + horizon
    covariance, null, signal_covariance, signal_null = 0, [], np.zeros((total, total)), []
    for name, c in components.items():
        degree = len(c.delta) - 1
        integrate = lfilter([1], c.delta, np.eye(total), axis=0)
        shocks = integrate[:, degree:]
        own = shocks @ arma_covariance(c.ar, c.ma, total - degree, c.variance) @ shocks.T
        if profile is not None:
            own = integrate @ _scaled_covariance(c, profile[3]) @ integrate.T
            own += extra_covariances(profile, len(components["seasonal"].delta)).get(name, 0.0)
        covariance = covariance + own
        signal_covariance += own * (name in signal)
        null.append(integrate[:, :degree])
        signal_null.append(integrate[:, :degree] * (name in signal))
    null, signal_null = np.hstack(null)[:n], np.hstack(signal_null)
    system = np.block([[covariance[:n, :n], null], [null.T, np.zeros((null.shape[1],) * 2)]])
    right = np.vstack([signal_covariance[:n], signal_null.T])
    weights = np.linalg.solve(system, right)
    return weights[:n].T @ z, signal_covariance - weights.T @ right


def simulate(model, n, rng):
    """A path of a tramo.Sarima with unit innovations."""
    stationary = lfilter(model.theta, model.phi, rng.standard_normal(n + 300))[300:]
    return lfilter([1], model.delta, stationary)
