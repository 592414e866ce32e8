"""Adds the fixtures of a release, in tests/releases/<version>/. Run it with that release's code:

    python -m tests.releases.record

A folder is written once and never changed, and the tests hold all later code to every folder.

    interface.json          the public names, members, parameters, commands and flags
    data.csv                simulated series, one month longer than the workspace has them
    workspace.amb           a workspace with several vintages
    vintages.json           what each vintage read as
    refresh.json, .npz      what the next refresh did, and its figures
    specs/*.toml            frozen specs, with and without fixed coefficients
    specs.json, specs.npz   the series, the model and the figures of each
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import amb
from tests.releases import interface
from tests.releases.readings import (
    assert_same_figures,
    read_data,
    run_choices,
    run_figures,
    vintage_reading,
)

GIVEN = "(2 1 0)(0 1 1)"
# The last refresh is in March, and so brings no yearly review.
PLAN = f"""format = 1

[default]
policy = {{ name = "partial", window = 13 }}

[series.current]
policy = {{ name = "current" }}
annual_totals = "proportional"

[series.controlled]
policy = {{ name = "controlled", window = 13 }}
annual_totals = {{ method = "regression", rho = 0.9, lambda = 1 }}

[series.concurrent]
policy = {{ name = "concurrent", window = 13 }}

[series.rough]
policy = {{ name = "fixed", window = 13 }}

[series.x11]
method = "x11"

[series.mixed]
transform = "mixed"
country = "DE"
trading_days = "working"

[series.december]
country = "DE"

[series.given]
arima = "{GIVEN}"

[aggregates.total]
sum = ["collapse", "december"]

[aggregates.direct]
sum = {{ current = 1, controlled = 0.5 }}
adjust = "direct"
reconcile = true
"""
_STRUCTURAL = {"method": "structural", "structural": {"rung": "II", "starts": 1}}
# By name, the series and the options of a run that is frozen.
RUNS = {
    "seats": ("current", {}),
    "seats_rough": ("rough", {}),
    "seats_collapse": ("collapse", {}),
    "seats_december": ("december", {"country": "DE"}),
    "seats_month_groups": ("december", {"trading_days": "working", "month_groups": "december"}),
    "seats_given": ("given", {"arima": GIVEN}),
    "x11": ("x11", {"method": "x11"}),
    "x11_rough": ("rough", {"method": "x11"}),
    "mixed": ("mixed", {"transform": "mixed", "country": "DE", "trading_days": "working"}),
    "structural": ("controlled", _STRUCTURAL),
    "structural_rough": ("rough", _STRUCTURAL),
}


def simulated():
    """Monthly series from 2016 to March 2023, each named for what it is there to show."""
    rng, index = np.random.default_rng(1), pd.period_range("2016-01", "2023-03", freq="M")
    n, month = len(index), index.month.to_numpy()
    first, after = (x.to_timestamp().to_numpy("datetime64[D]") for x in (index, index + 1))
    days_off = [f"{y}-{day}" for y in range(2016, 2024) for day in ("01-01", "12-25", "12-26")]
    working = np.busday_count(first, after, holidays=days_off).astype(float)
    working -= pd.Series(working).groupby(month).transform("mean").to_numpy()

    def usual(noise=0.008):
        angle = 2 * np.pi * month / 12 + rng.uniform(0, 2 * np.pi)
        drift = 0.004 * rng.standard_normal((8, 12)).cumsum(axis=0).ravel()[:n]
        seasonal = 0.08 * np.sin(angle) + 0.04 * np.cos(3 * angle) + drift
        return np.cumsum(rng.normal(0.004, 0.007, n)) + seasonal + rng.normal(0, noise, n)

    logs = {name: usual() for name in ("current", "controlled", "concurrent", "x11", "retired")}
    logs["mixed"] = usual() + 0.025 * working
    logs["december"] = usual(0.004) + np.where(month == 12, 0.002, 0.035) * working
    logs["rough"] = usual() + 0.05 * rng.standard_t(3, n)
    logs["collapse"], march = usual(), index.get_loc("2020-03")
    fall = [-0.2, -1.1, -0.8, -0.4, -0.25, -0.2, -0.15, -0.15, -0.35, -0.4, -0.3, -0.15, -0.05]
    logs["collapse"][march : march + len(fall)] += fall
    growth = rng.normal(0, 0.012, n)
    for t in range(2, n):
        growth[t] += 0.6 * growth[t - 1] - 0.4 * growth[t - 2]
    logs["given"] = usual(0.002) + growth.cumsum()
    return (100 * np.exp(pd.DataFrame(logs, index.rename("period")))).round(1)


def record_workspace(folder, scratch):
    data, plan = read_data(folder), scratch / "plan.toml"
    plan.write_text(PLAN, "utf-8")
    early = data.copy()
    early.loc["2022-11", ["current", "x11"]] += 2  # figures that are later revised
    path = folder / "workspace.amb"
    workspace = amb.Workspace.create(path, early[:"2023-01"], plan, workers=1, progress=False)
    workspace.refresh(data[:"2023-02"].drop(columns="retired"), note="Revised; one series is late")
    workspace.retire("retired")
    workspace.edit("x11", interventions=["AO2023-01"], note="Strike")
    readings = {number: vintage_reading(workspace, number) for number in workspace.log().index}
    _write(folder / "vintages.json", readings)

    copy = amb.Workspace(shutil.copy(path, scratch), workers=1, progress=False)
    vintage = copy.refresh(data).vintage
    assert not vintage.failures, vintage.failures
    actions = vintage.series["action"][vintage.sa.columns].to_dict()
    _write(folder / "refresh.json", actions)
    figures = {
        f"{name}/{series}": table[series].to_numpy()
        for name, table in vintage.tables().items()
        for series in (table if name not in ("series", "raw") else ())
        if actions[series] != "review"
    }
    np.savez_compressed(folder / "refresh.npz", **figures)


def record_specs(folder):
    data, runs, figures = read_data(folder), {}, {}
    (folder / "specs").mkdir()
    for stem, (series, options) in RUNS.items():
        original = amb.adjust(data[series], **options)
        for name, fixed in ((stem, False), (f"{stem}_fixed", True)):
            path = folder / "specs" / f"{name}.toml"
            amb.write_spec(original.frozen_spec(coefficients=fixed), path)
            result = amb.adjust(data[series], amb.read_spec(path))
            assert_same_figures(result.sa, original.sa, 1e-5, f"{name} does not repeat its run")
            runs[name] = {"series": series, "fixed": fixed, "choices": run_choices(result)}
            figures |= {f"{name}/{key}": x for key, x in run_figures(result).items()}
    _write(folder / "specs.json", runs)
    np.savez_compressed(folder / "specs.npz", **figures)


def _write(path, entries):
    """JSON with one entry a line."""
    lines = (f"{json.dumps(str(key))}: {json.dumps(entry)}" for key, entry in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record(parent):
    """Writes the folder of the installed release in `parent`, whole or not at all."""
    target = parent / amb.__version__
    if target.exists():
        raise FileExistsError(f"{target} exists, and a release is recorded only once.")
    with tempfile.TemporaryDirectory(dir=parent, prefix=".draft-") as name:
        scratch = Path(name)
        folder = scratch / target.name
        folder.mkdir()
        _write(folder / "interface.json", interface.promised())
        simulated().to_csv(folder / "data.csv", lineterminator="\n")
        record_workspace(folder, scratch)
        record_specs(folder)
        folder.rename(target)
    return target


if __name__ == "__main__":
    try:
        print(f"Recorded {record(Path(__file__).parent)} from {Path(amb.__file__).parent}.")
    except FileExistsError as error:
        sys.exit(str(error))
