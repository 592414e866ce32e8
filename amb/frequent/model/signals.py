"""Any sum of the parts given the series, with the covariances of its errors.

For a signal s[t] = W[t] alpha[t] + x[t] beta, let F map data to the smoothed W alpha. Then

    Cov(s | z) = Cov(W alpha | z, beta) + D V D',    D = x - F X,

where V is the covariance of beta. The uncertain variances add a term of the same form: the
derivative of the estimate by log v[p] is the share of C[p] (see `variances`) in s, less F C[p].
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amb.frequent.model import kernels, variances
from amb.frequent.model.fit import Fit
from amb.frequent.model.states import Filter
from tramo.arrays import Array, Flags

NOISE = "irregular"  # the part that holds the white noise


@dataclass(frozen=True, eq=False)
class Signals:
    """`free` marks the variances that were estimated.

    Where the series is known, one part is whatever the others leave of it. `balancing` names that
    part for each period: mostly the irregular, and none ("") in a gap.
    """

    fit: Fit
    free: Flags
    balancing: NDArray[Any]

    def _shares(self, parts: Collection[str], of: Sequence[str]) -> Array:
        """[t, j]: the factor with which an error in the part of[j] enters the signal's."""
        balances = np.isin(self.balancing, list(parts))
        return np.asarray(np.isin(of, list(parts)).astype(float) - balances[:, None])

    @cached_property
    def _histories(self) -> tuple[Filter, Array, Array, Array]:
        """The filter, u, and each period's P and N."""
        system = self.fit.model.system
        n, m = system.loadings.shape
        forward, backward = np.empty((2, n, m, m + 1))
        passed = system.filter(self.fit.passed.variances, self.fit.remainder(), forward)
        return passed, passed.smooth(backward).u[:, 0].copy(), forward[..., :m], backward[..., :m]

    def covariances(self, parts: Collection[str], lags: Sequence[int], classical: bool) -> Array:
        """[j, t] = Cov(e[t], e[t - lags[j]]). `classical` errors are those of the filter alone."""
        model, (passed, u, P, N) = self.fit.model, self._histories
        system, shares = model.system, self._shares(parts, self.fit.model.system.parts.tolist())
        signal = system.loadings * shares
        reach = np.einsum("tij,tj->ti", P, signal)
        rest = signal - np.einsum("tij,tj->ti", N, reach)
        table = kernels.lagged_covariances(reach, rest, *passed.recursion[:3], np.array(lags))
        if lags[0] == 0:  # only in periods that the filter skipped can the noise have a share
            table[0] += self._shares(parts, [NOISE])[:, 0] ** 2 * (passed.variances @ system.noise)
        if classical:
            return table

        def left(own: Array, errors: Array) -> Array:
            return np.asarray(own - kernels.smoothed(errors, *passed.recursion, signal, reach))

        own = model.data * self._shares(parts, ["", *model.parts])
        by_columns = left(own, self.fit.errors)[:, 1:]
        white = passed.whiten(variances.contributions(passed, u))
        by_variances = left(variances.contributions(passed, u, shares), white)[:, self.free]
        information = white.T @ white / 2 + np.diag(variances.priors(system)[1])
        root = np.linalg.inv(np.linalg.cholesky(information[np.ix_(self.free, self.free)]))
        by_terms = by_columns @ model.on_columns(self.fit.posterior.root.T)
        for spread in (by_terms, by_variances @ root.T):
            for row, lag in zip(table, lags, strict=True):
                row[lag:] += np.einsum("tj,tj->t", spread[lag:], spread[: len(spread) - lag])
        return table
