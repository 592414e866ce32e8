import json
import subprocess
import sys
from dataclasses import fields

import pytest

import amb
from amb.cli.app import run
from amb.cli.source import Reading
from amb.io import ReadOptions


def test_the_demo_shows_a_summary(capsys):
    assert run(["demo"]) == 0
    out, err = capsys.readouterr()
    assert amb.adjust(amb.datasets.load("elecequip")).summary() in out
    assert "Eurostat" in err


def test_the_demo_as_json(capsys):
    assert run(["demo", "ukgas", "--json", "--quiet"]) == 0
    out, err = capsys.readouterr()
    expected = amb.adjust(amb.datasets.load("ukgas")).sa.iloc[-1]
    assert (json.loads(out)["latest"]["1986Q4"]["sa"], err) == (expected, "")


def test_a_missing_argument_is_bad_input(capsys):
    assert run(["adjust"]) == 2
    assert "Missing argument" in capsys.readouterr().err


def test_a_command_imports_only_what_it_needs():
    code = "import sys, amb.cli.app; amb.cli.app.application(['adjust']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.split())
    assert "amb.cli.adjust" in loaded
    assert not loaded & {"amb.programs", "amb.studies", "amb.production.workspace", "matplotlib"}


def test_version(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"amb {amb.__version__}\n"


@pytest.mark.parametrize(
    "command", [[], ["demo"], ["adjust"], ["compare"], ["revisions"], ["workspace"]]
)
def test_help_has_examples_and_no_colour(capsys, monkeypatch, command):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")  # where Typer's rich help colours a pipe
    assert run([*command, "--help"]) == 0
    out = capsys.readouterr().out
    assert "Examples:\n" in out
    assert "\x1b" not in out


def test_every_option_for_reading_has_its_flag():
    assert [f.name for f in fields(Reading)] == [f.name for f in fields(ReadOptions)]
