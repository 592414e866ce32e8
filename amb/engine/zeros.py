"""Zeros that are no measurements of the series' level: closures, and seasons without activity."""

from dataclasses import dataclass, replace

import numpy as np

from amb.engine.fitting.model_span import model_span_of
from amb.limits import MAX_DESIGN, MAX_GAPS
from amb.series.observed import LEAST_YEARS
from amb.settings.spec import Spec
from tramo import InputError, Span
from tramo.arrays import Array, Flags, Integers
from tramo.span import MONTH_CODES

# A season has a habit of zeros if it has them in more than this share of the years, and in more
# than two. It is closed if it also holds little, and one such season is nearly always zero.
HABIT, NEARLY_ALWAYS, LITTLE = 0.25, 0.8, 0.1
# Counts whose median is at most this many units reach zero by chance.
SMALL_COUNT = 5
FEWEST_VALUES = 10


@dataclass(frozen=True, eq=False)
class Closed:
    """What is kept out of the fit for being zero."""

    seasons: tuple[int, ...] = ()  # places in the year, from 1
    least: int | None = None  # the shortest run of zeros that is a closure
    periods: Flags | None = None  # of the closures

    def __bool__(self) -> bool:
        return bool(self.seasons) or self.periods is not None

    def off_season(self, span: Span) -> Flags:
        return np.isin(span.seasons + 1, self.seasons)

    def in_closure(self, span: Span) -> Flags:
        """Over the sample's span, or one that goes on after it."""
        flags = np.zeros(span.length, bool)
        if self.periods is not None:
            flags[: len(self.periods)] = self.periods
        return flags

    def covers(self, span: Span) -> Flags:
        return self.off_season(span) | self.in_closure(span)

    def log_share(self, log_seasonal: Array, span: Span) -> Array:
        """The log of the mean seasonal factor over whole years, with 0 for the closed seasons.

        Moving it from the seasonal to the trend spreads each year's total over all its periods.
        """
        whole = span.length // span.period * span.period
        factors = np.exp(log_seasonal[..., :whole]) * ~self.off_season(span)[:whole]
        return np.asarray(np.log(factors.mean(axis=-1, keepdims=True)))


def find_closed(y: Array, span: Span, spec: Spec) -> Closed:
    """What the spec states; and in an automatic run, what the zeros of the series show."""
    seasons = () if isinstance(spec.closed_seasons, str) else tuple(spec.closed_seasons)
    least = None if isinstance(spec.closures, str) else spec.closures
    if seasons and not (max(seasons) <= span.period and len(seasons) < span.period):
        raise InputError(
            f"closed_seasons takes numbers from 1 to {span.period} here, and not all of them; "
            f"got {list(seasons)}."
        )
    if not (seasons or (y == 0).any()):
        return Closed(least=least)
    if spec.set_aside:
        y = np.where(np.isin(span.ordinals, [*map(span.ordinal, spec.set_aside)]), np.nan, y)
    stated = _closed(y, span, seasons, least)
    if stated and (obstacle := _obstacle(y, span, stated)):
        raise InputError(f"With closures and closed_seasons, {obstacle}.")
    takes_zeros = spec.transform in ("auto", "none")
    if not (spec.chooses_freely and takes_zeros) or spec.pseudo_additive or (y < 0).any():
        return stated
    trials = [seasons]
    if spec.closed_seasons == "auto" and spec.seasonal is not False and spec.log is not False:
        trials.insert(0, _closed_seasons(y, span))
    for trial in dict.fromkeys(trials):
        # Closed seasons need logs, so no other zero may remain.
        shortest = 1 if trial else 2
        length = _least_closure(y, span, trial, shortest) if spec.closures == "auto" else least
        found = _closed(y, span, trial, length)
        if not (trial and (y[~found.covers(span)] == 0).any()) and not _obstacle(y, span, found):
            return found
    return stated


def are_all_closures(y: Array, span: Span) -> bool:
    """Whether every zero is out of the ordinary, be it a single one."""
    closed = _closed(y, span, (), 1)
    return _least_closure(y, span, (), 1) == 1 and not _obstacle(y, span, closed)


def _runs(y: Array, skipped: Flags) -> list[Integers]:
    """The positions of each run of zeros. Gaps and the periods skipped do not end a run."""
    seen = np.flatnonzero(~np.isnan(y) & ~skipped)
    zeros = np.flatnonzero(y[seen] == 0)
    return np.split(seen[zeros], np.flatnonzero(np.diff(zeros) > 1) + 1) if len(zeros) else []


def _closed(y: Array, span: Span, seasons: tuple[int, ...], least: int | None) -> Closed:
    closed, periods = Closed(seasons, least), np.zeros(span.length, bool)
    for run in _runs(y, closed.off_season(span)) if least else ():
        if len(run) >= (least or 0):
            periods[run] = True
            if seasons:
                periods |= closed.off_season(span) & (y == 0) & _reach(run, y, span)
    return replace(closed, periods=periods) if periods.any() else closed


def _reach(run: Integers, y: Array, span: Span) -> Flags:
    """Where a closed season is part of this closure.

    That is inside it, in a year of it that has only zeros, and beyond it if the series ends there.
    """
    t, active = np.arange(span.length), np.flatnonzero(np.nan_to_num(y))
    after_start = (t >= run[0]) | ~(active < run[0]).any()
    before_end = (t <= run[-1]) | ~(active > run[-1]).any()
    empty_years = np.setdiff1d(span.years[run], span.years[active])
    return np.asarray((after_start & before_end) | np.isin(span.years, empty_years))


def _by_season(y: Array, span: Span) -> list[Array]:
    """Each season's values, outside stops of a year or more."""
    usual = ~np.isnan(y) & ~_closed(y, span, (), span.period).in_closure(span)
    return [y[usual & (span.seasons == season)] for season in range(span.period)]


def _closed_seasons(y: Array, span: Span) -> tuple[int, ...]:
    groups = _by_season(y, span)
    if not all(map(len, groups)):
        return ()
    shares, means = np.array([((own == 0).mean(), own.mean()) for own in groups]).T
    closed = (shares > HABIT) & (means <= LITTLE * means.mean())
    if not (shares[closed] >= NEARLY_ALWAYS).any():
        return ()
    return tuple((np.flatnonzero(closed) + 1).tolist())


def _least_closure(y: Array, span: Span, seasons: tuple[int, ...], shortest: int) -> int | None:
    """`shortest`, or a whole year if some of the zeros are ordinary in their season."""
    levels = np.unique(y[~np.isnan(y)])
    unit = np.diff(levels).min(initial=np.inf)
    ordinary = np.array([
        not len(own)
        or (own == 0).sum() > max(HABIT * len(own), 2)
        or np.median(own) <= SMALL_COUNT * unit
        for own in _by_season(y, span)
    ])  # fmt: skip
    runs = _runs(y, Closed(seasons).off_season(span))
    usual = any(len(r) < span.period and ordinary[span.seasons[r]].any() for r in runs)
    least = span.period if usual else shortest
    return least if any(len(run) >= least for run in runs) else None


def _obstacle(y: Array, span: Span, closed: Closed) -> str:
    left = ~np.isnan(y) & ~closed.covers(span)
    gaps, most = int((~left).sum()), min(MAX_GAPS, MAX_DESIGN // span.length)
    if gaps > most:
        return f"{gaps} periods are kept out of the fit; the limit is {most}"
    counts = np.bincount(span.seasons[left], minlength=span.period)
    fewest = np.delete(counts, [season - 1 for season in closed.seasons]).min()
    if left.sum() < FEWEST_VALUES or fewest < LEAST_YEARS - 1:
        return f"too little is left to fit: {left.sum()} values, and {fewest} of one season"
    return ""


def for_fit(y: Array, span: Span, spec: Spec, closed: Closed) -> tuple[Array, Spec]:
    """The series with gaps for all that is closed, and the spec that fits it.

    A season that is never seen has no estimable factor, so each closed one gets one made-up value.
    Under a seasonal difference that value sets only a factor that is dropped afterwards.
    """
    y = np.where(closed.covers(span), np.nan, y)
    if spec.pseudo_additive:
        raise InputError(
            "X-11's pseudo-additive mode takes zeros as they are; leave out closures and "
            "closed_seasons."
        )
    if not closed.seasons:
        return y, spec
    if spec.log is False or spec.transform == "mixed" or spec.scale:
        raise InputError("closed_seasons needs a fit in plain logs; use transform='log'.")
    known, stop = np.flatnonzero(y > 0), model_span_of(span, spec).stop - span.start
    for season in closed.seasons:
        at = np.flatnonzero(span.seasons[:stop] + 1 == season)[-1]
        y[at] = np.interp(at, known, y[known]) if len(known) else np.nan
    if spec.arima == "auto" and spec.seasonal is not False:
        spec = replace(spec, arima="(? ? ?)(? 1 ?)", seasonal=True)
    return y, replace(spec, transform="log")


def closed_notes(closed: Closed, span: Span) -> list[str]:
    notes = []
    if closed.seasons:
        months = ((season - 1) * span.months + span.month_offset for season in closed.seasons)
        names = [MONTH_CODES[month % 12].title() for month in months]
        names = [f"Q{season}" for season in closed.seasons] if span.period == 4 else names
        notes.append(
            f"The series is closed in {', '.join(names)}. Their seasonal factor and forecasts are "
            "0, and their adjusted values are estimated from the rest of the year, in logs."
        )
    if closed.periods is not None:
        notes.append(
            f"The series is 0 in {span.listed(np.flatnonzero(closed.periods))}, which is taken as "
            "a closure. Those values were set aside in the fit and stay 0 in the adjusted series; "
            "the trend and the forecasts are those of an open one. closures='none' turns that off."
        )
    return notes
