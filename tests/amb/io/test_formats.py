"""PC-Axis, JSON-stat, Stata, SAS and SPSS; and the kinds of file that are refused by name."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from amb.io import read, read_table
from tramo import InputError

MONTHS = pd.period_range("2016-01", periods=24, freq="M", name="period")
CLEAN = pd.DataFrame({"Tea": np.arange(24) + 1.125, "Rice": np.arange(24) + 50.0}, MONTHS)
LABELS = list(MONTHS.strftime("%YM%m"))


def quoted(texts):
    return ",\n".join(f'"{text}"' for text in texts)


def px(stub, heading, figures, more=""):
    values = "".join(f'VALUES("{k}")={quoted(v)};\n' for k, v in (stub | heading).items())
    return (
        f'CHARSET="ANSI";\nCODEPAGE="windows-1257";\nTITLE="Sales; DATA=all"\n"goods";\n'
        f'STUB={quoted(stub)};\nSTUB[en]="other";\nHEADING={quoted(heading)};\n{values}{more}'
        f"DATA=\n{' '.join(map(str, figures))};\n"
    )


PX = px({"good": CLEAN, "unit": ["t"]}, {"month (end)": LABELS}, CLEAN.T.to_numpy().flat)


def test_px_with_time_on_either_side():
    assert read(io.StringIO(PX)).equals(CLEAN)
    turned = px({"month": LABELS}, {"good": CLEAN}, CLEAN.to_numpy().flat)
    assert read(io.StringIO(turned)).equals(CLEAN)


def test_px_code_page_broken_text_and_missing_values():
    text = PX.replace('"Tea"', '"Tē"\n"ja"').replace(" 2.125", ' ".."').replace(" 3.125", ' "-"')
    table = read_table(io.BytesIO(text.encode("cp1257")))
    expected = CLEAN.mask(CLEAN.isin([2.125, 3.125])).rename(columns={"Tea": "Tēja"})
    assert table.frame.equals(expected)
    assert "dash" in table.notes[0]


def test_px_periods_from_timeval():
    more = 'TIMEVAL("t")=TLIST(Q1),"20164","20171";'
    frame = read(io.StringIO(px({"good": ["Tea"]}, {"t": ["autumn", "winter"]}, [1, 2], more)))
    assert frame["Tea"].to_dict() == {pd.Period("2016Q4"): 1, pd.Period("2017Q1"): 2}


def test_px_with_years_and_months_apart():
    months = ["Whole year", *MONTHS[:12].strftime("%B")]
    cube = np.insert(CLEAN.to_numpy().reshape(2, 12, 2), 0, 999, axis=1).transpose(1, 2, 0)
    table = read_table(io.StringIO(px({"m": months, "g": CLEAN}, {"y": [2016, 2017]}, cube.flat)))
    assert table.frame.equals(CLEAN)
    assert "'2016 Whole year'" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PX.replace(" 2.125", ""), "47 figures where its categories call for 48"),
        (PX[:-5], "cut short"),
        (PX[:200], "PC-Axis file is damaged"),
        (PX.replace("DATA=\n", 'KEYS("good")=VALUES;DATA='), "sparse form"),
        (px({"good": "ab"}, {"size": "cd"}, range(4)), "None of the file's variables holds dates"),
    ],
    ids=range(5),
)
def test_px_faults(text, message):
    with pytest.raises(InputError, match=message):
        read(io.StringIO(text))


def json_stat(version, values, labels=("Tea", "Rice")):
    sides = {
        "t": {"category": {"index": LABELS}},
        "unit": {"category": {"label": {"T": "tonnes"}}},
        "g": {
            "category": {"index": {"R": 1, "T": 0}, "label": dict(zip("TR", labels, strict=True))}
        },
    }
    about = {"id": ["g", "unit", "t"], "size": [2, 1, 24], "role": {"time": ["t"]}}
    if version == 1:
        return json.dumps({"sales": {"dimension": sides | about, "value": values}})
    return json.dumps({"class": "dataset", "dimension": sides, "value": values} | about)


@pytest.mark.parametrize("version", [1, 2])
def test_json_stat_dense_and_sparse(version):
    values = CLEAN.T.to_numpy().ravel().tolist()
    gappy = CLEAN.mask(CLEAN.eq(values[3]))
    sparse = {k: value for k, value in enumerate(values) if k != 3}
    for listed in ([*values[:3], None, *values[4:]], sparse):
        assert read(io.StringIO(json_stat(version, listed))).equals(gappy)
    assert list(read(io.StringIO(json_stat(version, values, "xx")))) == ["x (T)", "x (R)"]
    for faulty in (values[1:], {48: 1}, {-1: 1}, None):
        with pytest.raises(InputError, match="JSON-stat"):
            read(io.StringIO(json_stat(version, faulty)))


def test_json_stat_places_may_be_text_and_must_each_come_once():
    dataset = json.loads(json_stat(2, CLEAN.T.to_numpy().ravel().tolist()))
    category = dataset["dimension"]["t"]["category"]
    category["index"] = {label: str(place) for place, label in enumerate(LABELS)}
    assert read(io.StringIO(json.dumps(dataset))).equals(CLEAN)
    category["index"][LABELS[0]] = 5
    with pytest.raises(InputError, match="JSON-stat file is damaged"):
        read(io.StringIO(json.dumps(dataset)))


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(("unit", "step"), [("tm", 1), ("tq", 3), ("th", 6), ("td", 1), ("tc", 1)])
def test_stata_as_pandas_writes_it(version, unit, step):
    frame, file = CLEAN[::step], io.BytesIO()
    frame.to_timestamp().to_stata(file, convert_dates={"period": unit}, version=version)
    found = read(io.BytesIO(file.getvalue()))
    assert found.to_timestamp().equals(frame.to_timestamp())


def written(path, write, frame, **options):
    getattr(pyreadstat, f"write_{write}")(frame, path / "data", **options)
    return path / "data"


def days_since(day):
    return (MONTHS.to_timestamp().as_unit("s") - pd.Timestamp(day)).days.to_numpy(float)


@pytest.mark.parametrize(
    ("write", "form", "dates"),
    [
        ("xport", "MONYY7.", days_since("1960")),
        ("xport", "DATETIME20.", days_since("1960") * 86_400),
        ("xport", "BEST12.", days_since("1960")),
        ("dta", "%9.0g", days_since("1960")),
        ("sav", "MOYR8", days_since("1582-10-14") * 86_400),
        ("por", "EDATE10", days_since("1582-10-14") * 86_400),
    ],
)
def test_dates_count_from_the_day_of_their_program(tmp_path, write, form, dates):
    frame = CLEAN.rename(columns=str.upper)
    path = written(tmp_path, write, frame.assign(DATE=dates), variable_format={"DATE": form})
    pd.testing.assert_frame_equal(read(path), frame)


def test_value_labels_name_the_series_and_declared_gaps_are_missing(tmp_path):
    values = CLEAN.T.to_numpy().ravel()
    frame = pd.DataFrame({"good": np.repeat([1, 2], 24), "date": LABELS * 2, "value": values})
    labels = {"good": {1: "Tea", 2: "Rice"}, "value": {50: "unknown"}}
    path = written(
        tmp_path, "sav", frame, variable_value_labels=labels, missing_ranges={"value": [50]}
    )
    assert read(path).equals(CLEAN.mask(CLEAN.eq(50)))


@pytest.mark.parametrize(("write", "name"), [("dta", "Stata"), ("sav", "SPSS"), ("xport", "SAS")])
def test_a_file_cut_short_is_named(tmp_path, write, name):
    content = written(tmp_path, write, CLEAN.assign(date=LABELS)).read_bytes()
    for length in (200, len(content) - 150):
        with pytest.raises(InputError, match=f"The {name}.* file cannot be read"):
            read(io.BytesIO(content[:length]))


@pytest.mark.parametrize("text", [PX, json_stat(2, list(range(48)))], ids=["px", "json"])
def test_damage_gives_a_table_or_an_input_error(text):
    rng, tables = random.Random(0), 0
    for _ in range(150):
        at = rng.randrange(len(text))
        changed = text[:at] + rng.choice(["", '"', ";", "[]", "1"]) + text[at + rng.randrange(9) :]
        with suppress(InputError):
            tables += read_table(io.StringIO(changed)).frame.columns.is_unique
    assert 0 < tables < 150


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R data"),
        (b"SQLite format 3\0", "SQLite"),
        (b"%PDF-1.7\n\xe2\xe3\0", "PDF"),
        (b"**COMPRESSED** **COMPRESSED**", "CPORT"),
        (bz2.compress(b"a,b"), "bzip2"),
        (lzma.compress(b"a,b"), "xz"),
        (pickle.dumps([1, 2], 4), "pickle"),
        (b'<?xml version="1.0"?><m:Data xmlns:m="urn:sdmx">', "SDMX-ML"),
        (b'{"data": {"dataSets": []}}', "SDMX-JSON"),
    ],
    ids=range(9),
)
def test_a_known_kind_is_refused_by_its_name(content, name):
    with pytest.raises(InputError, match=name) as caught:
        read(io.BytesIO(content))
    assert "encoding" not in str(caught.value)
