"""What is chosen automatically, what the user can give, and the spec that repeats a run."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.amb.frequent import made

DAYS, WEEKS = made.days(3), made.weeks(10, start="2013-01-06")
SEASON = WEEKS["y"] - WEEKS["sa"]


def test_logs_are_taken_if_the_pattern_grows_with_the_series():
    rise = np.linspace(0, 1.5, len(WEEKS))
    growing = amb.adjust(np.exp(rise + WEEKS["y"] / 50), country="DE")
    assert growing.model.transform == "log"
    assert np.std(np.log(growing.sa) - rise - WEEKS["sa"] / 50) < 0.006  # of 0.09
    assert amb.adjust(WEEKS["y"] + 200 * rise, country="DE").model.transform == "none"


def test_an_outlier_and_a_shift_are_found_and_stay_in():
    events = 6.0 * (WEEKS.index == "2016-08-13") - 5.0 * (WEEKS.index >= "2019-02-09")
    result = amb.adjust(WEEKS["y"] + events, country="DE", transform="none")
    estimates = result.model.coefficients["estimate"].to_dict()
    assert estimates == pytest.approx({"AO2016-08-13": 6, "LS2019-02-09": -5}, abs=1.2)
    assert made.error(result.sa, WEEKS["sa"] + events) < 0.3


def test_a_misplaced_decimal_point_spoils_no_other_week():
    wrong = WEEKS.index == "2016-08-13"
    result = amb.adjust(WEEKS["y"].mask(wrong, 1e5), country="DE", transform="none")
    assert made.error(result.sa[~wrong], WEEKS["sa"][~wrong]) < 0.3


def test_a_surge_is_turbulent_and_is_not_multiplied_by_the_seasonal():
    age = (WEEKS.index - pd.Timestamp("2020-03-21")).days.to_numpy() / 7
    rough = np.exp(np.random.default_rng(0).normal(0, 0.15, len(age)))
    surge = np.where(age >= 0, 2000 * np.exp(-np.abs(age) / 12) * rough, 0)
    factors = np.exp(SEASON / 25)
    result = amb.adjust(WEEKS["sa"] * factors + surge, country="DE")
    assert result.model.transform == "log"
    assert result.model.turbulent[0].startswith("2020-03")
    during = (age >= 0) & (age < 26)
    multiplied = made.error((surge / factors)[during], surge[during])
    assert made.error(result.sa[during], (WEEKS["sa"] + surge)[during]) < multiplied / 10


def test_a_regressor_stays_in_unless_it_is_assigned_to_the_calendar():
    heat = pd.Series(np.random.default_rng(1).normal(0, 3, len(DAYS)), DAYS.index, name="heat")
    heat -= heat.mean()
    options = {"country": "DE", "transform": "none", "regressors": heat}
    kept = amb.adjust(DAYS["y"] + 0.7 * heat, **options)
    removed = amb.adjust(
        DAYS["y"] + 0.7 * heat, regressor_components={"heat": "calendar"}, **options
    )
    assert kept.model.coefficients.loc["heat", "estimate"] == pytest.approx(0.7, abs=0.03)
    assert made.error(kept.sa, DAYS["sa"] + 0.7 * heat) < 0.55
    assert made.error(removed.sa, DAYS["sa"]) < 0.55
    with pytest.raises(amb.InputError, match="'heat' has no value for 2018-01-01"):
        kept.forecast(1)


def test_given_holidays_and_interventions_are_estimated():
    corpus_christi = pd.to_datetime(["2015-06-04", "2016-05-26", "2017-06-15"])
    strike = (DAYS.index >= "2016-09-05") & (DAYS.index <= "2016-09-14")
    result = amb.adjust(
        DAYS["y"] - 9 * DAYS.index.isin(corpus_christi) - 7 * strike,
        calendar={"country": "DE", "holidays": ["easter+60"]},
        interventions=["TL2016-09-05:2016-09-14"],
        transform="none",
    )
    assert result.calendar[corpus_christi].tolist() == pytest.approx([-9] * 3, abs=2)
    assert result.model.coefficients["estimate"].tolist() == pytest.approx([-7], abs=1.5)


def test_a_regional_feast_among_the_outliers_is_named():
    corpus_christi = pd.to_datetime(["2015-06-04", "2016-05-26", "2017-06-15"])
    result = amb.adjust(DAYS["y"] - 12 * DAYS.index.isin(corpus_christi), country="DE")
    assert "easter+60 in 3 years" in " ".join(result.notes)


@pytest.mark.parametrize("y", [DAYS["y"], WEEKS["y"]], ids=["days", "weeks"])
def test_a_frozen_spec_repeats_the_run_from_its_file(y, tmp_path):
    y = y + np.random.default_rng(0).normal(0, 8, len(y)) * (y.index.strftime("%Y%m") == "201603")
    result = amb.adjust(y, country="DE")
    amb.write_spec(result.frozen_spec(), tmp_path / "spec.toml")
    again = amb.adjust(y, amb.read_spec(tmp_path / "spec.toml"))
    assert result.model.outliers or result.model.turbulent
    pd.testing.assert_frame_equal(again.bands(), result.bands(), check_exact=True)


def test_the_unit_changes_nothing():
    small, large = (amb.adjust(WEEKS["y"] * unit, transform="none").bands() for unit in (1, 1e9))
    np.testing.assert_allclose(large / 1e9, small, rtol=1e-7)


def test_holidays_that_were_left_in_fail_the_verdict():
    diagnostics = amb.adjust(DAYS["y"], outliers="none").diagnostics
    assert diagnostics.verdict == "bad"
    assert "still shows holidays" in diagnostics.reasons[0]


def test_what_does_not_apply_says_so():
    with pytest.raises(amb.InputError, match="arima does not apply to a weekly or daily"):
        amb.adjust(WEEKS["y"], arima="(0 1 1)(0 1 1)")
    result = amb.adjust(WEEKS["y"], series_until=pd.Timestamp("2020-03-15"))
    assert "series_until was taken as the whole month 2020-03" in " ".join(result.notes)
    with pytest.raises(amb.InputError, match="to_spc does not apply"):
        result.to_spc()
    with pytest.raises(amb.InputError, match="arima does not apply"):
        _ = result.model.arima
    assert not hasattr(result, "misspelt")


def test_interventions_that_cannot_be_told_apart_are_named():
    both = ["AO2022-12-31", "LS2022-12-31"]
    result = amb.adjust(WEEKS["y"], interventions=["LS2015-01-03", *both])
    assert "cannot tell AO2022-12-31, LS2022-12-31 apart" in " ".join(result.notes)
