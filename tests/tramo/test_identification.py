"""Planted features are found, and absent ones are not."""

import numpy as np
import pytest
from scipy.stats import median_abs_deviation

from tests import dense
from tramo import Sarima, Span, regarima
from tramo.arima.estimation import optimise
from tramo.arima.forecasts import forecasts
from tramo.fit import Fit
from tramo.identify.calendar import PRICES, choose
from tramo.identify.procedure import identify
from tramo.identify.request import KINDS, OrderLimits, OutlierSearch, Request
from tramo.identify.scan import scan
from tramo.regressors.calendar import CalendarOptions, TradingDays, calendar_choices
from tramo.regressors.outliers import Outlier
from tramo.sample import Sample
from tramo.shrinkage import STRENGTH, shrunk
from tramo.statistics.seasonality import median, robust_deviation

SPAN = Span(12, 1990 * 12, 240)
AIRLINE = Sarima(period=12, d=1, seasonal_d=1, ma=[-0.5], seasonal_ma=[-0.6])
CALENDAR = calendar_choices(CalendarOptions(), SPAN)[0]


def paths(model, count, seed=0):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        pattern = np.resize(rng.normal(0, 4, 12), SPAN.length) * model.seasonal_d
        yield dense.simulate(model, SPAN.length, rng) + pattern


def in_levels(y):
    return identify(y, SPAN, Request(log=False, calendar=CALENDAR))


def outliers(fitted):
    return [r for r in fitted.regressors if isinstance(r, Outlier)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "model", [AIRLINE, Sarima(period=12, d=2, ar=[0.4, 0.2], seasonal_ar=[-0.5])]
)
def test_the_scan_finds_what_refitting_every_candidate_finds(kind, model):
    span = Span(12, 24_000, 50)
    y = dense.simulate(model, 50, np.random.default_rng(1))
    y[20] = np.nan
    present = [TradingDays("working"), Outlier.at("LS", 24_030, 24_030, span)]
    fit = Fit.of(Sample.of(y, span, False), model, present)
    gains = {}
    for first in range(kind in ("LS", "SO"), 50):
        for last in range(first + 2, min(first + 7, 50)) if kind == "RP" else [first]:
            added = Outlier.at(kind, 24_000 + first, 24_000 + last, span)
            gains[first, last] = (
                fit.regression.ssq - fit.with_regressors([*present, added]).regression.ssq
            )
    allowed = np.ones((len(KINDS), 50), bool)
    allowed[1::2, 0] = False
    found = next((c for c in scan(fit, allowed, 6, 1e-9) if c.kind == kind), None)
    if kind == "SO" and not model.seasonal_d:
        assert found is None
        return
    assert found.gain == pytest.approx(max(gains.values()))
    assert found.gain == pytest.approx(gains[found.first, found.last])


def test_the_calendar_choice_is_that_of_refitting_each_alternative():
    days, seen = CALENDAR[0], set()
    for size, y in enumerate(paths(AIRLINE, 12)):
        y += days.alternatives[2].columns(SPAN) @ (
            np.array([1, 1, 3, 1, 1, -2.5]) * (size / 25) ** 2
        )
        bare, scores = Fit.of(Sample.of(y, SPAN, False), AIRLINE, ()), [0.0]
        for alternative in days.alternatives[1:]:
            count = len(alternative.names)
            ratio = bare.regression.ssq / bare.with_regressors([alternative]).regression.ssq
            price = np.dot(PRICES["trading_days"], (1, count))
            scores.append((bare.degrees_of_freedom - count / 2) * np.log(ratio) - price)
        chosen = choose(bare, Request(mean=False, calendar=(days,))).regressors or (None,)
        assert chosen == (days.alternatives[np.argmax(scores)],)
        seen.add(chosen)
    assert len(seen) == 3


@pytest.mark.parametrize(
    "model",
    [
        AIRLINE,
        Sarima(period=12, d=1, seasonal_d=1, ar=[0.5, 0.45], seasonal_ma=[-0.6]),
        Sarima(period=12, d=1, seasonal_d=1, ar=[0.04, -0.2, -0.35], seasonal_ma=[-0.41]),
        Sarima(period=12, d=1, seasonal_d=1, ar=[-0.6], seasonal_ma=[-0.6]),
        Sarima(period=12, d=1, seasonal_d=1, ma=[-0.5], seasonal_ar=[0.45], seasonal_ma=[-0.5]),
        Sarima(period=12, seasonal_d=1, ar=[-0.5], seasonal_ma=[-0.6]),
        Sarima(period=12, d=2, seasonal_d=1, ma=[-0.5], seasonal_ma=[-0.6]),
        Sarima(period=12, d=1, ma=[-0.5]),
        Sarima(period=12, ar=[-0.5]),
    ],
    ids=str,
)
def test_orders_are_mostly_found(model):
    assert sum(in_levels(y).model.orders == model.orders for y in paths(model, 30)) >= 18


def test_logs_are_told_from_levels():
    for y in paths(AIRLINE, 10):
        level = 300 + 3 * np.arange(240) + 2 * y
        assert not identify(level, SPAN, Request()).log
        assert identify(np.exp(level / 300), SPAN, Request()).log


@pytest.mark.parametrize(("kind", "length"), [("AO", 0), ("LS", 0), ("TC", 0), ("RP", 6)])
def test_a_planted_outlier_is_found(kind, length):
    planted = Outlier.at(kind, SPAN.start + 150, SPAN.start + 150 + length, SPAN)
    effect = (25 if length else 9) * planted.columns(SPAN)[:, 0]
    assert sum(planted in outliers(in_levels(y + effect)) for y in paths(AIRLINE, 20)) >= 17


def test_a_fall_with_two_slopes_gets_two_ramps():
    fall = np.interp(np.arange(240), [200, 206, 212], [0, -14, -60])
    fits = [in_levels(y + fall) for y in paths(AIRLINE, 20)]
    assert sum([o.kind for o in outliers(f)] == ["RP", "RP"] for f in fits) >= 12


def test_clean_series_get_few_effects():
    fits = [in_levels(y) for y in paths(AIRLINE, 150, seed=2)]
    assert np.mean([any(o.kind == "RP" for o in outliers(f)) for f in fits]) <= 0.03
    assert np.mean([len(outliers(f)) for f in fits]) < 0.2
    assert np.mean([any(r.component == "calendar" for r in f.regressors) for f in fits]) < 0.2


def test_shrinkage_of_one_coefficient_is_the_stated_rule():
    days = TradingDays("working")
    y = next(paths(AIRLINE, 1)) + 0.05 * days.columns(SPAN)[:, 0]
    fit = Fit.of(Sample.of(y, SPAN, False), AIRLINE, [days])
    factor = 1 - STRENGTH / fit.t_values["working_days"] ** 2
    assert 0 < factor < 0.98
    assert shrunk(fit) == pytest.approx(factor * fit.regression.beta)


def test_shrinkage_spares_what_six_contrasts_share_with_working_days():
    days, weights = TradingDays("six"), np.array([1, 1, 1, 1, 1, -2.5])
    y = next(paths(AIRLINE, 1)) + days.columns(SPAN) @ weights
    fit = Fit.of(Sample.of(y, SPAN, False), AIRLINE, [days])
    simple = fit.with_regressors([TradingDays("working")]).regression
    kept = 1 - 5 * STRENGTH * fit.variance / (simple.ssq - fit.regression.ssq)
    assert 0 < kept < 0.9
    expected = kept * fit.regression.beta + (1 - kept) * simple.beta * weights
    assert shrunk(fit) == pytest.approx(expected)


def on_lost_rows(parameters, start, rows, gaps):
    return optimise(parameters, start, rows * (np.nan if parameters.orders.p else 1), gaps)


def losing(field):
    def failing(parameters, start, rows, gaps):
        best = optimise(parameters, start, rows, gaps)
        spoilt = {field: getattr(best, field) * np.nan}
        return best._replace(**spoilt) if parameters.orders.p else best

    return failing


@pytest.mark.parametrize("failing", [on_lost_rows, losing("cost"), losing("curvature")])
def test_a_fit_that_fails_falls_back_with_a_note(monkeypatch, failing):
    monkeypatch.setattr(regarima, "optimise", failing)
    request = Request(log=False, orders=OrderLimits.parse("(2 1 0)(0 1 1)"))
    fitted = identify(next(paths(AIRLINE, 1)), SPAN, request)
    assert fitted.model.orders == AIRLINE.orders
    assert "could not be fitted" in fitted.notes[-1]


def test_forecasts_and_backcasts_are_the_dense_conditional_means():
    model = Sarima(period=4, d=1, seasonal_d=1, ar=[0.5], ma=[0.2], seasonal_ma=[-0.9])
    z = dense.simulate(model, 30, np.random.default_rng(3))
    delta = dense.difference_matrix(model.delta, 42)
    precision = delta.T @ np.linalg.inv(dense.arma_covariance(model.phi, model.theta, 37)) @ delta
    outside = np.r_[0:5, 35:42]
    expected = -np.linalg.solve(precision[np.ix_(outside, outside)], precision[outside, 5:35] @ z)
    assert np.r_[forecasts(model, z[::-1], 5)[::-1], forecasts(model, z, 7)] == pytest.approx(
        expected
    )


def test_noise_seldom_gets_a_calendar_effect():
    fits = [in_levels(y) for y in paths(Sarima(period=12, d=1), 150, seed=3)]
    assert np.mean([any(r.component == "calendar" for r in f.regressors) for f in fits]) < 0.04


@pytest.mark.parametrize("distinct", [1, 3, 1000])
def test_medians_are_those_of_numpy(distinct):
    rng = np.random.default_rng(distinct)
    for n in range(1, 60):
        x = rng.integers(distinct, size=n) / 7
        for ordered in (x, np.sort(x), np.sort(x)[::-1]):
            assert median(ordered) == np.median(x)
        assert robust_deviation(x) == pytest.approx(median_abs_deviation(x, scale="normal"))


@pytest.mark.parametrize("held", [(), ("sma1",), ("ar1", "ma1", "sma1")])
def test_a_frozen_run_ends_where_a_fruitless_search_does(held):
    y, span = dense.simulate(AIRLINE, 60, np.random.default_rng(3)), Span(12, 24_000, 60)
    start = {"ar1": 0.8, "ma1": 0.9, "sma1": -0.6}
    fixed, orders = {name: start.pop(name) for name in held}, OrderLimits.parse("(1 1 1)(0 1 1)")
    settled = {"log": False, "mean": False, "orders": orders, "fixed": fixed, "start": start}
    frozen = identify(y, span, Request(**settled, search=OutlierSearch(kinds=())))
    searched = identify(y, span, Request(**settled, search=OutlierSearch(critical_value=50.0)))
    assert frozen.model == searched.model
