import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import amb
from amb.production.policies import POLICIES, PUBLISHED, first_release, next_release
from amb.production.workspace import Workspace
from amb.production.workspace.causes import CAUSES
from amb.series.observed import observe
from amb.settings.plan import Plan
from tests.tables import monthly_table

TABLE = monthly_table(3, 112)
AIRLINE = {"transform": "log", "arima": "(0 1 1)(0 1 1)", "trading_days": "none", "easter": "none"}


@pytest.fixture
def create(tmp_path):
    def made(data=TABLE[:98], spec=None, **options):
        return Workspace.create(tmp_path / "w.amb", data, spec, **AIRLINE | options)

    return made


def same(left, right):
    assert_frame_equal(left, right, check_exact=True)


def test_another_process_carries_on_to_the_same_bits(tmp_path):
    y = TABLE["s0"].copy()
    y.iloc[40] = np.nan
    frost = pd.Series(np.random.default_rng(1).normal(size=130), name="frost")
    frost.index = pd.period_range("2001-01", periods=130, freq="M")
    specs = [
        amb.Spec(country="DE", trading_days="working", regressors=frost),
        amb.Spec(method="x11", transform="mixed", country="DE", trading_days="working"),
    ]
    cases = {
        f"{policy} {n}": (spec, amb.Policy(policy, window=13 if n else None))
        for policy in POLICIES
        for n, spec in enumerate(specs)
    }
    plan = Plan(overrides={k: {"policy": p} for k, (_, p) in cases.items()})
    plan = plan.with_specs({name: spec for name, (spec, _) in cases.items()})
    steps = [y[:105], y[:106], y[:107] * np.where(np.arange(107) == 100, 1.05, 1), y[:108], y[:109]]
    tables = [pd.DataFrame(dict.fromkeys(cases, step)) for step in steps]
    workspace = Workspace.create(tmp_path / "w.amb", tables[0], plan)
    script = (
        "import pickle, sys; from amb.production.workspace import Workspace\n"
        "for table in pickle.load(sys.stdin.buffer): Workspace(sys.argv[1]).refresh(table)"
    )
    command = [sys.executable, "-c", script, workspace.path]
    subprocess.run(command, input=pickle.dumps(tables[1:]), check=True)
    vintages = [workspace.vintage(number) for number in range(1, 6)]
    for name, (spec, policy) in cases.items():
        release = first_release(observe(steps[0]), spec, policy)
        for step, vintage in zip(steps, vintages, strict=True):
            release = next_release(release, observe(step))
            for table in PUBLISHED:
                assert vintage.table(table)[name].to_numpy().tobytes() == (
                    release.published[table].tobytes()
                ), (name, vintage, table)
        assert workspace.model(name) == release.fixed


def test_workers_change_nothing(tmp_path):
    results = []
    for workers in (1, 2):
        workspace = Workspace.create(tmp_path / f"{workers}.amb", TABLE[:98], workers=workers)
        results.append((workspace.refresh(TABLE[:99]).moves, workspace.vintage().sa))
    for one, two in zip(*results, strict=True):
        same(one, two)


def test_a_dry_run_and_a_repetition_leave_the_file_alone(create):
    workspace, data = create(), TABLE[:99].assign(short=TABLE["s0"][90:99])
    before = workspace.path.read_bytes()
    draft = workspace.refresh(data, dry_run=True)
    assert workspace.path.read_bytes() == before
    assert (draft.stored, "nothing was stored" in repr(draft)) == (False, True)
    same(workspace.refresh(data).series, draft.series)
    same(workspace.vintage().series, draft.series)
    for repeat in (lambda: workspace.refresh(data), workspace.review):
        repeat()
        before = workspace.path.read_bytes()
        assert not repeat().stored
        assert workspace.path.read_bytes() == before


def test_a_move_is_split_as_separate_runs_would(create):
    workspace = create(outliers="none")
    fixed, revised = workspace.model("s0"), TABLE[:99].copy()
    revised.iloc[95, 0] *= 1.02
    moves = workspace.refresh(revised).moves
    y, own = revised["s0"], moves.loc["s0"]
    runs = [amb.adjust(x, fixed).sa[:98] for x in (TABLE["s0"][:98], y[:98], y)]
    runs.append(amb.adjust(y, outliers="none", **AIRLINE).sa[:98])
    for n, cause in enumerate(["revised_data", "new_observation", "new_coefficients"]):
        np.testing.assert_allclose(own[cause], runs[n + 1] - runs[n], atol=2e-3)  # the optimiser's
        assert own[cause].abs().max() > 0.01
    np.testing.assert_allclose(moves[list(CAUSES)].sum(axis=1), moves["move"], atol=1e-12)
    assert not moves.loc["s1", "revised_data"].any()


def test_outliers_models_and_held_back_revisions_are_named(create):
    workspace, data = create(policy="current"), TABLE.copy()
    data.iloc[96, 0] *= 1.01
    data.iloc[98, 2] *= 1.5
    changes = workspace.refresh(data[:99])
    assert changes.moves.index.tolist() == [("s0", TABLE.index[96])]
    assert changes.series.loc["s0", "revised_data"] == pytest.approx(1)
    assert changes.series.index[0] == "s2"
    assert "2009-03 is far from" in changes.series.loc["s2", "look"]
    row = workspace.refresh(data[:100], "partial").series.loc["s2"]
    assert "New outlier: AO2009-03" in row["look"]
    assert row["held_back"] != 0 != row["new_outlier"]
    rows = workspace.edit("s1", transform="none").series
    assert "transform log -> none" in rows.loc["s1", "look"]
    assert rows.loc["s1", "new_model"] == pytest.approx(rows.loc["s1", "largest_move"], abs=0.01)
    assert rows["status"].tolist() == ["refreshed", "unchanged", "unchanged"]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda t: t.drop(columns="s1"), "not in the data"),
        (lambda t: t.assign(s1="many"), "not a number"),
        (lambda t: t.assign(s1=t["s1"][:90]), "before the last release"),
        (lambda t: t.assign(s1=t["s1"][30:]), "after the last release"),
        (lambda t: t.assign(s1=-t["s1"]), "(?i)log"),
    ],
)
def test_a_failed_series_keeps_its_release_visibly(create, spoil, reason):
    workspace = create()
    changes = workspace.refresh(spoil(TABLE[:99]))
    assert list(changes.failures) == ["s1"]
    workspace.edit("s0", mean=True)
    vintage = workspace.vintage()
    assert vintage.series.iloc[0][["status", "released", "last"]].tolist() == [
        "failed",
        1,
        "2009-02",
    ]
    assert vintage.series["look"].str.contains(f"{reason}.*figures of vintage 1").iloc[0]
    assert vintage.sa["s1"].dropna().equals(workspace.vintage(1).sa["s1"])
    assert vintage.sa["s0"].count() == 99
    assert not workspace.refresh(TABLE[:100]).failures


def test_a_series_without_the_new_period_needs_a_look(create):
    rows = create().refresh(TABLE[:99].assign(s2=TABLE["s2"][:98])).series
    assert rows["look"].str.contains("no new period").to_dict() == {n: n == "s2" for n in TABLE}


def test_an_edit_mends_a_series_with_the_data_that_failed(create):
    workspace = create(TABLE[:98].assign(s1=TABLE["s1"] - 100))
    assert list(workspace.vintage().failures) == ["s1"]
    assert workspace.edit("s1", transform="none").series.loc["s1", "status"] == "added"
    assert workspace.vintage().sa["s1"].count() == 98


def test_only_a_review_with_data_shortens_a_series(create):
    workspace = create()
    row = workspace.review(TABLE[24:98], series="s0").series.loc["s0"]
    assert "24 published figures are dropped" in row["look"]
    assert workspace.vintage().sa.count().tolist() == [74, 98, 98]


def test_series_come_and_go_whatever_their_names(create):
    odd = "x'); DROP TABLE series; -- ../é"
    workspace = create(policy={"name": "partial", "frozen_before": "2008-01"})
    data = TABLE.assign(**{odd: TABLE["s0"], "calendar": TABLE["s1"]})
    assert workspace.refresh(data[:99]).series.loc[odd, "status"] == "added"
    workspace.edit("calendar", mean=False)
    workspace.retire(["s1", odd])
    assert list(workspace.refresh(data[:100]).vintage.sa) == ["s0", "s2", "calendar"]
    assert not workspace.refresh(data[:101].drop(columns="s1")).failures
    assert odd in workspace.vintage(2).sa
    workspace.restore("s1")
    sa = workspace.refresh(data[:102]).vintage.sa["s1"]
    assert sa.count() == 102
    assert sa[:84].equals(workspace.vintage(1).sa["s1"][:84])
    assert workspace.log()["retired"].tolist() == [0, 0, 0, 2, 2, 2, 1, 1]


def test_a_new_name_for_the_policy_keeps_its_window(create):
    workspace = create(policy=amb.Policy("current", window=13))
    workspace.edit("s0", policy="fixed")
    rows = workspace.refresh(TABLE[:99], "partial").series
    assert rows.loc[["s0", "s1"], "policy"].tolist() == ["fixed, window=13", "partial, window=13"]
    assert rows.loc[["s0", "s1"], "action"].tolist() == ["fixed", "partial"]
    rows = workspace.refresh(TABLE[:100], amb.Policy("partial")).series
    assert "opens figures that were frozen" in rows.loc["s1", "look"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (lambda w: w.refresh(TABLE[:99], "curent"), "current"),
        (lambda w: w.refresh(TABLE[:99], {"frozen_before": "2005Q1"}), "names no period"),
        (lambda w: w.refresh(TABLE[:90]), "No series could be adjusted"),
        (lambda w: w.refresh(TABLE.add_prefix("other")), "none of the workspace's series"),
        (lambda w: w.refresh(TABLE.resample("Q").sum()), "other periods"),
        (lambda w: w.refresh(TABLE, series="s9"), "no series 's9'"),
        (lambda w: w.refresh(TABLE, note="\udc80"), "not valid text"),
        (lambda w: w.edit("s0", transfrom="log"), "transform"),
        (lambda w: w.edit("s0", model_from="2009-01"), "No series could be adjusted"),
        (lambda w: w.retire("s9"), "no series 's9'"),
        (lambda w: w.vintage(2), "from 1 to 1"),
        (lambda w: w.model("s9"), "no model"),
    ],
)
def test_a_mistake_is_refused_and_stores_nothing(create, command, message):
    workspace = create()
    before = workspace.path.read_bytes()
    with pytest.raises(amb.InputError, match=message):
        command(workspace)
    assert workspace.path.read_bytes() == before


@pytest.mark.parametrize("policy", ["current", "fixed", "partial"])
def test_a_verdict_that_turns_bad_between_reviews_needs_one_look(create, policy):
    y = amb.datasets.load("airline").to_frame("y").astype(float)
    workspace = create(y[:121], policy=policy, outliers="none")
    y.iloc[121:129, 0] *= [1.6, 0.6] * 4
    rows = [workspace.vintage().series.loc["y"]]
    rows += [workspace.refresh(y[:n]).series.loc["y"] for n in (129, 130)]
    assert [row["verdict"] == "bad" for row in rows] == [False, True, True]
    assert ["verdict is bad" in row["look"] for row in rows] == [False, True, False]


def test_bands_are_those_of_the_vintage_and_hold_the_published_figures(create, tmp_path):
    data = TABLE.copy()
    data.iloc[:12, 1] = np.nan
    plan = Plan(aggregates={"total": {"sum": ["s0", "s2"]}})
    workspace = create(data[:98], plan, policy=amb.Policy("fixed", window=13), outliers="none")
    revised = data[:99].copy()
    revised.iloc[:40, 0] *= 2  # frozen, so the published figures lie far from today's band
    workspace.refresh(revised)
    first, last = workspace.bands(1), workspace.bands()
    expected = amb.adjust(
        data["s1"][12:98], **AIRLINE, outliers="none", mean=workspace.model("s1", 1).mean
    ).bands("sa")
    for end in ("lower", "upper"):
        np.testing.assert_allclose(first[f"sa_{end}"]["s1"][12:], expected[end], rtol=1e-4)
    assert first["sa_lower"]["total"].isna().all()
    assert last["sa_lower"]["s0"][:40].equals(workspace.vintage().sa["s0"][:40])
    assert "sa_upper.csv" in [path.name for path in workspace.export(tmp_path, with_bands=True)]
