import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import amb
from amb.production.workspace import Workspace
from amb.production.workspace.held_totals import force_rest
from amb.settings.plan import Plan
from amb.settings.totals import AnnualTotals
from tests.tables import monthly_table
from tramo import Span

TABLE = monthly_table(3, 112)
SPEC = amb.Spec(transform="log", arima="(0 1 1)(0 1 1)", trading_days="none", outliers="none")
SCHEME = {
    "both": {"sum": ["s0", "s1"]},
    "all": {"sum": ["both", "s2"], "adjust": "direct", "reconcile": True},
}
TABLES = ("sa", "trend", "calendar_adjusted", "sa_forced", "sa_reconciled")


def plan(policy, scheme=SCHEME, **more):
    return Plan(default=SPEC, aggregates=scheme, annual_totals=True, policy=policy, **more)


def test_the_first_vintage_is_the_batch(tmp_path):
    data = TABLE.copy()
    data.iloc[30, 0] = np.nan
    vintage = Workspace.create(tmp_path / "w", data, plan("partial")).vintage()
    batch = amb.adjust_many(data, plan("partial"))
    for name in ("sa", "trend", "sa_forced", "sa_reconciled"):
        assert_frame_equal(vintage.table(name), getattr(batch, name), rtol=1e-12, atol=0)


@pytest.mark.parametrize("policy", ["partial", "current"])
@pytest.mark.parametrize("whole_years", [True, False])
def test_frozen_figures_stay_and_totals_hold(tmp_path, policy, whole_years):
    policy = amb.Policy(policy, window=13, whole_years=whole_years)
    workspace, data = Workspace.create(tmp_path / "w", TABLE[:106], plan(policy)), TABLE.copy()
    for length in range(107, 111):
        before = workspace.vintage()
        data.iloc[length - 3] *= 1.02
        assert not workspace.refresh(data[:length]).failures
        assert not workspace.refresh(data[:length]).stored
        after, closed = workspace.vintage(), policy.first_open(Span(12, 0, length))
        for name in TABLES:
            assert after.table(name)[:closed].equals(before.table(name)[:closed])
            assert after.table(name).notna().all(axis=None)
        years = [
            after.table(name).to_numpy()[: length // 12 * 12].reshape(-1, 12, 5).sum(axis=1)
            for name in ("sa_forced", "raw")
        ]
        np.testing.assert_allclose(*years, rtol=1e-9)
        sa, parts = after.sa, after.table("sa_reconciled")
        np.testing.assert_allclose(sa["both"], sa["s0"] + sa["s1"], rtol=1e-12)
        np.testing.assert_allclose(parts[list(TABLE)].sum(axis=1), sa["all"], rtol=1e-9)


def test_under_current_forced_figures_move_only_as_their_year_ends(tmp_path):
    policy = amb.Policy("current", review="never")
    workspace = Workspace.create(tmp_path / "w", TABLE[:106], plan(policy))
    forced = [workspace.refresh(TABLE[:n]).vintage.table("sa_forced") for n in (106, 107, 108)]
    assert forced[1][:106].equals(forced[0])
    assert forced[2][:96].equals(forced[0][:96])
    assert (forced[2][96:107] != forced[1][96:]).all(axis=None)


def test_a_frozen_aggregate_outlasts_open_parts_and_a_change_of_way(tmp_path):
    own = {"both": {"policy": {"frozen_before": "2008-01"}}}
    indirect = {"both": SCHEME["both"]}
    workspace = Workspace.create(tmp_path / "w", TABLE[:98], plan({}, indirect, overrides=own))
    assert "84 frozen figures differ" in workspace.refresh(TABLE[:99]).series.loc["both", "look"]
    direct = {"both": SCHEME["both"] | {"adjust": "direct"}}
    workspace.edit(spec=plan({}, direct, overrides=own))
    revised = TABLE[:100].copy()
    revised.iloc[5] *= 1.1
    row = workspace.refresh(revised).series.loc["both"]
    assert "revised in frozen periods (1)" in row["look"]
    assert "years from 2001-01 miss their totals" in row["notes"]
    for name in ("sa", "sa_forced"):
        first, last = (workspace.vintage(n).table(name)["both"] for n in (1, 4))
        assert first[:84].equals(last[:84])
        assert (first[84:] != last[84:98]).all()


def test_aggregates_fail_with_a_part_and_recover_with_it(tmp_path):
    workspace = Workspace.create(tmp_path / "w", TABLE[:98], plan("partial"))
    failures = workspace.refresh(TABLE[:99].drop(columns="s0")).failures
    assert failures.keys() == {"s0", "both", "all", "s1", "s2"}
    assert failures["s2"].startswith("Reconciliation")
    vintage = workspace.vintage()
    assert vintage.sa.count().tolist() == [98, 99, 99, 98, 98]
    assert vintage.table("sa_reconciled")[:98].equals(workspace.vintage(1).table("sa_reconciled"))
    assert not workspace.refresh(TABLE[:99], series="s0").failures
    with pytest.raises(amb.InputError, match="'both' needs 's0'"):
        workspace.retire("s0")
    assert list(workspace.edit(spec=Plan(default=SPEC)).vintage.sa) == list(TABLE)


@pytest.mark.parametrize("kept", [24, 31, 50])
@pytest.mark.parametrize(("rho", "power"), [(1, 1), (1, 0), (0.8, 0.5), (0, 1)])
def test_forcing_the_rest_solves_the_dense_problem(rho, power, kept):
    rng, n = np.random.default_rng(2), 54
    sa, target, start = 100 + 5 * rng.standard_normal((3, n))
    totals = AnnualTotals(method="regression", rho=rho, lambda_=power)
    scale, steps = sa**power, np.eye(n)[1:] - rho * np.eye(n)[:-1]
    years = np.array([np.arange(n) // 12 == year for year in range(kept // 12, 4)]).reshape(-1, n)
    rows = np.vstack([np.eye(n)[:kept], years]) * scale
    values = np.append((start - sa)[:kept], years @ (target - sa))
    system = np.block([[steps.T @ steps, rows.T], [rows, np.zeros((len(rows), len(rows)))]])
    u = np.linalg.solve(system, np.append(np.zeros(n), values))[:n]
    forced = force_rest(totals, sa, target, Span(12, 0, n), start[:kept])
    np.testing.assert_allclose(forced, sa + scale * u, rtol=1e-9)
