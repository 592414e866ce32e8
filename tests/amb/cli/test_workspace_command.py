import json
import shlex
from pathlib import Path

import pandas as pd
import pytest

import amb
from amb.cli.app import run
from amb.io import write_tables
from tests.manual.pages import ROOT, run_examples
from tests.tables import monthly_table

TABLE = monthly_table(2, 100)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tables = {"old": TABLE[:98], "new": TABLE[:99], "partly": TABLE[["s0"]]}
    write_tables(".", tables)
    return lambda line: (run(["workspace", *shlex.split(line)]), *capsys.readouterr())


def test_a_release_from_the_command_line(cli):
    assert cli("create w.amb old.csv --window 13")[0] == 0
    status, out, _ = cli("refresh w.amb new.csv --dry-run --explain draft")
    assert (status, "A dry run" in out, "new observation" in out) == (0, True, True)
    assert pd.read_csv("draft/moves.csv")["period"].min() == "2008-01"
    told = json.loads(cli("refresh w.amb new.csv --policy current --json")[1])
    assert (told["vintage"], told["stored"]) == (2, True)
    assert told["series"]["s0"]["policy"] == "current, window=13"
    assert "none was added" in cli("refresh w.amb new.csv --policy current")[1]
    assert cli("export w.amb -o out --vintage 1")[0] == 0
    assert amb.read("out/sa.csv").equals(amb.adjust_many(TABLE[:98]).sa)
    assert len(json.loads(cli("log w.amb --json")[1])["vintages"]) == 2


def test_a_missing_series_shows_in_every_status(cli):
    cli("create w.amb old.csv")
    assert cli("refresh w.amb new.csv --columns s0")[0] == 0
    for line in ("refresh w.amb partly.csv", "refresh w.amb partly.csv -q", "export w.amb -o out"):
        status, _, err = cli(line)
        assert (status, "Failed: 's1'" in err) == (1, True)
    assert cli("retire w.amb s1")[0] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("create w.amb new.csv", "never overwritten"),
        ("refresh new.csv w.amb", "not a workspace"),
        ("refresh w.amb new.csv --wait -1", "wait must be"),
        ("refresh w.amb new.csv --explain new.csv", "is a file"),
        ("edit w.amb", "Say what"),
        ("edit w.amb --set note=x", "no setting"),
        ("export w.amb -o out --vintage 0", "no vintage 0"),
        ("log absent.amb", "no workspace"),
    ],
)
def test_bad_usage_stores_nothing(cli, line, message):
    cli("create w.amb old.csv")
    before = Path("w.amb").read_bytes()
    status, _, err = cli(line)
    assert (status, message in err) == (2, True), err
    assert Path("w.amb").read_bytes() == before


def test_the_recipes_do_what_they_say(cli):
    run_examples((ROOT / "docs" / "releases.md").read_text("utf-8"), "releases.md")
    workspace = amb.Workspace("shop.amb")
    assert {"withdraw", "rescale", "edit"} <= {*workspace.log()["command"]}
    assert workspace.vintage().table("raw").loc["2000"].mean().tolist() == pytest.approx([100] * 2)
    assert not workspace.vintage().series["look"].str.contains("changed since").any()
    assert workspace.model("equipment").turbulent == ("2008-11:2009-06",)
