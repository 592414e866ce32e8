"""The steps that X-11's parts B, C and D have in common."""

from dataclasses import dataclass

import numpy as np

from amb.engine.methods.moving_average import annual_average
from amb.engine.methods.x11.calendar_sigma import Sigma, settled, weights_by_group
from amb.engine.methods.x11.extremes import extreme_weights, replace_extremes
from amb.engine.methods.x11.henderson import Henderson, choose_length, chosen_henderson, ic_ratio
from amb.engine.methods.x11.modes import Arithmetic
from amb.engine.methods.x11.seasonal import SeasonalFilter, fill_ends
from amb.settings.x11 import X11Settings
from tramo.arrays import Array
from tramo.span import Span

_ZERO_FACTOR = 1e-6


@dataclass(frozen=True)
class Trend:
    """A Henderson trend, its filter, its input's I/C ratio and the points made positive."""

    values: Array
    filter: Henderson
    ic_ratio: float
    mended: tuple[int, ...]
    lengths: tuple[int, ...]  # of the run's Henderson filters up to this one


@dataclass(frozen=True)
class Part:
    """The tables of one part by their step numbers, and the trend of its step 7."""

    tables: dict[int, Array]
    trend: Trend
    sigma: Sigma  # as its last test left it: that of B4 holds for B9, and that of B17 for the rest


@dataclass(frozen=True, kw_only=True)
class Steps:
    """What stays the same through one run, and the steps that depend on it."""

    span: Span
    observed: slice
    arithmetic: Arithmetic
    settings: X11Settings
    first_seasonal: SeasonalFilter  # step 5
    second_seasonal: SeasonalFilter  # step 10 of parts B and C
    true_seven: bool = False  # as in `Henderson.of_length`

    def to_trend(self, x: Array, previous: Part | None) -> Part:
        """Steps 1 to 7. Only part B, which has no `previous`, replaces extreme SI values."""
        period, half, arithmetic = self.span.period, self.span.period // 2, self.arithmetic
        inner, inner_span = slice(half, -half), self.span.extended(-half, -half)
        average = annual_average(x, period)
        si = arithmetic.remove(x[inner], average)
        tables = {1: x, 2: self._padded(average), 4 if previous else 3: self._padded(si)}
        sigma = previous.sigma if previous else self.settings.calendar_sigma
        if not previous:
            si, changed, sigma = self.replaced(si, inner_span, self.first_seasonal, sigma)
            tables[4] = self._padded(changed)
        tables[5] = fill_ends(self.first_seasonal(si, inner_span, arithmetic), period)
        tables[6] = arithmetic.remove(x, tables[5])
        if arithmetic.pseudo:  # its ends have no trend yet, and stay ratios
            pseudo = np.abs(tables[5]) < _ZERO_FACTOR  # but for a month that is always zero
            pseudo[inner] = True
            adjusted = arithmetic.adjusted(x, tables[5], np.pad(average, half, "edge"))
            tables[6][pseudo] = adjusted[pseudo]
        trend = self.trend(tables[6], previous.trend if previous else None)
        return Part(tables | {7: trend.values}, trend, sigma)

    def to_extremes(self, series: Array, previous: Part | None) -> Part:
        """Part B or C: a whole decomposition, made to find the extreme irregulars of `series`."""
        arithmetic = self.arithmetic
        part = self.to_trend(self.modified(series, previous) if previous else series, previous)
        tables, trend = dict(part.tables), part.trend.values
        si = tables[9 if previous else 8] = arithmetic.remove(tables[1], trend)
        if not previous:
            si, tables[9], _ = self.replaced(si, self.span, self.second_seasonal, part.sigma)
        tables[10] = self.second_seasonal(si, self.span, arithmetic)
        tables[11] = arithmetic.adjusted(series, tables[10], trend)
        tables[13] = arithmetic.remove(tables[11], trend)
        known = self.span.extended(self.observed.stop - self.span.length)
        asked = previous.sigma if previous else self.settings.calendar_sigma
        sigma = settled(asked, tables[13][: known.length] - arithmetic.neutral, known)
        tables[17] = self._weights(tables[13], self.span, sigma)
        tables[20] = arithmetic.extreme_part(tables[13], tables[17])
        return Part(tables, part.trend, sigma)

    def modified(self, series: Array, part: Part) -> Array:
        """The series without the extremes that `part` found (C1 and D1)."""
        tables = part.tables
        if self.arithmetic.pseudo:
            return tables[7] * (tables[10] + tables[13] / tables[20] - 1)
        return self.arithmetic.remove(series, tables[20])

    def replaced(
        self, si: Array, span: Span, seasonal: SeasonalFilter, sigma: Sigma
    ) -> tuple[Array, Array, Sigma]:
        """The SI values with their extremes replaced, the replacements, and the sigma (B4, B9)."""
        irregular = self.arithmetic.irregular(si, seasonal(si, span, self.arithmetic))
        before, after = self._margins
        counted = irregular[before : span.length - after] - self.arithmetic.neutral
        sigma = settled(sigma, counted, span.extended(-after, -before))
        weights = self._weights(irregular, span, sigma)
        replaced = replace_extremes(si, weights, span.period)
        return replaced, np.where(weights < 1, replaced, np.nan), sigma

    def final_si(self, c: Part, d: Part) -> Array:
        """D9. With an untested calendar sigma, observed extremes are replaced as in part B."""
        si = self.arithmetic.remove(d.tables[1], d.trend.values)
        if self.settings.calendar_sigma not in ("none", "significant"):
            whole, at = self.arithmetic.combine(si, c.tables[20]), slice(self.observed.stop)
            si[at] = replace_extremes(whole[at], c.tables[17][at], self.span.period)
        return si

    def trend(self, x: Array, previous: Trend | None) -> Trend:
        """The Henderson trend of an adjusted series."""
        period, length = self.span.period, self.settings.henderson
        ratio = ic_ratio(x[: self.observed.stop], period, self.arithmetic)
        earlier, held = previous.lengths if previous else (), self.settings.chosen_hendersons
        if length == "auto":
            length = held[len(earlier)] if held else choose_length(ratio, period, not previous)
            henderson = chosen_henderson(
                length, period, previous.filter if previous else None, self.true_seven
            )
        else:
            henderson = Henderson.of_length(length, period, self.true_seven)
        values = henderson(x)
        mended = _make_positive(values, self.observed) if self.arithmetic.ratios else ()
        return Trend(values, henderson, ratio, mended, (*earlier, length))

    @property
    def _margins(self) -> tuple[int, int]:
        """How many irregulars at each end have no part in the sigmas.

        As in X-13, they are as many in the first step, which lacks half a year at each end.
        """
        if not self.settings.exclude_forecasts:
            return 0, 0
        return self.observed.start, self.span.length - self.observed.stop

    def _weights(self, irregular: Array, span: Span, sigma: Sigma) -> Array:
        deviations, limits = irregular - self.arithmetic.neutral, self.settings.sigma_limits
        if sigma != "none":
            return weights_by_group(deviations, span, sigma, limits, self._margins)
        return extreme_weights(deviations, span, limits, self._margins)

    def _padded(self, inner: Array) -> Array:
        gap = np.full(self.span.period // 2, np.nan)
        return np.concatenate([gap, inner, gap])


def _make_positive(trend: Array, observed: slice) -> tuple[int, ...]:
    """Overwrites each value ≤ 0, in time order, by the mean of its nearest positive neighbours."""
    places = tuple(np.flatnonzero(trend <= 0).tolist())
    for t in places:
        before, after = trend[observed.start : t], trend[t + 1 : observed.stop]
        neighbours = [*before[before > 0][-1:], *after[after > 0][:1]]
        trend[t] = np.mean(neighbours) if neighbours else np.nan
    return places
