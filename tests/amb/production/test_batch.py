from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import amb
from amb.production.batch import adjust_many
from amb.settings.spec_file import write_spec
from tests.tables import monthly_table

EVERYTHING = {"with_bands": True, "with_x11": True}


@pytest.fixture(scope="module")
def frame():
    frame = monthly_table(6)
    frame.iloc[:17, 1] = frame.iloc[-5:, 1] = frame.iloc[40, 2] = np.nan
    return frame


@pytest.fixture(scope="module")
def batch(frame):
    return adjust_many(frame, workers=1, **EVERYTHING)


def test_tables_hold_what_single_runs_give(frame, batch):
    for name in frame:
        single, rows = amb.adjust(frame[name]), batch.components.loc[name]
        expected = single.components.dropna()
        assert np.array_equal(rows[expected.columns], expected)
        assert np.array_equal(rows[["sa", "sa_lower", "sa_upper"]], single.bands().dropna())
        assert_series_equal(batch.sa[name], single.sa, check_exact=True, check_names=False)
        assert_series_equal(batch[name].trend, single.trend, check_exact=True)
        assert batch.table("sa_x11")[name].equals(single.x11.sa)
        row = batch.quality.loc[name]
        assert row["verdict"] == single.diagnostics.verdict
        apart = 100 * (single.x11.sa / single.sa - 1).abs()
        assert row["x11_largest_difference"] == pytest.approx(apart.max())


@pytest.mark.parametrize("way", ["processes", "threads"])
def test_workers_and_the_order_of_columns_change_no_bit(frame, batch, way):
    with ThreadPoolExecutor(2) as threads:
        how = {"workers": 2} if way == "processes" else {"executor": threads}
        other = adjust_many(frame.iloc[:, ::-1], **how, **EVERYTHING)
    assert list(other) == list(frame.columns[::-1])
    assert_frame_equal(other.components.sort_index(), batch.components, check_exact=True)
    assert_frame_equal(other.quality, batch.quality, check_exact=True)


def test_failures_come_first_with_their_reasons_and_spare_the_rest(frame, batch):
    broken = frame.assign(empty=np.nan, short=frame["s0"][:20], text="n/a", huge=np.inf)
    result = adjust_many(broken)
    assert list(result.quality.index[:4]) == ["empty", "huge", "short", "text"]
    assert set(result.quality["verdict"][:4]) == {"failed"}
    assert result.quality["score"][4:].is_monotonic_decreasing
    assert "needs at least 36" in result.failures["short"]
    assert "'n/a'" in result.quality.loc["text", "reasons"]
    assert result.sa[list(result.failures)].isna().all(axis=None)
    assert result.sa[frame.columns].equals(batch.sa)
    with pytest.raises(amb.InputError, match="needs at least 36"):
        result["short"]


def test_a_batch_of_failures_still_has_its_tables(frame):
    result = adjust_many(frame[:10])
    assert result.counts()["failed"] == frame.shape[1]
    assert result.components.empty


def test_x11_failing_leaves_seats_alone(frame, batch):
    quarterly_filters = {"x11": {"seasonal_filter": ["3x3"] * 4}}
    result = adjust_many(frame[["s0", "s1"]], overrides={"s0": quarterly_filters}, with_x11=True)
    assert not result.failures
    assert result.sa["s0"].equals(batch.sa["s0"])
    assert "lists 4 filters" in result.quality.loc["s0", "x11_failure"]
    assert result.table("sa_x11").notna().any().tolist() == [False, True]


def test_a_series_own_settings_win_over_options_and_the_default(frame, tmp_path):
    path = tmp_path / "spec.toml"
    path.write_text('format = 1\n[default]\neaster = 8\n[series.s0]\ntransform = "log"\n')
    overrides = {"s0": {"mean": True}, "s1": amb.Spec()}
    result = adjust_many(frame.iloc[:, :3], path, overrides=overrides, transform="none")
    assert [single.spec for _, single in result.items()] == [
        amb.Spec(easter=8, transform="log", mean=True),
        amb.Spec(),
        amb.Spec(easter=8, transform="none"),
    ]
    assert result.quality.loc[["s0", "s2"], "transform"].tolist() == ["log", "none"]


def test_the_frozen_plan_repeats_the_run(frame, batch, tmp_path):
    plan = adjust_many(frame, with_frozen_specs=True).frozen_plan()
    assert plan == batch.frozen_plan()
    assert plan.spec_for("s0").outliers == "none"
    again = adjust_many(frame, write_spec(plan, tmp_path / "frozen.toml"))
    assert_frame_equal(again.sa, batch.sa, rtol=1e-6)


def test_the_users_index_and_labels_are_kept(frame):
    shuffled = frame.to_timestamp().drop("2005-03-01").sample(frac=1, random_state=1).iloc[:, :2]
    shuffled.columns = [("a", 1), ("a", 2)]
    result = adjust_many(shuffled, overrides={("a", 2): {"transform": "none"}})
    expected = amb.adjust(shuffled.iloc[:, 1], transform="none").sa
    assert result.sa.iloc[:, 1].equals(expected)
    assert result[("a", 2)].sa.equals(expected)
    assert set(result.quality.index) == set(shuffled.columns)


def test_later_changes_to_the_users_table_do_not_reach_the_batch(frame):
    own = frame[["s0"]].copy()
    result = adjust_many(own)
    own.iloc[-1] = 0.0
    assert result["s0"].sa.equals(result.sa["s0"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: adjust_many(f, overrides={"s00": {}}), "Did you mean 's0'"),
        (lambda f: adjust_many(f, tranform="log"), "Did you mean 'transform'"),
        (lambda f: adjust_many(f, workers=0), "workers must be"),
        (lambda f: adjust_many(f, executor="tcp://x"), "executor must be"),
        (lambda f: adjust_many(f[["s0", "s0"]]), "Several columns are named 's0'"),
        (lambda f: adjust_many(pd.concat([f, f[:1]])), "2001-01 appears more than once"),
        (lambda f: adjust_many(f.reset_index(drop=True)), "no dates"),
        (lambda f: adjust_many(f.to_numpy()), "must be a DataFrame"),
        (lambda f: adjust_many(f[["s0"]]).table("sa_x11"), "with_x11=True"),
    ],
)
def test_refusals(frame, call, message):
    with pytest.raises(amb.InputError, match=message):
        call(frame)
