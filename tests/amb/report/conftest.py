import matplotlib
import numpy as np
import pandas as pd
import pytest

import amb

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _close_figures():
    from matplotlib import pyplot

    yield
    pyplot.close("all")


@pytest.fixture(scope="session")
def hostile():
    """A name that HTML, a script element, plotly, jinja2 and matplotlib would each interpret."""
    return "_</script><b id=injected>&amp;</b> $\\frac{$ {{7*7}} %{x}"


@pytest.fixture(scope="session")
def airline():
    return amb.datasets.load("airline")


@pytest.fixture(scope="session")
def result(airline):
    return amb.adjust(airline, interventions=["AO1951-05"])


@pytest.fixture(scope="session")
def table(airline, hostile):
    noise = np.random.default_rng(0).normal(0, 0.01, (3, len(airline)))
    names = ["small", hostile, "large"]
    series = {name: airline * 10**k * np.exp(noise[k]) for k, name in enumerate(names)}
    return pd.DataFrame(series).assign(empty=np.nan)


@pytest.fixture(scope="session")
def batch(table):
    return amb.adjust_many(table, workers=1, progress=False)


@pytest.fixture(scope="session")
def comparison(airline, hostile):
    return amb.compare(airline.rename(hostile), specs={hostile: {}, "x11": {"method": "x11"}})


@pytest.fixture(scope="session")
def study(airline):
    return amb.revisions(airline, vintages=6, progress=False)
