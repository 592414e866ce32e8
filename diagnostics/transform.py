"""Whether the other of logs and levels would fit clearly better."""

from functools import lru_cache

import numpy as np

from diagnostics.outcome import Outcome
from tramo.fit import Fit
from tramo.identify.disturbances import settle
from tramo.identify.transform import LEAD_OF_LOGS, log_jacobian
from tramo.sample import Sample

CLEAR_LEAD = 5.0


@lru_cache(maxsize=1)  # the notes ask for it, and then the verdict
def other_transform(fit: Fit) -> Outcome:
    """Its lead in log likelihood, with the same orders and regressors.

    Levels must also make up the head start that the automatic choice gives to logs.
    """
    sample, m = fit.sample, fit.regression.observations
    if not sample.log and sample.values.min() <= 0:
        return Outcome(obstacle="logs need a positive series")
    if any(name in sample.fixed for regressor in fit.regressors for name in regressor.names):
        return Outcome(obstacle="fixed effects hold on one scale only")
    y = np.exp(sample.values) if sample.log else sample.values.copy()
    y[sample.gaps] = np.nan
    other = Sample.of(y, sample.span, not sample.log, sample.fixed, sample.conventions)
    rival = settle(Fit.of(other.disturbed(sample.disturbances), fit.model, fit.regressors))
    jacobian = log_jacobian(fit if sample.log else rival)
    lead = rival.loglik - fit.loglik + (-jacobian if sample.log else jacobian)
    return Outcome(lead, limit=round(CLEAR_LEAD + sample.log * LEAD_OF_LOGS * m, 1))
