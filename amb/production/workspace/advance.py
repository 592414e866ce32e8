"""What a worker does with one series: its next release, and the account of it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from amb.engine.adjustment import Adjustment, run
from amb.production.policies import Policy, Release, first_release, next_release, review
from amb.production.workspace.causes import model_changes, outliers_of, split_moves
from amb.production.workspace.state import Figures
from amb.results.result import Result
from amb.series.dates import period_index
from amb.series.observed import Observed, observe
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    values: Array  # over the span of the workspace
    spec: Spec
    policy: Policy
    last: Release | None
    review: bool
    may_shorten: bool


@dataclass(frozen=True, eq=False)
class Advanced:
    release: Release
    report: dict[str, Any]
    causes: dict[str, Figures]


def advance(span: Span, task: Task) -> Advanced | None:
    """None if no release is due."""
    y, last = pd.Series(task.values, period_index(span)), task.last
    observed = observe(y, within=task.spec.series_span)
    identified: list[Adjustment] = []

    def engine(observed: Observed, spec: Spec) -> Adjustment:
        identified.append(run(observed, spec))
        return identified[-1]

    if last is None:
        release = first_release(observed, task.spec, task.policy, engine)
        return Advanced(release, _report(release, observed, identified, []), {})
    if observed.span.start > last.span.start and not task.may_shorten:
        raise InputError(
            f"The data start in {span.label(observed.span.start)}, after the last release "
            f"({last.span}). Give the whole series, or shorten it by a review with these data."
        )
    step = review if task.review else next_release
    if (release := step(last, observed, task.policy, task.spec, engine)) is last:
        return None
    report = _report(release, observed, identified, _news(last, release))
    return Advanced(release, report, split_moves(last, release))


def _report(
    release: Release, observed: Observed, identified: list[Adjustment], look: list[str]
) -> dict[str, Any]:
    report: dict[str, Any] = {"look": look}
    in_force = release.model if release.action == "partial" else release.fixed
    try:
        diagnostics = Result(identified[-1] if identified else run(observed, in_force)).diagnostics
    except InputError as error:  # the release stands without a verdict
        look.append(f"There is no verdict. {error}")
    else:
        report["verdict"] = diagnostics.verdict
        if diagnostics.verdict == "bad":
            report["fault"] = diagnostics.reasons[0]
    if release.window_break:
        report["break"] = release.window_break.percent
    return report | {"notes": " ".join(release.notes)}


def _news(last: Release, new: Release) -> list[str]:
    before, after = outliers_of(last), outliers_of(new)
    found = {
        "New model": model_changes(last, new),
        "New outlier": sorted(after - before),
        "No longer an outlier": sorted(before - after),
    }
    return [f"{heading}: {', '.join(items)}." for heading, items in found.items() if items]
