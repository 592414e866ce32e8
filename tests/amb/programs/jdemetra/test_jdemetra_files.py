"""Zips, linked data, and files that must be refused."""

import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import amb
from amb.io import write_tables
from amb.programs.jdemetra import archive
from tests.jdemetra import AIRLINE, item, stored, write_workspace

TEXT = "demetra://tsprovider/Txt/20111201/SERIES?delimiter=SEMICOLON&file=C%3A%5CMy+data%5CAir.csv"
EXCEL = "demetra://tsprovider/XCLPRVDR/20111201/SERIES?file=%2Fold%2Fair.xlsx"


@pytest.fixture
def index(tmp_path):
    (tmp_path / "in").mkdir()
    return write_workspace(tmp_path / "in", [item(stored())])


@pytest.fixture
def data(tmp_path):
    table = pd.DataFrame({"other": AIRLINE * 2, "air": AIRLINE + 1})
    write_tables(tmp_path / "data", {"air": table}, "xlsx")
    table.to_timestamp().to_csv(tmp_path / "data" / "air.csv", sep=";")
    return tmp_path / "data"


def test_a_zip_reads_as_its_folder(index, tmp_path):
    zipped = shutil.make_archive(tmp_path / "office", "zip", tmp_path, "in")
    (one,), (other,) = amb.read_jdemetra(zipped), amb.read_jdemetra(index)
    assert one.spec == other.spec
    pd.testing.assert_series_equal(one.y, other.y)


def test_a_zip_without_a_workspace_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as zipped:
        zipped.writestr("a.txt", "")
    with pytest.raises(amb.InputError, match="must hold one workspace"):
        amb.read_jdemetra(tmp_path / "a.zip")


def test_linked_files_are_found_by_name(tmp_path, data):
    items = [
        item(stored(), None, "renamed", f"{TEXT}#seriesIndex=1"),
        item(stored(), AIRLINE, "air (frozen)", f"{TEXT}#seriesIndex=0"),
        item(stored(), None, "x", f"{EXCEL}#seriesName=air"),
        item(
            stored(), None, "air", f"{TEXT}&frequency=Quarterly&aggregationType=Sum#seriesIndex=1"
        ),
        item(stored(), AIRLINE, "air", f"{TEXT}x#seriesIndex=1"),
    ]
    index = write_workspace(tmp_path, items)
    *monthly, quarterly, kept = amb.read_jdemetra(index, data)
    for found in monthly:
        np.testing.assert_array_equal(found.y, AIRLINE + 1)
    np.testing.assert_array_equal(quarterly.y, (AIRLINE + 1).to_numpy().reshape(-1, 3).sum(axis=1))
    np.testing.assert_array_equal(kept.y, AIRLINE)
    assert "has no file 'Air.csvx'" in kept.notes[0]
    assert "links to 'Air.csv'" in amb.read_jdemetra(index)[0].failure


def test_a_link_is_never_followed(tmp_path, data):
    link = f"{TEXT.partition('file=')[0]}file={data / 'air.csv'}#seriesIndex=1"
    (tmp_path / "empty").mkdir()
    index = write_workspace(tmp_path, [item(stored(), None, link=link)])
    assert "has no file" in amb.read_jdemetra(index, tmp_path / "empty")[0].failure


def test_paths_stay_inside_the_workspace(index, tmp_path):
    inside = index.with_suffix("") / "SAProcessing" / "P-1.xml"
    inside.rename(tmp_path / "P-1.xml")
    inside.symlink_to(tmp_path / "P-1.xml")
    assert "no such file" in amb.read_jdemetra(index)[0].failure
    index.write_text(index.read_text().replace("<n:file>P-1", "<n:file>../../../P-1"))
    assert "no such file" in amb.read_jdemetra(index)[0].failure


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ("<a>" * 60 + "</a>" * 60, "50 levels"),
        ("<a>", "damaged"),
        ("<informationSet/>", "not the index"),
        ("<demetraWorkspace/>", "old format"),
        ("<demetraGenericWorkspace/>", "lists no processing"),
    ],
)
def test_an_index_that_is_none_is_refused(index, text, reason):
    index.write_text(text)
    with pytest.raises(amb.InputError, match=reason):
        amb.read_jdemetra(index)


def test_a_file_past_the_limit_is_not_read(index, monkeypatch):
    monkeypatch.setattr(archive, "MAX_FILE_BYTES", 1000)
    assert "limit of 1,000 bytes" in amb.read_jdemetra(index)[0].failure


def test_damaged_variables_cost_only_the_series_that_need_them(tmp_path):
    needs = stored(regression={"user1": {"id": "Vars.x"}})
    index = write_workspace(tmp_path, [item(needs), item(stored())], variables={"x": AIRLINE})
    (tmp_path / "office" / "Variables" / "V-1.xml").write_text("<tsVariables>")
    bad, good = amb.read_jdemetra(index)
    assert "V-1.xml: The XML is damaged" in bad.failure
    assert not good.failure
