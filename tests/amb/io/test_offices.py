"""The forms in which statistical offices publish: headings, legends, totals and many sheets."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from amb.io import read, read_table
from tramo import InputError

MONTHS = pd.period_range("2016-01", periods=36, freq="M", name="period")
QUARTERS = pd.period_range("2016Q1", periods=12, freq="Q", name="period")
YEARS = (2016, 2017, 2018)
NAMES = list(MONTHS[:12].strftime("%B"))
A, B, C, D = ([100 * s + k + 0.5 for k in range(36)] for s in range(1, 5))
BLOCKS = {"RAW.Tea": A, "RAW.Rice": B, "ADJUSTED.Tea": C, "ADJUSTED.Rice": D}


def text(*rows):
    return io.StringIO("".join(";".join(map(str, row)) + "\n" for row in rows))


def workbook(sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return io.BytesIO(file.getvalue())


def down(*columns, index=MONTHS):
    return [list(row) for row in zip(map(str, index), *columns, strict=False)]


def same(frame, columns, index=MONTHS):
    expected = pd.DataFrame({name: y[: len(index)] for name, y in columns.items()}, index)
    pd.testing.assert_frame_equal(frame, expected)


def retail(part, form="%b. %Y"):
    return [
        ["Sales"],
        ["Kind of shop"],
        ["", *MONTHS[part].strftime(form), "TOTAL"],
        ["RAW"],
        ["Tea(1)", *A[part], 1],
        ["Rice", *B[part], 2],
        ["ADJUSTED(2)"],
        ["Tea(1)", *C[part]],
        ["Rice", *D[part]],
        [],
        ["(1) Leaves only."],
    ]


def by_year(year):
    return slice(12 * (year - 2016), 12 * (year - 2015))


def test_blocks_of_series_in_rows():
    same(read(text(*retail(slice(None)))), BLOCKS)


@pytest.mark.parametrize("header_once", [True, False])
def test_blocks_of_series_in_columns(header_once):
    header = ["date", "Tea", "Rice"]
    top = [header, ["RAW"]] if header_once else [["Sales"], ["RAW"], header]
    again = [] if header_once else [header]
    same(read(text(*top, *down(A, B), [], ["ADJUSTED"], *again, *down(C, D))), BLOCKS)


def test_headings_within_headings():
    rows = [["", *MONTHS], ["East"], ["Raw"], ["x", *A], ["Adj"], ["x", *B]]
    rows += [["West"], ["Raw"], ["x", *C], ["Adj"], ["x", *D]]
    names = ["East.Raw.x", "East.Adj.x", "West.Raw.x", "West.Adj.x"]
    same(read(text(*rows)), dict(zip(names, (A, B, C, D), strict=True)))


def test_a_heading_lacks_the_labels_that_an_empty_series_has():
    dots = ["..."] * 36
    rows = [["Drinks", "", *dots], ["Tea", "t", *A], ["Salt", "t", *dots], ["Rice", "t", *B]]
    table = read_table(text(["Item", "Unit", *MONTHS], *rows))
    same(table.frame, {"Tea": A, "Salt": [np.nan] * 36, "Rice": B})
    assert table.notes == ("Read as headings, since they have no figures: 'Drinks'.",)


def test_an_empty_row_among_series_stays_a_series():
    frame = pd.DataFrame({"a": np.nan, "b": A, "c": B}, MONTHS)
    assert read(io.StringIO(frame.T.to_csv())).equals(frame)


@pytest.mark.parametrize("form", ["%b. %Y", "%b", "%Y-%m-01"])
@pytest.mark.parametrize("months", [25, 27, 36])
def test_one_sheet_a_year_however_young_the_last(months, form):
    parts = {"2018": slice(24, months), "2017": by_year(2017), "2016": by_year(2016)}
    sheets = {name: retail(part, form) for name, part in parts.items()}
    notes = {"Notes 2018": [["Revised", date(2018, 3, 5)]]}
    same(read(workbook(sheets | notes)), BLOCKS, MONTHS[:months])


def test_joined_sheets_tell_what_they_lack_and_a_fault_spoils_one_series():
    sheets = {str(year): retail(by_year(year)) for year in (2016, 2018)}
    sheets["2018"][5][0], sheets["2016"][8][3] = "Wheat", "oops"
    table = read_table(workbook(sheets))
    assert table.frame["RAW.Tea"].dropna().tolist() == A[:12] + A[24:]
    assert any("lack 12 of the 36 periods" in note for note in table.notes)
    assert any("lack 2 of the series" in note for note in table.notes)
    assert "cell D9 of sheet '2016'" in table.problems["ADJUSTED.Rice"]
    assert table.frame["ADJUSTED.Rice"].isna().all()


@pytest.mark.parametrize(
    ("names", "start"), [(("East", "West"), 12), (("Base 2010", "Base 2015"), 6)]
)
def test_sheets_of_other_places_or_of_the_same_periods_are_not_joined(names, start):
    rows = down(A)
    parts = ([["date", "x"], *part] for part in (rows[:12], rows[start:]))
    with pytest.raises(InputError, match="Several sheets") as caught:
        read(workbook(dict(zip(names, parts, strict=True))))
    assert ("joined only if" in str(caught.value)) == ("Base 2010" in names)


@pytest.mark.parametrize(
    "rows",
    [
        [["Reihe", "von", "n"], *([f"s{k}", str(MONTHS[k]), 36 - k] for k in range(6))],
        [["Date", "Change"], *([str(p), "Revised"] for p in MONTHS[:6])],
        [["Table", "Updated", "Rows"], *([f"T{k}", str(MONTHS[k]), 36] for k in range(6))],
    ],
    ids=["contents", "notes", "dates of publication"],
)
def test_a_sheet_that_describes_the_data_is_passed_over(rows):
    series = {f"s{k}": A for k in range(6)}
    data = [["", *series], *down(*series.values())]
    same(read(workbook({"One": rows, "Two": data})), series)


@pytest.mark.parametrize("count", [1, 3, 6])
def test_dates_in_the_header_are_no_names(count):
    series = {f"T{k}X": A for k in range(count)}
    starts = [f"199{k}/01" for k in (0, 7, 3, 2, 9, 5)[:count]]
    head = [["koodi", *series], ["alku", *starts], ["loppu", *["2018/12"] * count]]
    same(read(text(*head, *down(*series.values()))), series)


def test_vintages_keep_their_dates_as_names():
    rows = [["", "GDP", "GDP"], ["date", "2019-01", "2019-02"], *down(A, B)]
    same(read(text(*rows)), {"2019-01": A, "2019-02": B})


@pytest.mark.parametrize(
    "legend",
    [
        [["Legend"], ["Sign", "Meaning"], ["-", "Nothing"], ["0", "Little"], ["X", "Secret"]],
        [["X", "Secret"]],
        [["Notes"], ["2016-03", "A strike"], ["2017-05", "A flood"]],
    ],
)
def test_a_legend_is_not_data(legend):
    same(read(text(["date", "Tea"], *down(A), *legend)), {"Tea": A})


@pytest.mark.parametrize("mark", ["(1)", " 2)", " [note 3]", "*", "¹", " (a)(b)", " (1,2)"])
def test_footnote_marks_are_no_part_of_a_name(mark):
    rows = [["date", f"Tea{mark}", "Area, m²", "Food (10)"], *down(A, B, C)]
    same(read(text(*rows, ["Notes: none"])), {"Tea": A, "Area, m²": B, "Food (10)": C})
    assert read(text(*rows)).columns[0] == f"Tea{mark}"  # a bare table has no footnotes


def test_marks_that_tell_series_apart_stay():
    rows = [["Sales"], ["date", "Tea (1)", "Tea (2)"], *down(A, B)]
    same(read(text(*rows)), {"Tea (1)": A, "Tea (2)": B})


def long(series, by_date=False):
    rows = [[*labels, *row] for labels, y in series.items() for row in down(y)]
    return [["Region", "Origin", "Period", "Total"], *sorted(rows, key=lambda r: by_date and r[2])]


@pytest.mark.parametrize("by_date", [False, True])
@pytest.mark.parametrize("turn", range(4))
def test_an_empty_label_means_all(by_date, turn):
    labels = [("", ""), ("", "Locals"), ("North", ""), ("South", "")]
    names = ["all", "Locals", "North", "South"]
    labels, names = labels[turn:] + labels[:turn], names[turn:] + names[:turn]
    frame = read(text(*long(dict(zip(labels, (A, B, C, D), strict=True)), by_date)))
    same(frame, dict(zip(names, (A, B, C, D), strict=True)))


def test_labels_given_once_for_each_date_are_carried_down():
    rows = long({("N", "x"): A, ("", "y"): B, ("S", "x"): C}, by_date=True)
    rows = [r for row in rows for r in [row, ["", "y", row[2], 7]][: 1 + (row[0] == "S")]]
    same(read(text(*rows)), {"N.x": A, "N.y": B, "S.x": C, "S.y": [7.0] * 36})


def test_empty_labels_whose_place_matters():
    frame = read(text(*long({("", "N"): A, ("N", ""): B, ("N", "N"): C, ("", ""): D})))
    same(frame, {"all.N": A, "N.all": B, "N.N": C, "all.all": D})


@pytest.mark.parametrize("lost", [[5], range(5, 30)])
def test_a_lost_label_is_no_total(lost):
    rows = long({("N", "x"): A, ("S", "x"): B})
    for k in lost:
        rows[k][0] = ""
    with pytest.raises(InputError, match="missing at line 6"):
        read(text(*rows))


def test_series_with_the_same_labels_fail_alone():
    rows = long({("N", "index"): A, ("N", "rate"): B}) + long({("N", "rate"): C})[1:]
    table = read_table(text(*rows))
    same(table.frame, {"index": A, "rate": [np.nan] * 36})
    assert "line 38" in table.problems["rate"]
    assert "a label of its own" in table.problems["rate"]


@pytest.mark.parametrize(
    "label",
    [
        lambda y, a, b: f"{y}/{a:2}-{b:2}." if a == 1 else f"{a}-{b:2}.",
        lambda y, a, b: f"{y} {a:02}-{b:02}",
        lambda y, a, b: f"{a}–{b}/{y}",
        lambda y, a, b: f"{y}年{a}～{b}月期",
        lambda y, a, b: f"{y};{a}-{b}",
        lambda y, a, b: f"{y} " + {1: "I-III", 4: "IV-VI", 7: "VII-IX", 10: "X-XII"}[a],
        lambda y, a, b: f"{NAMES[a - 1]} to {NAMES[b - 1]} {y}",
    ],
)
@pytest.mark.parametrize("turned", [False, True])
def test_quarters_as_ranges_of_months(label, turned):
    dates = [label(p.year, p.month - 2, p.month).split(";") for p in QUARTERS]
    rows = [[""] * len(dates[0]) + ["Tea"], *([*d, x] for d, x in zip(dates, A, strict=False))]
    same(read(text(*(zip(*rows, strict=True) if turned else rows))), {"Tea": A}, QUARTERS)


def test_ranges_beside_dates_are_names():
    ages = dict(zip(["1-3", "4-6", "7-9", "10-12"], (A, B, C, D), strict=True))
    same(read(text(["age", *MONTHS], *([age, *y] for age, y in ages.items()))), ages)


def side_by_side(shift):
    def dates(p):
        return [p.year if p.month == 1 else "", NAMES[p.month - 1]]

    rows = [[*dates(p), a, *dates(p + shift), b] for p, a, b in zip(MONTHS, A, B, strict=True)]
    return text(["Town", "", "", "Village"], ["Period", "", "Tea", "Period", "", "Tea"], *rows)


def test_tables_side_by_side_must_share_their_dates():
    same(read(side_by_side(0)), {"Town.Tea": A, "Village.Tea": B})
    with pytest.raises(InputError, match="two sets of dates"):
        read(side_by_side(12))


def test_grids_stacked_under_labels_or_headings():
    def months(y, area=()):
        return [[*area, name, *y[k::12]] for k, name in enumerate(NAMES)]

    def years(y):
        return [["Year", *NAMES], *([year, *y[by_year(year)]] for year in YEARS)]

    total = ["East", "Total", 1272, 1416, 1560]
    for rows in (
        [["Area", "Month", *YEARS], total, *months(A, ["East"]), *months(B, ["West"])],
        [["Month", *YEARS], ["East"], *months(A), ["West"], *months(B)],
        [["East"], *years(A), ["West"], *years(B)],
    ):
        same(read(text(*rows)), {"East": A, "West": B})
    later = [["Month", *YEARS], ["East"], *months(A), ["Month", 2019, 2020, 2021], ["West"]]
    with pytest.raises(InputError, match="other periods than the first"):
        read(text(*later, *months(B)))


@pytest.mark.parametrize("error", ["#DIV/0!", "#NAME?", "#WERT!", "#¡REF!", "#SPILL!", "Err:502"])
def test_error_value_in_text_is_a_gap_with_a_note(error):
    table = read_table(text(["date", "Tea"], *down([*A[:3], error, *A[4:]])))
    same(table.frame, {"Tea": [*A[:3], np.nan, *A[4:]]})
    assert f"{error!r} (line 5, column 2)" in table.notes[0]


def test_figures_that_are_taken_for_names_are_pointed_out():
    rows = [(period, a) for period, a in zip(MONTHS, A, strict=True)]
    table = read_table(text(("Month", ""), ("overwritten", A[0]), *rows[1:]))
    assert "beside 'overwritten' (line 2, column 1) were read as the names" in table.notes[0]
    assert read_table(text(("Month", 47.1), *rows)).notes == ()
