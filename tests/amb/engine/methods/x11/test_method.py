"""X-11 through `amb.adjust`: the Census program's tables, the modes, freezing and refusals."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import amb
from amb.settings.x11 import MODES
from tests.census import run_census
from tests.real import real_series

PLAIN = {"mean": False, "trading_days": "none", "leap_year": False, "easter": "none"}
PLAIN |= {"outliers": "none", "method": "x11"}
AIRLINE = PLAIN | {"arima": "(0 1 1)(0 1 1)"}
PRECISE = "estimate{tol=1e-11 maxiter=5000}"


def closed_in_august():
    y = real_series("UKDriverDeaths")
    return y.mask(y.index.month == 8, 0.0)


@pytest.mark.parametrize(
    ("mode", "theirs"),
    [("multiplicative", "mult"), ("additive", "add"), ("log-additive", "logadd")],
)
def test_tables_and_statistics_with_effects_are_the_census_programs(mode, theirs):
    y = real_series("elecequip")
    effects = {"trading_days": "six", "interventions": ["AO2001-05", "LS2009-01", "TC2005-03"]}
    details = amb.adjust(y, **AIRLINE | effects, x11={"mode": mode, "backcasts": 7}).details
    census = run_census(
        y,
        f"""transform{{function={"none" if mode == "additive" else "log"}}} {PRECISE}
        regression{{variables=(tdnolpyear ao2001.5 ls2009.1 tc2005.3)}}
        arima{{model=(0 1 1)(0 1 1)}} forecast{{maxback=7}}
        x11{{mode={theirs} save=(c17 d10 d11 d12 d13 d16 d18)}}""",
    )
    for name in ("c17", "d10", "d11", "d12", "d13", "d16", "d18"):
        expected = census.table(name)  # the two programs' estimates agree to some 1e-6
        assert_allclose(details[name], expected, atol=1e-4 * np.abs(expected).max(), err_msg=name)
    printed = {f"M{k}": float(census.diagnostics[f"f3.m{k:02d}"]) for k in range(1, 12)}
    assert details.m.to_dict() == pytest.approx(printed, abs=6e-4)
    assert details.q == pytest.approx(float(census.diagnostics["f3.q"]), abs=6e-3)
    assert details.mcd == int(census.diagnostics["f2.mcd"])


def test_the_extension_of_an_autoregression_is_the_census_programs():
    y = real_series("nottem").iloc[:100]
    result = amb.adjust(
        y,
        **PLAIN,
        transform="none",
        arima="(1 1 0)(0 1 1)",
        coefficients={"ar1": 0.5, "sma1": -0.9},
    )
    census = run_census(
        y,
        """arima{model=(1 1 0)(0 1 1) ar=(-0.5f) ma=(0.9f)}
        forecast{save=fct} x11{mode=add save=d11}""",
    )
    assert_allclose(result.sa, census.table("d11"), rtol=1e-9)
    assert np.abs(result.forecast(12)["estimate"] - census.table("fct")).max() > 1e-3


def test_pseudo_additive_in_logs_is_the_census_programs():
    y = real_series("UKgas")
    result = amb.adjust(y, **AIRLINE, transform="log", x11={"mode": "pseudo-additive"})
    census = run_census(
        y,
        f"""transform{{function=log}} arima{{model=(0 1 1)(0 1 1)}} {PRECISE}
        x11{{mode=pseudoadd save=(d10 d11 d12 d13)}}""",
    )
    for name in ("d10", "d11", "d12", "d13"):
        assert_allclose(result.details[name], census.table(name), rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("zeros", [False, True])
def test_the_pseudo_additive_identities_hold_also_ahead(zeros):
    y = closed_in_august() if zeros else real_series("UKDriverDeaths")
    y.iloc[50] = np.nan
    options = {"trading_days": "six", "interventions": ["LS1983-02", "AO1975-03"]}
    options |= {} if zeros else {"transform": "log"}
    result = amb.adjust(y, method="x11", x11={"mode": "pseudo-additive"}, **options)
    names = list(result.components)
    ahead = pd.DataFrame({name: result.forecast(30, name)["estimate"] for name in names})
    c = pd.concat([result.components, ahead])
    removed = c.calendar * c.stochastic_td * c.prior
    assert_allclose(removed * (c.sa + c.trend * (c.seasonal - 1)), c.y, atol=1e-9)
    assert_allclose(c.trend * c.irregular, c.sa, rtol=1e-12)
    assert c.seasonal.mean() == pytest.approx(1, abs=0.01)
    assert (c.calendar == 1).all() == zeros
    assert any("left in the series" in note for note in result.notes) == zeros
    widths = {name: result.bands(name).eval("upper - lower") for name in ("sa", "seasonal")}
    assert (widths["seasonal"] * result.trend / widths["sa"]).median() == pytest.approx(1, abs=0.4)


def test_a_month_that_is_always_zero_gets_a_zero_factor_and_a_usual_adjusted_value():
    result = amb.adjust(closed_in_august(), method="x11", x11={"mode": "pseudo-additive"})
    august = result.components[result.y.index.month == 8]
    assert_allclose(august.seasonal, 0, atol=0.02)
    assert_allclose(august.sa, august.trend, rtol=0.02)
    assert 0 < result.details.q < 1


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["AirPassengers", "UKDriverDeaths", "h02", "ausbeer"])
def test_a_frozen_spec_repeats_the_run(name, mode):
    result = amb.adjust(real_series(name), method="x11", x11={"mode": mode})
    again = amb.adjust(real_series(name), result.frozen_spec(coefficients=True))
    assert_allclose(again.components, result.components, rtol=1e-9, atol=1e-9)
    assert again.details.q == pytest.approx(result.details.q)


def test_frozen_choices_hold_on_data_that_would_choose_otherwise():
    smooth, rough = real_series("AirPassengers"), real_series("UKDriverDeaths")
    frozen = amb.adjust(smooth, **AIRLINE).frozen_spec()
    held, free = amb.adjust(rough, frozen).details, amb.adjust(rough, **AIRLINE).details
    assert (held.henderson, held.seasonal_filters[0]) == (9, "3x3")
    assert (free.henderson, free.seasonal_filters[0]) == (23, "3x5")


def test_x11_beside_seats_shares_the_fit_and_the_index():
    y = real_series("AirPassengers").to_timestamp()
    result = amb.adjust(y, x11={"henderson": 17})
    details = pickle.loads(pickle.dumps(result.x11)).details
    assert result.x11.adjustment.preadjusted is result.adjustment.preadjusted
    assert details.tables.index.equals(y.index)
    assert_allclose(details["d11"] * details["D16"], y)
    assert "Henderson of 17 terms" in repr(details)
    with pytest.raises(amb.InputError, match="no table 'D19'"):
        details["D19"]


def test_a_prior_factor_is_taken_out_before_the_filters():
    y = real_series("AirPassengers")
    factors = pd.Series(np.where(y.index.year >= 1955, 1.3, 1.0), y.index)
    result = amb.adjust(y * factors, **AIRLINE, transform="log", priors=[amb.Prior(factors)])
    plain = amb.adjust(y, **AIRLINE, transform="log")
    assert_allclose(result.details["D10"], plain.seasonal, rtol=1e-6)
    assert result.details.m["M3"] == pytest.approx(plain.details.m["M3"], abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": "none", "x11": {"mode": "multiplicative"}}, "needs a fit in logs"),
        ({"transform": "log", "x11": {"mode": "additive"}}, "needs a fit in levels"),
        ({"transform": "mixed", "x11": {"mode": "pseudo-additive"}}, "takes out no effects"),
        ({"x11": {"seasonal_filter": ["3x3"] * 4}}, "lists 4 filters"),
        ({"x11": {"chosen_hendersons": (5, 5, 5, 7)}}, "never chooses with 12"),
        ({"x11": {"chosen_hendersons": 13}}, "four lengths"),
        ({"x11": {"chosen_seasonal": "3x15"}}, "chosen_seasonal"),
    ],
)
def test_settings_that_do_not_apply_are_refused(options, message):
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(real_series("AirPassengers"), method="x11", **options)


def test_a_set_filter_overrides_a_frozen_choice():
    frozen = amb.adjust(real_series("UKgas"), method="x11").frozen_spec()
    changed = replace(frozen.x11, henderson=9, seasonal_filter="3x9")
    details = amb.adjust(real_series("UKgas"), frozen, x11=changed).details
    assert (details.henderson, details.seasonal_filters) == (9, ("3x9",) * 4)
