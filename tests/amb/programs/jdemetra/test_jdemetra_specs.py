"""JDemetra+'s specs, against the same models set by hand."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.jdemetra import AIRLINE, GAS, item, param, params, span, spec, stored, write_workspace

BY_HAND = amb.Spec(
    transform="log",
    arima="(0 1 1)(0 1 1)",
    coefficients={"ma1": -0.4, "sma1": -0.6},
    mean=False,
    trading_days="none",
    leap_year=False,
    easter="none",
    outliers="none",
)


@pytest.fixture
def one(tmp_path):
    def read(point, y=AIRLINE, domain=None, **shared):
        own = item(point, y, **({"domain": domain} if domain else {}))
        (found,) = amb.read_jdemetra(write_workspace(tmp_path, [own], **shared))
        assert not found.failure
        return found

    return read


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("theirs", "ours"), [("tramoseats", "seats"), ("x13", "x11")])
def test_a_stored_model_is_repeated(one, version, theirs, ours):
    found = one(stored(theirs, version))
    assert (found.processing, found.key, found.name) == ("P-1", "sa1", "air")
    expected = amb.adjust(AIRLINE, BY_HAND, method=ours).sa
    np.testing.assert_allclose(amb.adjust(found.y, found.spec).sa, expected, rtol=1e-4)
    assert not found.spec.chooses_freely
    assert (found.domain_spec.arima, found.domain_spec.outliers) == ("auto", ("AO", "LS"))


@pytest.mark.parametrize("point", [None, stored(transform={})], ids=["automatic", "stored"])
def test_no_spec_gets_the_treatments_that_only_amb_would_choose(one, point):
    rough = AIRLINE * np.exp(
        np.random.default_rng(0).normal(0, 0.3, 144) * (AIRLINE.index.month == 1)
    )
    rough["1955-04":"1955-06"] = 0
    found = one(point, rough)

    def treatments(spec):
        frozen = amb.adjust(found.y, spec).frozen_spec()
        return frozen.closures != "none", bool(frozen.noisy_months), frozen.shrinkage

    assert treatments(None) == (True, True, True)
    assert treatments(found.spec) == treatments(found.domain_spec) == (False, False, False)


def test_an_intervention_that_explodes_is_named_as_the_cause():
    doubling = amb.Intervention("boom", ["1959-01"], delta=2)
    held = {"coefficients": {"boom": 0.01}, "x11": {"left_in": ["boom"]}, "method": "x11"}
    with pytest.raises(amb.InputError, match="grows without bound"):
        amb.adjust(AIRLINE[:"1959-06"], BY_HAND, regressors=[doubling], **held)


def test_absent_keys_mean_other_things_in_the_two_versions(one):
    arima, x11 = {"theta": params(-0.4)}, {"x11": {"mode": "Multiplicative"}}
    old, new = (one(stored("x13", version, x11, arima=arima)).spec for version in (2, 3))
    assert (old.arima, old.x11.forecasts) == ("(0 1 1)(0 1 0)", "auto")
    assert (new.arima, new.x11.forecasts) == ("(0 0 1)(0 0 0)", 0)
    assert [one(spec(version=version)).spec.mean for version in (2, 3)] == [True, False]


def test_the_regression_of_version_2(one):
    regression = {
        "outliers": ["LS.1953-06-15", "AO.1951-05-01", "AO.1940-01-01", "LS.1950-01-01"],
        "ramps": ["rp.1955-02-01.1955-06-30"],
        "intervention1": {"name": "AO:1-1960", "sequences": ["1960-01-01"]},
        "tradingdays": {"option": "WorkingDays", "leapyear": "LeapYear"},
        "mh1": {"type": "Easter", "param": 15},
        "fixedcoefficients": {"AO (1951-05-01)": 0.1, "td": 0.01},
    }
    found = one(stored("x13", 2, regression=regression, esimate=span("<from>1950-01-01</from>")))
    assert found.spec.interventions == ("LS1953-06", "AO1951-05", "RP1955-01:1955-07", "AO1960-01")
    assert (found.spec.trading_days, found.spec.leap_year, found.spec.easter) == (
        "working",
        True,
        15,
    )
    assert found.spec.coefficients == BY_HAND.coefficients | {
        "AO1951-05": 0.1,
        "working_days": 0.01,
    }
    assert found.spec.model_from == "1950-01"
    assert "LS1950-01 opens the model span" in found.notes[0]


def test_the_regression_of_version_3(one):
    regression = {
        "mu": param(0.001, "Fixed"),
        "outlier1": {"type": "TC", "pos": "1970-07-01", "coef": param(0.3)},
        "outlier2": {"type": "AO", "pos": "1971-01-01", "attribute1": ["excluded", "true"]},
        "intervention1": {"name": "strike", "sequences": ["1972-01-01.1972-04-01"], "delta": 0.9},
        "calendar": {"td": {"option": "TD3c"}, "easter": {"type": "IncludeEaster"}},
    }
    found = one(stored(regression=regression), GAS).spec
    assert (found.interventions, found.tc_rate) == (("TC1970Q3",), 0.7)
    assert found.regressors == (amb.Intervention("strike", "1972Q1:1972Q2", 0.9),)
    assert found.regressor_components == {"strike": "trend"}
    assert (found.trading_days, found.easter, found.easter_until) == (
        "mon-thu,fri-sat",
        6,
        "sunday",
    )
    assert found.coefficients == BY_HAND.coefficients | {"mean": 0.001}


@pytest.mark.parametrize(
    ("content", "ends"),
    [
        ("<from>1950-01-02</from>", ("1950-02", None)),
        ("<to>1959-12-30</to>", (None, "1959-11")),
        (
            "<between><start>1950-01-01</start><end>1959-12-31</end></between>",
            ("1950-01", "1959-12"),
        ),
        ("<last>60</last>", ("1956-01", None)),
        ("<first>60</first>", (None, "1953-12")),
        ("<excluding><nfirst>0</nfirst><nlast>12</nlast></excluding>", (None, "1959-12")),
    ],
)
def test_spans_take_whole_periods(one, content, ends):
    assert one(stored("x13", basic=span(content))).spec.series_span == ends


def test_variables_are_summed_lagged_and_tested(one):
    months = pd.period_range("1959-01", "1988-12", freq="M")
    x = pd.Series(np.random.default_rng(0).normal(size=len(months)), months)
    days = {"user": ["Vars.sheet\nweek days"], "testtype": "Separate_T"}
    own = {"id": "Vars.x", "lag": 1, "attribute1": ["regeffect", "Trend"]}
    domain = spec(automdl={}, regression={"calendar": {"td": days}, "user1": own})
    found = one(None, GAS, domain, variables={"sheet\nweek days": x, "x": x})
    week, lagged = found.domain_spec.regressors
    np.testing.assert_allclose(week.values, x.to_numpy().reshape(-1, 3).sum(axis=1))
    assert (week.start, lagged.start, lagged.values) == ("1959Q1", "1959Q2", week.values)
    assert found.domain_spec.pretest == ("Vars.sheet week days",)
    assert found.domain_spec.regressor_components == {week.name: "calendar", lagged.name: "trend"}
    assert "No model is stored" in found.notes[0]


CALENDARS = """
<nationalCalendar name="A">
  <specialDayEvent><specialCalendarDay><event>Christmas</event><offset>1</offset></specialCalendarDay></specialDayEvent>
  <specialDayEvent><fixedDay><weight>0.5</weight><month>MAY</month><day>8</day></fixedDay>
    <validityperiod start="1952-05-09" end="1958-05-08"/></specialDayEvent>
  <specialDayEvent><fixedWeekDay><month>May</month><dayofweek>Monday</dayofweek><week>-1</week></fixedWeekDay></specialDayEvent>
  <specialDayEvent><singleDate><date>1953-06-02</date></singleDate></specialDayEvent>
</nationalCalendar>
<nationalCalendar name="B" meancorrection="false">
  <specialDayEvent><easterRelatedDay julian="true"><offset>1</offset></easterRelatedDay></specialDayEvent>
</nationalCalendar>
<compositeCalendar name="C"><wCalendar><item>B</item><weight>0.3</weight></wCalendar></compositeCalendar>
<chainedCalendar name="D">
  <startCalendar>A</startCalendar><endCalendar>C</endCalendar><calendarBreak>1955-03-20</calendarBreak>
</chainedCalendar>
<compositeCalendar name="Loop"><wCalendar><item>Loop</item></wCalendar></compositeCalendar>
"""  # noqa: E501


def with_holidays(name):
    return stored("x13", regression={"tradingdays": {"option": "TD7", "holidays": name}})


def test_calendars(one):
    holidays = [
        "12-26",
        amb.Holiday("05-08", 0.5, first_year=1953, last_year=1958),
        "last monday of may",
    ]
    a = amb.Calendar(holidays=holidays, add=["1953-06-02"], centring="jdemetra")
    b = amb.Calendar(holidays=["orthodox_easter+1"], centring="none")
    c = amb.Calendar(parts=[{"calendar": b, "weight": 0.3}])
    parts = [{"calendar": a, "last": "1955-02-28"}, {"calendar": c, "first": "1955-03-01"}]
    assert one(with_holidays("D"), calendars=CALENDARS).spec.calendar == amb.Calendar(parts=parts)


def test_decomposition_and_benchmarking(one):
    x11 = {"seasonalma": ["S3X9"], "trendma": 13, "lsigma": 1.8, "fcasts": -2}
    x11 |= {"calendarsigma": "Select", "sigmavec": ["Group2", *["Group1"] * 11]}
    totals = {"enabled": True, "forecast": True, "rho": 0.4, "target": "CalendarAdjusted"}
    found = one(stored("x13", 2, {"x11": x11, "benchmarking": totals}))
    assert found.spec.x11 == amb.X11Settings(
        seasonal_filter="3x9",
        henderson=13,
        sigma_limits=(1.8, 2.5),
        calendar_sigma=[1],
        forecasts=24,
    )
    totals = found.annual_totals
    assert (totals.rho, totals.lambda_, totals.target, totals.forecasts) == (
        0.4,
        1,
        "calendar_adjusted",
        True,
    )
    roots = one(stored(rest={"seats": {"xl": 0.9, "rmod": 0.6}})).spec.seats
    assert roots == amb.SeatsSettings(ma_bound=0.9, trend_modulus=0.6)


def test_what_amb_lacks_is_named(one):
    domain = spec(automdl={"pc": 0.1}, transform={"function": "Auto"})
    notes = " ".join(one(stored(rest={"seats": {"novel": 3}}), domain=domain).notes)
    assert "seats/novel=3" in notes
    assert "At a review: amb lacks automdl/pc=0.1" in notes


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        (with_holidays("Z"), "no calendar 'Z'"),
        (with_holidays("Loop"), "made of itself"),
        (stored(regression={"user1": {"id": "Vars.lost"}}), "no variable 'Vars.lost'"),
        (stored(transform={"function": "Sqrt"}), "'Sqrt' of tramo/transform/function"),
        (stored(arima={"theta": params("x")}), "theta must be a number"),
        (stored("stl"), "'stl'"),
    ],
)
def test_a_bad_series_has_a_reason_and_spares_the_others(tmp_path, point, reason):
    bad, good = amb.read_jdemetra(
        write_workspace(tmp_path, [item(point), item(stored())], CALENDARS)
    )
    assert reason in bad.failure
    assert bad.notes == (bad.failure,)
    assert (good.failure, len(good.y)) == ("", 144)
    with pytest.raises(amb.InputError):
        amb.adjust(bad.y, bad.spec)


@pytest.mark.parametrize("autoadjust", [True, False])
def test_autoadjust_divides_by_the_length_of_february(one, autoadjust):
    days = {"option": "TD7", "leapyear": "LeapYear", "autoadjust": autoadjust}
    found = one(
        None, domain=spec("x13", transform={"function": "Auto"}, regression={"tradingdays": days})
    )
    names = amb.adjust(found.y, found.spec).model.coefficients.index
    assert ("leap_year_factor" in names, "leap_year" in names) == (autoadjust, not autoadjust)
