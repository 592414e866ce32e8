"""The choice between logs and levels."""

import math

import numpy as np

from tramo.arrays import Array
from tramo.fit import Fit
from tramo.identify.disturbances import settle
from tramo.identify.outliers import critical_value, detect, found_in
from tramo.identify.request import Request
from tramo.sample import Sample
from tramo.span import Span

# Levels must win by this much log likelihood an observation: TRAMO's factor of 0.95.
LEAD_OF_LOGS = -math.log(0.95) / 2
# With the outliers found in logs, a lead of this much settles it without a search in levels.
DECISIVE = 10.0
# Zeros are set aside only if they are few, and far beyond the noise of the rest.
MOST_ZEROS = 0.03
MOST_LOG_DEVIATION = 0.3


def may_set_aside(y: Array, period: int) -> bool:
    """Whether all that bars logs is a few zeros, which are no habit of their season."""
    zeros, n = np.flatnonzero(y == 0), len(y)
    if (y < 0).any() or len(zeros) > min(max(3, period // 2, MOST_ZEROS * n), n // 6):
        return False
    return all(
        (y[t % period :: period] > 0).sum() > (y[t % period :: period] == 0).sum() for t in zeros
    )


def zeros_note(y: Array, span: Span) -> str:
    zeros = ", ".join(span.label(span.start + int(t)) for t in np.flatnonzero(y == 0))
    return (
        f"The series is 0 in {zeros} and multiplicative otherwise. Those values were set aside in "
        "the fit, in logs, and stay 0 in the adjusted series."
    )


def levels_note(y: Array, span: Span) -> str:
    at = int(np.argmax(y <= 0))
    return (
        f"The series is modelled in levels, since it is {y[at]:g} in {span.label(span.start + at)}."
    )


def compare(logs: Fit, levels: Sample, request: Request) -> tuple[Fit, float]:
    """The fit in levels that answers `logs`, and the lead of logs in log likelihood.

    Each transform has its own outliers and pays for them, so no single value can sway the choice.
    """
    rival = settle(Fit.of(levels, logs.model, logs.regressors))
    jacobian = log_jacobian(logs)
    lead = logs.loglik + jacobian - rival.loglik
    if lead + LEAD_OF_LOGS * logs.regression.observations > DECISIVE:
        return rival, lead
    rival = detect(rival, request)
    extra = len(found_in(logs, request)) - len(found_in(rival, request))
    price = critical_value(request.search, logs) ** 2 / 2
    return rival, logs.loglik + jacobian - rival.loglik - extra * price


def log_jacobian(logs: Fit) -> float:
    """-m times the mean of log y, with y free of passing outliers."""
    sample = logs.sample
    total = float(np.sum(sample.values[-logs.rows.shape[1] :]))
    for regressor in logs.regressors:
        if regressor.component == "irregular":
            sums = regressor.columns(sample.span)[-logs.rows.shape[1] :].sum(axis=0)
            total -= float(sums @ logs.coefficients(regressor))
    return -total * logs.regression.observations / logs.rows.shape[1]  # type: ignore[no-any-return]
