"""The variances of the state, from their likelihood and weak priors on their logs.

With S = sum of v[p] S[p] and u = S^-1 z, the score of log v[p] is

    v[p] (u' S[p] u - tr S^-1 S[p]) / 2.

The average information is C' S^-1 C / 2, with the columns C[p] = v[p] S[p] u (Gilmour, Thompson and
Cullis 1995), so that Newton's steps cost one more pass of the filter.
"""

import numpy as np

from amb.frequent.model import kernels
from amb.frequent.model.problem import TAKEN_OUT
from amb.frequent.model.states import MULTIPLIERS, Filter, Smoothed, System, prior_of
from tramo.arrays import Array, Flags

_STEPS = 8
_ENOUGH = 0.3  # a gain in log likelihood that is not worth another step
_LONGEST_STEP = 2.0
_LEAST, _MOST = 1e-12, 1e12
_LEAST_NOISE = 1e-6  # beside the diffuse variance, rounding would swamp less


def priors(system: System) -> tuple[Array, Array]:
    """The means of the log variances, and their precisions."""
    return np.log(system.medians), np.array([prior_of(name)[1] for name in system.names]) ** -2.0


def estimate(system: System, start: Array, data: Array, free: Flags) -> Array:
    """The `free` variances that suit the sum of squares of all columns of `data`.

    The first column is the series less its regression. The others are scaled draws of that
    regression's error, which makes this the M step of an EM algorithm. The variances that move the
    patterns are often ill determined, and their mode would make the bands too narrow. They get
    their posterior mean, exp(mode + variance of the log / 2).
    """
    if not free.any():
        return start
    centre, precision = priors(system)
    least = np.log([_LEAST_NOISE if name == "irregular" else _LEAST for name in system.names])
    most = np.log([MULTIPLIERS.get(name, _MOST) for name in system.names])

    def tried(logs: Array) -> tuple[Filter, float]:
        passed = system.filter(np.where(free, np.exp(logs), start), data)
        misfit = passed.log_determinant + np.sum(passed.errors**2)
        return passed, float(misfit + precision @ (logs - centre) ** 2) / 2

    logs = np.clip(np.log(start), least, most)
    passed, cost = tried(logs)
    for _ in range(_STEPS):
        smoothed = passed.smooth()
        score = _score(passed, smoothed) - precision * (logs - centre)
        white = passed.whiten(contributions(passed, smoothed.u[:, 0].copy()))
        information = white.T @ white / 2 + np.diag(precision)
        # On the log scale, a variance that wants to fall has more curvature than that.
        curvature = information + np.diag(np.maximum(-score, 0) / 2)
        moves, step = free & np.where(score > 0, logs < most, logs > least), np.zeros(len(logs))
        step[moves] = np.linalg.solve(curvature[np.ix_(moves, moves)], score[moves])
        if step @ score / 2 < _ENOUGH / 3:
            break
        step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        for share in (1.0, 0.4, 0.1):
            moved = np.clip(logs + share * step, least, most)
            trial, new = tried(moved)
            if new < cost:
                break
        else:
            break
        gain, logs, passed, cost = cost - new, moved, trial, new
        if gain < _ENOUGH:
            break
    of_patterns = system.shocks[:, np.isin(system.parts, TAKEN_OUT)].any(axis=1)
    logs = np.minimum(logs + of_patterns * np.diag(np.linalg.inv(information)) / 2, most)
    return np.where(free, np.exp(logs), start)


def _score(passed: Filter, smoothed: Smoothed) -> Array:
    system = passed.system
    by_state = smoothed.scores[1] + smoothed.scores[0] * system.stationary
    by_pulse = (smoothed.u**2).sum(axis=1) - smoothed.pulse
    by_step = (smoothed.later**2).sum(axis=1) - smoothed.step
    total = system.shocks @ by_state + system.noise @ by_pulse + system.jolts[:, :-1] @ by_step[1:]
    return np.asarray(passed.variances * total / 2)


def contributions(passed: Filter, u: Array, shares: Array | None = None) -> Array:
    """C: what each variance adds to the smoothed series, or to a signal with these `shares`.

    A signal takes the share [t, i] of state i in period t, and none of the noise.
    """
    system = passed.system
    unit = np.ones(len(system.damping))
    paths = kernels.paths(u, system.loadings, system.damping, unit, system.stationary)
    jolted = np.zeros_like(system.jolts)
    jolted[:, 1:] = np.cumsum(system.jolts[:, :-1] * np.cumsum(u[::-1])[::-1][1:], axis=1)
    if shares is None:
        total = paths @ system.shocks.T + (jolted + system.noise * u).T
    else:
        total = (paths * shares) @ system.shocks.T + (jolted * shares[:, 0]).T
    return np.asarray(total * passed.variances)
