"""The advice on files, aggregates and workspaces is followed on an input that draws it."""

import re

import numpy as np
import pandas as pd
import pytest

import amb
from tests.simulated import level, wave

TABLE = pd.DataFrame({name: level(k, years=8) for k, name in enumerate("abc")})
TABLE = TABLE.mul(wave(TABLE), axis=0)
DIRECT = {"adjust": "direct"}
RECONCILED = DIRECT | {"reconcile": True}


def rows(*lines):
    return "\n".join(lines).encode()


# A file, the words of its refusal, and each option that they offer with the first figure it gives.
FILES = {
    "decimal": (
        rows("date;a", "2020-01;1,234", "2020-02;2,345"),
        "Set decimal",
        [({"decimal": ","}, 1.234), ({"decimal": "."}, 1234)],
    ),
    "one date": (rows("date,a", "2020-01-01,5"), "Set frequency", [({"frequency": "M"}, 5)]),
    "out of step": (
        rows("date,a", *(f"2020-{month:02}-01,5" for month in (1, 4, 7, 11)), "2021-01-01,6"),
        "or set frequency (--frequency) to 'Q' or 'M'",
        [({"frequency": "Q"}, 5), ({"frequency": "M"}, 5)],
    ),
    "fiscal dates": (
        rows("date,a", *(f"2020-{month:02}-01,5" for month in (2, 5, 8, 11))),
        "'Q' or 'Q-NOV' or 'Q-JAN'",
        [({"frequency": code}, 5) for code in ("Q", "Q-NOV", "Q-JAN")],
    ),
    "two sets of dates": (
        rows("date,a,date,b", *(f"2020-0{m},5,2019-0{m},6" for m in range(1, 6))),
        "set date_column",
        [({"date_column": 1}, 5)],
    ),
}


@pytest.mark.parametrize("case", FILES)
def test_a_file_is_read_with_the_option_that_is_advised(case, tmp_path):
    (content, words, remedies), path = FILES[case], tmp_path / "data.csv"
    path.write_bytes(content)
    with pytest.raises(amb.InputError, match=re.escape(words)):
        amb.read(path)
    for options, first in remedies:
        assert amb.read(path, **options)["a"].iloc[0] == first


def test_a_sheet_is_read_by_the_name_or_number_that_is_advised(tmp_path):
    path, table = tmp_path / "data.xlsx", TABLE.set_axis(TABLE.index.astype(str))
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        table.to_excel(book, sheet_name="old")
        (2 * table).to_excel(book, sheet_name="new")
    with pytest.raises(amb.InputError, match="'old' or 'new', or to a number from 1"):
        amb.read(path, sheet="latest")
    for sheet in ("new", 2):
        np.testing.assert_allclose(amb.read(path, sheet=sheet)["a"], 2 * TABLE["a"])


SCHEMES = {
    "Set adjust='direct' for one of them": (
        {"a": {"sum": ["b"]}, "b": {"sum": ["a"]}},
        {"a": {"sum": ["b"], **DIRECT}},
    ),
    "Set adjust='direct' for that part": (
        {"t": {"sum": ["p", "c"], **RECONCILED}, "p": {"product": ["a", "b"]}},
        {"p": {"product": ["a", "b"], **DIRECT}},
    ),
    "Leave reconcile out for one of them": (
        {"a": {"sum": ["b"], **RECONCILED}, "b": {"sum": ["a"], **RECONCILED}},
        {"a": {"sum": ["b"], **DIRECT}},
    ),
    "give it a weight instead": ({"t": {"sum": ["a", "a"]}}, {"t": {"sum": {"a": 2}}}),
}


@pytest.mark.parametrize("words", SCHEMES)
def test_aggregates_that_are_changed_as_advised_run(words):
    scheme, change = SCHEMES[words]
    with pytest.raises(amb.InputError, match=re.escape(words)):
        amb.adjust_many(TABLE, aggregates=scheme, workers=1)
    assert amb.adjust_many(TABLE, aggregates=scheme | change, workers=1).sa.notna().all(axis=None)


def test_a_workspace_takes_the_data_that_it_asks_for(tmp_path):
    workspace = amb.Workspace.create(tmp_path / "w.amb", TABLE[:-3], workers=1)

    def complaints(data):
        return " ".join(workspace.refresh(data, dry_run=True).failures.values())

    assert "Give it, or retire it" in complaints(TABLE[["a", "b"]])
    workspace.retire("c")
    assert "retire it" not in complaints(TABLE[["a", "b"]])
    late = TABLE[["a", "b"]].assign(b=TABLE["b"][12:])
    assert "shorten it by a review" in complaints(late)
    workspace.review(late)
    assert workspace.vintage().sa["b"].first_valid_index() == TABLE.index[12]


def test_a_model_that_cannot_be_kept_is_identified_again(tmp_path):
    y = TABLE[["a"]].mul(
        np.exp(0.1 * np.resize([1, -1, -1, 1, 0.5], 96) * (TABLE.index.month == 1)), axis=0
    )
    workspace = amb.Workspace.create(tmp_path / "w.amb", y, workers=1)
    method = {"method": "structural", "structural": {"rung": "I", "cycles": 0}}
    with pytest.raises(amb.InputError, match="Leave keep_model out"):
        workspace.edit("a", keep_model=True, **method)
    workspace.edit("a", **method)
    np.testing.assert_allclose(workspace.vintage().sa["a"], amb.adjust(y["a"], **method).sa)
