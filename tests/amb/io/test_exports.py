"""Files in the manner of particular offices and programs."""

import io

import pandas as pd
import pytest

from amb.io import read, read_table
from tramo import InputError

MONTHS = pd.period_range("2015-01", periods=24, freq="M", name="period")
QUARTERS = pd.period_range("2015Q1", periods=8, freq="Q", name="period")
CLEAN = pd.Series([100.5 + k for k in range(24)], MONTHS)


def lines(form, index=MONTHS):
    return "".join(form(p, x) + "\n" for p, x in zip(index, CLEAN, strict=False))


ONS = (
    "Title,Retail\nUnit,Index\n2015,1\n2016,2\n"
    + lines(lambda p, x: f"{p.year} Q{p.quarter},7", QUARTERS)
    + lines(lambda p, x: f"{p.strftime('%Y %b').upper()},{x}")
)
# The name of the series, the head of the file and the form of a row.
EXPORTS = {
    "Statistics Canada": (
        "VALUE",
        "REF_DATE,GEO,DGUID,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,TERMINATED,DECIMALS",
        "{t:%Y-%m},Canada,2016A000011124,81,v52367,1.1,{x},A,,1",
    ),
    "OECD": (
        "Value",
        "TIME,PowerCode,Reference Period,Value,Flag Codes",
        "{t:%Y-%m},Units,2015,{x},",
    ),
    "GENESIS": ("P1", "Statistik_Code;Label;Zeit;Merkmal;P1;P1__q", "61111;VPI;{t:%Y;%B};{x};e"),
    "ECB": ("ICP.M", "Data Source in SDW\n,ICP.M\nPeriod\\Unit:,[2015 = 100]", "{t:%Y%b},{x}"),
    "quarter and month": ("x", "year,quarter,month,x", "{t.year},{t.quarter},{t.month},{x}"),
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_export_holds_its_one_series(kind):
    name, head, row = EXPORTS[kind]
    text = f"{head}\n" + lines(lambda p, x: row.format(t=p.start_time, x=x))
    pd.testing.assert_frame_equal(read(io.StringIO(text)), CLEAN.to_frame(name))


def test_json_with_dates_in_milliseconds():
    frame = pd.DataFrame({"date": MONTHS.to_timestamp().as_unit("ms").asi8, "x": CLEAN.to_numpy()})
    assert read(io.StringIO(frame.to_json(orient="records")))["x"].equals(CLEAN)


def test_quarters_beside_months_are_noted_and_can_be_chosen():
    assert read(io.StringIO(ONS))["Retail"].equals(CLEAN)
    assert any("'2015 Q1'" in note for note in read_table(io.StringIO(ONS)).notes)
    assert read(io.StringIO(ONS), frequency="Q").index.equals(QUARTERS)


def test_long_table_never_drops_its_quarterly_series():
    text = "series,date,value\n" + lines(lambda p, x: f"a,{p},{x}\nb,{p},{x}")
    with pytest.raises(InputError, match="mix frequencies"):
        read(io.StringIO(text + lines(lambda p, x: f"c,{p},{x}", QUARTERS)))


def test_quarters_dated_by_their_last_month():
    text = "date,x\n" + lines(lambda p, x: f"{p.asfreq('M', 'end')}-01,{x}", QUARTERS)
    table = read_table(io.StringIO(text))
    assert table.frame.index.equals(QUARTERS)
    assert "'Q-NOV'" in table.notes[0]


@pytest.mark.parametrize("form", ["FY{y} Q{q}", "Q{q} FY{yy}", "{before}/{yy} Q{q}"])
def test_quarters_of_a_fiscal_year_need_its_end(form):
    def label(p):
        return form.format(y=p.year, yy=p.year % 100, before=p.year - 1, q=p.quarter)

    text = "date,x\n" + lines(lambda p, x: f"{label(p)},{x}", QUARTERS)
    with pytest.raises(InputError, match=r"fiscal year.*--frequency"):
        read(io.StringIO(text))
    index = read(io.StringIO(text), frequency="Q-JUN").index
    assert index.equals(pd.period_range("2014-07-01", periods=8, freq="Q-JUN"))


@pytest.mark.parametrize(
    "text",
    [
        f"Year,{','.join((MONTHS[:12] + 6).strftime('%b'))}\n2015{',1.5' * 12}\n2016{',2.5' * 12}",
        "Year,Month,x\n" + lines(lambda p, x: f"{p.year},{(p + 3).month},{x}"),
        "Year,Month,x\n" + lines(lambda p, x: f"{p.year},{(p + 3).month},{x}", MONTHS[::-1]),
    ],
    ids=["grid", "two columns", "newest first"],
)
def test_months_under_fiscal_years_are_not_reordered(text):
    with pytest.raises(InputError, match="years seem to be fiscal"):
        read(io.StringIO(text))


def test_days_in_a_column_of_their_own_name_no_series():
    days = pd.date_range("2015-01-01", periods=400)
    text = "year,month,day,x\n" + "".join(f"{d.year},{d.month},{d.day},1.5\n" for d in days)
    assert read(io.StringIO(text)).to_dict() == {"x": dict.fromkeys(days.to_period("D"), 1.5)}


@pytest.mark.parametrize("tall", [0, 1000])
def test_short_line_is_noted_and_an_empty_cell_is_not(tall, monkeypatch):
    monkeypatch.setattr("amb.io.reading._TALL", tall)
    ends = {MONTHS[2]: ",", MONTHS[5]: ""}
    text = "date,x,y\n" + lines(lambda p, x: f"{p},{x}{ends.get(p, ',1')}")
    table = read_table(io.StringIO(text))
    assert table.frame["y"].isna().sum() == 2
    assert table.notes == (
        "Cells past the end of a short line are missing values: line 7, column 3.",
    )
