"""What a vintage holds, apart from how it is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from amb.production.policies import Policy, Release
from amb.settings.plan import Plan
from tramo import Span
from tramo.arrays import Array, Flags

RAW, FORCED, RECONCILED = "raw", "sa_forced", "sa_reconciled"
PENDING = "pending"  # the data with which a series failed, for another try with other settings
# Raw values as they were when the published figures were made, when the estimates in force were
# made, and when someone declared that the figures stand all the same. Each only where needed.
SOURCE, FITTED, SETTLED = "source", "fitted", "settled"
SEASONAL, CALENDAR = "seasonal", "calendar"
FORECAST, FORECAST_CALENDAR = "forecast_factors", "forecast_calendar"
FACTOR_TABLES = (SEASONAL, CALENDAR, FORECAST, FORECAST_CALENDAR)

ACCEPT, REJECT, UNDECIDED = "accept", "reject", "undecided"

ADDED, REFRESHED, UNCHANGED = "added", "refreshed", "unchanged"
FAILED, RETIRED = "failed", "retired"
STATUSES = (ADDED, REFRESHED, UNCHANGED, FAILED, RETIRED)


@dataclass(frozen=True, eq=False)
class Figures:
    """Values from the ordinal `start` on."""

    start: int
    values: Array

    @classmethod
    def of(cls, values: Array, span: Span) -> "Figures":
        """Those from the first to the last that is known."""
        known = np.flatnonzero(~np.isnan(values))
        first, stop = (int(known[0]), int(known[-1]) + 1) if len(known) else (0, 0)
        return cls(span.start + first, values[first:stop])

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    def over(self, span: Span) -> Array:
        laid_out = np.full(span.length, np.nan)
        first, stop = max(span.start, self.start), min(span.stop, self.stop)
        if first < stop:
            shared = self.values[first - self.start : stop - self.start]
            laid_out[first - span.start : stop - span.start] = shared
        return laid_out

    def shared_with(self, other: "Figures") -> int:
        """How many values at the start are those of `other`, bit for bit."""
        count = min(len(self.values), len(other.values)) if self.start == other.start else 0
        a, b = self.values[:count], other.values[:count]
        same = (a.view(np.int64) == b.view(np.int64)) | (np.isnan(a) & np.isnan(b))
        return count if same.all() else int(same.argmin())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Figures):
            return NotImplemented
        return self is other or len(self.values) == len(other.values) == self.shared_with(other)


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """One series or aggregate in one vintage."""

    status: str = UNCHANGED
    figures: Mapping[str, Figures] = field(default_factory=dict)
    release: Release | None = None  # None for an indirect aggregate, and where none is needed
    failure: str = ""  # of the series, or else of its forced or reconciled figures
    released: int | None = None  # the vintage that made these figures
    in_data: bool = True  # whether its raw figures were given, and not derived
    report: Mapping[str, Any] = field(default_factory=dict)  # what this vintage did to it
    causes: Mapping[str, Figures] = field(default_factory=dict)  # of each move; not stored

    def over(self, span: Span, component: str) -> Array:
        own = self.figures.get(component)
        return own.over(span) if own else np.full(span.length, np.nan)

    def without(self, *components: str) -> dict[str, Figures]:
        return {name: self.figures[name] for name in self.figures if name not in components}

    def same_as(self, other: "Entry") -> bool:
        return self._substance() == other._substance()

    def _substance(self) -> tuple[object, ...]:
        release = self.release
        settings = release and (release.policy, release.spec, release.fixed, release.reviewed)
        figures = self.without(*FACTOR_TABLES)  # they follow from the rest
        return self.status == RETIRED, self.failure, self.in_data, settings, figures


@dataclass(frozen=True, eq=False)
class State:
    """A vintage. Number 0 is the empty one from which a workspace starts."""

    number: int
    span: Span  # covers every series
    plan: Plan
    entries: Mapping[str, Entry]
    is_draft: bool = False
    decisions: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # each with its note
    opened: Mapping[str, int] = field(default_factory=dict)  # from this ordinal, this once

    def policy(self, name: str) -> Policy:
        return Policy.of(self.plan.policy_for(name))

    def closed(self, name: str, figures: Figures, span: Span) -> int:
        """How many periods at the start of `span` keep their published figures."""
        opened = max(self.opened.get(name, span.stop) - span.start, 0)
        return min(closed_periods(self.policy(name), figures, span), opened)

    def is_indirect(self, name: str) -> bool:
        return name in self.plan.aggregates and not self.plan.aggregates[name].is_direct


def differs(first: Array, second: Array) -> Flags:
    return np.asarray((first != second) & ~(np.isnan(first) & np.isnan(second)))


def held(fresh: Array, published: Array, count: int) -> Array:
    """`fresh`, but as published in the first `count` periods."""
    return np.where((np.arange(len(fresh)) < count) & ~np.isnan(published), published, fresh)


def closed_periods(policy: Policy, figures: Figures, span: Span) -> int:
    """How many periods at the start of `span` the policy has closed for a series like this."""
    own = Span(span.period, figures.start, len(figures.values), span.month_offset)
    first = policy.first_open(own)
    return min(first, own.stop) - span.start if first > own.start else 0
