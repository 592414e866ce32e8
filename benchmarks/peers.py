"""amb, JDemetra+ 3 and X-13ARIMA-SEATS, each run automatically and answering in the same form.

JDemetra+ comes with the extra "benchmark" and needs Java 17.
"""

import contextlib
import importlib
import re
import shutil
import tempfile
import time
from dataclasses import dataclass
from functools import cache

import numpy as np

import amb
from tests.census import run_census


@dataclass(frozen=True)
class Answer:
    sa: np.ndarray
    lower: np.ndarray  # of the 95% band
    upper: np.ndarray
    orders: tuple
    seconds: float
    forecast: np.ndarray  # a year ahead
    outliers: int
    last_change: tuple | None = None  # its 95% band


def periods_a_year(y):
    return 4 if y.index.freqstr.startswith("Q") else 12


def run_amb(y, levels=False, **options):
    """The clock covers the adjustment and its band."""
    if levels:  # a simulated truth keeps the stochastic trading day, as JDemetra+ does
        options |= {"transform": "none", "stochastic_td": False}
    began = time.perf_counter()
    result = amb.adjust(y, **options)
    band = result.bands("sa")
    seconds = time.perf_counter() - began
    change = tuple(result.change().to_numpy()[-1, 1:]) if levels else None
    model, forecast = (
        result.model,
        result.forecast(result.model.arima.period)["estimate"].to_numpy(),
    )
    return Answer(*band.to_numpy().T, model.orders, seconds, forecast, len(model.outliers), change)


@cache
def _jdemetra():
    """pydemetra's module, and a function that runs the bare Java call on a converted series."""
    import jpype
    from loguru import logger

    logger.remove()
    with contextlib.chdir(tempfile.mkdtemp()):  # it makes a folder of logs where it starts
        importlib.import_module("pydemetra._java")._ensure_jvm()
    module = importlib.import_module("pydemetra.tramoseats")
    specs = {}
    for levels in (False, True):
        spec = module.tramoseats_spec("rsafull")
        if levels:
            spec["tramo"]["transform"]["fn"] = "LEVEL"
        specs[levels] = module._r2jd_spec_tramoseats(spec)
    engine = jpype.JClass("jdplus.tramoseats.base.r.TramoSeats")
    context = "jdplus.toolkit.base.api.timeseries.regression.ModellingContext"
    no_context = jpype.JObject(None, jpype.JClass(context))

    def timed(y, levels):
        series = module.r2jd_tsdata(y)
        began = time.perf_counter()
        output = engine.process(series, specs[levels], no_context)
        return output, time.perf_counter() - began

    return module, timed


def jdemetra_seconds(y):
    """The time of the Java call alone, with RSAfull. It releases the GIL."""
    return _jdemetra()[1](y, False)[1]


def warm_jdemetra(series, runs=200):
    """Lets Java's compiler finish before anything is timed."""
    series = list(series)
    for run in range(runs):
        jdemetra_seconds(series[run % len(series)])


def run_jdemetra(y, levels=False):
    module, timed = _jdemetra()
    output, seconds = timed(y, levels)
    found = module._tramoseats_rslts(output)
    description = found["preprocessing"]["description"]
    arima, sa = description["arima"], np.asarray(found["final"]["sa"]["data"])
    regular = len(arima["phi"]), arima["d"], len(arima["theta"])
    seasonal = len(arima["bphi"]), arima["bd"], len(arima["btheta"])
    error = found["decomposition"]["stochastics"]["sa"].get("data_stde")
    error = np.asarray(error) if error is not None and len(error) == len(sa) else 0.0
    reach = 1.96 * error * (sa if description["log"] else 1.0)
    forecast = np.asarray(found["final"]["series"]["fcasts"])[: periods_a_year(y)]
    outliers = sum(v["var_type"] in ("AO", "LS", "TC") for v in description["variables"])
    return Answer(sa, sa - reach, sa + reach, regular + seasonal, seconds, forecast, outliers)


def run_x13(y, levels=False):
    """The clock covers the whole process."""
    specs = f"""transform{{function={"none" if levels or y.min() <= 0 else "auto"}}}
        regression{{aictest=(td easter)}} outlier{{types=(ao ls tc)}} automdl{{}}
        forecast{{save=fct}} seats{{noadmiss=yes save=(s11 ase)}}"""
    began = time.perf_counter()
    run = run_census(y, specs)
    seconds = time.perf_counter() - began
    sa = run.table("s11")[: len(y)]
    reach = 1.96 * run.table("ase")[: len(y)] if "ase" in run.texts else 0.0
    digits = re.findall(r"\d", run.diagnostics["arimamdl"])
    orders, forecast = (
        tuple(map(int, [*digits, 0, 0, 0][:6])),
        run.table("fct")[: periods_a_year(y)],
    )
    outliers = sum(key.startswith("AutoOutlier$") for key in run.diagnostics)
    return Answer(sa, sa - reach, sa + reach, orders, seconds, forecast, outliers)


ENGINES = {"amb": run_amb, "jdemetra": run_jdemetra, "x13": run_x13}


def available(names):
    """These engines, less JDemetra+ where it cannot run."""
    if "jdemetra" in names and not (shutil.which("java") and importlib.util.find_spec("pydemetra")):
        print("JDemetra+ is left out: it needs Java 17 and pip install '.[benchmark]'.")
        return [name for name in names if name != "jdemetra"]
    return list(names)
