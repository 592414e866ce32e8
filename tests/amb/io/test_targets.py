"""All files or none, where Windows refuses to replace one that is open. The refusal is imitated."""

import os
from pathlib import Path

import pandas as pd
import pytest

from amb.io import write_tables
from tramo import InputError


def write(folder, names, value):
    write_tables(folder, dict.fromkeys(names, pd.DataFrame({"x": [value]})))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def refuse(monkeypatch, when, error=None):
    real = os.replace

    def replace(source, target):
        if when(Path(source), Path(target)):
            raise error or PermissionError(13, "Access is denied")
        real(source, target)

    monkeypatch.setattr("os.replace", replace)


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("locked", "acd")
def test_an_open_file_is_named_and_all_stay_old(tmp_path, monkeypatch, locked, links):
    write(tmp_path, "acd", 1)
    before = contents(tmp_path)
    if not links:
        monkeypatch.setattr("os.link", lambda *_, **__: os.stat(tmp_path / "none"))
    refuse(monkeypatch, lambda _, target: target.stem == locked)
    with pytest.raises(InputError, match=rf"{locked}\.csv: .*open in Excel.*No file was changed"):
        write(tmp_path, "abcd", 2)
    assert contents(tmp_path) == before


def test_an_interrupt_is_rolled_back_too(tmp_path, monkeypatch):
    write(tmp_path, "ab", 1)
    before = contents(tmp_path)
    refuse(monkeypatch, lambda _, target: target.stem == "b", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "ab", 2)
    assert contents(tmp_path) == before


def test_an_old_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    write(tmp_path, "ab", 1)
    before = contents(tmp_path)
    refuse(monkeypatch, lambda source, target: target.stem == "b" or source.suffix == ".old")
    with pytest.raises(InputError, match=r"a\.csv is new") as caught:
        write(tmp_path, "ab", 2)
    (kept,) = tmp_path.glob(".*.old")
    assert kept.name in str(caught.value)
    assert kept.read_bytes() == before["a.csv"]
