"""Fixed seasonal patterns, US holidays, regimes and quadratic ramps."""

import numpy as np
import pytest

import amb
from amb.settings.spec_file import spec_text
from tests.census import run_census
from tramo import Span
from tramo.conventions import CENSUS
from tramo.regressors.calendar import TradingDays
from tramo.regressors.outliers import Outlier
from tramo.regressors.regimes import Regime
from tramo.regressors.seasonal import FixedSeasonal
from tramo.regressors.us_holidays import UsHoliday

Y = amb.datasets.load("airline")[2:]
SPAN = Span(12, 1949 * 12 + 2, len(Y))
COLUMNS = {
    "labor[3]": UsHoliday("labor_day", 3),
    "labor[8]": UsHoliday("labor_day", 8),
    "thank[-8]": UsHoliday("thanksgiving", -8),
    "thank[1]": UsHoliday("thanksgiving", 1),
    "seasonal": FixedSeasonal(12),
    "sincos[1 6]": FixedSeasonal(12, (1, 6)),
    "tdnolpyear//1955.3/": Regime(TradingDays("six"), "from", 1955 * 12 + 2, ""),
    "seasonal/1955.3//": Regime(FixedSeasonal(12), "before", 1955 * 12 + 2, ""),
    "qi1953.1-1953.9": Outlier.parse("QI1953-01:1953-09", SPAN, CENSUS),
    "qd1953.1-1953.9": Outlier.parse("QD1953-01:1953-09", SPAN, CENSUS),
}


@pytest.mark.parametrize("variable", COLUMNS)
def test_the_columns_are_the_census_programs(variable):
    run = run_census(Y, f"regression{{variables=({variable}) save=rmx}} arima{{model=(0 1 0)}}")
    theirs = np.array([row.split()[1:] for row in run.texts["rmx"].splitlines()[2:]], float)
    # Its long-run means have four decimals.
    assert COLUMNS[variable].columns(SPAN) == pytest.approx(theirs[: len(Y)], abs=6e-5)


@pytest.mark.parametrize("method", ["seats", "x11"])
@pytest.mark.parametrize(
    "options",
    [
        {"fixed_seasonal": True},
        {"fixed_seasonal": [1, 2], "regimes": ["seasonal before 1955-01"]},
        {"us_holidays": {"thanksgiving": 1}, "regimes": ["working_days from 1955-01"]},
        {
            "interventions": ["QI1953-01:1953-09", "AO1951-05"],
            "outlier_components": {"AO": "prior"},
        },
        {"x13": {"critical_values": {"AO": 3}, "models": ["(0 1 2)(0 1 1)"]}},
    ],
    ids=range(5),
)
def test_options_survive_the_frozen_spec_and_its_file(options, method, tmp_path):
    result = amb.adjust(Y, method=method, **options)
    (tmp_path / "a.toml").write_text(spec_text(result.frozen_spec()))
    again = amb.adjust(Y, amb.read_spec(tmp_path / "a.toml"))
    assert again.bands().to_numpy() == pytest.approx(result.bands().to_numpy(), rel=1e-5)
    assert np.abs(result.sa / amb.adjust(Y).sa - 1).mean() < 0.04
    assert result.summary()


def test_a_planted_change_of_regime_is_found():
    effect = Regime(TradingDays("working"), "from", 1955 * 12, "").columns(SPAN)[:, 0]
    options = {"arima": "(0 1 1)(0 1 1)", "transform": "log", "trading_days": "working"}
    options |= {"regimes": "working_days from 1955-01", "outliers": "none", "easter": "none"}
    before, after = (
        amb.adjust(Y * np.exp(size * effect), **options).model.coefficients.estimate
        for size in (0, 0.01)
    )
    assert (after - before)["working_days_from_1955-01"] == pytest.approx(0.01, abs=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fixed_seasonal": True, "arima": "(0 1 1)(0 1 1)"}, "without a seasonal difference"),
        ({"fixed_seasonal": [7]}, "from 1 to 6"),
        ({"us_holidays": {"labour_day": 8}}, "labor_day"),
        ({"regimes": ["six_days until 1955-01"]}, "is no regime"),
        ({"regimes": ["six_days from 1999-01"]}, "cannot be estimated"),
        ({"outlier_components": {"AO": "nowhere"}}, "component of AO"),
        ({"x13": {"critical_values": {"AO": 1}}}, "from 2"),
        ({"arima": "([2] 1 0)", "coefficients": {"ar1": 0.3}}, "leaves that lag out"),
    ],
    ids=range(8),
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(amb.InputError, match=words):
        amb.adjust(Y, **options)


@pytest.mark.parametrize("before", [-600, 0, 511, 512, 1200])
def test_a_level_shift_has_its_column_at_any_distance_and_for_numpy_integers(before):
    shift = Outlier.parse("LS1960-01", SPAN)
    span = Span(12, np.int64(shift.first - before), np.int64(1024))
    assert shift.columns(span)[:, 0].tolist() == [-1.0 * (t < before) for t in range(1024)]
