"""A change of the user's spec, made to the model in force without identifying it again."""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import Any

from amb.engine.fitting.disturbances import as_frozen, sought, stated
from amb.engine.fitting.mixed import level_spec, log_spec
from amb.settings.disturbances import KINDS
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.disturbances.kinds import Disturbance, Turbulence, same_event
from tramo.regressors.outliers import Outlier

# Choices of a model that mean nothing once another setting has changed.
_DEPENDENT = {
    "method": ("x11", "structural"),
    "transform": (
        "x11",
        "structural",
        "set_aside",
        "starting_values",
        "leap_year",
        "constant",
        "bounds",
    ),
    "arima": ("starting_values", "seasonal"),
    "seasonal": ("starting_values", "arima"),
    "country": ("calendar",),
    "trading_days": ("stock_day", "stochastic_td", "month_groups", "length_of_period"),
}
# Lists to which the engine adds what it finds.
_LISTS = ("interventions", "set_aside")


def amended(model: Spec, old: Spec, new: Spec, span: Span, dropped: Collection[str] = ()) -> Spec:
    """`model`, which came from `old`, with what `new` changes, less the outliers `dropped`."""
    if old.transform != new.transform and "mixed" in (model.transform, new.transform):
        raise InputError("The mixed model has two fits, so keep_model cannot lead to it or away.")
    if not model.calendar_spec:
        return _amended(model, old, new, span, dropped)
    in_logs = _amended(model.calendar_spec, log_spec(old), log_spec(new), span, dropped)
    in_levels = _amended(model, level_spec(old), level_spec(new), span, dropped)
    listed = model if old.regressors == new.regressors else new
    return replace(
        in_levels,
        calendar_spec=replace(in_logs, method="seats", x11=None, structural=None, priors=()),
        regressors=listed.regressors,
        regressor_components={
            name: home
            for name, home in new.regressor_components.items()
            if name in (regressor.name for regressor in listed.regressors)
        },
    )


def outlier_names(names: Collection[str], span: Span) -> list[str]:
    """As a model spells them."""
    return [Outlier.parse(name, span).name for name in names]


def _amended(model: Spec, old: Spec, new: Spec, span: Span, dropped: Collection[str]) -> Spec:
    differing = [f.name for f in fields(Spec) if getattr(old, f.name) != getattr(new, f.name)]
    # To name what the model has chosen already is no change.
    differing = [n for n in differing if n in _LISTS or getattr(model, n) != getattr(new, n)]
    reset = [*differing, *(each for name in differing for each in _DEPENDENT.get(name, ()))]
    changes: dict[str, Any] = {name: getattr(new, name) for name in reset}
    for name in {*_LISTS} & {*differing} | {"interventions"}:
        own, before, after = (getattr(spec, name) for spec in (model, old, new))
        if name == "interventions":
            before, after = outlier_names([*before, *dropped], span), outlier_names(after, span)
        if not any(isinstance(each, str) for each in (own, before, after)):
            changes[name] = list(dict.fromkeys([*(x for x in own if x not in before), *after]))
    added = {*stated(new, span)} - {*stated(old, span)}
    disturbances = [*_still_found(model, old, new, span), *stated(new, span)]
    changes |= as_frozen(disturbances, span)
    changes["disturbances"] = model.disturbances
    if new.method == "structural" and (kinds := [kind for kind in KINDS if changes[kind]]):
        raise InputError(
            f"The model in force has {kinds[0]}, which method='structural' cannot take over. "
            "Leave keep_model out, so that the model is identified again."
        )
    # A turbulent stretch takes the place of the outliers that were found in it.
    stretches = [one for one in added if isinstance(one, Turbulence)]
    given = outlier_names(new.interventions, span)
    changes["interventions"] = [
        name
        for name in changes["interventions"]
        if name in given or not any(_within(name, one, span) for one in stretches)
    ]
    gone = {*model.interventions, *(name for one in stated(model, span) for name in one.names)}
    gone -= {*changes["interventions"], *(name for one in disturbances for name in one.names)}
    changes["coefficients"] = _merged(model.coefficients, old.coefficients, new.coefficients, gone)
    start = changes.get("starting_values", model.starting_values)
    changes["starting_values"] = {name: x for name, x in start.items() if name not in gone}
    return replace(model, **changes)


def _still_found(model: Spec, old: Spec, new: Spec, span: Span) -> list[Disturbance]:
    """The disturbances that the engine found, but for those that `new` replaces or rules out."""
    before, after = {*stated(old, span)}, {*stated(new, span)}
    narrowed = new.disturbances not in (old.disturbances, "auto")
    return [
        one
        for one in stated(model, span)
        if one not in before
        and (type(one) in sought(new) or not narrowed)
        and not any(same_event(one, other, span.period) for other in after - before)
    ]


def _within(name: str, stretch: Turbulence, span: Span) -> bool:
    return stretch.first <= Outlier.parse(name, span).first <= (stretch.last or span.stop)


def _merged(
    own: Mapping[str, float], old: Mapping[str, float], new: Mapping[str, float], gone: set[str]
) -> dict[str, float]:
    return {name: x for name, x in own.items() if name not in old and name not in gone} | dict(new)
