"""What a worker does with one series: its next release, and the account of it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from amb.engine.adjustment import Adjustment, run
from amb.production.policies import Factors, Policy, Release, first_release, next_release, review
from amb.production.policies.holidays import changed_dates
from amb.production.policies.steps import Engine, amend, rerun, with_old_factors
from amb.production.workspace.causes import model_changes, outliers_of, split_moves
from amb.production.workspace.state import Figures
from amb.results.result import Result
from amb.series.dates import period_index
from amb.series.observed import Observed, observe
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array

# What may be asked for a series in place of what its policy would do.
REVIEW, KEEP_MODEL, OLD_FACTORS = "review", "keep_model", "old_factors"


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    values: Array  # over the span of the workspace
    spec: Spec
    policy: Policy
    last: Release | None
    asked: str = ""
    may_shorten: bool = False
    opened: int | None = None  # the first period that is open this once
    base: Release | None = None  # whose model is kept
    dropped: tuple[str, ...] = ()  # outliers that it loses
    first_model: Spec | None = None  # for a first release, in place of `spec`


@dataclass(frozen=True, eq=False)
class Advanced:
    release: Release
    report: dict[str, Any]
    causes: dict[str, Figures]
    factors: Factors  # the release's, forecast for a whole year where that can be done


def advance(span: Span, task: Task) -> Advanced | None:
    """None if no release is due."""
    y, last = pd.Series(task.values, period_index(span)), task.last
    observed = observe(y, within=task.spec.series_span)
    identified: list[Adjustment] = []

    def engine(observed: Observed, spec: Spec) -> Adjustment:
        identified.append(run(observed, spec))
        return identified[-1]

    if (release := _release(task, observed, engine)) is last:
        return None
    causes = split_moves(last, release) if last else {}
    release = replace(release, policy=task.policy)
    report = _report(release, observed, identified, _news(last, release) if last else [])
    report["asked"] = task.asked
    return Advanced(release, report, causes, _for_a_year(release))


def _release(task: Task, observed: Observed, engine: Engine) -> Release:
    last, spec, policy, span = task.last, task.spec, task.policy, observed.span
    if (opened := task.opened if last else span.start) is not None:
        first = span.label(min(opened, policy.first_open(span)))
        policy = replace(policy, window=None, frozen_before=first)
    if last and span.start > last.span.start and not task.may_shorten:
        raise InputError(
            f"The data start in {span.label(span.start)}, after the last release "
            f"({last.span}). Give the whole series, or shorten it by a review with these data."
        )
    if base := task.base:
        if span.stop > base.span.stop:  # periods that came after the edit get the policy's search
            with suppress(InputError):  # the edit may be what mends that
                base = next_release(base, observed, policy)
        return amend(last or task.base, base, observed, policy, spec, task.dropped)
    if last is None:
        release = first_release(observed, task.first_model or spec, policy, engine)
        return _adopted(release, spec) if task.first_model else release
    if task.asked == OLD_FACTORS:
        same = Figures(span.start, observed.values) == Figures(last.span.start, last.raw)
        unchanged = same and policy == last.policy
        return last if unchanged else with_old_factors(last, observed, policy, spec)
    return (review if task.asked == REVIEW else next_release)(last, observed, policy, spec, engine)


def _adopted(release: Release, spec: Spec) -> Release:
    """A model from elsewhere, as if `spec` had led to it: only what `spec` fixes stays fixed."""
    own = release.model.coefficients
    model = replace(release.model, coefficients={n: own[n] for n in own if n in spec.coefficients})
    return replace(release, spec=spec, model=model)


def _for_a_year(release: Release) -> Factors:
    factors, wanted = release.factors, release.span.length + release.span.period
    if factors.length < wanted:
        with suppress(InputError):
            return factors.continued(Factors.of(rerun(release), wanted - len(factors.basis)))
    return factors


def _report(
    release: Release, observed: Observed, identified: list[Adjustment], news: list[str]
) -> dict[str, Any]:
    report: dict[str, Any] = {"news": news}
    in_force = release.model if release.action == "partial" else release.fixed
    try:
        diagnostics = Result(identified[-1] if identified else run(observed, in_force)).diagnostics
    except InputError as error:  # the release stands without a verdict
        news.append(f"There is no verdict. {error}")
    else:
        report |= {"verdict": diagnostics.verdict, "reasons": list(diagnostics.reasons)}
    if release.window_break:
        report["break"] = release.window_break.percent
    return report | {"notes": " ".join(release.notes)}


def _news(last: Release, new: Release) -> list[str]:
    before, after = outliers_of(last), outliers_of(new)
    removed = _removed(last.spec, new.spec)
    found = {
        "The edit removed": removed,
        "New model": model_changes(last, new),
        "New outlier": sorted(after - before),
        "No longer an outlier": sorted(before - after - {*removed}),
    }
    news = [f"{heading}: {', '.join(items)}." for heading, items in found.items() if items]
    return news + changed_dates(last.fixed, new.fixed)


def _removed(old: Spec, new: Spec) -> list[str]:
    """What the user had given, and the new spec lacks."""

    def given(spec: Spec) -> list[str]:
        return [
            *spec.interventions,
            *(f"set_aside {label}" for label in spec.set_aside),
            *(f"the turbulent stretch {stretch}" for stretch in spec.turbulent),
            *(f"the seasonal break of {label}" for label in spec.seasonal_breaks),
            *(f"the volatility change of {label}" for label in spec.volatility_changes),
            *(f"the noisy month {month}" for month in spec.noisy_months),
            *(f"the regressor {regressor.name}" for regressor in spec.regressors),
            *(f"the fixed {name}" for name in spec.coefficients),
            *(f"the prior adjustment of {at}" for prior in spec.priors for at, _ in prior.values),
        ]

    kept = set(given(new))
    return [entry for entry in given(old) if entry not in kept]
