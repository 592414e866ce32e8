import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import amb
from amb.cli.app import run
from amb.io import safe_file_name, write_tables
from amb.programs.x13 import run_spc
from tests.tables import monthly_table

SPC = """
series{ file = "gas.dat"  start = 1960.1  period = 4 }
transform{ function = log }
arima{ model = (0 1 1)(0 1 1) }
force{ type = denton  save = saa }
x11{ save = (d10 d11 f1) }
"""


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `amb adjust` beside the folder x13, which holds gas.spc and its data."""
    monkeypatch.chdir(tmp_path)
    Path("x13").mkdir()
    Path("x13/gas.dat").write_text("\n".join(map(str, amb.datasets.load("ukgas"))))
    Path("x13/gas.spc").write_text(SPC)
    return lambda line: (run(["adjust", *line.split()]), *capsys.readouterr())


def names(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_saved_tables_go_beside_the_spec_file(cli):
    status, out, _ = cli("x13/gas.spc")
    expected = run_spc("x13/gas.spc")
    assert status == 0
    assert names("x13") == {"gas.spc", "gas.dat", "gas.d10", "gas.d11", "gas.saa"}
    assert Path("x13/gas.d11").read_text() == expected.saved["gas.d11"]
    assert expected.result.summary() in out
    assert "not written by amb: 'f1'" in out


def test_with_a_folder_the_usual_files_are_written_too(cli):
    status, out, _ = cli("x13/gas.spc -o out --json --no-report")
    expected = run_spc("x13/gas.spc")
    assert status == 0
    assert names("x13") == {"gas.spc", "gas.dat"}
    assert {Path(file).name for file in json.loads(out)["files"]} == names("out")
    assert {"gas.d11", "quality.csv"} < names("out")
    assert amb.read("out/sa.csv")["gas"].tolist() == expected.result.sa.tolist()
    assert amb.read("out/sa_forced.csv")["gas"].tolist() == expected.forced.tolist()
    assert "not written by amb: 'f1'" in json.loads(out)["notes"][-1]


@pytest.mark.parametrize("folder", ["", "-o x13 --no-report"])
def test_a_saved_table_never_replaces_the_data(cli, folder):
    data = Path("x13/gas.dat").rename("x13/gas.d11").read_text()
    Path("x13/gas.spc").write_text(SPC.replace("gas.dat", "gas.d11"))
    status, _, err = cli(f"x13/gas.spc {folder}")
    assert (status, "would overwrite the input" in err) == (2, True)
    assert names("x13") == {"gas.spc", "gas.d11"}
    assert Path("x13/gas.d11").read_text() == data


@pytest.mark.parametrize(
    "flag",
    [
        "--country DE -o out",
        "--set mean=true",
        "--columns gas",
        "--date-order dmy",
        "--annual-totals additive",
        "--workers 2",
        "--format xlsx",
        "--no-x11",
        "--freeze",
    ],
)
def test_flags_that_cannot_apply_are_refused(cli, flag):
    status, _, err = cli(f"x13/gas.spc {flag}")
    assert status == 2
    assert err.startswith(f"Error: {flag.split()[0]} ")
    assert (names("."), names("x13")) == ({"x13"}, {"gas.spc", "gas.dat"})


def test_each_series_of_a_table_as_a_spec_file_that_repeats_it(cli):
    write_tables(".", {"data": monthly_table(2).set_axis(["../up", "food"], axis=1)})
    assert cli("data.csv -o out --spc --no-report")[0] == 0
    files = {name: f"{safe_file_name(name)}.spc" for name in ("../up", "food")}
    assert names("out/spc") == set(files.values())
    for name, file in files.items():
        again = run_spc(Path("out/spc", file)).result.sa
        assert_allclose(again, amb.read("out/sa.csv")[name], rtol=1e-4)
    assert "food.spc was there before" in cli("data.csv -o out --no-report")[2]
