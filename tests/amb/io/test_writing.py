import csv
import errno
import json
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest

from amb.io import FORMATS, check_tables, read, safe_file_name, write_tables, write_text
from tramo import InputError

NAMES = [
    "=cmd|' /C calc'!A0",
    "+1",
    "-x",
    "@a",
    "'=b",
    "a;=1",
    'q"uote, d',
    "../x",
    "1001",
    "<r>a</r>",
]


def table(frequency="M", start="2015-01"):
    rng = np.random.default_rng(1)
    values = rng.standard_normal((20, len(NAMES))) * 10.0 ** rng.integers(-9, 18, len(NAMES))
    values[[0, 7, -1], :] = values[:, 2] = np.nan
    return pd.DataFrame(
        values, pd.period_range(start, periods=20, freq=frequency, name="period"), NAMES
    )


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_reads_back_exactly(tmp_path, format):
    frame = table()
    (path,) = write_tables(tmp_path / "new", {"sa": [frame[:9], frame[9:]]}, format)
    pd.testing.assert_frame_equal(read(path), frame, check_exact=True)
    assert os.listdir(path.parent) == [f"sa.{format}"]


@pytest.mark.parametrize("frequency", ["M", "Q", "Q-NOV", "Q-MAR", "2M", "4M", "6M"])
@pytest.mark.parametrize("start", ["1756-01", "2015-06"])
def test_each_frequency_reads_back_exactly(tmp_path, frequency, start):
    frame = table(frequency, start)
    pd.testing.assert_frame_equal(
        read(*write_tables(tmp_path, {"sa": frame})), frame, check_exact=True
    )


def test_text_is_never_a_formula(tmp_path):
    quality = pd.DataFrame({"reason": NAMES, "q": -1.5}, index=NAMES)
    with write_tables(tmp_path, {"quality": quality})[0].open(newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["series", "reason", "q"]
    assert not any(cell[0] in "=+-@" for row in rows for cell in row[:2])
    assert rows[0][2] == "-1.5"
    sheet = openpyxl.load_workbook(*write_tables(tmp_path, {"quality": quality}, "xlsx")).active
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(n, "s") for n in NAMES]


def test_mixed_cells(tmp_path):
    frame = pd.DataFrame(
        {
            "period": pd.period_range("2015Q4", periods=2, freq="Q"),
            "n": pd.array([1, None], dtype="Int64"),
            "ok": [True, False],
            "note": ["banana", None],
            "q": [np.nan, 0.1],
        }
    )
    text = write_tables(tmp_path, {"t": frame})[0].read_text()
    assert text == "period,n,ok,note,q\n2015Q4,1,True,banana,\n2016Q1,,False,,0.1\n"
    records = json.loads(write_tables(tmp_path, {"t": frame}, "json")[0].read_text())
    assert records[1] == {"period": "2016Q1", "n": None, "ok": False, "note": None, "q": 0.1}
    assert pd.read_parquet(*write_tables(tmp_path, {"t": frame}, "parquet"))["n"].count() == 1


@pytest.mark.parametrize("link", [os.link, os.symlink, os.rename])
def test_input_is_never_overwritten(tmp_path, link):
    source, target = tmp_path / "input.csv", tmp_path / "sa.csv"
    source.write_text("mine")
    link(source, target)
    protect = ["-", source if source.exists() else target]
    for attempt in (
        lambda: check_tables(tmp_path / "new" / "..", ["sa"], protect=protect),
        lambda: write_tables(tmp_path, {"sa": table()}, protect=protect),
        lambda: write_text(target, "other", protect=protect),
    ):
        with pytest.raises(InputError, match="would overwrite the input"):
            attempt()
    assert target.read_text() == "mine"


@pytest.mark.parametrize("format", FORMATS)
def test_full_disk_leaves_the_old_files(tmp_path, format):
    def failing():
        yield table()
        raise OSError(errno.ENOSPC, "No space left on device")

    old = write_text(tmp_path / f"sa.{format}", "old")
    with pytest.raises(InputError, match="No space left"):
        write_tables(tmp_path, {"sa": table(), "components": failing()}, format)
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


def test_impossible_targets(tmp_path):
    with pytest.raises(InputError, match="is a file, not a folder"):
        check_tables(write_text(tmp_path / "file", "") / "out", ["sa"])
    with pytest.raises(InputError, match="it is a folder"):
        write_text(tmp_path, "")
    with pytest.raises(InputError, match="Did you mean 'xlsx'"):
        check_tables(tmp_path, ["sa"], "xls")


def test_file_names_are_safe_and_distinct():
    names = [*NAMES, "", "..", "a/b", "a\\b", "a_b", "A_b", "nul", "CON.txt", "é" * 300, "a\0"]
    safe = [safe_file_name(name) for name in names]
    assert len({name.lower() for name in safe}) == len(names)
    assert all(name[0].isalnum() and not set(name) & set('/\\:"|\0') for name in safe)
    assert max(len(name.encode()) for name in safe) < 200
    assert safe_file_name("food_2") == "food_2"


def test_csv_spells_every_number_as_python_does(tmp_path):
    rng = np.random.default_rng(0)
    edges = [0.0, -0.0, np.nan, np.inf, -np.inf, 1e-4, 1e16, 5e-324, 1e15, 0.1 + 0.2]
    spread = rng.standard_normal(3000) * 10.0 ** rng.integers(-6, 18, 3000)
    numbers = np.concatenate([edges, np.nextafter(edges, 0), spread, spread.round(2)])
    frame = pd.DataFrame(numbers.reshape(-1, 2), columns=["a", "b"])
    (path,) = write_tables(tmp_path, {"numbers": frame})
    expected = [f"{a!r},{b!r}".replace("nan", "") for a, b in frame.to_numpy().tolist()]
    assert path.read_text().splitlines()[1:] == expected
