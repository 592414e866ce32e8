"""The choice of calendar effects and of the mean."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from tramo.arima.filters import difference
from tramo.arima.likelihood import regress
from tramo.arrays import Array, Integers
from tramo.fit import Fit, refit
from tramo.identify import outliers
from tramo.identify.request import Request
from tramo.jit import compact
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice, TradingDays
from tramo.regressors.mean import Mean

# What an effect must add to twice the log likelihood: a price for the effect and one for each of
# its columns. Leaving a true trading-day effect in costs more than fitting an absent one.
PRICES = {
    "trading_days": (2.0, 2.2),
    "leap_year": (4.0, 2.0),
    "christmas": (6.0, 2.0),
    "bridging_days": (2.0, 2.0),
    "moving_holiday": (4.0, 2.0),
    "user": (0.0, 2.0),  # Akaike's
    "mean": (1.0, 2.0),
}
# Where the kind of day matters, one day more is likely to matter too.
LEAP_YEAR_WITH_TRADING_DAYS = 1.5
# A series without seasonality seldom has calendar effects: often it has been adjusted already.
WITHOUT_SEASONALITY = 6.0
# What a stock's days, or days by groups of months, must add beyond their price.
UNUSUAL_DAYS = 16.0
GROUPS_LEVEL = 0.01
MOST_IMPULSES = 100
# Each calendar coefficient needs this many differenced observations to be tried.
OBSERVATIONS_A_COLUMN = 5


def choose(fit: Fit, request: Request) -> Fit:
    """`fit` with the best alternative of each choice, under its ARMA coefficients."""
    choices = _affordable(fit, request)
    offered = {id(r) for c in choices for r in (*c.alternatives, *c.unusual, *(c.for_stock or ()))}
    others = [r for r in fit.regressors if id(r) not in offered and not isinstance(r, Mean)]
    chosen = _chosen(fit, choices, others, request)
    days = next((r for c in choices for r in c.unusual if r in chosen.regressors), None)
    if days and days.stock and days in _without_holidays(fit, choices, others, request).regressors:
        choices = [
            Choice(c.kind, (days,) if c.unusual else c.for_stock or c.alternatives) for c in choices
        ]
    elif days and (days.stock or not _months_differ(chosen, days)):
        choices = [Choice(c.kind, c.alternatives) for c in choices]
    else:
        return chosen
    return _chosen(fit, choices, others, request)


def reconsider(fit: Fit, request: Request) -> Fit:
    """As `choose`, but outliers that were found beside an effect that now goes are sought anew."""
    again = choose(fit, request)
    rejected = request.afresh and again is not fit and _kinds(fit) - _kinds(again)
    if rejected and (found := outliers.found_in(again, request)):
        return outliers.detect(refit(again.without(*found)), request)
    return again


def _kinds(fit: Fit) -> set[str]:
    return {getattr(r, "kind", "user") for r in fit.regressors if r.component == "calendar"}


def _without_holidays(
    fit: Fit, choices: list[Choice], others: list[Regressor], request: Request
) -> Fit:
    """The choice if a flow's days count no holidays, as a stock's do not.

    A flow that goes on through the holidays would otherwise pass for a stock.
    """
    plain = [
        replace(c, alternatives=(None, TradingDays("working"), TradingDays("six")))
        if c.unusual
        else c
        for c in choices
    ]
    return _chosen(fit, plain, others, request)


def _months_differ(fit: Fit, days: TradingDays) -> bool:
    plain = replace(days, month_groups=None)
    less = fit.with_regressors([plain if r is days else r for r in fit.regressors])
    return p_within_months(less, fit, min(days.month_groups or (), key=len)) < GROUPS_LEVEL


def p_within_months(less: Fit, fit: Fit, months: Sequence[int]) -> float:
    """The p-value of the columns that `fit` has more than `less`, against these months' own noise.

    A December that is merely noisy would pass the usual test. So this F test takes its variance
    from what one impulse for each period of these months would still explain.
    """
    full, span = fit.regression, fit.sample.span
    periods = np.flatnonzero(np.isin(span.seasons + 1, months))[-MOST_IMPULSES:]
    impulses = difference(fit.model.delta, (periods[:, None] == np.arange(span.length)) * 1.0)
    whole = regress(full.whitener, np.concatenate([fit.rows[:-1], impulses, fit.rows[-1:]]))
    freedom = max(int(np.count_nonzero(whole.root.diagonal()[len(fit.rows) - 1 :])), 1)
    noise, columns = (full.ssq - whole.ssq) / freedom, len(fit.rows) - len(less.rows)
    ratio = max(less.regression.ssq - full.ssq, 0.0) / columns / max(noise, fit.sample.rounding)
    return float(fdtrc(columns, freedom, ratio))


def _chosen(fit: Fit, choices: list[Choice], others: list[Regressor], request: Request) -> Fit:
    picks = [choice.alternatives[0] for choice in choices]
    if undecided := [at for at, choice in enumerate(choices) if len(choice.alternatives) > 1]:
        base = fit.with_regressors([*filter(None, picks), *others])
        surcharge = 0.0 if any(request.orders.most[3:]) else WITHOUT_SEASONALITY
        best = _best(base, [choices[at] for at in undecided], surcharge)
        for at, pick in zip(undecided, best, strict=True):
            picks[at] = pick
    return fit.with_regressors((*filter(None, picks), *others))


def _affordable(fit: Fit, request: Request) -> list[Choice]:
    """The mean's choice and the calendar's, less what the series is too short for."""
    mean = Mean.of(fit.model, fit.sample.span.start)
    wanted = request.mean
    if wanted is None and fit.sample.log and not (mean.d or mean.seasonal_d):
        wanted = True  # the mean of the logs is 0 only in one unit
    choices = [Choice("mean", {None: (None, mean), True: (mean,), False: (None,)}[wanted])]
    room = fit.regression.observations // OBSERVATIONS_A_COLUMN
    for choice in request.calendar:
        if choice.alternatives[0] is None and room < 20:
            choice = replace(
                choice,
                alternatives=tuple(r for r in choice.alternatives if not r or len(r.names) <= room),
                unusual=tuple(r for r in choice.unusual if len(r.names) <= room),
            )
            room -= max(len(r.names) if r else 0 for r in choice.alternatives)
        choices.append(choice)
    return choices


def _best(base: Fit, choices: list[Choice], surcharge: float) -> list[Regressor | None]:
    """One alternative of each choice, to be added to `base`."""
    listed, table, prices = list[Regressor](), list[tuple[int, int]](), list[float]()
    for at, choice in enumerate(choices):
        each, a_column = PRICES[choice.kind]
        each += surcharge * (choice.kind != "mean")
        for place, r in enumerate((*choice.unusual, *choice.alternatives)):
            if r:
                listed.append(r)
                table.append((at, width := len(r.names)))
                prices.append(
                    each + a_column * width + UNUSUAL_DAYS * (place < len(choice.unusual))
                )
    sample, regression = base.sample, base.regression
    white = regression.whitener.whiten(sample.rows(base.model, listed)[len(sample.gaps) : -1])
    floor = max(sample.rounding * regression.observations, 1e-12 * regression.ssq)
    problem = (*_cleared(white, regression.white), regression.ssq, floor, np.array(table))
    picked = _pick(*problem, np.array(prices), float(base.degrees_of_freedom)).tolist()
    regressors = [*base.regressors, *(listed[j] for j in picked if j >= 0)]
    leap_days = [j for j, (at, _) in enumerate(table) if choices[at].kind == "leap_year"]
    if leap_days and "trading_days" in [getattr(r, "kind", "") for r in regressors]:
        for j in leap_days:
            prices[j] = LEAP_YEAR_WITH_TRADING_DAYS
        picked = _pick(*problem, np.array(prices), float(base.degrees_of_freedom)).tolist()
    return [listed[j] if j >= 0 else None for j in picked]


def _cleared(white: Array, model: Array) -> tuple[Array, Array, Array]:
    """`products`, `sizes` and `scores` of `_pick`; `model` ends with its residuals."""
    overlap, products = white.dot(model.T), white.dot(white.T)
    held = overlap[:, :-1]
    return products - held.dot(held.T), products.diagonal().copy(), overlap[:, -1].copy()


@compact
def _pick(
    products: Array, sizes: Array, scores: Array, ssq: float, floor: float,
    table: Integers, prices: Array, freedom: float,
) -> Integers:  # fmt: skip
    """For each choice the row of `table` that is best, or -1 for none.

    A row gives an alternative's choice and its number of columns. `products` and `scores` are X'X
    and X'u for all columns, whitened and cleared of the model's regressors; `sizes` is diag X'X
    before that. Each choice is made in turn, with the largest alternative of the later ones in the
    model, so that no effect is judged against a variance that another inflates.
    """
    count, width = len(table), len(scores)
    picks, first = np.zeros(table[count - 1, 0] + 1, np.int64), np.zeros(count + 1, np.int64)
    for j in range(count):
        picks[table[j, 0]], first[j + 1] = j, first[j] + table[j, 1]
    factor, solved, used = np.zeros((width, width)), np.zeros(width), np.zeros(width, np.int64)
    for choice in range(len(picks)):
        best, most, without, spare = -1, 0.0, ssq, freedom
        for trial in range(-1, count):
            if trial >= 0 and table[trial, 0] != choice:
                continue
            picks[choice], left, size, distinct = trial, ssq, 0, True
            for pick in picks:  # a Cholesky factor, column by column
                for column in range(first[max(pick, 0)], first[pick + 1]):
                    pivot, score = products[column, column], scores[column]
                    for i in range(size):
                        entry = products[column, used[i]]
                        for h in range(i):
                            entry -= factor[size, h] * factor[i, h]
                        factor[size, i] = entry = entry / factor[i, i]
                        pivot, score = pivot - entry * entry, score - entry * solved[i]
                    if pivot > 1e-9 * sizes[column]:
                        factor[size, size], used[size] = math.sqrt(pivot), column
                        solved[size] = score / factor[size, size]
                        left, size = left - solved[size] ** 2, size + 1
                    elif pick == trial:
                        distinct = False
            if trial < 0:
                without, spare = max(left, floor), freedom - size
            elif distinct:
                gain = (spare - table[trial, 1] / 2) * math.log(without / max(left, floor))
                if gain - prices[trial] > most:
                    best, most = trial, gain - prices[trial]
        picks[choice] = best
    return picks
