"""Every example of the README and the manual runs."""

import re
import runpy
import tomllib
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_of_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert {"amb", "seats"} & names.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_toml_parses(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
    for block in blocks(page, "toml"):
        assert tomllib.loads(block)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_reference_names_every_option_and_all_that_a_result_has():
    import amb

    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    names = [*amb.Spec.__dataclass_fields__, *dir(amb.Result), *amb.__all__]
    assert [n for n in names if n[0] != "_" and not re.search(rf"`(amb\.)?{n}\b", reference)] == []


def test_the_worked_example_finds_the_ramp_best(capsys):
    names = runpy.run_path(str(ROOT / "examples" / "maravall_perez.py"))
    assert [outlier.kind for outlier in names["best"].model.outliers] == ["RP"]
    assert "Figure 14" in capsys.readouterr().out
