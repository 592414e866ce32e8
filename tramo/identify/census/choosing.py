"""From a series to its fitted model, in X-13's order: transform, effects, orders and outliers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from tramo.arima.model import AIRLINE, Orders
from tramo.arrays import Array
from tramo.identify.census import measures
from tramo.identify.census.effects import Problem, slots_of, with_tested_effects, with_transform
from tramo.identify.census.outliers import with_outliers
from tramo.identify.census.rules import X13Rules
from tramo.identify.given import honour_fixed
from tramo.identify.outliers import found_in
from tramo.identify.request import OrderLimits, Request
from tramo.priors import order_price
from tramo.regarima import RegArima
from tramo.regressors.mean import Mean
from tramo.span import Span

_AIRLINE_P_VALUE, _LEAST_T = 0.05, 1.96


def choose(
    y: Array, span: Span, request: Request, rules: X13Rules, completed: Callable[[Request], Request]
) -> RegArima:
    """As `identify`. Orders that are open are picked from the rules' list, or else by amb's search.

    `completed` adds to a request what its trading days bring along.
    """
    request, notes = honour_fixed(request), list[str]()
    limits, picked = request.orders, bool(rules.models) and not request.orders.settled
    problem = Problem(y, span, request, rules, slots_of(request.calendar, rules), completed)
    if picked:
        problem = problem.changed(orders=OrderLimits.parse(rules.models[0]))
    elif not limits.settled:
        problem = _with_orders(problem, limits.nearest(AIRLINE))
    problem = with_transform(problem.changed(mean=bool(request.mean)), notes)
    if picked:
        fitted = _picked(problem, notes)
    elif limits.settled and request.mean is not None:
        fitted = _finished(with_tested_effects(problem))
    else:
        fitted = _searched(problem, limits, request.mean)
    return replace(fitted, notes=(*notes, *fitted.notes))


def _with_orders(problem: Problem, orders: Orders) -> Problem:
    return problem.changed(orders=OrderLimits(orders, orders))


def _finished(problem: Problem) -> RegArima:
    return with_outliers(problem.fit(), problem.settled, problem.rules)


def _holding_outliers(problem: Problem, fitted: RegArima) -> Problem:
    request = problem.request
    return problem.changed(given=(*request.given, *found_in(fitted.estimation, request)))


def _searched(problem: Problem, limits: OrderLimits, mean: bool | None) -> RegArima:
    """The effects and outliers of the default model serve the search, and are then chosen anew."""
    rules, tested, automatic = problem.rules, with_tested_effects(problem), not limits.settled
    fitted = _finished(tested)
    if rules.accept_airline and measures.ljung_box_p_value(fitted.estimation) > _AIRLINE_P_VALUE:
        limits = problem.request.orders
    cleared = _holding_outliers(tested, fitted)
    fits = [cleared.changed(orders=own, mean=mean).fit() for own in _ranges(limits, rules)]
    best = min(fits, key=_price)
    has_mean = any(isinstance(r, Mean) for r in best.regressors)
    if best.model.orders != fitted.model.orders or has_mean != problem.request.mean:
        final = _with_orders(problem, best.model.orders).changed(mean=has_mean)
        tested = with_tested_effects(final)
        fitted = _finished(tested)
    return _confirmed(tested, fitted) if automatic else fitted


def _confirmed(problem: Problem, fitted: RegArima) -> RegArima:
    """After a search for the orders, a tested Easter or weekday coefficient needs a t-value too."""
    t_values, kept = fitted.estimation.t_values, problem
    for at, slot in enumerate(problem.slots):
        names = [name for regressor in slot.held for name in regressor.names]
        single = slot.tested and slot.name in ("trading_days", "easter") and len(names) == 1
        if single and abs(t_values.get(names[0], math.inf)) < _LEAST_T:
            kept = kept.holding(at, ())
    return fitted if kept is problem else _finished(kept)


def _ranges(limits: OrderLimits, rules: X13Rules) -> Iterator[OrderLimits]:
    """Those of pure AR and pure MA parts apart, where mixed ones are ruled out."""
    least = limits.least
    most = limits.nearest(OrderLimits.parse(rules.largest_model).least)
    unmixed = [(regular, seasonal) for regular in "pq" for seasonal in "PQ"]
    for without in [()] if rules.mixed else unmixed:
        yield replace(limits, most=most._replace(**{n: getattr(least, n) for n in without}))


def _price(fitted: RegArima) -> float:
    """For each differenced observation, since the differences may not be the same."""
    m = fitted.estimation.regression.observations
    return (order_price(fitted.model.orders, m) - 2 * fitted.loglik) / m


def _picked(problem: Problem, notes: list[str]) -> RegArima:
    """The first of the rules' models that passes, or the one that forecasts best."""
    rules, tested = problem.rules, with_tested_effects(problem)
    shared = _holding_outliers(tested, _finished(tested))

    def afresh(model: str) -> RegArima:
        return _finished(with_tested_effects(problem.changed(orders=OrderLimits.parse(model))))

    errors = {}
    for model in rules.models:
        own = shared.changed(orders=OrderLimits.parse(model))
        fitted = afresh(model) if rules.test_each_model else own.fit()
        if objection := objection_to(fitted, rules):
            notes.append(f"The model {model} was rejected: {objection}.")
            continue
        errors[model] = measures.forecast_error(fitted)
        if not rules.best_model:
            break
    if not errors:
        notes.append(f"{NONE_PASSED} {rules.models[rules.fallback]} stands in.")
    return afresh(min(errors, key=errors.__getitem__, default=rules.models[rules.fallback]))


NONE_PASSED = "None of the listed models passes X-13's tests."


def objection_to(fitted: RegArima, rules: X13Rules) -> str | None:
    error, model = measures.forecast_error(fitted), fitted.model
    if math.isnan(error):
        return "its forecasts cannot be judged on this series"
    if error > rules.forecast_limit:
        return f"its forecasts for the last three years are off by {error:.1f}%"
    if (p := measures.ljung_box_p_value(fitted.estimation)) <= rules.ljung_box_limit / 100:
        return f"its Ljung-Box test has the p-value {p:.2g}"
    if model.d and -sum(model.ma) > rules.overdifferencing_limit:
        return f"its regular MA coefficients sum to {sum(model.ma):.2f}, which undoes a difference"
    return None
