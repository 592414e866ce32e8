"""What the disturbances of a fit mean to a reader: their notes, and breaks that are not settled."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from amb.settings.spec import Spec
from tramo import Span
from tramo.arrays import Array
from tramo.disturbances.kinds import PATTERN, NoisySeasons, SeasonalBreak, Turbulence
from tramo.regarima import RegArima
from tramo.regressors.outliers import Outlier

_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
# A break is named by the periods whose jump is at least this share of the largest.
LARGE_SHARE = 0.4
FAST_DRIFT = 0.4  # in innovations a year, about what an ordinary seasonal moves
SETTLED_AFTER = 3  # years in which the new pattern was seen
# That an unsettled jump will not last. A 95% band then just reaches the figure without it.
DOUBT = 0.25


class Jump(NamedTuple):
    at: int  # the position in the series
    size: float  # on the scale of the fit


def notes(fit: RegArima) -> Iterator[str]:
    span, found = fit.span, fit.sample.disturbances
    for one in found.each:
        size = found.named[one.names[0]]
        if isinstance(one, Turbulence):
            ended = one.last is not None and one.last < span.stop - 1
            until = f"to {span.label(one.last or 0)}" if ended else "on"
            follows = bool(fit.model.d or fit.model.seasonal_d)  # else the level has no shocks
            first = (1 + size**2 * (follows + found.named[one.names[1]] ** 2)) ** 0.5
            yield (
                f"The series is turbulent from {one.label} {until}, with shocks of at first "
                f"{first:.1f} times the usual size. "
                + (
                    "The trend follows the series there, and the seasonal learns little from it."
                    if follows
                    else "The model has no differences, so all of that counts as noise."
                )
            )
        elif isinstance(one, NoisySeasons):
            drifts = size * found.named[one.names[1]] > FAST_DRIFT
            yield (
                f"The series is noisier in {season_names(one.seasons, span)}, by {size:.1f} times "
                f"the usual shock. The seasonal moves {'more' if drifts else 'less'} there, and "
                "the band is wider."
            )
        elif isinstance(one, SeasonalBreak):
            moved = (
                f"{season_names([span.start + at], span)} "
                + (f"{np.expm1(jump):+.1%}" if fit.log else f"{jump:+.3g}")
                for at, jump in jumps(fit, one)
            )
            yield f"The seasonal pattern breaks in the year from {one.label}: {', '.join(moved)}."
        else:
            yield (
                f"From {one.label} on, the shocks are {size:.2f} times as large as before, and the "
                "bands follow."
            )


def season_names(seasons: Iterable[int], span: Span) -> str:
    """Such as "January and December"; an ordinal stands for its season."""
    places = [season % span.period for season in seasons]
    months = [_MONTHS[(place * span.months + span.month_offset) % 12] for place in places]
    by_period = {12: months, 4: [f"Q{place + 1}" for place in places]}
    *most, last = by_period.get(span.period, [f"the period from {month}" for month in months])
    return f"{', '.join(most)} and {last}" if most else last


def jumps(fit: RegArima, one: SeasonalBreak) -> list[Jump]:
    """The large ones."""
    assert fit.shocks
    first = one.first - fit.span.start
    sizes = fit.shocks.values[PATTERN, first : first + fit.span.period]
    large = np.flatnonzero(np.abs(sizes) >= LARGE_SHARE * np.abs(sizes).max())
    return [Jump(first + at, float(sizes[at])) for at in large.tolist()]


def doubts_breaks(spec: Spec) -> bool:
    """A given model keeps its classical bands, unless it names disturbances as frozen ones do."""
    return spec.chooses_freely or spec.disturbances != "auto" or bool(spec.seasonal_breaks)


def unsettled(fit: RegArima) -> list[Jump]:
    """Seasonal outliers and large jumps that have shown in fewer than `SETTLED_AFTER` years."""
    span = fit.span
    breaks = (one for one in fit.sample.disturbances.each if isinstance(one, SeasonalBreak))
    earliest = span.length - (SETTLED_AFTER - 1) * span.period
    found = [jump for one in breaks for jump in jumps(fit, one)]
    for r in fit.regressors:
        if isinstance(r, Outlier) and r.kind == "SO":
            before = fit.effect([r])[(r.first - span.start) % span.period]
            found.append(Jump(r.first - span.start, -before * span.period / (span.period - 1)))
    return [jump for jump in found if jump.at >= earliest]


def doubtful_seasonal(fit: RegArima, horizon: int) -> Array:
    """A row for each unsettled jump: its effect on the seasonal, times the root of `DOUBT`."""
    found, period = unsettled(fit), fit.span.period
    rows = np.zeros((len(found), fit.span.length + horizon))
    for row, (at, size) in zip(rows, found, strict=True):
        row[at::period] = size
        row[at:] -= size / period
    return np.asarray(DOUBT**0.5 * rows)
