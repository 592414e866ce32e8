"""The regression effects of a run, one by one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from amb.engine.adjustment import Adjustment
from tramo.arrays import Array
from tramo.regarima import RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.mean import Mean
from tramo.regressors.tabulated import Group, Tabulated


class Effect(NamedTuple):
    name: str
    component: str
    values: Array  # on the scale of its fit
    log: bool
    own: bool = False  # of one of the user's regressors


def effects(adjustment: Adjustment) -> list[Effect]:
    """Those that are in the components. The mean is none: it is the trend's own slope."""
    fit, own = adjustment.preadjusted.fit, adjustment.split().own
    found = [
        _effect(source, regressor)
        for source, regressor in regressors(adjustment)
        if not isinstance(regressor, Mean) and not _among(regressor, own.regressors)
    ]
    users = {regressor.name for regressor in adjustment.spec.regressors}
    for name, (component, values) in own.estimates.items():
        found.append(Effect(name, component, values, fit.log, name in users))
    for component in ("trend", "seasonal", "irregular") if fit.shocks else ():
        if fit.shocks and (values := fit.shocks.effect(component)).any():
            found.append(Effect(f"{component}_shocks", component, values, fit.log))
    return _with_distinct_names(found)


def regressors(adjustment: Adjustment) -> Iterator[tuple[RegArima, Regressor]]:
    """Each with its fit. Of a mixed model's fit in logs only the calendar counts."""
    fit, calendar_fit = adjustment.preadjusted.fit, adjustment.preadjusted.calendar_fit
    for source in filter(None, (calendar_fit, fit)):
        for regressor in source.regressors:
            if source is fit or regressor.component == "calendar":
                members = regressor.members if isinstance(regressor, Group) else (regressor,)
                yield from ((source, member) for member in members)


def _among(regressor: Regressor, others: tuple[Regressor, ...]) -> bool:
    return any(regressor.names[0] in other.names for other in others)


def _effect(fit: RegArima, regressor: Regressor) -> Effect:
    estimates = {coefficient.name: coefficient.estimate for coefficient in fit.coefficients}
    values = regressor.columns(fit.span) @ np.array([estimates[n] for n in regressor.names])
    own = isinstance(regressor, Tabulated)
    return Effect(_name(regressor), regressor.component, values, fit.log, own)


def _name(regressor: Regressor) -> str:
    if getattr(regressor, "kind", "") == "trading_days":
        return "trading_days"
    if len(regressor.names) == 1:
        return regressor.names[0]
    by_type = re.sub(r"(?<!^)(?=[A-Z])", "_", type(regressor).__name__).lower()
    return getattr(regressor, "name", by_type)


def _with_distinct_names(found: list[Effect]) -> list[Effect]:
    """The user's names hold; any other gets a number where it is taken."""
    taken, named = {effect.name for effect in found if effect.own}, []
    for effect in found:
        names = (effect.name + f"_{k}" * (k > 1) for k in range(1, len(found) + 2))
        name = effect.name if effect.own else next(n for n in names if n not in taken)
        taken.add(name)
        named.append(effect._replace(name=name))
    return named
