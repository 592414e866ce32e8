import multiprocessing
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import amb
from amb.production.workspace import database
from tests.tables import monthly_table

TABLE = monthly_table(2, 120)


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def test_accepting_is_the_refresh_and_rejecting_is_the_old_factors(office):
    workspace, direct, old = office(), office(), office()
    new, kept = direct.refresh(TABLE[:99]).vintage.sa, old.refresh(TABLE[:99], "current").vintage.sa
    assert workspace.refresh(TABLE[:99], draft=True).vintage.is_draft
    assert len(workspace.log()) == 1
    assert workspace.reject(["s0", "s1"], note="Hm") == []
    assert workspace.vintage("draft").sa.equals(kept)
    workspace.accept("s1", note="After all")
    published = workspace.publish()
    sa = published.vintage.sa
    assert (sa["s0"].equals(kept["s0"]), sa["s1"].equals(new["s1"])) == (True, True)
    np.testing.assert_allclose(sa["total"], sa["s0"] + sa["s1"], rtol=1e-12)
    assert published.moves.loc["s1", "new_observation"].abs().max() > 0
    assert workspace.log()["decisions"][2] == "reject s0, s1: Hm; accept s1: After all"
    assert workspace.refresh(TABLE[:100]).series.loc["s0", "action"] == "partial"


def test_an_edit_goes_into_the_draft_as_its_trial_showed(office):
    workspace = office(scheme={})
    workspace.refresh(TABLE[:99], draft=True)
    workspace.accept(["s0", "s1"])
    change, before = {"add_interventions": "AO2009-03", "keep_model": True}, dump(workspace.path)
    trial = workspace.trial("s0", **change)
    assert dump(workspace.path) == before
    changes = workspace.edit("s0", **change)
    assert trial.figures["sa"].equals(changes.vintage.sa["s0"])
    assert changes.series["decision"].to_dict() == {"s0": "edit", "s1": "accept"}
    workspace.reject("s0")
    assert not workspace.vintage("draft").plan.overrides
    workspace.accept("s0")
    assert workspace.vintage("draft").sa.equals(changes.vintage.sa)
    workspace.edit("s0", policy="fixed")
    assert workspace.model("s0", "draft") == trial.model
    assert "no decision: s0." in repr(workspace.publish())
    assert workspace.vintage().plan.spec_for("s0").interventions == ("AO2009-03",)


def test_late_data_join_the_draft_and_a_rejected_review_is_not_due_again(office):
    workspace = office(data=TABLE[:107])
    workspace.refresh(TABLE[:108][["s0"]], draft=True)
    workspace.reject("s0")
    rows = workspace.refresh(TABLE[:108], draft=True).series
    assert rows["action"].to_dict() == {"s0": "factors", "s1": "review", "total": "derived"}
    assert workspace.publish().undecided == ["s1"]
    assert workspace.refresh(TABLE[:109]).series.loc["s0", "action"] == "partial"


def test_a_waiting_draft_blocks_other_vintages_and_a_discarded_one_leaves_nothing(office):
    workspace = office()
    before = dump(workspace.path)
    workspace.refresh(TABLE[:99].assign(new=TABLE["s0"]), draft=True)
    stale = amb.Workspace(workspace.path, unchanged_since=workspace.stamp())
    workspace.reject("s0")
    for command, message in (
        (lambda: workspace.refresh(TABLE[:100]), "A draft is waiting"),
        (workspace.withdraw, "A draft is waiting"),
        (lambda: workspace.reject("total"), "follows from its parts"),
        (lambda: workspace.reject("new"), "no old factors"),
        (lambda: workspace.accept("s9"), "no series 's9'"),
        (stale.publish, "changed meanwhile"),
    ):
        with pytest.raises(amb.InputError, match=message):
            command()
    workspace.discard()
    assert dump(workspace.path) == before
    with pytest.raises(amb.InputError, match="no draft"):
        workspace.publish()


def killed_at(statement, path, command):
    """Whether a process died at that statement of its writing, before it could finish."""

    def child():
        connect, written = database._connect, []

        def count(sql):
            written.extend(
                [sql]
                * (not sql.startswith(("SELECT", "PRAGMA", "BEGIN", "CREATE TEMP", "ROLLBACK")))
            )
            if len(written) == statement:
                os.kill(os.getpid(), signal.SIGKILL)

        def connected(path, wait):
            connection = connect(path, wait)
            connection.execute("PRAGMA cache_size = 1")  # pages reach the file early
            connection.set_trace_callback(count)
            return connection

        database._connect = connected
        command(amb.Workspace(path, workers=1))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    assert process.exitcode in (0, -signal.SIGKILL)
    return process.exitcode != 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a fresh interpreter for each kill is slow")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("what", ["publish", "migrate"])
def test_a_kill_at_any_statement_loses_nothing(office, tmp_path, what):
    if what == "publish":
        workspace, command = office(), amb.Workspace.publish
        workspace.refresh(TABLE[:99], draft=True)
        workspace.reject("s0", note="Kept")
    else:
        workspace = amb.Workspace(shutil.copy(Path(__file__).with_name("format_1.amb"), tmp_path))
        command = amb.Workspace.withdraw
    before, statement = dump(workspace.path), 1
    while killed_at(statement, workspace.path, command):
        assert dump(workspace.path) == before
        statement += 1 if statement < 12 else 9
    assert statement > 8
    assert not workspace.has_draft
    assert workspace.log()["command"].iloc[-1] == {"publish": "refresh"}.get(what, "withdraw")


def test_the_workbook_holds_rounded_figures_on_their_base(office, tmp_path):
    workspace = office(data=TABLE[:98].assign(**{"=1+1": TABLE["s0"]}))
    workspace.refresh(TABLE[:99].assign(**{"=1+1": TABLE["s0"]}))
    old, new = workspace.vintage(1).sa, workspace.vintage().sa
    path = workspace.workbook(tmp_path / "out.xlsx", decimals=2)
    sheets = pd.read_excel(path, None, index_col=0, engine="openpyxl")
    for title, table in {
        "Raw": workspace.vintage().table("raw"),
        "Adjusted": new,
        "Growth on period": 100 * new.pct_change(),
        "Growth on year": 100 * new.pct_change(12),
        "Revisions": new - old,
    }.items():
        assert list(sheets[title]) == list(new)
        np.testing.assert_array_equal(sheets[title], table.round(2))
    workspace.workbook(path, decimals=6, base=2005)
    sheets = pd.read_excel(path, None, index_col=0, engine="openpyxl")
    for title in ("Raw", "Adjusted", "Trend"):
        np.testing.assert_allclose(sheets[title]["2005-01":"2005-12"].mean(), 100)
    with pytest.raises(amb.InputError, match="base 2009"):
        workspace.workbook(path, base=2009)


def test_the_report_is_on_the_draft_with_those_that_need_a_look_first(office, tmp_path):
    workspace, data = office(), TABLE[:99].copy()
    data.iloc[-1, 1] *= 1.4
    workspace.refresh(data, draft=True)
    workspace.accept("s0", note="<b>Fine</b>")
    text = workspace.report(tmp_path / "report.html").read_text("utf-8")
    assert "Draft of vintage 2" in text
    assert text.index("<h1>s1</h1>") < text.index("<h1>s0</h1>")
    for wanted in ("AO2009-03", "Old factors", "Why published figures moved", "&lt;b&gt;Fine"):
        assert wanted in text
    assert ": not shown." not in text
    assert ": not shown." not in workspace.report(tmp_path / "first.html", 1).read_text("utf-8")


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_the_workbook_rounds_halves_away_from_zero(office, tmp_path, decimals):
    typed = (TABLE[:98] - TABLE[:98].mean()).map(lambda x: f"{x:.{decimals + 1}f}"[:-1] + "5")
    workspace = office(data=typed.astype(float), transform="none")
    path = workspace.workbook(tmp_path / "out.xlsx", decimals=decimals)
    unit = Decimal(10) ** -decimals
    wanted = typed.map(lambda text: float(Decimal(text).quantize(unit, ROUND_HALF_UP)))
    np.testing.assert_array_equal(amb.read(path, sheet="Raw")[list(typed)], wanted)


def test_data_that_join_an_edited_draft_are_searched_for_outliers(office):
    data, drafted, stepwise = TABLE[:99].copy(), office(), office()
    data.iloc[-1, 0] *= 1.4
    for workspace, draft in ((drafted, True), (stepwise, False)):
        workspace.edit("s0", add_interventions="LS2003-05", keep_model=True, draft=draft)
        workspace.refresh(data, draft=draft)
    assert {"LS2003-05", "AO2009-03"} <= {*drafted.model("s0", "draft").interventions}
    np.testing.assert_allclose(
        drafted.vintage("draft").sa["2008":], stepwise.vintage().sa["2008":], rtol=1e-4
    )


def test_the_quick_list_is_that_of_the_whole_vintage(office):
    workspace = office(data=TABLE[:98].assign(short=TABLE["s0"][90:]))
    workspace.edit("s1", policy="current")
    for end in (99, 100):
        workspace.refresh(TABLE[:end], draft=end == 100)
    for which in (1, None, "draft"):
        whole = workspace.vintage(which).latest().drop(columns="factors")
        pd.testing.assert_frame_equal(workspace.latest(which), whole, check_exact=True)
    assert workspace.latest().loc["s1", "policy"] == "current, window=13"
