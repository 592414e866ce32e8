"""How often expected revisions hold, the size of their test, and the time of a replay."""

import argparse
import time

import numpy as np
import pandas as pd

import amb
from amb.studies.revisions import revisions
from benchmarks.peers import available, jdemetra_seconds, warm_jdemetra
from benchmarks.simulation import simulated

AFTER = 12
FIGURES = {"sa": ("sa", "level"), "trend": ("trend", "level"), "change of sa": ("sa", "change")}


def held(early, late):
    """The share of the last year's later figures that lie within their 95% ranges."""
    shares = {}
    for label, (component, of) in FIGURES.items():
        ranges = early.expected_revision(component, AFTER, of=of)[-12:]
        later = getattr(late, component)
        later = (later.diff() if of == "change" else later)[ranges.index]
        shares[label] = later.between(ranges["lower"], ranges["upper"]).mean()
    change, later = early.sa.diff(), late.sa.diff()
    shares["reversals foreseen"] = early.reversal_probability("sa", AFTER)
    shares["reversals"] = float(change.iloc[-1] * later[change.index[-1]] < 0)
    return shares


def true_spec(case, method):
    return amb.Spec(
        method=method,
        transform="none",
        arima=str(case.model.orders),
        mean=False,
        trading_days=case.trading_days,
        leap_year=False,
        easter="none",
        outliers="none",
        interventions=case.interventions,
    )


def coverage(count, seed, method):
    rows = []
    for case in simulated(seed, count):
        y, known = case.y, case.y[:-AFTER]
        true = true_spec(case, method)
        given, automatic = amb.adjust(known, true), amb.adjust(known, method=method)
        pairs = {
            "true form, estimated again": (given, amb.adjust(y, true)),
            "automatic, estimated again": (automatic, amb.adjust(y, automatic.frozen_spec())),
            "automatic, identified again": (automatic, amb.adjust(y, method=method)),
        }
        rows += [{"assumption": name, **held(*pair)} for name, pair in pairs.items()]
    groups = 100 * pd.DataFrame(rows).set_index("assumption")
    groups = groups.groupby(level=0, sort=False)
    print(f"\nPercent held, {count} series, {method}\n{groups.mean().round(1).to_string()}")
    print(f"Standard errors\n{groups.sem().round(1).to_string()}")


def size(count, seed, method):
    """How often `against_model` rejects a model of the true form."""
    p_values = [
        revisions(case.y, true_spec(case, method), progress=False).against_model()["p_value"]
        for case in simulated(seed, count)
    ]
    rejected = 100 * (pd.concat(p_values, axis=1) < 0.05).mean(axis=1)
    print(f"\nPercent rejected at 5%, {count} series, {method}\n{rejected.round(1).to_string()}")


def timing(count):
    series = [case.y for case in simulated(7, count, length=300)]
    if peer := "jdemetra" in available(["jdemetra"]):
        warm_jdemetra(series)
    rows = []
    for y in [series[0], *series]:  # the first turn loads the kernels
        started = time.perf_counter()
        revisions(y, vintages=60, progress=False).statistics()
        ours = time.perf_counter() - started
        theirs = sum(jdemetra_seconds(y[:n]) for n in range(241, 301)) if peer else np.nan
        rows.append((ours, theirs))
    ours, theirs = np.mean(rows[1:], axis=0)
    print(f"\n60 automatic vintages of 25 years, mean of {count} series")
    print(f"amb {ours:.2f} s, JDemetra+ {theirs:.2f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["coverage", "size", "timing"])
    parser.add_argument(
        "--series", type=int, help="400 for the coverage, 200 for the size, 5 for the timing"
    )
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--method", default="seats")
    arguments = parser.parse_args()
    if arguments.part in (None, "coverage"):
        coverage(arguments.series or 400, arguments.seed, arguments.method)
    if arguments.part in (None, "size"):
        size(arguments.series or 200, arguments.seed, arguments.method)
    if arguments.part in (None, "timing"):
        timing(arguments.series or 5)
