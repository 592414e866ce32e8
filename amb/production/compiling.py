"""Shortens a first run, by compiling the kernels of an automatic adjustment on two cores."""

import numpy as np

import seats
from amb.production.processes import meanwhile
from amb.production.workers import cores
from tramo import Sarima, Span
from tramo.arima.estimation import Parameters, optimise
from tramo.arima.maximisation import maximise
from tramo.arima.model import AIRLINE
from tramo.fit import Fit
from tramo.identify import calendar, outliers, seasonality, signs
from tramo.identify.request import Request
from tramo.identify.scan import scan
from tramo.jit import awaits_compiling
from tramo.sample import Sample

_SERIES = np.cos(np.arange(60.0) ** 2)  # any series with noise will do


def compile_side_by_side(workers: int | None = None) -> None:
    """The optimiser takes as long to compile as all the rest, so it gets a process of its own."""
    if awaits_compiling(maximise) and (workers or cores()) > 1:
        with meanwhile(_use_optimiser):
            _use_the_rest()


def _use_optimiser() -> None:
    parameters = Parameters.of(AIRLINE, 12, {})
    optimum = optimise(parameters, parameters.encode({}), _SERIES[None])
    parameters.costs(optimum.x[None], _SERIES[None])


def _use_the_rest() -> None:
    model = Sarima.from_orders(12, AIRLINE, (-0.4, -0.6))
    request = Request()
    fit = Fit.of(Sample.of(_SERIES, Span(12, 0, len(_SERIES)), False), model, ())
    seasonality.evidence(_SERIES, 12)
    calendar.choose(fit, request)
    scan(fit, outliers.allowed_places(fit.sample, request), 12, 1.0)
    list(signs.signs(fit, []))
    seats.extract(seats.decompose(model), _SERIES)
