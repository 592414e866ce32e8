"""Each kind of file that users bring reads to the figures that it shows."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from amb.io import ReadOptions, read, read_table

MONTHS = pd.period_range("2015-01", periods=30, freq="M", name="period")
QUARTERS = pd.period_range("2015Q1", periods=14, freq="Q", name="period")
FOOD = [1204.5 + 7 * k for k in range(30)]
CLOTH = [95.25 - k for k in range(30)]
CLEAN = pd.DataFrame({"food": FOOD, "cloth": CLOTH}, index=MONTHS)
ROWS = list(zip(MONTHS, FOOD, CLOTH, strict=True))
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"


def file(text, encoding="utf-8"):
    return io.BytesIO(text.encode(encoding))


def lines(form, rows=ROWS):
    return "".join(form(*row) + "\n" for row in rows)


def dated(labels):
    return file("date;x\n" + "".join(f"{label};{k}.5\n" for k, label in enumerate(labels)))


def german(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


def across(values, separator=","):
    return separator.join(map(str, values))


BODY = lines(lambda p, a, b: f"{p},{a},{b}")
TABLES = {
    "titles and footers": f"Sales, monthly\n2015\n\nperiod,food,cloth\n{BODY}"
    "\nSource: us\n14.02.2020\n",
    "metadata under the header": f"period,food,cloth\nUnit,EUR,t\nScale,1,1000\n{BODY}",
    "metadata with dates": f",food,cloth\nSeries Start,Jan-2015,Jan-2015\nNo. Obs,30,30\n{BODY}",
    "metadata over the header": f"Code,A1,A2\nperiod,food,cloth\n{BODY}",
    "a total": f"period,food,cloth\n{BODY}Total,1,2\n",
    "the header again": "period,food,cloth\n"
    + BODY.replace("2016-01", "period,food,cloth\n2016-01"),
    "annual rows between": "period,food,cloth\n"
    + lines(lambda p, a, b: f"{p},{a},{b}" + f"\n{p.year},1,2" * (p.month == 12)),
    "empty rows and columns": ",period,,food,cloth,\n"
    + lines(lambda p, a, b: f",{p},,{a},{b},\n,,,,,"),
    "a declared separator": "sep=;\nperiod;food;cloth\n" + BODY.replace(",", ";"),
    "old Mac line ends": f"period,food,cloth\n{BODY}".replace("\n", "\r"),
    "spaces": "period   food  cloth\n" + BODY.replace(",", "   "),
    "the date last": "food,cloth,date\n" + lines(lambda p, a, b: f"{a},{b},{p}"),
    "R write.csv": '"","date","food","cloth"\n'
    + lines(lambda p, a, b: f'"{p.ordinal - 539}",{p}-01,{a},{b}'),
    "R's time()": "rownames,time,food,cloth\n"
    + lines(lambda p, a, b: f"{p.ordinal - 539},{p.year + (p.month - 1) / 12:.15g},{a},{b}"),
    "R write.table": '"food" "cloth"\n' + lines(lambda p, a, b: f'"{p.strftime("%b %Y")}" {a} {b}'),
    "flag and remark columns": "period,food,food status,cloth,comment\n"
    + lines(lambda p, a, b: f"{p},{a},A,{b},{'strike' * (p.month == 3)}"),
    "flags": "period,food,cloth\n" + lines(lambda p, a, b: f"{p},{a} p,{b}(e)"),
    "grouped digits": "period,food,cloth\n" + lines(lambda p, a, b: f'{p},"{a:,}",{b}'),
    "year and month numbers": "year,month,food,cloth\n"
    + lines(lambda p, a, b: f"{p.year},{p.month},{a},{b}"),
    "year and month beside the date": "date,year,month,food,cloth\n"
    + lines(lambda p, a, b: f"{p}-01,{p.year},{p.month},{a},{b}"),
    "the year given once": "Umsatz;;;\n;;;\nJahr;Monat;food;cloth\n"
    + lines(
        lambda p, a, b: (
            f"{p.year if p.month == 1 else ''};"
            f"{GERMAN.split()[p.month - 1]};{german(a)};{german(b)}"
        )
    )
    + "_____\nStand: 14.02.2020\n",
    "the year once in the same column": "period,food,cloth\n"
    + lines(lambda p, a, b: f"{p.strftime('%Y %b' if p.month == 1 else '%b')},{a},{b}"),
    "the year as a heading": "period,food,cloth\n"
    + lines(lambda p, a, b: f"{p.year},,\n" * (p.month == 1) + f"{p.strftime('%B')},{a},{b}"),
    "series in rows": f"Sales\n\nitem,unit,{across(MONTHS)}\nfood,EUR,{across(FOOD)}\n"
    f"cloth,EUR,{across(CLOTH)}\n\nSource\n",
    "series in rows, years over months": ","
    f"{across(p.year if p.month == 1 else '' for p in MONTHS)}\n"
    f",{across(MONTHS.strftime('%b'))}\nfood,{across(FOOD)}\ncloth,{across(CLOTH)}\nNote: none\n",
    "series in rows, the names last": f"{across(MONTHS)},item\n{across(FOOD)},food\n"
    f"{across(CLOTH)},cloth\n",
    "year and month as floats": "year,month,food,cloth\n"
    + lines(lambda p, a, b: f"{p.year}.0,{p.month}.0,{a},{b}"),
    "a date of publication": "released,date,food,cloth\n"
    + lines(lambda p, a, b: f"{p + 1}-14,{p},{a},{b}"),
    "long": "series,date,value\n" + lines(lambda p, a, b: f"food,{p},{a}\ncloth,{p},{b}"),
    "long without a header": lines(lambda p, a, b: f"{p},food,{a}\n{p},cloth,{b}"),
    "long, the name given once": "item,date,sales\n"
    + lines(lambda p, a, b: f"{'food' * (p == MONTHS[0])},{p},{a}")
    + lines(lambda p, a, b: f"{'cloth' * (p == MONTHS[0])},{p},{b}"),
    "SDMX-CSV": "DATAFLOW,LAST UPDATE,freq,product,TIME_PERIOD,OBS_VALUE,OBS_FLAG,UNIT_MULT\n"
    + lines(
        lambda p, a, b: (
            f"X:Y(1.0),14/02/20 23:00:00,M,food,{p},{a},,0\n"
            f"X:Y(1.0),14/02/20 23:00:00,M,cloth,{p},{b},{'p' * (p.month > 4)},3"
        )
    ),
    "long with year and period": "series_id\tyear\tperiod\tvalue\tfootnote_codes\n"
    + lines(
        lambda p, a, b: (
            f"food\t{p.year}\tM{p.month:02}\t{a}\t\ncloth\t{p.year}\tM{p.month:02}\t{b}\tP"
        )
    )
    + "food\t2015\tM13\t1\t\nfood\t2016\tM13\t1\t\n",
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("tall", [False, True], ids=["", "split as a tall file"])
def test_table_reads_like_the_clean_one(kind, tall, monkeypatch):
    if tall:
        monkeypatch.setattr("amb.io.reading._TALL", 0)
        monkeypatch.setattr("amb.io.reading._LARGE", 0)
    pd.testing.assert_frame_equal(read(file(TABLES[kind])), CLEAN)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_encodings(encoding):
    text = TABLES["the year given once"].replace("food", "Käse")
    assert read(file(text, encoding)).equals(CLEAN.rename(columns={"food": "Käse"}))


def test_cyrillic_code_page_is_found_and_noted():
    name = "Оборот розничной торговли"
    table = read_table(file(f"Период,{name},Производство тканей\n{BODY}", "cp1251"))
    assert table.frame.columns[0] == name
    assert "cp1251" in table.notes[0]


@pytest.mark.parametrize(
    "form",
    [
        *(
            "%Y-%m",
            "%YM%m",
            "%Y-M%m",
            "%YMM%m",
            "%Y%m",
            "%Y.%m",
            "%Y:%m",
            "%m/%Y",
            "%m.%Y",
            "%m/%y",
        ),
        *("%b %Y", "%B %Y", "%b-%y", "%y-%b", "%Y %b", "%b%Y", "%Y年%m月", "%b %Y (p)", "X%Y.%m"),
        *(
            "%Y-%m-01",
            "%Y%m%d",
            "%Y/%m/15",
            "01/%m/%Y",
            "%m/01/%Y",
            "%d.%m.%y",
            "%m/%d/%y",
            "01.%m.%y",
        ),
        *("01-%b-%y", "%d%b%Y", "%B 1st, %Y", "%Y-%m-%d 00:00:00", "%Y-%m-01T00:00:00+01:00"),
    ],
)
def test_spellings_of_months(form):
    assert read(dated(MONTHS.strftime(form))).index.equals(MONTHS)


@pytest.mark.parametrize(
    "label",
    [
        lambda p: f"{p.year + (p.month - 1) / 12:.3f}".rstrip("0").rstrip("."),
        lambda p: f"{p.year}.{p.month}",
        lambda p: p.year + p.month / 100,
        lambda p: (p.start_time - pd.Timestamp("1899-12-30")).days,
        lambda p: (p.start_time - pd.Timedelta(hours=1)).isoformat() + "Z",
    ],
    ids=["decimal year", "year.month", "year.month as a number", "day number", "UTC"],
)
def test_months_as_programs_export_them(label):
    assert read(dated(map(label, MONTHS))).index.equals(MONTHS)


@pytest.mark.parametrize(
    "names",
    [
        GERMAN,
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
    ],
)
def test_languages(names):
    assert read(dated(f"{names.split()[p.month - 1]} {p.year}" for p in MONTHS)).index.equals(
        MONTHS
    )


@pytest.mark.parametrize(
    "form",
    [
        *(
            "%YQ%q",
            "%Y-Q%q",
            "%Y q%q",
            "Q%q %Y",
            "Q%q/%y",
            "%qQ%y",
            "%yQ%q",
            "%Y-T%q",
            "%YK%q",
            "%YKW0%q",
        ),
        *("%q. Quartal %Y", "%qe trimestre %Y", "%Y:%q", "%Y.%q", "%Y%q", "%Y-%m-%d", "%b-%Y"),
    ],
)
def test_spellings_of_quarters(form):
    assert read(dated(QUARTERS.strftime(form))).index.equals(QUARTERS)


def test_more_spellings_of_quarters():
    for parts in (["I", "II", "III", "IV"], ["Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec"]):
        assert read(dated(f"{p.year} {parts[p.quarter - 1]}" for p in QUARTERS)).index.equals(
            QUARTERS
        )
    assert read(dated(QUARTERS.to_timestamp().strftime("%d/%m/%Y"))).index.equals(QUARTERS)


def test_fiscal_quarters():
    fiscal = pd.period_range("2015Q1", periods=9, freq="Q-NOV")
    assert read(dated(fiscal.strftime("%Y-%m-%d"))).index.equals(fiscal)
    assert read(dated(fiscal.to_timestamp().date), frequency="Q-NOV").index.equals(fiscal)
    assert read(dated(fiscal.astype(str)), frequency="Q-NOV").index.equals(fiscal)


@pytest.mark.parametrize("months", [2, 4, 6])
def test_two_three_and_six_periods_a_year(months):
    index = pd.period_range("2015-01", periods=9, freq=f"{months}M")
    assert read(dated(index.astype(str))).index.equals(index)
    assert read(dated(index.end_time.date)).index.equals(index)


def test_half_years_by_name():
    index = read(dated(["2015-S2", "2016-S1", "2016-S2"])).index
    assert index.equals(pd.period_range("2015-07", periods=3, freq="6M"))


def test_two_digit_years_cross_the_century():
    index = pd.period_range("1948-01", "2019-12", freq="M")
    assert read(dated(index.strftime("%b-%y"))).index.equals(index)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("titles", [GERMAN.split(), range(1, 13), np.arange(1.0, 13)])
def test_year_by_month_grid(turned, newest_first, titles):
    figures = np.array([*FOOD, *[""] * 6], dtype=object).reshape(3, 12)
    rows = [[2015 + k, *row, 99999] for k, row in enumerate(figures)][:: -1 if newest_first else 1]
    cells = np.array([["Year", *titles, "Total"], *rows], dtype=object)
    text = "Sales\n" + "\n".join(map(across, cells.T if turned else cells))
    assert read(file(text))["value"].equals(CLEAN["food"])


def test_panel_names_join_the_key_and_the_column():
    text = "country,date,food,cloth\n" + lines(lambda p, a, b: f"DE,{p},{a},{b}\nNA,{p},{b},{a}")
    frame = read(file(text))
    assert list(frame) == ["DE.food", "DE.cloth", "NA.food", "NA.cloth"]
    assert frame["NA.food"].tolist() == CLOTH


def test_numeric_codes_name_the_series_of_a_long_table():
    frame = read(file("nace,date,value\n" + lines(lambda p, a, b: f"01,{p},{a}\n10,{p},{b}")))
    assert frame.equals(CLEAN.set_axis(["01", "10"], axis=1))


def test_codes_that_look_like_dates_are_names():
    codes = [f"01.{k}.1" for k in range(1, 7)]
    text = f"coicop,{across(MONTHS)}\n" + "".join(f"{code},{across(FOOD)}\n" for code in codes)
    assert list(read(file(text))) == codes


def test_header_of_two_rows():
    frame = read(
        file(",food,,cloth,\nperiod,a,b,a,b\n" + lines(lambda p, a, b: f"{p},{a},1,{b},2"))
    )
    assert list(frame) == ["food.a", "food.b", "cloth.a", "cloth.b"]


@pytest.mark.parametrize("mark", ["", ".", ":", ": c", "…", "x", "NA", "#N/A", "-", "NaN"])
def test_marks_for_a_missing_value(mark):
    frame = read(file("period,food,cloth\n" + BODY.replace(str(FOOD[3]), mark)))
    assert frame.equals(CLEAN.mask(CLEAN.eq(FOOD[3])))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, 1234.5) for text in ("1 234,5", "1'234.5", "1.234,5", "1,2345E3", "€1,234.50")],
        *[("−3,5", -3.5), ("3,5-", -3.5), ("1.234.567", 1234567), ("0,125", 0.125), ("2.5%", 2.5)],
    ],
)
def test_spellings_of_numbers(text, value):
    assert read(file(f"date;x\n2015-01;{text}\n2015-02;7\n"))["x"].tolist() == [value, 7]


def test_a_neighbour_settles_the_decimal_mark():
    assert read(file("d;a;b\n2015-01;1.234;0,5\n2015-02;987;1\n"))["a"].tolist() == [1234, 987]


def test_missing_row_is_a_gap_and_an_empty_column_stays():
    table = read_table(
        file(
            "period,food,cloth,none\n" + lines(lambda p, a, b: f"{p},{a},{b},", ROWS[:4] + ROWS[5:])
        )
    )
    assert table.frame.equals(CLEAN.drop(MONTHS[4]).reindex(MONTHS).assign(none=np.nan))
    assert table.description == "3 monthly series, 2015-01 to 2017-06 (30 periods)"
    assert table.notes == ("The file lacks 1 of the 30 periods; they are gaps.",)


@pytest.mark.parametrize("text", ["oops", "inf", "1e999", "1_000", "12k", "1.2.3"])
def test_a_faulty_series_leaves_the_others(text):
    table = read_table(file("period,food,cloth\n" + BODY.replace(str(FOOD[3]), text)))
    assert list(table.problems) == ["food"]
    assert f"'{text}' (line 5, column 2) for 2015-04" in table.problems["food"]
    assert table.frame.equals(CLEAN.assign(food=np.nan))


def test_a_column_of_text_is_a_faulty_series():
    table = read_table(file("period,food,cloth\n" + lines(lambda p, a, b: f"{p},{a},broken")))
    assert list(table.problems) == ["cloth"]


def test_quarterly_series_among_monthly_ones_is_faulty():
    text = "period,food,gdp\n" + lines(lambda p, a, b: f"{p},{a},{b if p.month % 3 == 0 else ''}")
    assert "only every 3 periods" in read_table(file(text)).problems["gdp"]


def test_mistyped_year_within_the_span_of_another_series():
    old = "".join(f"old,{p},1\n" for p in pd.period_range("2000-01", "2017-06", freq="M"))
    new = lines(lambda p, a, b: f"new,{p},{a}").replace("2016-03", "2006-03")
    problems = read_table(file(f"id,date,value\n{old}{new}")).problems
    assert list(problems) == ["new"]
    assert "'2006-03' (line 226" in problems["new"]


def test_whole_numbers_that_pass_a_thousand():
    text = "date;x\n" + "".join(f"{p};{970 + 9 * k:,}\n" for k, p in enumerate(MONTHS))
    assert read(file(text.replace(",", ".")))["x"].tolist() == [970 + 9 * k for k in range(30)]


def test_grid_with_grouped_digits():
    text = "Year;Q1;Q2;Q3;Q4\n" + "".join(f"{year}{';1.204,5' * 4}\n" for year in (2015, 2016))
    assert read(file(text))["value"].to_dict() == dict.fromkeys(QUARTERS[:8], 1204.5)


def test_own_mark_for_a_missing_value():
    source = file("period,food,cloth\n" + BODY.replace(str(FOOD[3]), "-999"))
    assert read_table(source, ReadOptions(missing="-999")).frame["food"].count() == 29


def test_sources(tmp_path, monkeypatch):
    data = f"period,food,cloth\n{BODY}".encode()
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    CLEAN.to_parquet(tmp_path / "periods.parquet")
    CLEAN.to_timestamp().rename_axis(None).tz_localize("Asia/Tokyo").to_parquet(
        tmp_path / "b.parquet"
    )
    for source in ("-", io.StringIO(data.decode()), *tmp_path.iterdir()):
        assert read(source).equals(CLEAN)
