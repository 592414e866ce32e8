"""What each rule of the automatic run gains, and what knowing the truth would."""

import argparse
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from benchmarks import accuracy, real
from benchmarks.peers import run_amb
from benchmarks.simulation import simulated
from tramo.fit import named
from tramo.identify.calendar import PRICES
from tramo.priors import SEASONAL_MA

SHOWN = ["rmse", "rmse, fast seasonal", "cover %", "interval score", "orders right %"]
TRAMO_PRICES = {"trading_days": (4.4, 2.2), "leap_year": (2.0, 2.0), "mean": (1.8, 2.0)}


@dataclass(frozen=True)
class Variant:
    constants: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)


def variants():
    return {
        "all rules": Variant(),
        "plain BIC for the orders": Variant(
            {
                "tramo.priors.BIC_SHARE": 1.0,
                "tramo.priors.NOT_AIRLINE": 0.0,
                "tramo.priors.NOT_SEASONAL_MA": 0.0,
                "tramo.identify.orders.NOT_SEASONAL_MA": 0.0,
                "tramo.priors.MIXED": 0.0,
            }
        ),
        "admissibility ignored": Variant({"tramo.identify.orders.UNUSABLE": 0.0}),
        "no prior on the seasonal MA": Variant({"tramo.priors.SEASONAL_MA": (0.0, 0.0)}),
        "that prior in the bands too": Variant(
            {"tramo.uncertainty.SEASONAL_MA_FOR_BANDS": SEASONAL_MA}
        ),
        "no calendar shrinkage": Variant({"tramo.shrinkage.STRENGTH": 0.0}),
        "calendar tests at TRAMO's levels": Variant(
            {
                "tramo.identify.calendar.PRICES": PRICES | TRAMO_PRICES,
                "tramo.identify.calendar.LEAP_YEAR_WITH_TRADING_DAYS": 4.0,
            }
        ),
        "no Good Friday or Pentecost": Variant(options={"moving_holidays": "none"}),
        "no ramps": Variant(options={"outliers": ["AO", "LS", "TC"]}),
        "D = 0 whenever it fits better": Variant(
            {"tramo.identify.differencing.NO_FIXED_PATTERN": 0.0}
        ),
    }


def _orders(case):
    return {"arima": str(case.model.orders), "shrinkage": True}


def _calendar(case):
    none = {"leap_year": False, "easter": "none", "mean": False}
    return _orders(case) | none | {"trading_days": case.trading_days}


def _outliers(case):
    return _calendar(case) | {"outliers": "none", "interventions": case.interventions}


def _coefficients(case):
    return _outliers(case) | {"coefficients": named(case.model)}


TRUTHS = {
    "given the orders": _orders,
    "and the calendar's form": _calendar,
    "and the outliers' dates": _outliers,
    "and the ARMA coefficients": _coefficients,
}


def _simulated(cases, options):
    return accuracy.figures(lambda case: run_amb(case.y, levels=True, **options(case)), cases)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=2024)
    parser.add_argument("--folder", type=Path, help="of real series, as for benchmarks.real")
    args = parser.parse_args()
    cases, slumps = (
        simulated(args.seed, args.count),
        simulated(args.seed, args.count // 2, slump=True),
    )
    series, table, base = real.load(args.folder), {}, None
    for name, variant in variants().items():
        with ExitStack() as stack:
            for target, value in variant.constants.items():
                stack.enter_context(patch(target, value))
            plain, slump = (_simulated(c, lambda _, v=variant: v.options) for c in (cases, slumps))
            rows = real.rows(lambda y, v=variant: run_amb(y, **v.options), series)
        base = rows if base is None else base
        observed = real.figures(rows, base).drop(["failed", "outliers"])
        table[name] = {**plain[SHOWN], "slump": slump["rmse, last 5 years"], **observed}
    table |= {name: _simulated(cases, options)[SHOWN].to_dict() for name, options in TRUTHS.items()}
    print(pd.DataFrame(table).T.round(4).to_string(na_rep=""))


if __name__ == "__main__":
    main()
