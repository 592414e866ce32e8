"""A file that is ambiguous, faulty or past a limit is refused, with the place and the remedy."""

import gzip
import io

import pandas as pd
import pytest

from amb.io import ReadOptions, read
from amb.limits import MAX_OBSERVATIONS, MAX_SERIES
from tramo import InputError

MONTHS = pd.period_range("2015-01", periods=36, freq="M")
CLEAN = "period,x\n" + "".join(f"{p},{k}.5\n" for k, p in enumerate(MONTHS))


def dated(labels):
    return "date,x\n" + "".join(f"{label},1\n" for label in labels)


def days(frequency, form="%Y-%m-%d"):
    return dated(pd.date_range("2015-01-01", periods=40, freq=frequency).strftime(form))


AMBIGUOUS = {
    "decimal": ("date;x\n2015-01;1.234\n2015-02;1.250\n", ",", "line 2, column 2"),
    "date_order": (dated(MONTHS[:12].strftime("01/%m/%Y")), "dmy", "line 3, column 1"),
    "frequency": (days("QS-FEB"), "Q", "line 2, column 1"),
    "date_column": (
        "date,x,day,y\n" + "".join(f"{p},1,{p + 3},2\n" for p in MONTHS),
        "day",
        "line 2, column 3",
    ),
    "layout": (
        "".join(",".join([f"{p}", *"12345"]) + "\n" for p in MONTHS).join(
            ["," + ",".join(MONTHS[:5].astype(str)) + "\n", ""]
        ),
        "rows",
        "line 1, column 1",
    ),
}


@pytest.mark.parametrize("name", AMBIGUOUS)
def test_the_option_that_is_named_settles_the_file(name):
    text, value, place = AMBIGUOUS[name]
    with pytest.raises(InputError, match=rf"{place}.*{name} \(--{name.replace('_', '-')}\)"):
        read(io.StringIO(text))
    assert read(io.StringIO(text), **{name: value}).notna().all(axis=None)


def test_frequency_chooses_among_stacked_ones():
    text = CLEAN + "2015 Q1,7\n2015 Q2,8\n"
    with pytest.raises(InputError, match="mix frequencies"):
        read(io.StringIO(text))
    assert read(io.StringIO(text), frequency="Q")["x"].tolist() == [7, 8]


FAULTY = {
    "yearly data": (dated(range(1990, 2020)), "yearly.*monthly or quarterly"),
    "yearly dates": (days("YE"), "yearly"),
    "fortnightly data": (days("14D"), "fortnightly"),
    "hourly data": (days("h", "%Y-%m-%d %H:%M"), "hourly"),
    "a repeated period": (
        CLEAN.replace("2015-04", "2015-03"),
        "2015-03 is there twice.*line 4.*line 5",
    ),
    "a mistyped year": (CLEAN.replace("2016-04", "2106-04"), "'2106-04' .line 17"),
    "a slightly mistyped year": (CLEAN.replace("2016-04", "2006-04"), "'2006-04'"),
    "a year for a month": (CLEAN.replace("2016-04", "2016"), "'2016' .line 17"),
    "a damaged date": (CLEAN.replace("2016-04", "2016-13"), "'2016-13' .line 17"),
    "a damaged first date": (CLEAN.replace("2015-01", "2015-O1"), "'2015-O1' .line 2"),
    "a damaged last date": (CLEAN.replace("2017-12", "217-12"), "'217-12' .line 37"),
    "a lost date": (CLEAN.replace("2016-04", ""), "line 17"),
    "a quarter out of step": (
        days("QS").replace("2016-04", "2016-05"),
        "'2016-05-01'.*out of step",
    ),
    "text for a number": (CLEAN.replace(",3.5", ",abc"), "'abc' .line 5, column 2. for 2015-04"),
    "a comma in a bare number": (CLEAN.replace(",3.5", ",1,203.5"), "line 5, column 3"),
    "an open quote": (CLEAN.replace(",3.5", ',"3.5'), "quote opens on line 5"),
    "a blank between spaces": (
        "d a b\n2015-01 1 2\n2015-02   2\n2015-03 1 2\n",
        "Line 3 has 2 cells",
    ),
    "a repeated name": ("date,x,x\n2015-01,1,2\n2015-02,1,2\n", "Two series are called 'x'"),
    "a repeated row in a long table": (
        "id,date,value\n" + "".join(f"{s},{p},1\n" for s in "ab" for p in [*MONTHS, "2015-02"]),
        "2015-02 of 'a' is there twice",
    ),
    "a name in two spellings": (
        "id,date,value\n" + "".join(f"food,{p},1\n" for p in MONTHS) + "Food,2018-01,1\n",
        "spelt in two ways.*line 38",
    ),
    "no dates": ("a,b\n1.5,2\n3.5,4\n", "No dates"),
    "nothing": ("\n \n", "empty"),
    "a web page": ("<html><table>", "web page"),
    "too many periods": (
        dated(f"{1000 + k // 12}-{k % 12 + 1:02}" for k in range(MAX_OBSERVATIONS + 1)),
        "20,001 periods; the limit is 20,000",
    ),
    "too many series": (
        "id,date,value\n" + "".join(f"s{k},2015-01,1\n" for k in range(MAX_SERIES + 1)),
        "100,001 series; the limit is 100,000",
    ),
    "one very wide row": (CLEAN + "x\n" * 10_000 + "," * 10_000, "cells; the limit"),
}


@pytest.mark.parametrize("kind", FAULTY)
def test_fault_is_named(kind):
    text, message = FAULTY[kind]
    with pytest.raises(InputError, match=message):
        read(io.StringIO(text))


@pytest.mark.parametrize("layout", ["columns", "rows", "long", "two", "two across"])
@pytest.mark.parametrize(("limit", "count"), [("MAX_SERIES", 50), ("MAX_OBSERVATIONS", 36)])
def test_large_file_is_refused_before_it_is_loaded(layout, limit, count, monkeypatch):
    frame = pd.DataFrame(1.5, MONTHS, [f"s{k}" for k in range(50)])
    two = frame.set_axis([MONTHS.year.rename("year"), MONTHS.month.rename("month")])
    forms = {"columns": frame, "rows": frame.T, "long": frame.stack()}
    text = (forms | {"two": two, "two across": two.T})[layout].to_csv()
    monkeypatch.setattr("amb.io.reading._LARGE", 0)
    monkeypatch.setattr("amb.io.layouts.survey._HEAD_CELLS", 100)
    for module in ("cells.grid", "layouts.survey"):
        monkeypatch.setattr(f"amb.io.{module}.{limit}", count - 1)
    monkeypatch.delattr("amb.io.reading.split_cells")
    with pytest.raises(InputError, match=f"at least {count} "):
        read(io.StringIO(text))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr("amb.io.cells.sources.MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="limit of 10,000 bytes"):
        read(io.BytesIO(gzip.compress(b"1," * 10_000)))


def test_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "sales.csv").write_text(CLEAN)
    with pytest.raises(InputError, match=r"sale\.csv: .*Did you mean 'sales\.csv'"):
        read(tmp_path / "sale.csv")
    with pytest.raises(InputError, match="Cannot read"):
        read(tmp_path)


@pytest.mark.parametrize(
    "name", ["encoding", "separator", "decimal", "date_order", "layout", "frequency"]
)
def test_options_check_themselves(name):
    with pytest.raises(InputError, match=f"{name} must be"):
        ReadOptions(**{name: "nonsense"})


@pytest.mark.parametrize("members", [1, 50])
def test_gzip_past_the_limit_is_not_written_out(monkeypatch, tmp_path, members):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1," * (50_000 // members)) * members)
    monkeypatch.setattr("amb.io.cells.sources.MAX_BYTES", 10_000)
    monkeypatch.delattr("tempfile.TemporaryFile")
    with pytest.raises(InputError, match="limit of 10,000 bytes"):
        read(tmp_path / "a.gz")
