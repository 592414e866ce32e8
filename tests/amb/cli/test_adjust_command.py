import errno
import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import amb
from amb.cli import batch_files
from amb.cli.app import run
from amb.io import write_tables
from amb.settings.spec_file import read_plan
from tests.tables import monthly_table

TABLE = monthly_table(3)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds data.csv."""
    monkeypatch.chdir(tmp_path)
    write_tables(".", {"data": TABLE})
    return lambda line, *more: (run([*line.split(), "--no-report", *more]), *capsys.readouterr())


def written():
    return sorted(path.name for path in Path("out").iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only there are tables written in a fork")
def test_tables_written_beside_the_report_are_whole_or_absent(cli, monkeypatch, capsys):
    monkeypatch.setattr("amb.cli.output.can_fork", lambda: True)
    monkeypatch.setattr("amb.production.processes.can_fork", lambda: True)
    line = ["adjust", "data.csv", "--workers", "2", "-o"]
    assert cli("adjust data.csv -o alone")[0] == run([*line, "beside"]) == 0
    for table in Path("alone").iterdir():
        assert Path("beside", table.name).read_bytes() == table.read_bytes()
    full = OSError(errno.ENOSPC, "No space left on device")
    monkeypatch.setattr("amb.cli.output.write_draft", Mock(side_effect=full))
    assert run([*line, "out"]) == 2
    assert "No space left on device" in capsys.readouterr().err
    assert written() == []


def test_it_writes_what_python_computes(cli):
    status, out, err = cli("adjust data.csv -o out")
    assert status == 0
    assert err == "Read data.csv: 3 monthly series, 2001-01 to 2008-12 (96 periods).\n"
    assert out.startswith("3 series, 2001-01 to 2008-12: ")
    assert written() == ["components.csv", "quality.csv", "sa.csv", "sa_x11.csv"]
    result = amb.adjust(TABLE["s1"])
    assert amb.read("out/sa.csv")["s1"].equals(result.sa)
    assert amb.read("out/sa_x11.csv")["s1"].equals(result.x11.sa)
    rows = pd.read_csv("out/components.csv", index_col=[0, 1])
    assert rows.loc["s1", "sa_upper"].tolist() == pytest.approx(list(result.bands()["upper"]))
    quality = pd.read_csv("out/quality.csv", index_col="series")
    assert quality.loc["s1", "verdict"] == result.diagnostics.verdict
    assert (quality["x11_mean_difference"] > 0).all()


def test_failed_series_give_status_1_and_the_rest_are_written(cli):
    table = TABLE.astype(object).assign(short=TABLE["s0"][:9])
    table.iloc[5, 0] = "oops"
    write_tables(".", {"data": table})
    status, out, err = cli("adjust data.csv -o out --json --quiet")
    assert status == 1
    assert list(json.loads(out)["failures"]) == ["s0", "short"]
    assert [line.split(".")[0] for line in err.splitlines()] == ["Failed: 's0'", "Failed: 'short'"]
    quality = pd.read_csv("out/quality.csv", index_col="series")
    assert "oops" in quality["reasons"].iloc[0]
    assert pd.read_csv("out/sa.csv").count().tolist() == [96, 0, 96, 96, 0]


def test_flags_and_set_reach_the_spec_and_the_frozen_file_repeats_the_run(cli):
    write_tables(".", {"x": monthly_table(1, 120, seed=5).set_axis(["weather"], axis=1)})
    flags = "--method x11 --easter 8 --interventions AO2003-05,LS2004-01 --regressors x.csv"
    sets = "--set x11.henderson=9 --set x11.sigma_limits=[2,3] --set mean=False"
    line = f"adjust data.csv -o out --freeze -q {flags} {sets} --set model_from=2001-06"
    assert cli(line, "--arima", "(0 1 1)(0 1 1)") == (0, "", "")
    spec = read_plan("out/frozen.toml").default
    assert spec == amb.Spec(
        method="x11",
        easter=8,
        interventions=["AO2003-05", "LS2004-01"],
        regressors=amb.read("x.csv"),
        x11={"henderson": 9, "sigma_limits": (2, 3)},
        mean=False,
        model_from="2001-06",
        arima="(0 1 1)(0 1 1)",
    )
    _, _, err = cli("adjust data.csv -o again --spec out/frozen.toml --transform none")
    assert "3 series have their own transform" in err
    assert_frame_equal(amb.read("again/sa.csv"), amb.read("out/sa.csv"), rtol=1e-6)


def test_aggregates_and_totals_from_a_spec_file(cli):
    Path("spec.toml").write_text(
        "format = 1\n[series.s2]\nmean = true\n"
        '[aggregates.t]\nsum = ["s0", "s1"]\nadjust = "direct"\nreconcile = true\n'
    )
    assert cli("adjust data.csv -o out --spec spec.toml --annual-totals additive")[0] == 0
    parts, forced = amb.read("out/sa_reconciled.csv"), amb.read("out/sa_forced.csv")
    assert (parts["s0"] + parts["s1"]).tolist() == pytest.approx(parts["t"].tolist())
    assert forced["s2"].sum() == pytest.approx(TABLE["s2"].sum(), rel=1e-12)
    assert pd.read_csv("out/aggregates.csv")["series"].tolist() == ["t"]
    _, out, err = cli("adjust data.csv -o out --spec spec.toml --columns s0 --no-x11")
    assert "parts of t" in err
    assert "sa_x11.csv was there before" in err
    assert "95% band" in out  # the summary of a single series
    assert list(amb.read("out/sa.csv")) == ["s0"]


def test_totals_that_cannot_be_met_do_not_cost_the_run(cli):
    total = 'sum = ["s0", "s1"]\nadjust = "direct"\nreconcile = true\n'
    Path("spec.toml").write_text(f"format = 1\n[aggregates.t]\n{total}[aggregates.s2]\n{total}")
    status, _, err = cli("adjust data.csv -o out --spec spec.toml")
    assert status == 1
    assert "cannot be reconciled" in err
    assert "sa.csv" in written()
    assert "sa_reconciled.csv" not in written()


@pytest.mark.parametrize("format", ["xlsx", "parquet", "json"])
def test_other_formats_from_standard_input(cli, monkeypatch, format):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("data.csv").read_bytes())))
    assert cli(f"adjust - -o out --columns s2,s0 --format {format}")[0] == 0
    sa = amb.read(f"out/sa.{format}")
    assert list(sa) == ["s2", "s0"]
    assert sa["s0"].equals(amb.adjust(TABLE["s0"]).sa)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("none.csv", "none.csv"),
        ("data.csv --contry DE", "--country"),
        ("data.csv --country Germny", "Did you mean 'DE'"),
        ("data.csv --columns s00", "Did you mean 's0'"),
        ("data.csv --set tranform=log", "Did you mean 'transform'"),
        ("data.csv --set transform", "NAME=VALUE"),
        ("data.csv --set method=x11 --method bv4", "set twice"),
        ("data.csv --format xslx", "Did you mean 'xlsx'"),
        ("data.csv --decimal x", "decimal must be"),
        ("data.csv --spec data.csv", "is TOML"),
        ("data.csv --detail s0", "which --no-report leaves out"),
        ("data.csv --workers 0", "workers must be"),
        ("data.csv --set model_from=2008-01", "No series could be adjusted"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(cli, line, message):
    status, out, err = cli(f"adjust {line} -o out")
    assert (status, out) == (2, "")
    assert message in err
    assert "Traceback" not in err
    assert not Path("out").exists()


def test_the_output_is_a_folder(cli):
    assert "add -o DIR" in cli("adjust data.csv")[2]
    assert "Try -o out --format xlsx" in cli("adjust data.csv -o sa.xlsx")[2]
    assert [path.name for path in Path().iterdir()] == ["data.csv"]


@pytest.mark.parametrize("line", ["sa.csv", "data.csv --freeze --spec frozen.toml"])
def test_inputs_are_never_overwritten(cli, line):
    write_tables(".", {"sa": TABLE})
    Path("frozen.toml").write_text("format = 1")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = cli(f"adjust {line} -o .")
    assert status == 2
    assert "would overwrite the input" in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 70)])
def test_a_stop_while_writing_leaves_no_file(cli, monkeypatch, error, status):
    def pieces(batch):
        yield from batch.component_pieces()
        raise error

    monkeypatch.setitem(batch_files._TABLES, "components", pieces)
    assert cli("adjust data.csv -o out --freeze")[0] == status
    assert written() == []


@pytest.mark.parametrize("locked", ["quality.csv", "series_sa.csv"])
def test_a_file_that_is_open_in_excel_leaves_all_files_old(cli, monkeypatch, locked):
    cli("adjust data.csv -o out --cruncher --columns s0,s1")
    before, replace = {path: path.read_bytes() for path in Path("out").iterdir()}, os.replace

    def as_on_windows(source, target):
        if Path(target).name == locked:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr("os.replace", as_on_windows)
    status, _, err = cli("adjust data.csv -o out --cruncher")
    assert (status, locked in err) == (2, True)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("format = 1\n# Möbel".encode("cp1252"), "line 2 is not. Save it as UTF-8"),
        ("format =\xa01".encode(), r"The line is 'format =\xa01'"),
        ("format = 1\n[series.'Möbel']".encode("utf-16"), "settings for 'Möbel'"),
    ],
)
def test_spec_files_as_windows_saves_them(cli, content, message):
    Path("spec.toml").write_bytes(content)
    assert message in cli("adjust data.csv -o out --spec spec.toml")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
def test_a_closed_pipe_stops_neither_the_work_nor_its_status(tmp_path):
    write_tables(tmp_path, {"data": TABLE})
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "amb", "adjust", "data.csv", "-o", "out", "--no-report"]
    status = subprocess.run(line, cwd=tmp_path, stdout=writer, stderr=writer).returncode
    os.close(writer)
    assert status == 0
    assert list(amb.read(tmp_path / "out/sa.csv")) == list(TABLE)


def test_a_dask_scheduler_by_its_address(cli):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert cli(f"adjust data.csv -o out --scheduler {cluster.scheduler_address}")[0] == 0
        assert cluster.workers[0].state.executed_count > 0
    assert amb.read("out/sa.csv")["s0"].equals(amb.adjust(TABLE["s0"]).sa)


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("amb.cli.running.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        line = f"adjust data.csv -o out --scheduler tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = cli(line)
        assert (status, "Cannot reach" in err) == (2, True)
        assert "either --workers or" in cli(f"{line} --workers 2")[2]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers in /proc")
def test_ctrl_c_ends_the_command_and_its_workers(tmp_path):
    write_tables(tmp_path, {"data": monthly_table(3000)})
    line = [sys.executable, "-m", "amb", "adjust", "data.csv", "-o", "out", "--workers", "2", "-q"]
    with subprocess.Popen(
        line,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as on a terminal
    ) as process:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        while process.poll() is None and len(workers := children.read_text().split()) < 2:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b""
    assert process.returncode == 130
    assert not any(Path("/proc", pid).exists() for pid in workers)
    assert not (tmp_path / "out").exists()
