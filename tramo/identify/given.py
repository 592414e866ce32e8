"""Checks that what the user has given can be estimated from the series."""

from dataclasses import replace

from tramo.disturbances.kinds import SeasonalBreak
from tramo.errors import InputError, suggestion
from tramo.fit import Fit
from tramo.identify.request import Request
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice
from tramo.regressors.mean import Mean
from tramo.regressors.outliers import Outlier
from tramo.sample import Sample

# Residual degrees of freedom that every model keeps.
SPARE = 2
_TOO_SHORT = "the series is too short for so many coefficients"


def honour_fixed(request: Request) -> Request:
    """Narrows each choice to the alternatives that have the coefficients which the user fixed."""
    fixed = request.fixed
    if absent := request.orders.absent:
        if clash := [name for name in absent if fixed.get(name)]:
            raise InputError(f"coefficients fixes {clash[0]!r}, but arima leaves that lag out.")
        fixed = {**fixed, **dict.fromkeys(absent, 0.0)}
    offered = [r for choice in request.calendar for r in choice.alternatives if r]
    names = [name for regressor in (*request.given, *offered) for name in regressor.names]
    known = {*names, *request.orders.most.coefficient_names}
    for name in (name for one in request.disturbances for name in one.names):
        known.add(name)
        if min(fixed.get(name, 1.0), request.start.get(name, 1.0)) <= 0:
            raise InputError(f"The coefficient {name!r} must be positive.")
    if any(isinstance(one, SeasonalBreak) for one in request.disturbances):
        request = replace(request, orders=request.orders.with_seasonal_difference())
    if request.mean is not False:
        known.add("mean")
    for regressor in request.given:
        name = regressor.names[0]
        if names.count(name) > 1 or name in (*_RESERVED, *request.orders.most.coefficient_names):
            raise InputError(f"The name {name!r} is taken by another coefficient; rename it.")
    if not fixed:
        return request
    for name in fixed.keys() - known:
        raise InputError(
            f"coefficients fixes {name!r}, which this model cannot have.{suggestion(name, known)} "
            f"It can have {', '.join(sorted(known))}."
        )
    choices = []
    for choice in request.calendar:
        holding = [r for r in choice.alternatives if r and fixed.keys() & r.names]
        choices.append(Choice(choice.kind, (holding[len(holding) // 2],)) if holding else choice)
    return replace(
        request,
        fixed=fixed,
        calendar=tuple(choices),
        orders=request.orders.holding(fixed),
        mean=True if "mean" in fixed else request.mean,
    )


_RESERVED = {"mean", *Request().orders.most.coefficient_names}


def estimable(bare: Fit, request: Request, notes: list[str]) -> Request:
    """`request` without the settled effects that the series cannot tell apart, each with a note.

    `bare` has no regressors. A collinear regressor of the user's own is an error.
    """
    _require_identified_gaps(bare)
    settled = [c.alternatives[0] for c in request.calendar if c.alternatives[0] is not None]
    mean = [Mean(0, 0, 0)] if request.mean else []
    fit = (
        bare.with_regressors([*mean, *settled, *request.given])
        if settled or request.given
        else bare
    )
    dropped = []
    while culprit := _one_too_many(fit) or _first_collinear(fit):
        regressor, reason = culprit
        if reason != _TOO_SHORT and not (isinstance(regressor, Outlier) or regressor in settled):
            raise InputError(f"The regressor {regressor.names[0]!r} cannot be estimated: {reason}.")
        notes.append(f"{', '.join(regressor.names)} was left out, since {reason}.")
        dropped.append(regressor)
        fit = fit.without(regressor)
    if not dropped:
        return request
    return replace(
        request,
        calendar=tuple(c for c in request.calendar if c.alternatives[0] not in dropped),
        given=tuple(r for r in request.given if r not in dropped),
    )


def _require_identified_gaps(bare: Fit) -> None:
    sample: Sample = bare.sample
    for gap, pivot in zip(sample.gaps, bare.regression.root.diagonal(), strict=True):
        if not pivot:
            raise InputError(
                f"The gap in {sample.span.label(sample.span.start + gap)} cannot be estimated: "
                "that period of the year needs to be observed at least once."
            )
    if bare.degrees_of_freedom < 1:
        raise InputError(
            f"The model {bare.model.orders} needs at least "
            f"{sample.span.length - len(sample.gaps) - bare.degrees_of_freedom + 1} observations; "
            f"the series has {sample.span.length - len(sample.gaps)}."
        )


def _first_collinear(fit: Fit) -> tuple[Regressor, str] | None:
    pivots = fit.regression.root.diagonal()
    for at, regressor in enumerate(fit.regressors):
        for row in (fit.row_of[name] for name in regressor.names if name in fit.row_of):
            if not pivots[row]:
                earlier = ", ".join(name for r in fit.regressors[:at] for name in r.names)
                others = f"repeats a gap or a combination of {earlier}" if at else "lies in a gap"
                span = fit.sample.span
                return regressor, f"from {span} it vanishes under differencing or {others}"
    return None


def _one_too_many(fit: Fit) -> tuple[Regressor, str] | None:
    free = [r for r in fit.regressors if not isinstance(r, Mean) and fit.row_of.keys() & r.names]
    if fit.degrees_of_freedom >= SPARE or not free:
        return None
    pivots = fit.regression.root.diagonal()

    def rank(regressor: Regressor) -> tuple[bool, bool, int]:
        empty = not any(pivots[fit.row_of[n]] for n in regressor.names if n in fit.row_of)
        return regressor.component == "calendar", empty, len(regressor.names)

    widest = max(free, key=rank)
    return widest, _TOO_SHORT
