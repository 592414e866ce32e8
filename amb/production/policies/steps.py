"""From the last release and the new data to the next release."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from amb.engine.adjustment import Adjustment, run
from amb.engine.freezing import frozen_spec
from amb.production.policies.amending import amended
from amb.production.policies.factors import Factors
from amb.production.policies.holidays import changed_dates, with_installed_dates
from amb.production.policies.release import (
    PUBLISHED,
    Release,
    changed,
    percent_base,
    with_closed_figures,
)
from amb.production.policies.specs import (
    brought_up_to_date,
    open_to_turbulence,
    same_settings,
    searching_from,
    with_outliers_of,
)
from amb.series.dates import period_index
from amb.series.observed import Observed
from amb.settings.policy import Policy
from amb.settings.spec import Spec
from tramo import InputError
from tramo.arrays import Array

Engine = Callable[[Observed, Spec], Adjustment]


def first_release(observed: Observed, spec: Spec, policy: Policy, engine: Engine = run) -> Release:
    """A run with `spec`, published whole. `engine` lets a caller reuse runs that it has made."""
    return _of_run(engine(observed, spec), spec, policy)


def review(
    last: Release,
    observed: Observed,
    policy: Policy | None = None,
    spec: Spec | None = None,
    engine: Engine = run,
) -> Release:
    """Identifies the model again, now. Figures that the policy has closed stay as they are."""
    _require_continuation(last, observed)
    spec = start = spec or last.spec
    if spec.calendar and spec.calendar.stored and spec.calendar == last.spec.calendar:
        kept = (last.fixed.calendar_spec or last.fixed).calendar
        start = with_installed_dates(replace(spec, calendar=kept or spec.calendar), spec, last.span)
    fresh = _of_run(engine(observed, start), spec, policy or last.policy)
    return _noted(with_closed_figures(fresh, last), *changed_dates(last.fixed, fresh.fixed))


def amend(
    last: Release,
    base: Release,
    observed: Observed,
    policy: Policy,
    spec: Spec,
    dropped: Collection[str] = (),
) -> Release:
    """The model of `base` with what `spec` changes, estimated again but not identified again."""
    _require_continuation(last, observed)
    model = amended(base.model, base.spec, spec, observed.span, dropped)
    model = with_installed_dates(brought_up_to_date(model, spec, observed), spec, last.span)
    fresh = replace(_of_run(run(observed, model), spec, policy), action="partial")
    fresh = with_closed_figures(replace(fresh, reviewed=base.reviewed), last)
    return _noted(fresh, *changed_dates(last.fixed, fresh.fixed))


def with_old_factors(last: Release, observed: Observed, policy: Policy, spec: Spec) -> Release:
    """The factors and the model of `last` on the new data, whatever the policy would do.

    Whoever turns down the result of a yearly review has held it, so it is not due again.
    """
    _require_continuation(last, observed)
    span = observed.span
    if span.start != last.span.start:
        raise InputError(f"It now starts in {span.label(span.start)}, and its factors do not.")
    spec = spec if same_settings(last.spec, spec) else last.spec
    carried = _carried_on(last, observed, policy, spec)
    release = _noted(_current(carried, observed), *changed_dates(last.fixed, carried.fixed))
    due = policy.review_due(span.ordinal(last.reviewed), span)
    return replace(release, reviewed=span.label(span.stop - 1)) if due else release


def next_release(
    last: Release,
    observed: Observed,
    policy: Policy | None = None,
    spec: Spec | None = None,
    engine: Engine = run,
) -> Release:
    """The release of `observed`, the whole series as it now stands; `last` itself if none is due.

    `policy` and `spec` are the last release's unless given. New values of regressors and prior
    adjustments are taken over; any other change of the spec brings a review.
    """
    policy, spec = policy or last.policy, spec or last.spec
    _require_continuation(last, observed)
    same_data = np.array_equal(observed.values, last.raw, equal_nan=True)
    if same_data and (policy, spec, observed.span) == (last.policy, last.spec, last.span):
        return last
    if policy.name == "concurrent":
        return review(last, observed, policy, spec, engine)
    if not (reason := _reason_to_review(last, observed, policy, spec)):
        try:
            carried = _carried_on(last, observed, policy, spec)
            dates = changed_dates(last.fixed, carried.fixed)
            return _noted(_between_reviews(carried, observed), *dates)
        except InputError as error:
            reason = f"the model in force cannot be applied: {error}".rstrip(".")
    release = review(last, observed, policy, spec, engine)
    return _noted(release, f"The model was identified again, since {reason}.")


def rerun(release: Release) -> Adjustment:
    """The run behind the factors of a release, to rounding, with its coefficients as known."""
    basis = release.factors.basis
    span = replace(release.span, length=len(basis))
    observed = Observed(basis, span, None, period_index(span), None, ())
    return run(observed, brought_up_to_date(release.fixed, release.spec, observed))


def with_factors_again(release: Release, basis: Array) -> Release:
    """For a release whose factors were not kept: those of its run on the raw data `basis`."""
    adjustment = rerun(replace(release, factors=replace(release.factors, basis=basis)))
    factors = Factors.of(adjustment)
    with suppress(InputError):
        factors = factors.continued(Factors.of(adjustment, release.span.period))
    return replace(release, factors=factors)


def _require_continuation(last: Release, observed: Observed) -> None:
    old, new = last.span, observed.span
    if (old.period, old.month_offset) != (new.period, new.month_offset):
        raise InputError(f"The data ({new}) have other periods than the last release ({old}).")
    if new.stop < old.stop:
        raise InputError(
            f"The data end in {new.label(new.stop - 1)}, before the last release ({old}). Give "
            "the whole series as it now stands."
        )


def _reason_to_review(last: Release, observed: Observed, policy: Policy, spec: Spec) -> str:
    span = observed.span
    if not same_settings(last.spec, spec):
        return "the spec has changed"
    if span.start != last.span.start:
        return f"the series now starts in {span.label(span.start)}"
    due = policy.review_due(span.ordinal(last.reviewed), span)
    return "the yearly review was due" if due else ""


def _carried_on(last: Release, observed: Observed, policy: Policy, spec: Spec) -> Release:
    """The last release with today's settings."""
    model, fixed = (with_installed_dates(x, spec, last.span) for x in (last.model, last.fixed))
    # Forecast factors hold the regressors' values and the holidays as they were expected.
    expected = spec.regressors == last.spec.regressors and fixed is last.fixed
    return replace(
        last,
        policy=policy,
        spec=spec,
        model=brought_up_to_date(model, spec, observed),
        fixed=brought_up_to_date(fixed, spec, observed),
        factors=last.factors if expected else last.factors.cut(last.span.length),
    )


def _between_reviews(last: Release, observed: Observed) -> Release:
    match last.policy.name:
        case "current":
            return _current(last, observed)
        case "controlled":
            return _controlled(last, observed)
        case "fixed":
            return _fixed(last, observed)
        case "outlier":
            return _outlier(last, observed)
    return _partial(last, observed)


def _fixed(last: Release, observed: Observed) -> Release:
    fresh = _of_run(run(observed, last.fixed), last.spec, last.policy)
    fresh = replace(fresh, model=last.model, fixed=last.fixed)
    return with_closed_figures(replace(fresh, action="fixed", reviewed=last.reviewed), last)


def _outlier(last: Release, observed: Observed) -> Release:
    """All coefficients stay, and only the new periods, or else the last, are searched."""
    span = observed.span
    first = min(span.stop - 1, last.span.stop)
    adjustment = run(observed, searching_from(first, last.fixed, last.spec, span))
    fresh = _of_run(adjustment, last.spec, last.policy)
    fresh = replace(fresh, model=with_outliers_of(fresh.fixed, last.model), action="outlier")
    return with_closed_figures(replace(fresh, reviewed=last.reviewed), last)


def _partial(last: Release, observed: Observed) -> Release:
    span = observed.span
    first = min(span.stop - span.period, last.span.stop)
    model = searching_from(first, last.model, last.spec, span)
    adjustment = run(observed, open_to_turbulence(model, last.spec, span))
    fresh = _of_run(adjustment, last.spec, last.policy)
    return with_closed_figures(replace(fresh, action="partial", reviewed=last.reviewed), last)


def _current(last: Release, observed: Observed) -> Release:
    """Only a figure whose raw value is new or revised is computed; the others are copied."""
    span, factors, notes = observed.span, last.factors, []
    if factors.length < span.length:
        factors = factors.continued(Factors.of(rerun(last), span.length - len(factors.basis)))
        made = span.label(span.start + len(factors.basis) - 1)
        notes.append(f"The forecast factors had run out; the run of {made} was forecast further.")
    # No factor gives a trend or fills a gap, so the filter does, with its coefficients fixed.
    filtered = run(observed, last.fixed).values()
    figures = factors.applied(filtered["y"], span, last.spec.priors)
    figures["trend"] = filtered["trend"].copy()
    kept = np.flatnonzero(~changed(last, observed.values, observed.span))
    for name, values in figures.items():
        values[kept] = last.published[name][kept]
    release = replace(last, span=span, raw=observed.values, published=figures, factors=factors)
    release = with_closed_figures(replace(release, action="factors", notes=tuple(notes)), last)
    return replace(release, window_break=release.window_break or last.window_break)


def _controlled(last: Release, observed: Observed) -> Release:
    """Destatis's controlled current adjustment (Linz, Fries and Völker, section 6.2).

    The fresh factors replace the old as a whole, since a mixture would not cancel over a year.
    """
    current, fresh, span = _current(last, observed), _partial(last, observed), observed.span
    figures = fresh.published["sa"]
    apart = 100 * np.abs(current.published["sa"] - figures) / percent_base(figures)
    found = (
        f"A fresh run differs by up to {apart.max():.2f}% "
        f"({span.label(span.start + int(apart.argmax()))})"
    )
    limit = last.policy.threshold
    if apart.max() > limit:
        return _noted(fresh, f"{found}, more than {limit:g}%, so its factors replace the old.")
    return _noted(current, f"{found}, within {limit:g}%, so the factors stay.")


def _of_run(adjustment: Adjustment, spec: Spec, policy: Policy) -> Release:
    observed, span = adjustment.observed, adjustment.observed.span
    factors, notes = Factors.of(adjustment), [*adjustment.preadjusted.notes]
    notes += adjustment.split().notes
    try:
        factors = factors.continued(Factors.of(adjustment, span.period))
    except InputError as error:
        notes.append(f"Factors are not forecast until they are needed. {error}")
    return Release(
        span=span,
        raw=observed.values,
        published={name: adjustment.values()[name].copy() for name in PUBLISHED},
        policy=policy,
        action="review",
        reviewed=span.label(span.stop - 1),
        spec=spec,
        model=frozen_spec(adjustment, False),
        fixed=frozen_spec(adjustment, True),
        factors=factors,
        window_break=None,
        notes=tuple(notes),
    )


def _noted(release: Release, *notes: str) -> Release:
    return replace(release, notes=(*notes, *release.notes))
