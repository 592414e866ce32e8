"""Slow textbook versions, with full matrices, that share no code with the product."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter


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


def kriging(components, signal, z, horizon=0):
    """A sum of components given z, and its error covariance, with free starting values."""
    n, total = len(z), len(z) + horizon
    covariance, null, signal_covariance, signal_null = 0, [], np.zeros((total, total)), []
    for name, c in components.items():
        degree = len(c.delta) - 1
        integrate = lfilter([1], c.delta, np.eye(total), axis=0)
        shocks = integrate[:, degree:]
        own = shocks @ arma_covariance(c.ar, c.ma, total - degree, c.variance) @ shocks.T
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
