"""What is read from a workspace or a run, in the same way to record it and to check it."""

import hashlib
import json

import numpy as np
import pandas as pd

_CHOICES = ("method", "transform", "arima", "mean", "trading_days", "easter", "country")


def read_data(folder):
    table = pd.read_csv(folder / "data.csv", index_col=0, dtype=str).map(float)
    return table.set_axis(pd.PeriodIndex(table.index, freq="M"))


def vintage_reading(workspace, number):
    """All of a vintage as JSON values, with a digest for each column of figures."""
    vintage = workspace.vintage(number)
    tables = vintage.tables()
    series = tables.pop("series")
    derived = [name for name, x in vintage.plan.aggregates.items() if x.adjust == "indirect"]
    modelled = [name for name in tables["sa"] if name not in derived]
    reading = {
        "log": workspace.log().loc[number].to_dict(),
        "counts": vintage.counts(),
        "failures": vintage.failures,
        "series": series.to_dict("index"),
        "columns": {name: list(table) for name, table in tables.items()},
        "figures": {name: {x: _digest(table[x]) for x in table} for name, table in tables.items()},
        "models": {name: _model(workspace.model(name, number)) for name in modelled},
    }
    return json.loads(json.dumps(reading, default=str), parse_constant=str)


def _digest(column):
    """Of the periods and of every bit of the figures."""
    text = " ".join(f"{period}={float(value).hex()}" for period, value in column.items())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _model(spec):
    choices = {name: getattr(spec, name) for name in _CHOICES}
    return choices | {"interventions": spec.interventions, "coefficients": dict(spec.coefficients)}


def run_figures(result):
    """The figures of a run by name. With the series, the components give the rest."""
    figures = {name: getattr(result, name) for name in ("sa", "trend", "calendar_adjusted")}
    figures["sa_upper"] = result.bands()["upper"]
    figures["forecast"] = result.forecast(12)["estimate"]
    return {name: values.to_numpy() for name, values in figures.items()}


def run_choices(result):
    model = result.model
    return {
        "transform": model.transform,
        "orders": [int(order) for order in model.orders],
        "coefficients": sorted(model.coefficients.index),
    }


def differences(recorded, now, path=""):
    """Where `now` lacks or contradicts something in `recorded`. A dict may have gained keys."""
    if not (isinstance(recorded, dict) and isinstance(now, dict)):
        return [] if recorded == now else [f"{path}: was {recorded!r}, is {now!r}"]
    found = [f"{path}/{key}: it is gone" for key in recorded if key not in now]
    for key in filter(now.__contains__, recorded):
        found += differences(recorded[key], now[key], f"{path}/{key}")
    return found


def assert_same_figures(now, recorded, tolerance, label):
    """Within `tolerance` times the typical size of the figures, with gaps in the same places."""
    allowed = tolerance * np.nanmedian(np.abs(recorded))
    np.testing.assert_allclose(now, recorded, rtol=0, atol=allowed, err_msg=label)
