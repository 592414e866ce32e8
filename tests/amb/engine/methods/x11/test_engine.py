import numpy as np
import pytest

from amb.engine.methods.x11 import extremes, moving_seasonality
from amb.engine.methods.x11.engine import decompose
from amb.engine.methods.x11.henderson import henderson_weights
from amb.engine.methods.x11.linear import apply_filters, weight_matrices
from amb.engine.methods.x11.quality import quality, seasonality
from amb.settings.x11 import MODES, X11Settings
from tramo import InputError, Span
from tramo.span import PERIODS


def simulated(period, length, noise=0.5):
    """A series, its span and its seasonal pattern."""
    span = Span(period, 2000 * period + 1, length)
    pattern = 10 * np.cos(2 * np.pi * span.seasons / period)
    irregular = noise * np.random.default_rng(length).standard_normal(length)
    return 100 + np.arange(length) / period + pattern + irregular, span, pattern


def test_five_term_henderson_weights():
    expected = [-0.073, 0.294, 0.559, 0.294, -0.073]  # as Statistics Denmark prints them
    np.testing.assert_allclose(henderson_weights(5), expected, atol=5e-4)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("years", [3, 20])
def test_every_period_recovers_a_known_pattern(period, mode, years):
    y, span, pattern = simulated(period, years * period)
    run = decompose(y, span, mode)
    assert np.std(y - run.sa - pattern) < 0.6  # of a pattern of amplitude 10, in noise of 0.5
    assert all(0 <= value <= 3 for value in quality(run).m.values())
    assert years == 3 or seasonality(run).identifiable == "present"


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("unit", [1e-12, 1e14])
def test_the_unit_does_not_matter(mode, unit):
    y, span, _ = simulated(12, 150)
    np.testing.assert_allclose(
        decompose(y * unit, span, mode).sa, decompose(y, span, mode).sa * unit, rtol=1e-10
    )


@pytest.mark.parametrize(("mode", "level"), [*((mode, 7.0) for mode in MODES), ("additive", 0.0)])
def test_a_constant_series_stays_as_it_is(mode, level):
    run = decompose(np.full(100, level), Span(12, 24000, 100), mode)
    np.testing.assert_allclose([run.sa, run.trend], level)
    assert np.isfinite(quality(run).q)


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("name", ["auto", "3x9", "stable"])
def test_the_linear_filter_is_x11_without_extreme_values(period, name):
    y, span, _ = simulated(period, 9 * period + 1)
    settings = X11Settings(seasonal_filter=name, sigma_limits=(50, 60))
    run = decompose(y, span, "additive", settings)
    expected = [run.seasonal, run.trend]
    np.testing.assert_allclose(apply_filters(run.filters, y), expected, atol=1e-11)
    np.testing.assert_allclose(np.array(weight_matrices(run.filters)) @ y, expected, atol=1e-11)


def test_weight_matrices_have_a_limit():
    y, span, _ = simulated(12, 3001)
    with pytest.raises(InputError, match="limited to 3000"):
        weight_matrices(decompose(y, span, "additive").filters)


def test_kernels_match_their_interpreted_source(monkeypatch):
    y, span, _ = simulated(12, 130)
    compiled = decompose(y, span, "multiplicative")
    kernels = [(extremes, "_grade"), (extremes, "_replace"), (moving_seasonality, "_add_movements")]
    for module, name in kernels:
        monkeypatch.setattr(module, name, getattr(module, name).py_func)
    interpreted = decompose(y, span, "multiplicative")
    np.testing.assert_allclose(interpreted.sa, compiled.sa, rtol=1e-13)
    assert interpreted.is_ratio == pytest.approx(compiled.is_ratio)


@pytest.mark.parametrize(
    ("years", "name", "used", "note"),
    [
        (4, "3x3", "stable", "a moving one needs 5 years"),
        (12, "3x15", "stable", "in place of the 3x15"),
        (8, "3x9", "3x9", "needs 10 years"),
        (5, "auto", "3x5", "pointed to none"),
    ],
)
def test_substitutions_are_noted(years, name, used, note):
    y, span, _ = simulated(4, 4 * years)
    run = decompose(y, span, "additive", X11Settings(seasonal_filter=name))
    assert run.seasonal_filters == (used,) * 4
    assert note in run.notes[0]


def test_tables_go_by_name():
    y, span, _ = simulated(4, 40)
    run = decompose(y, span, "log-additive")
    np.testing.assert_allclose(run["d10"] * run["D12"] * run["D13"], y)
    np.testing.assert_allclose(run.si_ratios, y / np.exp(run["D7"]))
    with pytest.raises(InputError, match="no table 'E5'"):
        run["E5"]


@pytest.mark.parametrize(
    ("y", "mode", "options", "message"),
    [
        (np.ones(11), "additive", {}, "three years, 12 observations"),
        (np.r_[np.ones(20), np.nan], "additive", {}, "2005Q1 has none"),
        (np.arange(20.0), "multiplicative", {}, "2000Q1 has 0; use the additive or the pseudo"),
        (np.arange(20.0), "log-additive", {}, "needs positive"),
        (np.arange(20.0) - 1, "pseudo-additive", {}, "has -1; use the additive mode"),
        (np.r_[np.zeros(8), np.ones(20)], "pseudo-additive", {}, "cannot divide"),
        (np.ones(20), "additive", {"henderson": 23}, "needs 22 values"),
        (np.ones(20), "additive", {"seasonal_filter": ["3x3"] * 12}, "one filter, or 4"),
    ],
)
def test_refusals(y, mode, options, message):
    with pytest.raises(InputError, match=message):
        decompose(y, Span(4, 8000, len(y)), mode, X11Settings(**options))
