"""Today's code keeps what every release promised. `record.py` made the folders beside this file."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import amb
from tests.releases import interface, record
from tests.releases.compatibility import breaks
from tests.releases.readings import (
    assert_same_figures,
    differences,
    read_data,
    run_choices,
    run_figures,
    vintage_reading,
)

RELEASES = sorted(path for path in Path(__file__).parent.glob("[0-9]*") if path.is_dir())
# As shares of a series' level. Filters with given coefficients differ between machines by
# rounding; where coefficients are estimated again, rounding also moves the point where the
# search stops.
ROUNDING, ESTIMATED = 1e-9, 1e-6


def recorded(folder, name):
    return json.loads((folder / f"{name}.json").read_text("utf-8"))


def figures_in(folder, name):
    with np.load(folder / f"{name}.npz") as arrays:
        return {tuple(key.split("/")): arrays[key] for key in arrays}


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def workspace(release, tmp_path):
    copy = shutil.copyfile(release / "workspace.amb", tmp_path / "workspace.amb")
    return amb.Workspace(copy, workers=1, progress=False)


@pytest.fixture(scope="module")
def present():
    return interface.present()


def assert_vintages_read_as_recorded(workspace, release):
    for number, reading in recorded(release, "vintages").items():
        now = vintage_reading(workspace, int(number))
        assert differences(reading, now, f"vintage {number}") == []


def test_the_first_release_is_among_those_held():
    assert "1.0.0" in [folder.name for folder in RELEASES]


def test_every_name_member_parameter_and_flag_still_works(release, present):
    found = breaks(recorded(release, "interface"), present)
    assert not found, "\n".join(found)


def test_every_vintage_reads_bit_for_bit(release, workspace):
    assert_vintages_read_as_recorded(workspace, release)
    assert workspace.path.read_bytes() == (release / "workspace.amb").read_bytes()


def test_a_refresh_carries_on(release, workspace):
    changes, actions = workspace.refresh(read_data(release)), recorded(release, "refresh")
    assert changes.stored
    assert changes.failures == {}
    assert changes.series["action"][list(actions)].to_dict() == actions
    tables = workspace.vintage().tables()
    for (table, series), figures in figures_in(release, "refresh").items():
        # Reconciling passes one series' new estimates on to the others.
        given = actions[series] in ("factors", "fixed") and table != "sa_reconciled"
        tolerance = ROUNDING if given else ESTIMATED
        assert_same_figures(tables[table][series], figures, tolerance, f"{table} of {series}")
    # A series that is identified again may come out otherwise, but it does come out.
    assert tables["sa"].notna().all(axis=None)
    assert_vintages_read_as_recorded(workspace, release)


def test_a_review_carries_on_and_keeps_closed_figures(release, workspace):
    before = workspace.vintage()
    changes = workspace.review(read_data(release))
    assert changes.stored
    assert changes.failures == {}
    windowed = [name for name in before.sa if "window=13" in before.series.loc[name, "policy"]]
    assert windowed
    closed = before.sa[windowed].iloc[:-25]  # 13 months, and on to the start of a year
    assert workspace.vintage().sa.loc[closed.index, windowed].equals(closed)


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        pytest.param(folder, name, id=f"{folder.name}-{name}")
        for folder in RELEASES
        for name in recorded(folder, "specs")
    ],
)
def test_a_frozen_spec_repeats_its_run(folder, name, tmp_path):
    run = recorded(folder, "specs")[name]
    spec = amb.read_spec(shutil.copy(folder / "specs" / f"{name}.toml", tmp_path))
    result = amb.adjust(read_data(folder)[run["series"]], spec)
    assert differences(run["choices"], run_choices(result)) == []
    now, tolerance = run_figures(result), ROUNDING if run["fixed"] else ESTIMATED
    figures = {key: x for (of, key), x in figures_in(folder, "specs").items() if of == name}
    assert figures
    for key, values in figures.items():
        assert_same_figures(now[key], values, tolerance, key)


def test_a_release_is_never_recorded_twice(tmp_path):
    (tmp_path / amb.__version__).mkdir()
    with pytest.raises(FileExistsError, match="only once"):
        record.record(tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == [amb.__version__]
