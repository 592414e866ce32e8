import json
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import amb
from amb.cli import compare, revisions
from amb.cli.app import run
from amb.io import write_tables
from tests.tables import monthly_table

TABLE = monthly_table(2, 72)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line, without the report, in a folder that holds data.csv."""
    monkeypatch.chdir(tmp_path)
    write_tables(".", {"data": TABLE.assign(short=TABLE["s0"][:9])})
    return lambda line: (run([*line.split(), "-o", "out", "--no-report"]), *capsys.readouterr())


def written(name, levels=1):
    return pd.read_csv(f"out/{name}.csv", index_col=list(range(levels)))


def tables_written():
    return {path.stem for path in Path("out").glob("*.csv")}


def test_methods_on_one_series(cli):
    status, out, _ = cli("compare data.csv --columns s1 --methods x11,seats --draws 3 --vintages 4")
    expected = amb.compare(TABLE["s1"], methods=["x11", "seats"], draws=3, vintages=4)
    assert status == 0
    assert expected.summary() in out
    assert_allclose(written("sa_compared"), expected.sa)
    assert_allclose(written("measures"), expected.measures())
    assert tables_written() == set(compare.TABLES) - {"ranking"}


def test_spec_files_on_a_table_with_settings_by_series(cli):
    Path("a.toml").write_text("format = 1\n[default]\ntransform = 'log'")
    Path("b.toml").write_text("format = 1\n[series.s1]\nmethod = 'x11'")
    line = "compare data.csv --specs a.toml,other=b.toml --easter 8 --studies none"
    status, out, _ = cli(f"{line} --json")
    assert status == 1
    assert list(json.loads(out)["failures"]) == ["short"]
    sa = written("sa_compared", 2)
    assert_allclose(sa.loc["s0", "a"], amb.adjust(TABLE["s0"], transform="log", easter=8).sa)
    assert_allclose(sa.loc["s1", "other"], amb.adjust(TABLE["s1"], method="x11", easter=8).sa)
    assert tables_written() == set(compare.TABLES) - {"revisions", "filters", "simulation"}
    assert "--studies adds" in cli(line)[1]


def test_only_a_method_that_was_named_counts_as_a_failure(cli):
    write_tables(".", {"data": TABLE[:48]})
    assert cli("compare data.csv --studies none")[0] == 0
    status, _, err = cli("compare data.csv --studies none --methods seats,x11,bv4")
    assert (status, "Failed: 's0'. bv4: " in err) == (1, True)
    assert list(written("sa_compared", 2).dropna(axis=1)) == ["seats", "x11"]


def test_revisions_of_one_series(cli):
    status, out, _ = cli("revisions data.csv --columns s0 --vintages 5 --tolerance 0.3")
    expected = amb.revisions(TABLE["s0"], vintages=5)
    assert status == 0
    assert_allclose(written("triangle_sa_level"), expected.triangle())
    assert Path("out/advice.txt").read_text().split() == expected.advice(0.3).text.split()
    assert repr(expected.advice(0.3)) in out
    assert "advice()" not in out


def test_revisions_of_a_table_from_a_folder_of_earlier_files(cli):
    early = TABLE[:70].copy()
    early.iloc[-1, 0] *= 1.05
    write_tables("old", {"first": TABLE[:69], "second": early, "again": early})
    Path("spec.toml").write_text("format = 1\n[series.s1]\nmethod = 'x11'")
    status, out, _ = cli("revisions data.csv --raw-vintages old --spec spec.toml --json")
    assert status == 1
    assert json.loads(out)["failures"] == {"short": "None of the raw vintages has this series."}
    raw = pd.DataFrame({"first": TABLE["s0"][:69], "second": early["s0"]})
    expected = amb.revisions(TABLE["s0"], raw_vintages=raw).sources()
    assert expected["revised_data"].abs().max() > 1
    assert_allclose(written("sources", 2).loc["s0"], expected, atol=1e-9)
    latest = written("triangle_sa_level", 2)["2006-12"]["s1"]
    assert_allclose(latest, amb.adjust(TABLE["s1"], method="x11").sa)
    assert tables_written() == set(revisions.TABLES)


def test_raw_vintages_of_one_series_may_be_headed_by_dates(cli):
    raw = pd.DataFrame({str(TABLE.index[n - 1]): 1.01 * TABLE["s0"][:n] for n in (69, 70, 71)})
    write_tables(".", {"raw": raw})
    assert cli("revisions data.csv --columns s0 --raw-vintages raw.csv")[0] == 0
    assert_allclose(written("sources"), amb.revisions(TABLE["s0"], raw_vintages=raw).sources())


def test_workers_change_no_figure_and_send_back_their_replays():
    alone, shared = (amb.revisions(TABLE, vintages=3, workers=n) for n in (1, 2))
    assert_frame_equal(alone.policies(), shared.policies(), check_exact=True)
    assert len(shared["s0"]._by_policy) == 6
    alone, shared = (amb.compare(TABLE, workers=n).tables([]) for n in (1, 2))
    for name in alone:
        assert_frame_equal(alone[name], shared[name], check_exact=True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare data.csv --methods seats,x12", "Did you mean 'x11'"),
        ("compare data.csv --methods x11", "two or more"),
        ("compare data.csv --method x11", "with --methods"),
        ("compare data.csv --specs a.toml", "two or more files"),
        ("compare data.csv --specs a.toml,old/a.toml", "different names"),
        ("compare data.csv --specs a.toml,b.toml --methods x11,bv4", "either --methods or"),
        ("compare data.csv --studies filter", "Did you mean 'filters'"),
        ("compare data.csv --columns short", "has 9"),
        ("compare data.csv --methods seats,bv4 --set x11.henderson=9", "does not apply"),
        ("compare model.spc", "Only amb adjust"),
        ("revisions data.csv --tolerance 0", "tolerance must be"),
        ("revisions data.csv --vintages 1", "at least 2"),
        ("revisions data.csv --vintages 60", "No series could be studied"),
        ("revisions data.csv --raw-vintages data.csv", "choose that with --columns"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(cli, line, message):
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert message in err.splitlines()[-1]
    assert not Path("out").exists()


@pytest.mark.parametrize("command", ["compare", "revisions"])
def test_the_input_is_never_overwritten(cli, command):
    write_tables("out", {"models": TABLE})
    status, _, err = cli(f"{command} out/models.csv")
    assert (status, "would overwrite the input" in err) == (2, True)
    assert tables_written() == {"models"}
