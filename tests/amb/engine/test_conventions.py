"""With conventions="x13" and a given model, the Census program's estimates and adjustment."""

import numpy as np
import pytest

import amb
from tests.census import run_census
from tests.real import real_series

BARE = {
    "conventions": "x13",
    "arima": "(0 1 1)(0 1 1)",
    "mean": False,
    "outliers": "none",
    "trading_days": "none",
    "leap_year": False,
    "easter": "none",
}
FIT = "estimate{tol=1e-10 maxiter=3000}\n"
VARIABLES = {
    "td": {"trading_days": "six", "leap_year": "auto"},
    "td1coef": {"trading_days": "working", "leap_year": "auto"},
    "tdnolpyear lom": {"trading_days": "six", "length_of_period": True},
    "td1nolpyear lpyear": {"trading_days": "working", "leap_year": True},
    "tdstock[31] easter[15]": {"trading_days": "stock", "easter": 15},
    "const": {"mean": True},
    "ao1951.5 ls1953.6 tc1954.2": {"interventions": ["AO1951-05", "LS1953-06", "TC1954-02"]},
    "rp1953.1-1953.9 so1955.3 tl1958.2-1958.5": {
        "interventions": ["RP1953-01:1953-09", "SO1955-03", "TL1958-02:1958-05"]
    },
}


def census_estimates(run):
    """The regression's coefficients and then the MA ones, without those that it derives."""
    rows = {key: value.split() for key, value in run.diagnostics.items() if "$" in key}
    return [
        float(row[0]) * (-1 if key.startswith("MA$") else 1)
        for key, row in rows.items()
        if key[0].isupper() or key[0].isdigit()
        if not key.endswith("Sun")
    ]


@pytest.mark.parametrize("transform", ["log", "none"])
@pytest.mark.parametrize("variables", VARIABLES)
def test_coefficients_and_likelihood(variables, transform):
    y = real_series("AirPassengers")
    model = amb.adjust(y, transform=transform, **(BARE | VARIABLES[variables])).model
    census = run_census(
        y,
        f"transform{{function={transform}}}\nregression{{variables=({variables})}}\n"
        f"arima{{model=(0 1 1)(0 1 1)}}\n{FIT}",
    )
    free = model.coefficients.query("not fixed")["estimate"].tolist()
    assert [*free[2:], *free[:2]] == pytest.approx(census_estimates(census), rel=1e-4, abs=1e-6)
    assert model.loglik == pytest.approx(float(census.diagnostics["loglikelihood"]), abs=1e-4)


# The orders, the AR coefficients and the MA ones in X-13's signs, and its regressors.
MODELS = {
    "negative root to the seasonal": ("(1 1 1)(0 1 1)", [-0.6], [-0.3, 0.6], ""),
    "positive root to the trend": ("(1 1 1)(0 1 1)", [0.6], [0.8, 0.6], ""),
    "small pair to the transitory": ("(2 1 1)(0 1 1)", [0.0, -0.16], [0.4, 0.6], ""),
    "large pair to the seasonal": ("(2 1 1)(0 1 1)", [0.0, -0.4], [0.1, 0.6], ""),
    "seasonal AR": ("(0 1 1)(1 0 0)", [0.8], [0.2], ""),
    "seasonal AR to the transitory": ("(0 1 1)(1 1 0)", [-0.4], [0.4], ""),
    "stochastic trading day": ("(2 1 0)(0 1 1)", [-0.72, -0.36], [0.6], "td"),
    "the same pair without trading days": ("(2 1 0)(0 1 1)", [-0.72, -0.36], [0.6], ""),
    "snapped seasonal MA": ("(0 1 1)(0 1 1)", [], [0.4, 0.98], ""),
    "snapped MA(2)": ("(0 1 2)(0 1 1)", [], [0.6, 0.39, 0.5], ""),
    "snapped AR(1)": ("(1 0 1)(0 1 1)", [0.98], [0.3, 0.5], ""),
    "snapped AR(2)": ("(2 0 0)(0 1 1)", [0.6, 0.385], [0.5], ""),
    "snapped seasonal AR": ("(0 1 1)(1 0 1)", [0.99], [0.35, 0.55], ""),
}


@pytest.mark.parametrize("case", MODELS)
def test_seats_follows_the_census_rules(case):
    (orders, ar, ma, variables), y = MODELS[case], real_series("AirPassengers")
    names = amb.Spec(arima=orders).order_limits.most.coefficient_names
    fixed, arguments = {}, ""
    for kind, values in (("ar", ar), ("ma", ma)):
        own = [name for name in names if kind in name]
        fixed |= {name: -value for name, value in zip(own, values, strict=True)}
        arguments += f" {kind}=({' '.join(f'{x}f' for x in values)})" if values else ""
    options = BARE | VARIABLES.get(variables, {}) | {"arima": orders, "coefficients": fixed}
    result = amb.adjust(y, transform="log", **options)
    census = run_census(
        y,
        f"transform{{function=log}}\narima{{model={orders}{arguments}}}\nseats{{save=(s11 s12)}}\n"
        + (f"regression{{variables={variables}}}" if variables else ""),
    )
    np.testing.assert_allclose(result.sa, census.table("s11"), rtol=1e-4)
    np.testing.assert_allclose(result.trend, census.table("s12"), rtol=1e-4)
    assert np.isfinite(result.bands("sa")).all(axis=None)


@pytest.mark.parametrize("transform", ["auto", "mixed"])
def test_a_frozen_spec_keeps_the_leap_year_factor(transform):
    y = real_series("AirPassengers")
    result = amb.adjust(y, conventions="x13", transform=transform, model_until="1959-12")
    model = result.calendar_model or result.model
    assert model.coefficients.loc["leap_year_factor", "estimate"] == 1
    np.testing.assert_allclose(amb.adjust(y, result.frozen_spec()).sa, result.sa, rtol=1e-6)


def test_the_leap_year_factor_needs_logs():
    with pytest.raises(amb.InputError, match="transform='log'"):
        amb.adjust(real_series("UKgas"), transform="none", coefficients={"leap_year_factor": 1})
