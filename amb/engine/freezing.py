"""The spec that repeats a run with nothing left automatic."""

from dataclasses import replace

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.fitting.disturbances import as_frozen, waiting
from amb.engine.fitting.mixed import NO_CALENDAR, log_spec
from amb.engine.fitting.request import uses_shrinkage
from amb.settings.spec import Spec
from tramo.fit import named
from tramo.regarima import RegArima
from tramo.regressors.calendar import freeze
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import RAMPS, Outlier


def frozen_spec(adjustment: Adjustment, fix_coefficients: bool) -> Spec:
    spec, preadjusted = adjustment.spec, adjustment.preadjusted
    frozen = _of_fit(adjustment, spec, preadjusted.fit, fix_coefficients)
    if preadjusted.calendar_fit:
        in_logs = _of_fit(adjustment, log_spec(spec), preadjusted.calendar_fit, fix_coefficients)
        in_logs = replace(in_logs, method="seats", x11=None, structural=None, priors=())
        frozen = replace(frozen, transform="mixed", calendar_spec=in_logs, **NO_CALENDAR)  # type: ignore[arg-type]
    split = adjustment.split()
    settled = {**split.choices.settled, **(split.choices.fixed if fix_coefficients else {})}
    return replace(frozen, stochastic_td=adjustment.removes_stochastic_td, **settled)


def _of_fit(adjustment: Adjustment, spec: Spec, fit: RegArima, fix_coefficients: bool) -> Spec:
    span, values = fit.span, adjustment.observed.values
    closed = adjustment.preadjusted.closed
    kept_out = ~np.isnan(values) & ~closed.covers(span)
    aside = [span.label(span.start + int(t)) for t in fit.sample.gaps if kept_out[t]]
    # An intervention that is still ahead takes effect once the series reaches it.
    given = {name: Outlier.parse(name, span) for name in spec.interventions}
    ahead = [
        name
        for name, o in given.items()
        if o.first + (o.kind in RAMPS) >= span.stop and o not in fit.regressors
    ]
    later = [label for label in spec.set_aside if span.ordinal(label) >= span.stop]
    fixed = {c.name: c.estimate for c in fit.coefficients if c.fixed or fix_coefficients}
    found, to_come = fit.sample.disturbances, waiting(spec, fit)
    unused = [*ahead, *(name for one in to_come for name in one.names)]
    fixed |= {name: spec.coefficients[name] for name in unused if name in spec.coefficients}
    estimates = named(fit.model) | found.named
    # A regressor that the series was too short for stays out.
    used = {name for r in fit.regressors for name in r.names}
    if spec.transform == "mixed":
        used |= {name for name, home in spec.regressor_components.items() if home == "calendar"}
    return replace(
        spec,
        **spec.about_regressors(used),
        pretest=(),
        transform=spec.transform if spec.scale else "log" if fit.log else "none",
        calendar_spec=None,
        arima=str(fit.model.orders),
        seasonal=fit.seasonal,
        mean=any(isinstance(r, Mean) for r in fit.regressors),
        coefficients=fixed,
        starting_values={n: x for n, x in estimates.items() if n not in fixed},
        shrinkage=uses_shrinkage(spec),
        outliers="none",
        interventions=[r.name for r in fit.regressors if isinstance(r, Outlier)] + ahead,
        **as_frozen([*found.each, *to_come], span),
        set_aside=aside + later,
        closures=closed.least or "none",
        closed_seasons=closed.seasons,
        **vars(freeze(spec.calendar_options, fit.regressors, span)),
    )
