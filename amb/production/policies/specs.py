"""The specs with which a release carries a model on between reviews."""

from dataclasses import replace

import numpy as np

from amb.engine.fitting.disturbances import sought, stated
from amb.engine.fitting.mixed import log_spec
from amb.series.observed import Observed
from amb.settings.spec import Spec
from tramo import Span
from tramo.disturbances.kinds import Turbulence
from tramo.regressors.outliers import Outlier


def same_settings(old: Spec, new: Spec) -> bool:
    """Whether the two differ at most in the values of their regressors and prior adjustments."""
    if [r.name for r in old.regressors] != [r.name for r in new.regressors]:
        return False
    return old == new or old == replace(new, regressors=old.regressors, priors=old.priors)


def brought_up_to_date(frozen: Spec, spec: Spec, observed: Observed) -> Spec:
    """`frozen` with the regressors and priors that `spec` has now.

    Where logs were the engine's choice, zeros are set aside, as an automatic run does. Beside
    closed seasons they are closures, which take the closed seasons among them along.
    """
    set_aside, in_logs, span = frozen.set_aside, frozen.calendar_spec, observed.span
    if frozen.closed_seasons not in ("auto", "none") and spec.closures == "auto":
        frozen = replace(frozen, closures=1)
    elif spec.transform == "auto" and frozen.transform == "log":
        zeros = [span.label(span.start + int(t)) for t in np.flatnonzero(observed.values == 0)]
        set_aside = tuple(dict.fromkeys([*spec.set_aside, *zeros]))
    if in_logs and not spec.calendar_spec:
        in_logs = replace(in_logs, regressors=_with_values_of(spec, in_logs))
    return replace(
        frozen,
        regressors=_with_values_of(spec, frozen),
        priors=spec.priors,
        set_aside=set_aside,
        calendar_spec=in_logs,
    )


def _with_values_of(spec: Spec, frozen: Spec) -> list[object]:
    """A model keeps its own list, since a pretest may have left some of the spec's out."""
    newer = {regressor.name: regressor for regressor in spec.regressors}
    return [newer.get(regressor.name, regressor) for regressor in frozen.regressors]


def searching_from(first: int, model: Spec, spec: Spec, span: Span) -> Spec:
    """`model` with the outlier search of `spec`, from the ordinal `first` on.

    Outliers that were found there are searched for again, since an outlier's type shows only in
    the periods after it.
    """
    if model.calendar_spec:
        in_logs = searching_from(first, model.calendar_spec, log_spec(spec), span)
        model = replace(model, calendar_spec=in_logs)
    if spec.outliers == "none":
        return model
    given = {Outlier.parse(name, span) for name in spec.interventions}
    outliers = {name: Outlier.parse(name, span) for name in model.interventions}
    if spec.outliers_from:
        first = max(first, span.ordinal(spec.outliers_from))
    again = [name for name, o in outliers.items() if o not in given and o.first >= first]
    return replace(
        model,
        interventions=[name for name in outliers if name not in again],
        coefficients={name: x for name, x in model.coefficients.items() if name not in again},
        outliers=spec.outliers,
        outliers_from=span.label(first),
    )


def open_to_turbulence(model: Spec, spec: Spec, span: Span) -> Spec:
    """`model`, with a search for a crisis that begins between reviews if `spec` makes one.

    In the first two years of a stretch that goes on, the search would find that crisis again.
    A model that 1.0.0 froze does not record disturbances, and goes on without.
    """
    in_crisis = any(
        isinstance(one, Turbulence)
        and span.stop - 2 * span.period <= one.first < span.stop
        and one.periods(span).stop == span.length
        for one in stated(model, span)
    )
    if model.disturbances == "none" and Turbulence in sought(spec) and not in_crisis:
        return replace(model, disturbances=["turbulent"])
    return model


def with_outliers_of(source: Spec, model: Spec) -> Spec:
    in_logs = model.calendar_spec
    if in_logs and source.calendar_spec:
        in_logs = with_outliers_of(source.calendar_spec, in_logs)
    return replace(model, interventions=source.interventions, calendar_spec=in_logs)
