"""Small public series to try amb on. `CREDITS` names their sources."""

from importlib.resources import files

import pandas as pd

from tramo.errors import require_choice

__all__ = ["CREDITS", "load"]

CREDITS = {
    "airline": "International airline passengers, thousands, 1949 to 1960. Box and Jenkins (1976), "
    "series G; AirPassengers in R's datasets package.",
    "elecequip": "Manufacture of electrical equipment in the euro area, adjusted for working days, "
    "2005 = 100, 1996 to 2012. Eurostat; from the R package fpp2 by Hyndman.",
    "ukdrivers": "Car drivers killed or seriously injured in Great Britain, 1969 to 1984. Harvey "
    "and Durbin (1986); UKDriverDeaths in R's datasets package.",
    "ukgas": "Gas consumption in the United Kingdom, millions of therms, 1960 to 1986. Durbin and "
    "Koopman (2001); UKgas in R's datasets package.",
}


def load(name: str) -> "pd.Series[float]":
    """One of the series in `CREDITS`, with a PeriodIndex."""
    require_choice("The dataset's name", name, CREDITS)
    rows = (files(__name__) / f"{name}.csv").read_text("ascii").split()[1:]
    periods, values = zip(*(row.split(",") for row in rows), strict=True)
    index = pd.PeriodIndex(periods, freq="Q" if "Q" in periods[0] else "M", name="period")
    return pd.Series([float(value) for value in values], index, name=name)
