import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import amb
from amb.production.batch import adjust_many
from amb.production.forcing import force_totals
from amb.production.measures import distance, seasonality_left
from amb.production.reconciliation import reconciled
from amb.settings.scheme import scheme_from
from tests.tables import monthly_table

RECONCILED = {"adjust": "direct", "reconcile": True}


@pytest.fixture(scope="module")
def frame():
    return monthly_table(4).set_axis(list("abcd"), axis=1)


def test_a_hierarchy_is_derived_from_the_bottom_up(frame):
    scheme = {"top": {"sum": {"ab": 2, "c": -1}, "scale": 0.5}, "ab": {"sum": ["a", "b"]}}
    batch = adjust_many(frame, aggregates=scheme, with_x11=True)
    for table in (batch.sa, batch.trend, batch.table("sa_x11"), batch.table("y")):
        assert_allclose(table["top"], table["a"] + table["b"] - table["c"] / 2)
    assert batch.seasonal["top"].isna().all()
    assert batch.sa_indirect["top"].equals(batch.sa["top"])
    direct = amb.adjust(frame["a"] + frame["b"]).sa
    assert batch.sa_direct["ab"].equals(direct)
    row, apart = batch.direct_against_indirect.loc["ab"], batch.sa["ab"] / direct - 1
    assert row["mean_difference"] == pytest.approx(100 * apart.abs().mean())
    assert row["roughness_direct"] == pytest.approx(100 * (direct.pct_change() ** 2).mean() ** 0.5)
    assert batch.quality.loc["top", ["method", "verdict"]].tolist() == ["indirect", "good"]
    assert list(batch) == list("abcd")
    with pytest.raises(amb.InputError, match="adjusted indirectly"):
        batch["top"]


def test_taxes_as_the_rest_between_a_direct_gdp_and_its_parts(frame):
    """Linz, Fries and Völker, section 6.4."""
    data = frame.set_axis(["industry", "services", "taxes", "subsidies"], axis=1)
    scheme = {
        "value_added": {"sum": ["industry", "services"]},
        "gdp": {"sum": {"value_added": 1, "taxes": 1, "subsidies": -1}, "adjust": "direct"},
        "taxes": {"sum": {"gdp": 1, "value_added": -1, "subsidies": 1}},
    }
    batch = adjust_many(data, aggregates=scheme)
    sa = batch.sa
    assert_allclose(sa["industry"] + sa["services"] + sa["taxes"] - sa["subsidies"], sa["gdp"])
    assert_allclose(sa["gdp"], amb.adjust(data @ [1, 1, 1, -1]).sa, rtol=1e-6)
    assert batch.quality.loc["taxes", "notes"] == ""


def test_a_volume_from_its_value_and_implicit_price(frame):
    data = frame[["a", "b"]].set_axis(["value", "volume"], axis=1)
    scheme = {
        "price": {"ratio": ["value", "volume"], "scale": 100, "adjust": "direct"},
        "volume": {"product": {"value": 1, "price": -1}, "scale": 100},
    }
    price = amb.adjust(100 * data["value"] / data["volume"]).sa
    expected = 100 * amb.adjust(data["value"]).sa / price
    assert_allclose(adjust_many(data, aggregates=scheme).sa["volume"], expected, rtol=1e-6)


def test_a_total_that_its_parts_do_not_give_gets_a_note(frame):
    data = frame[["a", "b"]].assign(total=1.25 * (frame["a"] + frame["b"]))
    batch = adjust_many(data, aggregates={"total": {"sum": ["a", "b"]}})
    assert "by up to 20%" in batch.quality.loc["total", "notes"]


def test_a_failed_part_fails_the_indirect_total_alone(frame):
    scheme = {"t": {"sum": ["a", "b"]}, "u": {"sum": ["a", "b"], "adjust": "direct"}}
    batch = adjust_many(frame, aggregates=scheme, overrides={"a": {"model_from": "2008-01"}})
    assert list(batch.failures) == ["a", "t"]
    assert "part 'a'" in batch.failures["t"]
    assert batch.direct_against_indirect["mean_difference"].isna().all()


def test_seasonality_left_in_a_part_shows_in_the_total(frame):
    unadjusted = {"a": {"seasonal": False, "arima": "(0 1 0)(0 0 0)"}}
    batch = adjust_many(frame, aggregates={"t": {"sum": ["a", "b"]}}, overrides=unadjusted)
    row = batch.direct_against_indirect.loc["t"]
    assert row["seasonality_p_indirect"] < 1e-6 < 0.05 < row["seasonality_p_direct"]
    assert batch.quality.loc["t", "verdict"] == "bad"


def test_measures_pass_over_unknown_periods():
    one, other = np.array([np.nan, 100, 110, 100, 200]), np.array([1, 101, 99, 90, 200.0])
    assert distance(one, other) == pytest.approx((21 / 4, 10, 100 / 3))
    assert np.isnan(seasonality_left(one, 12))


def reconcile(scheme, **sa):
    series = reconciled(scheme_from(scheme), {k: np.array(v, float) for k, v in sa.items()})
    return {name: pytest.approx(values.tolist(), nan_ok=True) for name, values in series.items()}


def test_parts_of_one_total_change_by_the_same_percentage():
    scheme = {"ab": {"sum": {"a": 2, "b": 1}}, "t": {"sum": ["ab", "c"], **RECONCILED}}
    out = reconcile(scheme, a=[10, 1], b=[30, 1], c=[50, np.nan], t=[110, 5], other=[7, 7])
    assert [out[name] for name in ("a", "b", "c", "ab", "t", "other")] == [
        *([value, np.nan] for value in (11, 33, 55, 55)),
        [110, 5],
        [7, 7],
    ]


def test_a_higher_total_is_met_first():
    scheme = {"ab": {"sum": ["a", "b"], **RECONCILED}, "t": {"sum": ["ab", "c"], **RECONCILED}}
    out = reconcile(scheme, a=[1], b=[3], ab=[50], c=[50], t=[120])
    assert [out[name] for name in ("a", "b", "ab", "c")] == [[15], [45], [60], [60]]


def test_totals_that_share_parts_are_met_together():
    scheme = {"t": {"sum": ["a", "b"], **RECONCILED}, "u": {"sum": ["b", "c"], **RECONCILED}}
    out = reconcile(scheme, a=[1], b=[1], c=[1], t=[5], u=[2])
    assert [out[name] for name in "abc"] == [[3], [2], [0]]  # least squares, by hand
    scheme["u"]["sum"] = ["a", "b"]
    with pytest.raises(amb.InputError, match="cannot be reconciled"):
        reconcile(scheme, a=[1], b=[1], t=[5], u=[2])


def test_reconciled_parts_stand_beside_sa(frame):
    batch = adjust_many(frame, aggregates={"t": {"sum": list("abc"), **RECONCILED}})
    assert_allclose(batch.sa_reconciled[list("abc")].sum(axis=1), batch.sa["t"], rtol=1e-12)
    assert batch.sa["a"].equals(amb.adjust(frame["a"]).sa)


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ({"t": {"sum": ["a", "bb"]}}, "Did you mean 'b'"),
        ({"t": {"sum": ["a", "t"]}}, "lists itself"),
        ({"t": {"sum": ["u"]}, "u": {"sum": ["t"]}}, "circle.*Put one of them in the data"),
        ({"a": {"sum": ["b"]}, "b": {"sum": ["a"]}}, "circle.*adjust='direct'"),
        ({"t": {"sum": "__import__('os')"}}, "not a formula"),
        ({"t": {"sum": ["a"], "ratio": ["a", "b"]}}, "exactly one"),
        ({"t": {"ratio": ["a"]}}, "two names"),
        ({"t": {"sum": {"a": float("nan")}}}, "finite number"),
        ({"t": {"summ": ["a"]}}, "Did you mean 'sum'"),
        ({"t": {"sum": ["a"], "reconcile": True}}, "only to a sum with adjust='direct'"),
        ({"t": {"sum": ["p"], **RECONCILED}, "p": {"product": ["a", "b"]}}, "indirect product"),
    ],
)
def test_faulty_schemes_are_refused(frame, scheme, message):
    with pytest.raises(amb.InputError, match=message):
        adjust_many(frame, aggregates=scheme)


def yearly(table):
    return table.groupby(table.index.year).sum(min_count=12)


def test_annual_totals_by_series_and_for_aggregates(frame):
    data = frame.copy()
    data.iloc[:5, 0] = np.nan
    own = {"method": "regression", "target": "calendar_adjusted"}
    batch = adjust_many(
        data,
        annual_totals="proportional",
        overrides={"b": {"annual_totals": own}, "c": {"annual_totals": False}},
        aggregates={"t": {"sum": ["a", "d"]}},
        trading_days="six",
    )
    targets = data.assign(b=batch["b"].calendar_adjusted, t=data["a"] + data["d"]).drop(columns="c")
    pd.testing.assert_frame_equal(yearly(batch.sa_forced), yearly(targets), rtol=1e-12)
    assert batch.sa_forced["a"].equals(force_totals(batch["a"]))
    assert batch.sa_forced["b"].equals(force_totals(batch["b"], **own))
    assert batch.sa["a"].equals(batch["a"].sa)


def test_totals_that_cannot_be_forced_leave_sa_alone(frame):
    batch = adjust_many(frame[["a"]].assign(zero=0.0), annual_totals=True)
    assert not batch.failures
    assert "use the additive method" in batch.quality.loc["zero", "totals_failure"]
    assert batch.sa_forced.notna().all().tolist() == [True, False]
