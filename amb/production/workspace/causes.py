"""Why published figures moved: the way from one release to the next, a cause at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from amb.engine.adjustment import run
from amb.production.policies import Release
from amb.production.policies.release import changed
from amb.production.policies.specs import brought_up_to_date, same_settings
from amb.production.workspace.state import Figures
from amb.series.dates import period_index
from amb.series.observed import Observed
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.regressors.outliers import Outlier

CAUSES = (
    "held_back",
    "revised_data",
    "new_observation",
    "new_coefficients",
    "new_outlier",
    "new_model",
    "parts",
)
# The choices that make a model. Its outliers and coefficients count as causes of their own.
_CHOICES = (
    "method",
    "transform",
    "arima",
    "seasonal",
    "mean",
    "trading_days",
    "stochastic_td",
    "leap_year",
    "length_of_period",
    "easter",
    "bridging_days",
)


def observed_of(values: Array, span: Span) -> Observed:
    return Observed(values, span, None, period_index(span), None, ())


def model_changes(last: Release, new: Release) -> list[str]:
    """Each choice that differs, in words."""
    before, after = _choices(last.model), _choices(new.model)
    shared = [name for name in after if name in before and before[name] != after[name]]
    found = [f"{name} {before[name]} -> {after[name]}" for name in shared]
    old, now = disturbances_in_words(last.model), disturbances_in_words(new.model)
    found += [each for each in now if each not in old]
    found += [f"no longer {each}" for each in old if each not in now]
    return found if same_settings(last.spec, new.spec) else ["the spec was edited", *found]


def disturbances_in_words(model: Spec) -> list[str]:
    ends = (stretch.split(":") for stretch in model.turbulent)
    return [
        *(f"turbulent from {first} {f'to {last}' if last else 'on'}" for first, last in ends),
        *(f"noisy in month {month}" for month in model.noisy_months),
        *(f"a change of volatility in {label}" for label in model.volatility_changes),
        *(f"a seasonal break in {label}" for label in model.seasonal_breaks),
    ]


def _choices(model: Spec) -> dict[str, object]:
    choices = {name: getattr(model, name) for name in _CHOICES}
    choices |= {n: ", ".join(map(str, x)) or "none" for n, x in choices.items() if type(x) is tuple}
    holidays = model.moving_holidays
    choices["moving_holidays"] = holidays if holidays == "none" else [h.name for h in holidays]
    if model.x11:
        choices |= {f"x11.{name}": value for name, value in vars(model.x11).items()}
    if model.calendar_spec:
        choices |= {f"calendar_spec.{k}": x for k, x in _choices(model.calendar_spec).items()}
    return choices


def outliers_of(release: Release) -> set[str]:
    in_logs = release.model.calendar_spec
    return {*release.model.interventions, *(in_logs.interventions if in_logs else ())}


def split_moves(last: Release, new: Release) -> dict[str, Figures]:
    """The move of each adjusted figure by cause; the shares add up to it.

    Each run takes one more piece of news than the one before, so the split depends on the order
    of `CAUSES`. A run that cannot be made leaves its share to the next.
    """
    span, after = new.span, new.published["sa"]
    reached = Figures(last.span.start, last.published["sa"]).over(span)
    if not (moved := np.abs(after - reached) > 0).any():
        return {}
    *steps, (final_cause, _, _) = _steps(last, new)
    shares = {}
    for cause, observed, spec in steps:
        with suppress(InputError):
            up_to_date = spec if cause == "held_back" else _with_news(spec, last, new, observed)
            sa = Figures(observed.span.start, run(observed, up_to_date).values()["sa"]).over(span)
            shares[cause], reached = sa - reached, sa
    shares[final_cause] = after - reached
    return {cause: Figures(span.start, np.where(moved, x, 0.0)) for cause, x in shares.items()}


def _with_news(spec: Spec, last: Release, new: Release, observed: Observed) -> Spec:
    return brought_up_to_date(
        spec, new.spec if same_settings(last.spec, new.spec) else last.spec, observed
    )


def _steps(last: Release, new: Release) -> Iterator[tuple[str, Observed, Spec]]:
    """Each cause that applies, with the run that takes it in. The last one's run is `new`."""
    today, count = observed_of(new.raw, new.span), last.span.stop - new.span.start
    if new.action == "factors":
        yield "revised_data", today, last.fixed
        return
    was_frozen = last.policy.first_open(last.span) > last.span.start
    reopened = new.policy.first_open(new.span) < last.policy.first_open(last.span)
    held_back = last.action == "factors" or (was_frozen and reopened)
    regressors = last.spec != new.spec and same_settings(last.spec, new.spec)
    shifted = new.span.start != last.span.start
    revised = shifted or regressors or changed(last, new.raw, new.span)[:count].any()
    # A run on a wrong value that was frozen shows that value, and nothing that was held back.
    closed = last.policy.first_open(last.span) - new.span.start
    held_back &= not (reopened and changed(last, new.raw, new.span)[: max(closed, 0)].any())
    added = replace(new.span, start=last.span.stop, length=new.span.stop - last.span.stop)
    longer = added.length > 0
    if held_back or (new.action == "fixed" and not revised and not longer):
        yield "held_back", observed_of(last.raw, last.span), last.fixed
    if revised and count > 0:
        cut = observed_of(new.raw[:count], replace(new.span, length=count))
        yield "revised_data", cut, last.fixed
    if longer:
        yield "new_observation", today, _with_new_outliers(last.fixed, new.model, added)
    if new.action == "outlier":
        if outliers_of(last) != outliers_of(new) or not (revised or longer or held_back):
            yield "new_outlier", today, new.fixed
    elif new.action != "fixed":
        yield "new_coefficients", today, _with_new_outliers(last.model, new.model, added)
        if model_changes(last, new):
            yield "new_model", today, new.model
        elif outliers_of(last) != outliers_of(new):
            yield "new_outlier", today, new.model


def _with_new_outliers(spec: Spec, new: Spec, added: Span) -> Spec:
    """`spec` with the outliers that `new` has in the periods `added`.

    Without them an extreme new value would move the figures in one run, and back in a later one.
    """
    if spec.calendar_spec and new.calendar_spec:
        in_logs = _with_new_outliers(spec.calendar_spec, new.calendar_spec, added)
        spec = replace(spec, calendar_spec=in_logs)
    dates = {name: Outlier.parse(name, added).first for name in new.interventions}
    if not (found := [name for name, at in dates.items() if added.start <= at < added.stop]):
        return spec
    return replace(spec, interventions=list(dict.fromkeys([*spec.interventions, *found])))
