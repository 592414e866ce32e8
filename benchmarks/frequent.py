"""Weekly and daily series: errors and cover beside MSTL, and how cost grows with length.

With --series and --published, the distance from somebody else's adjustment of a real series.
"""

import argparse
import time
import tracemalloc
from pathlib import Path

import holidays
import numpy as np
import pandas as pd

import amb
from tests.amb.frequent import made

LENGTHS = {"weekly": (made.weeks, 8, (5, 50)), "daily": (made.days, 5, (2, 5, 20, 50))}


def mstl(y, country):
    """statsmodels' MSTL, after a regression of the changes on holidays and fixed patterns."""
    from statsmodels.tsa.seasonal import MSTL

    step = (y.index[1] - y.index[0]).days
    days = pd.date_range(end=y.index[-1], periods=step * len(y))
    known = holidays.country_holidays(country, years=range(days[0].year, days[-1].year + 1))
    names = pd.Series([known.get(day) for day in days.date]).where(days.day_of_week < 5)
    free = pd.get_dummies(names).to_numpy(float)
    free = np.column_stack([free, *(np.roll(free.sum(axis=1), lag) for lag in (-1, 1))])
    free = free.reshape(len(y), step, -1).sum(axis=1)
    angles = 2 * np.pi / 365.25 * np.outer(y.index.day_of_year, np.arange(1, 16))
    design = np.hstack([free, np.cos(angles), np.sin(angles), np.eye(7)[y.index.day_of_week]])
    beta = np.linalg.lstsq(np.diff(design, axis=0), np.diff(y), rcond=None)[0]
    rest = y.to_numpy() - (free - free.mean(axis=0)) @ beta[: free.shape[1]]
    periods, windows = ((7, 365), (53, 13)) if step == 1 else (52, 13)
    fit = MSTL(rest, periods=periods, windows=windows, stl_kwargs={"seasonal_deg": 0}).fit()
    return pd.Series(rest - fit.seasonal.reshape(len(y), -1).sum(axis=1), y.index)


def accuracy(count):
    rows = []
    for kind, (make, years, _) in LENGTHS.items():
        for seed in range(100, 100 + count):
            country = ("DE", "US", "FR", "GB")[seed % 4]
            truth = make(years, seed, country=country)
            band = amb.adjust(truth["y"], country=country).bands()
            inside = truth["sa"].between(band["lower"], band["upper"])
            recent = inside.index > inside.index[-1] - pd.Timedelta(weeks=8)
            rows.append({
                "kind": kind,
                "rmse unadjusted": made.error(truth["y"], truth["sa"]),
                "rmse MSTL": made.error(mstl(truth["y"], country), truth["sa"]),
                "rmse amb": made.error(band["estimate"], truth["sa"]),
                "cover %": 100 * inside.mean(),
                "in the last 8 weeks": 100 * inside[recent].mean(),
            })  # fmt: skip
    return pd.DataFrame(rows).groupby("kind").mean()


def cost():
    """Processor time, the better of two, and the peak of what is allocated, with the bands."""
    rows = {}
    for kind, (make, _, lengths) in LENGTHS.items():
        for years in lengths:
            y, seconds = make(years + 0.02, start="1992-01-01")["y"], []
            for _ in range(2):
                start = time.process_time()
                amb.adjust(y, country="DE").bands()
                seconds.append(time.process_time() - start)
            tracemalloc.start()
            amb.adjust(y, country="DE").bands()
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            rows[kind, years] = {"seconds": min(seconds), "MB": peak}
    return pd.DataFrame(rows).T.rename_axis(["kind", "years"])


def distance(series, published, country):
    """The mean absolute difference in percent, by year and in all."""
    y, theirs = (amb.read(path).iloc[:, 0].to_timestamp(how="end") for path in (series, published))
    ours = {"amb": amb.adjust(y, country=country).sa, "MSTL": np.exp(mstl(np.log(y), country))}
    table = 100 * (pd.DataFrame(ours).div(theirs, axis=0) - 1).abs().dropna()
    return pd.concat([table.groupby(table.index.year).mean(), table.mean().to_frame("all").T])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=12, help="series of each kind")
    parser.add_argument("--series", type=Path, help="a file with one positive series")
    parser.add_argument("--published", type=Path, help="a file with its published adjustment")
    parser.add_argument("--country", default="US")
    given = parser.parse_args()
    if given.series:
        print(distance(given.series, given.published, given.country).round(2).to_string())
    else:
        print(accuracy(given.count).round(2).to_string(), end="\n\n", flush=True)
        print(cost().round(2).to_string())
