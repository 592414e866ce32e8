import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import amb
from amb.production.workspace.causes import CAUSES
from amb.production.workspace.changes import explanation, move_in_words
from tests.tables import monthly_table

TABLE = monthly_table(2, 120)
RELEASE_1 = Path(__file__).parents[3] / "releases" / "1.0.0"


def times(data, period, factor):
    wrong = data.copy()
    wrong.loc[period, "s0"] *= factor
    return wrong


def with_frozen_typo(office, policy="partial"):
    workspace = office(policy, TABLE[:"2008-11"])
    workspace.refresh(times(TABLE[:"2008-12"], "2007-06", 10))
    workspace.refresh(TABLE[:"2009-02"])
    return workspace


def test_a_mended_typo_needs_a_look_until_it_is_settled(office):
    workspace = with_frozen_typo(office)
    looks = workspace.edit("s1", mean=True).series["look"]
    assert "2007-06" in looks["s0"]
    assert "'s0'" in looks["total"]
    sa = workspace.vintage().sa
    assert workspace.settle("s0").vintage.sa.equals(sa)
    assert "2007-06" not in workspace.refresh(TABLE[:"2009-03"]).series.loc["s0", "look"]
    again = workspace.refresh(times(TABLE[:"2009-03"], "2007-06", 1.1))
    assert "2007-06" in again.series.loc["s0", "look"]


@pytest.mark.parametrize("policy", ["partial", "fixed", "current"])
def test_reopening_mends_it_once_and_moves_nothing_else(office, policy):
    workspace = with_frozen_typo(office, policy)
    before = workspace.vintage().sa
    changes = workspace.refresh(TABLE[:"2009-02"], reopen="2007-01")
    sa = changes.vintage.sa
    assert sa[:"2006-12"].equals(before[:"2006-12"])
    assert sa["s1"].equals(before["s1"])
    np.testing.assert_allclose(sa["s0"]["2007":], office().vintage().sa["s0"]["2007":], rtol=0.01)
    np.testing.assert_allclose(sa["total"], sa["s0"] + sa["s1"], rtol=1e-12)
    later = workspace.refresh(TABLE[:"2009-03"])
    assert later.vintage.sa[:"2007-12"].equals(sa[:"2007-12"])
    assert not later.series["look"].str.contains("changed since").any()


def test_an_aggregate_is_flagged_by_the_edit_of_a_part_and_keeps_its_verdicts(office):
    workspace = with_frozen_typo(office)
    rows = workspace.edit("s0", policy={"window": 40}).series
    assert "does not add up" in rows.loc["total", "look"]
    assert (rows.loc["s1", "status"], rows.loc["s1", "verdict"]) == ("unchanged", "good")
    rows = workspace.refresh(TABLE[:"2009-02"], series="total", reopen="2001-01").series
    assert "add up" not in rows.loc["total", "look"]


@pytest.mark.parametrize("policy", ["current", "fixed", "outlier"])
def test_estimates_from_a_corrected_value_need_a_look_until_a_review(office, policy):
    workspace = office(policy, times(TABLE[:98], "2009-01", 1.04))
    workspace.refresh(times(TABLE[:99], "2009-01", 1.04))
    for length in (100, 101):
        assert "since: 2009-01" in workspace.refresh(TABLE[:length]).series.loc["s0", "look"]
    assert "fitted" not in workspace.review(series="s0").series.loc["s0", "look"]


def test_emptied_values_and_a_new_base_are_named(office):
    workspace = office()
    look = workspace.refresh(times(TABLE[:99], "2008-09", np.nan)).series.loc["s0", "look"]
    assert "missing, and count as gaps: 2008-09" in look
    rows = workspace.refresh(0.9 * TABLE[:100]).series
    assert "0.9 times" in rows.loc["s1", "look"]
    assert rows.loc["total", "break"] == pytest.approx(-10, abs=0.5)


@pytest.mark.parametrize("options", [{}, {"transform": "mixed", "trading_days": "working"}])
def test_keep_model_changes_one_thing(office, options):
    data = times(TABLE[:98], "2004-05", 1.3)
    workspace = office(data=data, arima="auto", interventions=["AO2003-03"], **options)
    before = workspace.model("s0")
    workspace.edit("s0", add_interventions="ls2006-1", keep_model=True)
    after = workspace.model("s0")
    assert {*after.interventions} == {*before.interventions, "LS2006-01"} >= {"AO2004-05"}
    assert (after.arima, after.trading_days) == (before.arima, before.trading_days)
    assert (
        workspace.refresh(times(TABLE[:99], "2004-05", 1.3)).series.loc["s0", "action"] == "partial"
    )
    with pytest.raises(amb.InputError, match="add keep_model"):
        workspace.edit("s0", remove_interventions="AO2004-05")
    workspace.edit("s0", remove_interventions="AO2004-05", keep_model=True)
    assert "AO2004-05" not in workspace.model("s0").interventions
    look = workspace.edit("s0", interventions=["AO2002-02"]).series.loc["s0", "look"]
    assert "The edit removed: AO2003-03, LS2006-01." in look


def test_withdrawals_go_further_back_and_old_factors_are_made_again(office):
    workspace, clean = office("current"), office("current")
    for each in (workspace, clean):
        each.refresh(TABLE[:99])
    for length in range(100, 104):
        workspace.review(TABLE[:length].assign(extra=TABLE["s0"]))
    assert "restores vintage 5" in repr(workspace.withdraw("Too early"))
    assert "restores vintage 4" in repr(workspace.withdraw())
    assert "lacks extra" in repr(workspace.withdraw(to=2))
    assert workspace.log()["restores"].tolist()[-3:] == [5, 4, 2]
    one, other = (each.refresh(TABLE[:100]).vintage.sa for each in (workspace, clean))
    assert_frame_equal(one, other, rtol=1e-11)
    with pytest.raises(amb.InputError, match="nothing to withdraw"):
        office().withdraw()


@pytest.mark.parametrize("policy", ["current", "fixed"])
@pytest.mark.parametrize("transform", ["log", "none", "mixed"])
def test_a_rescaled_workspace_carries_on_as_the_old_one_does(office, policy, transform):
    options = {"transform": transform, "interventions": "LS2008-06", "trading_days": "working"}
    options["priors"] = amb.Prior({"2008-11": 3.0}, "amount")
    workspace, old = office(policy, **options), office(policy, **options)
    assert workspace.rescale(factor=0.001).series["look"].eq("").all()
    new = workspace.refresh(TABLE[:99] * 0.001)
    assert not new.series["revised_raw"].any()
    assert_frame_equal(new.vintage.sa * 1000, old.refresh(TABLE[:99]).vintage.sa, rtol=1e-9)


def test_a_base_year_averages_100_and_the_aggregate_adds_up(office):
    workspace = office()
    before, after = workspace.vintage(), workspace.rescale(base=2005).vintage
    assert after.table("raw").loc["2005"].mean().tolist() == pytest.approx([100, 100, 200])
    assert_frame_equal(after.sa[["s0"]].pct_change(), before.sa[["s0"]].pct_change())
    np.testing.assert_allclose(after.sa["total"], after.sa["s0"] + after.sa["s1"])
    halved = workspace.rescale("total", base=2005).vintage.sa["total"]
    np.testing.assert_allclose(halved, after.sa["total"] / 2)
    for arguments in ({}, {"factor": -1}, {"base": 2009}, {"factor": 2, "base": 2005}):
        with pytest.raises(amb.InputError, match=r"factor|base"):
            workspace.rescale(**arguments)


@pytest.mark.parametrize("transform", ["log", "none", "mixed"])
def test_factors_are_those_of_the_run_and_their_forecasts_are_used(office, transform):
    data = times(TABLE[:98], "2005-05", np.nan)
    workspace = office("current", data, transform=transform, trading_days="working")
    vintage, result = workspace.vintage(), amb.adjust(data["s0"], workspace.model("s0"))
    for name in ("seasonal", "calendar"):
        np.testing.assert_allclose(vintage.table(name)["s0"], getattr(result, name), atol=1e-8)
    both, calendar = (vintage.table(f"forecast_{x}")["s0"] for x in ("factors", "calendar"))
    y, later = TABLE["s0"][98:105], workspace.refresh(pd.concat([data, TABLE[98:105]])).vintage
    expected = {"log": y / both, "none": y - both, "mixed": y / calendar - both}[transform]
    np.testing.assert_allclose(later.sa["s0"][98:], expected[:7])
    assert later.table("forecast_factors")["s0"].count() == 12
    revised = workspace.refresh(times(later.table("raw")[["s0", "s1"]], "2003-03", 2)).vintage
    assert revised.table("calendar").equals(later.table("calendar"))


def test_vintages_of_the_first_release_give_what_they_can(tmp_path):
    workspace = amb.Workspace(shutil.copy(RELEASE_1 / "workspace.amb", tmp_path), workers=1)
    first, last = workspace.vintage(1), workspace.vintage()
    name = last.series.index[last.series["factors"] == "multiplicative"][0]
    raw, sa, seasonal, calendar = (
        first.table(x)[name] for x in ("raw", "sa", "seasonal", "calendar")
    )
    np.testing.assert_allclose((sa * seasonal * calendar)[raw.notna()], raw.dropna())
    with pytest.raises(amb.InputError, match=r"1\.0\.0 kept only"):
        first.table("forecast_factors")
    assert not workspace.edit(policy=last.plan.policy).stored
    assert workspace.path.read_bytes() == (RELEASE_1 / "workspace.amb").read_bytes()
    assert workspace.withdraw().vintage.sa.equals(workspace.vintage(last.number - 1).sa)
    forecasts = workspace.vintage(last.number).table("forecast_factors")
    assert forecasts.equals(last.table("forecast_factors"))


def test_new_periods_take_the_installed_holidays(office, tmp_path):
    """The stale model has stored a holiday in 2008 and one in 2009 that the package lacks."""
    data, options = TABLE[["s0"]], {"country": "DE", "trading_days": "working", "scheme": {}}
    model = office("current", data[:98], **options).model("s0")
    years = dict(model.calendar.stored.years)

    def created(*extra):
        own = years | {int(day[:4]): f"{years[int(day[:4])]} {day[5:]}" for day in extra}
        calendar = replace(model.calendar, stored=replace(model.calendar.stored, years=own))
        models = {"s0": replace(model, calendar=calendar)}
        path = tmp_path / f"{len(extra)}.stale"
        return amb.Workspace.create(path, data[:98], policy="current", models=models, country="DE")

    stale, fresh = created("2008-07-08", "2009-03-10"), created("2008-07-08")
    forecasts = [each.vintage().table("forecast_calendar").iloc[0, 0] for each in (stale, fresh)]
    assert forecasts[0] != forecasts[1]
    changes = stale.refresh(data[:99])
    assert "stored holidays on 2009-03-10." in changes.series.loc["s0", "notes"]
    assert_frame_equal(changes.vintage.sa, fresh.refresh(data[:99]).vintage.sa, rtol=1e-10)
    assert "07-08" in dict(stale.model("s0").calendar.stored.years)[2008]


def test_the_outlier_policy_keeps_all_coefficients(office):
    workspace = office("outlier")
    before, data = workspace.model("s0").coefficients, times(TABLE, "2009-03", 0.7)
    assert workspace.refresh(data[:99]).series.loc["s0", "largest_move"] == pytest.approx(
        0, abs=1e-6
    )
    found = workspace.model("s0").coefficients
    assert found == before | {"AO2009-03": pytest.approx(np.log(0.7), abs=0.05)}
    workspace.refresh(times(data[:100], "2009-01", 1.3))
    assert workspace.model("s0").coefficients == found


def test_explanations_do_not_mislead(office):
    rows = office().refresh(TABLE[:99]).series
    row = rows.loc["s0"].to_dict()
    assert move_in_words(row | {"largest_move": -1e-7}).endswith("all by less than 0.01%.")
    text = move_in_words(row | {"largest_move": 1.9, "held_back": 15.09, "new_outlier": -13.2})
    assert "largely cancel: held back and new outlier" in text
    many = pd.DataFrame([row | {"look": "Look."}] * 40 + [row | {"look": ""}] * 3)
    assert len(explanation(many)) == 41


@pytest.mark.parametrize("policy", ["partial", "outlier"])
def test_an_outlier_in_the_new_period_gives_no_causes_that_cancel(office, policy):
    changes = office(policy).refresh(times(TABLE[:99], "2009-03", 1.5))
    assert "New outlier: AO2009-03" in changes.series.loc["s0", "look"]
    moves = changes.moves
    shares = moves.loc[moves.index.get_level_values("series") == "s0", "before":]
    # The outlier takes the whole value, so the past learns nothing from it.
    assert (shares[list(CAUSES)].abs().max(axis=1) < 1e-3 * shares["before"]).all()


def test_an_aggregate_whose_trend_alone_does_not_add_up_is_flagged(office):
    workspace = office(seasonal=False, arima="auto", trading_days="none", easter="none")
    workspace.edit("s0", policy={"window": 40})
    vintage = workspace.refresh(TABLE[:99]).vintage  # with no seasonal, only the trend is revised
    sa, trend = vintage.sa, vintage.table("trend")
    np.testing.assert_allclose(sa.total, sa.s0 + sa.s1, rtol=1e-12)
    assert not np.allclose(trend.total, trend.s0 + trend.s1, rtol=1e-8)
    assert "Its table trend does not add up" in vintage.series.loc["total", "look"]
