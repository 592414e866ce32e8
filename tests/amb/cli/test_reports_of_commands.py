from pathlib import Path

import pytest

import amb
from amb.cli.app import run
from amb.io import write_tables
from tests.tables import monthly_table

TABLE = monthly_table(2, 60)


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Runs a command line on data.csv, and gives the text of its report."""
    monkeypatch.chdir(tmp_path)
    write_tables(".", {"data": TABLE})

    def text(line):
        assert run([*line.split(), "-o", "out"]) == 0
        return Path("out/report.html").read_text("utf-8")

    return text


def test_adjust_reports_one_series_or_a_table(report):
    assert "<title>s1" in report("adjust data.csv --columns s1")
    assert "2 of 2 series in full" in report("adjust data.csv")
    assert "1 of 2 series in full" in report("adjust data.csv --detail s1")


def test_compare_runs_only_the_studies_asked_for(report):
    text = report("compare data.csv --studies revisions --vintages 3 --detail s0")
    assert "1 of 2 series in full" in text
    assert "Revision of growth" in text
    assert "Simulated error" not in text


@pytest.mark.parametrize("columns", ["s0", "s0,s1"])
def test_the_report_of_revisions_gives_the_advice_for_the_tolerance(report, columns):
    text = report(f"revisions data.csv --columns {columns} --vintages 3 --tolerance 0.37")
    assert "within 0.37 points" in text
    assert "within 0.1 points" not in text


def test_the_demo_writes_only_if_asked(report, capsys):
    assert run(["demo", "ukgas"]) == 0
    assert "amb demo ukgas -o demo" in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["data.csv"]
    assert "<title>ukgas" in report("demo ukgas")


def test_a_report_that_fails_leaves_no_table(report, monkeypatch):
    monkeypatch.setattr("amb.report.write_report", lambda *_, **__: 1 / 0)
    assert run(["adjust", "data.csv", "-o", "out"]) == 70
    assert list(Path("out").iterdir()) == []


@pytest.mark.parametrize("make", [amb.adjust_many, amb.compare, amb.revisions])
def test_tables_plot_a_series_by_its_name_and_show_in_a_notebook(make):
    from matplotlib.figure import Figure

    subject, ax = make(TABLE), Figure().subplots()
    assert subject.plot("s1", ax=ax) is ax
    assert ax.lines
    assert "2 series" in subject._repr_html_()
