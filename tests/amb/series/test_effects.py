"""Interventions, the user's regressors, prior adjustments and the mixed model."""

import numpy as np
import pandas as pd
import pytest

import amb
from benchmarks.simulation import simulated
from tests.checks import PLAIN, assert_identities, assert_repeats
from tests.real import real_series

T = np.arange(144)
EFFECTS = {
    "AO2004-03": ("irregular", 1.0 * (T == 50)),
    "TC2004-03": ("irregular", (T >= 50) * 0.7 ** np.abs(T - 50)),
    "LS2004-03": ("trend", -1.0 * (T < 50)),
    "TL2004-03:2004-08": ("trend", 1.0 * ((T >= 50) & (T <= 55))),
    "RP2004-03:2004-08": ("trend", np.clip(T - 55, -5, 0) / 5),
    "SO2004-03": ("seasonal", (T < 50) * np.where(T % 12 == 2, 1, -1 / 11)),
}


@pytest.fixture
def y():
    return np.log(real_series("AirPassengers")).set_axis(
        pd.period_range("2000-01", periods=144, freq="M")
    )


def noise(y, *names, extra=0):
    index = pd.period_range(y.index[0], periods=len(y) + extra)
    values = np.random.default_rng(0).standard_normal((len(index), len(names)))
    return pd.DataFrame(values, index, names)


@pytest.mark.parametrize("name", EFFECTS)
def test_an_intervention_goes_to_its_component(y, name):
    component, shape = EFFECTS[name]
    options = PLAIN | {"transform": "none", "interventions": [name]}
    base, free = amb.adjust(y, **options), amb.adjust(y + 3 * shape, **options)
    assert (free.components - base.components)[component].to_numpy() == pytest.approx(
        3 * shape, abs=1e-5
    )
    fixed = amb.adjust(y + 3 * shape, coefficients={name: 3}, **options)
    without = amb.adjust(y, transform="none", **PLAIN)
    assert fixed.model.loglik == pytest.approx(without.model.loglik)


def test_an_intervention_leaves_the_search_on_within_its_span_and_critical_value(y):
    y.iloc[[30, 143]] += 0.4

    def found(**options):
        return {str(o) for o in amb.adjust(y, transform="none", **options).model.outliers}

    assert found(interventions=["LS2006-01"]) >= {"AO2002-07", "LS2006-01", "AO2011-12"}
    assert found(outliers_from="2011-12") == {"AO2011-12"}
    assert "AO2011-12" not in found(outliers_until="2011-11")
    assert found(critical_value=30) == set()


def test_an_intervention_outside_the_data_is_ignored_with_a_note(y):
    result = amb.adjust(y, interventions=["LS1990-01", "AO2030-01"], coefficients={"AO2030-01": 1})
    assert result.sa.equals(amb.adjust(y).sa)
    assert sum("was ignored" in note for note in result.notes) == 2


def test_a_level_shift_in_the_last_period_is_applied(y):
    y.iloc[-1] += 1
    result = amb.adjust(y, transform="none", interventions=["LS2011-12"])
    assert result.trend.diff().iloc[-1] == pytest.approx(1, abs=0.1)
    assert result.forecast(12).estimate.iloc[-1] > y.iloc[-1]


def test_an_intervention_that_repeats_others_is_left_out_with_a_note(y):
    result = amb.adjust(y, interventions=["AO2011-12", "LS2011-12", "LS2000-01"], **PLAIN)
    assert [str(o) for o in result.model.outliers] == ["AO2011-12"]
    assert sum("was left out" in note for note in result.notes) == 2


def test_the_order_of_interventions_and_regressors_does_not_matter(y):
    x, events = noise(y, "a", "b"), ["LS2003-01", "AO2002-05", "TC2008-08"]
    one = amb.adjust(y, regressors=x, interventions=events)
    other = amb.adjust(y, regressors=x[["b", "a"]][::-1], interventions=events[::-1])
    assert one.components.equals(other.components)


@pytest.mark.parametrize(
    "component", ["irregular", "trend", "seasonal", "calendar", "transitory", "prior"]
)
def test_a_regressor_goes_to_its_component(y, component):
    x = noise(y, "strike", extra=6)
    options = PLAIN | {"regressors": x, "regressor_components": {"strike": component}}
    moved = y + 0.5 * x.strike[:144]
    base, result = (amb.adjust(s, transform="none", **options) for s in (y, moved))
    difference = (result.components - base.components)[component]
    assert difference.to_numpy() == pytest.approx(0.5 * x.strike[:144], abs=1e-5)
    ahead = result.forecast(6).estimate - base.forecast(6).estimate
    assert ahead.to_numpy() == pytest.approx(0.5 * x.strike[144:], abs=1e-5)
    assert_identities(result)
    assert_repeats(moved, result)
    with pytest.raises(amb.InputError, match=r"'strike' covers 2000-01 to 2012-06.*2012-07"):
        result.forecast(7)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x[:-1], "'a' covers 2000-01 to 2011-11, but is needed from 2000-01 to 2011-12"),
        (lambda x: x.drop(x.index[3]), "'a' has no finite value for 2000-04"),
        (lambda x: x.assign(b=2 * x.a), "'b' cannot be estimated.*combination of a"),
        (lambda x: x.assign(b=1.0), "'b' cannot be estimated"),
        (lambda x: x.assign(b=0.1 * np.arange(144)), "'b' cannot be estimated"),
        (lambda x: x.rename(columns={"a": "easter"}), "'easter' is taken"),
        (lambda x: x.reset_index(drop=True), "index of dates"),
        (lambda x: x.groupby(x.index.asfreq("Q")).sum(), "4 periods a year"),
    ],
)
def test_a_bad_regressor_is_refused_by_name(y, spoil, message):
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(y, regressors=spoil(noise(y, "a")))


@pytest.mark.parametrize("transform", ["log", "none", "mixed"])
@pytest.mark.parametrize(("mode", "value"), [("factor", 1.3), ("amount", 2.0)])
@pytest.mark.parametrize("permanent", [True, False])
def test_a_permanent_prior_stays_out_and_a_temporary_one_returns(
    y, transform, mode, value, permanent
):
    affected = y.copy()
    affected["2005-05"] = y["2005-05"] * value if mode == "factor" else y["2005-05"] + value
    prior = amb.Prior({"2005-05": value}, mode, permanent)
    base = amb.adjust(y, transform=transform)
    result = amb.adjust(affected, transform=transform, priors=[prior])
    assert result.trend.to_numpy() == pytest.approx(base.trend, rel=1e-6)
    moved = (result.sa - base.sa).abs() > 1e-4
    assert moved[moved].index.astype(str).tolist() == ([] if permanent else ["2005-05"])
    assert_identities(result)
    assert_repeats(affected, result)


def mixed_series(seed):
    """A calendar effect in proportion to the level, on a deep additive seasonal."""
    rng = np.random.default_rng(seed)
    index = pd.period_range("1991-01", periods=180, freq="M")
    edges = np.arange("1991-01", "2006-02", dtype="datetime64[M]").astype("datetime64[D]")
    contrast = 3.5 * np.busday_count(edges[:-1], edges[1:]) - 2.5 * np.diff(edges).astype(int)
    sa = np.linspace(150, 90, 180) + rng.normal(0, 0.7, 180).cumsum() + rng.normal(0, 0.7, 180)
    seasonal = -40 * np.cos(2 * np.pi * np.arange(180) / 12)
    return pd.Series(np.exp(0.012 * contrast) * (sa + seasonal), index), sa


def test_the_mixed_model_beats_both_pure_ones_on_its_own_series():
    errors = {transform: [] for transform in ("mixed", "log", "none")}
    for y, sa in map(mixed_series, range(10)):
        for transform, found in errors.items():
            found.append(np.std(amb.adjust(y, transform=transform).sa - sa))
    assert np.mean(errors["mixed"]) < 0.7 * min(np.mean(errors["log"]), np.mean(errors["none"]))


def test_a_fit_in_levels_flags_over_adjustment_and_the_mixed_model_mends_it():
    y, _ = mixed_series(0)
    levels, mixed = (amb.adjust(y, transform=t, trading_days="working") for t in ("none", "mixed"))
    assert "transform='mixed'" in " ".join(levels.notes)
    assert "over-adjustment" not in " ".join(mixed.notes)
    assert mixed.working_day_effect.to_numpy() == pytest.approx(np.expm1(3.5 * 0.012), abs=0.004)
    assert mixed.calendar_model.trading_days == "working"
    assert "Calendar factors from" in mixed.summary()


def test_arz_s_effects_of_an_extra_working_day():
    """Arz (2006), table 1: beta, y and the calendar effect give 5.3%, 5.2% and 2.8%."""
    table = {"2002-04": (92.9, 5.4, 5.3), "2001-05": (94.8, 6.2, 5.2), "2003-11": (82.0, -0.6, 2.8)}
    y = (
        simulated(0, 1, length=96)[0].y.set_axis(pd.period_range("1998-01", periods=96, freq="M"))
        - 900
    )
    options = {"transform": "none", "trading_days": "working", "month_groups": "winter_summer"}
    options |= {"leap_year": False, "easter": "none"}
    names = amb.adjust(y, **options).model.coefficients.filter(like="working", axis=0).index
    # One more working day is one weekend day less, which moves the contrast by 3.5.
    options["coefficients"] = dict(zip(names, (2.3 / 3.5, 4.6 / 3.5), strict=True))
    calendar = amb.adjust(y, **options).calendar
    for period, (value, effect, _) in table.items():
        y[period] = value - effect + calendar[period]
    found = 100 * amb.adjust(y, **options).working_day_effect[list(table)]
    assert found.tolist() == pytest.approx([row[2] for row in table.values()], abs=0.05)


def test_quarterly_calendar_factors_come_from_the_months():
    y, _ = mixed_series(1)
    monthly = amb.adjust(y, transform="log")
    quarters = y.index.asfreq("Q")
    prior = amb.Prior(amb.quarterly_calendar_factors(monthly))
    result = amb.adjust(y.groupby(quarters).sum(), transform="log", priors=[prior])
    expected = monthly.calendar_adjusted.groupby(quarters).sum()
    assert (result.y / result.prior).to_numpy() == pytest.approx(expected)
