import sys
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from amb.io import read, read_table
from tramo import InputError

INDEX = pd.period_range("2015-01", periods=12, freq="M")
CLEAN = pd.DataFrame({"food": [k + 0.5 for k in range(12)]}, index=INDEX)
ROWS = [["Month", "food"], *([date(2015, k + 1, 1), k + 0.5] for k in range(12))]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in data for data in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data.replace(old, new, 1))
    return path


def test_table_on_the_second_sheet_with_numbers_as_text(tmp_path):
    data = [[None, "Sales"], [], *([None, a, str(b).replace(".", ",")] for a, b in ROWS)]
    table = read_table(xlsx(tmp_path / "a.xlsx", About=[["Updated", date(2020, 2, 14)]], Data=data))
    assert table.frame.equals(CLEAN)
    assert "'Data'" in table.notes[0]


def test_several_sheets_need_a_choice(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Raw=ROWS, Short=ROWS[:7])
    with pytest.raises(InputError, match=r"sheet \(--sheet\) to 'Raw' or 'Short'"):
        read(path)
    assert read(path, sheet=2).equals(CLEAN[:6])
    with pytest.raises(InputError, match="Did you mean 'Raw'"):
        read(path, sheet="raws")


def test_message_names_the_cell(tmp_path):
    rows = [[], *([None, *row] for row in ROWS), [None, date(2016, 1, 1), True]]
    with pytest.raises(InputError, match="cell C15 of sheet 'Data'"):
        read(xlsx(tmp_path / "a.xlsx", Data=rows))


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B4+1"])  # no program has worked out the formula
def test_error_value_is_a_gap_with_a_note(tmp_path, cell):
    rows = [ROWS[0], [ROWS[1][0], None], *ROWS[2:4], [ROWS[4][0], cell], *ROWS[5:]]
    table = read_table(xlsx(tmp_path / "a.xlsx", Data=rows))
    assert table.frame.dropna().equals(CLEAN.drop(INDEX[[0, 3]]))
    assert table.notes[-1].endswith("#DIV/0! are missing values: cell B5 of sheet 'Data'.")


def test_eurostat_workbook_with_flags_in_cells_of_their_own(tmp_path):
    data = [
        ["Dataset:", "Turnover"],
        [],
        ["TIME", *(cell for p in INDEX for cell in (str(p), None))],
        ["GEO (Labels)"],
        ["food", *(cell for x in CLEAN["food"] for cell in (x, "p" if x > 9 else None))],
        [],
        ["Available flags:"],
        ["p", "provisional"],
    ]
    structure = [["Dimension", "Position", "Label"], *(["Time", p.month, str(p)] for p in INDEX)]
    table = read_table(xlsx(tmp_path / "a.xlsx", Structure=structure, Data=data))
    assert table.frame.equals(CLEAN)
    assert any("flags" in note and "3 found" in note for note in table.notes)


@pytest.mark.parametrize("executable", ["", None, "/opt/host/application"])
def test_python_embedded_in_another_program(tmp_path, monkeypatch, executable):
    path = xlsx(tmp_path / "a.xlsx", Data=ROWS)
    monkeypatch.setattr("sys.executable", executable)
    monkeypatch.setattr("sys.path", [*sys.path, tmp_path])
    assert read(path).equals(CLEAN)
    monkeypatch.setattr("sys.base_exec_prefix", str(tmp_path))
    with pytest.raises(InputError, match="cannot be started here"):
        read(path)


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, (day, value) in enumerate(ROWS):
        sheet.write(i, 0, day, xlwt.easyxf(num_format_str="MMM-YY"))
        sheet.write(i, 1, value)
    book.save(tmp_path / "a.xls")
    assert read(tmp_path / "a.xls").equals(CLEAN)


def test_ods_and_its_repeated_rows(tmp_path):
    path = tmp_path / "a.ods"
    CLEAN.to_timestamp().to_excel(path, engine="odf")
    assert read(path).equals(CLEAN)
    row = b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    row += b'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="too large"):
        read(edited(path, b"</table:table>", row + b"</table:table-row></table:table>"))


def test_claimed_range_is_ignored_and_a_far_cell_refused(tmp_path):
    path = edited(xlsx(tmp_path / "a.xlsx", Data=ROWS), b'ref="A1:B13"', b'ref="A1:XFD1048576"')
    assert read(path).equals(CLEAN)
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="workbook is too large"):
        read(edited(path, b"</sheetData>", far))


def test_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("amb.io.cells.sources.MAX_BYTES", 100_000)
    path = edited(
        xlsx(tmp_path / "a.xlsx", Data=ROWS), b"<sheetData>", b"<sheetData>" + b" " * 100_000
    )
    with pytest.raises(InputError, match="unpacked"):
        read(path)


def test_damaged_workbook(tmp_path):
    path = edited(xlsx(tmp_path / "a.xlsx", Data=ROWS), b"</sheetData>", b"<")
    with pytest.raises(InputError, match="cannot be read"):
        read(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="Cannot read"):
        read(path)


def test_newer_error_value_is_a_gap(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Data=[*ROWS[:4], [ROWS[4][0], "#REF!"], *ROWS[5:]])
    assert read(edited(path, b"#REF!", b"#SPILL!")).dropna().equals(CLEAN.drop(INDEX[3]))


@pytest.mark.parametrize("from_1904", [False, True])
def test_day_numbers_count_from_the_workbooks_first_day(tmp_path, from_1904):
    zero = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    rows = [ROWS[0], *([(day - zero).days, value] for day, value in ROWS[1:])]
    old = xlwt.Workbook()
    old.dates_1904 = from_1904
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": from_1904}) as new:
        for sheet in (old.add_sheet("Data"), new.add_worksheet()):
            for i, (day, value) in enumerate(rows):
                sheet.write(i, 0, day)
                sheet.write(i, 1, value)
    old.save(tmp_path / "a.xls")
    for path in tmp_path.iterdir():
        table = read_table(path)
        assert table.frame.equals(CLEAN)
        assert any("1904" in note for note in table.notes) == from_1904


def test_formula_that_was_never_calculated_is_not_zero(tmp_path):
    path = tmp_path / "a.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("About")
        sheet = book.add_worksheet("Data")
        sheet.write_column("AA3", ["Month", *INDEX.astype(str)])
        sheet.write_column("AB3", ["food", 0, "=AB4+1", 5, 5, 5, 5])
        sheet.write_formula("AB6", "=2+2", None, 4)
        sheet.write_array_formula("AB7:AB8", "{=AB4:AB5}")
    table = read_table(path)
    assert table.frame["food"][:6].fillna(-1).tolist() == [0, -1, 4, -1, -1, 5]
    assert any("never calculated" in note and "cell AB5" in note for note in table.notes)
    saved_by_excel = edited(path, b' fullCalcOnLoad="1"', b"")
    assert read(saved_by_excel)["food"][:6].tolist() == [0, 0, 4, 0, 0, 5]
