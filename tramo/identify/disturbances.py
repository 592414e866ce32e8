"""The search for disturbances. Like outliers, each must pay a price in likelihood."""

from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import TypeVar

from tramo.disturbances.estimation import costs_under, estimate_variances, log_prior
from tramo.disturbances.kinds import (
    Disturbance,
    NoisySeasons,
    SeasonalBreak,
    Turbulence,
    VolatilityChange,
    same_event,
)
from tramo.fit import Fit, refit
from tramo.identify import outliers
from tramo.identify.request import Request
from tramo.identify.signs import PRICE_A_SEASON, Sign, signs
from tramo.regressors.outliers import Outlier

# In twice the log likelihood. With these, about one calm series in fifty gets a disturbance.
PRICES = {Turbulence: 12.0, NoisySeasons: 11.0, VolatilityChange: 13.0, SeasonalBreak: 12.0}
# What it costs to say that a stretch is over while its variance has not faded.
PRICE_OF_END = 3.0
# A sign is fitted if its rough gain is this share of its price.
PROMISING = 0.8
CRISIS = 7.0  # the t-value of the largest outlier of a cluster
UNMISTAKABLE = 12.0  # below this, a rise in volatility could have caused it
# The mean squared residual in the year after a single outlier, from which a stretch is tried.
ROUGH_NEIGHBOURS = 1.6
MOST = 6
LEAST_OBSERVATIONS = 30
FADED = 0.1  # of the innovation variance
ROUGHLY = 0.1
FIRST_DRIFT = 0.3  # from a smaller one the likelihood is too flat to climb

Kind = TypeVar("Kind", Turbulence, SeasonalBreak)


def search(fit: Fit, request: Request) -> Fit:
    """Adds disturbances one at a time, until none pays. Outliers give way to them."""
    if not request.sought or fit.degrees_of_freedom < LEAST_OBSERVATIONS:
        return fit
    failed: set[object] = set()
    for _ in range(MOST):
        if fit.exact or (better := _first_that_pays(fit, request, failed)) is None:
            break
        earlier = better.sample.disturbances.each[:-1]
        fit = _with_outliers(_without_needless(better, earlier, request), request)
    return fit


def review(fit: Fit, request: Request) -> Fit:
    """As `search`, for a fit whose disturbances were found under another transform."""
    return search(_without_needless(fit, fit.sample.disturbances.each, request), request)


def settle(fit: Fit) -> Fit:
    """`fit` with the variances of its disturbances, and then its model, estimated again."""
    rough = fit.sample.disturbances and not fit.exact
    return refit(estimate_variances(fit, ROUGHLY) if rough else fit)


def price(disturbance: Disturbance) -> float:
    seasons = len(disturbance.seasons) if isinstance(disturbance, NoisySeasons) else 0
    return PRICES[type(disturbance)] + PRICE_A_SEASON * seasons


def _score(fit: Fit, request: Request) -> float:
    """Twice the log posterior, less all prices."""
    found = fit.sample.disturbances
    paid = outliers.price(fit, request) + sum(map(price, found.each))
    return 2 * (fit.loglik + log_prior(found)) - paid


def _first_that_pays(fit: Fit, request: Request, failed: set[object]) -> Fit | None:
    """A crisis spoils the signs of all else, so it goes first, and a lesser cluster goes last."""
    found = outliers.found_in(fit, request)
    clusters = _clusters(fit, found) if Turbulence in request.sought else []
    peaks = [max(abs(fit.t_values[outlier.name]) for outlier in own) for own in clusters]
    hints = _promising(fit, found, request)
    if not (clusters or hints):
        return None
    rivals: list[Sequence[Sign | list[Outlier]]] = [
        [own, *_lookalikes(hints, peak, _recurs(own, found, fit.model.period))]
        for own, peak in zip(clusters, peaks, strict=True)
        if peak > CRISIS
    ]
    rivals.append(hints)
    rivals += [[own] for own, peak in zip(clusters, peaks, strict=True) if peak <= CRISIS]
    best, most = None, (now := _score(fit, request))
    for candidates in rivals:
        for candidate in candidates:
            key = type(candidate.disturbance) if isinstance(candidate, Sign) else candidate[0].first
            if key in failed:
                continue
            if isinstance(candidate, Sign):
                trial = _with_sign(fit, candidate, request)
            else:
                trial = _with_turbulence(fit, candidate, request)
            if (score := _score(trial, request)) > most:
                best, most = trial, score
            elif score <= now:
                failed.add(key)
        if best:
            break
    return best


def _promising(fit: Fit, found: list[Outlier], request: Request) -> list[Sign]:
    """The signs that may pay, the strongest first."""
    present, period = fit.sample.disturbances.each, fit.model.period
    hints = [
        sign
        for sign in signs(fit, found)
        if sign.gain > PROMISING * price(sign.disturbance)
        and type(sign.disturbance) in request.sought
        and not any(same_event(sign.disturbance, other, period) for other in present)
    ]
    return sorted(hints, key=lambda sign: price(sign.disturbance) - sign.gain)


def _lookalikes(hints: list[Sign], peak: float, recurs: bool) -> list[Sign]:
    """The signs that could explain a crisis as well as a turbulent stretch does."""
    return [
        sign
        for sign in hints
        if (peak < UNMISTAKABLE if isinstance(sign.disturbance, VolatilityChange) else recurs)
    ]


def _recurs(cluster: list[Outlier], found: list[Outlier], period: int) -> bool:
    """Whether it could be a habit of its season: most of it is whole years from other outliers."""
    seasons = Counter(first % period for first in {outlier.first for outlier in found})
    return 2 * sum(seasons[outlier.first % period] > 1 for outlier in cluster) >= len(cluster)


def _with_sign(fit: Fit, sign: Sign, request: Request) -> Fit:
    new, span = sign.disturbance, fit.sample.span
    found = fit.sample.disturbances.replacing(None, new, sign.size, FIRST_DRIFT)
    trial = outliers.prune(fit.with_disturbances(found), request)
    if isinstance(new, SeasonalBreak):
        trial = estimate_variances(trial, ROUGHLY)
        firsts = range(new.first - span.period // 2, new.first + span.period // 2 + 1)
        latest = span.stop - span.period
        moved = [SeasonalBreak(span.label(t), t) for t in firsts if t < latest]
        trial = _best_of(trial, new, moved)[0]
    return outliers.prune(settle(trial), request)


def _without_needless(fit: Fit, suspects: Sequence[Disturbance], request: Request) -> Fit:
    """A later disturbance, or another transform, may explain what one was found for."""
    for one in suspects:
        if one not in request.disturbances:
            less = fit.with_disturbances(fit.sample.disturbances.replacing(one, None))
            fit = settle(less) if _score(less, request) > _score(fit, request) else fit
    return fit


def _with_outliers(fit: Fit, request: Request) -> Fit:
    again = outliers.detect(fit, request)
    return fit if again.regressors == fit.regressors else settle(again)


def _clusters(fit: Fit, found: list[Outlier]) -> list[list[Outlier]]:
    """Outliers within a year of each other, or one with large residuals after it; largest first."""
    span, clusters = fit.sample.span, list[list[Outlier]]()
    for outlier in sorted(own for own in found if own.kind != "SO"):
        if clusters and outlier.first - clusters[-1][-1].last <= span.period:
            clusters[-1].append(outlier)
        else:
            clusters.append([outlier])

    def is_rough(alone: Outlier) -> bool:
        at = alone.first - span.stop + len(fit.regression.residuals)
        near = fit.regression.residuals[max(at - 1, 0) : max(at + span.period, 1)]
        return bool(near.dot(near) > ROUGH_NEIGHBOURS * len(near) * fit.variance)

    clusters = [own for own in clusters if len(own) > 1 or is_rough(own[0])]
    return sorted(clusters, key=lambda own: -sum(fit.t_values[o.name] ** 2 for o in own))


def _with_turbulence(fit: Fit, cluster: list[Outlier], request: Request) -> Fit:
    """A stretch in place of the cluster. It joins one that ends within a year before it."""
    span, found = fit.sample.span, fit.sample.disturbances
    sizes = [abs(fit.t_values[outlier.name]) for outlier in cluster]
    large = next(o for o, size in zip(cluster, sizes, strict=True) if size > 0.3 * max(sizes))
    onset = next(o for o in cluster if o.last >= large.first - max(span.period // 4, 1))
    first, last = onset.first + (onset.kind == "RP"), cluster[-1].last + span.period // 4
    earlier = [t for t in found.each if isinstance(t, Turbulence) and t not in request.disturbances]
    old = next((t for t in earlier if 0 < first - (t.last or span.stop) <= span.period), None)
    # A stretch is known by its first period, so no two can share one.
    taken = {t.first for t in found.each if isinstance(t, Turbulence) and t != old}
    first = next(t for t in count(old.first if old else first) if t not in taken)
    if first >= span.stop:
        return fit
    own = _stretch(first, last, fit)
    found = found.replacing(old, own, *(() if old else (0.7 * max(sizes),)))
    fit = estimate_variances(_cleared(fit.with_disturbances(found), own, request), ROUGHLY)
    onsets = [_stretch(t, last, fit) for t in range(first - 3, first + 2) if t not in taken]
    fit, own = _best_of(fit, own, [t for t in onsets if span.start < t.first < span.stop])
    step, half = max(span.period // 4, 1), span.period // 2
    lasts = range(own.first + half - 1, min(last + 2 * span.period, span.stop - half), step)
    ends = [Turbulence(own.label, own.first, end) for end in (None, *lasts)]
    fit, own = _best_of(fit, own, ends, [0.0] + [PRICE_OF_END] * len(lasts))
    fit = settle(_cleared(fit, own, request))
    return outliers.prune(_closed_once_faded(fit, own), request)


def _stretch(first: int, last: int, fit: Fit) -> Turbulence:
    span = fit.sample.span
    last = max(last, first + span.period // 2 - 1)
    return Turbulence(span.label(first), first, last if last < span.stop - 1 else None)


def _cleared(fit: Fit, stretch: Turbulence, request: Request) -> Fit:
    last = stretch.last or fit.sample.span.stop
    found = outliers.found_in(fit, request)
    return fit.without(*(o for o in found if o.last >= stretch.first and o.first <= last))


def _closed_once_faded(fit: Fit, stretch: Turbulence) -> Fit:
    span, found = fit.sample.span, fit.sample.disturbances
    faded = stretch.faded(found.named, span.period, FADED)
    if faded >= (stretch.last or span.stop - 1):
        return fit
    return fit.with_disturbances(found.replacing(stretch, _stretch(stretch.first, faded, fit)))


def _best_of(
    fit: Fit, old: Kind, others: list[Kind], prices: list[float] | None = None
) -> tuple[Fit, Kind]:
    """The likeliest of `others` in place of `old`, with all coefficients held still."""
    found, span, others = fit.sample.disturbances, fit.sample.span, others or [old]
    tables = found.table(span)[None].repeat(len(others), 0)
    tables[:, found.each.index(old)] = [new.row(span) for new in others]
    costs = 2 * costs_under(fit, tables)
    best = others[int((costs + (prices or 0.0)).argmin())]
    return (fit if best == old else fit.with_disturbances(found.replacing(old, best))), best
