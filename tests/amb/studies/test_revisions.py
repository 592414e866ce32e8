import numpy as np
import pandas as pd
import pytest

import amb
from amb.production.policies import POLICIES, Policy
from amb.studies.revisions import revisions
from amb.studies.revisions.advice import advise
from amb.studies.revisions.statistics import mean_is_zero
from benchmarks.simulation import simulated
from tests.census import run_census

Y = amb.datasets.load("airline")
BARE = {"arima": "(0 1 1)(0 1 1)", "mean": False, "outliers": "none", "trading_days": "none"}
BARE |= {"leap_year": False, "easter": "none", "transform": "log"}
FIXED = amb.Spec(**BARE, coefficients={"ma1": -0.4, "sma1": -0.6})
CENSUS_MODEL = "arima{model=(0 1 1)(0 1 1) ma=(0.4f 0.6f)} estimate{}"


@pytest.fixture(scope="module")
def study():
    return revisions(Y, vintages=30)


def diagonal(triangle, age):
    """The figure for each vintage's last period, `age` periods on."""
    return pd.Series({t: triangle.loc[t, t + age] for t in triangle.columns[: -age or None]})


@pytest.mark.parametrize(
    ("method", "transform"), [("seats", "none"), ("seats", "log"), ("x11", "log"), ("x11", "none")]
)
def test_with_a_fixed_model_the_triangle_is_that_of_the_census_program(method, transform):
    history = "history{estimates=(sadj trend) sadjlags=(1 12) trendlags=(1 12) fixmdl=yes"
    specs = f"transform{{function={transform}}} {CENSUS_MODEL} {method}{{}}"
    run = run_census(Y, f"{specs}\n{history}\n start=1958.1 save=(sae tre)}}")
    study = revisions(Y, FIXED, vintages=36, method=method, transform=transform, conventions="x13")
    for component, name in (("sa", "sae"), ("trend", "tre")):
        triangle = study.triangle(component)
        for age, column in ((0, 1), (1, 3), (12, 4)):
            ours = diagonal(triangle, age)[:35]
            np.testing.assert_allclose(ours, run.table(name, column)[: len(ours)], rtol=1e-6)
        np.testing.assert_allclose(triangle.iloc[108:-1, -1], run.table(name, 2), rtol=1e-6)


def test_each_vintage_is_the_run_on_the_data_of_its_day(study):
    result, vintage = amb.adjust(Y[:"1959-03"]), pd.Period("1959-03")
    np.testing.assert_array_equal(study.triangle("trend")[vintage].dropna(), result.trend)
    growth = study.triangle("sa", "growth", 12)[vintage].dropna()
    np.testing.assert_allclose(growth, result.growth(lag=12)["estimate"].dropna())
    assert study.models.loc["1959-03", "arima"] == str(result.model.orders)


def test_no_vintage_uses_later_data(study):
    y = Y.copy()
    y["1960-03":] = -y["1960-03":]
    changed = revisions(y[:"1960-04"], vintages=22)
    for policy in POLICIES:
        one, other = study.triangle(policy=policy)[:136], changed.triangle(policy=policy)
        pd.testing.assert_frame_equal(one.iloc[:, :20], other.iloc[:, :20], check_exact=True)
        assert not one.iloc[:, 20].equals(other.iloc[:, 20])


@pytest.mark.parametrize("method", ["x11", "bv4", "classical", "structural"])
def test_every_method_runs_under_every_policy(method):
    y = amb.datasets.load("ukgas")[:28]
    study = revisions(y, vintages=4, method=method)
    np.testing.assert_array_equal(study.triangle().iloc[:, -1], amb.adjust(y, method=method).sa)
    table = study.policies()
    assert table.loc["current", "percent_revising"] == pytest.approx(100 / 3)
    assert table.loc["fixed", "percent_revising"] == 100


def test_the_statistics_follow_from_the_triangle(study):
    level, change = study.triangle(), study.triangle(of="change")
    revised = (100 * (diagonal(level, 12) / diagonal(level, 0) - 1)).dropna()
    row = study.statistics().loc[12]
    expected = [18, revised.mean(), revised.abs().mean(), np.sqrt((revised**2).mean())]
    np.testing.assert_allclose(row[:4], expected)
    flipped = (diagonal(change, 12) * diagonal(change, 0)).dropna() < 0
    assert row["sign_changes"] == pytest.approx(100 * flipped.mean())
    assert flipped.any()
    assert "30 vintages, 1958-07 to 1960-12" in repr(study)


def test_the_test_for_bias_keeps_its_size_under_autocorrelation_and_has_power():
    noise = np.random.default_rng(3).standard_normal((1000, 62))
    overlapping = noise[:, 2:] + noise[:, 1:-1] + noise[:, :-2]
    assert 0.03 < np.mean([mean_is_zero(x)[1] < 0.05 for x in overlapping]) < 0.08
    assert np.mean([mean_is_zero(x + 1.5)[1] < 0.05 for x in overlapping]) > 0.8


def test_the_realised_revisions_tell_a_wrong_model():
    y = simulated(3, 1, length=360)[0].y * 0
    shocks = np.random.default_rng(4).standard_normal(360)
    for ma, wrong in ((-0.4, False), (0.6, True)):
        theta = np.convolve([1, ma], np.r_[1, np.zeros(11), -0.6])
        w = np.convolve(shocks, theta)[:360].cumsum()
        path = y + 5000 + w.reshape(-1, 12).cumsum(axis=0).ravel()
        table = revisions(path, FIXED, transform="none", vintages=120).against_model()
        row = table.loc["trend", "growth", 12]
        assert (row["p_value"] < 0.05) == wrong
        assert wrong or row["ratio"] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("transform", ["log", "mixed"])
def test_a_regressor_stays_out_until_its_time_has_come(transform):
    index = pd.period_range("1949-01", "1962-12", freq="M")
    strike = pd.DataFrame({"strike": 1.0 * (index == "1960-11")}, index)
    options = {"regressors": strike, "regressor_components": {"strike": "irregular"}}
    study = revisions(Y, vintages=4, transform=transform, **options)
    for vintage, own in (("1960-10", {}), ("1960-11", options)):
        expected = amb.adjust(Y[:vintage], transform=transform, **own).sa
        np.testing.assert_array_equal(study.triangle()[vintage].dropna(), expected)
    # The regressor's coming brings a review under any policy.
    assert study.triangle(policy="current")["1960-11"].equals(study.triangle()["1960-11"])
    assert "still 0: strike" in study.notes[0]
    compared = amb.compare(Y, methods=["seats", "x11"], vintages=4, transform=transform, **options)
    assert list(compared.revisions.index) == ["seats", "x11"]


def test_real_vintages_split_a_revision_into_its_sources():
    raw = pd.DataFrame({f"release {n}": Y[:n] for n in (143, 138, 139, 140)})
    raw.iloc[138, 2] *= 0.97  # July 1960 was first reported too low
    study = revisions(Y, FIXED, raw_vintages=raw)
    first = amb.adjust(raw["release 139"].dropna(), FIXED).sa.iloc[-1]
    for age, n in ((None, 144), (1, 140)):
        table = study.sources(age=age)
        between, final = (amb.adjust(Y[:k], FIXED).sa["1960-07"] for k in (139, n))
        expected = 100 * np.array([final - first, between - first, final - between]) / first
        np.testing.assert_allclose(table.loc["1960-07"], expected)
        assert table["revised_data"].ne(0).sum() == 1
    assert study.statistics()["count"].to_dict() == {1: 3, 2: 1, 3: 1, 4: 2, 5: 2, 6: 1}


def test_the_policies_side_by_side(study):
    table, final = study.policies(), study.triangle(of="growth").iloc[:, -1]
    growth = study.triangle(of="growth", policy="current")
    error = (diagonal(growth, 0) - final)[:"1959-12"].abs().mean()
    assert table.loc["current", "error"] == pytest.approx(error)
    assert table.loc["current", "percent_revising"] == pytest.approx(100 * 3 / 29)
    moved = growth.diff(axis=1).abs()
    assert table.loc["current", "total_revision"] == pytest.approx(moved.sum().sum() / 29)
    assert table.loc["current", "largest_revision"] == pytest.approx(moved.max().max())


def test_a_window_costs_what_a_replay_with_it_shows(study):
    row, policy = study.windows("fixed").loc[13], Policy("fixed", window=13)
    free, closed = (study.triangle(of="growth", policy=p) for p in ("fixed", policy))
    # 1957 closes with the release of February 1959. Its January carries an earlier break.
    forgone = (free[pd.Period("1960-01")] - free[pd.Period("1959-01")])["1957":"1957"].abs()
    assert (row["closed"], row["forgone"]) == (12, pytest.approx(forgone.mean()))
    pd.testing.assert_series_equal(
        closed.iloc[97:108, -1], free[pd.Period("1959-01")][97:108], check_names=False
    )
    largest = study.policies([policy])["largest_break"].iloc[0]
    assert row["largest_break"] == pytest.approx(largest)


def test_the_advice_follows_the_tolerance():
    table = pd.DataFrame(
        {"error": [1.0, 0.65, 0.6], "p_value": [0.01, 0.4, 1.0], "total_revision": [1, 2, 3]},
        ["current", "fixed", "partial"],
    ).assign(percent_revising=100)
    windows = pd.DataFrame({"forgone": [0.4, 0.2, 0.08]}, [13, 25, 61])
    windows = windows.assign(from_final=0.5, largest_break=0.3)
    loose, usual, strict = (advise(table, lambda _: [windows], t, 12, "") for t in (0.5, 0.1, 0.01))
    assert loose.policy == Policy("current", window=13)
    assert usual.policy == Policy("fixed", window=61)
    assert strict.policy == Policy("partial")
    assert usual.alike == ("fixed", "partial")
    assert "cannot separate 'partial' from 'fixed'" in usual.text
    assert "longer than the usual limit" in usual.text
    assert "No revision window of up to 61 months" in strict.text


def test_a_table_goes_on_after_a_failure():
    y = amb.datasets.load("ukgas")[:40]
    frame = pd.DataFrame({"gas": y, "short": y[:13], "balance": y - 130, "gaps": y.drop("1968Q2")})
    studies = revisions(frame, vintages=12, arima="(0 1 1)(0 1 1)")
    assert list(studies) == ["gas", "balance", "gaps"]
    assert "needs 23" in studies.failures["short"]
    assert "mean size" in studies["balance"].notes[0]
    assert studies["gaps"].triangle().shape == (40, 11)
    tables = studies.tables()
    assert list(tables["failures"].index) == ["short"]
    mean = tables["policies"]["error"].groupby("policy").mean()
    pd.testing.assert_series_equal(tables["pooled_policies"]["error"].sort_index(), mean)
    assert "3 series" in str(studies.advice(1.0))
    assert "short: The series has 13" in repr(studies)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: revisions(Y[:47]), "needs 48"),
        (lambda: revisions(Y, vintages=120), "needs 155"),
        (lambda: revisions(Y, vintages=1), "at least 2"),
        (lambda: revisions(Y, vintages=10**9), "from 1 to 600"),
        (lambda: revisions(Y, vintages=30, model_from="1957-01"), "data up to 1958-07"),
        (lambda: revisions(Y[:40].to_frame()), "No series could be studied"),
        (lambda: revisions(Y, raw_vintages=pd.DataFrame({1: Y[:99], 2: Y[:99]})), "both end"),
        (lambda: revisions(Y[:90], raw_vintages=Y.to_frame()), "must end within"),
        (lambda: revisions(Y, vintages=2).advice(0), "tolerance"),
        (lambda: revisions(Y, vintages=2).triangle("seasonal"), "component"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(amb.InputError, match=message):
        call()


def test_two_vintages_give_tables_and_say_that_they_are_too_few():
    study = revisions(Y[:48], FIXED, vintages=2)
    assert study.tables()["against_model"].empty
    assert "too short to test" in str(study.advice())
    assert "too short to judge a revision window" in str(study.advice())


def test_the_advice_gives_the_worst_case_and_tells_a_crisis_from_calm():
    y = amb.datasets.load("airline").astype(float)
    y.iloc[-16:-13] *= [0.6, 0.5, 0.8]
    study = amb.revisions(y, vintages=26, arima="(0 1 1)(0 1 1)", progress=False)
    table, advice = study.policies(), study.advice()
    moved = study.triangle("sa", of="growth", policy="fixed").diff(axis=1).abs().max()
    assert table.loc["fixed", "largest_in"] == str(moved.idxmax()) >= "1959-09"
    assert table.loc["fixed", "crisis_largest_revision"] == pytest.approx(moved.max())
    assert table.loc["fixed", "calm_largest_revision"] < moved.max() / 3
    worst = table.loc[advice.policy.name, "largest_revision"]
    assert f"At worst, '{advice.policy.name}' revised a growth rate by {worst:.1f}" in advice.text
    assert "In calm times" in advice.text
