import html
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import amb
from amb.report import notebook_html, write_report
from amb.report.html import fragment
from amb.report.page import Missing
from amb.report.pages import batch as batch_page
from amb.report.pages import page_of


def body(path):
    return path.read_text("utf-8").partition("<footer")[0]


def missing(page):
    blocks = (block for section in page.sections for block in section.blocks)
    return {block.title: block.reason for block in blocks if isinstance(block, Missing)}


def test_it_opens_with_the_answer(result):
    page = page_of(result, {})
    level, change, revision, verdict = page.sections[0].blocks[0].cards
    assert float(level.value) == pytest.approx(result.sa.iloc[-1], abs=0.05)
    growth, later = result.growth().iloc[-1], result.expected_revision(of="growth").iloc[-1]
    assert change.value.replace("−", "-") == f"{growth['estimate']:+.2f}%"
    assert change.detail.startswith("Significant") == (growth["lower"] * growth["upper"] > 0)
    assert revision.value.replace("−", "-") == f"{later['lower']:+.2f}% to {later['upper']:+.2f}%"
    assert verdict.tone == result.diagnostics.verdict
    assert missing(page) == {}


def test_its_spec_repeats_the_run(result, airline, tmp_path):
    text = body(write_report(result, tmp_path / "r.html"))
    (tmp_path / "spec.toml").write_text(html.unescape(re.search("<pre>(.*)</pre>", text, re.S)[1]))
    again = amb.adjust(airline, amb.read_spec(tmp_path / "spec.toml"))
    np.testing.assert_allclose(again.sa, result.sa, rtol=1e-6)


def _noise(n, freq="M"):
    index = pd.period_range("2000-01", periods=n, freq=freq)
    return pd.Series(np.random.default_rng(1).normal(size=n), index)


AWKWARD = {
    "constant": lambda y: amb.adjust(y * 0 + 5),
    "zeros": lambda y: amb.adjust(y * 0),
    "twelve quarters": lambda y: amb.adjust(_noise(12, "Q") + np.tile([5, 9, 3, 7], 3)),
    "half-years": lambda y: amb.adjust(y.to_numpy()[::6], start="2000-01", period=2),
    "no seasonality": lambda y: amb.adjust(_noise(100)),
    "gaps": lambda y: amb.adjust(y.mask(np.isin(np.arange(144), [0, 50, 141, 143]))),
    "huge": lambda y: amb.adjust(y * 1e80),
    "mixed": lambda y: amb.adjust(y, transform="mixed"),
    "pseudo-additive": lambda y: amb.adjust(
        y, method="x11", x11=amb.X11Settings(mode="pseudo-additive")
    ),
    "bv4": lambda y: amb.adjust(y, method="bv4"),
    "classical": lambda y: amb.adjust(y, method="classical"),
    "structural": lambda y: amb.adjust(
        y[-60:], method="structural", structural=amb.StructuralSettings(rung="I", starts=1)
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_any_result_has_a_report(airline, case, tmp_path):
    result = AWKWARD[case](airline)
    text = body(write_report(result, tmp_path / "r.html"))
    assert re.findall("A fault in amb.{0,200}", text + notebook_html(result)) == []
    assert "Verdict" in text
    assert text.count("<figure") >= 5
    assert not re.search(r"\bnan\b", text)


def test_a_part_that_cannot_be_made_says_why(airline):
    assert "80 months" in missing(page_of(amb.adjust(airline[:48]), {}))["Spectra"]


def test_detail_is_bounded_and_goes_to_flagged_series(batch, monkeypatch):
    monkeypatch.setattr(batch_page, "DETAILED", 0)
    monkeypatch.setattr(batch_page, "MOST_SKETCHED", 2 * 144)
    listed = page_of(batch, {}).overview
    assert [row[0] for row in listed.rows] == list(batch.quality.index)
    assert {listed.rows[row][0] for row in listed.pages} == {
        name for name in batch if batch.quality["verdict"][name] != "good"
    }
    assert len(page_of(batch, {"detail": 0}).overview.sketches["series"]) == 2


def test_detail_on_request(batch):
    pages = page_of(batch, {"detail": ["large", "empty"]}).overview.pages
    assert [page.title for page in pages.values()] == ["large"]
    with pytest.raises(amb.InputError, match="Did you mean 'large'"):
        page_of(batch, {"detail": ["larg"]})


def test_aggregates_are_listed(table):
    aggregates = {"sum": {"sum": ["small", "large"], "adjust": "indirect"}}
    batch = amb.adjust_many(table[["small", "large"]], aggregates=aggregates, progress=False)
    page = page_of(batch, {"detail": ["sum"]})
    row = next(row for row in page.overview.rows if row[0] == "sum")
    assert row[3] == pytest.approx(batch.sa["sum"].iloc[-1])
    assert "Direct against indirect" in fragment(page)


def test_reports_of_studies(comparison, study, table, tmp_path):
    two = table[["small", "large", "empty"]]
    reports = [
        (comparison, {"studies": ["filters"]}, "Phase delay"),
        (study, {}, html.escape(study.advice().text[:30])),
        (
            amb.compare(two, methods=["seats", "x11"], progress=False),
            {"studies": []},
            "Which does better",
        ),
        (amb.revisions(two, vintages=3, workers=1, progress=False), {"detail": 1}, "Policies"),
    ]
    for subject, options, expected in reports:
        text = body(write_report(subject, tmp_path / "r.html", **options))
        assert expected in text
        assert "A fault in amb" not in text
        assert "<table" in notebook_html(subject)


def test_notebook_views_are_small_and_keep_names_as_text(result, batch, comparison):
    for subject in (result, batch, comparison):
        text = notebook_html(subject)
        assert len(text) < 20_000
        assert "script>" not in text
        assert "<b id" not in text


def test_refusals(result, tmp_path):
    (data := tmp_path / "data.html").write_text("kept")
    with pytest.raises(amb.InputError):
        write_report(result, data, protect=[data])
    assert data.read_text() == "kept"
    with pytest.raises(amb.InputError, match="got Series"):
        write_report(result.sa, tmp_path / "r.html")
    with pytest.raises(amb.InputError, match="no option 'detail'"):
        write_report(result, tmp_path / "r.html", detail=3)


def test_importing_is_light():
    code = "import sys, amb.report; print({'matplotlib', 'jinja2', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
