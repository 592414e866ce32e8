import numpy as np
import pytest
from scipy.special import stdtr, stdtrit

import amb
import seats
from benchmarks.simulation import simulated

BARE = {"transform": "none", "arima": "(0 1 1)(0 1 1)", "mean": False, "outliers": "none"}
BARE |= {"trading_days": "none", "leap_year": False, "easter": "none"}
FIXED = amb.Spec(**BARE, coefficients={"ma1": -0.4, "sma1": -0.6})
AIRLINE = amb.datasets.load("airline")


def variances(result, *args, **options):
    """Those behind the 95% ranges, in units of the innovation variance."""
    table = result.expected_revision(*args, **options)
    quantile = stdtrit(result.adjustment.preadjusted.fit.estimation.degrees_of_freedom, 0.975)
    return ((table["upper"] - table["lower"]) / (2 * quantile * result.model.sigma)).to_numpy() ** 2


@pytest.mark.parametrize("after", [1, 12, 30])
def test_in_a_long_series_it_is_the_part_of_the_revision_variance_that_goes(after):
    result = amb.adjust(simulated(1, 1, length=480)[0].y, FIXED)
    for signal in ("sa", "trend"):
        for of, change in (("level", 0), ("change", 1)):
            for age in (0, 7):
                now, later = (
                    seats.errors(result.decomposition, signal, after=k, change=change).revision
                    for k in (age, age + after)
                )
                found = variances(result, signal, after, of=of)[-1 - age]
                assert found == pytest.approx(now - later, rel=1e-6)


@pytest.mark.parametrize("signal", ["sa", "trend", "calendar"])
def test_in_a_short_series_it_is_the_fall_of_the_error_variance(signal):
    """Also that of the regression coefficients and of a gap, which are estimated again."""
    y = AIRLINE[:60].copy()
    y.iloc[45] = np.nan
    options = {"trading_days": "six", "interventions": ["LS1952-11"], "mean": True}
    early, late = (amb.adjust(y[:n], FIXED, **options) for n in (48, 60))
    now, later = (
        r.adjustment.estimate(signal).covariances[0, :48] / r.model.sigma**2 for r in (early, late)
    )
    np.testing.assert_allclose(variances(early, signal), now - later, rtol=1e-6, atol=1e-9)


def test_new_estimates_of_the_arma_coefficients_move_old_figures():
    free = amb.adjust(AIRLINE, **BARE)
    fixed = amb.adjust(AIRLINE, free.frozen_spec(coefficients=True))
    assert (variances(free)[:24] > 10 * variances(fixed)[:24]).all()


def test_the_ranges_hold_the_later_figures():
    held = []
    for case in simulated(5, 30, length=108):
        early = amb.adjust(case.y[:-12], transform="none", arima=BARE["arima"])
        ranges = early.expected_revision()[-12:]
        later = amb.adjust(case.y, early.frozen_spec()).sa[ranges.index]
        held.append(later.between(ranges["lower"], ranges["upper"]).mean())
    assert np.mean(held) == pytest.approx(0.95, abs=0.04)  # three standard errors


def test_a_reversal_is_as_likely_as_the_range_of_the_change_implies():
    result = amb.adjust(AIRLINE, FIXED)
    deviation = result.model.sigma * np.sqrt(variances(result, of="change")[-1])
    expected = stdtr(131, -abs(result.sa.diff().iloc[-1]) / deviation)
    assert result.reversal_probability() == pytest.approx(expected)
    assert amb.adjust(AIRLINE * 0 + 5).reversal_probability() == 0


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"transform": "mixed", "trading_days": "working"},
        {"method": "x11"},
        {"method": "x11", "transform": "none", "x11": {"mode": "pseudo-additive"}},
        {"method": "bv4"},
    ],
)
def test_any_run_has_ranges_about_its_figures_in_any_unit(options):
    y = AIRLINE.to_timestamp()
    result = amb.adjust(y, **options)
    table = result.expected_revision(of="growth")
    assert table.index.equals(y.index)
    np.testing.assert_allclose(table["estimate"], result.growth()["estimate"], atol=1e-10)
    assert 1 < table["upper"].iloc[-1] - table["lower"].iloc[-1] < 8
    level, other = result.expected_revision(), amb.adjust(y * 1000, **options).expected_revision()
    assert level["estimate"].between(level["lower"], level["upper"]).all()
    np.testing.assert_allclose(other, 1000 * level, rtol=1e-5)


@pytest.mark.parametrize(
    "bad", [{"after": 0}, {"after": 145}, {"of": "rate"}, {"lag": 0}, {"level": 95}]
)
def test_refusals(bad):
    with pytest.raises(amb.InputError, match=f"{next(iter(bad))} must"):
        amb.adjust(AIRLINE, FIXED).expected_revision(**bad)


def test_with_a_large_constant_the_range_of_a_figure_near_zero_is_that_of_any_other():
    y = amb.datasets.load("elecequip")
    far = amb.adjust(y, transform="log", constant=1000.0, arima="(0 1 1)(0 1 1)", outliers="none")
    later = far.expected_revision().iloc[-1]
    drop = later.estimate - 1.5 * (later.estimate - later.lower)
    near = amb.adjust(y - drop, far.spec, constant=1000.0 + drop).expected_revision().iloc[-1]
    assert (near + drop).to_numpy() == pytest.approx(later.to_numpy(), abs=0.01)
