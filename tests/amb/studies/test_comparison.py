"""The comparison against figures worked out from single runs and from the filters' weights."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import amb
from amb.engine.methods.bv4 import filters as bv4
from amb.engine.methods.x11.linear import apply_filters
from amb.studies.comparison import compare
from amb.studies.comparison.ranking import MEASURES, rank
from amb.studies.revisions import revisions
from seats.extraction import error_covariances, extract
from tests.real import QUARTERLY, real_series
from tramo.arima.forecasts import forecasts

PLAIN = {"mean": False, "trading_days": "none", "leap_year": False, "easter": "none"}
AIRLINE = PLAIN | {"outliers": "none", "arima": "(0 1 1)(0 1 1)", "transform": "log"}


@pytest.fixture(scope="module")
def passengers():
    return compare(real_series("AirPassengers"), **AIRLINE)


@pytest.fixture(scope="module")
def table():
    frame = pd.DataFrame({name: real_series(name)[-48:] for name in QUARTERLY})
    frame["short"] = frame["UKgas"].dropna()[:14]
    frame["constant"] = 0 * frame["UKgas"] + 2
    frame["text"] = "n/a"
    return compare(frame, vintages=5, draws=3, workers=1)


def test_the_methods_share_one_fit_and_equal_their_single_runs(passengers):
    assert len({id(r.adjustment.preadjusted) for r in passengers.results.values()}) == 1
    for method in ("seats", "x11", "bv4", "classical"):
        alone = amb.adjust(real_series("AirPassengers"), method=method, **AIRLINE)
        assert_allclose(passengers.sa[method], alone.sa)
        assert_allclose(passengers.growth[method], alone.growth()["estimate"])


def test_differences_and_the_periods_outside_a_band(passengers):
    one, other, band = (
        passengers["seats"].sa,
        passengers["classical"].sa,
        passengers["seats"].bands(),
    )
    row, gaps = passengers.differences.loc["seats", "classical"], 100 * (other / one - 1).abs()
    assert (row["mean"], row["largest"]) == pytest.approx((gaps.mean(), gaps.max()))
    assert row["largest_in"] == str(gaps.idxmax())
    assert row["opposite_signs"] == pytest.approx(100 * (one.diff() * other.diff() < 0)[1:].mean())
    outside = other[~other.between(band.lower, band.upper)]
    listed = passengers.outside_bands.query("entry == 'classical' and band_of == 'seats'")
    assert row["second_outside"] == len(outside) > 0
    assert list(listed.index) == list(outside.index)


def test_only_the_fixed_pattern_leaves_seasonality(passengers):
    assert (passengers.measures([])["seasonality_f_p"] < 0.05).tolist() == [False] * 3 + [True]


def test_revisions_are_those_of_a_replay_of_each_method():
    y = real_series("UKgas")
    found = compare(y, methods=["seats", "x11"], vintages=9, **AIRLINE).revisions.loc["x11"]
    study = revisions(y, method="x11", vintages=9, **AIRLINE)
    figures = {"sa": ("sa", "level"), "growth": ("sa", "growth"), "trend": ("trend", "level")}
    for name, figure in figures.items():
        assert found[f"{name}_revision"] == pytest.approx(study.statistics(*figure).rms[4])
    assert (found["after"], found["count"]) == (4, 5)


def test_a_method_that_fails_on_an_early_vintage_has_no_revisions():
    found = compare(real_series("UKgas")[:18], **AIRLINE)
    assert found.revisions.sa_revision.isna().tolist() == [False, False, True, False]
    assert "bv4 has no revisions" in repr(found)


def concurrent_weights(result):
    """Of the last sa and trend, from each method's own linear form."""
    unit, model = np.eye(len(result.y)), result.model.arima
    if result.spec.method == "seats":
        parts = extract(result.decomposition, unit)
        seasonal, trend = parts["seasonal"].T, parts["trend"].T
    elif result.spec.method == "x11":
        longer = np.hstack([unit, forecasts(model, unit, 12)]).T
        seasonal, trend = (x[:-12] for x in apply_filters(result.details.run.filters, longer))
    else:
        seasonal, trend = bv4.decompose(unit, 12)
    return {"sa": (unit - seasonal)[-1, ::-1], "trend": trend[-1, ::-1]}


@pytest.mark.parametrize("method", ["seats", "x11", "bv4"])
def test_the_measured_filter_is_that_of_the_weights(passengers, method):
    found = passengers.filters.loc[method]
    frequencies = 2 * np.pi * found.index.to_numpy() / 12
    for name, weights in concurrent_weights(passengers[method]).items():
        response = np.exp(-1j * np.outer(frequencies, np.arange(len(weights)))) @ weights
        assert_allclose(found[f"{name}_gain"], np.abs(response), atol=1e-8)
        assert_allclose(
            found[f"{name}_delay"].iloc[:9], -np.angle(response[:9]) / frequencies[:9], atol=1e-6
        )


def test_the_simulated_error_of_seats_is_the_theoretical_one_and_the_least(passengers):
    result, errors = passengers["seats"], passengers.simulation
    variance = error_covariances(result.decomposition, ("seasonal",), 144)[0].mean()
    assert errors.sa_error["seats"] == pytest.approx(
        100 * result.model.sigma * variance**0.5, rel=0.06
    )
    assert (errors.sa_error.idxmin(), errors.sa_error.idxmax()) == ("seats", "classical")


def test_the_structural_model_takes_part_in_everything():
    y, options = real_series("UKgas")[-48:], AIRLINE | {"transform": "none", "vintages": 5}
    found = compare(
        y, methods=["seats", "structural"], structural={"rung": "I"}, draws=2, **options
    )
    assert found.measures().loc["structural", list(MEASURES)].notna().all()
    assert found.notes() == ()
    result, angles = found["structural"], np.pi / 4 * np.arange(48)  # half a cycle a year
    held = result.frozen_spec(coefficients=True)
    moved = [(amb.adjust(y + f(angles), held).sa - result.sa).iloc[-1] for f in (np.cos, np.sin)]
    assert found.filters.sa_gain["structural", 0.5] == pytest.approx(np.hypot(*moved))


def test_specs_are_set_side_by_side():
    y = real_series("UKDriverDeaths")[-96:]
    specs = {"levels": {"transform": "none"}, "mixed": amb.Spec(transform="mixed"), "logs": {}}
    found = compare(
        y, amb.Spec(transform="log"), specs=specs, trading_days="working", vintages=3, draws=2
    )
    assert found.models["transform"].to_dict() == {
        "levels": "none",
        "mixed": "mixed",
        "logs": "log",
    }
    assert_allclose(found.sa["mixed"], amb.adjust(y, transform="mixed", trading_days="working").sa)
    assert found.measures()[list(MEASURES)].notna().all(axis=None)


def test_a_mode_sets_the_transform_of_every_method():
    found = compare(real_series("AirPassengers"), x11={"mode": "additive"})
    assert set(found.models["transform"]) == {"none"}


def test_percentages_of_a_series_around_zero_refer_to_its_mean_size():
    found = compare(real_series("nottem") - 49, methods=["seats", "x11"])
    size = np.abs([found.sa, found.trend]).mean()
    gap = (found.sa["seats"] - found.sa["x11"]).abs().mean()
    assert found.differences["mean"].item() == pytest.approx(100 * gap / size)
    assert "mean size" in repr(found)


def test_a_default_method_that_fails_is_noted_and_a_named_one_refused():
    y = real_series("AirPassengers")[:48]
    assert "bv4 failed: BV4.1 needs 51 months" in repr(compare(y))
    with pytest.raises(amb.InputError, match="needs 51 months"):
        compare(y, methods=["seats", "x11", "bv4"])


def test_in_a_table_a_failure_stops_nothing_else(table):
    assert list(table.failures) == ["text"]
    assert list(table["short"].results) == ["seats", "x11", "classical"]
    tables = table.tables()
    assert_allclose(tables["sa"].loc["UKgas"], compare(real_series("UKgas")[-48:]).sa)
    assert {"text", "short"} <= set(tables["notes"].index)
    assert not tables["notes"].note.str.contains("fault in amb").any()
    assert list(tables["ranking"].index) == list(MEASURES)
    assert "Which does better" in table.summary()
    with pytest.raises(amb.InputError, match="not a number"):
        table["text"]


def test_a_study_of_a_table_is_that_of_its_series(table):
    alone = compare(real_series("euretail")[-48:], vintages=5, draws=3)
    assert_allclose(table.measures().loc["euretail"], alone.measures())


def test_a_table_may_have_labels_of_several_levels():
    y = real_series("UKgas")
    found = compare(pd.DataFrame({("gas", 2): y, ("gas", 1): y[:60]}), methods=["seats", "x11"])
    assert list(found.differences.index.unique("series")) == [("gas", 2), ("gas", 1)]
    assert "2 series" in repr(found)


def test_the_ranking_is_the_sign_test_against_the_closest_rival():
    values = np.tile([2.0, 1.0, 3.0], (20, 1))
    values[:4, 0], values[4, 0], values[5, 0] = 0.5, 1.0, np.nan
    wide = pd.DataFrame(values, columns=pd.Index(["a", "b", "c"], name="entry"))
    measures = pd.DataFrame({"sa_error": wide.stack(), "sa_delay": 1.0})
    found = rank(measures, ["a", "b", "c"])
    p_value = pytest.approx(binomtest(14, 18).pvalue)
    assert found.loc["sa_error"].tolist() == ["b", "a", 14, 4, 1, p_value, "likely"]
    assert found.verdict["sa_delay"] == "tie"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["seats"]}, "from 2 to"),
        ({"methods": ["seats", "seats"]}, "different ones"),
        ({"methods": "x11"}, "takes a list"),
        ({"methods": ["seats", "x12"]}, "x11"),
        ({"method": "x11"}, "list of methods"),
        ({"methods": ["seats", "bv4"], "x11": {"henderson": 9}}, "do not apply"),
        ({"methods": ["seats", "x11"], "specs": {}}, "either methods or specs"),
        ({"specs": [amb.Spec(), amb.Spec()]}, "dict by name"),
        ({"specs": {"a": {}, "b": "log"}}, "a Spec or a dict"),
        ({"specs": {"a": {}, "b": {"transfrom": "log"}}}, "Did you mean"),
        ({"draws": 1}, "at least 2"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(amb.InputError, match=message):
        compare(real_series("UKgas"), **options)
