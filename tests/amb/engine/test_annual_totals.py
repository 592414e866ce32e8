import numpy as np
import pytest

from amb.engine.annual_totals import force_annual_totals
from tests.census import run_census
from tests.real import real_series
from tramo import InputError, Span

SPAN = Span(12, 2000 * 12 + 4, 75)  # May 2000 to July 2006
RNG = np.random.default_rng(0)
SA = 100 + RNG.standard_normal(75).cumsum()
TARGET = SA + 5 * RNG.standard_normal(75)


def sums(first, years):
    return np.array([(np.arange(75) - first) // 12 == year for year in years], float)


@pytest.mark.parametrize(
    ("name", "rho", "power", "start", "first_period"),
    [
        ("AirPassengers", None, None, "jan", 1),
        ("JohnsonJohnson", 1.0, 1.0, "q1", 1),
        ("euretail", 1.0, 0.0, "q2", 2),
        ("a10", 0.95, 0.5, "apr", 4),
        ("a10", 0.7, 0.0, "oct", 10),
        ("UKgas", None, 1.0, "q1", 1),
        ("qcement", 0.5, -1.0, "q3", 3),
    ],
)
def test_agrees_with_the_census_program(name, rho, power, start, first_period):
    y = real_series(name).iloc[1 : 27 if rho == 1 else 75]  # the program is very slow at rho = 1
    period = 4 if start[0] == "q" else 12
    options = " ".join(f"{k}={v}" for k, v in (("rho", rho), ("lambda", power)) if v is not None)
    run = run_census(y, f"x11{{save=d11}} force{{type=regress {options} start={start} save=saa}}")
    span = Span(period, y.index[0].ordinal + 1970 * period, len(y))
    parameters = {"rho": rho, "lambda_": power, "first_period": first_period}
    forced = force_annual_totals(run.table("d11"), y.to_numpy(), span, "regression", **parameters)
    np.testing.assert_allclose(forced, run.table("saa"), rtol=1e-9)


@pytest.mark.parametrize(("rho", "power"), [(0.0, 0.5), (0.8, 1.0), (0.9, 0.0)])
def test_regression_form_matches_the_dense_formula(rho, power):
    totals, t = sums(8, range(5)), np.arange(75)
    covariance = np.outer(SA**power, SA**power) * rho ** np.abs(t[:, None] - t)
    gaps = np.linalg.solve(totals @ covariance @ totals.T, totals @ (TARGET - SA))
    forced = force_annual_totals(SA, TARGET, SPAN, "regression", rho=rho, lambda_=power)
    np.testing.assert_allclose(forced, SA + covariance @ totals.T @ gaps, rtol=1e-11)


@pytest.mark.parametrize("method", ["proportional", "additive", "regression"])
@pytest.mark.parametrize(("first_period", "first", "years"), [(1, 8, 5), (5, 0, 6), (8, 3, 6)])
@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e15])
def test_totals_hold_in_any_unit(method, first_period, first, years, unit):
    forced = force_annual_totals(SA * unit, TARGET * unit, SPAN, method, first_period=first_period)
    totals = sums(first, range(years))
    np.testing.assert_allclose(totals @ forced / unit, totals @ TARGET, rtol=1e-12)


def test_denton_carries_a_constant_gap_into_incomplete_years():
    np.testing.assert_allclose(force_annual_totals(SA, 1.1 * SA, SPAN), 1.1 * SA)
    np.testing.assert_allclose(force_annual_totals(SA, SA + 3, SPAN, "additive"), SA + 3)


def test_a_year_with_a_gap_in_the_target_is_left_free():
    target = np.where(np.arange(75) == 35, np.nan, TARGET)
    totals = sums(8, range(5))
    missed = totals @ (force_annual_totals(SA, target, SPAN) - TARGET)
    assert (np.abs(missed) > 1e-9).tolist() == [False, False, True, False, False]


def test_a_long_series_needs_no_square_matrix():
    target = np.random.default_rng(1).uniform(1, 2, 120_000)
    forced = force_annual_totals(np.ones(120_000), target, Span(12, 0, 120_000))
    np.testing.assert_allclose((forced - target).reshape(-1, 12).sum(axis=1), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"method": "denton"}, "must be one of"),
        ({"rho": 0.9}, "belong to the method 'regression'"),
        ({"method": "regression", "rho": 1.5}, "rho must be"),
        ({"method": "regression", "lambda_": np.nan}, "lambda must be"),
        ({"first_period": 13}, "from 1 to 12"),
        ({"target": TARGET[1:]}, "must both cover"),
        ({"target": TARGET * np.nan}, "one complete year"),
        ({"sa": SA * np.nan}, "2000-05 has none"),
        ({"sa": SA * 0}, "year from 2001-01"),
        ({"sa": SA * 0, "method": "regression", "lambda_": -1}, "negative lambda"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        force_annual_totals(**{"sa": SA, "target": TARGET, "span": SPAN} | change)
