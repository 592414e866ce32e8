"""The series as it stood at each date that is replayed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from amb.engine.adjustment import Adjustment, run
from amb.engine.bands import require_count
from amb.progress import track
from amb.series.observed import LEAST_YEARS, Observed, observe
from amb.settings.spec import Spec
from tramo import InputError, Span, errors

MAX_VINTAGES = 600
# Years of vintages by default, and years of data that the first of them should have.
USUAL_YEARS = 5


@dataclass(frozen=True, eq=False)
class History:
    """Vintages of the raw data, the oldest first. Each is known by its last period."""

    vintages: tuple[Observed, ...]
    spec: Spec
    real: bool  # whether they are the user's own, and not cuts of the latest data
    progress: bool
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, latest: Observed, spec: Spec, count: int | None, raw: object, progress: bool
    ) -> "History":
        if count is not None and require_count("vintages", count, MAX_VINTAGES) < 2:
            raise InputError("A revision needs at least 2 vintages; got vintages=1.")
        notes: list[str] = []
        earlier = _cuts(latest, count, notes) if raw is None else _real(latest, raw, count, notes)
        earlier = [vintage.within(spec.series_span) for vintage in earlier]
        if late := _still_zero(spec, earlier[0].span, latest.span):
            notes.append(f"Regressors are left out while they are still 0: {', '.join(late)}.")
        return cls((*earlier, latest), spec, raw is not None, progress, tuple(notes))

    @property
    def latest(self) -> Observed:
        return self.vintages[-1]

    @property
    def span(self) -> Span:
        return self.latest.span

    def spec_for(self, vintage: Observed, spec: Spec | None = None) -> Spec:
        """Without the regressors, such as a lockdown's, whose time had not yet come."""
        spec = spec or self.spec
        return _without(spec, _still_zero(spec, vintage.span, self.span))

    def runs(self, vintages: Sequence[Observed], description: str) -> Iterator[Adjustment]:
        """One at a time, since a run holds far more memory than its figures."""
        for vintage in self.tracked(vintages, description):
            with naming(vintage):
                adjustment = run(vintage, self.spec_for(vintage))
            yield adjustment

    def tracked(self, vintages: Sequence[Observed], description: str) -> Iterable[Observed]:
        return track(vintages, description, progress=self.progress)


def _still_zero(spec: Spec, then: Span, now: Span) -> list[str]:
    """The regressors to be estimated that are 0 all through `then`, but not through `now`."""
    names = []
    for regressor in spec.regressors:
        column = regressor.tabulated(now, "irregular")
        ordinals = column.start + np.flatnonzero(column.values)
        first = ordinals[ordinals >= then.start].min(initial=now.stop)
        if then.stop <= first < now.stop and regressor.name not in spec.coefficients:
            names.append(regressor.name)
    return names


def _without(spec: Spec, names: Sequence[str]) -> Spec:
    if not names:
        return spec
    return replace(
        spec,
        regressors=[r for r in spec.regressors if r.name not in names],
        regressor_components={n: c for n, c in spec.regressor_components.items() if n not in names},
        pretest=[name for name in spec.pretest if name not in names],
        calendar_spec=spec.calendar_spec and _without(spec.calendar_spec, names),
    )


def label(vintage: Observed) -> str:
    return vintage.span.label(vintage.span.stop - 1)


def naming(vintage: Observed) -> AbstractContextManager[None]:
    """Says in which vintage an error arose."""
    return errors.naming(f"With the data up to {label(vintage)}")


def cut(observed: Observed, stop: int) -> Observed:
    """The series before the ordinal `stop`."""
    length = stop - observed.span.start
    with naming(replace(observed, span=replace(observed.span, length=length))):
        return observe(observed.regular().iloc[: max(length, 0)])


def _cuts(latest: Observed, count: int | None, notes: list[str]) -> list[Observed]:
    span, usual = latest.span, USUAL_YEARS * latest.span.period
    count = count or min(usual, max(span.length - usual + 1, span.period + 1))
    if span.length < (needed := LEAST_YEARS * span.period + count - 1):
        raise InputError(
            f"The series has {span.length} periods ({span}); a replay of {count} vintages needs "
            f"{needed}, since the first takes {LEAST_YEARS} years."
        )
    present = ~np.isnan(latest.values[-count:-1])
    if not present.any():
        raise InputError(f"The {count - 1} periods before the last are gaps; raise vintages.")
    if not present.all():
        notes.append(f"Periods without a value have no vintage ({(~present).sum()}).")
    return [cut(latest, int(last) + 1) for last in span.ordinals[-count:-1][present]]


def _real(latest: Observed, raw: object, count: int | None, notes: list[str]) -> list[Observed]:
    if not isinstance(raw, pd.DataFrame) or raw.shape[1] > MAX_VINTAGES:
        raise InputError(
            "raw_vintages must be a DataFrame with the periods as rows and one column a vintage, "
            f"at most {MAX_VINTAGES}."
        )
    found = sorted((_column(column, latest.span) for _, column in raw.items()), key=_stop)
    for one, other in pairwise(found):
        if _stop(one) == _stop(other):
            raise InputError(
                f"The raw vintages {one.name!r} and {other.name!r} both end in {label(one)}; keep "
                "the one that was adjusted at the time."
            )
    if found and _stop(found[-1]) == _stop(latest):
        last = found.pop()
        if not np.array_equal(last.values, latest.values, equal_nan=True):
            notes.append(f"The series replaces the raw vintage {last.name!r}, which ends with it.")
    if not found:
        raise InputError(f"raw_vintages has no vintage that ends before {label(latest)}.")
    return found[1 - count :] if count else found


def _stop(vintage: Observed) -> int:
    return vintage.span.stop


def _column(column: "pd.Series[float]", whole: Span) -> Observed:
    try:
        vintage = observe(column)
    except InputError as error:
        raise InputError(f"The raw vintage {column.name!r}: {error}") from None
    span = vintage.span
    same_periods = (span.period, span.month_offset) == (whole.period, whole.month_offset)
    if not (same_periods and whole.start < span.stop <= whole.stop):
        raise InputError(
            f"The raw vintage {column.name!r} ({span}) must end within the series ({whole})."
        )
    return vintage
