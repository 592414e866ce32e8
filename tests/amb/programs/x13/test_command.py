"""`amb x13` in the place of the Census program."""

import os
from pathlib import Path

import numpy as np
import pytest
from statsmodels.tsa.x13 import x13_arima_analysis

from amb import InputError
from amb.programs.x13.command.arguments import Arguments, parse_arguments
from amb.programs.x13.command.launchers import install
from amb.programs.x13.command.session import Session
from tests.amb.programs.x13.files import AIRLINE, LOGS, TOLERANCE, rows, series_spec, stand_in
from tests.census import run_spec
from tests.real import real_series

AIR = "AirPassengers"
MODEL = LOGS + AIRLINE + "regression{variables=(td1coef easter[8] ao1951.May ls1953.Jun)}\n"


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def call(words, files):
    """The number of failures."""
    for name, text in files.items():
        Path(name).write_text(text)
    return Session(parse_arguments(words.split()), lambda _: None).run()


def column(name):
    return rows(Path(name).read_text())[:, 1]


@pytest.mark.skipif(os.name == "nt", reason="statsmodels seeks an .exe there")
@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.X13Warning")
def test_statsmodels_takes_the_launcher_for_the_program(tmp_path):
    install(tmp_path)
    y = real_series(AIR).to_timestamp()
    found = x13_arima_analysis(y, x12path=str(tmp_path), maxorder=(1, 1), retspec=True)
    assert "This is not the Census program" in found.results
    census = run_spec(found.spec)
    for series, table in ((found.seasadj, "d11"), (found.trend, "d12"), (found.irregular, "d13")):
        assert series.index.equals(y.index)
        np.testing.assert_allclose(series, census.table(table), rtol=TOLERANCE)


def test_a_launcher_never_replaces_another_file(tmp_path):
    (tmp_path / "x13as").write_text("the real one")
    with pytest.raises(InputError, match="is not amb's"):
        install(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the real one"]


def test_the_files_that_scripts_read(tmp_path):
    tables = "c17 d8 d9 d10 d11 e1 e2 e3 e5 e6 e7 e11 e18"
    series = series_spec(AIR, 'name="air" saveprecision=9 save=(a1 b1)')
    text = f"{series}{MODEL}estimate{{tol=1e-10 save=(est mdl rsd)}}\nx11{{save=({tables})}}"
    ours, census = stand_in(tmp_path, text), run_spec(text)
    for name in ("a1", "b1", "rsd", *tables.split()):
        assert ours.texts[name].splitlines()[:2] == census.texts[name].splitlines()[:2]
        np.testing.assert_allclose(rows(ours.texts[name]), rows(census.texts[name]), 1e-5, 1e-4)
    for key in (
        "aicc",
        "bic",
        "nobs",
        "nreg",
        "outlier.total",
        "f3.m07",
        "f3.q",
        "Easter[8]$Easter[8]",
    ):
        numbers = (np.array(run.diagnostics[key].split(), float) for run in (ours, census))
        np.testing.assert_allclose(*numbers, rtol=1e-3)
    labels = (
        [row.split("\t")[:2] for row in run.texts["est"].splitlines()[4:8]]
        for run in (ours, census)
    )
    assert sorted(label for _, label in next(labels)) == sorted(label for _, label in next(labels))
    again = run_spec(f"{series}{LOGS}{ours.texts['mdl']}x11{{save=d11}}")
    np.testing.assert_allclose(again.table("d11"), ours.table("d11"), rtol=TOLERANCE)


def test_a_failure_does_not_stop_a_metafile(here):
    files = {
        "bad.spc": series_spec(AIR) + "x11{shrink=global}",
        "good.spc": series_spec(AIR) + "x11{save=d11}",
        "all.mta": "bad\ngood other\n",
    }
    assert call("-m all", files) == 1
    assert "ERROR: Line" in Path("bad.err").read_text()
    np.testing.assert_allclose(column("other.d11"), run_spec(files["good.spc"]).table("d11"))


def test_a_data_metafile_runs_one_spec_on_each_file(here):
    y, spec = real_series(AIR), "series{file='a.dat' start=1949.1} x11{save=d11}"
    data = {"a.dat": "\n".join(map(str, y)), "b.dat": "\n".join(map(str, y + 100))}
    assert call("one -d list", {"one.spc": spec, "list.dta": "a.dat\nb.dat\n", **data}) == 0
    for name, text in data.items():
        expected = run_spec(spec, {"a.dat": text}).table("d11")
        np.testing.assert_allclose(column(name.replace("dat", "d11")), expected)


@pytest.mark.parametrize(
    "first",
    [
        "x11{save=d11} force{type=denton}",
        LOGS + AIRLINE + "estimate{tol=1e-10} regression{variables=(td ls2002.1)}\n"
        "x11{final=ls save=d11}",
    ],
    ids=["forced", "with effects"],
)
def test_a_composite_is_adjusted_directly_and_indirectly(first, here):
    span = "span=(1995.1,2004.12)"
    files = {
        "a.spc": series_spec("a10", f"{span} comptype=add") + first,
        "b.spc": series_spec("h02", f"{span} comptype=sub compwt=2") + "x11{save=d11}",
        "run.spc": "composite{save=(cms isa isf iaf)} x11{save=d11}",
        "run.mta": "a\nb\nrun\n",
    }
    assert call("-m run", files) == 0
    census = run_spec(files["run.spc"], files, metafile=True)
    for name in ("cms", "isa", "isf", "iaf", "d11"):
        np.testing.assert_allclose(column(f"run.{name}"), census.table(name), TOLERANCE)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["a", "b", "-n", "-S"], Arguments(spec="a", output="b", summary=True)),
        (["-g", "pictures", "-i", "a"], Arguments(spec="a", graphics="pictures")),
        (["-m list", "-q"], Arguments(metafile="list", quiet=True)),
    ],
)
def test_arguments(words, expected):
    assert parse_arguments(words) == expected


@pytest.mark.parametrize("words", ["a -z", "-i", "a b c", "-i a -m b", "-s"])
def test_bad_arguments(words):
    with pytest.raises(InputError):
        parse_arguments(words.split())
