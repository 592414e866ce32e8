"""Every example of the README and the manual runs."""

import re
import runpy
import tomllib
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import amb
from tests.manual.pages import PAGES, ROOT, blocks, run_examples

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@every_page
def test_the_examples_of_a_page_run_from_top_to_bottom(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    text = page.read_text("utf-8")
    # Under another label, such as "bash" or "py", an example would not be run.
    assert {language for language, _ in blocks(text)} <= {"python", "sh", "toml", "text"}
    run_examples(text, page.name)
    pyplot.close("all")
    if page.name == "first-steps.md":  # which quotes what its examples print
        printed = capsys.readouterr().out
        assert [x for kind, x in blocks(text) if kind == "text" and x not in printed] == []


def test_a_page_makes_its_files_in_each_kind_of_block(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (
        "```python\nimport amb\namb.datasets.load('ukgas').to_csv('a b.csv')\n```\n"
        "```toml\n# a.toml\nformat = 1\n[default]\ntransform = 'none'\n```\n"
        "```sh\namb adjust 'a b.csv' -o out \\\n  --spec a.toml --no-report --freeze  # why\n"
        "amb adjust absent.csv -o out  # exit status 2\ngrep transform out/frozen.toml > seen\n```"
    )
    run_examples(page, "page")
    assert Path("seen").read_text() == 'transform = "none"\n'


@pytest.mark.parametrize(
    "command", ["amb adjust absent.csv -o out", "false | cat", "amb --version  # exit status 1"]
)
def test_a_command_with_another_status_fails_its_page(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        run_examples(f"```sh\n{command}\n```", "page")


@every_page
def test_links_lead_somewhere_and_toml_parses(page):
    text = page.read_text("utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    assert all(tomllib.loads(code) for language, code in blocks(text) if language == "toml")


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_reference_has_a_row_for_every_option():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    rows = re.findall(r"^\| (`[^|]*)", reference.split("## Limits")[0], re.M)
    assert sorted(re.findall(r"\w+", " ".join(rows))) == sorted(amb.Spec.__dataclass_fields__)


def test_the_worked_example_finds_the_ramp_best(capsys):
    names = runpy.run_path(str(ROOT / "examples" / "maravall_perez.py"))
    assert [outlier.kind for outlier in names["best"].model.outliers] == ["RP"]
    assert "Figure 14" in capsys.readouterr().out
