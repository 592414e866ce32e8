"""One release: what was published, and all that the next one needs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from amb.production.policies.factors import Factors
from amb.settings.policy import Policy
from amb.settings.spec import Spec
from tramo import Span
from tramo.arrays import Array, Flags

PUBLISHED = ("sa", "trend", "calendar_adjusted")


@dataclass(frozen=True)
class Break:
    """What freezing adds to the published change of the adjusted series into `period`."""

    period: str  # the first that was open to revision
    size: float  # in the unit of the series
    percent: float


@dataclass(frozen=True, eq=False, repr=False)
class Release:
    """Plain arrays, text and specs: a stored copy carries on to the same bits."""

    span: Span
    raw: Array  # NaN in gaps
    published: Mapping[str, Array]  # each of `PUBLISHED`
    policy: Policy
    action: str  # what made the figures: "factors", "fixed", "outlier", "partial" or "review"
    reviewed: str  # the latest period at the last review
    spec: Spec  # as the user gave it; a review starts from it
    model: Spec  # the choices in force, with the coefficients left to be estimated
    fixed: Spec  # the same with the coefficients
    factors: Factors  # of the last run whose figures were taken
    window_break: Break | None  # left when the figures of a run were last joined to frozen ones
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Release({self.span}, {self.policy!r}, reviewed in {self.reviewed})"


def percent_base(figures: Array) -> Array:
    """What a percentage refers to: each figure, or their mean size if some are not positive."""
    if figures.min() > 0:
        return figures
    return np.full(len(figures), np.abs(figures).mean() or 1.0)


def changed(last: Release, raw: Array, span: Span) -> Flags:
    """The periods of `span` whose raw value is new or revised."""
    flags, old = np.ones(span.length, bool), last.span
    if (first := max(span.start, old.start)) < old.stop:
        shared = slice(first - span.start, old.stop - span.start)
        now, then = raw[shared], last.raw[first - old.start :]
        flags[shared] = (now != then) & ~(np.isnan(now) & np.isnan(then))
    return flags


def with_closed_figures(release: Release, last: Release) -> Release:
    """`release`, but as last published where its policy has closed the figures."""
    span, old, notes = release.span, last.span, list(release.notes)
    first, stop = max(span.start, old.start), min(release.policy.first_open(span), old.stop)
    if stop <= first:
        return replace(release, window_break=None)
    closed = slice(first - span.start, stop - span.start)
    published = {name: values.copy() for name, values in release.published.items()}
    for name, values in published.items():
        values[closed] = last.published[name][first - old.start : stop - old.start]
    edge, left = closed.stop - 1, None
    if (size := float(release.published["sa"][edge] - published["sa"][edge])) and stop < span.stop:
        percent = 100 * size / float(percent_base(published["sa"])[edge])
        left = Break(span.label(stop), size, percent)
        share = f"{percent:+.2f}%" if round(percent, 2) else "less than 0.01%"
        notes.append(
            f"Figures before {left.period} are frozen, which adds {size:+.4g} ({share}) "
            "to the change into that period."
        )
    if ignored := int(changed(last, release.raw, span)[closed].sum()):
        notes.append(f"Raw values were revised in frozen periods ({ignored}), whose figures stay.")
    return replace(release, published=published, window_break=left, notes=tuple(notes))
