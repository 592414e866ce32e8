"""A release in another unit."""

from dataclasses import replace

import numpy as np

from amb.engine.adjustment import run
from amb.engine.freezing import frozen_spec
from amb.production.policies.release import Release
from amb.production.policies.steps import rerun
from amb.series.effects import Prior
from amb.settings.spec import Spec
from tramo import InputError
from tramo.regarima import RegArima
from tramo.regressors.outliers import is_outlier_name

_SAME = 1e-7  # of the series' size


def scaled_release(release: Release, factor: float) -> Release:
    """What the same release of the series times `factor` would have been.

    Coefficients in the series' unit are scaled too. Where that does not give the scaled figures, as
    with the variances of a structural model in levels, they are estimated again.
    """
    if release.model.transform == "logit":
        raise InputError("Its bounds would have to change with it.")
    factors, left = release.factors, release.window_break
    amounts = {name: values * factor for name, values in factors.amounts.items()}
    before = rerun(release)
    specs = {
        name: _scaled_spec(getattr(release, name), factor, before.preadjusted.fit)
        for name in ("spec", "model", "fixed")
    }
    scaled = replace(
        release,
        raw=release.raw * factor,
        published={name: values * factor for name, values in release.published.items()},
        factors=replace(factors, basis=factors.basis * factor, amounts=amounts),
        window_break=left and replace(left, size=left.size * factor),
        **specs,  # type: ignore[arg-type]
    )
    wanted, tried = before.values()["sa"] * factor, rerun(scaled)
    if np.abs(tried.values()["sa"] - wanted).max() <= _SAME * np.abs(wanted).max():
        return scaled
    fixed = frozen_spec(run(tried.observed, scaled.model), True)
    return replace(scaled, fixed=fixed, notes=("Its coefficients were estimated again.",))


def _scaled_spec(spec: Spec, factor: float, fit: RegArima) -> Spec:
    """In levels, the coefficients of regressors are in the unit of the series."""
    regression = {name for regressor in fit.regressors for name in regressor.names}

    def has_unit(name: str) -> bool:
        return not fit.log and (name in regression or is_outlier_name(name))

    def scaled(prior: Prior) -> Prior:
        values = {label: value * factor for label, value in prior.values}
        return replace(prior, values=values) if prior.mode == "amount" else prior

    coefficients = {
        name: value * factor if has_unit(name) else value
        for name, value in spec.coefficients.items()
    }
    return replace(
        spec,
        coefficients=coefficients,
        priors=[scaled(prior) for prior in spec.priors],
        constant=spec.constant and spec.constant * factor,
    )
