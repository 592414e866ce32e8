"""Tables of weeks and days in a batch and on the command line, and their pictures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import amb
from amb.cli.app import run
from tests.amb.frequent import made

TABLE = pd.DataFrame(
    {"a": made.weeks(5, 0, "2015-01-05")["y"], "<b>": made.weeks(4, 1, "2016-01-04")["y"]}
)


@pytest.fixture
def file(tmp_path):
    TABLE.set_axis(TABLE.index.strftime("%G-W%V")).to_csv(tmp_path / "weeks.csv")
    return tmp_path / "weeks.csv"


def test_a_batch_gives_what_each_series_gives_alone():
    batch = amb.adjust_many(TABLE.assign(empty=np.nan), country="DE", with_bands=True, workers=1)
    assert list(batch.failures) == ["empty"]
    for name in TABLE:
        alone = amb.adjust(TABLE[name].dropna(), country="DE").bands()
        np.testing.assert_array_equal(batch.sa[name].dropna(), alone["estimate"])
        np.testing.assert_array_equal(batch.table("sa_upper")[name].dropna(), alone["upper"])


def test_series_of_five_and_of_seven_days_may_share_a_table():
    days = made.days(1)["y"]
    table = pd.DataFrame({"seven": days, "five": days[days.index.day_of_week < 5]})
    five = amb.adjust_many(table, workers=1).sa["five"].dropna()
    np.testing.assert_array_equal(five, amb.adjust(table["five"].dropna()).sa)


def test_the_command_adjusts_a_file_of_iso_weeks(file, tmp_path):
    options = ["-o", str(tmp_path / "out"), "--country", "DE", "--workers", "1"]
    assert run(["adjust", str(file), *options]) == 0
    written = pd.read_csv(tmp_path / "out" / "sa.csv", index_col=0)
    assert written.index[0] == "2015-W02"
    np.testing.assert_allclose(written["a"], amb.adjust(TABLE["a"], country="DE").sa, rtol=1e-9)
    assert "&lt;b&gt;" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_workspace_refuses_weeks_and_leaves_no_file(file, tmp_path, capsys):
    assert run(["workspace", "create", str(tmp_path / "w.amb"), str(file)]) == 2
    assert "needs months" in " ".join(capsys.readouterr().err.split())
    with pytest.raises(amb.InputError, match="A workspace"):
        amb.Workspace.create(tmp_path / "w.amb", made.days(1)[["y"]])
    assert list(tmp_path.iterdir()) == [file]


def test_a_batch_refuses_what_only_months_have():
    with pytest.raises(amb.InputError, match="X-11 need months"):
        amb.adjust_many(TABLE, with_x11=True)


def test_plots_and_the_report_show_the_figures(tmp_path):
    result = amb.adjust(made.days(2.5)["y"], country="DE")
    adjusted = result.plot().lines[1]
    np.testing.assert_array_equal(adjusted.get_ydata(), result.sa)
    np.testing.assert_array_equal(adjusted.get_xdata(), result.sa.index)
    drawn = result.plot("weekdays").lines[0].get_ydata()
    np.testing.assert_array_equal(drawn, result.weekday[result.sa.index.day_of_week == 0])
    plt.close("all")
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in ("Adjusted, 2017-07-01", "Good Friday", "Day of the year", "starting_values"):
        assert text in page
