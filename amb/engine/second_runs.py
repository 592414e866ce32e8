"""Notes that rest on running the series another way: close calls, and advice that was tried."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from amb.engine.adjustment import Adjustment, run
from amb.engine.freezing import frozen_spec
from amb.settings.spec import Spec
from amb.settings.x11 import X11Settings
from diagnostics.transform import other_transform
from tramo import InputError
from tramo.identify.outliers import critical_value
from tramo.identify.request import KINDS, OutlierSearch
from tramo.identify.scan import scan
from tramo.identify.transform import LEAD_OF_LOGS
from tramo.regressors.outliers import Outlier

# A call is close if a t-value lies within this share of the critical one, or a log likelihood
# within this of its limit.
NEAR_THRESHOLD, NEAR_TIE = 0.08, 1.0
RECENT_YEARS = 2  # in which an outlier bears on the latest figures
LATEST = 3  # periods


def _attempt(adjustment: Adjustment, spec: Spec, options: dict[str, Any]) -> Adjustment | None:
    try:
        return run(adjustment.observed, replace(spec, **options))
    except InputError:
        return None


def against_negatives(adjustment: Adjustment) -> str:
    """The first remedy that runs on this series and leaves no negative figure."""
    mode = replace(adjustment.spec.x11 or X11Settings(), mode="pseudo-additive")
    logs = {"transform": "log", "constant": 0.0, "bounds": None}
    remedies: dict[str, dict[str, Any]] = {
        "transform='log'": logs,
        "method='x11' with x11={'mode': 'pseudo-additive'}": {"method": "x11", "x11": mode},
        "transform='log' with closures=1, which keeps each zero at 0,": logs | {"closures": 1},
    }
    for words, options in remedies.items():
        other = _attempt(adjustment, adjustment.spec, options)
        if other and not other.negative.any():
            return f"{words} avoids that."
    return (
        "Neither logs nor the pseudo-additive mode avoid that here. Adjust sums over longer "
        "periods or over more series, or leave this one unadjusted."
    )


def close_calls(adjustment: Adjustment) -> list[str]:
    """The choices that nearly went the other way, if that would move the latest figures.

    They must move by more than their standard error.
    """
    preadjusted = adjustment.preadjusted
    # The others would take far longer to run again than the run itself took.
    quick = adjustment.spec.method != "structural" and not preadjusted.calendar_fit
    if not quick or preadjusted.fit.estimation.exact:
        return []
    return [
        f"A close call: {call}. With {words} {move}."
        for call, words, other in (*_at_threshold(adjustment), *_tied_transforms(adjustment))
        if other and (move := _largest_move(adjustment, other))
    ]


def _largest_move(adjustment: Adjustment, other: Adjustment) -> str:
    span = adjustment.observed.span
    for name, title in (("sa", "adjusted value"), ("trend", "trend")):
        estimate = adjustment.estimate(name)
        errors = np.abs(estimate.slope) * np.sqrt(np.maximum(estimate.covariances[0], 0.0))
        now, then, errors = (x[-LATEST:] for x in (estimate.values, other.values()[name], errors))
        ratios = np.divide(np.abs(then - now), errors, np.zeros(LATEST), where=errors > 0)
        if ratios[at := int(ratios.argmax())] > 1:
            period = span.label(span.stop - LATEST + at)
            return f"the {title} of {period} is {then[at]:.5g} instead of {now[at]:.5g}"
    return ""


Call = tuple[str, str, Adjustment | None]  # what was close, the other way, and the run that way


def _at_threshold(adjustment: Adjustment) -> Iterator[Call]:
    spec, fit = adjustment.spec, adjustment.preadjusted.fit.estimation
    span = fit.sample.span
    if spec.outliers == "none" or span.stop < adjustment.observed.span.stop:
        return
    limit = critical_value(OutlierSearch(critical_value=spec.critical_value), fit)
    first = span.stop - RECENT_YEARS * span.period
    if spec.outliers_from:
        first = max(first, span.ordinal(spec.outliers_from))
    given = {Outlier.parse(name, span) for name in spec.interventions}
    found = [r for r in fit.regressors if isinstance(r, Outlier) and r not in given]
    for outlier in found:
        t = abs(fit.t_values[outlier.name])
        if outlier.first >= first and t < (1 + NEAR_THRESHOLD) * limit:
            frozen = frozen_spec(adjustment, False)
            rest = [name for name in frozen.interventions if name != outlier.name]
            other = _attempt(adjustment, frozen, {"interventions": rest})
            yield f"{outlier} only just counts as an outlier (t = {t:.2f})", "none there", other
    allowed = np.zeros((len(KINDS), span.length), bool)
    kinds = [
        k in ("AO", "LS", "TC") and (spec.outliers == "auto" or k in spec.outliers) for k in KINDS
    ]
    stop = span.ordinal(spec.outliers_until) + 1 if spec.outliers_until else span.stop
    allowed[kinds] = (span.ordinals >= max(first, span.start + 1)) & (span.ordinals < stop)
    allowed[:, fit.sample.gaps] = False
    least = ((1 - NEAR_THRESHOLD) * limit) ** 2
    freedom = max(fit.degrees_of_freedom - 1, 1)
    if missed := scan(fit, allowed, span.period, least * fit.regression.ssq / (freedom + least)):
        best = max(missed, key=lambda candidate: round(candidate.gain / fit.regression.ssq, 6))
        name = best.kind + span.label(span.start + best.first)
        frozen = frozen_spec(adjustment, False)
        other = _attempt(adjustment, frozen, {"interventions": [*frozen.interventions, name]})
        yield f"{name} nearly counts as an outlier", f"interventions=[{name!r}]", other


def _tied_transforms(adjustment: Adjustment) -> Iterator[Call]:
    spec, fit = adjustment.spec, adjustment.preadjusted.fit
    if (
        spec.log is not None
        or adjustment.preadjusted.closed
        or (adjustment.observed.values <= 0).any()
    ):
        return
    lead = other_transform(fit.estimation).statistic
    head_start = LEAD_OF_LOGS * fit.estimation.regression.observations
    if abs(lead + (-head_start if fit.log else head_start)) < NEAR_TIE:
        name = "none" if fit.log else "log"
        other = _attempt(adjustment, spec, {"transform": name})
        yield "logs and levels were nearly tied", f"transform={name!r}", other
