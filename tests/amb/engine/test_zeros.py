"""Closures, seasons that are always zero, and figures that would be negative."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.simulated import error, level, wave

HARVEST = np.array([0, 0, 0, 0, 0, 0.5, 2, 4, 4, 1.5, 0, 0])


def assert_repeats(y, result, tmp_path):
    spec = amb.read_spec(amb.write_spec(result.frozen_spec(), tmp_path / "spec.toml"))
    np.testing.assert_allclose(amb.adjust(y, spec).sa, result.sa, rtol=1e-5)


@pytest.mark.parametrize(
    ("freq", "pattern", "method"),
    [
        ("M", HARVEST, "seats"),
        ("M", HARVEST, "x11"),
        ("M", (np.arange(12) != 7) * 12 / 11, "seats"),
        ("Q", [0, 0.4, 3.6, 0], "seats"),
        ("Q", [0, 0.4, 3.6, 0], "structural"),
    ],
)
def test_closed_seasons_are_estimated_and_forecast_as_zero(freq, pattern, method, tmp_path):
    truth = level(2, freq=freq)
    y = truth * np.resize(pattern, len(truth))
    result = amb.adjust(y, method=method)
    assert error(result.sa, truth) < 0.025
    band = result.bands()
    assert truth.between(band.lower, band.upper).mean() > 0.85
    ahead = result.forecast(len(pattern))
    assert (ahead[np.equal(pattern, 0)] == 0).all(axis=None)
    assert ahead.estimate.sum() == pytest.approx(y[-len(pattern) :].sum(), rel=0.05)
    np.testing.assert_allclose(result.sa * result.seasonal * result.calendar, y, atol=1e-9)
    assert result.gaps.empty
    assert result.diagnostics.verdict != "bad"
    assert_repeats(y, result, tmp_path)


def test_one_open_month_is_spread_over_its_year():
    truth = level(2)
    result = amb.adjust(12 * truth * (truth.index.month == 10))
    assert error(result.sa, truth) < 0.025


def test_a_little_in_a_closed_season_is_added_to_its_estimate():
    y = level(2) * np.resize(HARVEST, 180)
    usual = amb.adjust(y).sa
    y["2015-11"] = 3.0
    np.testing.assert_allclose(amb.adjust(y).sa - usual, (y == 3) * 3.0, atol=1e-6)


@pytest.mark.parametrize(("permanent", "left"), [(False, 50.0), (True, 0.0)])
def test_a_known_amount_in_a_closed_season_counts_once(permanent, left):
    y = level(2) * np.resize(HARVEST, 180)
    usual = amb.adjust(y).sa
    y["2015-11"] = 50.0
    result = amb.adjust(y, priors=[amb.Prior({"2015-11": 50}, "amount", permanent=permanent)])
    np.testing.assert_allclose(result.sa - usual, (y == 50) * left, atol=1e-6)
    assert np.isfinite(result.forecast(12)).all(axis=None)


@pytest.mark.parametrize(("first", "length"), [(120, 7), (100, 30), (0, 26), (160, 20), (30, 100)])
@pytest.mark.parametrize("additive", [False, True])
def test_a_closure_stays_zero_and_leaves_the_other_years(first, length, additive, tmp_path):
    truth = level(4, walk=0.002, noise=0.005) + np.linspace(0, 100, 180)
    y = truth + 100 * (wave(truth, 0.5) - 1) if additive else truth * wave(truth, 0.5)
    y.iloc[first : first + length] = 0
    result = amb.adjust(y)
    assert result.model.transform == ("none" if additive else "log")
    assert (result.bands()[y == 0] == 0).all(axis=None)
    assert error(result.sa[y > 0], truth[y > 0]) < 0.005
    assert_repeats(y, result, tmp_path)


def test_zeros_that_a_season_often_has_are_no_closure():
    rng, months = np.random.default_rng(0), pd.period_range("2005", periods=180, freq="M")
    y = pd.Series(rng.poisson(np.resize([1, 1, 1, 3, 6, 9, 9, 9, 6, 3, 1, 1], 180)), months)
    frozen = amb.adjust(y).frozen_spec()
    assert (frozen.closures, frozen.closed_seasons) == ("none", "none")


@pytest.mark.parametrize("low", [0.0, 3.0])
def test_logs_take_the_place_of_levels_that_go_negative(low):
    truth = level(5, walk=0.002) + np.linspace(0, 300, 180)
    y = truth + 100 * (wave(truth, 0.5) - 1)
    y["2015-07"] = low
    assert amb.adjust(y, transform="none").sa.min() < 0
    result = amb.adjust(y)
    assert result.sa.min() >= 0
    assert any("negative in 2015-07" in note for note in result.notes)


def test_a_given_model_and_census_conventions_keep_their_zeros():
    y = level(2) * np.resize(HARVEST, 180)
    for options in ({"arima": "(0 1 1)(0 1 1)"}, {"conventions": "x13"}):
        assert amb.adjust(y, **options).model.transform == "none"


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("policy", ["current", "partial"])
def test_a_workspace_carries_closed_seasons_on(policy, tmp_path):
    truth = level(2)
    data = (truth * np.resize(HARVEST, 180)).to_frame("crop")
    options = {"policy": policy, "priors": [amb.Prior({"2012-07": 1.01})], "workers": 1}
    workspace = amb.Workspace.create(tmp_path / "w.amb", data[:-4], **options)
    workspace.refresh(data)
    assert error(workspace.vintage().sa["crop"][-4:], truth[-4:]) < 0.04


def test_a_workspace_keeps_closed_seasons_at_zero_in_old_and_new_closures(tmp_path):
    truth = level(2)
    truth["2012-04":"2012-10"] = truth["2019-06":] = 0
    data = (truth * (truth.index.month != 8) * 12 / 11).to_frame("school")
    workspace = amb.Workspace.create(tmp_path / "w.amb", data[:-8], policy="partial", workers=1)
    workspace.refresh(data)
    np.testing.assert_allclose(workspace.vintage().sa["school"], truth, rtol=0.04)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"closed_seasons": [5]}, "from 1 to 4"),
        ({"closed_seasons": [1, 4], "transform": "none"}, "plain logs"),
        ({"closures": 1}, "too little is left"),
        ({"closures": 0}, "closures"),
    ],
)
def test_what_cannot_be_closed_is_refused(options, message):
    y = level(2, freq="Q") * np.resize([0, 1, 3, 0], 60)
    with pytest.raises(amb.InputError, match=message):
        amb.adjust(y, **options)


def test_closed_seasons_go_to_x13_in_its_own_mode():
    y = level(2) * np.resize(HARVEST, 180)
    with pytest.raises(amb.InputError, match=r"closed_seasons.*pseudo-additive"):
        amb.adjust(y).to_spc()
    assert "pseudoadd" in amb.adjust(y, method="x11", x11={"mode": "pseudo-additive"}).to_spc()


@pytest.mark.parametrize(("first", "last"), [("2015-04", "2015-12"), ("2019-04", "2019-08")])
def test_a_closed_season_in_a_closure_stays_zero_too(first, last, tmp_path):
    truth = level(2)[:"2019-08"]
    y = truth * (truth.index.month != 8) * 12 / 11
    y[first:last] = truth[first:last] = 0
    result = amb.adjust(y)
    np.testing.assert_allclose(result.sa, truth, rtol=0.04)
    assert (result.bands()[first:last] == 0).all(axis=None)
    assert_repeats(y, result, tmp_path)


def test_a_year_without_a_harvest_is_zero_throughout():
    y = level(2) * np.resize(HARVEST, 180)
    y["2015"] = 0
    np.testing.assert_allclose(amb.adjust(y).sa, level(2).mask(y.index.year == 2015, 0), rtol=0.05)


@pytest.mark.parametrize(
    "options",
    [
        {"transform": "none"},
        {"transform": "mixed", "closures": 2},
        {"transform": "log", "constant": 5, "closures": 2},
        {"transform": "logit", "bounds": (0, 200), "closures": 2},
    ],
    ids=lambda options: options["transform"],
)
def test_a_closure_stays_zero_on_every_scale(options, tmp_path):
    truth = level(4)
    y = (truth * wave(truth, 0.5)).mask((truth.index.year == 2015) & (truth.index.month > 3), 0)
    result = amb.adjust(y, **options)
    assert (result.bands()[y == 0] == 0).all(axis=None)
    assert not np.signbit(result.sa).any()
    aside = amb.adjust(y.mask(y == 0), **options)
    np.testing.assert_allclose(result.sa[y > 0], aside.sa[y > 0], rtol=1e-6)
    assert_repeats(y, result, tmp_path)


def test_the_band_of_the_open_seasons_is_as_wide_as_their_error():
    """Scaling the factors to average 1 cancels what the made-up values of closed seasons add."""
    options = {"transform": "log", "arima": "(0 1 1)(0 1 1)", "outliers": "none"}
    options |= {"trading_days": "none", "easter": "none", "closed_seasons": [1, 2, 3, 4, 5, 11, 12]}
    errors, deviations = [], []
    for seed in range(20):
        truth = level(seed, years=10)
        y = truth * np.resize(HARVEST, len(truth))
        band = amb.adjust(y, **options).bands(level=0.6827)[y > 0]
        errors.append(np.log(band.estimate / truth[y > 0]))
        deviations.append(np.log(band.upper / band.estimate))
    assert 0.8 < (np.square(deviations).mean() / np.square(errors).mean()) ** 0.5 < 1.35
