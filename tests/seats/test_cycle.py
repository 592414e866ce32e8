import numpy as np
import pytest
from numpy.testing import assert_allclose

import seats
from tests.seats.models import TS0, airline
from tramo import InputError, Sarima

MIDPOINTS = np.pi * (np.arange(60_000) + 0.5) / 60_000


def test_the_default_smoothing_is_that_of_x13():
    monthly, quarterly = (
        seats.hodrick_prescott(seats.decompose(airline(period=s))) for s in (12, 4)
    )
    assert_allclose([monthly.smoothing, quarterly.smoothing], [133107.9, 1649.3], atol=0.05)
    assert seats.hodrick_prescott(monthly, smoothing=monthly.smoothing).cutoff == pytest.approx(120)


@pytest.mark.parametrize("cutoff", [24, 120, 360])
@pytest.mark.parametrize("model", [airline(), airline(-0.7, -0.95), TS0, Sarima(period=4, d=1)])
def test_spectra_and_errors_follow_from_the_filters_gain(model, cutoff):
    whole = seats.decompose(model)
    split = seats.hodrick_prescott(whole, cutoff=cutoff)
    ratio = (np.sin(MIDPOINTS / 2) / np.sin(np.pi / cutoff)) ** 4
    spectra = {name: c.spectrum(MIDPOINTS) for name, c in whole.components.items()}
    series = sum(spectra.values())
    trend = spectra.pop("trend")
    parts = {"trend": trend / (1 + ratio), "cycle": trend * ratio / (1 + ratio)}
    for name, other in (("trend", "cycle"), ("cycle", "trend")):
        assert_allclose(
            split.components[name].spectrum(MIDPOINTS), parts[name], rtol=1e-6, atol=1e-12
        )
        assert_allclose(
            seats.estimator(split, name).gain(MIDPOINTS), parts[name] / series, atol=1e-6
        )
        expected = np.mean(parts[name] * (parts[other] + sum(spectra.values())) / series)
        assert seats.errors(split, name).historical == pytest.approx(expected, rel=1e-6)
    variance = np.mean(parts["cycle"] ** 2 / series)
    assert seats.estimator_moments(split, "cycle").variance == pytest.approx(variance, rel=1e-6)
    assert seats.errors(split, ("trend", "cycle")).total == seats.errors(whole, "trend").total


@pytest.mark.parametrize("model", [airline(), TS0, airline(period=4)])
def test_the_finite_split_is_the_plain_filter_of_the_trend_far_from_the_ends(model):
    n, whole = 1201, seats.decompose(model)
    split = seats.hodrick_prescott(whole)
    z = np.random.default_rng(0).standard_normal(n).cumsum()
    found, trend = seats.extract_cycle(split, z), seats.extract(whole, z)["trend"]
    assert_allclose(found.trend + found.cycle, trend, atol=1e-6)
    second = np.diff(np.eye(n), 2, axis=0)
    smooth = np.linalg.solve(np.eye(n) + split.smoothing * second.T @ second, trend)
    assert found.trend[n // 2] == pytest.approx(smooth[n // 2], abs=1e-6)
    for name, variances in (("trend", found.trend_variance), ("cycle", found.cycle_variance)):
        endless = seats.errors(split, name)
        assert_allclose(variances[[n // 2, -1]], [endless.historical, endless.total], rtol=1e-6)


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (airline(), {"smoothing": 1600, "cutoff": 40}, "not both"),
        (airline(), {"smoothing": -1}, "smoothing"),
        (airline(), {"cutoff": 2}, "cutoff"),
        (Sarima(period=12), {}, "no trend"),
        (Sarima(period=4, d=2, seasonal_d=1, ma=[-1.2, 0.35], seasonal_ma=[-0.6]), {}, "3 unit"),
    ],
)
def test_a_split_that_does_not_exist_is_refused(model, options, cause):
    with pytest.raises(InputError, match=cause):
        seats.hodrick_prescott(seats.decompose(model), **options)
