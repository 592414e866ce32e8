import io

import numpy as np
import pytest
from matplotlib import pyplot

import amb
from amb.report import plot
from amb.report.charts.catalogue import CHARTS, describe
from amb.studies.comparison import Comparison
from amb.studies.revisions import RevisionStudy

STRUCTURAL = ("coefficients", "cycles")


def marks(subject, chart, panel=0, **options):
    return {m.name: m for m in describe(subject, chart, options).panels[panel].marks}


def assert_drawn(axes):
    for ax in np.ravel(axes):
        assert ax.has_data()
        assert ax.get_ylabel()
        assert ax.get_title("left")


@pytest.mark.parametrize("chart", [name for name in CHARTS[amb.Result] if name not in STRUCTURAL])
def test_charts_of_a_result(result, chart):
    assert_drawn(plot(result, chart))


@pytest.mark.parametrize("chart", CHARTS[Comparison])
def test_charts_of_a_comparison(comparison, chart):
    assert_drawn(plot(comparison, chart))


@pytest.mark.parametrize("chart", CHARTS[RevisionStudy])
def test_charts_of_a_study(study, chart):
    assert_drawn(plot(study, chart))


def test_structural_paths(airline):
    settings = amb.StructuralSettings(rung="I", calendar="working", cycles=1, starts=1)
    result = amb.adjust(airline, method="structural", structural=settings)
    name = result.details.coefficients.columns[0]
    band = marks(result, "coefficients", name=name)["95% band"]
    np.testing.assert_array_equal(band.upper, result.details.coefficient(name)["upper"])
    assert_drawn(plot(result, "coefficients"))


def test_the_main_chart_shows_the_results_figures_at_their_dates(result):
    _, given = pyplot.subplots()
    assert plot(result, ax=given, unit="Thousands") is given
    np.testing.assert_array_equal(given.lines[1].get_ydata(), result.sa)
    np.testing.assert_array_equal(given.lines[1].get_xdata(), result.sa.index.to_timestamp())
    assert given.get_ylabel() == "Thousands"
    outliers = marks(result, "series")["Outlier"]
    at = outliers.labels.index("AO1951-05")
    assert (outliers.x[at], outliers.y[at]) == (np.datetime64("1951-05-01"), result.sa["1951-05"])


def test_growth_is_the_results(result):
    band = marks(result, "growth", lag=12, years=2, level=0.9)["90% band"]
    np.testing.assert_array_equal(band.y, result.growth(lag=12, level=0.9)["lower"][-24:])


def test_the_fan_follows_time_whatever_the_order_of_the_index(airline):
    result = amb.adjust(airline[::-1].drop(airline.index[-5]))
    band, expected = marks(result, "fan")["50, 80 and 95% ranges"], result.expected_revision()
    assert band.upper[-1] == expected.loc["1960-12", "upper"]
    assert np.isnan(band.upper[-5])


def test_si_ratios_stand_over_their_month(airline):
    result = amb.adjust(airline["1949-04":], outliers="none", transform="log")
    points = marks(result, "si")["SI"]
    np.testing.assert_allclose(points.y, result.y / result.calendar / result.trend)
    np.testing.assert_array_equal(points.x.round() + 1, result.y.index.month)


def test_the_adjustment_filter_keeps_the_level_and_stops_the_seasonal(result):
    gain = marks(result, "filters", panel=1)["Latest figure"]
    assert gain.y[np.isclose(gain.x, gain.x.round())] == pytest.approx([0] * 6, abs=1e-8)
    assert gain.y[0] == pytest.approx(1, abs=0.01)


def test_the_triangle_holds_revisions_from_the_first_release(study):
    figures = study.triangle().iloc[-3].dropna()
    cells = marks(study, "triangle")["Percent"]
    assert cells.z[-1, -3] == pytest.approx(100 * (figures.iloc[-1] / figures.iloc[0] - 1))


def test_names_stay_text(comparison, hostile):
    ax = plot(comparison)
    ax.figure.savefig(io.BytesIO())  # mathtext would raise
    assert ax.get_legend().get_texts()[0].get_text() == hostile


@pytest.mark.parametrize(
    ("chart", "options", "message"),
    [
        ("grwth", {}, r"'series', 'components'.*Did you mean 'growth'"),
        ("growth", {"yeras": 2}, "Did you mean 'years'"),
        ("series", {"years": 0}, "years must be a whole number"),
        ("coefficients", {}, "method='structural'"),
        ("residuals", {"ax": "left"}, "ax must be 2 matplotlib axes"),
    ],
)
def test_refusals(result, chart, options, message):
    with pytest.raises(amb.InputError, match=message):
        plot(result, chart, **options)
