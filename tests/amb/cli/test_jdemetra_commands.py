"""`amb adjust` on a JDemetra+ workspace, its import, and the cruncher's files."""

import csv

import numpy as np
import pandas as pd
import pytest

import amb
from amb.cli.app import run
from tests.jdemetra import AIRLINE, GAS, item, params, spec, stored, write_workspace

LINK = "demetra://tsprovider/Txt/20111201/SERIES?file=air.csv#seriesIndex=0"
OUTLIER = {"outlier1": {"type": "AO", "pos": "1951-05-01"}}
TOTALS = {"benchmarking": {"enabled": True, "forecast": True}}
SHORT = AIRLINE[:"1960-09"]


@pytest.fixture
def office(tmp_path):
    items = [
        item(stored(rest=TOTALS, regression=OUTLIER), SHORT, "air (frozen)", LINK),
        item(stored("x13"), SHORT * 2, "=Sheet\nFrançe"),
        item(stored(), GAS, "gas"),
    ]
    return write_workspace(tmp_path, items, label="Shown")


def amb_(*words):
    return run([*map(str, words), "-q"])


def cruncher(path, **options):
    return pd.read_csv(path, **{"sep": ";", "decimal": ",", "index_col": 0} | options)


def expected(office, at=0):
    found = amb.read_jdemetra(office)[at]
    return amb.adjust(found.y, found.spec)


def store_output(office, scale=1.0):
    """As version 2 writes it on a British machine."""
    folder = office.with_suffix("") / "Output" / "Shown"
    folder.mkdir(parents=True)
    sa = (expected(office).sa * scale).to_timestamp(how="end").rename("air")
    sa.rename_axis("").to_csv(folder / "series_sa.csv", date_format="%Y-%m-%d")
    (folder / "demetra_m.csv").write_text(",n,out(1),,,unknown,arima.q,m7\n")
    return folder


def test_adjust_writes_a_folder_for_each_frequency(office, tmp_path):
    assert amb_("adjust", office, "-o", tmp_path / "out", "--cruncher", "--no-report") == 0
    monthly, result = tmp_path / "out" / "P-1-monthly", expected(office)
    np.testing.assert_allclose(amb.read(monthly / "sa.csv")["air"], result.sa)
    assert list(amb.read(tmp_path / "out" / "P-1-quarterly" / "sa.csv")) == ["gas"]
    forced = amb.force_totals(result, forecasts=True)
    np.testing.assert_allclose(amb.read(monthly / "sa_forced.csv")["air"], forced)
    y, sa, t, s, i, ahead = (
        cruncher(monthly / f"series_{name}.csv") for name in ("y", "sa", "t", "s", "i", "sa_f")
    )
    assert (list(sa), sa.index[0]) == (["air (frozen)", "'=Sheet * Françe"], "1949-01-01")
    np.testing.assert_allclose(sa.iloc[:, 0], result.sa)
    np.testing.assert_allclose(t * s * i, y)
    np.testing.assert_allclose(ahead.iloc[:, 0], result.forecast(12, "sa")["estimate"])
    matrix = cruncher(monthly / "demetra_m.csv")
    assert matrix.iloc[0]["regression.out(1)"] == "AO (1951-05)"
    assert matrix.iloc[1]["m-statistics.q"] == pytest.approx(expected(office, 1).details.q)


def test_the_files_take_the_form_of_the_stored_ones(office, tmp_path):
    store_output(office)
    assert amb_("adjust", office, "-o", tmp_path / "out", "--cruncher", "--no-report") == 0
    monthly = tmp_path / "out" / "P-1-monthly"
    sa = cruncher(monthly / "series_sa.csv", sep=",", decimal=".")
    assert sa["air"].index[0] == "1949-01-31"
    header, row, _ = csv.reader((monthly / "demetra_m.csv").read_text("utf-8").splitlines())
    assert header == ["", "n", "out(1)", "", "", "unknown", "arima.q", "m7"]
    assert row[:3] + row[5:] == ["air", "141", "AO (5-1951)", "", "1", ""]
    assert float(row[3]) == expected(office).model.coefficients.loc["AO1951-05", "estimate"]


def matrix_like(header, tmp_path, second=""):
    """The row of the airline series under this header, and the run that it is from."""
    (tmp_path / "demetra_m.csv").write_text(f";{header}\n{second}")
    AIRLINE.rename("air").to_csv(tmp_path / "air.csv")
    flags = "--cruncher-like", tmp_path, "--no-report", "--method", "x11"
    assert amb_("adjust", tmp_path / "air.csv", "-o", tmp_path / "out", *flags) == 0
    row = (tmp_path / "out" / "demetra_m.csv").read_text().splitlines()[1].split(";")[1:]
    cells = [float(cell.replace(",", ".")) if cell else None for cell in row]
    return cells, amb.adjust(AIRLINE, method="x11")


def test_short_names_that_repeat_are_told_apart(tmp_path):
    """The first bp is the Box-Pierce test, and the last q is a grade with its value."""
    cells, result = matrix_like("mean;bp;p;d;q;bp;bd;bq;m7;q;q;", tmp_path)
    own = [result.details.m["M7"], result.details.q]
    assert cells == [None, None, *result.model.orders[:6], *own, None, None]


@pytest.mark.parametrize("version", [2, 3])
def test_each_version_has_its_own_places_for_a_p_value(tmp_path, version):
    header = "residuals.lb;residuals.lb2;;;diagnostics.td-sa-last;diagnostics.qs test on i;"
    day = "2000-01-31" if version == 2 else "2000-01-01"
    cells, result = matrix_like(header, tmp_path, f"a;{day}")
    tests = result.diagnostics.quality_row()
    squares = [tests["mcleod_li"], tests["mcleod_li_p"]]
    assert cells[0] == tests["ljung_box"]
    assert cells[1:4] == ([None, *squares] if version == 2 else [*squares, None])
    assert cells[4] == tests["sa_trading_days_recent" + "_p" * (version == 2)]
    assert cells[5:] == [None, tests["irregular_qs_p"]]


@pytest.mark.parametrize(
    ("sample", "start"),
    [("a;12;2000;1;1;2,5\n", "air;12;1949;1;144;"), (";2000-01-01\na;2,5\n", ";1949-01-01;")],
)
def test_any_table_can_be_written_in_the_other_layouts(tmp_path, sample, start):
    (tmp_path / "series_sa.csv").write_text(sample)
    AIRLINE.rename("air").to_csv(tmp_path / "air.csv")
    flags = "--cruncher-like", tmp_path, "--no-report", "--no-x11"
    assert amb_("adjust", tmp_path / "air.csv", "-o", tmp_path / "out", *flags) == 0
    assert (tmp_path / "out" / "series_sa.csv").read_text().startswith(start)


def test_a_bad_series_is_named_and_the_rest_is_written(tmp_path, capsys):
    office = write_workspace(tmp_path, [item(stored(), None, "lost"), item(stored())])
    assert amb_("adjust", office, "-o", tmp_path / "out", "--no-report") == 1
    assert "P-1/sa1 lost" in capsys.readouterr().err
    assert list(amb.read(tmp_path / "out" / "P-1" / "sa.csv")) == ["air"]
    assert amb_("adjust", office, "-o", tmp_path / "out", "--method", "x11") == 2


def test_an_import_keeps_the_figures_and_a_review_returns_to_the_settings(office, tmp_path):
    store_output(office, scale=1.02)
    assert amb_("workspace", "import", office, "-o", tmp_path / "out") == 0
    workspace, result = amb.Workspace(tmp_path / "out" / "P-1-monthly.amb"), expected(office)
    first = workspace.vintage()
    np.testing.assert_allclose(first.sa["air"], result.sa)
    forced = amb.force_totals(result, forecasts=True)
    np.testing.assert_allclose(first.table("sa_forced")["air"], forced)

    row = pd.read_csv(tmp_path / "out" / "import.csv", index_col="series").loc["air"]
    level = result.sa.mean() / 100
    assert row["from_cruncher"] == pytest.approx(0.02 * result.sa.max() / level)
    automatic = amb.adjust(SHORT).sa
    assert row["from_automatic"] == pytest.approx((automatic - result.sa).abs().max() / level)
    assert "outliers AO1951-05" in row["carried_over"]
    assert "The move from JDemetra+" in (tmp_path / "out" / "import.html").read_text("utf-8")

    workspace.review()
    own = amb.adjust(SHORT, amb.read_jdemetra(office)[0].domain_spec)
    np.testing.assert_allclose(workspace.vintage().sa["air"], own.sa)
    assert amb_("workspace", "import", office, "-o", tmp_path / "out") == 2


def test_series_that_share_their_data_or_their_settings_get_their_own_comparisons(tmp_path):
    levels = spec(arima={"d": 1, "bd": 1, "theta": params(None), "btheta": params(None)})
    items = [
        item(stored(), SHORT, "a"),
        item(stored("x13"), SHORT, "b", domain=levels),
        item(stored(), SHORT + 100, "c"),
        item(stored(), SHORT.set_axis(SHORT.index + 1), "d"),
    ]
    office = write_workspace(tmp_path, items)
    assert amb_("workspace", "import", office, "-o", tmp_path / "out") == 0
    rows = pd.read_csv(tmp_path / "out" / "import.csv", index_col="series")
    for own in amb.read_jdemetra(office):
        sa = amb.adjust(own.y, own.spec).sa
        for column, other in (("from_review", own.domain_spec), ("from_automatic", None)):
            apart = (amb.adjust(own.y, other).sa - sa).abs().max() / sa.mean()
            assert rows.loc[own.name, column] == pytest.approx(100 * apart)


def test_the_next_release_carries_the_model_on_and_is_exported(office, tmp_path):
    (tmp_path / "data").mkdir()
    AIRLINE[:"1960-10"].rename("air").to_csv(tmp_path / "data" / "air.csv")
    command = "workspace", "import", office, "-o", tmp_path / "out"
    assert amb_(*command, "--policy", "fixed") == 0
    assert amb_(*command, "--refresh", "--data", tmp_path / "data") == 0
    path = tmp_path / "out" / "P-1-monthly.amb"
    held = amb.adjust(AIRLINE[:"1960-10"], expected(office).frozen_spec(coefficients=True))
    np.testing.assert_allclose(amb.Workspace(path).vintage().sa["air"], held.sa)

    assert amb_("workspace", "export", path, "-o", tmp_path / "files", "--cruncher") == 0
    sa, s = (cruncher(tmp_path / "files" / f"series_{name}.csv")["air"] for name in ("sa", "s"))
    np.testing.assert_allclose(sa, held.sa)
    np.testing.assert_allclose(s, held.seasonal)
    assert cruncher(tmp_path / "files" / "demetra_m.csv").loc["air", "span.n"] == 142
