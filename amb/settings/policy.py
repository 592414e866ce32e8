"""What may change from one release to the next, and how far back."""

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real

from amb.series.dates import label_of
from amb.series.effects import built
from tramo import InputError, Span
from tramo.errors import require_choice

# From the least change to the most.
POLICIES = ("current", "controlled", "fixed", "outlier", "partial", "concurrent")


@dataclass(frozen=True, repr=False)
class Policy:
    """A publication policy. docs/revisions.md describes the six.

    name: "current", "controlled", "fixed", "outlier", "partial" or "concurrent".
    window: how many periods before the latest may be revised; None for all.
    whole_years: the window reaches on to the start of a year, so that years close as a whole.
    frozen_before: a period such as "2015-01"; figures published for earlier ones never change.
    threshold: for "controlled", the difference from a fresh run, in percent, that is let pass.
    review: the month whose data bring the yearly review, at which all is identified again (for
        a quarterly series, the quarter that holds it); or "never".
    """

    name: str = "partial"
    window: int | None = None
    whole_years: bool = True
    frozen_before: str | None = None
    threshold: float = 0.5
    review: int | str = 12

    def __post_init__(self) -> None:
        require_choice("The policy", self.name, POLICIES)
        require_choice("whole_years", self.whole_years, (True, False))
        if self.window is not None:
            wanted = "window must be a number of periods, such as 13, or None"
            object.__setattr__(self, "window", _whole(self.window, 0, math.inf, wanted))
        if self.review != "never":
            wanted = "review must be a month from 1 to 12, or 'never'"
            object.__setattr__(self, "review", _whole(self.review, 1, 12, wanted))
        if self.frozen_before is not None:
            object.__setattr__(self, "frozen_before", label_of("frozen_before", self.frozen_before))
        threshold: object = self.threshold
        number = isinstance(threshold, Real) and not isinstance(threshold, bool)
        if not (number and 0 <= self.threshold < math.inf):
            raise InputError(f"threshold must be a percentage, such as 0.5; got {threshold!r}.")
        object.__setattr__(self, "threshold", float(self.threshold))

    @classmethod
    def of(cls, policy: object) -> "Policy":
        """A policy from itself, its bare name or a dict of its fields."""
        return cls(policy) if isinstance(policy, str) else built(cls, policy, "policy")

    def first_open(self, span: Span) -> int:
        """The ordinal of the first period that a release over `span` may revise."""
        first = span.start
        if self.window is not None:
            back = span.stop - 1 - self.window
            first = max(first, back - back % span.period * self.whole_years)
        return max(first, span.ordinal(self.frozen_before)) if self.frozen_before else first

    def review_due(self, reviewed: int, span: Span) -> bool:
        """Whether the month of the review lies after the ordinal `reviewed` and within `span`."""
        if isinstance(self.review, str):
            return False
        season = (self.review - 1 - span.month_offset) // span.months
        return reviewed + 1 + (season - reviewed - 1) % span.period < span.stop

    def _settings(self) -> list[str]:
        own = [(f.name, getattr(self, f.name), f.default) for f in fields(self)[1:]]
        return [f"{name}={value!r}" for name, value, default in own if value != default]

    def __repr__(self) -> str:
        return f"Policy({', '.join([repr(self.name), *self._settings()])})"

    def __str__(self) -> str:
        return ", ".join([self.name, *self._settings()])


def _whole(value: object, least: int, most: float, wanted: str) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{wanted}; got {value!r}.")
