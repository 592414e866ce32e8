"""Compiled, the lanes check no bounds. Interpreted they do, so the kernels run both ways here."""

import subprocess
import sys

import numba
import numpy as np
import pytest

from tramo import jit
from tramo.jit import compact
from tramo.lanes import add, eight, put, total, zeros

ROUGH_RUNS = """
import sys, numpy as np, pandas as pd, amb
rng, found = np.random.default_rng(3), []
for length, freq, year in ((41, "Q", 4), (61, "M", 12)):
    index = pd.period_range("2001-01", periods=length, freq=freq)
    y = pd.Series(50 + rng.normal(size=length).cumsum() + 3 * np.cos(2 * np.pi * index.month / 12))
    y.index, y.iloc[9] = index, np.nan
    first, second = str(index[length // 2]), str(index[-2 * year])
    result = amb.adjust(
        y, arima="(1 1 1)(0 1 1)", transform="none", trading_days="none", noisy_months=[1],
        turbulent=[f"{second}:"], volatility_changes=[first], outliers=["AO", "LS", "SO"],
    )
    found += [*result.bands().to_numpy().ravel(), *result.change()["upper"][1:]]
np.save(sys.argv[1], found)
"""


def mixed(x):
    sums = zeros()
    for row in range(len(x)):
        sums += 2.0 * eight(x, row, 1) * eight(x, row, 3) - eight(x, row, 0)
    put(sums, x, 0, 2)
    add(sums + sums, x, 1, 0)
    return total(sums)


def test_compiled_lanes_do_what_numpy_does():
    x = np.random.default_rng(1).normal(size=(3, 11))
    sums = (2 * x[:, 1:9] * x[:, 3:] - x[:, :8]).sum(axis=0)
    expected = x.copy()
    expected[0, 2:10] = sums
    expected[1, :8] += 2 * sums
    assert compact(mixed)(x) == pytest.approx(sums.sum())
    np.testing.assert_allclose(x, expected)


def entry(x, at):
    return x[1, at]


def test_numbas_check_of_bounds_finds_a_negative_index():
    checked = numba.njit(boundscheck=True, pipeline_class=jit._CompactCompiler)(entry)
    assert checked(np.arange(6.0).reshape(2, 3), 2) == 5
    with pytest.raises(IndexError):
        checked(np.zeros((2, 3)), -1)


def sum_of_eight(x, at):
    return total(eight(x, 0, at))


def test_numbas_check_of_bounds_finds_lanes_that_leave_their_row():
    checked = numba.njit(boundscheck=True, pipeline_class=jit._CompactCompiler)(sum_of_eight)
    assert checked(np.ones((2, 10)), 2) == 8
    with pytest.raises(IndexError):
        checked(np.ones((2, 10)), 3)


def test_interpreted_lanes_refuse_to_leave_an_array():
    with pytest.raises(IndexError, match="leave an array"):
        mixed(np.zeros((3, 10)))


def test_interpreted_kernels_keep_their_bounds_and_agree(tmp_path, monkeypatch):
    for off in "01":
        monkeypatch.setenv("NUMBA_DISABLE_JIT", off)
        subprocess.run([sys.executable, "-c", ROUGH_RUNS, tmp_path / f"{off}.npy"], check=True)
    np.testing.assert_allclose(np.load(tmp_path / "0.npy"), np.load(tmp_path / "1.npy"), rtol=1e-4)
