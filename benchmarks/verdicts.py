"""The size and power of the diagnostic tests, and the verdicts, on simulated series.

python -m benchmarks.verdicts [--series 400] [--seed 1]
"""

import argparse
import statistics
import time
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import amb
from tramo import Sarima, Span
from tramo.regressors.calendar import TradingDays

YEARS = (8, 20)
NOISE = 0.02  # the innovations' standard deviation, in logs
AIRLINE = "(0 1 1)(0 1 1)"
NO_CALENDAR = {"trading_days": "none", "leap_year": False, "easter": "none"}


def airline(ma=-0.4, seasonal_ma=-0.6, period=12):
    return Sarima(period=period, d=1, seasonal_d=1, ma=[ma], seasonal_ma=[seasonal_ma])


TS0 = Sarima(period=12, d=1, seasonal_d=1, ar=[0.04, -0.2, -0.35], seasonal_ma=[-0.41])
CORRECT = {
    "monthly": [
        *(airline(), airline(-0.7, -0.8), airline(0.0, -0.4), TS0),
        Sarima(period=12, d=1, seasonal_d=1, ar=[0.5, 0.25], seasonal_ma=[-0.6]),
        Sarima(period=12, d=1, ma=[-0.4]),
    ],
    "quarterly": [
        *(airline(period=4), airline(0.0, -0.4, 4)),
        Sarima(period=4, d=1, seasonal_d=1, ar=[-0.4], seasonal_ma=[-0.6]),
        Sarima(period=4, d=1, ar=[-0.5]),
    ],
}


def pattern(rng, n, period=12):
    """A fixed seasonal pattern with a standard deviation of 1."""
    year = rng.standard_normal(period)
    return np.resize((year - year.mean()) / year.std(), n)


def simulate(rng, model, n, shape=lambda a: a):
    """Logs that follow `model`; `shape` turns standard normal innovations into others."""
    burn = 10 * model.period
    innovations = np.append(rng.standard_normal(burn), shape(rng.standard_normal(n)))
    differenced = lfilter(model.theta, model.phi, innovations)[burn:]
    # The first values start the series, so they must not carry shocks from before it.
    start = lfilter(model.theta, np.convolve(model.phi, model.delta), innovations[burn:])
    order = len(model.delta) - 1
    differenced[:order] = lfilter(model.delta, 1, start[:order])
    z = NOISE * lfilter([1.0], model.delta, differenced)
    return z + 0.1 * model.seasonal_d * pattern(rng, n, model.period)


def adjust(z, period=12, **options):
    return amb.adjust(100 * np.exp(z), start=(2000, 1), period=period, **options)


def plain(rng, n):
    return simulate(rng, airline(), n)


def shaped(shape):
    return lambda rng, n: simulate(rng, airline(), n, shape)


def with_trading_days(rng, n):
    return plain(rng, n) + 0.008 * TradingDays("working").columns(Span(12, 24000, n))[:, 0]


def with_spikes(rng, n, at):
    z = plain(rng, n)
    z[at] += 0.25 * rng.choice([-1, 1], len(at))
    return z


def growing(rng, n):
    return simulate(rng, airline(-0.7, -0.8), n) + np.linspace(0, 3, n)


class Fault(NamedTuple):
    series: Callable
    options: dict
    tests: tuple[str, ...]  # those that are for it
    plainly_wrong: bool = False  # the model is, so the verdict must not be "good"


GIVEN = {"arima": AIRLINE, "transform": "log", "outliers": "none", **NO_CALENDAR}
SEASONAL_TESTS = ("qs", "sa_qs", "sa_qs_recent", "irregular_qs", "sa_seasonal")
SEASONAL_CORRELATIONS = ("correlation_trend_seasonal", "correlation_seasonal_irregular")
FAULTS = {
    "seasonal series, seasonal=False": Fault(plain, {"seasonal": False}, SEASONAL_TESTS, True),
    "trading days left out": Fault(
        with_trading_days,
        NO_CALENDAR,
        ("sa_trading_days", "sa_trading_days_recent"),
        True,
    ),
    "no MA terms, where they are −0.7 and −0.8": Fault(
        lambda rng, n: simulate(rng, airline(-0.7, -0.8), n),
        {"arima": "(0 1 0)(0 1 0)"},
        ("ljung_box", "key_lags", "runs"),
        True,
    ),
    "airline model for an AR(2) cycle": Fault(
        lambda rng, n: simulate(
            rng, Sarima(period=12, d=1, seasonal_d=1, ar=[-0.9, 0.75], seasonal_ma=[-0.6]), n
        ),
        {"arima": AIRLINE},
        ("ljung_box", "correlation_trend_irregular"),
        True,
    ),
    "seasonal MA fixed at −0.95, where it is −0.1": Fault(
        lambda rng, n: simulate(rng, airline(-0.4, -0.1), n),
        {"arima": AIRLINE, "coefficients": {"sma1": -0.95}},
        ("qs", "sa_seasonal_recent", "variance_seasonal", *SEASONAL_CORRELATIONS),
        True,
    ),
    "MA fixed at −0.8, where it is 0": Fault(
        lambda rng, n: simulate(rng, airline(0.0), n),
        {"arima": AIRLINE, "coefficients": {"ma1": -0.8}},
        ("variance_trend", "variance_irregular", "variance_sa"),
        True,
    ),
    "levels for a series that grows twentyfold": Fault(
        growing, {"transform": "none"}, ("other_transform", "spread"), True
    ),
    "drift left out": Fault(
        lambda rng, n: simulate(rng, CORRECT["monthly"][-1], n) + 0.008 * np.arange(n),
        {**GIVEN, "arima": "(0 1 1)(0 0 0)", "mean": False},
        ("mean",),
    ),
    "skewed innovations (χ² with 1 degree)": Fault(
        shaped(lambda a: (a * a - 1) / 2**0.5), GIVEN, ("skewness", "normality")
    ),
    "heavy tails (sinh of normal)": Fault(shaped(np.sinh), GIVEN, ("kurtosis",)),
    "noise four times as large every third year": Fault(
        shaped(lambda a: a * np.where(np.arange(len(a)) // 12 % 3 == 2, 4, 1)),
        GIVEN,
        ("mcleod_li",),
    ),
    "noise three times as large in the last year": Fault(
        shaped(lambda a: np.append(a[:-12], 3 * a[-12:])), GIVEN, ("out_of_sample",)
    ),
    "noise ten times as large throughout": Fault(
        shaped(lambda a: 10 * a), GIVEN, ("forecast_error",)
    ),
    "spikes in 8% of the months": Fault(
        lambda rng, n: with_spikes(rng, n, rng.choice(n, round(0.08 * n), replace=False)),
        {},
        ("outlier_share",),
    ),
    "spikes in every second March": Fault(
        lambda rng, n: with_spikes(rng, n, np.arange(2, n, 24)), {}, ("outlier_season",)
    ),
}


def flags(diagnostics):
    """Whether each test that was made rejects."""
    return diagnostics.to_frame()["flagged"].dropna().to_dict()


def quick_flags(diagnostics):
    """Without the moment tests, which take most of the time."""
    return {name: test.flagged for name, test in diagnostics._tests.items() if test.made}


def detail_flags(diagnostics):
    """The shares of the estimates' autocorrelations that reject, and of frequencies with a peak."""
    p, spectra = diagnostics.moments["p_value"].dropna(), diagnostics.spectra
    lagged = p[p.index.get_level_values("moment") != "variance"]
    peaks = spectra.loc[spectra["kind"] != "", ["ar_peak", "tukey_peak"]].mean()
    return {"autocorrelations of estimates": (lagged < 0.05).mean(), **peaks}


def correct(count, rng):
    """Automatic runs, on series that take turns among the models."""
    rates, verdicts, faults, seconds = {}, {}, Counter(), []
    for frequency, models in CORRECT.items():
        for years in YEARS:
            rows, said = [], []
            for i in range(count):
                model = models[i % len(models)]
                result = adjust(simulate(rng, model, years * model.period), model.period)
                started = time.process_time()
                row = result.diagnostics.quality_row()
                if years * model.period == 240:
                    seconds.append(time.process_time() - started)
                said.append(row["verdict"])
                faults.update(row["faults"].split())
                rows.append(flags(result.diagnostics))
                if i % 4 == i // 4 % 4:  # a quarter of the series, from all the models
                    rows[-1] |= detail_flags(result.diagnostics)
            table = pd.DataFrame(rows, dtype=float)
            rates[frequency, years] = 100 * table.mean()[table.count() >= count / 6]
            verdicts[frequency, years] = 100 * pd.Series(said).value_counts(normalize=True)
    print("Correct models: verdicts, %", pd.DataFrame(verdicts).fillna(0).round(1), sep="\n")
    print("\nRejections at 5%, %", pd.DataFrame(rates).round(1).to_string(), sep="\n")
    print(f"\nFaults found: {dict(faults)}")
    print(f"Verdict and quality row, 240 months: {1e3 * statistics.median(seconds):.1f} ms of CPU")


def faulty(count, rng):
    print("\nFaults: % not good, and % rejected by each test, at 8 / 20 years")
    for title, fault in FAULTS.items():
        with_moments = any(test.startswith(("variance", "correlation")) for test in fault.tests)
        read, rates = flags if with_moments else quick_flags, []
        for years in YEARS:
            rows = []
            for _ in range(count):
                found = adjust(fault.series(rng, 12 * years), **fault.options).diagnostics
                rows.append(read(found) | {"not good": found.verdict != "good"})
            rates.append(100 * pd.DataFrame(rows, dtype=float).fillna(0).mean())
        shown = (f"{n} {rates[0][n]:.0f}/{rates[1][n]:.0f}" for n in ("not good", *fault.tests))
        print(f"{title}{' (plainly wrong)' * fault.plainly_wrong}: {', '.join(shown)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=400, help="for each cell of correct models")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    correct(arguments.series, np.random.default_rng([arguments.seed, 0]))
    faulty(arguments.series // 2, np.random.default_rng([arguments.seed, 1]))


if __name__ == "__main__":
    main()
