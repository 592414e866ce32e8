"""The method as a user meets it, and the ladder."""

import pickle
import tomllib
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import tomli_w
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera

import amb
from amb.engine.methods.structural import climbing
from amb.engine.methods.structural.simulation import simulate
from benchmarks.structural import COEFFICIENTS, MODEL_VII, model_vii

AIRLINE = amb.datasets.load("airline")
PLAIN = {"trading_days": "none", "leap_year": False, "easter": "none", "outliers": "none"}


def structural(y, settings=None, **options):
    return amb.adjust(y, method="structural", structural=settings, **options)


@cache
def german():
    """Twenty years of model VII, the school holidays for one more, and the true states."""
    model = model_vii(21)
    truth = model.vector(MODEL_VII | {"drift_school": 0.02})
    y, states = simulate(model, truth, np.random.default_rng(1), COEFFICIENTS)
    index = pd.period_range("1955-01", periods=252, freq="M")
    effects = model.system(truth).loadings * states
    days = effects[:, model.coefficient_state("weekdays") : model.diffuse].sum(axis=1)
    known = {"calendar": days, "school": states[:, model.coefficient_state("school")]}
    known["sa"] = y - days - effects[:, model.seasonal_states].sum(axis=1)
    options = {
        "country": "DE",
        "transform": "log",
        "regressors": pd.DataFrame({"school": model.regressors["school"]}, index),
        "regressor_components": {"school": "calendar"},
    }
    return pd.Series(np.exp(y), index)[:240], options, pd.DataFrame(known, index)[:240]


@cache
def german_result():
    y, options, _ = german()
    return structural(y, {"rung": "VII"}, **options)


def inside(band, truth):
    return ((band["lower"] <= truth) & (truth <= band["upper"])).mean()


def test_components_and_paths_of_model_vii_are_found():
    y, _, truth = german()
    result = german_result()
    np.testing.assert_allclose(result.sa * result.seasonal * result.calendar, y, rtol=1e-12)
    assert np.std(np.log(result.calendar) - truth["calendar"]) < 0.2 * truth["calendar"].std()
    assert inside(result.bands("sa"), np.exp(truth["sa"])) > 0.85
    assert inside(result.details.coefficient("school"), truth["school"]) > 0.85
    paths = result.details.coefficients
    weekend = (paths["saturdays"] + paths["sundays_and_holidays"]) / 2
    np.testing.assert_allclose(np.log1p(result.working_day_effect), paths["weekdays"] - weekend)
    assert result.details.cycle_years.is_monotonic_increasing
    total = result.details.cycle()["estimate"]
    np.testing.assert_allclose(result.details.cycles.prod(axis=1), total)


def test_forecasts_continue_the_same_model():
    result = german_result()
    ahead = {name: result.forecast(12, name)["estimate"] for name in ("sa", "seasonal", "calendar")}
    np.testing.assert_allclose(
        result.forecast(12)["estimate"], pd.DataFrame(ahead).prod(axis=1), rtol=1e-12
    )
    longer = result.adjustment.values(12)["sa"][:240]
    np.testing.assert_allclose(longer, result.sa, rtol=1e-10)
    with pytest.raises(amb.InputError, match="'school' covers"):
        result.forecast(13)


@pytest.mark.parametrize("coefficients", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"country": "DE", "trading_days": "six", "easter": 8},
        {"trading_days": "stock", "structural": {"cycles": 0}},
        {"trading_days": "none", "easter": 8, "structural": {"rung": "II"}},
        {"transform": "mixed", "structural": {"rung": "II"}},
        "german",
    ],
    ids=str,
)
def test_a_frozen_spec_repeats_the_run(options, coefficients):
    if options == "german":
        y, result = german()[0], german_result()
    else:
        y, result = AIRLINE, amb.adjust(AIRLINE, method="structural", **options)
    frozen = result.frozen_spec(coefficients=coefficients)
    assert "auto" not in asdict(frozen.structural).values()
    stored = tomllib.loads(tomli_w.dumps(asdict(frozen.structural)))
    assert amb.StructuralSettings(**stored) == frozen.structural
    again = amb.adjust(y, frozen)
    np.testing.assert_allclose(again.components, result.components, rtol=1e-5, atol=1e-4)
    assert set(again.details._uncertainty.status) == {"fixed"} or not coefficients


def test_an_outlier_returns_to_its_component_and_widens_its_band():
    y = AIRLINE.where(AIRLINE.index < "1955-06", 1.3 * AIRLINE)
    options = {**PLAIN, "interventions": ["LS1955-06"], "transform": "log"}
    result = structural(y, {"rung": "I"}, **options)
    assert result.trend["1955-06"] / result.trend["1955-05"] == pytest.approx(1.32, abs=0.06)
    size = {
        "coefficients": {
            "LS1955-06": result.frozen_spec(coefficients=True).coefficients["LS1955-06"]
        }
    }
    known = structural(y, {"rung": "I"}, **options, **size)
    widths = [r.growth("trend").eval("upper - lower") for r in (result, known)]
    assert widths[0]["1955-06"] > 1.05 * widths[1]["1955-06"]
    assert widths[0]["1951-06"] == pytest.approx(widths[1]["1951-06"], rel=0.02)


def test_gaps_and_values_set_aside():
    y = AIRLINE.copy()
    y["1953-07"], y["1957-02"] = np.nan, 5.0
    result = structural(y, {"rung": "I"}, set_aside=["1957-02"], interventions=["AO1957-03"])
    assert inside(result.gaps, AIRLINE[result.gaps.index]) == 1
    assert result.y["1957-02"] == 5.0
    # Where the series is known it has no error, and the adjusted series has that of the rest.
    known = y.notna()
    assert result.bands("y").eval("upper / lower")[known].max() == pytest.approx(1, abs=1e-6)
    sa, seasonal = (result.bands(name).eval("upper / lower") for name in ("sa", "seasonal"))
    np.testing.assert_allclose(sa[known], seasonal[known], rtol=1e-8)
    assert sa["1953-07"] > seasonal["1953-07"]


def test_parameters_come_from_the_model_span():
    options = {**PLAIN, "transform": "log"}
    whole = structural(AIRLINE, {"rung": "I", "cycles": 0}, model_until="1957-12", **options)
    part = structural(AIRLINE[:"1957-12"], {"rung": "I", "cycles": 0}, **options)
    assert whole.details.loglik == pytest.approx(part.details.loglik, abs=1e-7)


def test_settings_hold_variances_at_zero():
    settings = {"rung": "II", "level": False, "seasonal": "fixed", "drift": False, "cycles": 0}
    result = structural(AIRLINE, settings)
    table = result.details.parameters
    assert list(table.index[table["status"] != "fixed"]) == ["slope", "irregular"]
    np.testing.assert_allclose(result.seasonal[12:], result.seasonal[:-12])
    assert np.ptp(result.details.coefficients.to_numpy(), axis=0).max() < 1e-10


def test_what_is_left_out_is_noted():
    assert any(
        "too short" in note for note in structural(AIRLINE[:36], trading_days="working").notes
    )
    assert any("no holidays" in note for note in structural(AIRLINE, {"rung": "III"}).notes)
    result = structural(AIRLINE, {"rung": "I"}, trading_days="working")
    assert (result.calendar == 1).all()
    assert any("stays in the adjusted series" in note for note in result.notes)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(climbing, "MOST_TRIALS", 1)
    result = structural(AIRLINE, {"rung": "I"})
    assert not result.details.converged
    assert any("did not converge" in note for note in result.notes)


def test_a_likelihood_without_a_top_is_not_chosen():
    """Months that are always zero can have a variance of zero, and an infinite density."""
    values = np.random.default_rng(8).normal(50, 1, 120) * (np.arange(120) % 12 > 3)
    y = pd.Series(values, pd.period_range("2000-01", periods=120, freq="M"))
    # A chance outlier's effect would move those months off zero.
    as_values = {"outliers": "none", "closed_seasons": "none", "closures": "none"}
    assert structural(y, **as_values).details.converged
    endless = structural(y, {"rung": "VI"}, **as_values)
    assert set(endless.details.parameters["status"]) == {"not converged"}
    assert endless.bands().notna().all(axis=None)


def test_a_result_survives_pickling():
    result = structural(AIRLINE, {"rung": "I"})
    pd.testing.assert_frame_equal(
        pickle.loads(pickle.dumps(result)).forecast(2), result.forecast(2)
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rung": "VI"}, "observations; the series has 60"),
        ({"rung": "VIII"}, "structural.rung must be one of"),
        ({"cycles": True}, "whole number"),
        ({"irregular": [[1, 2], [2]]}, "none twice"),
        ({"cycle_years": [8, 2]}, "shortest and the longest"),
        ({"fixed": {"slope": float("nan")}}, "not negative"),
        ({"start": {"slop": 1.0}}, "Did you mean 'slope'"),
        ({"regressors": ["rain"]}, "not among the regressors"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(amb.InputError, match=message):
        structural(AIRLINE[:60], settings)


def test_the_ladder_finds_each_feature_of_model_vii():
    y, options, _ = german()
    table = amb.structural_ladder(y, **options)
    assert list(table.index) == ["I", "II", "III", "IV", "V", "VI", "VIa", "VII"]
    assert table["converged"].all()
    assert table["aic"]["I"] > table["aic"]["II"] > table["aic"]["IV"]
    assert list(table.index[table["best"]]) == [table["aic"].idxmin()]
    assert list(np.diff(table["size"]))[1:] == [2, 2, 5, 11, -9, 3]
    np.testing.assert_allclose(table["sic"] - table["aic"], table["size"] * (np.log(240) - 2))


def test_the_ladder_leaves_out_rungs_and_its_tests_are_the_usual_ones():
    spec = amb.Spec(transform="none", outliers="none")
    table = amb.structural_ladder(np.log(AIRLINE), spec)
    assert list(table.index) == ["I", "II", "V", "VI", "VIa", "VII"]
    rung = replace(spec, method="structural", structural={"rung": "I"})
    errors = amb.adjust(np.log(AIRLINE), rung).details.residuals.dropna()
    assert table["ljung_box"]["I"] == pytest.approx(acorr_ljungbox(errors, [12])["lb_stat"][12])
    assert table["jarque_bera"]["I"] == pytest.approx(jarque_bera(errors)[0])
    # The unit shifts every rung's likelihood alike, whatever its number of diffuse states.
    shifts = table["loglik"] - amb.structural_ladder(1e3 * np.log(AIRLINE), spec)["loglik"]
    np.testing.assert_allclose(shifts, 144 * np.log(1e3), atol=1e-3)
    short = amb.structural_ladder(AIRLINE[:60])
    assert "VI" not in short.index
    assert any(note.startswith("Rung VI was left out") for note in short.attrs["notes"])
